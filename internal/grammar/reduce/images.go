package reduce

import "example.com/bgen/internal/grammar"

// A reducer builds the terms of a core. Its first failure stays in err.
type reducer struct {
	*expansion
	images      []*term // by shown node
	tallies     map[grammar.ID]*term
	derivatives map[derivative]*term

	// New terms take these two.
	at      place
	applied *history

	terms int
}

func newReducer(e *expansion) *reducer {
	r := &reducer{
		expansion: e, images: make([]*term, len(e.shown.Nodes)),
		tallies: map[grammar.ID]*term{}, derivatives: map[derivative]*term{},
	}
	var declare func(id grammar.ID, name string)
	declare = func(id grammar.ID, name string) {
		n := &e.shown.Nodes[id]
		if n.Kind.IsNamed() {
			name = n.Name
		}
		r.at = place{n.Pos, name}
		r.images[id] = r.later(func() *term { return r.image(id) })
		for _, kid := range n.Kids {
			if e.shown.Nodes[kid].Kind != grammar.Class {
				declare(kid, name)
			}
		}
	}
	for _, class := range e.shown.Classes {
		declare(class, "")
	}
	return r
}

// image returns the term for a shown node.
func (r *reducer) image(id grammar.ID) *term {
	n := &r.shown.Nodes[id]
	kids := make([]*term, len(n.Kids))
	for i, kid := range n.Kids {
		kids[i] = r.images[kid]
	}
	role, bounds := grammar.Role{Part: grammar.Image, Of: id}, span{n.Min, n.Max}
	switch n.Kind {
	case grammar.Class, grammar.Alt:
		if name := r.sources[id]; name != none {
			return r.product(r.tally(name), kids[0])
		}
		return kids[0]
	case grammar.Subst:
		return kids[0]
	case grammar.Slot:
		return r.playing(role, kids[0])
	case grammar.Point:
		return r.playing(role, r.derive(pointing(id), kids[0]))
	case grammar.Polygon:
		return r.playing(role, r.polygon(kids[0], bounds))
	case grammar.Unrooted:
		return r.playing(role, r.unrooted(id, kids[0], bounds))
	case grammar.Neutral, grammar.Atom, grammar.Union, grammar.Product, grammar.Power, grammar.Box,
		grammar.Seq, grammar.Set, grammar.Cycle, grammar.MSet, grammar.PSet, grammar.Necklace:
		return r.make(term{kind: n.Kind, kids: kids, count: n.Count, min: n.Min, max: n.Max, role: role})
	case grammar.Copies, grammar.Quotient, grammar.Unpoint:
	}
	panic(n.Kind.Unhandled())
}

// tally returns the term that counts the uses of a written class or alternative.
func (r *reducer) tally(name grammar.ID) *term {
	if r.tallies[name] == nil {
		r.tallies[name] = r.make(term{kind: grammar.Class, tally: true, role: grammar.Role{Of: name}})
	}
	return r.tallies[name]
}

// polygon applies Burnside's lemma to the reflections: the cycles, and those that
// are their own mirror image, together hold each polygon twice.
//
// Labelled, the latter are those of one or two components. Unlabelled, they are the
// palindromes, and one of even length has two axes, each through two components or none.
// Lists rely on the cycles coming first.
func (r *reducer) polygon(a *term, s span) *term {
	if r.shown.Labelled {
		return r.quotient(r.sum(r.collection(grammar.Cycle, a, s), r.collection(grammar.Cycle, a, s.upTo(2))), 2)
	}
	pair := r.copies(a, 2)
	palindromes := func(axis int) *term {
		pairs := r.seq(pair, s.less(axis).over(2))
		return r.playing(grammar.Role{Part: grammar.Mirror, Axis: axis}, r.product(r.power(a, axis), pairs))
	}
	necklaces := r.collection(grammar.Necklace, a, s)
	return r.quotient(r.sum(r.times(2, necklaces), r.times(2, palindromes(1)), palindromes(2), palindromes(0)), 4)
}

// A freeTree holds the terms from which the trees of one Unrooted are made.
type freeTree struct {
	id      grammar.ID // in the shown grammar
	vertex  *term
	degree  span
	planted *term // the trees that hang from an edge

	whole, excess *term // its generating function is the difference of these
}

// unrooted returns the free trees, each of size n as n objects.
func (r *reducer) unrooted(id grammar.ID, vertex *term, degree span) *term {
	t := &freeTree{id: id, vertex: vertex, degree: degree}
	t.planted = r.later(func() *term { return r.rooted(t, vertex, degree.less(1)) })

	// The dissymmetry theorem: the trees rooted at a vertex and those rooted at an
	// edge are as many as the free trees and those rooted at a directed edge.
	subtrees := r.make(term{kind: r.setKind(), kids: []*term{t.planted}, min: degree.min, max: degree.max})
	t.whole = r.sum(r.playing(grammar.Role{Part: grammar.Vertex, Of: id}, r.product(vertex, subtrees)), r.set(t.planted, span{2, 2}))
	t.excess = r.power(t.planted, 2)

	pointed := r.later(func() *term {
		if r.shown.Labelled {
			return r.rooted(t, r.derive(bySize, vertex), degree)
		}
		// Point at a cycle of atoms under a symmetry: it lies in a vertex, or it goes
		// round equal subtrees of a vertex, or round the two halves of an edge.
		planted := r.derive(bySize, t.planted)
		around := r.playing(grammar.Role{Part: grammar.Vertex, Of: id}, r.product(vertex, r.repeats(planted, t.planted, degree)))
		return r.sum(r.rooted(t, r.derive(bySize, vertex), degree), around, r.copies(planted, 2))
	})
	return r.make(term{kind: grammar.Unpoint, kids: []*term{pointed}, tree: t})
}

// rooted returns the trees with an object of root at the root, and so many subtrees.
func (r *reducer) rooted(t *freeTree, root *term, subtrees span) *term {
	return r.playing(grammar.Role{Part: grammar.Vertex, Of: t.id}, r.product(root, r.set(t.planted, subtrees)))
}
