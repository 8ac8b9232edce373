package spec

import (
	"context"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series/sizes"
)

// Sizes is the set of sizes that the objects of a class have, below 2^62. It
// never changes. The zero Sizes is empty.
//
// No possible size is ever left out. But the question contains subset sum, so
// for a few specs the set may also hold impossible ones: see [Sizes.Exact].
type Sizes struct{ set sizes.Set }

// Sizes works out the possible sizes of the start class. It fails only if the
// context ends first.
func (s *Spec) Sizes(ctx context.Context) (Sizes, error) {
	if len(s.grammar().Classes) == 0 {
		return Sizes{}, nil
	}
	set, err := sizes.Of(contexts.OrBackground(ctx), grammar.Of(s))
	if err != nil {
		return Sizes{}, err
	}
	return Sizes{*set}, nil
}

// Contains reports whether n is in the set.
func (z Sizes) Contains(n int64) bool { return z.set.Contains(n) }

// Next returns the least size that is at least n, if there is one.
func (z Sizes) Next(n int64) (size int64, ok bool) { return z.set.Next(n) }

// Prev returns the greatest size that is at most n, if there is one.
func (z Sizes) Prev(n int64) (size int64, ok bool) { return z.set.Prev(n) }

// Exact reports whether every size in the set is proved to have an object.
func (z Sizes) Exact() bool { return z.set.Exact() }
