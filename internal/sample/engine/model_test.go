package engine

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
)

// failer is what a test and a property have in common.
type failer interface {
	Helper()
	Fatal(args ...any)
}

func must[T any](value T, err error) func(failer) T {
	return func(t failer) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// parse reads rules, which "labelled" may precede, or YAML.
func parse(t testing.TB, text string) *grammar.Grammar {
	t.Helper()
	return grammar.Of(spectest.Read(t, text))
}

func rat(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

func power(x *big.Rat, n int64) *big.Rat {
	exponent := big.NewInt(n)
	return new(big.Rat).SetFrac(new(big.Int).Exp(x.Num(), exponent, nil), new(big.Int).Exp(x.Denom(), exponent, nil))
}

func approx(r *big.Rat) float64 {
	f, _ := r.Float64()
	return f
}

// valueAt returns the generating function of g, roughly.
func valueAt(t failer, g *grammar.Grammar, x *big.Rat) float64 {
	system := must(solve.New(context.Background(), g, x, nil))(t)
	value, _ := must(system.Value(context.Background(), g.Start, 1, 60))(t).Hi().Float64()
	return value
}

func exactly(n int64) *Window { return &Window{n, n} }

// An object is a sample in a form that maps can hold.
type object struct {
	size int64
	code string
}

func draw(s *Sampler, b *entropy.Bits) (object, error) {
	var flat code.Flat
	err := s.Sample(context.Background(), b, &flat)
	return object{flat.Size, string(flat.Code)}, err
}

// census counts the outcomes of some draws.
func census(s *Sampler, draws int) (map[object]int, error) {
	counts, b := map[object]int{}, entropy.New(1)
	for i := range draws {
		b.Seek(uint64(i))
		o, err := draw(s, b)
		if err != nil {
			return nil, err
		}
		counts[o]++
	}
	return counts, nil
}

// weights lists the objects of an unlabelled grammar up to a size, with the
// product of the weights of each. It shares no code with the sampler.
func weights(t failer, g *grammar.Grammar, size int64) map[object]*big.Rat {
	all := map[object]*big.Rat{}
	for _, o := range must(enumerate.UpTo(context.Background(), g, g.Start, size))(t) {
		all[object{o.Size, string(o.Code)}] = o.Weight(g)
	}
	return all
}

// fitsSize checks that every object of one size comes, in proportion to its
// weight. A labelled grammar must have no weights.
func fitsSize(t failer, g *grammar.Grammar, size int64, o Options, each int) error {
	o.Window = exactly(size)
	s, err := New(context.Background(), g, o)
	if err != nil {
		return err
	}
	objects := int(must(series.Counts(context.Background(), g, g.Start, int(size)))(t)[size].Int64())
	counts, err := census(s, max(each*objects, 200))
	if err != nil {
		return err
	}
	seen, want := map[string]int{}, map[string]float64{}
	for o, count := range counts {
		if seen[o.code] = count; o.size != size {
			return fmt.Errorf("drew size %d, want %d", o.size, size)
		}
	}
	if g.Labelled || objects == 1 {
		return uniform(seen, objects)
	}
	for o, weight := range weights(t, g, size) {
		if o.size == size {
			want[o.code] = approx(weight)
		}
	}
	if err := testkit.FitMap(seen, want); err != testkit.ErrTooFew { //nolint:errorlint // it is returned bare
		return err
	}
	return nil // one object has nearly all the weight
}

func uniform(seen map[string]int, objects int) error {
	if objects == 1 && len(seen) == 1 {
		return nil
	}
	return testkit.Uniform(seen, objects)
}

// fitsSizes checks the law of the size at o.X against the counting series, in
// o.Window or else with one cell for all the sizes over most.
func fitsSizes(t failer, g *grammar.Grammar, o Options, total float64, most, draws, patience int) error {
	s, err := New(context.Background(), g, o)
	if err != nil {
		return err
	}
	want := make([]float64, most+2)
	for n, a := range must(series.Weighted(context.Background(), g, g.Start, 1, most))(t) {
		if o.Window == nil || int64(n) >= o.Window.Min {
			want[n] = approx(new(big.Rat).Mul(a, power(o.X, int64(n))))
			total -= want[n]
		}
	}
	if o.Window == nil {
		want[most+1] = max(total, 0)
	}
	// Where one size has nearly all the mass, draw up to patience times as many for
	// the others to show.
	sum := floats.Sum(want)
	if needed := 40 * sum / (sum - slices.Max(want)); needed < float64(draws*patience) {
		draws = max(draws, int(needed))
	}
	seen, b := make([]int, most+2), entropy.New(2)
	var flat code.Flat
	for range draws {
		if err := s.Sample(context.Background(), b, &flat); err != nil {
			return err
		}
		seen[min(flat.Size, int64(most+1))]++
	}
	return testkit.Fit(seen, want)
}
