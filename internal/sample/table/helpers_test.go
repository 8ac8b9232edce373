package table

import (
	"context"
	"math/big"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/series/enumerate"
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

func tableOf(t failer, g *grammar.Grammar, size int, o Options) *Table {
	t.Helper()
	form := must(Compile(context.Background(), g, size))(t)
	return must(New(context.Background(), form, o))(t)
}

// An object is a sample in a form that maps can hold.
type object struct {
	size int64
	code string
}

func draw(b *Builder, bits *entropy.Bits) (object, error) {
	var flat code.Flat
	b.Draw(bits, &flat)
	return object{flat.Size, string(flat.Code)}, bits.Err()
}

// census counts the outcomes of some draws.
func census(t failer, table *Table, draws int) map[object]int {
	t.Helper()
	counts, b, bits := map[object]int{}, table.NewBuilder(), entropy.New(1)
	for range draws {
		counts[must(draw(b, bits))(t)]++
	}
	return counts
}

// weights returns the weight of each object of a size of an unlabelled grammar.
func weights(t failer, g *grammar.Grammar, size int) map[object]*big.Rat {
	t.Helper()
	all := map[object]*big.Rat{}
	for _, o := range must(enumerate.UpTo(context.Background(), g, g.Start, int64(size)))(t) {
		if o.Size == int64(size) {
			all[object{o.Size, string(o.Code)}] = o.Weight(g)
		}
	}
	return all
}

func coefficients(t failer, g *grammar.Grammar, size int) []*big.Rat {
	t.Helper()
	return must(series.Weighted(context.Background(), g, g.Start, 1, size))(t)
}

func approx(r *big.Rat) float64 {
	f, _ := r.Float64()
	return f
}
