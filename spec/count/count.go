// Package count gives the exact number of objects of each size in a class, for
// every construction and any bounds; also by the uses of a class or an alternative,
// and with weights.
//
// All its functions go through the sizes from 0 to n, for the start class. In a
// labelled spec, objects that differ only in their labels count separately. The
// iterators yield the term of each size as soon as it is known, or an error and then
// no more.
//
// Counting takes about n² multiplications for each construction. A bound k on the
// number of components multiplies that by log k, or for an MSet or a PSet by
// at worst k log k, and counting by uses by n² again. It is an error if the numbers to
// hold would pass 1 GiB. Where that can be foreseen the error comes at once, and names
// a size that would work.
package count

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/big"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series"
	"example.com/bgen/spec"
)

// MaxSize is the greatest size that can be counted. A later release may raise
// it.
const MaxSize = 1_000_000

// UpTo returns the number of objects of each size. Weights and frequencies play no part.
func UpTo(ctx context.Context, s *spec.Spec, n int) ([]*big.Int, error) {
	var counts []*big.Int
	for count, err := range Each(ctx, s, n) {
		if err != nil {
			return nil, err
		}
		counts = append(counts, count)
	}
	return counts, nil
}

// Each yields the numbers that [UpTo] returns.
func Each(ctx context.Context, s *spec.Spec, n int) iter.Seq2[*big.Int, error] {
	if err := check(s, n); err != nil {
		return failure[*big.Int](err)
	}
	return series.Each(contexts.OrBackground(ctx), grammar.Of(s), n)
}

// Weighted yields the total weight of the objects of each size. Frequencies play no part.
func Weighted(ctx context.Context, s *spec.Spec, n int) iter.Seq2[*big.Rat, error] {
	if err := check(s, n); err != nil {
		return failure[*big.Rat](err)
	}
	return series.EachWeighted(contexts.OrBackground(ctx), grammar.Of(s), n)
}

// By yields a row for each size: at index k, the number of objects that use the named
// class or alternative exactly k times. A row ends with its last number that is not
// zero. Weights and frequencies play no part.
func By(ctx context.Context, s *spec.Spec, name string, n int) iter.Seq2[[]*big.Int, error] {
	node, err := lookup(s, name, n)
	if err != nil {
		return failure[[]*big.Int](err)
	}
	return series.EachBy(contexts.OrBackground(ctx), grammar.Of(s), node, n)
}

// WeightedBy is [By] with total weights in place of numbers of objects.
func WeightedBy(ctx context.Context, s *spec.Spec, name string, n int) iter.Seq2[[]*big.Rat, error] {
	node, err := lookup(s, name, n)
	if err != nil {
		return failure[[]*big.Rat](err)
	}
	return series.EachWeightedBy(contexts.OrBackground(ctx), grammar.Of(s), node, n)
}

func check(s *spec.Spec, n int) error {
	switch {
	case s == nil || grammar.Of(s) == nil:
		return errors.New("there is no spec to count; make one with spec.Parse or a spec.Builder")
	case n < 0 || n > MaxSize:
		return fmt.Errorf("cannot count up to size %d; choose a size from 0 to %d", n, MaxSize)
	}
	return nil
}

func lookup(s *spec.Spec, name string, n int) (grammar.ID, error) {
	if err := check(s, n); err != nil {
		return 0, err
	}
	return grammar.Of(s).Names().Lookup(name)
}

func failure[T any](err error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		yield(none, err)
	}
}
