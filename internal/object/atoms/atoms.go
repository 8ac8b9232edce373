// Package atoms reads an object as a graph on its atoms. It never recurses on the
// depth of an object.
//
// Each part of an object has heads: the atoms by which the rest reaches it. An atom is
// its own head. In a product that has an atom for a factor, the heads of the other
// factors point to that one, which is then the only head. A vertex of a free tree is
// such a product. A cycle or a polygon joins the heads of its components in a ring.
// Anything else hands on the heads of its parts.
package atoms

import (
	"cmp"
	"context"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
)

// Graph is the graph of one object at a time. The zero Graph is ready.
type Graph struct {
	Atoms []Atom // in the order of the code
	// Arcs holds the arcs to parents, and Rings the atoms of each ring in their order.
	// Both refer to atoms by index.
	Arcs  []Arc
	Rings [][]int32
	// Marked holds the number of the atom that each Point marks, in ascending order.
	Marked []uint32

	grammar *grammar.Grammar
	walker  code.Walker
	open    []part
	heads   []head
	members []int32 // of all rings
}

// Atom is a vertex of the graph.
type Atom struct {
	Number uint32 // its label, or else 1 more than its index
	Owner  Owner
}

// Owner is the nearest class or alternative round an atom.
type Owner struct {
	Node grammar.ID
	Arm  int32 // 1 more than the last unnamed alternative taken inside it, or 0
}

// Compare orders owners as the spec does.
func (a Owner) Compare(b Owner) int {
	return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(a.Arm, b.Arm))
}

// Arc goes from a child to its parent.
type Arc struct{ From, To int32 }

type head struct {
	atom int32
	// ringed says that the atom is in a ring, and not its first: an outer ring passes it by.
	ringed bool
}

// A part is a node that is being read.
type part struct {
	owner        Owner
	heads, atoms int   // those that came before it
	anchor       int32 // the atom that its other heads will point to, or none
	isProduct    bool
}

const none = -1

// Read replaces the contents of g by the graph of o.
func (g *Graph) Read(ctx context.Context, o *code.Flat) error {
	g.grammar, g.Atoms, g.Arcs, g.Rings, g.Marked = o.Grammar, g.Atoms[:0], g.Arcs[:0], g.Rings[:0], g.Marked[:0]
	g.open, g.heads, g.members = append(g.open[:0], part{}), g.heads[:0], g.members[:0]
	w := &g.walker
	w.Reset(o.Grammar, o.Grammar.Start, o.Code)
	err := cmp.Or(room.Grow(ctx, &g.Atoms, int(o.Size)), room.Grow(ctx, &g.Arcs, int(o.Size)))
	for step := 0; err == nil && w.Next(); step++ {
		if room.Due(step) {
			err = cmp.Or(w.Ahead(ctx), room.Ahead(ctx, &g.open), room.Ahead(ctx, &g.heads), room.Ahead(ctx, &g.Rings), room.Ahead(ctx, &g.members))
		}
		switch {
		case !w.Leaving:
			g.enter(w.ID, w.Value)
		case !w.Entering:
			g.leave(w.ID, w.Value)
		case o.Grammar.Nodes[w.ID].Kind == grammar.Atom:
			g.atom(w.Value)
		}
	}
	slices.Sort(g.Marked)
	return err
}

func (g *Graph) enter(id grammar.ID, value int) {
	kind := g.grammar.Nodes[id].Kind
	g.open = append(g.open, part{})
	p := &g.open[len(g.open)-1]
	p.owner, p.heads, p.atoms, p.anchor = g.open[len(g.open)-2].owner, len(g.heads), len(g.Atoms), none
	p.isProduct = kind.Operation() == grammar.OpProduct || kind == grammar.Power
	switch {
	case kind.IsNamed():
		p.owner = Owner{Node: id}
	case kind == grammar.Union:
		p.owner.Arm = int32(value + 1)
	}
}

func (g *Graph) atom(label int) {
	outer, index := &g.open[len(g.open)-1], int32(len(g.Atoms))
	if !g.grammar.Labelled {
		label = len(g.Atoms) + 1
	}
	g.heads = append(g.heads, head{atom: index})
	g.Atoms = append(g.Atoms, Atom{uint32(label), outer.owner})
	if outer.isProduct && outer.anchor == none {
		outer.anchor = index
	}
}

func (g *Graph) leave(id grammar.ID, value int) {
	p, kind := &g.open[len(g.open)-1], g.grammar.Nodes[id].Kind
	g.open = g.open[:len(g.open)-1]
	heads := g.heads[p.heads:]
	if len(heads) == 0 {
		return
	}
	switch {
	case kind == grammar.Unrooted:
		g.gather(p.heads, heads[0].atom, false)
	case p.anchor != none:
		g.gather(p.heads, p.anchor, true)
	case kind.IsCyclic():
		g.ring(heads)
	case kind == grammar.Point && g.grammar.Labelled:
		g.Marked = append(g.Marked, uint32(value))
	case kind == grammar.Point:
		g.Marked = append(g.Marked, uint32(p.atoms+value))
	}
	outer := &g.open[len(g.open)-1]
	if !outer.isProduct || outer.anchor != none {
		return
	}
	// What always has one atom counts as one, and so does what stands in for one.
	if facts := &g.grammar.Facts[id]; facts.MinSize == 1 && facts.MaxSize == 1 || kind == grammar.Slot || p.anchor != none {
		outer.anchor = g.heads[p.heads].atom
	}
}

// gather points the heads from first on to one of them, which takes their place. Of
// a ring it takes all the atoms, or only the first.
func (g *Graph) gather(first int, parent int32, wholeRings bool) {
	for _, h := range g.heads[first:] {
		if h.atom != parent && (wholeRings || !h.ringed) {
			g.Arcs = append(g.Arcs, Arc{h.atom, parent})
		}
	}
	g.heads = append(g.heads[:first], head{atom: parent})
}

// ring joins the last heads.
func (g *Graph) ring(heads []head) {
	first, before := len(g.members), len(g.heads)-len(heads)
	g.heads = g.heads[:before]
	for _, h := range heads {
		if !h.ringed {
			g.heads = append(g.heads, head{h.atom, len(g.members) > first})
			g.members = append(g.members, h.atom)
		}
	}
	g.Rings = append(g.Rings, g.members[first:])
}

// Edges yields the arcs of the rings, and then those to parents.
func (g *Graph) Edges(yield func(Arc) bool) {
	for _, ring := range g.Rings {
		for i, atom := range ring {
			if !yield(Arc{atom, ring[(i+1)%len(ring)]}) {
				return
			}
		}
	}
	for _, arc := range g.Arcs {
		if !yield(arc) {
			return
		}
	}
}
