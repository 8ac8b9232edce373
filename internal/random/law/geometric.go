package law

import (
	"context"
	"math"
	"math/bits"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// stageWidth is the most blocks in a stage of a geometric law.
const stageWidth = 64

// Geometric returns the law of k in proportion to p^k, from lo to hi. If hi is
// -1 there is no upper bound, and p must be below 1.
//
// Within any block of values the law is geometric again, and so it is beyond
// them. A wide law is therefore drawn digit by digit, in base stageWidth.
func Geometric(ctx context.Context, cfg Config, p interval.Real, lo, hi int) (*Law, error) {
	f, err := newFamily(ctx, cfg, p, lo, hi)
	if err != nil {
		return nil, err
	}
	g, err := f.decay(ctx)
	if err != nil {
		return nil, err
	}
	root, err := g.stage(ctx, g.cfg, f.n)
	if err != nil {
		return nil, err
	}
	l := root.law(g.place(f.min, f.n))
	if hi < 0 && root.inner == nil {
		l.root = &memoryless{blocks: root, ratio: g.q}
	}
	return l, nil
}

// memoryless is a narrow geometric law with no upper bound. Of the draws that reach a
// value, a binomial number go on to the next. So one Binomial makes a whole histogram,
// and its tables stay in the cache.
type memoryless struct {
	*blocks
	ratio interval.Real
	goOn  lazy[Binomial]
}

func (m *memoryless) split(b *entropy.Bits, count int, at placement, dst []Tally) []Tally {
	goOn := m.goOn.get(b, func(ctx context.Context) (*Binomial, error) { return NewBinomial(ctx, m.cfg, m.ratio) })
	for k := 0; count > 0 && b.Again(k); k++ {
		further := int(goOn.draw(b, int64(count)))
		if further < count {
			dst = append(dst, Tally{toInt(b, at.value(int64(k))), count - further})
		}
		count = further
	}
	return dst
}

// A decay is the weights q^k, where q is p if they fall and 1/p if they rise.
// Rising weights are read from the top down, so that none overflows.
type decay struct {
	cfg    Config
	q      interval.Real
	rising bool
	reach  int64 // how many values hold nearly all the mass
}

func (f *family) decay(ctx context.Context) (*decay, error) {
	gap, err := f.gap(ctx)
	if err != nil {
		return nil, err
	}
	g := &decay{cfg: f.cfg, q: f.p, rising: gap < 0}
	if g.rising {
		g.q, gap = derive(f.p, inverse), -gap/f.near
	}
	g.reach = 2 + int64(math.Min(8*math.Max(1-gap, 0)/gap+1, maxBound))
	if atMost(f.n, g.reach) > 1<<16 {
		// Such powers would use up too much of the first rung's precision.
		q := g.q
		g.q = interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) { return q.Enclose(ctx, 2*prec) })
	}
	return g, nil
}

// place lays a law of n outcomes on the values from start on.
func (g *decay) place(start, n int64) placement {
	if g.rising {
		return placement{start + n - 1, -1}
	}
	return placement{start, 1}
}

// enclose returns q, and the precision at which to take its powers.
func (g *decay) enclose(ctx context.Context, prec uint) (q interval.Interval, work uint, err error) {
	q, err = g.q.Enclose(ctx, prec)
	return nonNegative(q), workPrec(prec, g.reach), err
}

// stage returns the law on n outcomes.
func (g *decay) stage(ctx context.Context, cfg Config, n int64) (*blocks, error) {
	among := func(ctx context.Context, n int64) (*blocks, error) {
		return g.stage(ctx, g.cfg.part(" (among %d)", n), n)
	}
	reach := atMost(n, g.reach)
	size := int64(1) << bits.Len64(uint64((reach-1)/stageWidth))
	s := &blocks{count: int(reach / size), size: size}
	if size > 1 {
		var err error
		if s.inner, err = among(ctx, size); err != nil {
			return nil, err
		}
	}
	outcomes, left := s.count, without(n, int64(s.count)*size)
	if left != 0 {
		outcomes++
		s.newRest = func(ctx context.Context) (*blocks, error) { return among(ctx, left) }
	}
	if left == endless {
		s.rest.Store(s)
	}
	return s, s.init(ctx, cfg, outcomes, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		q, work, err := g.enclose(ctx, prec)
		if err != nil {
			return nil, err
		}
		weights := make([]interval.Interval, s.count, outcomes)
		ratio, block := powerAndSum(q, size, work)
		scale := interval.FromInt(1)
		for i := range weights {
			weights[i], scale = scale, scale.Mul(ratio, work)
		}
		if left != 0 {
			_, rest := powerAndSum(q, left, work)
			weights = append(weights, scale.Mul(nonNegative(rest.Quo(block, work)), work))
		}
		return weights, nil
	})
}

// powerAndSum encloses q^n and 1 + q + ... + q^(n-1), for q >= 0. A finite sum
// comes by doubling, with no division by 1 - q, so q may be 1 or near it.
func powerAndSum(q interval.Interval, n int64, prec uint) (power, sum interval.Interval) {
	if n == endless {
		return power, nonNegative(inverse(complement(q, prec), prec))
	}
	power = interval.FromInt(1)
	for i := bits.Len64(uint64(n)) - 1; i >= 0; i-- {
		sum, power = sum.Add(sum.Mul(power, prec), prec), power.Mul(power, prec)
		if n>>i&1 == 1 {
			sum, power = sum.Add(power, prec), power.Mul(q, prec)
		}
	}
	return power, sum
}
