package solve

import (
	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/grammar"
)

// powerSums gives p_j = Σ ω^j over the components of a collection, for j ≥ 2.
// Their first power sum is the argument of a curve.
type powerSums func(j int) enclosure

// memo remembers the results of p, for callers that come back to them.
func (p powerSums) memo() powerSums {
	known := []enclosure{{}, {}}
	return func(j int) enclosure {
		for len(known) <= j {
			known = append(known, p(len(known)))
		}
		return known[j]
	}
}

// alphabet describes all the multisets, or all the sets, of some components.
type alphabet struct {
	log   func(a enclosure) enclosure             // the logarithm of their total weight
	terms func(a enclosure) func(i int) enclosure // the weight of those with i components, for i = 0, 1, …
}

// symmetric returns the curve of a Pólya operator. It does the work
// that depends only on the higher levels once.
func (t *tier) symmetric(id grammar.ID, level int, p powerSums) curve {
	n, s := &t.Nodes[id], t.span(id)
	if !n.Kind.IsDistinct() && t.Facts[n.Kids[0]].Objects == 1 {
		return func(a enclosure) (enclosure, enclosure) { return t.sequences(a, s) }
	}
	switch n.Kind.Symmetry() {
	case grammar.Cyclic:
		repeated := t.periodic(id, level, p)
		return func(a enclosure) (enclosure, enclosure) {
			value, slope := t.cycles(a, s)
			return t.add(value, repeated), slope
		}
	case grammar.Unordered:
		return t.unordered(id, level, p)
	case grammar.Diagonal:
		sum := t.copies(id, p)
		return func(enclosure) (enclosure, enclosure) { return sum, enclosure{} }
	case grammar.Ordered:
	}
	panic(n.Kind.Unhandled())
}

// unordered returns the curve of an MSet or a PSet.
func (t *tier) unordered(id grammar.ID, level int, p powerSums) curve {
	n, s := &t.Nodes[id], t.span(id)
	if !n.Kind.IsDistinct() && s.bounded() && s.max-s.min <= min(s.min, narrowSpan) && t.Owner[id] != nil {
		return t.polynomialMultisets(id, s, p)
	}
	letters := t.alphabet(id, level, p)
	if !n.Kind.IsDistinct() && (s.bounded() || s.min <= 1) {
		return func(a enclosure) (enclosure, enclosure) { return t.choose(id, s, letters, a) }
	}
	return func(a enclosure) (enclosure, enclosure) {
		return atEnds(func(a enclosure) (enclosure, enclosure) { return t.choose(id, s, letters, a) }, a)
	}
}

func (t *tier) alphabet(id grammar.ID, level int, p powerSums) alphabet {
	n := &t.Nodes[id]
	var excess enclosure // the logarithm of the total, less a
	var known bool
	sums := p.memo()
	general := alphabet{
		log: func(a enclosure) enclosure {
			switch {
			case known:
			case n.Kind.IsDistinct():
				excess = t.alternatingSum(p).Neg()
			default:
				excess = t.higherSum(id, p)
			}
			known = true
			return t.add(a, excess)
		},
		terms: func(a enclosure) func(int) enclosure { return t.newton(id, a, sums) },
	}
	return t.listed(id, level, general)
}

// newton yields the complete or elementary symmetric functions of the weights.
func (t *tier) newton(id grammar.ID, a enclosure, p powerSums) func(i int) enclosure {
	power := func(j int) enclosure {
		if j == 1 {
			return a
		}
		return p(j)
	}
	sets := polya.NewSets(one(), t.Nodes[id].Kind.IsDistinct(), power, t.combine)
	return func(i int) enclosure {
		if max(i, t.Nodes[id].Min) > MaxComponents {
			return t.fail(t.limit(id, "collections of more than %d components matter here", MaxComponents))
		}
		return sets.At(i)
	}
}

// combine is the arithmetic of enclosures, for coefficients of 1 and -1. It
// subtracts only once.
func (t *tier) combine(terms []polya.Term[enclosure], divisor int) enclosure {
	t.work += uint64(len(terms) / 4)
	var gains, losses enclosure
	for i := range terms {
		if term := &terms[i]; term.Coefficient > 0 {
			gains = t.add(gains, t.mul(term.A, term.B))
		} else {
			losses = t.add(losses, t.mul(term.A, term.B))
		}
	}
	return t.over(t.sub(gains, losses), divisor)
}

// choose sums the multisets or sets of an alphabet over a span.
//
// Below the true value of a, the formulae for sets can turn negative, and are
// then neither increasing nor convex. They are both from any a at which all the
// lower derivatives are non-negative. So once one of those is in doubt, every
// lower end that rests on it is replaced by 0.
func (t *tier) choose(id grammar.ID, s span, letters alphabet, a enclosure) (value, slope enclosure) {
	n := &t.Nodes[id]
	term := letters.terms(a)
	c := t.multisets(term)
	if n.Kind.IsDistinct() {
		c = t.subsets(term, a)
	}
	if s.bounded() && (!n.Kind.IsDistinct() || s.max != t.Facts[n.Kids[0]].Objects) {
		return t.window(c, 0, s)
	}
	value, total := t.exponentiate(letters.log(a), s.min)
	slope = total
	sure := value.Sign() > 0
	if s.min > 1 {
		for i := 1; i < s.min && t.running(); i++ {
			value, slope = t.sub(value, term(i)), value
			sure = sure && value.Sign() > 0
		}
		if total.IsFinite() && t.cancels(value, total) {
			return t.window(c, 0, s)
		}
	}
	if !sure {
		return upTo(positive(value)), upTo(positive(slope))
	}
	return value, slope
}

// multisets bounds the rest by h_(i+j) ≤ h_i·h_j, which holds because every
// multiset of i + j components splits.
func (t *tier) multisets(term func(int) enclosure) terms {
	var head, last enclosure
	return terms{
		term: func(i int) enclosure {
			head, last = t.add(head, last), term(i)
			return last
		},
		rest: func(_ int, h enclosure) enclosure { return t.mul(t.mul(h, head), t.geometric(h)) },
	}
}

// subsets caps each term by e_i ≤ e_(i-1)·a/i, which outlasts cancellation.
func (t *tier) subsets(term func(int) enclosure, a enclosure) terms {
	var last enclosure
	sure := true
	return terms{signed: true, rest: t.exponentialRest(a), term: func(i int) enclosure {
		e := term(i)
		sure = sure && e.Sign() > 0
		if e = positive(e); !sure {
			e = upTo(e)
		}
		if i > 0 {
			e = capped(e, t.over(t.mul(last, a), i))
		}
		last = e
		return e
	}}
}

// narrowSpan is the widest span of an MSet that is summed whole. In a wider one the
// last terms may be negligible.
const narrowSpan = 16

// polynomialMultisets returns the multisets of up to m components as a polynomial
// in a, so that each step of an iteration costs m products and not m². With g_i the
// value of h_i at a = 0, h_n is Σ g_(n-k)·a^k/k!.
func (t *tier) polynomialMultisets(id grammar.ID, s span, p powerSums) curve {
	g, m := t.newton(id, enclosure{}, p.memo()), s.max
	var c []enclosure // the sum is Σ c_i·a^(m-i)/(m-i)!
	for i := 0; i <= m && t.running(); i++ {
		sum := g(i)
		for j := max(0, i-(m-s.min)); j < i; j++ {
			sum = t.add(sum, g(j))
		}
		c = append(c, sum)
	}
	return func(a enclosure) (value, slope enclosure) {
		for i, coefficient := range c {
			if i < m {
				slope = t.add(t.over(t.mul(slope, a), m-i), coefficient)
			}
			value = t.add(t.over(t.mul(value, a), m-i+1), coefficient)
		}
		return value, slope
	}
}

// looselyBounded encloses an MSet whose upper bound is large and hardly matters
// as if it had none, which avoids a quadratic cost.
//
// If q < 1 is above the weights then p_j ≤ a·q^(j-1). So for 1 ≤ z < 1/q, the
// multisets of more than m components weigh at most z^-m·(1 - qz)^(-a/q).
func (t *tier) looselyBounded(id grammar.ID, level int, a enclosure) (value enclosure, ok bool) {
	const large = 200
	n, s := &t.Nodes[id], t.span(id)
	if n.Kind != grammar.MSet || s.max < large || s.min > s.max/2 || !a.IsFinite() {
		return value, false
	}
	q := t.heaviestOf(n.Kids[0]).Pow(level, t.prec).Upper()
	if !q.Less(one()) {
		return value, false
	}
	qz := t.add(one(), q).Scale(-1)
	tail := t.mul(t.geometric(qz).Log(t.prec), a.Quo(q, t.prec)).Exp(t.prec)
	if tail = t.mul(tail, q.Quo(qz, t.prec).Pow(s.max, t.prec)); !t.negligible(tail, one()) {
		return value, false
	}
	s.max = grammar.Unbounded
	letters := t.alphabet(id, level, t.powerSums(n.Kids[0], level))
	value, _ = atEnds(func(a enclosure) (enclosure, enclosure) { return t.choose(id, s, letters, a) }, a)
	return t.sub(value, upTo(tail)), t.negligible(tail, value)
}
