package estimate

import (
	"math"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/portable"
)

// kid returns the slot of a part of a node. Within a recursive system it is
// recorded afresh for each of Newton's steps, down to the unknowns. Outside, only
// a class or the kid of a Pólya operator is needed twice, and worth remembering.
func (m *Model) kid(parent, id grammar.ID, level float64) slot {
	s := m.nodes[id].system
	if s == m.nodes[parent].system && m.g.Nodes[id].Kind != grammar.Class && (s != nil || !m.g.Nodes[parent].Kind.IsPolya()) {
		return m.record(id, level)
	}
	return m.at(id, level)
}

// record evaluates the construction at a node. It always returns a new slot,
// unless it fails.
func (m *Model) record(id grammar.ID, level float64) slot {
	n := &m.g.Nodes[id]
	var s slot
	switch n.Kind {
	case grammar.Neutral:
		s = m.linear(portable.Log(float64(n.Count)))
	case grammar.Atom:
		s = m.linear(0, edge{a: inputs, slope: level})
	case grammar.Class, grammar.Alt:
		w := &m.nodes[id]
		s = m.linear(float64(level*w.logWeight), edge{a: m.kid(id, n.Kids[0], level), slope: 1}, edge{a: w.input, slope: level})
	case grammar.Union:
		s = m.union(id, level)
	case grammar.Product:
		factors := make([]edge, 0, 8)
		for _, kid := range n.Kids {
			factors = append(factors, edge{a: m.kid(id, kid, level), slope: 1})
		}
		s = m.linear(0, factors...)
	case grammar.Power, grammar.Seq, grammar.Set, grammar.Cycle, grammar.MSet, grammar.PSet, grammar.Necklace, grammar.Copies:
		s = m.collection(id, level)
	case grammar.Quotient:
		s = m.linear(-portable.Log(float64(n.Count)), edge{a: m.kid(id, n.Kids[0], level), slope: 1})
	case grammar.Unpoint:
		s = m.difference(m.g.Origin.Differences[id], level)
	case grammar.Box, grammar.Point, grammar.Subst, grammar.Slot, grammar.Polygon, grammar.Unrooted:
		panic(n.Kind.Unhandled())
	}
	if !(math.Abs(m.value(s)) < 1e150) {
		return m.fail(ErrDiverges)
	}
	return s
}

// union records a sum of alternatives. At a high level most of a wide one vanish,
// and are taken off the tape again.
func (m *Model) union(id grammar.ID, level float64) slot {
	base, top := len(m.terms), math.Inf(-1)
	for _, kid := range m.g.Nodes[id].Kids {
		if m.g.Facts[kid].Empty {
			continue
		}
		from, misses := m.next(), m.misses
		s := m.kid(id, kid, level)
		top = max(top, m.value(s))
		if level > 1 && m.value(s) < top+vanishing && misses == m.misses && m.nodes[id].system == nil {
			m.rewind(from)
		} else {
			m.gather(s, one, 1)
		}
	}
	return m.total(base)
}

// difference records the generating function of an Unpoint.
func (m *Model) difference(d grammar.Difference, level float64) slot {
	whole := m.at(d.Whole, level)
	if m.g.Facts[d.Excess].Empty {
		return m.sum(term{whole, one, 1})
	}
	return m.sum(term{whole, one, 1}, term{m.at(d.Excess, level), one, -1})
}

// gather adds a term to the sum being built, and total records that sum.
func (m *Model) gather(a, b slot, coefficient float64) {
	m.terms = append(m.terms, term{a, b, coefficient})
}

func (m *Model) total(base int) slot {
	s := m.sum(m.terms[base:]...)
	m.terms = m.terms[:base]
	return s
}

func (m *Model) collection(id grammar.ID, level float64) slot {
	n := &m.g.Nodes[id]
	lo, hi := m.g.Arity(id)
	if hi == 0 {
		return m.linear(0)
	}
	a := m.kid(id, n.Kids[0], level)
	if lo == hi && n.Kind.Symmetry() == grammar.Ordered {
		return m.linear(0, edge{a: a, slope: float64(lo)})
	}
	var series func(l float64, lo, hi int) jet
	switch n.Kind.Symmetry() {
	case grammar.Ordered:
		series = geometric
	case grammar.Diagonal:
		series = hardlyAny
	case grammar.Cyclic:
		series = logarithmic
	case grammar.Unordered:
		series = poisson
	}
	if !n.Kind.IsPolya() || hi == 1 {
		return m.apply(a, series(m.value(a), lo, hi))
	}
	if m.nodes[id].system != nil {
		m.remember(place{id: n.Kids[0], level: level}, a) // for the levels below
		if level > m.horizon {
			return m.closed(id, a, series(m.value(a), lo, hi))
		}
	}
	if n.Kind.IsCyclic() {
		return m.necklace(id, a, level)
	}
	if n.Kind == grammar.Copies {
		return m.copies(id, level)
	}
	return m.multiset(id, a, level)
}

// closed records a Pólya operator above the horizon, where recursion has to end,
// from the slot a of its kid and the series of the labelled construction.
//
// A PSet is at most that series. The others lie between it and the Seq, a factor
// m! apart for m components. The upper bound is taken, since the share of a slot in
// the result then bounds the harm that it does, as the share of too low a value
// would not.
func (m *Model) closed(id grammar.ID, a slot, labelled jet) slot {
	lo, hi := m.g.Arity(id)
	f, size := labelled, 1.0
	switch {
	case m.g.Nodes[id].Kind.IsDistinct():
		if lo < 2 {
			size = portable.Exp(min(0, m.value(a)))
		}
	case !m.understate:
		m.overstated = true
		f = geometric(m.value(a), lo, hi)
		if f != divergent {
			size = -portable.Expm1(min(0, labelled.value-f.value))
		}
	}
	s := m.apply(a, f)
	m.doubts = append(m.doubts, doubt{s, size})
	return s
}
