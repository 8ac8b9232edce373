package sizes

import (
	"math/big"

	"example.com/bgen/internal/grammar"
)

const (
	// fewPairs is the most pairs of runs for which bits are not even considered.
	fewPairs = 1 << 10
	// maxPlaces is the most bits in a sum.
	maxPlaces = 1 << 22
	// placesPerStep is how many bits are shifted and merged in the time of a step.
	placesPerStep = 1 << 11
)

// addDense adds two sets as strings of bits, if that takes fewer steps than
// their pairs of runs: when the runs are many, short and close together.
func (c *algebra) addDense(a, b set, pairs int64) (set, bool) {
	if pairs <= fewPairs || c.rough || c.spent() {
		return set{}, false
	}
	p, q := a.outline(), b.outline()
	stride, first := gcd(p.stride, q.stride), grammar.AddSizes(p.first, q.first)
	// Once one set has every place, so has the sum: only what comes before is in doubt.
	tail := min(a.fullFrom(stride)-p.first, b.fullFrom(stride)-q.first)
	span := min(tail, grammar.AddSizes(p.last-p.first, q.last-q.first))
	places := span/stride + 1
	if places > maxPlaces || grammar.AddSizes(first, span) >= grammar.Huge/2 {
		return set{}, false
	}
	a, b = a.between(0, p.first+span), b.between(0, q.first+span)
	if a.count(0, grammar.Huge) > b.count(0, grammar.Huge) {
		a, b, p, q = b, a, q, p
	}
	cost := a.count(0, grammar.Huge)*(1+places/placesPerStep) + places/16
	if cost >= pairs || !c.spend(cost) {
		return set{}, false
	}

	var bits, shifted, sum big.Int
	b.each(func(n int64) { bits.SetBit(&bits, int((n-q.first)/stride), 1) })
	a.each(func(n int64) { sum.Or(&sum, shifted.Lsh(&bits, uint((n-p.first)/stride))) })
	var runs []run
	for i := range places {
		switch n := first + i*stride; {
		case sum.Bit(int(i)) == 0:
		case len(runs) > 0 && runs[len(runs)-1].last == n-stride:
			runs[len(runs)-1].last = n
		default:
			runs = append(runs, run{first: n, last: n})
		}
	}
	if span == tail {
		runs = append(runs, run{first: first + tail, last: grammar.Huge})
	}
	return simplest(merge(stride, runs)), true
}
