package solve

import (
	"example.com/bgen/internal/numeric/sparse"
)

// maxWidenings bounds the attempts to turn a guess into a certificate.
const maxWidenings = 6

// solve encloses every node of a component at a level.
func (t *tier) solve(c *component, level int) {
	e, y := t.pose(c, level)
	if y = e.enclose(y); t.err != nil {
		return
	}
	if h := t.horizons[c]; len(c.Symmetric) > 0 && !finite(y) && level > max(t.lastOpen(c), h.level) {
		t.fail(t.unfaded(c, level))
	}
	copy(e.slots, y)
	for i := range y {
		e.slots[i] = tighten(y[i], e.class(i))
	}
	if t.err != nil {
		return
	}
	for at, s := range c.Steps {
		t.values[place{s.ID, level}] = e.slots[len(y)+at]
	}
	for i, id := range c.Unknowns {
		t.values[place{id, level}] = e.slots[i]
	}
}

// enclose encloses the true values y*, given those of some subclasses.
func (e *equations) enclose(start []enclosure) []enclosure {
	floor, guesses := lowers(start), [][]enclosure{uppers(start)}
	if known := e.floors[e.component]; e.level == 1 && known != nil {
		floor, guesses[0] = above(floor, known), above(guesses[0], known)
	}
	if rough := e.roughSolution(); rough != nil {
		floor, guesses[0] = above(floor, rough), above(guesses[0], rough)
	}
	if hint := e.hints[e.component]; e.level == 1 && hint != nil {
		guesses = [][]enclosure{above(guesses[0], hint), guesses[0]}
	}
	for _, guess := range guesses {
		if y, h, f := e.guess(guess); f != nil {
			if box := e.certify(y, h, f, start); box != nil {
				return each(box, func(i int, a enclosure) enclosure { return tighten(a, atLeast(floor[i])) })
			}
		}
	}
	return each(e.refute(floor), func(_ int, a enclosure) enclosure { return atLeast(a) })
}

// roughSolution returns lower bounds on y* from the finest tier that runs on machine
// words, or nil. Near a branch point Newton's iteration gains only one bit a step,
// and those steps are ten times cheaper there.
func (e *equations) roughSolution() []enclosure {
	if e.level != 1 || e.goal <= wordGoal || e.Affine || e.Subtracts || e.fineHints {
		return nil
	}
	rough := make([]enclosure, len(e.Unknowns))
	for i, id := range e.Unknowns {
		rough[i] = lower(e.point.tier(wordGoal).value(id, 1))
	}
	return rough
}

func (e *equations) factor(matrix, scale []enclosure) *sparse.Factors {
	return e.Plan().Factor(matrix, scale, e.prec)
}

// ulp returns the least change in a that the tier cares about.
func (t *tier) ulp(a enclosure) enclosure { return a.Scale(-t.goal - 4) }

// guess runs Newton's iteration on the upper ends of H. It returns the last
// point, H there and the factors of its Jacobian, or nil factors on failure.
func (e *equations) guess(y []enclosure) (_, h []enclosure, f *sparse.Factors) {
	previous := 1 << 30
	// Near the radius each step gains only one bit.
	for range 2*e.goal + len(y) + 64 {
		if !finite(y) || !e.running() {
			break
		}
		if h = e.evaluate(y); !finite(h) || !finite(e.jacobian) {
			break
		}
		if f = e.factor(uppers(e.jacobian), y); !f.Stable {
			break
		}
		r := each(h, func(i int, a enclosure) enclosure { return e.sub(a.Upper(), y[i]).Upper() })
		size, blurred := -1<<30, true
		for i := range r {
			if miss := abs(r[i]); e.ulp(y[i]).Less(miss) {
				size = max(size, exponent(miss)-exponent(y[i]))
				blurred = blurred && miss.Less(e.sub(h[i], h[i]).Upper().Scale(2))
			}
		}
		// Stop at the goal, or once the width of H is all that moves the iterates.
		if size == -1<<30 || blurred && size >= previous {
			return y, h, f
		}
		previous = size
		y = each(f.Solve(r), func(i int, z enclosure) enclosure { return larger(e.add(y[i], z).Upper(), y[i].Scale(-1)) })
	}
	return nil, nil, nil
}

// certify returns enclosures around the guess y, or nil.
//
// If H(u) < u, and the subclasses of start are below u, then so are all the
// iterates that exhaust the classes: y* ≤ u. By convexity above y*, the gap
// d = u - y* satisfies d ≤ u - H(u) + J(u)d. If w > 0 satisfies the reverse
// inequality strictly, then J(u) contracts and d ≤ w.
func (e *equations) certify(y, h []enclosure, f *sparse.Factors, start []enclosure) []enclosure {
	b := each(h, func(i int, a enclosure) enclosure {
		return e.add(abs(e.sub(a.Upper(), y[i])), e.ulp(y[i])).Upper().Scale(1)
	})
	for range maxWidenings {
		u := each(f.Solve(b), func(i int, z enclosure) enclosure { return larger(e.add(y[i], z), start[i]) })
		if !finite(u) || !all(u, isPositive) || !e.running() {
			break
		}
		if h = e.evaluate(u); !finite(h) || !finite(e.jacobian) {
			break
		}
		if all(h, func(i int, a enclosure) bool { return a.Less(u[i]) }) {
			e.recordMargin(f, y)
			w := e.dominate(f, uppers(e.jacobian), each(h, func(i int, a enclosure) enclosure { return e.sub(u[i], a).Upper() }), y)
			if w == nil || !all(w, isPositive) {
				return each(u, func(_ int, a enclosure) enclosure { return upTo(a) })
			}
			return each(u, func(i int, a enclosure) enclosure { return a.Hull(lower(e.sub(a, w[i]))) })
		}
		b = e.widen(b, each(h, func(i int, a enclosure) enclosure { return e.sub(a, u[i]) }))
	}
	return nil
}

func isPositive(_ int, a enclosure) bool { return a.Sign() > 0 }

// widen adds to b twice what a check has missed by.
func (e *equations) widen(b, missed []enclosure) []enclosure {
	return each(b, func(i int, a enclosure) enclosure {
		if missed[i].Sign() < 0 {
			return a
		}
		return e.add(a, e.add(missed[i].Scale(1), abs(a).Scale(-2))).Upper()
	})
}

// dominate returns a vector w, not much above the least, that is proved to
// satisfy w > need + matrix·w, or nil. The factors need only be close.
func (e *equations) dominate(f *sparse.Factors, matrix, need, scale []enclosure) []enclosure {
	b := each(need, func(i int, a enclosure) enclosure { return e.add(a, e.add(abs(a).Scale(-8), e.ulp(scale[i]))).Upper() })
	for range maxWidenings {
		w := f.Solve(b)
		if !finite(w) {
			break
		}
		missed := each(e.times(matrix, w), func(i int, a enclosure) enclosure { return e.sub(e.add(a, need[i]), w[i]) })
		if all(missed, func(_ int, a enclosure) bool { return a.Sign() < 0 }) {
			return w
		}
		b = e.widen(b, missed)
	}
	return nil
}

// recordMargin estimates how far the spectral radius of J is below 1. At a
// branch point it is the square of that which vanishes linearly in x.
func (e *equations) recordMargin(f *sparse.Factors, y []enclosure) {
	if e.margins == nil || e.level != 1 {
		return
	}
	gain := one()
	for i, v := range f.Solve(y) {
		gain = larger(gain, v.Quo(y[i], e.prec))
	}
	if !e.Affine {
		gain = e.mul(gain, gain)
	}
	e.margins[e.Unknowns[0]] = one().Quo(gain, e.prec)
}
