package estimate

import (
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"

	"example.com/bgen/internal/numeric/effort"
	"example.com/bgen/internal/numeric/shape"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

func modelOf(t *testing.T, text string) *Model {
	t.Helper()
	return New(shape.Of(spectest.Grammar(t, text, spec.Unlabelled())), nil, nil)
}

// The rounding of a long sum must not pass for divergence.
func TestWideUnions(t *testing.T) {
	for _, leaves := range []int{300, 5000} {
		m := modelOf(t, "E = Z*E*E"+strings.Repeat(" + Z", leaves))
		for share := 0.5; share < 1; share += 1.0 / 64 { // of the radius
			p, err := m.At(t.Context(), math.Log(share/2/math.Sqrt(float64(leaves))), nil)
			if want := 1 / math.Sqrt(1-share*share); err != nil || !near(p.Mean, want, 1e-11) {
				t.Errorf("%d leaves, at %v of the radius: got %v, %v; want the mean %v", leaves, share, p.Mean, err, want)
			}
		}
	}
}

// Beyond a pole the iterates run off, and must not come to rest in their own noise.
func TestBeyondAPole(t *testing.T) {
	m := modelOf(t, "A = 1 + Z*B + Z*C + Z*A; B = Z*A + Z*C + Z*B; C = Z*A + Z*B + Z*C")
	for x := 0.34; x < 30; x *= 1.02 {
		if p, err := m.At(t.Context(), math.Log(x), nil); !errors.Is(err, ErrDiverges) {
			t.Errorf("at %v: got %+v, %v", x, p, err)
		}
		if p, err := m.At(t.Context(), math.Log(0.25), nil); err != nil || !near(p.LogValue, math.Log(2), 1e-13) {
			t.Fatalf("at 1/4 after %v: got %+v, %v", x, p, err)
		}
	}
}

// Above the horizon, m components are known only to within a factor m!.
func TestManyComponentsInARecursion(t *testing.T) {
	for text, x := range map[string]*big.Rat{
		"A = Z + MSet(A, 10)":         big.NewRat(886, 1000),
		"A = Z + MSet(A, 21)":         big.NewRat(947, 1000),
		"A = Z + Z*MSet(A, 12..)":     big.NewRat(78, 100),
		"A = Z + Cycle(A, 30)":        big.NewRat(85, 100),
		"A = Z*MSet(26*Z + A, 9..10)": big.NewRat(137, 1000),
	} {
		m := modelOf(t, text)
		system, err := solve.New(t.Context(), m.g.Grammar, x, nil)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		value, err := system.Value(t.Context(), m.g.Start, 1, 48)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		want, _ := value.Log(64).Lo().Float64()
		at, _ := x.Float64()
		m.Relax(1e-9)
		if p, err := m.At(t.Context(), math.Log(at), nil); err != nil || math.Abs(p.LogValue-want) > 1e-8*p.Mean {
			t.Errorf("%s: got %+v, %v; want the logarithm %v", text, p, err, want)
		}
	}
}

func TestBudgetEndsAnEvaluation(t *testing.T) {
	g := shape.Of(spectest.Grammar(t, "A = Z + MSet(A, 1000)"))
	if _, err := New(g, nil, effort.New(10_000)).At(t.Context(), -0.01, nil); !errors.Is(err, effort.ErrSpent) {
		t.Errorf("got %v", err)
	}
}
