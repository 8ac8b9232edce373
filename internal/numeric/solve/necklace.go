package solve

import (
	"math/bits"

	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/grammar"
)

// periodic encloses the terms d ≥ 2 of Σ φ(d)/d · Σ p_d^i/i, the weight of the
// necklaces, where i·d runs over the span.
func (t *tier) periodic(id grammar.ID, level int, p powerSums) enclosure {
	s := t.span(id)
	// The term d = 1 is at least p_1^min/min.
	least := int(max(int64(min(0, exponent(p(2))-2))*int64(s.min)/2, tiny)) - bits.Len(uint(s.min))
	if !s.bounded() {
		if one().Less(p(2)) {
			return t.fail(t.beyond(id))
		}
		if !p(2).Less(one()) {
			return unknown()
		}
		if q, others, ok := t.dominant(id, level, p); ok {
			return t.periodicAround(s, p, q, others)
		}
		if !t.reaches(id, p, -t.goal) {
			return unknown()
		}
	}
	var sum enclosure
	for r := range polya.Rotations(s.min, s.max) {
		d := r.Order
		if d == 1 {
			continue
		}
		if !t.running() {
			break
		}
		a := p(d)
		if !a.IsFinite() {
			return atLeast(sum)
		}
		if exponent(a)+bits.Len(uint(d)) <= max(min(0, max(least, exponent(sum)))-t.goal, tiny+32) {
			// Term j is at most p_j/(1 - p_d), and Σ p_j ≤ d·p_d/(1 - p_d).
			g := t.geometric(a)
			return t.add(sum, upTo(t.mul(t.mul(a, integer(d)), t.mul(g, g))))
		}
		sum = t.add(sum, t.over(t.mul(t.logSum(a, span{r.Least, r.Most}), integer(r.Count)), d))
	}
	return sum
}

// dominant returns the weight q of the heaviest component of a necklace, and the sum
// of the squares of the other weights, if those fall far sooner than the powers of q.
func (t *tier) dominant(id grammar.ID, level int, p powerSums) (q, others enclosure, ok bool) {
	// In a recursion through a PSet, p may be of a subclass that lacks that component.
	if c := t.Owner[id]; c != nil && c.Distinct || p(2).Less(one().Scale(-1)) {
		return q, others, false
	}
	q = t.heaviestOf(t.Nodes[id].Kids[0]).Pow(level, t.prec)
	others = upTo(positive(t.sub(p(2), t.mul(q, q))))
	return q, others, q.Accuracy() >= t.goal && q.Less(one()) && others.Less(one().Scale(-2))
}

// periodicAround is [tier.periodic] by Kummer's method, for a dominant component. Its
// own sum needs about 1/(1 - q) terms, but is known, as it makes one necklace of each
// length. That is taken out of each term.
//
// What is left of term j is at most r_j/(1 - p_j), where r_j = p_j - q^j is a power
// sum of the other components. So r_j ≤ r_2^(j/2), and the terms from d on add at
// most 2·r_2^⌊d/2⌋/((1 - r_2)(1 - p_2)).
func (t *tier) periodicAround(s span, p powerSums, q, others enclosure) enclosure {
	all, _ := t.sequences(q, s)
	sum := t.sub(all, t.logSum(q, s))
	factor := t.mul(t.geometric(others), t.geometric(p(2))).Scale(1)
	for r := range polya.Rotations(s.min, s.max) {
		d, patterns := r.Order, span{r.Least, r.Most}
		if d == 1 {
			continue
		}
		if rest := t.mul(factor, others.Pow(d/2, t.prec)); t.negligible(rest, all) || !t.running() {
			return positive(t.add(sum, upTo(rest)))
		}
		excess := positive(t.sub(t.logSum(p(d), patterns), t.logSum(q.Pow(d, t.prec), patterns)))
		sum = t.add(sum, t.over(t.mul(excess, integer(r.Count)), d))
	}
	return positive(sum)
}
