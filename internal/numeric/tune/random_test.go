package tune

import (
	"context"
	"errors"
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/shape"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/numeric/tune/estimate"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/series/sizes"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
)

// skipLimit skips a spec that the oracle says is out of its reach.
func skipLimit(t *rapid.T, err error) {
	if errors.Is(err, solve.ErrLimit) {
		t.Skip(err)
	}
}

func TestRandomMeans(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) {
		s := spectest.Random().Draw(t, "spec")
		tuner, _ := newTuner(t.Context(), grammar.Of(s), nil)
		want := float64(tuner.least) + min(rapid.SampledFrom([]float64{0.1, 3, 30}).Draw(t, "excess"), 0.9*tuner.span())
		r, err := ForMean(t.Context(), tuner.g.Grammar, new(big.Rat).SetFloat64(want), nil)
		if skipLimit(t, err); err != nil {
			t.Fatalf("%smean %v: %v", s, want, err)
		}
		p, err := tuner.certified(nil).measure(shape.Of(r.Grammar), r.X)
		if err != nil || !near(p.Mean+1e-9, want+1e-9, Tolerance) || math.Abs(p.Variance-r.Deviation*r.Deviation) > 1e-3*p.Variance+1e-9 {
			t.Fatalf("%smean %v: got %+v, but the oracle gives %+v, %v", s, want, r, p, err)
		}
	})
}

// Frequencies that some weights give can be met, however they are tied.
func TestRandomFrequencies(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) {
		s := spectest.Random().Draw(t, "spec")
		g := grammar.Of(s)
		tuner, _ := newTuner(t.Context(), g, nil)
		mean := new(big.Rat).SetFloat64(float64(tuner.least) + min(rapid.SampledFrom([]float64{3, 30, 1000}).Draw(t, "excess"), tuner.span()/2))
		var ids []grammar.ID
		for id, n := range g.Nodes {
			if n.Name != "" && g.Facts[id].Live && rapid.IntRange(0, 3).Draw(t, "skip") < 3 {
				ids = append(ids, grammar.ID(id))
			}
		}
		frequencies := func(g *grammar.Grammar) ([]float64, bool) {
			r, err := ForMean(t.Context(), g, mean, nil)
			if skipLimit(t, err); err != nil {
				t.Fatalf("%smean %s: %v", s, brief(mean), err)
			}
			m := estimate.New(shape.Of(r.Grammar), ids, nil)
			p, err := m.At(t.Context(), portable.LogRat(r.X), make([]float64, len(ids)))
			if err != nil || p.Error > Tolerance/100 || p.Mean == 0 {
				return nil, false
			}
			f := m.Means()[1:]
			for i := range f {
				f[i] /= p.Mean
			}
			return f, true
		}
		want, ok := frequencies(g)
		if !ok {
			t.Skip("float64 cannot measure it")
		}
		asked := reweighted(tuner.g, nil).Grammar
		for i, id := range ids {
			if want[i] > 1e-9 {
				asked.Nodes[id].Weight, asked.Nodes[id].Frequency = nil, new(big.Rat).SetFloat64(want[i])
				t.Log(asked.Nodes[id].Name, want[i])
			}
		}
		got, _ := frequencies(asked)
		for i := range got {
			if want[i] > 1e-9 && !near(got[i], want[i], 2*Tolerance) {
				t.Fatalf("%smean %s: got %v, want %v", s, brief(mean), got, want)
			}
		}
	})
}

// checkCheap compares the cost of rejection at the x chosen with that at others,
// both from exact coefficients.
func checkCheap(t rapid.TB, name string, g *grammar.Grammar, lo, hi int, r Result, terms []*big.Rat) {
	m := estimate.New(shape.Of(g), nil, nil)
	cost := func(shift float64) float64 {
		logX := portable.LogRat(r.X) + shift
		p, err := m.At(context.Background(), logX, nil)
		if err != nil || p.Error > 1e-6 {
			return math.Inf(1)
		}
		atoms, hit := float64(hi+1), 0.0
		for n, c := range terms {
			if c.Sign() > 0 {
				mass := math.Exp(portable.LogRat(c) + float64(n)*logX - p.LogValue)
				if atoms -= mass * float64(hi-n); n >= lo {
					hit += mass
				}
			}
		}
		return atoms / hit
	}
	chosen := cost(0)
	for shift := 0.1 / float64(hi); shift < 4 && !math.IsInf(chosen, 1); shift *= 2 {
		if other := min(cost(shift), cost(-shift)); other < chosen/3 {
			t.Fatalf("%s, %d..%d: x = %s costs %.4g atoms, but one %.3g away costs %.4g", name, lo, hi, brief(r.X), chosen, shift, other)
		}
	}
}

func TestRandomWindows(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) {
		s := spectest.Random().Draw(t, "spec")
		g := grammar.Of(s)
		possible, _ := sizes.Of(t.Context(), g)
		n, ok := possible.Prev(rapid.Int64Range(0, 40).Draw(t, "size"))
		if !ok {
			t.Skip("no size so small")
		}
		r, err := ForWindow(t.Context(), g, n, n, nil)
		if err == nil {
			_, err = solve.New(t.Context(), g, r.X, nil)
		}
		if skipLimit(t, err); err != nil {
			t.Fatalf("%ssize %d: %v", s, n, err)
		}
		terms, _ := series.Weighted(t.Context(), g, g.Start, 1, int(n))
		checkCheap(t, s.String(), g, int(n), int(n), r, terms)
	})
}

func TestEncyclopediaWindows(t *testing.T) {
	for _, e := range spectest.ECS(t) {
		g := grammar.Of(e.Spec)
		possible, _ := sizes.Of(t.Context(), g)
		for _, w := range [][2]int64{{18, 20}, {900, 1100}} {
			r, err := ForWindow(t.Context(), g, w[0], w[1], nil)
			if (err == nil) != (possible.Count(w[0], w[1]) > 0) {
				t.Fatalf("entry %d, %v: %v", e.ID, w, err)
			}
			if err != nil {
				continue
			}
			if _, err := solve.New(t.Context(), g, r.X, nil); err != nil {
				t.Fatalf("entry %d, %v: %v", e.ID, w, err)
			}
			if w[1] == 20 {
				terms, _ := series.Weighted(t.Context(), g, g.Start, 1, 20)
				checkCheap(t, e.Text, g, 18, 20, r, terms)
			}
		}
	}
}
