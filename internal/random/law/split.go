package law

import (
	"cmp"
	"math/bits"
	"slices"

	"example.com/bgen/internal/random/entropy"
)

// A Tally says how many draws gave a value.
type Tally struct{ Value, Count int }

// fewDraws is the most draws of a narrow law that are quicker made than split.
const fewDraws = 24

// Split appends the histogram of count independent draws: the values that came,
// in increasing order. Its time grows with their number, not with count, except
// that a wide Poisson or logarithmic law draws its large values one by one.
// It reports nothing reliable to a safety recorder.
func (l *Law) Split(b *entropy.Bits, count int, dst []Tally) []Tally {
	if !checkCount(b, count) || count == 0 {
		return dst
	}
	if count <= l.few {
		return l.splitFew(b, count, dst)
	}
	start := len(dst)
	if dst = l.root.split(b, count, l.at, dst); l.at.step < 0 {
		slices.Reverse(dst[start:])
	}
	return dst
}

func (l *Law) splitFew(b *entropy.Bits, count int, dst []Tally) []Tally {
	var counts [64]uint32
	var seen uint64
	h := histogram{tallies: dst, start: len(dst)}
	for range count {
		k, ok := l.Quick(b)
		if !ok {
			k = l.Draw(b)
		}
		if uint(k) < 64 {
			counts[k]++
			seen |= 1 << k
		} else {
			h.add(b, int64(k), 1)
		}
	}
	sorted := len(h.tallies) == h.start
	for ; seen != 0; seen &= seen - 1 {
		k := bits.TrailingZeros64(seen)
		h.tallies = append(h.tallies, Tally{k, int(counts[k&63])})
	}
	if sorted {
		return h.tallies
	}
	return h.merge()
}

// A histogram gathers tallies in any order, from tallies[start] on.
type histogram struct {
	tallies       []Tally
	start, merged int
}

func (h *histogram) add(b *entropy.Bits, value int64, count int) {
	h.tallies = append(h.tallies, Tally{toInt(b, value), count})
	if len(h.tallies)-h.start > 2*h.merged+4096 && b.Alive() {
		h.merged = len(h.merge()) - h.start // memory follows the distinct values
	}
}

// merge sorts the tallies and joins those of one value.
func (h *histogram) merge() []Tally {
	own := h.tallies[h.start:]
	slices.SortFunc(own, func(a, b Tally) int { return cmp.Compare(a.Value, b.Value) })
	n := 0
	for _, t := range own {
		if n > 0 && own[n-1].Value == t.Value {
			own[n-1].Count += t.Count
		} else {
			own[n] = t
			n++
		}
	}
	h.tallies = h.tallies[:h.start+n]
	return h.tallies
}
