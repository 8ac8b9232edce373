package estimate

import (
	"math"

	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/portable"
)

// necklace records the sum over k of φ(k)/k times the cycles of A(x^k) whose
// length, repeated k times, is within the bounds. The slot of A(x) is a.
func (m *Model) necklace(id grammar.ID, a slot, level float64) slot {
	n, base := &m.g.Nodes[id], len(m.terms)
	add := func(p slot, lo, hi int, weight float64) {
		f := logarithmic(m.value(p), lo, hi)
		if f == divergent {
			m.fail(ErrDiverges)
			return
		}
		m.gather(m.apply(p, f), one, weight)
	}
	if add(a, n.Min, n.Max, 1); m.err != nil {
		return one
	}
	whole := m.value(m.terms[base].a)
	last := n.Max
	if last == grammar.Unbounded {
		last = max(exactNecklaceTerms, n.Min)
	}
	s, more := m.startSum(n.Kids[0], level, whole), true
	for r := range polya.Rotations(n.Min, n.Max) {
		k := r.Order
		if k == 1 {
			continue
		}
		if k > last || !more {
			break
		}
		p := m.power(n.Kids[0], float64(level*float64(k)))
		add(p, r.Least, r.Most, float64(r.Count)/float64(k))
		// If A(x^k) < 1, no object weighs more than its kth root, so no later
		// pattern outweighs it raised to max(1, Min/k).
		bound := float64(m.value(p) * max(1, float64(n.Min)/float64(k)))
		more = (m.value(p) >= 0 || bound > s.small) && m.alive()
	}
	if more && n.Max == grammar.Unbounded {
		// φ(k)/k averages 6/π². Take back what the terms so far have had over that.
		const average = 6 / (math.Pi * math.Pi)
		over := float64(-average * (float64(last) + 0.5))
		for k := 1; k <= last; k++ {
			over += float64(polya.Totient(k)) / float64(k)
		}
		add(m.power(n.Kids[0], float64(level*float64(last))), 1, n.Max, -over)
		s.integrate(last, func(p slot, _, weight float64) { add(p, 1, n.Max, float64(average*weight)) })
	}
	return m.total(base)
}

// hardlyAny is the series of copies without their symmetry. That is 0, which has no
// logarithm.
func hardlyAny(l float64, lo, _ int) jet {
	f := geometric(l, lo, lo)
	f.value += negligible
	return f
}

// copies records the sum of A(x^k) over the k within the bounds.
func (m *Model) copies(id grammar.ID, level float64) slot {
	n, base := &m.g.Nodes[id], len(m.terms)
	first := m.power(n.Kids[0], float64(level*float64(n.Min)))
	m.gather(first, one, 1)
	s, more := m.startSum(n.Kids[0], level, m.value(first)), true
	for k := n.Min + 1; more && (k <= n.Max || n.Max == grammar.Unbounded); k++ {
		var p slot
		p, more = s.term(float64(k))
		m.gather(p, one, 1)
		more = more && m.alive()
	}
	return m.total(base)
}

// multiset records an MSet or a PSet. The slot of A(x) is a.
func (m *Model) multiset(id grammar.ID, a slot, level float64) slot {
	n := &m.g.Nodes[id]
	lo, hi := m.g.Arity(id)
	sign := 1.0
	if n.Kind.IsDistinct() {
		sign = -1
	}
	// The sum for a PSet diverges once an object weighs more than 1, although a
	// finite class has finitely many sets.
	if hi != grammar.Unbounded && lo < 2 && m.slack(n.Kids[0], a, level, hi) {
		hi = grammar.Unbounded
	} else if n.Max != grammar.Unbounded || hi != grammar.Unbounded && m.heavy(n.Kids[0], level) {
		return m.byCount(n, a, level, lo, hi)
	}
	exponent := m.sum(term{a, one, 1}, term{m.tail(id, level), one, sign})
	all := m.apply(exponent, poisson(m.value(exponent), min(lo, 1), grammar.Unbounded))
	if lo < 2 || m.err != nil {
		return all
	}
	head := m.byCount(n, a, level, 1, lo-1)
	if m.value(head) < m.value(all)-0.01 {
		return m.sum(term{all, one, 1}, term{head, one, -1})
	}
	return m.byCount(n, a, level, lo, hi)
}

// slack reports whether the collections of more than hi components have a
// negligible share, so that a large bound need not cost hi² steps.
func (m *Model) slack(kid grammar.ID, a slot, level float64, hi int) bool {
	if hi <= 4*exactTerms {
		return false
	}
	// No object weighs more than q. By Chernoff, the share is at most
	// ((1-q)/(1-uq))^(A/q) / u^hi for any u from 1 to 1/q.
	logQ := max(-2, m.value(m.power(kid, float64(level*float64(hi))))/float64(hi))
	if logQ >= 0 {
		return false
	}
	for share := 0.5; share > 1e-3; share /= 4 {
		logU := float64(-logQ * share)
		tilt := portable.Log(portable.Expm1(logQ) / portable.Expm1(logQ+logU))
		if float64(portable.Exp(m.value(a)-logQ)*tilt)-float64(float64(hi)*logU) < min(0, m.value(a))+negligible {
			return true
		}
	}
	return false
}

// heavy reports whether a node may have an object that weighs more than 1.
func (m *Model) heavy(id grammar.ID, level float64) bool {
	return m.value(m.power(id, level*exactTerms)) > 0 &&
		m.value(m.power(id, level*(2*exactTerms))) > m.value(m.power(id, level*exactTerms))
}

// byCount records the multisets or sets of lo to hi components.
func (m *Model) byCount(n *grammar.Node, a slot, level float64, lo, hi int) slot {
	if float64(lo)*float64(lo) > 2*maxEdges {
		return m.fail(ErrTooLarge)
	}
	power := func(j int) slot {
		if j == 1 {
			return a
		}
		return m.power(n.Kids[0], float64(level*float64(j)))
	}
	sets := polya.NewSets(one, n.Kind.IsDistinct(), power, m.combine)
	h := []slot{one, sets.Next()}
	top := math.Inf(-1)
	for k := 2; (k <= hi || hi == grammar.Unbounded) && m.alive(); k++ {
		// The h[k] are log-concave: once they fall, they fall for ever.
		if k > lo {
			last := m.ops[h[k-1]]
			if top = max(top, last.value); last.value < top+negligible || last.value < top && last.noise >= 1 {
				break
			}
		}
		h = append(h, sets.Next())
	}
	if m.err != nil {
		return one
	}
	base := len(m.terms)
	for _, s := range h[lo:] {
		m.gather(s, one, 1)
	}
	return m.total(base)
}

// combine is the arithmetic of slots.
func (m *Model) combine(terms []polya.Term[slot], divisor int) slot {
	if first := terms[0]; divisor == 1 && first.B == one {
		return first.A
	}
	base, weight := len(m.terms), 1/float64(divisor)
	for _, t := range terms {
		m.gather(t.A, t.B, float64(float64(t.Coefficient)*weight))
	}
	return m.total(base)
}
