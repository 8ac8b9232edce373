package mset

import (
	"context"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/base/polya"
	"example.com/bgen/oracle/interval"
)

// Weights encloses h_0 to h_m, the generating functions of the multisets of 0
// to m components, given enclosures powers[i-1] of B(x^i) for i from 1 to m. It
// takes O(m²) operations at prec bits, and builds no diagram.
//
// Marking one of n components, and the cycle that holds it, gives Newton's
// identity n·h_n = Σ B(x^i)·h_(n-i).
func Weights(ctx context.Context, powers []interval.Interval, prec uint) ([]interval.Interval, error) {
	ctx = contexts.OrBackground(ctx)
	h := []interval.Interval{interval.FromInt(1)}
	multisets := polya.NewSets(h[0], false, func(i int) interval.Interval { return powers[i-1] }, polya.Enclosures(prec))
	for range powers {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		h = append(h, multisets.Next())
	}
	return h, nil
}
