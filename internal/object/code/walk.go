package code

import (
	"encoding/binary"

	"example.com/bgen/internal/grammar"
)

// Walker visits every node of the grammar that an object uses, on the way down and
// again on the way up. It does not recurse.
type Walker struct {
	// ID is the node, and Leaving says that its parts have been visited.
	ID      grammar.ID
	Leaving bool
	// Value is the alternative of a union, the index of a neutral object, a label or a
	// number of components. On leaving a Point it is the mark.
	Value int
	// Subtree says that the node is an Unrooted again, for a vertex other than the root.
	Subtree bool

	g       *grammar.Grammar
	code    []byte
	stack   []visit
	started bool
}

// A visit is a node of which done parts out of all have been entered.
type visit struct {
	id               grammar.ID
	subtree          bool
	value, done, all int
}

// Reset puts w before an object of a node.
func (w *Walker) Reset(g *grammar.Grammar, node grammar.ID, code []byte) {
	w.g, w.code, w.stack, w.ID, w.started = g, code, w.stack[:0], node, false
}

// Next takes one step, and reports whether there was one.
func (w *Walker) Next() bool {
	if !w.started {
		w.started = true
		w.enter(w.ID, false)
		return true
	}
	if len(w.stack) == 0 {
		w.code = nil
		return false
	}
	top := &w.stack[len(w.stack)-1]
	n := &w.g.Nodes[top.id]
	if n.Kind == grammar.Unrooted && top.done == 1 {
		top.all += w.uvarint()
	}
	if top.done == top.all {
		w.ID, w.Leaving, w.Value, w.Subtree = top.id, true, top.value, top.subtree
		if n.Kind == grammar.Point {
			w.Value = w.uvarint()
		}
		w.stack = w.stack[:len(w.stack)-1]
		return true
	}
	top.done++
	switch {
	case n.Kind == grammar.Unrooted && top.done > 1:
		w.enter(top.id, true)
	case n.Kind == grammar.Union:
		w.enter(n.Kids[top.value], false)
	default:
		w.enter(n.Kids[min(top.done, len(n.Kids))-1], false)
	}
	return true
}

func (w *Walker) enter(id grammar.ID, subtree bool) {
	n := &w.g.Nodes[id]
	value, parts := 0, len(n.Kids)
	switch {
	case n.Kind == grammar.Union:
		value, parts = w.uvarint(), 1
	case n.Kind == grammar.Neutral && n.Count > 1:
		value = w.uvarint()
	case n.Kind == grammar.Atom && w.g.Labelled:
		value, w.code = int(binary.LittleEndian.Uint32(w.code)), w.code[LabelBytes:]
	case n.Kind == grammar.Power:
		parts = n.Count
	case n.Kind.IsCollection() && n.Kind != grammar.Unrooted:
		value = w.uvarint()
		parts = value
	}
	w.ID, w.Leaving, w.Value, w.Subtree = id, false, value, subtree
	w.stack = append(w.stack, visit{id: id, subtree: subtree, value: value, all: parts})
}

func (w *Walker) uvarint() int {
	v, n := binary.Uvarint(w.code)
	w.code = w.code[n:]
	return int(v)
}
