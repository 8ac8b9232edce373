package balance

import (
	"context"
	"fmt"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/reduce"
)

// weighDerived weighs a spec that has derived constructions. Weights in its core would
// mean nothing for the objects that users see. So they are chosen for the written
// grammar, with a plain construction standing in for each derived one, and that is
// reduced again.
func weighDerived(ctx context.Context, written *grammar.Grammar, lo, hi float64) (*grammar.Grammar, error) {
	plain := *written
	plain.Nodes = slices.Clone(written.Nodes)
	for id := range plain.Nodes {
		standIn(&plain.Nodes[id])
	}
	if _, err := plain.Check(); err != nil {
		return nil, fmt.Errorf("this spec cannot be balanced, as its derived constructions have no plain likeness; give its weights by hand (%w)", err)
	}
	weighted, err := Weigh(ctx, &plain, lo, hi)
	if err != nil {
		return nil, err
	}
	for id, n := range written.Nodes {
		w := &weighted.Nodes[id]
		w.Kind, w.Min, w.Max = n.Kind, n.Min, n.Max
	}
	weighted.Facts, weighted.Warnings = nil, nil
	return reduce.Reduce(weighted)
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
