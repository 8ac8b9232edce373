package identity

import (
	"encoding/binary"
	"slices"

	"example.com/bgen/internal/grammar"
)

// A shape is a node of a tree without its subtrees: one term of its class, with the
// unions multiplied out.
type shape struct {
	before, after []byte // its code on either side of the subtrees
	outline
}

// An outline is what the law of a node depends on.
type outline struct {
	size int64
	// It has from least to most subtrees, where most may be grammar.Unbounded.
	least, most int
	// set says that they are a PSet, whose code starts with their number. Otherwise
	// there is one at most.
	set bool
}

func (o outline) hasSubtrees() bool { return o.set || o.most != 0 }

// maxShapes bounds the shapes of a class, and the depth of the search for them.
const maxShapes = 256

// treeClass returns the class of which a recursive PSet of g is made, if there is one.
func treeClass(g *grammar.Grammar) (grammar.ID, bool) {
	for _, loop := range g.Components(g.Start) {
		for _, id := range loop {
			if n := &g.Nodes[id]; n.Kind.IsDistinct() && g.Recursive(loop) {
				return unalias(g, n.Kids[0]), true
			}
		}
	}
	return 0, false
}

// unalias follows classes that only name another.
func unalias(g *grammar.Grammar, id grammar.ID) grammar.ID {
	for g.Nodes[id].Kind == grammar.Class && g.Nodes[g.Nodes[id].Kids[0]].Kind == grammar.Class {
		id = g.Nodes[id].Kids[0]
	}
	return id
}

// shapesOf returns the shapes of node id, whose subtrees are objects of the class tree.
// It reports false if they are too many, or have subtrees in two places.
func shapesOf(g *grammar.Grammar, tree, id grammar.ID, depth int) (all []shape, ok bool) {
	n := &g.Nodes[id]
	switch {
	case g.Facts[id].Empty:
		return nil, true
	case id == tree:
		return []shape{{outline: outline{least: 1, most: 1}}}, true
	case depth > maxShapes || n.Count > maxShapes:
		return nil, false
	}
	kids := n.Kids
	switch n.Kind.Operation() {
	case grammar.OpAtom:
		return []shape{{outline: outline{size: 1}}}, true
	case grammar.OpNeutral:
		for i := range n.Count {
			all = append(all, shape{}.chosenAs(i, n.Count > 1))
		}
		return all, true
	case grammar.OpSum:
		for i, kid := range kids {
			some, ok := shapesOf(g, tree, kid, depth+1)
			if !ok || len(all)+len(some) > maxShapes || n.Kind != grammar.Union && !n.Kind.IsNamed() {
				return nil, false
			}
			for _, s := range some {
				all = append(all, s.chosenAs(i, n.Kind == grammar.Union))
			}
		}
		return all, true
	case grammar.OpComponents:
		if n.Kind != grammar.Power {
			return []shape{{outline: outline{least: n.Min, most: n.Max, set: true}}}, n.Kind.IsDistinct() && unalias(g, kids[0]) == tree
		}
		kids = slices.Repeat(kids, n.Count)
	case grammar.OpProduct:
	}
	all, ok = []shape{{}}, true
	for i := 0; i < len(kids) && ok; i++ {
		var next []shape
		if next, ok = shapesOf(g, tree, kids[i], depth+1); ok {
			all, ok = product(all, next)
		}
	}
	return all, ok
}

// chosenAs returns s after the decision i, if that is written.
func (s shape) chosenAs(i int, written bool) shape {
	if written {
		s.before = append(binary.AppendUvarint(nil, uint64(i)), s.before...)
	}
	return s
}

func product(left, right []shape) (all []shape, ok bool) {
	for _, l := range left {
		for _, r := range right {
			both := l
			switch {
			case l.hasSubtrees() && r.hasSubtrees() || len(all) == maxShapes:
				return nil, false
			case l.hasSubtrees():
				both.after = slices.Concat(l.after, r.before)
			default:
				both = r
				both.before = slices.Concat(l.before, r.before)
			}
			both.size = grammar.AddSizes(l.size, r.size)
			all = append(all, both)
		}
	}
	return all, true
}

// byOutline groups shapes by their outline.
func byOutline(shapes []shape) (groups [][]shape) {
	for _, s := range shapes {
		i := slices.IndexFunc(groups, func(group []shape) bool { return group[0].outline == s.outline })
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], s)
	}
	return groups
}
