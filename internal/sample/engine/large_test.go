package engine

import (
	"encoding/binary"
	"math/big"
	"strconv"
	"strings"
	"testing"

	"example.com/bgen/internal/series"
	"example.com/bgen/internal/testkit"
)

// Small sizes do not reach every path of a method: wide histograms, batches that pass
// the size, many small trees. So at a size in the hundreds, the first number of the code
// (the components, or the degree of the root) must fit its exact law. That comes from
// counting a spec in which the number is fixed.
func TestFirstCountAtLargeSizes(t *testing.T) {
	for _, c := range []struct {
		rules, fixed string // fixed is a class over the rules, with K for the number
		size         int
		method       string
		least, cells int // the least number, and the one from which all share a cell
	}{
		{"T = Z*MSet(T)", "Z*MSet(T, K)", 200, "cycle lemma", 1, 5},
		{"F = MSet(T); T = Z*MSet(T)", "MSet(T, K)", 120, "cycle lemma", 1, 5},
		{"S = MSet(T, 2..); T = Z + S", "MSet(T, K)", 150, "cycle lemma", 2, 6},
		{"S = Cycle(T); T = Z + Z*S", "Cycle(T, K)", 150, "cycle lemma", 1, 6},
		{"labelled F = Set(T); T = Z*Set(T)", "Set(T, K)", 300, "cycle lemma", 1, 5},
		{"labelled M = Set(Cycle(T)); T = Z*Set(T)", "Set(Cycle(T), K)", 200, "cycle lemma", 1, 7},
		{"L = Z*Seq(L)*Seq(Z^3)", "Z*Seq(L, K)*Seq(Z^3)", 300, "cycle lemma", 1, 6},
		{"labelled P = Set(Cycle(Z))", "Set(Cycle(Z), K)", 200, "last cycle", 1, 10},
		{"P = MSet(A); A = Seq(Z, 1..)", "MSet(A, K)", 120, "hold out", 1, 24},
		{"P = PSet(A); A = Seq(Z, 1..)", "PSet(A, K)", 200, "hold out", 1, 13},
		{"T = Z*PSet(T)", "Z*PSet(T, K)", 200, "relaxed sets", 1, 4},
	} {
		t.Run(c.rules, func(t *testing.T) {
			t.Parallel()
			count := func(rules string) *big.Int {
				g := parse(t, rules)
				return must(series.Counts(t.Context(), g, g.Start, c.size))(t)[c.size]
			}
			all, want := count(c.rules), make([]float64, c.cells+1)
			want[c.cells] = 1
			for k := c.least; k < c.cells; k++ {
				want[k] = approx(new(big.Rat).SetFrac(count(withStart(c.rules, c.fixed, k)), all))
				want[c.cells] -= want[k]
			}
			s := must(New(t.Context(), parse(t, c.rules), Options{Window: exactly(int64(c.size)), Method: c.method}))(t)
			seen := make([]int, c.cells+1)
			for o, times := range must(census(s, 1000))(t) {
				k, _ := binary.Uvarint([]byte(o.code))
				seen[min(int(k), c.cells)] += times
			}
			if err := testkit.Fit(seen, want); err != nil {
				t.Error(err)
			}
		})
	}
}

// withStart puts a new start class before some rules, with k for the K in it.
func withStart(rules, start string, k int) string {
	rules, labelled := strings.CutPrefix(rules, "labelled ")
	text := "Fixed = " + strings.Replace(start, "K", strconv.Itoa(k), 1) + "; " + rules
	if labelled {
		return "labelled " + text
	}
	return text
}
