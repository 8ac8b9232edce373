package uses

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/gauge"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/sample/engine"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/series/rank"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const (
	plane   = "T = Leaf + Z * Seq(T, 1..); Leaf = Z"
	motzkin = "classes: {T: {Leaf: Z, Unary: Z*T, Fork: Z*T*T}}"
)

type counts = map[string]int64

func compile(g *grammar.Grammar, size int64, method string, uses counts) (*Sampler, error) {
	return New(context.Background(), g, g.Shown(), engine.Options{Window: &engine.Window{Min: size, Max: size}, Method: method}, must(g.Uses(uses)))
}

// law returns the weight of each object of a size that has the uses, from the whole list.
func law(g *grammar.Grammar, size int, uses counts) map[string]float64 {
	var named []gauge.Measure
	for id, n := range g.Written().Nodes {
		if n.Kind.IsNamed() {
			named = append(named, gauge.Measure{Kind: gauge.Uses, Node: grammar.ID(id)})
		}
	}
	all, meter, weights := must(rank.New(context.Background(), g, size, nil, 0)), gauge.New(g.Shown(), named), map[string]float64{}
	for k := range all.Count(size).Int64() {
		var o code.Flat
		must(0, all.Object(context.Background(), size, big.NewInt(k), &o))
		weight := 1.0
		for i, count := range must(meter.Append(context.Background(), nil, &o)) {
			n := g.Written().Nodes[named[i].Node]
			if wanted, asked := uses[n.Name]; asked && wanted != count {
				weight = 0
			}
			for ; n.Weight != nil && count > 0; count-- {
				w, _ := n.Weight.Float64()
				weight *= w
			}
		}
		weights[string(o.Code)] = weight
	}
	return weights
}

func TestBothWaysHaveTheConditionalLaw(t *testing.T) {
	for _, c := range []struct {
		text string
		size int
		uses counts
	}{
		{plane, 8, counts{"Leaf": 2}},
		{motzkin, 8, counts{"Unary": 5, "Leaf": 2}},
		{"classes: {W: Seq(L), L: {a: Z, b: Z, c: Z^2}}\nweights: {a: 1/3, b: 5/2, c: 7}", 7, counts{"a": 3}},
		{"classes: {S: MSet(P), P: {One: Z, Many: 'Seq(Z + Z, 2..3)'}}\nweights: {One: 3}", 7, counts{"P": 4}},
		{"classes: {T: Z * PSet(C), C: {Old: T, New: Z}}\nweights: {New: 2/3}", 7, counts{"T": 6}},
		{"classes: {S: Cycle(L), L: {a: Z, b: Z, c: Z}}\nweights: {b: 2}\nlabelled: false", 6, counts{"a": 4}},
		{"classes: {S: Set(C), C: Cycle(Z)}\nlabelled: true", 5, counts{"C": 3}},
		{"classes: {S: Unrooted(a + b + Z), a: Z, b: Z}\nweights: {b: 2}", 4, counts{"a": 2}},
	} {
		g := spectest.Grammar(t, c.text)
		weights := law(g, c.size, c.uses)
		for method, name := range map[string]string{"": "table of uses", "table": "table, tilted to the uses"} {
			s := must(compile(g, int64(c.size), method, c.uses))
			seen, bits := map[string]int{}, entropy.New(1)
			var o code.Flat
			for range 6000 {
				must(0, s.Sample(t.Context(), bits, &o))
				seen[string(o.Code)]++
			}
			if err := testkit.FitMap(seen, weights); err != nil || s.Method() != name || o.Grammar != g.Shown() || s.Stats().Samples != 6000 {
				t.Errorf("%s by the %s: %v", c.text, s.Method(), err)
			}
		}
	}
}

func TestFrequenciesAreTunedBeforeTheUsesAreFixed(t *testing.T) {
	g := spectest.Grammar(t, "classes: {W: Seq(L), L: {a: Z, b: Z, c: Z}}\nfrequencies: {b: 0.8}")
	s := must(compile(g, 1000, "", counts{"a": 100}))
	var o code.Flat
	must(0, s.Sample(t.Context(), entropy.New(1), &o))
	// b is 8 times as common as c, among the 900 other letters.
	if b := strings.Count(string(o.Code[2:]), "\x01"); b < 760 || b > 840 {
		t.Errorf("%d uses of b", b)
	}
}

func TestLargeAndRareGoalsAreMet(t *testing.T) {
	for _, c := range []struct {
		text string
		size int64
		uses counts
	}{
		{plane, 1000, counts{"Leaf": 100}},
		{plane, 500, counts{"Leaf": 1}},
		{motzkin, 501, counts{"Unary": 50, "Leaf": 226}},
		{"classes: {S: Set(C), C: Cycle(Z)}\nlabelled: true", 300, counts{"C": 300}},
		{"S = Seq(3*Z) + Seq(a + Z); a = Z", 150, counts{"a": 40}}, // rare under every tilt, and too large for a quick table
		{"S = Point(Seq(3*Z) + Seq(a + Z)); a = Z", 60, counts{"a": 20}},
		{"S = Unrooted(a + Z); a = Z", 30, counts{"a": 3}},
	} {
		g := spectest.Grammar(t, c.text)
		s, err := compile(g, c.size, "", c.uses)
		var o code.Flat
		if err == nil {
			err = s.Sample(t.Context(), entropy.New(1), &o)
		}
		hit := false
		if err == nil {
			hit, err = s.goal.newCounter().hits(t.Context(), &o)
		}
		if err != nil || o.Size != c.size || !hit {
			t.Errorf("%s with %v: size %d, %v", c.text, c.uses, o.Size, err)
		}
	}
}

func TestImpossibleUsesAreRefusedWithThoseThatOccur(t *testing.T) {
	for _, c := range []struct {
		text string
		size int64
		uses counts
		want string
	}{
		{plane, 10000, counts{"Leaf": 10000}, "Leaf can only be from 1 to 9999"},
		{plane, 10, counts{"Leaf": 1 << 62}, "from 1 to 9"},
		{plane, 1000, counts{"T": 999}, "T can only be 1000"},
		{motzkin, 1001, counts{"Unary": 7}, "from 0 to 1000 in steps of 2"},
		{motzkin, 1001, counts{"Unary": 100, "Leaf": 450}, "2*Leaf + Unary can only be 1002"},
		{"S = PSet(P); P = Seq(Z, 1..)", 40, counts{"P": 9}, "from 1 to 8"},
		{"S = PSet(P); P = Seq(Z, 1..)", 40, counts{"P": 41}, "from 1 to 8"},
		{"S = Seq(Z + a^3 + a^5); a = Z", 20, counts{"a": 7}, "from 0 to 20, but nothing between 6 and 8"},
		{"S = Seq(a + Z) + Seq(b + Z); a = Z; b = Z", 9, counts{"a": 1, "b": 1}, "with a=1, b can only be 0"},
	} {
		if _, err := compile(spectest.Grammar(t, c.text), c.size, "", c.uses); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %v: got %v, want %s", c.text, c.uses, err, c.want)
		}
	}
	g := spectest.Grammar(t, plane)
	if _, err := New(t.Context(), g, g.Shown(), engine.Options{Window: &engine.Window{Min: 5, Max: 6}}, must(g.Uses(counts{"Leaf": 1}))); err == nil {
		t.Error("a window is accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := must(compile(g, 9, "", counts{"Leaf": 3})).Sample(ctx, entropy.New(1), new(code.Flat)); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

// checkSpan compares the span at a size with the exact counts.
func checkSpan(t rapid.TB, g *grammar.Grammar, node grammar.ID, size int) {
	var possible []int64
	for row, err := range series.EachBy(context.Background(), g, node, size) {
		possible = possible[:0]
		for k, count := range must(row, err) {
			if count.Sign() != 0 {
				possible = append(possible, int64(k))
			}
		}
	}
	spans := newSpans(context.Background(), g, int64(size))
	s, known := spans.of([]multiple{{node, 1}})
	if known && slices.ContainsFunc(possible, func(k int64) bool { return !s.holds(k) }) || spans.exact && s != spanOf(possible) {
		t.Fatalf("at size %d the uses are %v, but the span is %v (known: %v)", size, possible, s, known)
	}
}

func TestSpansAgreeWithCounts(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) {
		s := spectest.Random(spectest.Unweighted).Draw(t, "spec")
		t.Log(s)
		g := grammar.Of(s)
		class := must(g.Names().Lookup(rapid.SampledFrom(s.Classes()).Draw(t, "class")))
		checkSpan(t, g, class, int(min(rapid.Int64Range(0, 20).Draw(t, "size"), horizon(g))))
	})
	// These settle with a period, and some only late.
	for _, text := range []string{
		"S = Seq(a*Z^2 + Z^7)", "S = Seq(a*a*Z^3) * Seq(Z^2 + a^4)", "S = Z + Z^3*a*S*S + S*S*S",
		"S = Seq(Z^2) * (1 + Z^41 * Seq(a^3))", "S = Seq(a*Z, ..30) * Seq(a*Z^4)",
	} {
		g := spectest.Grammar(t, text+"; a = Z")
		for size := 99; size < 102; size++ {
			checkSpan(t, g, must(g.Names().Lookup("a")), size)
		}
	}
}

func horizon(g *grammar.Grammar) int64 {
	if g.Origin != nil {
		return g.Origin.Horizon
	}
	return grammar.Huge
}

// BenchmarkPlaneTreesByLeaves times the preparation and the first sample.
func BenchmarkPlaneTreesByLeaves(b *testing.B) {
	g, bits := spectest.Grammar(b, plane), entropy.New(1)
	for b.Loop() {
		must(0, must(compile(g, 10000, "", counts{"Leaf": 1000})).Sample(b.Context(), bits, new(code.Flat)))
	}
}
