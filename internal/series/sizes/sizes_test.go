package sizes_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/series/sizes"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

// againstCounts compares a set with the counts up to n.
func againstCounts(ctx context.Context, g *grammar.Grammar, s *sizes.Set, n int) error {
	counts, err := series.Counts(ctx, g, g.Start, n)
	for size, count := range counts {
		if got, want := s.Contains(int64(size)), count.Sign() > 0; got != want && (want || s.Exact()) {
			return fmt.Errorf("size %d has %v objects, but the set is %v", size, count, s)
		}
	}
	return err
}

func TestEncyclopedia(t *testing.T) {
	for _, e := range spectest.ECS(t) {
		g := grammar.Of(e.Spec)
		s, err := sizes.Of(t.Context(), g)
		if err == nil {
			err = againstCounts(t.Context(), g, s, 40)
		}
		if err != nil || !s.Exact() {
			t.Errorf("entry %d, %s: not exact: %v", e.ID, e.Text, err)
		}
	}
}

// gappy generates specs whose atoms are stretched, so that sizes have gaps.
func gappy(t *rapid.T) *spec.Spec {
	pieces := strings.Split(spectest.Text(spectest.Unweighted).Draw(t, "text"), "Z")
	text := pieces[0]
	for _, piece := range pieces[1:] {
		text += fmt.Sprintf("(Z^%d)%s", rapid.SampledFrom([]int{1, 2, 3, 4, 6, 6, 9, 10}).Draw(t, "power"), piece)
	}
	s, err := spec.Parse("gappy", []byte(text))
	if err != nil {
		t.Skip(err)
	}
	return s
}

func TestRandomSpecs(t *testing.T) {
	ctx, cases, inexact := t.Context(), 0, 0
	testkit.Check(t, 1000, func(t *rapid.T) {
		s := rapid.OneOf(spectest.Random(), rapid.Custom(gappy)).Draw(t, "spec")
		g := grammar.Of(s)
		set, err := sizes.Of(ctx, g)
		if err == nil {
			err = againstCounts(ctx, g, set, 70)
		}
		if err != nil {
			t.Fatalf("%v\n%v", s, err)
		}
		if cases++; !set.Exact() {
			inexact++
		}
		least, _ := set.Next(0)
		most, _ := set.Prev(math.MaxInt64)
		if f := g.Facts[g.Start]; set.Exact() && (f.MinSize > least || f.MaxSize != grammar.Unbounded && f.MaxSize < most) {
			t.Fatalf("%v\nsizes run from %d to %d, but the facts are %+v", s, least, most, f)
		}
	})
	if inexact > cases/200 {
		t.Errorf("%d of %d sets are not exact", inexact, cases)
	}
}

func TestRunningOutOfStepsLosesNoSize(t *testing.T) {
	ctx, inexact := t.Context(), 0
	testkit.Check(t, 500, func(t *rapid.T) {
		s := gappy(t)
		g := grammar.Of(s)
		sets, err := sizes.BelowWithin(ctx, g, g.Start, rapid.Int64Range(0, 1000).Draw(t, "steps"))
		if err == nil {
			err = againstCounts(ctx, g, &sets[g.Start], 60)
		}
		if err != nil {
			t.Fatalf("%v\n%v", s, err)
		}
		if !sets[g.Start].Exact() {
			inexact++
		}
	})
	if inexact < 100 {
		t.Errorf("only %d analyses ran out", inexact)
	}
}

const none = -1

var nearest = []struct {
	text          string
	n, prev, next int64
}{
	{"T = Z + Z*T*T", 1000, 999, 1001},
	{"T = Z + Z*T*T", 1e18, 1e18 - 1, 1e18 + 1},
	{"MSet(Z + Z^2, 3)", 7, 6, none},
	{"MSet(Z + Z^2, 3)", 2, none, 3},
	{"Z^1000000", 5, none, 1000000},
	{"Seq(Z^1000000)", 1e18 - 1, 1e18 - 1e6, 1e18},
	{"Seq(Z^1000000) + Seq(Z, 3..)", 2, 0, 3},
	{"Seq(Z^1000 + Z^1001)", 998999, 998998, 999000},
	{"Seq(Z^1000 + Z^1001)", 2500, 2002, 3000},
	{"Seq(Z^1000) * Seq(Z^1001)", 998999, 998998, 999000},
	{"Seq(Z^100000 + Z^100001)", 9999899999, 9999899998, 9999900000},
	{"Seq(Z^2 + Z^999999)", 999997, 999996, 999998},
	{"Seq(Z^1000 * Seq(Z, ..500))", 1700, 1500, 2000},
	{"Seq(Z^6 + Z^9 + Z^20)", 43, 42, 44},
	{"L = 1 + Z^300*L + Z^301*L", 89699, 89698, 89700},
	{"T = Z^100 + Z^101 + T*T", 9899, 9898, 9900},
	{"S = Z*T*T; T = Z^300 + Z^301 + T*T", 89700, 89699, 89701},
	{"L = 1 + Z + Z^1000000*L", 1e18 + 2, 1e18 + 1, 1e18 + 1e6},
	{"L = 1 + Z^1000000 + Z^3*L", 999997, 999996, 999999},
	{"Seq(Z^2, ..1000000) + Z", 2000001, 2000000, none},
	{"PSet(Seq(Z, 1..), 10)", 54, none, 55},
	{"PSet(Seq(Z, 1..), 2000)", 2000999, none, 2001000},
	{"PSet(Seq(Z^2, 1..), 10000)", 10000*10001 + 1, 10000 * 10001, 10000*10001 + 2},
	{"PSet(Seq(Z, 1..3000), 2000)", 4001001, 4001000, none},
	{"PSet(Seq(Z^2, 1..) + Z^3, 2000..)", 3998004, 3998003, 3998005},
	{"PSet(5000*Z + 5000*Z^3 + Z^7, 2000)", 6005, 6004, none},
	{"PSet(Seq(Z, 1..), ..1000000)", 1e18, 1e18, 1e18},
	{"PSet(Z * Seq(Z^2))", 2, 1, 3},
	{"PSet(Z^300000 + Z^600000, 1..)", 900001, 900000, none},
	{"PSet(Seq(Z + Z, 1..40), 3)", 121, 120, none},
	{"PSet(Seq(Z + Z, 1..20))", 39845891, 39845890, none},
	{"PSet(1000000*Z + 2*Z^5, 3)", 12, 11, none},
	{"T = Z * PSet(T, ..3)", 1e18, 1e18, 1e18},
	{"T = 2*Z + Z * PSet(T, 2)", 6, 5, 7},
	{spectest.Ring(10000, "Z + Z * next * far"), 1000, 999, 1001},
	{spectest.Ring(10000, "Z^2 + Z^3 * next"), 1e18, 1e18 - 2, 1e18 + 1},
	{spectest.Ring(1000, "2*Z + Z * PSet(next, 2)"), 1000, 999, 1001},
}

func TestNearest(t *testing.T) {
	for _, c := range nearest {
		s, err := sizes.Of(t.Context(), spectest.Grammar(t, c.text))
		if err != nil {
			t.Fatal(err)
		}
		orNone := func(n int64, ok bool) int64 {
			if !ok {
				return none
			}
			return n
		}
		if prev, next := orNone(s.Prev(c.n)), orNone(s.Next(c.n)); prev != c.prev || next != c.next || !s.Exact() {
			t.Errorf("%.60q: nearest to %d are %d and %d (exact: %t), want %d and %d", c.text, c.n, prev, next, s.Exact(), c.prev, c.next)
		}
	}
}

func TestCountAndNth(t *testing.T) {
	s, err := sizes.Of(t.Context(), spectest.Grammar(t, "Seq(Z^7) + Z^3 * Seq(Z^5) + Z"))
	if err != nil {
		t.Fatal(err)
	}
	var i int64
	for n := int64(2); n < 200; n++ {
		if n%7 != 0 && n%5 != 3 {
			continue
		}
		if got, ok := s.Nth(2, i); got != n || !ok || s.Count(2, n) != i+1 {
			t.Fatalf("member %d is %d, %t, want %d; %d are counted", i, got, ok, n, s.Count(2, n))
		}
		i++
	}
	if _, ok := s.Nth(0, math.MaxInt64); ok || s.Count(math.MinInt64, -1) != 0 || s.Contains(math.MaxInt64) {
		t.Error("there are members out of range")
	}
}

func TestHardSetsSaySo(t *testing.T) {
	g := spectest.Grammar(t, "PSet(Seq(Z^6, 1..) + Z^2 * Seq(Z^6), 10000)")
	const least = 6*5000*5000 + 2*5000
	s, err := sizes.Of(t.Context(), g)
	if err != nil || s.Exact() || !s.Contains(least) || s.Contains(least-2) || s.Contains(1e18+1) {
		t.Errorf("got %+v, %v", s, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sizes.Of(ctx, g); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func TestSmallSizesAreRightInHardSets(t *testing.T) {
	const upto = 8000
	// sums returns which sizes are sums of the parts, or of none.
	sums := func(parts ...int) []bool {
		possible := make([]bool, upto+1)
		possible[0] = true
		for _, part := range parts {
			for n := part; n <= upto; n++ {
				possible[n] = possible[n] || possible[n-part]
			}
		}
		return possible
	}
	for text, want := range map[string][]bool{
		"S = 1 + T; T = Z^1000 + Z^1013 + Z^1571 + T*T":                          sums(1000, 1013, 1571),
		"S = 1 + T; T = Z^700 + Z^701 + MSet(T, 2..)":                            sums(700, 701),
		"Seq(Z^1000 + Z^1013 + Z^1571) * Seq(Z^1002 + Z^1013 + Z^1571) + Z^7000": sums(1000, 1002, 1013, 1571),
	} {
		g := spectest.Grammar(t, text)
		sets, err := sizes.BelowWithin(t.Context(), g, g.Start, 100_000)
		if err != nil || sets[g.Start].Exact() {
			t.Fatalf("%s: the steps did not run out: %v", text, err)
		}
		for n, possible := range want {
			if sets[g.Start].Contains(int64(n)) != possible {
				t.Errorf("%s: size %d is possible: %t, but the set says otherwise", text, n, possible)
				break
			}
		}
	}
}

func BenchmarkOf(b *testing.B) {
	for _, c := range nearest {
		b.Run(fmt.Sprintf("%.40s", c.text), func(b *testing.B) {
			g := spectest.Grammar(b, c.text)
			for b.Loop() {
				if _, err := sizes.Of(b.Context(), g); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
