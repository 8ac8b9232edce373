package boltzmann

import (
	"context"
	"math/big"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/sample/balanced"
	"example.com/bgen/internal/sample/engine"
	"example.com/bgen/internal/sample/uses"
)

// A drawer is the sampler of the engine, or of a package that wraps it.
type drawer interface {
	Sample(ctx context.Context, b *entropy.Bits, dst *code.Flat) error
	X() *big.Rat
	Method() string
	Stats() engine.Stats
}

func newDrawer(ctx context.Context, g *grammar.Grammar, o Options) (drawer, error) {
	switch {
	case o.Uses != nil && len(*o.Uses) > 0:
		return newUsesDrawer(ctx, g, o)
	case g.Defaults.Balance:
		return balanced.New(ctx, g, o.engine())
	}
	return engine.New(ctx, g, o.engine())
}

func newUsesDrawer(ctx context.Context, g *grammar.Grammar, o Options) (drawer, error) {
	wanted, err := g.Uses(*o.Uses)
	weighted := g
	if err == nil && g.Defaults.Balance {
		weighted, err = balanced.Weigh(ctx, g, o.engine())
	}
	if err != nil {
		return nil, err
	}
	return uses.New(ctx, weighted, g.Shown(), o.engine(), wanted)
}
