package solve

// A PSet falls as its higher power sums rise. So equations that hold those at
// their true values understate what a subclass gives, and H(u) < u does not
// bound the iterates from 0.
//
// Start instead from the subclasses that n sweeps build, whose values are known
// at every level. Any later iterate lies between those and the whole classes, so
// its power sums lie between theirs, and equations with that range of power
// sums do bound it. At the higher levels the sweeps converge quickly even where
// x is near the radius, so the range is narrow.

// chain is the history of the sweeps at one level.
type chain struct {
	e       *equations
	y, args [][]enclosure // by sweep: the classes after it, and the symmetric steps' kids in it
	settled bool          // the last sweep changed nothing that matters
}

// extend runs the chain at a level to sweep n, unless it settles first, and
// returns the number of its last sweep up to n.
func (t *tier) extend(c *component, level, n int) (*chain, int) {
	at := place{c.Unknowns[0], level}
	ch := t.chains[at]
	if ch == nil {
		ch = &chain{e: t.newEquations(c, level, nil), y: [][]enclosure{t.origin(c)}, args: [][]enclosure{make([]enclosure, len(c.Symmetric))}}
		if t.err != nil {
			return ch, 0
		}
		t.chains[at] = ch
	}
	for sweep := len(ch.y); sweep <= n && !ch.settled; sweep++ {
		if level <= t.lastOpen(c) {
			ch.e.bind(t.sweepSums(c, level, sweep, false))
		}
		y := ch.e.sweep(ch.y[sweep-1])
		if !t.running() {
			break
		}
		args := ch.e.arguments()
		ch.settled = !finite(y) || t.unmoved(ch.y[sweep-1], y) && t.unmoved(ch.args[sweep-1], args)
		ch.y, ch.args = append(ch.y, y), append(ch.args, args)
	}
	return ch, min(n, len(ch.y)-1)
}

func (t *tier) unmoved(before, after []enclosure) bool {
	return all(after, func(i int, a enclosure) bool {
		return before[i].IsZero() == a.IsZero() && !t.add(before[i], t.ulp(before[i])).Less(a)
	})
}

// sweepSums encloses the power sums in a sweep, or in it and all later ones.
func (t *tier) sweepSums(c *component, level, sweep int, later bool) func(i int) powerSums {
	return func(i int) powerSums {
		kid := t.argument(c, i)
		return t.multiples(kid, level, func(level int) enclosure {
			ch, n := t.extend(c, level, sweep)
			if n == sweep && !later {
				return ch.args[n][i]
			}
			whole := t.value(kid, level)
			return tighten(whole.Hull(lower(ch.args[n][i])), upTo(whole))
		})
	}
}

func (t *tier) poseTruncated(c *component, level int) (e *equations, start []enclosure) {
	most := 16*max(t.lastOpen(c), t.goal) + 2*len(c.Unknowns)
	_, n := t.extend(c, 2*level, most)
	ch, n := t.extend(c, level, n)
	return t.newEquations(c, level, t.sweepSums(c, level, n, true)), ch.y[n]
}
