package engine

import (
	"context"
	"math/big"
	"math/bits"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// sparse completes the trials of trees when a node may be of any size. Trials
// then give only the objects of at least L nodes. The others are exponentially
// rare, and come from attempts of a second kind: Boltzmann draws in which each
// node weighs a half, which lets x rise to θx.
//
// With C and C' for the two generating functions, an object of size n, weight w
// and N < L nodes is drawn with probability w·(θx)^n/(2^N·C'), and kept with
// probability 2^(N-L)·θ^(m-n), where m is the least size in the window. A trial
// gives its objects with probability w·x^n·L/(C·R), where R bounds the roots. So
// the law is right when the attempts stand to the trials as
//
//	2^L·θ^-m · L·C'/(C·R) to 1.
//
// L is chosen to make that small.
type sparse struct {
	machine *machine
	nodes   int64    // L
	turn    *law.Law // outcome 0 calls for an attempt, and 1 for a trial
	tilt    *tilt
}

// fewestWorthwhile is the least L with which trials beat a search.
const fewestWorthwhile = 16

// newSparse returns the second kind of attempt for t on m, or nil if objects
// have too few nodes for trials to pay.
func (p *planner) newSparse(ctx context.Context, m *machine, t *trees) (*sparse, error) {
	g := *m.g
	g.Nodes = slices.Clone(g.Nodes)
	class, weight := &g.Nodes[t.sites[t.hole].node], big.NewRat(1, 2)
	if class.Weight != nil {
		weight.Mul(weight, class.Weight)
	}
	class.Weight = weight

	least := p.window.Min
	theta, err := headroom(ctx, &g, m.x, max(least/fewestWorthwhile, 64))
	if theta == nil {
		return nil, err
	}
	frac, exp := log2Odds(theta, least, 0, 64).Neg().Frexp()
	s := &sparse{nodes: int64(frac*(1<<53))>>(53-exp) - int64(bits.Len64(uint64(least))) - 4}
	if s.nodes < fewestWorthwhile {
		if !p.named {
			return nil, nil
		}
		s.nodes = least / 2
	}
	s.nodes = max(1, min(s.nodes, MaxSize))

	x := new(big.Rat).Mul(m.x, theta)
	system, err := solve.New(ctx, &g, x, p.Log)
	if err != nil {
		return nil, err
	}
	s.machine = p.machine(m.program, x, system)
	s.tilt = newTilt(s.machine, m.x, p.window)
	s.turn, err = law.Choice(ctx, m.config("kind of attempt"), 2, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		attempts, err := system.Value(ctx, g.Start, 1, prec)
		if err != nil {
			return nil, err
		}
		trials, err := m.system.Value(ctx, g.Start, 1, prec)
		prec += 64
		odds := log2Odds(theta, least, s.nodes, prec).Mul(interval.FromInt(2).Log(prec), prec).Exp(prec)
		return []interval.Interval{
			attempts.Mul(odds, prec).Mul(interval.FromInt(s.nodes), prec),
			trials.Mul(interval.FromInt(t.context.holes), prec),
		}, err
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// log2Odds encloses the logarithm to base 2 of 2^nodes / θ^size.
func log2Odds(theta *big.Rat, size, nodes int64, prec uint) interval.Interval {
	perAtom := interval.FromRat(theta, prec).Log(prec).Quo(interval.FromInt(2).Log(prec), prec)
	return interval.FromInt(nodes).Sub(perAtom.Mul(interval.FromInt(size), prec), prec)
}

// headroom returns a θ > 1 such that g converges at θx, with θ - 1 not far from
// the greatest such up to 1, or nil if that is below 1/finest.
func headroom(ctx context.Context, g *grammar.Grammar, x *big.Rat, finest int64) (*big.Rat, error) {
	for denominator := int64(8); denominator/8 <= finest; denominator *= 2 {
		for _, numerator := range []int64{7, 5} {
			theta := big.NewRat(denominator+numerator, denominator)
			if ok, err := solve.Converges(ctx, g, new(big.Rat).Mul(x, theta)); ok {
				return theta, nil
			} else if err != nil {
				return nil, ctx.Err() // a limit of the oracle leaves the plain search
			}
		}
	}
	return nil, nil
}

// attempt builds an object of size n with fewer than L nodes, or reports false.
func (s *sparse) attempt(w *worker, n int64, dst *code.Flat) bool {
	if w.limit = n; !w.search() || w.size != n {
		return false
	}
	short := s.nodes - w.first.tapes[w.hole].served
	for range short {
		if w.bits.Bit() == 1 || w.bits.Err() != nil {
			return false
		}
	}
	return short > 0 && s.tilt.keeps(w.bits, n) && w.buildInto(dst)
}
