package balance

import (
	"fmt"
	"slices"

	"example.com/bgen/internal/grammar"
)

// plainLikeness returns g as written, with a plain construction standing in for each
// derived one. Weights in the core would mean nothing for the objects that users see.
func plainLikeness(g *grammar.Grammar) (*grammar.Grammar, error) {
	if g.Origin == nil {
		return g, nil
	}
	plain := *g.Written()
	plain.Nodes = slices.Clone(plain.Nodes)
	for id := range plain.Nodes {
		standIn(&plain.Nodes[id])
	}
	if _, err := plain.Check(); err != nil {
		return nil, fmt.Errorf("this spec cannot be balanced, as its derived constructions have no plain likeness; give its weights by hand (%w)", err)
	}
	return &plain, nil
}

// standIn makes a node a plain construction of the same kids.
func standIn(n *grammar.Node) {
	switch {
	case !n.Kind.IsDerived():
	case n.Kind == grammar.Unrooted:
		n.Kind, n.Min, n.Max = grammar.Seq, 1, grammar.Unbounded
	case n.Kind.IsCollection():
		n.Kind = grammar.Seq
	default:
		n.Kind = grammar.Product
	}
}

// restore undoes standIn.
func (d *draft) restore(written *grammar.Grammar) {
	for id, n := range written.Nodes {
		d.Nodes[id].Kind, d.Nodes[id].Min, d.Nodes[id].Max = n.Kind, n.Min, n.Max
	}
}
