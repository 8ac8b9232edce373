package solve

func all(v []enclosure, holds func(i int, a enclosure) bool) bool {
	for i, a := range v {
		if !holds(i, a) {
			return false
		}
	}
	return true
}

func each(v []enclosure, f func(i int, a enclosure) enclosure) []enclosure {
	w := make([]enclosure, len(v))
	for i, a := range v {
		w[i] = f(i, a)
	}
	return w
}

func finite(v []enclosure) bool { return all(v, func(_ int, a enclosure) bool { return a.IsFinite() }) }
func uppers(v []enclosure) []enclosure {
	return each(v, func(_ int, a enclosure) enclosure { return a.Upper() })
}
func lowers(v []enclosure) []enclosure {
	return each(v, func(_ int, a enclosure) enclosure { return lower(a) })
}

// above returns the greater of two vectors of points, entry by entry.
func above(v, w []enclosure) []enclosure {
	return each(v, func(i int, a enclosure) enclosure { return larger(a, w[i]) })
}
