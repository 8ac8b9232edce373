package law

import (
	"context"
	"fmt"
	"sort"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// tableMean is the greatest Poisson parameter whose law is tabulated.
const tableMean = 256

// Poisson returns the law of k in proportion to p^k/k!, from lo to hi, or with
// no upper bound if hi is -1. Its mode must not exceed MaxCount.
func Poisson(ctx context.Context, cfg Config, p interval.Real, lo, hi int) (*Law, error) {
	f, err := newFamily(ctx, cfg, p, lo, hi)
	if err != nil {
		return nil, err
	}
	if f.near <= tableMean || f.n != endless && f.n <= stageWidth {
		return recurrence{
			family:    f,
			numerator: func(int64) int64 { return 1 },
			ceiling:   func(_, ratio interval.Interval) interval.Interval { return ratio },
		}.law(ctx)
	}
	near, slack, err := estimate(ctx, f.cfg, p, guessBits, negligible)
	if err != nil {
		return nil, err
	}
	mode := max(int64(min(near, 2*maxBound)), f.min)
	mode = f.min + atMost(without(f.n, 1), mode-f.min)
	if mode > MaxCount {
		return nil, f.cfg.blame(fmt.Errorf("%w: the mode of a Poisson law is above %d", ErrOverflow, int64(MaxCount)))
	}
	h := &staircase{odds: &odds{f.cfg, p, near, slack}, mode: mode}
	h.sides[up] = side{step: 1, room: atMost(without(f.n, mode-f.min+1), maxBound), b: mode + 1}
	h.sides[down] = side{step: -1, room: mode - f.min, a: mode}
	for i := range h.sides {
		s := &h.sides[i]
		s.setSlope(near)
		// A side needs no wider step than its own length, beyond which all is 0.
		s.width = 1 + int64(sort.Search(1<<21, func(w int) bool { return s.halvedBy(int64(w) + 1) }))
		s.width = min(s.width, s.room+int64(1-i))
	}
	return newLaw(widePoisson{h, f.min}, placement{f.min, 1}, nil, 0), nil
}

// A widePoisson is a staircase whose least value is min.
type widePoisson struct {
	staircase *staircase
	min       int64
}

func (w widePoisson) draw(b *entropy.Bits) int64 { return w.staircase.draw(b) - w.min }

// split draws one by one. Each value is in the hundreds at least, so this still
// takes far less time than the values add up to.
func (w widePoisson) split(b *entropy.Bits, count int, at placement, dst []Tally) []Tally {
	h := histogram{tallies: dst, start: len(dst)}
	for ; count > 0 && b.Err() == nil; count-- {
		h.add(b, at.value(w.draw(b)), 1)
	}
	return h.merge()
}
