package solve

import "example.com/bgen/internal/numeric/sparse"

// maxPrunings bounds the rounds that cut a vector down to where it expands.
const maxPrunings = 8

// refute climbs from the lower bound l by proved steps, and returns the last.
// It fails the tier if it proves that x is beyond the radius.
//
// Suppose that x is below the radius. Then y* is finite, no pole is reached,
// and J has spectral radius below 1 from l up to y*. By convexity, the gap
// d = y* - l satisfies d ≥ H(l) - l + J(l)d, so it is above every z that
// satisfies the reverse inequality. A lower bound that passes a pole, or at
// which J expands a vector, contradicts the supposition.
func (e *equations) refute(l []enclosure) []enclosure {
	for range 2*e.goal + len(l) + 64 {
		h := lowers(e.evaluate(l))
		if !e.running() {
			break
		}
		if e.pole >= 0 {
			e.fail(e.beyond(e.pole))
			break
		}
		next := above(h, l)
		scale, matrix := nonZero(next), lowers(e.jacobian)
		f := e.factor(matrix, scale)
		if !f.Stable && e.unstable(f, matrix, scale) {
			e.fail(e.beyond(e.Unknowns[0]))
			break
		}
		if f.Stable {
			for i, w := range e.dominate(f, matrix, each(h, func(i int, a enclosure) enclosure { return e.sub(l[i], a).Upper() }), next) {
				next[i] = larger(next[i], lower(e.sub(l[i], w)))
			}
		}
		if all(next, func(i int, a enclosure) bool { return !e.ulp(l[i]).Scale(4).Less(e.sub(a, l[i])) }) {
			break
		}
		l = next
	}
	return l
}

// nonZero replaces the zeros of a scale by its least positive entry.
func nonZero(scale []enclosure) []enclosure {
	least := one()
	for _, a := range scale {
		if a.Sign() > 0 && a.Less(least) {
			least = a
		}
	}
	return each(scale, func(_ int, a enclosure) enclosure { return larger(a, least) })
}

// unstable tries to prove that the matrix has spectral radius above 1.
//
// If it has, the solution of z = scale + Jz is negative somewhere, and its
// negative part v satisfies Jv ≥ v + scale wherever it is not 0. Far beyond the
// radius that solution may be poor, but then J expands almost anything.
func (e *equations) unstable(f *sparse.Factors, matrix, scale []enclosure) bool {
	if e.expands(matrix, each(f.Solve(scale), func(_ int, z enclosure) enclosure { return lower(z.Neg()) })) {
		return true
	}
	// Leave room for the image of a scale that has overflowed.
	return e.expands(matrix, each(scale, func(_ int, a enclosure) enclosure { return lower(a.Scale(tiny / 2)) }))
}

// expands reports whether Jv > v wherever v > 0, for v or a part of it.
func (e *equations) expands(matrix, v []enclosure) bool {
	for range maxPrunings {
		kept, whole := 0, true
		v = each(e.times(matrix, v), func(i int, image enclosure) enclosure {
			switch {
			case v[i].IsZero():
			case v[i].Less(image):
				kept++
				return v[i]
			default:
				whole = false
			}
			return enclosure{}
		})
		if whole {
			return kept > 0
		}
	}
	return false
}
