package series

import (
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
)

// A ring is the kind of number that a circuit computes in.
type ring[T any] struct {
	fromInt func(*big.Int) *T
	bits    func(*T) int
	// weight returns the weight of a node, or nil for 1. It is nil where weights play
	// no part.
	weight func(grammar.ID) *T
	// growth is the greatest e for which the coefficients up to size n take about n^e
	// bits, and effort the cost of a product beside that of integers as long.
	growth, effort int
}

func (r *ring[T]) weightOf(node grammar.ID) *T {
	if r.weight == nil {
		return nil
	}
	return r.weight(node)
}

// integers counts objects, whatever their weights.
func integers() ring[big.Int] {
	return ring[big.Int]{fromInt: func(z *big.Int) *big.Int { return z }, bits: (*big.Int).BitLen, growth: 2, effort: 1}
}

// rationals adds up the weights of the objects of g.
func rationals(g *grammar.Grammar) ring[big.Rat] {
	r := ring[big.Rat]{
		fromInt: func(z *big.Int) *big.Rat { return new(big.Rat).SetInt(z) },
		bits:    func(r *big.Rat) int { return r.Num().BitLen() + r.Denom().BitLen() },
		growth:  2, effort: 16,
	}
	if slices.ContainsFunc(g.Nodes, func(n grammar.Node) bool { return n.Weight != nil }) {
		r.weight = func(node grammar.ID) *big.Rat { return g.Nodes[node].Weight }
	}
	return r
}
