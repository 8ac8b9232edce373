package buffon

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

var errNoWeights = errors.New("buffon: the table has no weights: make it with NewChoice or NewAlias")

// A Choice picks an index in proportion to refinable weights. It inverts one
// uniform, whose digits are the bits read: the indices share [0, 1) in order.
// It is safe for concurrent use, and the bits that a draw reads do not depend on
// other draws.
type Choice struct{ law *law.Law }

// NewChoice returns the choice among the weights. None may be negative, and one
// must be positive.
func NewChoice(ctx context.Context, weights []interval.Real) (*Choice, error) {
	if i := slices.Index(weights, nil); i >= 0 {
		return nil, fmt.Errorf("buffon: weight %d is nil", i)
	}
	ctx = contexts.OrBackground(ctx)
	weights = slices.Clone(weights)
	l, err := law.Choice(ctx, law.Config{Name: "choice"}, len(weights), func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		enclosures := make([]interval.Interval, len(weights))
		for i, w := range weights {
			var err error
			if enclosures[i], err = w.Enclose(ctx, prec); err != nil {
				return nil, fmt.Errorf("weight %d: %w", i, err)
			}
		}
		return enclosures, nil
	})
	if err != nil {
		return nil, wrap(err)
	}
	return &Choice{l}, nil
}

// Draw returns an index.
func (c *Choice) Draw(ctx context.Context, b *Bits) (k int, err error) {
	if c == nil || c.law == nil {
		return 0, errNoWeights
	}
	err = b.run(ctx, func(b *entropy.Bits) { k = c.law.Draw(b) })
	return k, err
}

// An Alias picks an index in proportion to rational weights, by Walker's alias
// method in integers. A draw takes constant time, and reads the bits of an index
// and two more on average. It is safe for concurrent use.
type Alias struct{ table *law.Alias }

// NewAlias returns the table of the weights. None may be negative, and one must
// be positive. Their number times the length of their common denominator is
// limited to 2^30 bits; a [Choice] has no such limit.
func NewAlias(weights []*big.Rat) (*Alias, error) {
	table, err := law.NewAlias(weights)
	if err != nil {
		return nil, wrap(err)
	}
	return &Alias{table}, nil
}

// Draw returns an index.
func (a *Alias) Draw(b *Bits) (k int, err error) {
	if a == nil || a.table == nil {
		return 0, errNoWeights
	}
	err = b.run(context.Background(), func(b *entropy.Bits) { k = a.table.Draw(b) })
	return k, err
}
