// Package grammar holds a specification in the one form that every later
// stage reads: a graph of constructions, and the facts proved about it.
//
// Nodes form a tree under each class. The only shared nodes are those of kind
// Class, so every cycle of the graph passes through one.
package grammar

import (
	"math/big"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar/lexical"
)

// ID is an index into [Grammar.Nodes].
type ID int32

// Unbounded stands for a missing upper bound on components or on size.
const Unbounded = -1

// Node is one construction.
type Node struct {
	Kind  Kind
	Kids  []ID
	Count int // Neutral, Power and Quotient

	// Marks is, for a shown Point inside a Subst, 1 more than the ID of the class that
	// stands for the atom there. It is 0 for a Point that marks an atom itself.
	Marks ID

	// Min and Max bound the components of a collection, as written. Min is at
	// least 1 for Cycle and Necklace, and Max may be Unbounded.
	Min, Max int

	// The next four belong to Class and Alt nodes; the last three may be nil.
	Name      string
	Weight    *big.Rat // multiplies the weight of an object at each use
	Frequency *big.Rat // the wanted uses per unit of size
	Text      *Template

	Pos source.Pos
}

// IsMarkedBy reports whether n is what a Point of a shown grammar may mark.
func (n *Node) IsMarkedBy(point *Node) bool {
	return n.Kind == Atom || n.Kind == Slot && n.Kids[0] == point.Marks-1
}

// Facts is what [Grammar.Check] proves about a node.
type Facts struct {
	// Empty says that the node has no object. The other facts are then zero.
	Empty bool
	// Live says that the node is not empty and that the start class reaches it
	// through nodes that are not empty and collections that admit a component.
	Live bool
	// MinSize and MaxSize are the least and greatest sizes of an object,
	// saturated at [Huge]. MaxSize is Unbounded exactly when the node is infinite,
	// and MinSize is 0 exactly when it has an object of size 0. Through a PSet of
	// several components they may be only bounds, below and above.
	MinSize, MaxSize int64
	// Objects is the number of objects, or Unbounded if it is over 2^31 - 1.
	// In a labelled grammar it counts shapes.
	Objects int
	// Neutrals is the number of objects of size 0, in the same way.
	Neutrals int
}

// Grammar is a specification. It does not change once Check has accepted it.
type Grammar struct {
	Nodes    []Node
	Classes  []ID // the Class nodes, in written order
	Start    ID   // a Class node
	Labelled bool
	Facts    []Facts        // parallel to Nodes; filled by Check
	Lexer    *lexical.Lexer // spells the tokens of the templates; may be nil

	Warnings []*source.Error // from the parser and from Check
	Defaults Defaults

	// Origin is set if the spec, as written, has a Box or a derived construction.
	Origin *Origin
	// Originals is set in a shown grammar. See [Grammar.Original].
	Originals []ID
}

// Defaults holds the settings that a file gives for sampling it.
type Defaults struct {
	HasSize, HasSeed bool
	MinSize, MaxSize int64
	Mean             int64 // the mean size, or 0
	Seed             uint64
	Text             bool // the format is text
	Balance          bool // alternatives without a weight get one that lets them all turn up
}

// Handle is the underlying type of the public spec type. It lets this module
// reach the grammar of a spec while users cannot.
type Handle struct{ g *Grammar }

// Wrap hides g in a handle.
func Wrap(g *Grammar) Handle { return Handle{g} }

// Of returns the grammar of a spec.
func Of[S ~struct{ g *Grammar }](s *S) *Grammar { return Handle(*s).g }
