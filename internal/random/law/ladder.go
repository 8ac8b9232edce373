package law

import (
	"context"
	"math/bits"

	"example.com/bgen/internal/random/entropy"
)

const (
	// wordBits bounds the precision of the thresholds on the first rung.
	wordBits = 52
	// one is 1 in the fixed point of a cut.
	one = 1 << 63
	// scanWidth is the most outcomes that are searched without a guide.
	scanWidth = 8
)

// A cut encloses a threshold, in units of 2^-63.
type cut struct{ lo, hi uint64 }

// A ladder inverts one uniform U. Threshold i is the share of the weights 0 to
// i, and the outcome is the number of thresholds that U is not below.
//
// A prefix of bits confines U to a cell. An outcome is returned only when the
// cell lies wholly between the enclosures of its two thresholds, so it is the
// outcome of every U with that prefix: that is all exactness needs.
type ladder struct {
	cfg      Config
	weights  Weights
	outcomes int
	// cuts is the first rung: outcome skipped + k lies between cuts k and k+1.
	// Both ends increase with k, from a lower end of 0 to a last cut of exactly 1.
	// Unlikely outcomes may hide inside the cuts at the two extremes.
	cuts    []cut
	skipped int
	// guide[j] is the first outcome possible if the top bits of U are j.
	guide []uint32
	shift uint
	above lazy[rung]
}

func (l *ladder) init(ctx context.Context, cfg Config, n int, weights Weights) error {
	l.cfg, l.weights, l.outcomes = cfg, weights, n
	l.cuts = make([]cut, n+1)
	l.cuts[n] = cut{one, one}
	prec := min(cfg.First, wordBits)
	err := l.thresholds(ctx, cfg.First, func(i int, below, above share) {
		l.cuts[i+1] = cut{below.word(prec), one - above.word(prec)}
	})
	if err != nil {
		return err
	}
	l.index()
	return nil
}

// index makes the cuts increase, as the thresholds do, and builds the guide.
func (l *ladder) index() {
	n := len(l.cuts) - 1
	for i := 1; i < n; i++ {
		l.cuts[i].lo = max(l.cuts[i].lo, l.cuts[i-1].lo)
		l.cuts[n-i].hi = min(l.cuts[n-i].hi, l.cuts[n-i+1].hi)
	}
	if n <= scanWidth {
		return
	}
	width := max(uint(bits.Len(uint(n))), 6) + 1
	l.guide, l.shift = make([]uint32, 1<<width+1), 63-width
	k := 0
	for j := range l.guide {
		for k < n-1 && l.cuts[k+1].lo <= uint64(j)<<l.shift {
			k++
		}
		l.guide[j] = uint32(k)
	}
}

// locate places the uniform whose digits start with word on the first rung. The
// ends of the cuts divide [0, 1) into segments, and its first n bits are the
// fewest that keep it in one. If sure, that segment follows cut k and is that of one outcome.
// Otherwise it lies in the enclosure of a threshold.
func (l *ladder) locate(word uint64) (k int, n uint, sure bool) {
	x := word >> 1
	if l.guide == nil {
		for _, c := range l.cuts[1:] {
			k += int((c.lo - 1 - x) >> 63) // 1 if c.lo <= x
		}
	} else {
		j := x >> (l.shift & 63)
		k = int(l.guide[j])
		for last := int(l.guide[j+1]); last-k > 1; {
			if mid := int(uint(k+last+1) >> 1); l.cuts[mid].lo <= x {
				k = mid
			} else {
				last = mid - 1
			}
		}
		k += int((l.cuts[k+1].lo - 1 - x) >> 63)
	}
	from, to := l.cuts[k], l.cuts[k+1].lo
	if x >= from.hi {
		return k, confine(x, from.hi, to), true
	}
	return k, confine(x, from.lo, min(from.hi, to)), false
}

// confine returns the fewest leading digits of x that keep it in [from, to):
// enough to differ from the numbers just outside.
func confine(x, from, to uint64) uint {
	return uint(bits.LeadingZeros64(min(x^(from-1), x^to)))
}

// pick draws an outcome. It returns 0 if b fails.
func (l *ladder) pick(b *entropy.Bits) int {
	if _, have := b.Window(); have < wideView && b.Seeded() {
		b.Fill() // saves a second look; a reader might block
	}
	for {
		// The zeros that pad the window play no part if n <= have.
		word, have := b.Window()
		k, n, sure := l.locate(word)
		if n > have {
			if !b.Need(have + 1) {
				return 0
			}
			continue
		}
		b.Skip(n)
		if !sure {
			return l.climb(b, word, n)
		}
		if b.Recorder() != nil {
			l.recordWord(b, k, word, n)
		}
		return l.skipped + k
	}
}
