package engine

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
)

// richestSize returns the size up to most with the most objects, but at most
// objects of them; failing that, the least size. It also returns their number.
func richestSize(counts []*big.Int, objects int64) (size, count int64) {
	size = -1
	for n, a := range counts {
		if a.IsInt64() && a.Sign() > 0 && (size < 0 || a.Int64() <= objects && (a.Int64() >= count || count > objects)) {
			size, count = int64(n), a.Int64()
		}
	}
	return size, count
}

func TestEncyclopedia(t *testing.T) {
	for _, e := range spectest.ECS(t) {
		t.Run(fmt.Sprint(e.ID), func(t *testing.T) {
			t.Parallel()
			g := grammar.Of(e.Spec)
			if err := fitsSizes(t, g, Options{X: e.X}, approx(e.Value), 20, 3000, 1000); err != nil {
				t.Errorf("sizes of %s: %v", e.Text, err)
			}
			size, objects := richestSize(e.Counts, 60)
			if err := fitsSize(t, g, size, Options{}, 25); err != nil {
				t.Errorf("the %d objects of size %d of %s: %v", objects, size, e.Text, err)
			}
		})
	}
}

func TestEncyclopediaAtSize1000(t *testing.T) {
	for _, e := range spectest.ECS(t) {
		t.Run(fmt.Sprint(e.ID), func(t *testing.T) {
			t.Parallel()
			g := grammar.Of(e.Spec)
			s, err := New(context.Background(), g, Options{Window: &Window{900, 1100}})
			if err != nil {
				if most := g.Facts[g.Start].MaxSize; most == grammar.Unbounded || most >= 900 {
					t.Fatalf("%s: %v", e.Text, err)
				}
				return
			}
			for o := range must(census(s, 1))(t) {
				if o.size < 900 || o.size > 1100 {
					t.Errorf("%s gave size %d", e.Text, o.size)
				}
			}
		})
	}
}

// isSlow reports whether a method needs many bits for an object of a size, or more work
// than the tuner will do. Asked for by name, it has no table to fall back on.
func isSlow(g *grammar.Grammar, size int64, o Options) bool {
	o.Window = exactly(size)
	s, err := New(context.Background(), g, o)
	data := make([]byte, 4096)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for i, b := 0, entropy.FromBytes(data); i < 8 && err == nil; i++ {
		_, err = draw(s, b)
	}
	return errors.Is(err, entropy.ErrExhausted) || errors.Is(err, solve.ErrLimit)
}

func TestRandomSpecs(t *testing.T) {
	const most = 9
	fitted := 0
	testkit.Check(t, 250, func(t *rapid.T) {
		kind := rapid.SampledFrom([][]spectest.Option{{spectest.Unlabelled}, {spectest.Unlabelled}, {spectest.Unweighted}}).Draw(t, "kind")
		s := spectest.Random(kind...).Draw(t, "spec")
		t.Log(s)
		g, o := grammar.Of(s), variants[rapid.SampledFrom([]string{"usual", "starved"}).Draw(t, "variant")]

		size, objects := richestSize(must(series.Counts(context.Background(), g, g.Start, most))(t), 60)
		if size >= 0 && objects <= 60 {
			for _, name := range fastMethods() {
				named := o
				named.Method = name
				if name != Auto && isSlow(g, size, named) {
					continue
				}
				if err := fitsSize(t, g, size, named, 25); err != nil && !excused(name, err) {
					t.Fatalf("size %d by %s: %v", size, name, err)
				}
			}
			fitted++
		}

		// Raise x for as long as it stays clear of the radius, and objects stay small.
		scale := func(x *big.Rat, num, den int64) *big.Rat { return new(big.Rat).Mul(x, big.NewRat(num, den)) }
		for o.X = big.NewRat(1, 1000); o.X.Cmp(big.NewRat(1, 1)) < 0; o.X = scale(o.X, 3, 2) {
			ok, err := solve.Converges(context.Background(), g, scale(o.X, 2, 1))
			if err != nil || !ok || valueAt(t, g, scale(o.X, 3, 2)) > 100*valueAt(t, g, o.X) {
				break
			}
		}
		total := valueAt(t, g, o.X)
		if err := fitsSizes(t, g, o, total, 2*most, 2000, 5); err != nil && !errors.Is(err, testkit.ErrTooFew) {
			t.Fatalf("sizes at %v: %v", o.X, err)
		}
	})
	if fitted < 150 {
		t.Errorf("only %d specs had a size to check", fitted)
	}
}
