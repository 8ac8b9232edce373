package reduce

import (
	"slices"

	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/grammar"
)

// An operator is a way to point at an atom. That of a shown Point is its ID: it
// marks an atom that the symmetries of the object then have to fix, which is the
// derivative of the cycle index by p₁.
type operator grammar.ID

// bySize is the operator x·d/dx, which gives an object of size n as n objects and
// leaves no mark. Unlabelled, it points at a cycle of atoms under a symmetry.
const bySize = operator(none)

func pointing(point grammar.ID) operator { return operator(point) }

type derivative struct {
	by operator
	of *term
}

// A history lists the Points whose marks a term holds, the last first.
type history struct {
	by   operator
	rest *history
}

func (h *history) has(by operator) bool {
	for ; h != nil; h = h.rest {
		if h.by == by {
			return true
		}
	}
	return false
}

// derive returns the derivative of t, which yields shown objects just as t does.
func (r *reducer) derive(by operator, t *term) *term {
	if t == nil || t.tally || t.build == nil && t.kind == grammar.Neutral {
		return nil
	}
	key := derivative{by, t}
	if r.derivatives[key] != nil {
		return r.derivatives[key]
	}
	d := r.later(func() *term { return r.differentiate(by, r.force(t)) })
	d.place, d.applied, r.derivatives[key] = t.place, t.applied, d
	if by != bySize {
		if t.applied.has(by) {
			r.fail(r.shown.Nodes[by].Pos.Errorf("Point is not supported inside the recursion of the class that it marks; " +
				"define the class first, and point at it afterwards"))
		}
		d.applied = &history{by, t.applied}
	}
	return d
}

// differentiate is the rule for the construction at the top of t.
func (r *reducer) differentiate(by operator, t *term) *term {
	switch {
	case t.kind == grammar.Atom && by == bySize:
		return t
	case by != bySize && t.role.Part == grammar.Image && r.shown.Nodes[t.role.Of].IsMarkedBy(&r.shown.Nodes[by]):
		return r.playing(grammar.Role{Part: grammar.Mark, Of: grammar.ID(by)}, t)
	case t.kind == grammar.Union:
		// The alternatives keep their numbers, which the role may need.
		kids := make([]*term, len(t.kids))
		for i, kid := range t.kids {
			kids[i] = r.derive(by, kid)
		}
		return r.make(term{kind: grammar.Union, kids: kids, role: t.role})
	}
	return r.playing(t.role, r.rule(by, t))
}

// rule returns the derivative of t, apart from its role.
func (r *reducer) rule(by operator, t *term) *term {
	if len(t.kids) == 0 {
		return nil
	}
	a, s := t.kids[0], span{t.min, t.max}
	da := r.derive(by, a)
	switch t.kind {
	case grammar.Class:
		return da
	case grammar.Quotient:
		return r.quotient(da, t.count)
	case grammar.Unpoint:
		if by == bySize {
			return a
		}
		return r.rooted(t.tree, r.derive(by, t.tree.vertex), t.tree.degree)
	case grammar.Product, grammar.Box:
		return r.leibniz(by, t.kind, t.kids)
	case grammar.Power:
		return r.within(a, da, span{t.count - 1, t.count - 1})
	case grammar.Seq:
		return r.within(a, da, s.less(1))
	case grammar.Set, grammar.MSet:
		fixed := r.product(da, r.set(a, s.less(1)))
		if by != bySize || t.kind.IsLabelled() {
			return fixed
		}
		return r.sum(fixed, r.repeats(da, a, s))
	case grammar.Cycle, grammar.Necklace:
		if by != bySize || t.kind.IsLabelled() {
			return r.product(da, r.seq(a, s.less(1)))
		}
		return r.rotations(da, a, s)
	case grammar.Copies:
		if by != bySize {
			return nil
		}
		return r.times(t.min, r.copies(da, t.min)) // only an Unpoint holds a range of copies
	case grammar.PSet:
		r.fail(t.pos.Errorf("PSet is not supported inside Point or Unrooted; use MSet, which allows repeats"))
		return nil
	case grammar.Neutral, grammar.Atom, grammar.Alt, grammar.Union, grammar.Point, grammar.Subst, grammar.Slot, grammar.Polygon, grammar.Unrooted:
	}
	panic(t.kind.Unhandled())
}

// leibniz returns the derivative of a product, by halves so that it is not quadratic.
func (r *reducer) leibniz(by operator, kind grammar.Kind, factors []*term) *term {
	if len(factors) == 1 {
		return r.derive(by, factors[0])
	}
	pair := func(a, b *term) *term {
		if a == nil || b == nil {
			return nil
		}
		return r.compound(kind, []*term{a, b})
	}
	left, right := slices.Clip(factors[:len(factors)/2]), factors[len(factors)/2:]
	return r.sum(pair(r.leibniz(by, kind, left), r.product(right...)), pair(r.product(left...), r.leibniz(by, kind, right)))
}

// within returns the sequences of one object of da and some of a, whose number is
// in the span. The terms that it makes grow as the logarithm of the bounds.
func (r *reducer) within(a, da *term, others span) *term {
	switch {
	case others.empty() || da == nil:
		return nil
	case others.max == 0:
		return da
	case others == anyNumber:
		return r.product(r.seq(a, anyNumber), da, r.seq(a, anyNumber))
	case others.min == others.max:
		return r.anywhere(a, da, others.min)
	case others.min > 0:
		// The object of da is among the first k components, or after them.
		k := others.min
		early := r.product(r.anywhere(a, da, k-1), r.seq(a, others.less(k-1)))
		return r.sum(early, r.product(r.power(a, k), r.within(a, da, others.less(k))))
	}
	// The pairs of lengths before and after it form a triangle: a square, and two
	// equal triangles of half the side.
	half := others.max / 2
	near, beyond := r.seq(a, span{0, half}), r.power(a, half+1)
	small := r.within(a, da, others.less(half+1))
	return r.sum(r.product(near, da, near), r.product(beyond, small), r.product(small, beyond))
}

// anywhere returns the sequences of one object of da and k of a.
func (r *reducer) anywhere(a, da *term, k int) *term {
	switch {
	case k == 0:
		return da
	case k%2 == 0:
		return r.sum(r.product(da, r.power(a, k)), r.product(a, r.anywhere(a, da, k-1)))
	}
	half, plain := r.anywhere(a, da, k/2), r.power(a, k/2+1)
	return r.sum(r.product(half, plain), r.product(plain, half))
}

// repeats returns the multisets of a with a number of components in s, in which
// k ≥ 2 copies of one component are given by da instead.
func (r *reducer) repeats(da, a *term, s span) *term {
	last := max(s.max, s.min-1, 1) // the last k that needs a term of its own
	if !r.allows(last) {
		return nil
	}
	var terms []*term
	for k := 2; k <= last; k++ {
		terms = append(terms, r.product(r.copies(da, k), r.set(a, s.less(k))))
	}
	if !s.bounded() {
		terms = append(terms, r.product(r.collection(grammar.Copies, da, span{last + 1, s.max}), r.set(a, anyNumber)))
	}
	return r.sum(terms...)
}

// rotations returns the necklaces of a by size: for each order d of a rotation, in
// φ(d) ways, d copies of a pattern that starts with da.
func (r *reducer) rotations(da, a *term, s span) *term {
	if !s.bounded() {
		r.fail(r.at.pos.Errorf("an unlabelled Cycle or Polygon inside Unrooted is supported only with an upper bound; write one, as in Cycle(A, ..6)"))
	}
	if !s.bounded() || !r.allows(s.max) {
		return nil
	}
	var terms []*term
	for turn := range polya.Rotations(s.min, s.max) {
		pattern := r.product(da, r.seq(a, span{turn.Least, turn.Most}.less(1)))
		terms = append(terms, r.times(turn.Count, r.copies(pattern, turn.Order)))
	}
	return r.sum(terms...)
}

// allows enforces MaxDegree.
func (r *reducer) allows(bound int) bool {
	if bound > MaxDegree {
		r.fail(r.at.pos.Errorf("in an unlabelled Unrooted the limit on a bound is %d; lower this one, or leave it out", MaxDegree))
	}
	return bound <= MaxDegree
}
