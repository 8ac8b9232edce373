package series_test

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
)

// The objects are listed one by one, by code that shares nothing with the series.
func TestUnlabelledAgainstListing(t *testing.T) {
	ctx := t.Context()
	testkit.Check(t, 1000, func(t *rapid.T) {
		s := spectest.Random(spectest.Unlabelled).Draw(t, "spec")
		g, level := grammar.Of(s), rapid.IntRange(1, 3).Draw(t, "level")
		counts, err := series.Counts(ctx, g, g.Start, 10)
		if err != nil {
			t.Fatal(err)
		}
		n := -1
		for total := new(big.Int); n < 10 && total.Add(total, counts[n+1]).BitLen() < 10; {
			n++
		}
		if n < 0 {
			t.Skip("too many objects of size 0")
		}
		objects, err := enumerate.UpTo(ctx, g, g.Start, int64(n))
		if err != nil {
			t.Fatal(err)
		}
		listed, weights := make([]int, n+1), make([]*big.Rat, n+1)
		for i := range weights {
			weights[i] = new(big.Rat)
		}
		for _, o := range objects {
			w := big.NewRat(1, 1)
			for range level {
				w.Mul(w, o.Weight(g))
			}
			listed[o.Size]++
			weights[o.Size].Add(weights[o.Size], w)
		}
		if fmt.Sprint(counts[:n+1]) != fmt.Sprint(listed) {
			t.Fatalf("%v\ncounted %v\n listed %v", s, counts, listed)
		}
		if got, err := series.Weighted(ctx, g, g.Start, level, n); err != nil || fmt.Sprint(got) != fmt.Sprint(weights) {
			t.Fatalf("%v\nweighted %v, %v\n  listed %v", s, got, err, weights)
		}
	})
}

func TestLabelledAgainstDefinitions(t *testing.T) {
	ctx := t.Context()
	testkit.Check(t, 200, func(t *rapid.T) {
		s := spectest.Random(spectest.Labelled).Draw(t, "spec")
		g, n := grammar.Of(s), 7-rapid.IntRange(0, 7).Draw(t, "fewer")
		got, err := series.Weighted(ctx, g, g.Start, 1, n)
		if want := labelledModel(g, n); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("%v\n got %v, %v\nwant %v", s, got, err, want)
		}
	})
}

// Where the series stops decides which bounds are dropped, and weights of 1
// turn off the short cuts. Neither may change a coefficient.
func TestShortCutsChangeNothing(t *testing.T) {
	ctx := t.Context()
	testkit.Check(t, 300, func(t *rapid.T) {
		s := spectest.Random(spectest.Unlabelled, spectest.Unweighted).Draw(t, "spec")
		g, n := grammar.Of(s), rapid.IntRange(0, 20).Draw(t, "n")
		long, err := series.Counts(ctx, g, g.Start, 30)
		if err != nil {
			t.Fatal(err)
		}
		weighted := *g
		weighted.Nodes = slices.Clone(g.Nodes)
		weighted.Nodes[g.Start].Weight = big.NewRat(1, 1)
		short, err := series.Weighted(ctx, &weighted, g.Start, 1, n)
		if err != nil || !slices.EqualFunc(short, long[:n+1], func(r *big.Rat, z *big.Int) bool { return r.RatString() == z.String() }) {
			t.Fatalf("%v\n%v, %v\n%v", s, short, err, long)
		}
	})
}

func TestMemoryLimit(t *testing.T) {
	g := spectest.Grammar(t, "MSet(Seq(Z, 1..), 100000)")
	if _, err := series.Counts(t.Context(), g, g.Start, 1_000_000); !errors.Is(err, series.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}
