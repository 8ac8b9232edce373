// Package count gives the exact number of objects of each size in a class, for
// every construction and any bounds.
package count

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series"
	"example.com/bgen/spec"
)

// MaxSize is the greatest size that can be counted. A later release may raise
// it.
const MaxSize = 1_000_000

// UpTo returns the number of objects of the start class for each size from 0 to
// n. Weights and frequencies play no part. In a labelled spec, objects that
// differ only in their labels count separately.
//
// It takes about n² multiplications for each construction. A bound k on the
// number of components multiplies that by log k, or for an MSet or a PSet by
// at worst k log k. It returns an error if the numbers it has to hold would pass
// 1 GiB, and the context's error if that ends first.
func UpTo(ctx context.Context, s *spec.Spec, n int) ([]*big.Int, error) {
	switch {
	case s == nil || grammar.Of(s) == nil:
		return nil, errors.New("there is no spec to count; make one with spec.Parse or a spec.Builder")
	case n < 0 || n > MaxSize:
		return nil, fmt.Errorf("cannot count up to size %d; choose a size from 0 to %d", n, MaxSize)
	}
	g := grammar.Of(s)
	return series.Counts(contexts.OrBackground(ctx), g, g.Start, n)
}
