package mset_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/big"
	"runtime"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/mset"
	"example.com/bgen/oracle/interval"
	"pgregory.net/rapid"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// class lists x^size for each object of a finite class.
type class []*big.Rat

// at returns B(x^i).
func (c class) at(i int) *big.Rat {
	sum := new(big.Rat)
	for _, w := range c {
		n := big.NewInt(int64(i))
		sum.Add(sum, new(big.Rat).SetFrac(new(big.Int).Exp(w.Num(), n, nil), new(big.Int).Exp(w.Denom(), n, nil)))
	}
	return sum
}

func (c class) power(i int) interval.Real { return interval.Exact(c.at(i)) }

// multisets sums the weights of the multisets of m objects, one by one.
func (c class) multisets(m int) *big.Rat {
	switch {
	case m == 0:
		return big.NewRat(1, 1)
	case len(c) == 0:
		return new(big.Rat)
	}
	with := c.multisets(m - 1)
	return with.Add(with.Mul(with, c[0]), c[1:].multisets(m))
}

func (c class) term(parts []mset.Part) *big.Rat {
	w := big.NewRat(1, 1)
	for _, part := range parts {
		for p := 1; p <= part.Count; p++ {
			w.Mul(w, c.at(part.Length)).Quo(w, big.NewRat(int64(part.Length*p), 1))
		}
	}
	return w
}

func (c class) sampler(m int, first uint) *mset.Sampler {
	return must(mset.New(context.Background(), m, c.power, mset.Options{Precision: first}))
}

// mixed has an object of size 0, and an x above 1.
var mixed = class{big.NewRat(1, 1), big.NewRat(4, 3), big.NewRat(16, 9)}

func TestThePartitionDiagramCountsPartitions(t *testing.T) {
	for m, want := range map[int]int64{0: 1, 1: 1, 5: 7, 9: 30, 30: 5604, 100: 190_569_292} {
		if got := must(mset.Diagram(t.Context(), m)).CardStates(); got.Int64() != want {
			t.Errorf("%v partitions of %d, want %d", got, m, want)
		}
	}
}

func TestTypesAreThePathsOfTheDiagram(t *testing.T) {
	for m := range 16 {
		d, seen := must(mset.Diagram(t.Context(), m)), map[string]bool{}
		types := slices.Collect(mset.Types(m))
		for _, parts := range types {
			state := make([]int, m)
			for _, part := range parts {
				state[part.Length-1] = part.Count
			}
			if seen[fmt.Sprint(state)] = true; !d.Contains(state) {
				t.Errorf("%v is no partition of %d", parts, m)
			}
		}
		if len(seen) != len(types) || int64(len(seen)) != d.CardStates().Int64() {
			t.Errorf("m = %d: %d types, %d distinct, want %v", m, len(types), len(seen), d.CardStates())
		}
	}
}

func TestEveryWeightEnclosesTheSumOverMultisets(t *testing.T) {
	ctx := t.Context()
	testkit.Check(t, 100, func(t *rapid.T) {
		var c class
		for _, n := range rapid.SliceOfN(rapid.Int64Range(1, 30), 1, 4).Draw(t, "objects") {
			c = append(c, big.NewRat(n, 7))
		}
		most := rapid.IntRange(0, 8).Draw(t, "M")
		m, prec := rapid.IntRange(0, most).Draw(t, "m"), rapid.UintRange(16, 400).Draw(t, "prec")
		check := func(what string, got interval.Interval, want *big.Rat) {
			if !got.Contains(want) || got.Accuracy() < int(prec)-10 {
				t.Fatalf("%s is %v at %d bits, want %v", what, got, prec, want)
			}
		}
		want := c.multisets(m)
		check("Weight", must(c.sampler(most, 0).Weight(m).Enclose(ctx, prec)), want)
		var powers []interval.Interval
		for i := range most {
			powers = append(powers, interval.FromRat(c.at(i+1), prec))
		}
		check("Weights", must(mset.Weights(ctx, powers, prec))[m], want)
		for parts := range mset.Types(m) {
			check("TypeWeight", must(mset.TypeWeight(parts, c.power).Enclose(ctx, prec)), c.term(parts))
		}
	})
}

func TestDrawExhaustively(t *testing.T) {
	const m = 5
	law := map[string]*big.Rat{}
	for parts := range mset.Types(m) {
		law[fmt.Sprint(parts)] = new(big.Rat).Quo(mixed.term(parts), mixed.multisets(m))
	}
	for name, s := range map[string]*mset.Sampler{
		"plain":          mixed.sampler(m, 0),
		"starved":        mixed.sampler(m, 2),
		"built for more": mixed.sampler(40, 0),
	} {
		masses := must(testkit.Walk(36, func(b *entropy.Bits) (string, error) {
			parts, err := s.Draw(t.Context(), (*buffon.Bits)(b), m, nil)
			return fmt.Sprint(parts), err
		}))
		if err := masses.Check(func(parts string) *big.Rat { return law[parts] }, 1e-6); err != nil || len(masses.Of) != len(law) {
			t.Errorf("%s: %d of %d types reached: %v", name, len(masses.Of), len(law), err)
		}
	}
}

func TestDrawAgainstAnAdversary(t *testing.T) {
	threshold := new(big.Rat).Quo(mixed.term([]mset.Part{{2, 1}}), mixed.multisets(2))
	below, above := testkit.Adversary(threshold, 1000)
	s := mixed.sampler(2, 0)
	for want, digits := range map[mset.Part][]byte{{2, 1}: below, {1, 2}: above} {
		if got := must(s.Draw(t.Context(), buffon.FromReader(bytes.NewReader(digits)), 2, nil)); got[0] != want {
			t.Errorf("drew %v, want %v", got, want)
		}
	}
}

func TestNineOfFiveAtomsAreUniform(t *testing.T) {
	atoms := slices.Repeat(class{big.NewRat(1, 3)}, 5)
	for _, first := range []uint{0, 2} {
		s, bits, counts := atoms.sampler(9, first), buffon.NewBits(9), map[[5]int]int{}
		var parts []mset.Part
		for range 715 * 100 {
			parts = must(s.Draw(t.Context(), bits, 9, parts[:0]))
			var multiset [5]int
			for _, part := range parts {
				for range part.Count {
					multiset[(*entropy.Bits)(bits).Uint64N(5)] += part.Length
				}
			}
			counts[multiset]++
		}
		if err := testkit.Uniform(counts, 715); err != nil {
			t.Errorf("first precision %d: %v", first, err)
		}
		if n := (*entropy.Bits)(bits).Refinements(); first == 2 && n < 715*50 {
			t.Errorf("only %d refinements: the sampler was not starved", n)
		}
	}
}

// With one object the cycle type is that of a uniform permutation, which has
// 1/i cycles of length i on average.
func TestALargeMultisetOfOneObject(t *testing.T) {
	const m = 120
	s, bits := class{big.NewRat(1, 1000)}.sampler(m, 0), buffon.NewBits(3)
	lengths, weights := make([]int, m), slices.Repeat([]float64{1}, m)
	for range 4000 {
		// The cycle through a uniform point has a uniform length.
		point, total := int((*entropy.Bits)(bits).Uint64N(m)), 0
		for _, part := range must(s.Draw(t.Context(), bits, m, nil)) {
			if total <= point && point < total+part.Length*part.Count {
				lengths[part.Length-1]++
			}
			total += part.Length * part.Count
		}
		if total != m {
			t.Fatalf("a cycle type of %d components", total)
		}
	}
	if err := testkit.Fit(lengths, weights); err != nil {
		t.Error(err)
	}
}

func TestDrawDoesNotAllocate(t *testing.T) {
	s, bits, parts := mixed.sampler(3, 0), buffon.NewBits(1), make([]mset.Part, 0, 3)
	if n := testing.AllocsPerRun(1000, func() { parts = must(s.Draw(t.Context(), bits, 3, parts[:0])) }); n != 0 {
		t.Errorf("%v allocations a draw", n)
	}
}

func TestErrors(t *testing.T) {
	ctx, s := t.Context(), mixed.sampler(3, 0)
	build := func(m int, power func(int) interval.Real) error {
		_, err := mset.New(ctx, m, power, mset.Options{})
		return err
	}
	draw := func(s *mset.Sampler, m int) error {
		_, err := s.Draw(ctx, buffon.NewBits(1), m, nil)
		return err
	}
	enclose := func(r interval.Real) error {
		_, err := r.Enclose(ctx, 10)
		return err
	}
	for i, c := range []struct {
		err  error
		want string
	}{
		{build(-1, mixed.power), "not -1"},
		{build(mset.MaxComponents+1, mixed.power), "from 0 to 4000 components"},
		{build(2, nil), "is nil"},
		{build(2, func(int) interval.Real { return nil }), "B(x^1) is nil"},
		{build(2, class{}.power), "is not positive"},
		{draw(s, 4), "from 0 to 3 components, not 4"},
		{draw(nil, 0), "must come from New"},
		{draw(&mset.Sampler{}, 0), "must come from New"},
		{enclose(s.Weight(-1)), "not -1"},
		{enclose(mset.TypeWeight([]mset.Part{{0, 1}}, mixed.power)), "not a cycle type"},
		{enclose(mset.TypeWeight([]mset.Part{{2, 1}, {2, 1}}, mixed.power)), "not a cycle type"},
		{enclose(mset.TypeWeight([]mset.Part{{2, 1}}, nil)), "B(x^2) is nil"},
	} {
		if !strings.Contains(fmt.Sprint(c.err), c.want) {
			t.Errorf("case %d: got %v, want %q", i, c.err, c.want)
		}
	}
	ended, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := mset.New(ended, 50, mixed.power, mset.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("with an ended context: %v", err)
	}
}

func TestNilContextsAndBadPrecisions(t *testing.T) {
	var none context.Context
	s := must(mset.New(none, 3, mixed.power, mset.Options{}))
	powers := []interval.Interval{interval.FromInt(2)}
	if len(must(s.Draw(none, buffon.NewBits(1), 3, nil))) == 0 ||
		!must(s.Weight(3).Enclose(none, 200)).Contains(mixed.multisets(3)) ||
		!must(mset.Weights(none, powers, 10))[1].Contains(big.NewRat(2, 1)) {
		t.Error("a nil context changes the results")
	}
	for _, first := range []uint{1, 1 << 30} {
		if _, err := mset.New(t.Context(), 3, mixed.power, mset.Options{Precision: first}); !strings.Contains(fmt.Sprint(err), "Precision must be") {
			t.Errorf("precision %d: %v", first, err)
		}
	}
}

// integers is B(x^i) for the positive integers at x = 9/10.
func integers(i int) interval.Real {
	return interval.Func(func(_ context.Context, prec uint) (interval.Interval, error) {
		x := interval.FromRat(big.NewRat(9, 10), prec+16).Pow(i, prec+16)
		return x.Quo(interval.FromInt(1).Sub(x, prec+16), prec), nil
	})
}

var benchSizes = []int{2, 10, 100, 1000}

func BenchmarkNew(b *testing.B) {
	for _, m := range benchSizes {
		b.Run(fmt.Sprint("M=", m), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(mset.New(b.Context(), m, integers, mset.Options{}))
			}
		})
	}
}

func BenchmarkDraw(b *testing.B) {
	for _, m := range benchSizes {
		b.Run(fmt.Sprint("M=", m), func(b *testing.B) {
			s, bits := must(mset.New(b.Context(), m, integers, mset.Options{})), buffon.NewBits(1)
			var parts []mset.Part
			for b.Loop() {
				parts = must(s.Draw(b.Context(), bits, m, parts[:0]))
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys>>20), "peak-MiB")
		})
	}
}
