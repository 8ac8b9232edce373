// Package balance encloses the stationary law of an irreducible Markov chain, to any
// precision. The traffic equations of a network and the mean of a hitting time are such
// laws too.
//
// Its bounds rest on the Markov chain tree theorem: π(x) is in proportion to the sum,
// over the spanning trees directed towards x, of the product of their rates. A tree takes
// at most one rate from each state. So if the rates out of each state y are multiplied by
// factors from 1 to f(y), no ratio π(x)/π(x') changes by a factor of more than ∏ f(y).
package balance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/numeric/sparse"
	"example.com/bgen/oracle/interval"
)

// The updates that an elimination may take: before iteration is tried, and after it fails.
const (
	cheapWork, cheapWorkPerArc = 1 << 18, 16
	maxWork                    = 1 << 26
)

// ErrTooHard reports a chain that is beyond both methods.
var ErrTooHard = errors.New("the balance equations are too hard")

var (
	errWork  = fmt.Errorf("%w: elimination would take over %d steps, and iteration does not converge", ErrTooHard, maxWork)
	errRange = fmt.Errorf("%w: the probabilities are too far apart", ErrTooHard)
)

// Arc is a transition. Its rate is given by a number, since rates recur.
type Arc struct{ From, To, Rate int32 }

// Chain is an irreducible chain on the states 0 to n-1. It is safe for concurrent use.
type Chain struct {
	n       int
	arcs    []Arc          // by source and then target, without loops
	entries []sparse.Entry // their distinct ends, in that order
	rates   []interval.Real

	reductions memo.Table[int64, *reduction] // by the work allowed; nil if that is too little
	laws       memo.Table[uint, []interval.Interval]
}

// New returns a chain, and takes over arcs. The rates must be positive, and those of
// parallel arcs add up.
func New(n int, arcs []Arc, rates []interval.Real) *Chain {
	c := &Chain{n: n, rates: rates, arcs: slices.DeleteFunc(arcs, func(a Arc) bool { return a.From == a.To })}
	slices.SortFunc(c.arcs, func(a, b Arc) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.Rate, b.Rate))
	})
	for _, a := range c.arcs {
		c.entries = append(c.entries, sparse.Entry{Row: int(a.From), Col: int(a.To)})
	}
	c.entries = slices.Clone(slices.Compact(c.entries))
	return c
}

// Law encloses the stationary probability of each state. The errors are about 2^-prec or
// less, if the rates can be refined that far. The result depends on prec alone, and must
// only be read.
func (c *Chain) Law(ctx context.Context, prec uint) ([]interval.Interval, error) {
	prec = (prec + 31) &^ 31 // so that near requests share a solution
	return c.laws.Get(ctx, prec, func() ([]interval.Interval, error) {
		working := prec + guardBits
		rates, spread, err := c.lowRates(ctx, working)
		if err != nil {
			return nil, err
		}
		weights, err := c.solve(ctx, rates, working)
		if err != nil {
			return nil, err
		}
		total := sum(weights, working)
		doubt := spread.Hull(one.Quo(spread, working)).Quo(total, working)
		for x, w := range weights {
			weights[x] = w.Mul(doubt, working)
		}
		return weights, nil
	})
}

// guardBits is the precision that a solution may lose.
const guardBits = 64

var one = interval.FromInt(1)

func sum(terms []interval.Interval, prec uint) (total interval.Interval) {
	for _, t := range terms {
		total = total.Add(t, prec)
	}
	return total
}

// lowRates returns a point just below the rate of each entry, and ∏ f(y) for that change.
func (c *Chain) lowRates(ctx context.Context, prec uint) (rates []interval.Interval, spread interval.Interval, err error) {
	given := make([]interval.Interval, len(c.rates))
	for i, r := range c.rates {
		given[i], err = r.Enclose(ctx, prec)
		if err != nil {
			return nil, spread, err
		}
	}
	rates, factors := make([]interval.Interval, len(c.entries)), slices.Repeat([]interval.Interval{one}, c.n)
	arcs := c.arcs
	for i, e := range c.entries {
		var rate interval.Interval
		for ; len(arcs) > 0 && int(arcs[0].From) == e.Row && int(arcs[0].To) == e.Col; arcs = arcs[1:] {
			rate = rate.Add(given[arcs[0].Rate], prec)
		}
		if rate.Sign() <= 0 {
			return nil, spread, errRange
		}
		rates[i] = rate.Lower()
		factors[e.Row] = factors[e.Row].Hull(rate.Quo(rates[i], prec))
	}
	spread = one
	for _, f := range factors {
		spread = spread.Mul(f, prec)
	}
	return rates, spread.Upper(), nil
}

// solve encloses the law, times some constant, for rates that are points.
func (c *Chain) solve(ctx context.Context, rates []interval.Interval, prec uint) ([]interval.Interval, error) {
	r, err := c.reduction(ctx, cheapWork+cheapWorkPerArc*int64(len(c.entries)))
	if r == nil && err == nil {
		if weights := c.iterate(ctx, rates, prec); weights != nil {
			return weights, nil
		}
		r, err = c.reduction(ctx, maxWork)
	}
	if r == nil {
		return nil, cmp.Or(err, errWork)
	}
	return r.solve(ctx, c.entries, rates, prec)
}
