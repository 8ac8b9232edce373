package grammar

import (
	"fmt"
	"slices"

	"example.com/bgen/internal/base/source"
)

// Origin ties a core grammar to the spec that it was reduced from.
//
// A spec with a derived construction has three grammars. The written one is what the
// user wrote. The shown one has its substitutions carried out, and is the grammar of
// the objects that users get. The core has no derived construction, and is what is
// counted, solved and sampled. Its objects are lifted to shown ones, and those that
// lift to one object have, together, just its weight.
//
// A class or an alternative may have many images in the core. So the core starts
// with a node for each written one, and at the ID of a name stands its tally: a class
// of one neutral object, which has the name's weight and frequency and is a factor
// of each image.
type Origin struct {
	Written, Shown *Grammar
	// Classes holds the image in the core of each of Written.Classes.
	Classes []ID
	// Roles is parallel to the nodes of the core. It is nil if a code of the core
	// is that of the shown object as it stands.
	Roles []Role
	// Points lists the shown Points, if any, that the start class is made of, one inside
	// another. Bare is then the class of the core for the objects that they mark.
	Points []ID
	Bare   ID
	// Differences gives the generating function of each Unpoint node.
	Differences map[ID]Difference

	// Horizon is the greatest size up to which the shown grammar and the core have
	// every object. It is Huge unless a recursive Subst had to be cut off.
	Horizon int64
	// NoOracle, if not nil, says why the generating functions cannot be evaluated.
	NoOracle error
}

// Difference is the generating function of Whole less that of Excess. Whole is a union
// of the trees rooted at a vertex, each the product of that vertex and a set, and of
// those rooted at an edge. Excess is the trees rooted at a directed edge.
type Difference struct{ Whole, Excess ID }

// Role says what an object of a node of the core is in the shown object.
type Role struct {
	Part Part
	// Of is a node of the shown grammar.
	Of ID
	// Axis is the number of components that a Mirror leaves in place.
	Axis int
}

// Part is the sort of a [Role].
type Part uint8

// The parts. All but a Helper and a Mirror yield one shown object, whose own parts
// are the objects that the node's kids yield, in order.
const (
	Helper Part = iota // yields what its kids yield
	Image              // an object of Of
	Vertex             // a vertex of the Unrooted Of, with its subtrees
	Mark               // what its kid yields, with the mark of the Point Of
	Mirror             // Axis components and then pairs, to be laid out as a palindrome
)

// Written returns the grammar that the user wrote, with the weights and frequencies
// that g has now. It has no Facts unless it is g.
func (g *Grammar) Written() *Grammar {
	if g.Origin == nil {
		return g
	}
	written := g.Origin.Written
	same := func(a, b Node) bool { return a.Weight == b.Weight && a.Frequency == b.Frequency }
	if slices.EqualFunc(written.Nodes, g.Nodes[:len(written.Nodes)], same) {
		return written
	}
	tuned := *written
	tuned.Nodes = slices.Clone(written.Nodes)
	for id := range tuned.Nodes {
		tuned.Nodes[id].Weight, tuned.Nodes[id].Frequency = g.Nodes[id].Weight, g.Nodes[id].Frequency
	}
	return &tuned
}

// Shown returns the grammar against which users' objects are read.
func (g *Grammar) Shown() *Grammar {
	if g.Origin == nil {
		return g
	}
	return g.Origin.Shown
}

// Original returns the node that a name means: the first of the clones that Subst has
// made of node id, which is id itself in most grammars.
func (g *Grammar) Original(id ID) ID {
	if g.Originals == nil {
		return id
	}
	return g.Originals[id]
}

// IsLifted reports whether a shown grammar has a kind that [Kind.IsLifted].
func (g *Grammar) IsLifted() bool {
	return slices.ContainsFunc(g.Nodes, func(n Node) bool { return n.Kind.IsLifted() })
}

// NoOracle returns why the generating functions of g cannot be evaluated, or nil.
func (g *Grammar) NoOracle() error {
	if g.Origin == nil {
		return nil
	}
	return g.Origin.NoOracle
}

// Covers returns an error unless g has every object of the spec up to a size.
func (g *Grammar) Covers(size int64) error {
	if g.Origin == nil || min(size, Huge) <= g.Origin.Horizon {
		return nil
	}
	return fmt.Errorf("the recursion through Subst in this spec can be followed only up to size %d; ask for no more", g.Origin.Horizon)
}

// Adopt gives a shown grammar its facts, which are those of each node's image in a
// checked core, and returns the warnings that [Grammar.Check] would.
func (g *Grammar) Adopt(facts []Facts) []*source.Error {
	g.Facts = facts
	for id := range facts {
		facts[id].Live = false
	}
	for _, id := range slices.Concat(g.Components(g.Start)...) {
		facts[id].Live = true
	}
	return g.warnings()
}
