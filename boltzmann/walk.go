package boltzmann

import (
	"iter"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/view"
)

// NodeKind says what a [Node] is.
type NodeKind uint8

// The kinds of node.
const (
	RecordNode  NodeKind = iota // an alternative, a class that is not a union, or a product in a collection
	SeqNode                     // a sequence
	SetNode                     // a set, a multiset or the subtrees of a vertex, its components in canonical order
	CycleNode                   // a cycle or a polygon, from its canonical start
	LabelNode                   // a labelled atom
	NeutralNode                 // one of the objects of a number, such as 3
	MarkNode                    // the mark of a Point
)

// Node is a node of an object's term.
type Node struct {
	Kind NodeKind
	// Name is the name of a record as its term shows it, without quotes: Leaf,
	// or T#2 for the second alternative of T if that has no name.
	Name string
	// Class is the class in whose rule the node is written.
	Class string
	// Depth is 0 at the root.
	Depth int
	// Children counts the fields of a record or the components of a collection.
	// Labels are fields; unlabelled atoms and the neutral object 1 are not.
	Children int
	// Size is the node's own share of the object's size, without its children's.
	Size int64
	// Value is the label of a LabelNode, from 1, or the index of a NeutralNode, from 0.
	// For a MarkNode it is the label of the marked atom or, without labels, its place
	// among the atoms of the object that is pointed, from 1.
	Value int
}

// Walk yields the nodes of o in preorder: each before its children, and those
// from left to right. o must not change during the walk.
func (o *Object) Walk() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		if o.empty() {
			return
		}
		var c view.Cursor
		for c.Reset(view.Of(o.flat().Grammar), o.flat().Code); c.Next(); {
			if !yield(nodeAt(&c)) {
				return
			}
		}
	}
}

func nodeAt(c *view.Cursor) Node {
	f := c.Form
	n := Node{Name: f.Name, Class: f.Class, Depth: c.Depth, Children: c.Children, Size: f.Atoms}
	switch {
	case f.Kind == view.Label:
		n.Kind, n.Value = LabelNode, c.Value
	case f.IsMark():
		n.Kind, n.Value = MarkNode, c.Value
	case f.Kind == view.Index:
		n.Kind, n.Value = NeutralNode, c.Value
	case f.Kind.IsRecord():
		n.Kind = RecordNode
	default:
		n.Kind = collectionNode(f.Of)
	}
	return n
}

func collectionNode(of grammar.Kind) NodeKind {
	switch of.Symmetry() {
	case grammar.Ordered:
		return SeqNode
	case grammar.Cyclic:
		return CycleNode
	case grammar.Unordered, grammar.Diagonal:
		return SetNode
	}
	panic(of.Unhandled())
}
