package law

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// A number of trials below tabulated is cut into three fields of its binary form.
// Binomials add, so each field takes one look-up in a table of its own.
const (
	lowBits, midBits, highBits = 5, 4, 4
	tabulated                  = 1 << (lowBits + midBits + highBits)
)

// A Binomial counts the successes among any number of trials that each succeed
// with one probability, in a time that does not grow with their number. It is
// safe for concurrent use.
type Binomial struct {
	odds         odds    // of the rarer result, whose probability is p
	rare, spread float64 // about p, and 2·halving·p·(1-p)
	flipped      bool    // the rarer result is failure

	low  [1 << lowBits]lazy[ladder]
	mid  [1 << midBits]lazy[ladder]
	high [1 << highBits]lazy[ladder]
}

// NewBinomial returns the trials of probability p, from 0 to 1.
func NewBinomial(ctx context.Context, cfg Config, p interval.Real) (*Binomial, error) {
	cfg, err := cfg.resolve()
	if err != nil {
		return nil, err
	}
	if p == nil {
		return nil, cfg.blame(errors.New("the probability is nil"))
	}
	return newBinomial(ctx, cfg, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		v, err := p.Enclose(ctx, prec)
		return []interval.Interval{v, complement(v, workPrec(prec, 1))}, err
	})
}

// newBinomial takes the weights of success and failure.
func newBinomial(ctx context.Context, cfg Config, weights Weights) (*Binomial, error) {
	cfg.fixed = true
	ratio := func(above, below int, total bool) interval.Real {
		return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
			w, err := weights(ctx, prec)
			if err != nil {
				return interval.Interval{}, err
			}
			work, under := workPrec(prec, 1), w[below]
			if total {
				under = under.Add(w[above], work)
			}
			return w[above].Quo(under, work), nil
		})
	}
	chance, _, err := estimate(ctx, cfg, ratio(0, 1, true), 4, 0.25)
	if err != nil {
		return nil, err
	}
	c := &Binomial{odds: odds{cfg: cfg, real: ratio(0, 1, false)}, flipped: chance > 0.5}
	if c.flipped {
		c.odds.real = ratio(1, 0, false)
	}
	c.odds.near, c.odds.slack, err = estimate(ctx, cfg, c.odds.real, guessBits, negligible)
	if err == nil && c.odds.near < 0 {
		err = cfg.blame(errors.New("the probability is not between 0 and 1"))
	}
	c.rare = c.odds.near / (1 + c.odds.near)
	c.spread = 2 * halving * c.rare * (1 - c.rare)
	return c, err
}

// Draw returns the number of successes in n trials, or -1 if b has failed. It
// reports nothing to a safety recorder.
func (c *Binomial) Draw(b *entropy.Bits, n int) int {
	if !checkCount(b, n) {
		return -1
	}
	return toInt(b, c.draw(b, int64(n)))
}

func checkCount(b *entropy.Bits, n int) bool {
	if uint64(n) > MaxCount {
		b.Fail(errCount)
	}
	return b.Err() == nil
}

var errCount = errors.New("a count of draws must be between 0 and 2^40")

func (c *Binomial) draw(b *entropy.Bits, n int64) int64 {
	var k int64
	if n < tabulated {
		if low := n % (1 << lowBits); low > 0 {
			k = c.lookUp(b, &c.low[low], low)
		}
		if mid := n >> lowBits % (1 << midBits); mid > 0 {
			k += c.lookUp(b, &c.mid[mid], mid<<lowBits)
		}
		if high := n >> (lowBits + midBits); high > 0 {
			k += c.lookUp(b, &c.high[high], high<<(lowBits+midBits))
		}
	} else {
		k = c.onStaircase(b, n)
	}
	if c.flipped {
		return n - k
	}
	return k
}

func (c *Binomial) onStaircase(b *entropy.Bits, n int64) int64 {
	var h staircase
	c.shape(&h, n)
	return h.draw(b)
}

// shape makes h the law of the number of rarer results in n trials.
func (c *Binomial) shape(h *staircase, n int64) {
	m := int64(float64(n+1) * c.rare)
	// This is side.halvedBy for both sides at once, with a slope of 1 and the
	// denominators cleared. Each side's a and b+w are at most these two, in some order.
	w := float64(int64(math.Sqrt(float64(n)*c.spread)) + 2)
	for ; ; w++ {
		a, b := float64(n-m+1)+w, float64(m+1)+w
		if w*(w-1)*(a+b) >= 2*halving*a*b {
			break
		}
	}
	h.odds, h.mode = &c.odds, m
	h.sides[up] = side{step: 1, room: n - m, width: int64(w), a: n - m, b: m + 1}
	h.sides[down] = side{step: -1, room: m, width: min(int64(w), m), a: m, b: n - m + 1}
	h.sides[up].setSlope(c.odds.near)
	h.sides[down].setSlope(c.odds.near)
}

func (c *Binomial) lookUp(b *entropy.Bits, table *lazy[ladder], n int64) int64 {
	l := table.Load()
	if l == nil {
		table.CompareAndSwap(nil, c.tabulate(n))
		l = table.Load()
	}
	return int64(l.pick(b))
}

// tabulate returns the inversion of the number of rarer results in n trials. Its
// first rung is enclosed in float64, which takes a few nanoseconds an outcome.
//
// A threshold is t = S/(S+S'), for the sums S and S' of the weights on its two sides.
// It has three sources of error.
//
//   - A step from the mode takes the odds and three roundings. So every weight is
//     within a relative drift, which is under 2^-22, and so are S and S'. That moves t
//     by 2·drift·t·(1-t) to first order; a factor of 3 covers the rest.
//   - A side stops at a weight of 2^-56. Fewer than 2^13 are left out, all smaller,
//     and the mode weighs 1: they move t by under 2^-43. So do odds that estimate has
//     capped or flushed to 0, which leave under 2^-86 off the mode.
//   - By the inequality of side.halvedBy, -log f(d) >= 2d(d-1)/(n+2+2d). So for
//     n < tabulated a side has under 2^9 weights. Each sum is then good to 2^-43, and
//     their quotient to about 2^-42.
//
// The last two, and what around loses, come to under 2^-40.
func (c *Binomial) tabulate(n int64) *ladder {
	var h staircase
	c.shape(&h, n)
	var sides [2][]float64
	for i, s := range h.sides {
		f := 1.0
		for j := int64(0); j < s.room && f > 0x1p-56; j++ {
			ratio := float64(s.a-j) / float64(s.b+j)
			if i == up {
				f *= ratio * c.odds.near
			} else {
				f *= ratio / c.odds.near
			}
			sides[i] = append(sides[i], f)
		}
	}
	slices.Reverse(sides[down])
	weights := slices.Concat(sides[down], []float64{1}, sides[up])
	var total float64
	for _, w := range weights {
		total += w
	}

	drift := float64(max(len(sides[up]), len(sides[down]))) * (c.odds.slack + rounding)
	l := &ladder{cfg: c.odds.cfg, outcomes: int(n) + 1, skipped: int(h.mode) - len(sides[down])}
	l.cuts = make([]cut, 0, len(weights)+2)
	var sum float64
	for _, w := range append(weights, 0) {
		t := sum / total
		l.cuts = append(l.cuts, around(t, float64(3*drift*t*(1-t))+0x1p-40).coarsen(l.cfg.First))
		sum += w
	}
	l.cuts = append(l.cuts, cut{one, one})
	l.index()
	l.weights = func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		r, err := c.odds.real.Enclose(ctx, prec)
		r, work := nonNegative(r), workPrec(prec, n)
		weights := make([]interval.Interval, n+1)
		weights[0] = interval.FromInt(1)
		for k := range n {
			weights[k+1] = weights[k].Mul(r, work).Mul(interval.FromInt(n-k), work).Quo(interval.FromInt(k+1), work)
		}
		return weights, err
	}
	return l
}
