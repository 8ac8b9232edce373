// Package balance chooses weights under which every alternative turns up.
//
// Let c be the expected uses of each alternative in a sample. The possible c form a
// polytope: each choice is entered as often as its alternatives are used, and the mean
// size is fixed (flow.go). Its analytic centre maximises the sum of log c (centre.go).
// With m alternatives, each is there used at least 1/m as often as anywhere else in the
// polytope. Taking alternatives in proportion to c is a weighted Boltzmann law
// (weights.go).
//
// All this is a guess in portable floating point. The weights come out as short
// decimals, and sampling is exact for those.
package balance

import (
	"context"

	"example.com/bgen/internal/grammar"
)

const (
	// maxExcess is the most that the mean is put above the least size: float64 does
	// not resolve the centre beyond it.
	maxExcess = 1e6
	// margin is the least that the mean keeps from the least and the greatest size.
	margin = 0.5
)

// Weigh returns g with weights that balance it for sizes from lo to hi. The weights and
// frequencies that g has are kept. Written nodes keep their numbers and objects their
// codes; what has no name gets its weight from a new Alt node.
func Weigh(ctx context.Context, g *grammar.Grammar, lo, hi float64) (*grammar.Grammar, error) {
	if g.Origin != nil {
		return weighDerived(ctx, g.Written(), lo, hi)
	}
	f := newFlow(g)
	facts := g.Facts[g.Start]
	least, finite := float64(facts.MinSize), facts.MaxSize != grammar.Unbounded
	greatest := least + maxExcess
	if finite {
		greatest = min(greatest, float64(facts.MaxSize))
		// A finite class has a centre with no mean given, which may suit the sizes already.
		uses, err := f.centre(ctx)
		if err != nil {
			return nil, err
		}
		if mean := f.meanSize(uses); least == greatest || lo <= mean && mean <= hi {
			return f.weighted(uses, mean)
		}
	}
	mean := (max(lo, least) + min(hi, greatest)) / 2
	mean = min(max(mean, least+margin), greatest-margin)
	f.fixMean(mean)
	uses, err := f.centre(ctx)
	if err != nil {
		return nil, err
	}
	return f.weighted(uses, mean)
}
