package law

import (
	"context"
	"sync"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// halves divides the outcomes in [from, to) at mid. Of the draws that fall among
// them, the number below mid is binomial, and given that number the two halves
// are independent: this is the multinomial law.
type halves struct {
	from, mid, to int
	lower         *Binomial
	weights       Weights
	parts         [2]lazy[halves]
}

// pickMany appends, in order, the histogram of the outcomes of count picks.
func (l *ladder) pickMany(b *entropy.Bits, tree *lazy[halves], count int, dst []Tally) []Tally {
	if l.outcomes == 1 {
		return append(dst, Tally{0, count})
	}
	h := tree.Load()
	if h == nil {
		h = halve(b, tree, l.cfg, remember(l.enclose), 0, l.outcomes)
	}
	return h.share(b, count, dst)
}

// share divides count > 0 draws among the outcomes of h, which is nil if b failed.
func (h *halves) share(b *entropy.Bits, count int, dst []Tally) []Tally {
	for h != nil {
		lower := int(h.lower.draw(b, int64(count)))
		if lower > 0 {
			if h.mid-h.from == 1 {
				dst = append(dst, Tally{h.from, lower})
			} else {
				dst = h.part(b, 0).share(b, lower, dst)
			}
		}
		if count -= lower; count == 0 {
			break
		}
		if h.to-h.mid == 1 {
			return append(dst, Tally{h.mid, count})
		}
		h = h.part(b, 1)
	}
	return dst
}

func (h *halves) part(b *entropy.Bits, i int) *halves {
	if p := h.parts[i].Load(); p != nil {
		return p
	}
	ends := [3]int{h.from, h.mid, h.to}
	return halve(b, &h.parts[i], h.lower.odds.cfg, h.weights, ends[i], ends[i+1])
}

// halve builds a node of the tree. It divides near the median, so that likely
// outcomes are near the root.
func halve(b *entropy.Bits, tree *lazy[halves], cfg Config, weights Weights, from, to int) *halves {
	return tree.get(b, func(ctx context.Context) (*halves, error) {
		w, err := weights(ctx, max(cfg.First, DefaultFirst))
		if err != nil {
			return nil, err
		}
		mid, half := from+1, total(w[from:to], DefaultFirst).Upper().Scale(-1)
		for sum := w[from]; mid < to-1; mid++ {
			// The next outcome goes to the side that holds more of it.
			if !sum.Add(w[mid].Scale(-1), DefaultFirst).Less(half) {
				break
			}
			sum = sum.Add(w[mid], DefaultFirst)
		}
		lower, err := newBinomial(ctx, cfg, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
			w, err := weights(ctx, prec)
			if err != nil {
				return nil, err
			}
			return []interval.Interval{total(w[from:mid], prec), total(w[mid:to], prec)}, nil
		})
		return &halves{from: from, mid: mid, to: to, lower: lower, weights: weights}, err
	})
}

func total(weights []interval.Interval, prec uint) (sum interval.Interval) {
	work := workPrec(prec, int64(len(weights)))
	for _, w := range weights {
		sum = sum.Add(nonNegative(w), work)
	}
	return sum
}

// remember caches the weights, which every node of a tree of halves asks for.
func remember(weights Weights) Weights {
	var cache sync.Map
	return func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		if w, ok := cache.Load(prec); ok {
			return w.([]interval.Interval), nil
		}
		w, err := weights(ctx, prec)
		if err == nil {
			cache.Store(prec, w)
		}
		return w, err
	}
}
