package enumerate_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

// reader reads a code by the rules of package code, and notes any that it breaks.
type reader struct {
	g      *grammar.Grammar
	rest   []byte
	weight *big.Rat
	fault  string
}

func (r *reader) number() int {
	n, width := binary.Uvarint(r.rest)
	r.rest = r.rest[width:]
	return int(n)
}

func (r *reader) read(id grammar.ID) (o enumerate.Object) {
	n, start := &r.g.Nodes[id], r.rest
	if n.Weight != nil {
		r.weight.Mul(r.weight, n.Weight)
	}
	kids := n.Kids
	switch {
	case n.Kind == grammar.Atom:
		o.Size = 1
	case n.Kind == grammar.Neutral && n.Count > 1 && r.number() >= n.Count:
		r.fault = "no such neutral object"
	case n.Kind == grammar.Union:
		kids = kids[r.number():][:1]
	case n.Kind == grammar.Power:
		kids = slices.Repeat(kids, n.Count)
	case n.Kind.IsCollection():
		if kids = slices.Repeat(kids, r.number()); len(kids) < n.Min || n.Max != grammar.Unbounded && len(kids) > n.Max {
			r.fault = "out of bounds"
		}
	}
	var parts []enumerate.Object
	for i, kid := range kids {
		parts = append(parts, r.read(kid))
		o.Size += parts[i].Size
	}
	compare := func(a, b enumerate.Object) int {
		return cmp.Or(cmp.Compare(a.Size, b.Size), cmp.Compare(len(a.Code), len(b.Code)), bytes.Compare(a.Code, b.Code))
	}
	for i := 1; i < len(parts); i++ {
		if order := compare(parts[i-1], parts[i]); n.Kind == grammar.MSet && order > 0 || n.Kind == grammar.PSet && order >= 0 ||
			n.Kind == grammar.Necklace && slices.CompareFunc(parts, slices.Concat(parts[i:], parts[:i]), compare) > 0 {
			r.fault = "not canonical"
		}
	}
	o.Code = start[:len(start)-len(r.rest)]
	return o
}

// first returns up to n objects, having checked that they are sound and differ.
func first(ctx context.Context, g *grammar.Grammar, l *enumerate.Lists, n int) (objects []enumerate.Object, err error) {
	seen := map[string]bool{}
	for rank := range n {
		o, ok, err := l.Object(ctx, g.Start, rank)
		if !ok {
			return objects, err
		}
		r := reader{g: g, rest: o.Code, weight: big.NewRat(1, 1)}
		if got := r.read(g.Start); r.fault != "" || len(r.rest) > 0 || got.Size != o.Size || r.weight.Cmp(o.Weight(g)) != 0 || seen[string(o.Code)] {
			return nil, fmt.Errorf("object %d, %v, is wrong or repeated: %+v", rank, o, r)
		}
		if got := enumerate.Read(g, g.Start, o.Code); got.Size != o.Size || !slices.Equal(got.Uses, o.Uses) {
			return nil, fmt.Errorf("object %d, %v, is read back as %v", rank, o, got)
		}
		objects, seen[string(o.Code)] = append(objects, o), true
	}
	return objects, nil
}

// That no object is missing is tested against the counts, in package series.
func TestCodesAreCanonical(t *testing.T) {
	ctx := t.Context()
	testkit.Check(t, 400, func(t *rapid.T) {
		s := spectest.Random(spectest.Unlabelled).Draw(t, "spec")
		g := grammar.Of(s)
		objects, err := first(ctx, g, enumerate.BySize(g, g.Start), 100)
		if err != nil || !slices.IsSortedFunc(objects, func(a, b enumerate.Object) int { return cmp.Compare(a.Size, b.Size) }) {
			t.Fatalf("%v\n%v, %v", s, objects, err)
		}
		x := big.NewRat(1, 1000)
		if g.Facts[g.Start].Objects != grammar.Unbounded {
			x = big.NewRat(rapid.Int64Range(1, 9).Draw(t, "thirds"), 3)
		}
		if heaviest, err := first(ctx, g, enumerate.ByWeight(g, x, g.Start), 100); err != nil || len(heaviest) != len(objects) {
			t.Fatalf("%v\n%d objects by weight and %d by size, %v", s, len(heaviest), len(objects), err)
		}
	})
}

func TestHeaviestComeFirst(t *testing.T) {
	for text, x := range map[string]*big.Rat{
		"Seq(Z + Z^2, ..7)":               big.NewRat(3, 1),
		"PSet(Seq(Z, 1..9), 2..6)":        big.NewRat(3, 2),
		"Cycle(MSet(Z + Z^3, 2), 2..6)":   big.NewRat(2, 1),
		"T = Z + MSet(T, 2) + PSet(T, 3)": big.NewRat(1, 9),
		"classes: {W: Seq(L), L: {A: Z, B: Z}}\nweights: {A: 7, B: 1/1000}": big.NewRat(1, 8),
	} {
		g := spectest.Grammar(t, text, spec.Unlabelled())
		objects, err := first(t.Context(), g, enumerate.ByWeight(g, x, g.Start), 200)
		if err != nil || len(objects) < 150 {
			t.Fatalf("%s: %d objects, %v", text, len(objects), err)
		}
		base, _ := x.Float64()
		last := math.Inf(1)
		for rank, o := range objects {
			w, _ := o.Weight(g).Float64()
			if w *= math.Pow(base, float64(o.Size)); w > last*(1+1e-9) {
				t.Errorf("%s: object %d weighs %g, after %g", text, rank, w, last)
			}
			last = w
		}
	}
}

func TestDeepAndSparse(t *testing.T) {
	for _, c := range []struct {
		text string
		rank int
		size int64
	}{
		{"L = 1 + Z * L", 5000, 5000},
		{"Seq(Z^1000000, 1..)", 5000, 5001e6},
		{spectest.Ring(10000, "1 + Z * next"), 5, 5},
	} {
		g := spectest.Grammar(t, c.text)
		if o, ok, err := enumerate.BySize(g, g.Start).Object(t.Context(), g.Start, c.rank); !ok || o.Size != c.size {
			t.Errorf("%.30q: size %d, %v", c.text, o.Size, err)
		}
	}
}

func TestStops(t *testing.T) {
	g := spectest.Grammar(t, "T = 1 + Z*T*T")
	l := enumerate.BySize(g, g.Start)
	l.Steps = 1000
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := l.Object(ctx, g.Start, 10); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
	if size, _, err := l.Size(t.Context(), g.Start, 9); size != 4 || err != nil {
		t.Errorf("on resuming: %d, %v", size, err)
	}
	if _, _, err := l.Object(t.Context(), g.Start, 1000); !errors.Is(err, enumerate.ErrLimit) {
		t.Errorf("past the steps: %v", err)
	}
	g = spectest.Grammar(t, "S = Seq(W, 100000); W = Seq(Z + Z, 100000)")
	if _, err := enumerate.UpTo(t.Context(), g, g.Start, 1e10); !errors.Is(err, enumerate.ErrLimit) {
		t.Errorf("past the bytes: %v", err)
	}
}

func TestMergedObjectsAreRefused(t *testing.T) {
	for _, text := range []string{"Polygon(2*Z)", "Unrooted(Z)"} {
		g := spectest.Grammar(t, text, spec.Unlabelled())
		if _, err := enumerate.UpTo(t.Context(), g, g.Start, 4); !errors.Is(err, enumerate.ErrMerged) {
			t.Errorf("%s: the error is %v", text, err)
		}
	}
}
