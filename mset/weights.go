package mset

import (
	"context"

	"example.com/bgen/internal/base/contexts"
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
	h := make([]interval.Interval, len(powers)+1)
	h[0] = interval.FromInt(1)
	for n := 1; n < len(h); n++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		sum := powers[n-1]
		for i := 1; i < n; i++ {
			sum = sum.Add(powers[i-1].Mul(h[n-i], prec), prec)
		}
		h[n] = sum.Quo(interval.FromInt(int64(n)), prec)
	}
	return h, nil
}
