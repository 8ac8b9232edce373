package law

import (
	"context"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// singles is the number of values that a wide logarithmic law picks directly.
const singles = 32

// Logarithmic returns the law of k in proportion to p^k/k, from lo to hi. A lo
// of 0 is read as 1. If hi is -1 there is no upper bound, and p must be below 1.
func Logarithmic(ctx context.Context, cfg Config, p interval.Real, lo, hi int) (*Law, error) {
	if lo == 0 {
		lo = 1
	}
	f, err := newFamily(ctx, cfg, p, lo, hi)
	if err != nil {
		return nil, err
	}
	if f.near <= 0.75 || f.n != endless && f.n <= stageWidth && f.near <= 1 {
		return recurrence{
			family:    f,
			numerator: func(k int64) int64 { return k },
			ceiling:   func(p, _ interval.Interval) interval.Interval { return p },
		}.law(ctx)
	}
	g, err := f.decay(ctx)
	if err != nil {
		return nil, err
	}
	l := &octaves{decay: g, min: f.min, n: f.n}
	for k, left := f.min, f.n; left != 0; {
		n := int64(1)
		if len(l.parts) >= singles {
			if n = atMost(left, k); !g.rising && k >= g.reach {
				n = left // nearly all its mass is below 2k
			}
		}
		l.parts = append(l.parts, &octave{start: k, n: n})
		if n == left {
			break
		}
		k, left = k+n, without(left, n)
	}
	if err := l.init(ctx, f.cfg, len(l.parts), l.envelope); err != nil {
		return nil, err
	}
	return newLaw(l, placement{f.min, 1}, &l.ladder, min(len(l.parts), singles)), nil
}

// octaves draws a logarithmic law too wide to sum. It cuts the values into
// parts over which k at most doubles, and within each replaces 1/k by 1/start,
// which makes the weights geometric. A proposal k is then kept with probability
// start/k, which restores p^k/k exactly and is about 1/2 at worst.
type octaves struct {
	ladder
	decay  *decay
	min, n int64
	parts  []*octave
	halves lazy[halves]
}

// An octave is the n values from start on.
type octave struct {
	start, n int64
	offset   lazy[blocks]
}

func (l *octaves) envelope(ctx context.Context, prec uint) ([]interval.Interval, error) {
	q, work, err := l.decay.enclose(ctx, prec)
	if err != nil {
		return nil, err
	}
	weights, scale := make([]interval.Interval, len(l.parts)), interval.FromInt(1)
	for i := range l.parts {
		if l.decay.rising {
			i = len(l.parts) - 1 - i
		}
		power, sum := powerAndSum(q, l.parts[i].n, work)
		weights[i] = scale.Mul(sum, work).Quo(interval.FromInt(l.parts[i].start), work)
		scale = scale.Mul(power, work)
	}
	return weights, nil
}

// propose draws k in the part, and returns k - min and whether to keep it.
func (l *octaves) propose(b *entropy.Bits, part *octave) (offset int64, keep bool) {
	if part.n == 1 {
		return part.start - l.min, true
	}
	law := part.offset.get(b, func(ctx context.Context) (*blocks, error) {
		return l.decay.stage(ctx, l.cfg.part(" (from %d)", part.start), part.n)
	})
	k := l.decay.place(part.start, part.n).value(law.draw(b))
	if k < 0 {
		b.Fail(ErrOverflow)
	}
	return k - l.min, b.Err() == nil && b.Uint64N(uint64(k)) < uint64(part.start)
}

func (l *octaves) draw(b *entropy.Bits) int64 {
	for round := 0; b.Again(round); round++ {
		if k, keep := l.propose(b, l.parts[l.pick(b)]); keep {
			return k
		}
	}
	return 0
}

// split shares the draws among the parts at once. Only those beyond the singles
// are then made one by one, and the refused ones are shared out again.
func (l *octaves) split(b *entropy.Bits, count int, at placement, dst []Tally) []Tally {
	h := histogram{tallies: dst, start: len(dst)}
	var buf [2 * singles]Tally
	for round := 0; count > 0 && b.Again(round); round++ {
		for _, p := range l.pickMany(b, &l.halves, count, buf[:0]) {
			part, batch := l.parts[p.Value], 1
			if part.n == 1 {
				batch = p.Count
			}
			for ; p.Count > 0 && b.Err() == nil; p.Count -= batch {
				if k, keep := l.propose(b, part); keep {
					h.add(b, at.value(k), batch)
					count -= batch
				}
			}
		}
	}
	return h.merge()
}
