// Package ising samples the ferromagnetic Ising model on a grid exactly. Its
// probabilities are irrational, and are compared with random bits through enclosures
// that are refined for as long as it takes.
//
// The chain is the heat bath: an event picks a site and a uniform U, and sets the spin
// there to +1 if U is below its chance of being +1 given its neighbours. Beyond the
// critical point (beta 0.44) and with no field, its coupling time grows exponentially
// with the side of the grid. A narrow grid is then solved, by its transfer matrix.
package ising

import (
	"cmp"
	"context"
	"fmt"
	"math/big"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
	"example.com/bgen/perfect"
)

// Limits on a grid.
const (
	MaxSites    = 1 << 24
	MaxStrength = 1000 // of Beta, and of Field either way
)

// Grid is a rectangle of spins s_i = ±1 with an open border. A state lists them row by
// row, and has probability in proportion to
//
//	exp(Beta·(Σ s_i·s_j over neighbours + Field·Σ s_i)).
type Grid struct {
	Rows, Columns int
	Beta          *big.Rat // not negative
	Field         *big.Rat // nil means 0
}

// Sampler returns a sampler by one of the methods Monotone, States and Solve. Auto takes
// Monotone, or Solve for a narrow grid that is slow to couple.
func (g Grid) Sampler(ctx context.Context, method perfect.Method, opts perfect.Options) (*perfect.Sampler[[]int], error) {
	if err := g.check(); err != nil {
		return nil, err
	}
	loop, err := g.loop(contexts.OrBackground(ctx), cmp.Or(method, perfect.Auto), opts)
	return (*perfect.Sampler[[]int])(loop), err
}

func (g Grid) loop(ctx context.Context, method perfect.Method, opts perfect.Options) (*cftp.Loop[[]int], error) {
	const workPerNode = 128 // of solving
	switch method {
	case perfect.Solve:
		return g.transfer(ctx)
	case perfect.Monotone, perfect.States:
		return g.coupled(ctx, method, opts)
	case perfect.Auto:
		loop, err := g.coupled(ctx, perfect.Monotone, opts)
		nodes, tooLarge := g.transferNodes()
		if err != nil || tooLarge != nil || cftp.Fastest(ctx, loop) != nil || loop.Couples(ctx, workPerNode*nodes) {
			return loop, err
		}
		return g.transfer(ctx)
	}
	return nil, cftp.Invalid(string(method), "an Ising grid", "monotone, solve or states")
}

func (g Grid) coupled(ctx context.Context, method perfect.Method, opts perfect.Options) (*cftp.Loop[[]int], error) {
	draw, err := g.events(ctx, 0)
	if err != nil {
		return nil, err
	}
	cures := []string{"lower beta", "add a field"}
	if _, err := g.transferNodes(); err == nil {
		cures = []string{"use the method solve"}
	}
	plan := cftp.Plan[[]int, int32]{Draw: draw, About: cftp.About{
		Method:   string(method),
		MaxSteps: opts.MaxSteps,
		Patience: cftp.Waits * int64(g.Rows*g.Columns),
		Advise:   func(context.Context) []string { return cures },
	}}
	plan.NewBound = func() cftp.Bound[[]int, int32] { return newPair(g.Rows, g.Columns) }
	if method == perfect.States {
		plan.NewBound, err = states(ctx, g.Rows, g.Columns)
		if err != nil {
			return nil, fmt.Errorf("%w; use the method monotone", err)
		}
	}
	return cftp.New(plan)
}

func (g Grid) check() error {
	most := big.NewRat(MaxStrength, 1)
	switch {
	case g.Rows < 1 || g.Columns < 1 || g.Rows > MaxSites/g.Columns:
		return cftp.At("grid").Errorf("the grid is %d by %d: it needs from 1 to %d sites", g.Rows, g.Columns, MaxSites)
	case g.Beta == nil || g.Beta.Sign() < 0 || g.Beta.Cmp(most) > 0:
		return cftp.At("beta").Errorf("beta must be from 0 to %d: the model is ferromagnetic", MaxStrength)
	case g.Field != nil && new(big.Rat).Abs(g.Field).Cmp(most) > 0:
		return cftp.At("field").Errorf("the field must be from -%d to %[1]d", MaxStrength)
	}
	return nil
}

// A site whose neighbours sum to n, from -4 to 4, becomes +1 when U is below
//
//	p(n) = 1 / (1 + exp(-2·beta·(n + field))).
//
// These nine thresholds rise with n, and U matters only through its level: how many of
// them it has reached. So an event is a site and a level, and the spin becomes +1 when
// level ≤ n + 4. The level is settled in full when the event is drawn. It therefore
// takes the same bits at every replay, whichever states then meet it.
const levels = 10

// events returns the function that draws events, as site·levels + level. The first
// enclosures have the given precision, or the default if that is 0.
func (g Grid) events(ctx context.Context, first uint) (func(*buffon.Bits, []int32) error, error) {
	var exponents [levels - 1]big.Rat
	for i := range exponents {
		x := exponents[i].SetInt64(int64(i - 4))
		if g.Field != nil {
			x.Add(x, g.Field)
		}
		x.Mul(x, g.Beta).Mul(x, big.NewRat(-2, 1))
	}
	level, err := law.Choice(ctx, law.Config{Name: "heat bath", First: first}, levels,
		func(_ context.Context, prec uint) ([]interval.Interval, error) {
			prec += 32 // for exponents of up to 2^21
			one, notNegative := interval.FromInt(1), interval.New(new(big.Float), nil)
			weights := make([]interval.Interval, levels)
			var below interval.Interval
			for i := range weights {
				p := one
				if i < len(exponents) {
					p = one.Quo(one.Add(interval.FromRat(&exponents[i], prec).Exp(prec), prec), prec)
				}
				weights[i], _ = p.Sub(below, prec).Intersect(notNegative)
				below = p
			}
			return weights, nil
		})
	if err != nil {
		return nil, err
	}
	sites := g.Rows * g.Columns
	return func(bits *buffon.Bits, dst []int32) error {
		b := (*entropy.Bits)(bits)
		for i := range dst {
			site := b.IntN(sites)
			k, ok := level.Quick(b)
			if !ok {
				k = level.Draw(b)
			}
			dst[i] = int32(site*levels + k)
		}
		return b.Err()
	}, nil
}
