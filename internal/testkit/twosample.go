package testkit

import (
	"cmp"
	"maps"
	"slices"
)

// SameLaw is Pearson's χ² test that two samples, given by their counts, come from
// one law. Neighbouring outcomes are pooled until they are common enough in both.
func SameLaw[K cmp.Ordered](a, b map[K]int) error {
	both := map[K]int{}
	maps.Copy(both, a)
	var inA, inB float64
	for _, n := range a {
		inA += float64(n)
	}
	for k, n := range b {
		both[k] += n
		inB += float64(n)
	}
	share := inA / (inA + inB)
	type cell struct{ first, all float64 }
	full := func(c cell) bool { return c.all*min(share, 1-share) >= minExpected }
	var cells []cell
	var open cell
	for _, k := range slices.Sorted(maps.Keys(both)) {
		open = cell{open.first + float64(a[k]), open.all + float64(both[k])}
		if full(open) {
			cells, open = append(cells, open), cell{}
		}
	}
	if len(cells) < 2 {
		return ErrTooFew
	}
	cells[len(cells)-1].first += open.first
	cells[len(cells)-1].all += open.all
	var chi2 float64
	for _, c := range cells {
		excess := c.first - share*c.all
		chi2 += excess * excess / (c.all * share * (1 - share))
	}
	return judge(chi2, len(cells)-1, inA+inB)
}
