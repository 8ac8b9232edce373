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
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/reduce"
	"example.com/bgen/internal/numeric/tune"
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
	plain, err := plainLikeness(g)
	if err != nil {
		return nil, err
	}
	d, err := choose(ctx, plain, lo, hi)
	if err != nil {
		return nil, err
	}
	d.restore(g.Written())
	if g.Origin != nil || slices.ContainsFunc(g.Nodes, func(n grammar.Node) bool { return n.Kind.IsPolya() }) {
		// The draft knows the values of these only roughly. The tuner knows them all, but
		// not every mean number of components can be had; the draft then has to do.
		if tuned, err := d.tuned(ctx); err == nil || ctx.Err() != nil {
			return tuned, err
		}
	}
	return checked(d.Grammar)
}

// choose finds the centre of a grammar without derived constructions.
func choose(ctx context.Context, g *grammar.Grammar, lo, hi float64) (*draft, error) {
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
			return f.weighted(uses, mean), nil
		}
	}
	mean := (max(lo, least) + min(hi, greatest)) / 2
	mean = min(max(mean, least+margin), greatest-margin)
	f.fixMean(mean)
	uses, err := f.centre(ctx)
	if err != nil {
		return nil, err
	}
	return f.weighted(uses, mean), nil
}

// tuned returns the draft with its weights tuned to its aims.
func (d *draft) tuned(ctx context.Context) (*grammar.Grammar, error) {
	aimed := d.Grammar
	aimed.Nodes = slices.Clone(d.Nodes)
	for id, uses := range d.aims {
		aimed.Nodes[id].Weight, aimed.Nodes[id].Frequency = nil, new(big.Rat).SetFloat64(uses/max(d.mean, margin))
	}
	g, err := checked(aimed)
	if err != nil {
		return nil, err
	}
	result, err := tune.ForMean(ctx, g, new(big.Rat).SetFloat64(d.mean), nil)
	return result.Grammar, err
}

// checked returns a written grammar with its facts, or its core.
func checked(written grammar.Grammar) (*grammar.Grammar, error) {
	written.Facts, written.Warnings = nil, nil
	if reduce.Applies(&written) {
		return reduce.Reduce(&written)
	}
	_, err := written.Check()
	return &written, err
}
