package law

import (
	"context"
	"math"
	"math/bits"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// A staircase draws a binomial or a Poisson law of any width in constant expected
// time, by rejection under steps that halve.
//
// Let f(d) be the weight at distance d from the mode on one side, with f(0) = 1.
// The width w of that side has f(w) <= 1/2. As log f is concave, f(d) <= 2^-i
// once d >= i·w. So stair i is proposed with probability 2^-(i+1), a place on it
// uniformly, and the proposal is kept with probability headroom·2^i·f(d).
//
// The mode comes from an estimate, so f may still rise. The mode m of a binomial is
// within 1 of (n+1)·p·(1+ε), where |ε| < 2^-31.9 and p < 0.54, so that on both sides
// f(1) <= 1 + |ε|/(1-p) < 1 + 2^-30. A Poisson law does better, and later steps rise
// less. With counts up to MaxCount a width is at most 2^21, over which that comes to
// under 1.002. The headroom absorbs it, and so the chance of keeping is at most 1.
type staircase struct {
	odds  *odds
	mode  int64
	sides [2]side
}

// The sides of a staircase.
const (
	up = iota
	down
)

const headroom = 255.0 / 256

// odds is the parameter of a staircase: p/(1-p) or the Poisson mean.
type odds struct {
	cfg         Config
	real        interval.Real
	near, slack float64 // as returned by estimate
}

// A side has f(j+1)/f(j) = odds^step·(a-j)/(b+j), where an a or b of 0 stands for
// no such factor. Its values are at most room from the mode.
type side struct {
	step, room, width int64
	a, b              int64
	slope, u, v       float64 // about f(1), 1/a and 1/b
}

func (s *side) setSlope(odds float64) {
	above, below := odds, 1.0
	if s.step < 0 {
		above, below = below, above
	}
	if s.a > 0 {
		s.u, above = 1/float64(s.a), above*float64(s.a)
	}
	if s.b > 0 {
		s.v, below = 1/float64(s.b), below*float64(s.b)
	}
	s.slope = above / below
}

// halving exceeds log 2 by 0.006. An error of 2^-30 in the logarithm of the slope
// costs at most 0.002 over a width, and rounding far less.
const halving = 0.7

// halvedBy reports a sufficient condition for f(w) <= 1/2. Apply log x <= x - 1 to
// the factors slope, 1 - j/a and b/(b+j) of each step j < w, and add:
//
//	-log f(w) >= w·(1 - slope) + w(w-1)/2 · (1/a + 1/(b+w)).
func (s *side) halvedBy(w int64) bool {
	x := float64(w)
	curve := s.u + s.v/(1+float64(x*s.v))
	return float64(x*(1-s.slope))+float64(float64(x*(x-1))/2*curve) >= halving
}

func (h *staircase) draw(b *entropy.Bits) int64 {
	ups := h.sides[up].width
	for round := 0; ; round++ {
		stair := run(b)
		d := int64(b.Uint64N(uint64(ups + h.sides[down].width)))
		if !b.Again(round) {
			return h.mode
		}
		side := uint64(ups-1-d) >> 63 // down if d >= ups, without a branch
		s := &h.sides[side]
		d += stair*s.width - int64(side)*(ups-1)
		if d <= s.room && h.keep(b, s, d, stair) {
			return h.mode + s.step*d
		}
	}
}

// run counts the ones before the next zero.
func run(b *entropy.Bits) (ones int64) {
	for {
		word, have := b.Window()
		if n := uint(bits.LeadingZeros64(^word)); n < have {
			b.Skip(n + 1)
			return ones + int64(n)
		}
		b.Skip(have)
		if ones += int64(have); !b.Need(1) || !b.Again(int(ones)) {
			return 0
		}
	}
}

// keep is true with probability headroom·2^stair·f(d). The float64 enclosure of
// that number is the first rung of a ladder, which is set up only if U falls in
// it.
func (h *staircase) keep(b *entropy.Bits, s *side, d, stair int64) bool {
	c := s.enclose(d, stair, h.odds.slack).coarsen(h.odds.cfg.First)
	for b.Recorder() == nil {
		// The usual cases of ladder.pick, on one threshold.
		word, have := b.Window()
		x := word >> 1
		if n := confine(x, 0, c.lo); x < c.lo && n <= have {
			b.Skip(n)
			return true
		}
		if n := confine(x, c.hi, one); x >= c.hi && n <= have {
			b.Skip(n)
			return false
		}
		if have >= 32 || !b.Seeded() {
			break
		}
		b.Fill()
	}
	return h.odds.keepSlowly(b, c, *s, d, stair, h.mode+s.step*d)
}

func (o *odds) keepSlowly(b *entropy.Bits, c cut, s side, d, stair, value int64) bool {
	l := ladder{cfg: o.cfg, outcomes: 2, cuts: []cut{{}, c, {one, one}}}
	if b.Recorder() != nil {
		l.cfg = l.cfg.part(" (keeping %d)", value)
	}
	l.weights = func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		p, err := s.chance(ctx, o.real, d, stair, prec)
		return []interval.Interval{p, complement(p, workPrec(prec, 1))}, err
	}
	return l.pick(b) == 0
}

// chance encloses headroom·2^stair·f(d) to any precision.
func (s *side) chance(ctx context.Context, odds interval.Real, d, stair int64, prec uint) (interval.Interval, error) {
	r, err := odds.Enclose(ctx, prec)
	if err != nil {
		return r, err
	}
	work := workPrec(prec, d)
	if s.step < 0 {
		r = inverse(r, work)
	}
	above, _ := powerAndSum(nonNegative(r), d, work)
	below := interval.FromInt(1)
	for j := range d {
		if j%1024 == 1023 && ctx.Err() != nil {
			return r, ctx.Err()
		}
		if s.a > 0 {
			above = above.Mul(interval.FromInt(s.a-j), work)
		}
		if s.b > 0 {
			below = below.Mul(interval.FromInt(s.b+j), work)
		}
	}
	scale := interval.FromFloat64(headroom).Scale(int(min(stair, math.MaxInt32)))
	return above.Quo(below, work).Mul(scale, work), nil
}
