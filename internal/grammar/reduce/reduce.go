// Package reduce rewrites the derived constructions in terms of those that every
// later stage knows. [grammar.Origin] describes the result, and
// docs/constructions.md proves the rules.
//
// Subst goes first, by cloning (subst.go), which gives the shown grammar. Each of its
// nodes then gets an image, in a graph of terms (images.go). Point and Unrooted need
// derivatives of terms (derive.go). Last, the terms are written out (emit.go).
package reduce

import (
	"cmp"
	"slices"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
)

// The limits of the rewriting. docs/constructions.md lists them.
const (
	// MaxNodes bounds the nodes that it makes, beyond an allowance for each written one.
	MaxNodes = 200_000
	// MaxUnrolled bounds the nodes that a recursive Subst adds, and so sets its horizon.
	MaxUnrolled = 1 << 14
	// MaxDegree bounds the bounds of an unlabelled Unrooted, and those of the MSets
	// and Cycles inside it: each number of components up to one needs a term.
	MaxDegree = 100
)

// nodesPerNode is that allowance, which is enough for a Point of an Unrooted.
const nodesPerNode = 16

// Applies reports whether a grammar as written needs [Reduce].
func Applies(written *grammar.Grammar) bool {
	return slices.ContainsFunc(written.Nodes, func(n grammar.Node) bool { return n.Kind.IsDerived() || n.Kind == grammar.Box })
}

// Reduce returns the checked core of a grammar as written, whose warnings it adds to.
// Its error is a [*source.Error].
func Reduce(written *grammar.Grammar) (*grammar.Grammar, error) {
	if err := written.CheckBounds(); err != nil {
		return nil, err
	}
	e, err := substitute(written)
	if err != nil {
		return nil, err
	}
	origin := &grammar.Origin{Written: written, Shown: e.shown, Horizon: e.horizon}
	core, images, err := newReducer(e).emit(origin)
	if err != nil {
		return nil, err
	}

	// The facts about emptiness and size 0 are there even if the check fails.
	_, err = core.Check()
	facts := make([]grammar.Facts, len(images))
	for id, image := range images {
		facts[id] = core.Facts[image]
	}
	warnings := e.shown.Adopt(facts)
	if err = cmp.Or(e.shown.CheckStart(), checkAtoms(e.shown), err, checkSets(core)); err != nil {
		return nil, err
	}
	if e.horizon == grammar.Huge { // or else what was cut off seems empty
		same := func(a, b *source.Error) bool { return *a == *b }
		written.Warnings = append(written.Warnings, slices.CompactFunc(warnings, same)...)
	}
	core.Warnings = written.Warnings
	origin.NoOracle = whyNoOracle(core, e)
	return core, nil
}

// checkAtoms refuses objects of size 0 where a derived construction needs an atom.
func checkAtoms(g *grammar.Grammar) error {
	for id := range g.Nodes {
		n := &g.Nodes[id]
		var part grammar.ID
		var why string
		switch {
		case n.Marks > 0:
			part, why = n.Marks-1, "is inside a Subst that may put an object of size 0 under the mark"
		case n.Kind == grammar.Box:
			part, why = n.Kids[0], "is ill-founded: its first factor has an object of size 0, which cannot hold the least label"
		case n.Kind == grammar.Unrooted:
			part, why = n.Kids[0], "is ill-founded: its vertex has an object of size 0"
		case n.Kind == grammar.Polygon && g.Labelled:
			part, why = n.Kids[0], "is ill-founded: its component has an object of size 0, which has no label to tell its copies apart"
		case n.Kind == grammar.Polygon && n.Max == grammar.Unbounded:
			part, why = n.Kids[0], "has infinitely many objects of one size: its component has an object of size 0, which can repeat for ever"
		default:
			continue
		}
		if g.Facts[part].Neutrals != 0 {
			return n.Pos.Errorf("%v %s; give each such object an atom Z", n.Kind, why)
		}
	}
	return nil
}

// checkSets refuses a PSet whose components stand for shown objects many to one:
// telling them apart in the core would not tell the shown objects apart.
func checkSets(core *grammar.Grammar) error {
	merges := make([]bool, len(core.Nodes))
	for _, component := range core.Strata() {
		found := slices.ContainsFunc(component, func(id grammar.ID) bool {
			n := &core.Nodes[id]
			return n.Kind == grammar.Quotient || n.Kind == grammar.Unpoint ||
				slices.ContainsFunc(n.Parts(), func(kid grammar.ID) bool { return merges[kid] })
		})
		for _, id := range component {
			merges[id] = found
			if n := &core.Nodes[id]; found && n.Kind.IsDistinct() {
				return n.Pos.Errorf("PSet is not supported over a Polygon or an Unrooted; use MSet, which allows repeats")
			}
		}
	}
	return nil
}

// whyNoOracle returns the reason for [grammar.Origin.NoOracle], or nil.
func whyNoOracle(core *grammar.Grammar, e *expansion) error {
	const lacks = "has no oracle, so there is no x, mean size or radius, and no frequency can be tuned; " +
		"sample it with --size (in Go, Options.Size)"
	if e.horizon < grammar.Huge {
		return e.deepest.Errorf("a spec with a recursion through Subst %s", lacks)
	}
	for _, component := range core.Strata() {
		for _, id := range component {
			switch n := &core.Nodes[id]; {
			case n.Kind == grammar.Box:
				return n.Pos.Errorf("a spec with a Box %s", lacks)
			case n.Kind == grammar.Unpoint && core.Recursive(component):
				return n.Pos.Errorf("a spec with a recursion through Unrooted %s", lacks)
			}
		}
	}
	return nil
}
