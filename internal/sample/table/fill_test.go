package table

import (
	"math"
	"testing"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series/standard"
)

// The proof needs only that an entry is at least the sum of the options that a draw
// offers. The table adds those up in another order, in blocks, and leaves out the negligible.
func TestEntriesCoverTheirOptions(t *testing.T) {
	const size = 70
	for _, classes := range []string{
		"classes: {S: Z + L*S*S",
		"classes: {S: 'Z + L*MSet(S, 2..) + Cycle(L*S)'",
		"classes: {S: 'Seq(L, ..9) * Seq(Z^7*L) * MSet(1 + L, 3..5)'",
		"classes: {S: 'L*PSet(S + Z^2, ..3)'",
		"labelled classes: {S: 'L*Set(S, 2..5) + Box(Z, Cycle(L))'",
	} {
		for _, weights := range []string{"{A: 1/3, B: 7}", "{A: 1e-25, B: 1e40}", "{A: 1e-200, B: 1e-3}"} {
			text := classes + ", L: {A: Z, B: Z^3}}\nweights: " + weights
			b := tableOf(t, parse(t, text), size, Options{}).NewBuilder()
			b.bits = entropy.New(1)
			for _, id := range b.form.Order {
				for _, n := range b.rules[id].support {
					if share := excess(b, &b.rules[id], int(n)); share > 0 || share < -1e-11 {
						t.Fatalf("%s: the options of rule %d pass its entry of size %d by %g of it", text, id, n, share)
					}
				}
			}
		}
	}
}

// excess returns the exact sum of the options of an entry, less that entry, as a
// share of it. It is 0 if a draw makes no choice there.
func excess(b *Builder, r *rule, n int) float64 {
	scan := func() { b.scanTerms(r, n, nil) }
	times := r.times(n)
	switch {
	case r.Op == standard.Distinct:
		scan, times = func() { b.scanStocks(r, b.stocksOf(r), 0, n) }, 1
	case r.forced || len(r.Terms) == 0:
		return 0
	}
	b.start(r.at(n), times)
	b.exact = b.newExactScan()
	whole := b.exact.width
	b.exact.low = exactly(math.Inf(1)) // so that no option is picked
	scan()
	over, _ := b.exact.sum.Sub(b.exact.sum, whole).Float64()
	return over / b.whole
}
