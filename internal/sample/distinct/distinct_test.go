package distinct

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

func parts(bound string) string { return "S = PSet(A, " + bound + "); A = Seq(Z, 1..)" }

const weighted = `
classes:
  S: PSet(A, 2..3)
  A: {Nil: 1, One: Z, Pair: Z * A * A}
weights: {Nil: 1/3, One: 4}
`

func TestExhaustive(t *testing.T) {
	for _, c := range []struct {
		text, x, method string
		size            int64
		undecided       float64
	}{
		{"S = PSet(A, 2); A = 1 + Z + Z + Z^3", "3", "table", 100, 0.001},
		{"S = PSet(A); A = Z + Z^2 + Z^5", "3/2", "table", 100, 0.001},
		{"S = PSet(A, 1..999); A = Seq(Z, 1..)", "1/8", "coins up, light", 20, 0.3},
		{parts("2"), "1/4", "table, light", 30, 0.3},
		{parts("6"), "1/100", "table, growing list", 35, 0.01},
	} {
		t.Run(c.text, func(t *testing.T) {
			s := mustPlan(t, c.text, c.x, 1, 0).upTo(t, c.size)
			if s.method() != c.method {
				t.Errorf("the method is %q", s.method())
			}
			if err := s.exhaustive(17, c.size, c.undecided); err != nil {
				t.Error(err)
			}
		})
	}
}

// Among the sets up to a size, each comes in proportion to its weight, also
// when the first enclosures have 2 bits.
func TestLaw(t *testing.T) {
	for _, c := range []struct {
		text, x, method string
		level           int
		size            int64
	}{
		{"S = PSet(A, 9..10); A = Seq(Z, ..11)", "1/2", "coins up", 1, 100},
		{"S = PSet(A, 2..3); A = Seq(Z, ..11)", "5/4", "coins down", 1, 100},
		{"S = PSet(A); A = Seq(Z, 1..11)", "3/2", "coins", 1, 100},
		{"S = PSet(A, 2); A = Seq(Z + Z, 3..6)", "1/8", "table, light", 1, 100},
		{"S = PSet(A, ..2); A = Seq(Z, 1..70)", "3/2", "table, light", 1, 200},
		{parts("3"), "0.6", "table, light", 1, 25},
		{parts("3.."), "0.5", "coins up, light", 1, 20},
		{parts("..4"), "0.8", "table, light", 2, 20},
		{parts("10"), "0.1", "coins, growing list", 1, 62},
		{parts("4"), "0.3", "table, growing list", 3, 16},
		{"S = PSet(A, 6); A = Z + Z*A*A", "0.03", "table, growing list", 1, 30},
		{"T = Z * PSet(T, ..3)", "0.39", "table, list, light", 1, 7},
		{weighted, "1/10", "table, light", 1, 3},
		{weighted, "1/10", "table, light", 2, 3},
	} {
		for _, first := range []uint{0, 2} {
			t.Run(fmt.Sprintf("%s at %s from %d bits", c.text, c.x, first), func(t *testing.T) {
				s := mustPlan(t, c.text, c.x, c.level, first).upTo(t, c.size)
				if s.method() != c.method {
					t.Errorf("the method is %q", s.method())
				}
				b := entropy.New(1)
				if err := s.fit(b, 6000, c.size); err != nil || first == 2 && b.Refinements() < 100 {
					t.Errorf("%v after %d refinements", err, b.Refinements())
				}
			})
		}
	}
}

func TestRandomComponents(t *testing.T) {
	tested := 0
	testkit.Check(t, 150, func(r *rapid.T) {
		lo := rapid.IntRange(0, 5).Draw(r, "lo")
		bound := fmt.Sprintf("%d..%s", lo, rapid.SampledFrom([]string{"", "5", fmt.Sprint(lo + 1)}).Draw(r, "hi"))
		text := strings.Replace(spectest.Text(spectest.Unlabelled).Draw(r, "text"), "classes:\n", "classes:\n  S: PSet(A, "+bound+")\n", 1)
		parsed, err := spec.Parse("random", []byte(text))
		if err != nil {
			r.Skip(err)
		}
		g := grammar.Of(parsed)
		if g.Facts[g.Classes[1]].Empty {
			r.Skip("no components")
		}
		x, first := rapid.SampledFrom([]string{"1/7", "1/20", "1/300"}).Draw(r, "x"), rapid.SampledFrom([]uint{0, 2}).Draw(r, "first")
		s, err := planFor(t, g, x, rapid.IntRange(1, 2).Draw(r, "level"), first)
		if errors.Is(err, errNoValue) {
			r.Skip(err)
		} else if err != nil {
			r.Fatalf("%s%v", text, err)
		}
		// Take the greatest size that has few enough sets to list.
		counts, err := series.Counts(t.Context(), g, g.Start, 40)
		if err != nil {
			r.Fatal(err)
		}
		size := -1
		for total := new(big.Int); size < 40 && total.Add(total, counts[size+1]).BitLen() < 9; {
			size++
		}
		if far, ok, _ := s.lists.Size(t.Context(), s.kid, 3000); ok && s.listed != nil && far <= max(int64(size), s.largest) {
			r.Skip("too many components to list")
		}
		switch err := s.upTo(t, int64(size)).fit(entropy.New(3), 1000, int64(size)); {
		case err == nil:
			tested++
		case !errors.Is(err, testkit.ErrTooFew):
			r.Fatalf("%s%s: %v", text, s.method(), err)
		}
	})
	if tested < 60 {
		t.Errorf("only %d laws were tested", tested)
	}
}

var large = []struct {
	bound, x string
	least    int
}{{"100", "0.1", 100}, {"100", "0.99", 100}, {"1000", "0.1", 1000}, {"1000", "0.998", 1000}, {"5..", "0.998", 5}}

// Less its staircase, a partition into k distinct parts is one into at most k
// parts, whose size is a sum of i times a geometric number for i from 1 to k.
func TestManyParts(t *testing.T) {
	for _, c := range large {
		s, b := mustPlan(t, parts(c.bound), c.x, 1, 0).upTo(t, 12000), entropy.New(2)
		x, _ := s.x.Float64()
		var mean, variance float64
		for i, p := 1.0, x; p > 1e-300 && (s.hi < 0 || i <= float64(s.hi)); i, p = i+1, p*x {
			if s.hi < 0 { // fewer than 5 parts is out of the question
				mean, variance = mean+i*p/(1+p), variance+i*i*p/(1+p)/(1+p)
			} else {
				mean, variance = mean+i*p/(1-p), variance+i*i*p/(1-p)/(1-p)
			}
		}
		const samples = 30
		var excess float64
		for range samples {
			codes, size := s.sample(b)
			if k := len(slices.Compact(codes)); b.Err() != nil || k != len(codes) || k < c.least || s.hi >= 0 && k > s.hi {
				t.Fatalf("%s parts at %s: %d of %d differ, %v", c.bound, c.x, k, len(codes), b.Err())
			}
			excess += float64(size) - float64(max(s.hi, 0)*(s.hi+1)/2) - mean
		}
		if excess*excess > 25*samples*variance {
			t.Errorf("%s parts at %s: the mean size is off by %g", c.bound, c.x, excess/samples)
		}
	}
}

// Inside a recursion, light objects must all but never collide.
func TestRecursionListsMore(t *testing.T) {
	s := mustPlan(t, "T = Z * PSet(T, ..3)", "0.397", 1, 0)
	var squares float64
	for rank := range 20000 {
		if o, _ := s.object(rank); !s.Heavy(o.Code, o.Size) {
			w, _ := s.weight(o).Float64()
			squares += w * w
		}
	}
	if squares == 0 || squares > 1e-7 {
		t.Errorf("the squares of the light weights add up to %g", squares)
	}
}

func TestSharedPlanDrawsTheSame(t *testing.T) {
	draw := func(p *Plan, seed uint64) (all []Item) {
		for b := entropy.New(seed); len(all) < 4000; {
			all, _ = p.Draw(b, all)
		}
		return all
	}
	const text = "S = PSet(A, 12); A = Z + Z*A*A"
	shared := mustPlan(t, text, "0.1", 1, 2)
	var wg sync.WaitGroup
	for seed := range uint64(4) {
		own := mustPlan(t, text, "0.1", 1, 2)
		wg.Go(func() {
			if !slices.EqualFunc(draw(shared.Plan, seed), draw(own.Plan, seed), func(a, b Item) bool { return a.rank == b.rank }) {
				t.Errorf("seed %d depends on the other goroutines", seed)
			}
		})
	}
	wg.Wait()
}

func TestLimits(t *testing.T) {
	for _, c := range [][2]string{
		{"S = PSet(A); A = 1000000 * Z", "2"},
		{"S = PSet(A, 2); A = Z + Z^1000000 * Seq(Z)", "0.1"},
	} {
		if _, err := plan(t, c[0], c[1], 1, 0); !errors.Is(err, ErrLimit) {
			t.Errorf("%s: got %v", c[0], err)
		}
	}
}

func TestDrawStops(t *testing.T) {
	s := mustPlan(t, parts("100"), "0.99", 1, 0)
	b := entropy.FromBytes([]byte{1, 2, 3})
	if s.Draw(b, nil); !errors.Is(b.Err(), entropy.ErrExhausted) {
		t.Errorf("without bits: %v", b.Err())
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	b = entropy.FromBytes(make([]byte, 1<<20))
	b.SetContext(ctx)
	if s.Draw(b, nil); !errors.Is(b.Err(), context.Canceled) {
		t.Errorf("after cancelling: %v", b.Err())
	}
}

func TestStuckSourceEndsADraw(t *testing.T) {
	// On zeros no coin ever picks an object, so the lower bound is never met.
	p, b := mustPlan(t, "S = PSet(A, 3..); A = Seq(Z, 1..12)", "1/2", 1, 0), entropy.FromBytes(make([]byte, 1<<20))
	if p.Draw(b, nil); !errors.Is(b.Err(), entropy.ErrNotRandom) {
		t.Errorf("the error is %v", b.Err())
	}
}

func BenchmarkPlan(b *testing.B) {
	cases := [][2]string{{"T = Z * PSet(T, ..3)", "0.397"}, {"T = Z * PSet(T, ..3)", "0.3"}}
	for _, c := range large {
		cases = append(cases, [2]string{parts(c.bound), c.x})
	}
	for _, c := range cases {
		b.Run("new/"+c[0]+" at "+c[1], func(b *testing.B) {
			for b.Loop() {
				mustPlan(b, c[0], c[1], 1, 0)
			}
		})
		b.Run("draw/"+c[0]+" at "+c[1], func(b *testing.B) {
			s, bits := mustPlan(b, c[0], c[1], 1, 0), entropy.New(1)
			var heavy []Item
			for b.Loop() {
				heavy, _ = s.Draw(bits, heavy[:0])
			}
		})
	}
}
