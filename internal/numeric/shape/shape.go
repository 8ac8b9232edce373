// Package shape analyses a grammar as a system of equations: which classes are
// solved together, which need higher levels, where convergence can fail, and
// which sizes occur. None of that depends on x or on the weights, so one analysis
// serves every evaluation, certified or guessed.
//
// The value of a node at level k is its generating function at x^k, with every
// weight raised to the power k.
package shape

import (
	"context"
	"sync/atomic"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series/sizes"
)

// Shape is a grammar with its analysis. It is safe for concurrent use.
type Shape struct {
	*grammar.Grammar
	// Owner gives the component of each node, or nil if it lies on no cycle.
	Owner []*Component
	// Critical lists the live places where convergence can fail, callees first:
	// the first unknown of each component, the poles and the unbounded MSets.
	Critical []grammar.ID
	// Subtracts says that a PSet is live, so that terms may cancel.
	Subtracts bool

	sizes *atomic.Pointer[sizes.Set] // of the start class, once asked for
}

// Of analyses g.
func Of(g *grammar.Grammar) *Shape {
	s := &Shape{Grammar: g, Owner: make([]*Component, len(g.Nodes)), sizes: new(atomic.Pointer[sizes.Set])}
	for _, members := range g.Components(g.Classes...) {
		id := members[0]
		recursive := g.Recursive(members)
		if recursive {
			id = s.newComponent(members).Unknowns[0]
		}
		if g.Facts[id].Live && (recursive || s.HasPole(id) || s.IsUnboundedMSet(id)) {
			s.Critical = append(s.Critical, id)
		}
	}
	for id := range g.Nodes {
		s.Subtracts = s.Subtracts || g.Facts[id].Live && g.Nodes[id].Kind.IsDistinct()
	}
	return s
}

// Reweighted returns the shape of g, which must differ from the grammar of s only
// in its weights and frequencies.
func (s *Shape) Reweighted(g *grammar.Grammar) *Shape {
	other := *s
	other.Grammar = g
	return &other
}

func (s *Shape) isUnbounded(id grammar.ID) bool {
	n := &s.Nodes[id]
	return n.Kind.IsCollection() && n.Max == grammar.Unbounded && !s.Facts[n.Kids[0]].Empty
}

// HasPole reports whether a node diverges once its kid's value reaches 1.
func (s *Shape) HasPole(id grammar.ID) bool {
	kind := s.Nodes[id].Kind
	return (kind.IsOrdered() || kind.IsCyclic()) && s.isUnbounded(id)
}

// IsUnboundedMSet reports whether a node diverges once a component weighs 1.
func (s *Shape) IsUnboundedMSet(id grammar.ID) bool {
	return s.Nodes[id].Kind == grammar.MSet && s.isUnbounded(id)
}

// IsSymmetric reports whether a node needs its kid at higher levels.
func (s *Shape) IsSymmetric(id grammar.ID) bool {
	n := &s.Nodes[id]
	return n.Kind.IsPolya() && n.Max != 1
}

// Sizes returns the possible sizes of the start class. Its only error is that of
// the context.
func (s *Shape) Sizes(ctx context.Context) (*sizes.Set, error) {
	if known := s.sizes.Load(); known != nil {
		return known, nil
	}
	possible, err := sizes.Of(ctx, s.Grammar)
	if err == nil {
		s.sizes.Store(possible)
	}
	return possible, err
}

// Extent returns the least and greatest sizes of the start class. The least may
// be [grammar.Huge], and the greatest [grammar.Unbounded].
func (s *Shape) Extent(ctx context.Context) (least, greatest int64, err error) {
	facts := s.Facts[s.Start]
	if !s.Subtracts || facts.MinSize >= grammar.Huge {
		return facts.MinSize, facts.MaxSize, nil
	}
	possible, err := s.Sizes(ctx) // the facts are only bounds
	if err != nil {
		return 0, 0, err
	}
	least, found := possible.Next(0)
	switch {
	case !found:
		return grammar.Huge, facts.MaxSize, nil
	case facts.MaxSize == grammar.Unbounded:
		return least, grammar.Unbounded, nil
	}
	greatest, _ = possible.Prev(facts.MaxSize)
	return least, greatest, nil
}
