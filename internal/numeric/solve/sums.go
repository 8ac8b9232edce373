package solve

import (
	"math/bits"

	"example.com/bgen/internal/grammar"
)

// The infinite sums over levels. All rest on one fact: if p_J < 1 then every
// weight is below 1, and p_j ≤ p_J^i for j ≥ iJ.

// reaches checks, by doubling j, that the power sums of the components of id
// fall to 2^floor within MaxTerms levels.
func (t *tier) reaches(id grammar.ID, p powerSums, floor int) bool {
	for j := 2; exponent(p(j)) > floor; j *= 2 {
		switch {
		case !t.running() || !p(j).IsFinite():
			return false
		case j >= MaxTerms && p(j).Sign() == 0:
			t.fail(t.limit(id, "its components hold sets whose weights cannot be told from 1 at high powers of x; lower x or the weights"))
		case j >= MaxTerms:
			t.fail(t.limit(id, "its sum over the powers of x needs more than %d terms; move x away from the radius", MaxTerms))
		case p(j).Less(p(2 * j)): // then some weight exceeds 1
			t.fail(t.beyond(id))
		}
	}
	return t.running()
}

// higherSum encloses Σ p_j/j over j ≥ 2, to within 2^-goal times the lesser of 1 and p_1.
func (t *tier) higherSum(id grammar.ID, p powerSums) enclosure {
	floor := max(min(0, exponent(p(2))/2)-t.goal, tiny) // p_1² ≥ p_2
	if !t.reaches(id, p, floor) {
		return atLeast(t.over(p(2), 2))
	}
	var sum enclosure
	for j := 2; t.running(); j++ {
		term := p(j)
		if exponent(term) <= floor { // the terms from iJ to (i+1)J add at most p_J^i
			return t.add(sum, upTo(t.mul(term, t.geometric(term))))
		}
		sum = t.add(sum, t.over(term, j))
	}
	return unknown()
}

// copies encloses Σ p_j over the span, in which j ≥ 2.
func (t *tier) copies(id grammar.ID, p powerSums) enclosure {
	s := t.span(id)
	sum := p(s.min)
	floor := max(exponent(sum)-t.goal, tiny+32)
	if !s.bounded() && !t.reaches(id, p, -1) {
		return atLeast(sum)
	}
	for j := s.min + 1; s.has(j) && t.running(); j++ {
		term := p(j)
		if !term.IsFinite() {
			return atLeast(sum)
		}
		if exponent(term)+bits.Len(uint(j)) <= min(floor, -1) { // the terms from iJ to (i+1)J add at most J·p_J^i
			return t.add(sum, upTo(t.mul(t.mul(term, integer(j)), t.geometric(term))))
		}
		sum = t.add(sum, term)
	}
	return sum
}

// alternatingSum encloses S = Σ (ω - log(1 + ω)), which is p_2/2 - p_3/3 + …
// where that converges.
//
// The numbers p_(k+2)/(k+2) are the moments of a positive measure μ on [0, q],
// for any q above the weights, and S = ∫ dμ/(1 + u). Let P be the Chebyshev
// polynomial of degree n on [0, q]. Then (1 - P(u)/P(-1))/(1 + u) is a
// polynomial, whose integral is a combination of n moments, and is within
// S/P(-1) of S (Cohen, Rodriguez Villegas and Zagier). This needs few terms
// even where q is near 1, and holds where q is above it.
func (t *tier) alternatingSum(p powerSums) enclosure {
	const probe = 32
	first := t.over(p(2), 2)
	if !first.IsFinite() {
		return unknown()
	}
	size := exponent(p(2))
	q := (size + 1) >> 1 // as a power of 2, since ω^j ≤ p_j
	if q > 0 && !t.weighted && !one().Less(t.x.Upper()) {
		q = 0
	} else if q > 0 {
		q = min(q, (exponent(p(probe))+probe-1)/probe)
	}
	need := t.goal + min(max(size, 0), t.goal)
	n := need*2/5 + 1
	if q = max(q, -need); q < 0 {
		n = need/(2-q) + 1
	}
	c := t.acceleration(n, q)
	var sum enclosure
	for k := 0; k < n && t.running(); k++ {
		term := t.mul(c[k+1], t.over(p(k+2), k+2))
		if k%2 == 1 {
			term = term.Neg()
		}
		sum = t.add(sum, term)
	}
	slack := first.Hull(first.Neg())
	return tighten(upTo(first), t.add(sum, slack).Quo(c[0], t.prec))
}

// acceleration returns the sums, from each k on, of the magnitudes of the
// coefficients of the Chebyshev polynomial of degree n on [0, 2^q].
func (t *tier) acceleration(n, q int) []enclosure {
	key := [2]int{n, q}
	if t.chebyshev[key] == nil {
		c := make([]enclosure, n+1)
		c[0] = one()
		for m := range n {
			c[m+1] = t.mul(t.mul(c[m], integer(n+m)), integer(n-m))
			c[m+1] = t.over(t.over(c[m+1], 2*m+1), m+1).Scale(1 - q)
		}
		for m := n - 1; m >= 0; m-- {
			c[m] = t.add(c[m], c[m+1])
		}
		t.chebyshev[key] = c
	}
	return t.chebyshev[key]
}
