package estimate

import (
	"errors"
	"math"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/shape"
	"example.com/bgen/internal/testkit/spectest"
)

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1e-3, math.Abs(want))
}

func TestSeries(t *testing.T) {
	logFactorial := func(k float64) float64 { v, _ := math.Lgamma(k + 1); return v }
	for name, c := range map[string]struct {
		f       func(float64, int, int) jet
		divisor func(float64) float64
	}{
		"geometric":   {geometric, func(float64) float64 { return 0 }},
		"poisson":     {poisson, logFactorial},
		"logarithmic": {logarithmic, math.Log},
	} {
		for _, l := range []float64{-800, -30, -1, -0.02, -1e-5, 0, 1e-9, 0.3, 5, 800} {
			for _, b := range [][2]int{{1, 1}, {1, 2}, {3, 9}, {1, 900}, {200, 2000}, {1, -1}, {7, -1}, {400, -1}} {
				lo, hi := b[0], b[1]
				got := c.f(l, lo, hi)
				if hi < 0 {
					if hi = 6000; l > 700 || l >= 0 && name != "poisson" {
						if got != divergent {
							t.Errorf("%s(%v, %v) = %v, but it diverges", name, l, b, got)
						}
						continue
					} else if l > -0.01 && name != "poisson" {
						continue
					}
				}
				log := func(k int) float64 { return float64(k)*l - c.divisor(float64(k)) }
				mode := lo
				for k := lo; k <= hi; k++ {
					if log(k) > log(mode) {
						mode = k
					}
				}
				var m moments
				for k := lo; k <= hi; k++ {
					m.add(k-mode, math.Exp(log(k)-log(mode)))
				}
				if want := m.jet(mode, log(mode)); !near(got.value, want.value, 1e-11) || !near(got.slope, want.slope, 1e-10) || !near(got.curve, want.curve, 1e-8) {
					t.Errorf("%s(%v, %v) = %v, want %v", name, l, b, got, want)
				}
			}
		}
	}
}

// Partitions are sums of independent parts, so their moments are plain sums.
func TestLongSums(t *testing.T) {
	for text, sign := range map[string]float64{"MSet(Seq(Z, 1..))": -1, "PSet(Seq(Z, 1..))": 1} {
		for _, s := range []float64{1, 0.1, 1e-3, 1e-4} {
			var want Point
			for k := 1.0; k*s < 50; k++ {
				uses := 1 / (math.Exp(k*s) + sign)
				want.LogValue += sign * math.Log1p(sign*math.Exp(-k*s))
				want.Mean += k * uses
				want.Variance += k * k * uses * (1 - sign*uses)
			}
			got, err := New(shape.Of(spectest.Grammar(t, text)), nil, nil).At(t.Context(), -s, nil)
			if err != nil || !near(got.LogValue, want.LogValue, 1e-10) || !near(got.Mean, want.Mean, 1e-10) || !near(got.Variance, want.Variance, 1e-9) {
				t.Errorf("%s at exp(-%v): got %+v, %v; want %+v", text, s, got, err, want)
			}
		}
	}
	// These are 1/(1-x)² and x/(1-x).
	for text, c := range map[string][3]float64{"MSet(Z + Z)": {2, 0, 1e-10}, "labelled: false\nclasses: {S: Cycle(Z)}": {1, 1, 1e-6}} {
		for _, s := range []float64{0.01, 1e-4, 1e-9} {
			got, err := New(shape.Of(spectest.Grammar(t, text)), nil, nil).At(t.Context(), -s, nil)
			if want := c[1] + c[0]/math.Expm1(s); err != nil || !near(got.Mean, want, c[2]) {
				t.Errorf("%s at exp(-%v): mean %v, %v; want %v", text, s, got.Mean, err, want)
			}
		}
	}
}

func TestRadii(t *testing.T) {
	for text, radius := range map[string]float64{
		"T = 1 + Z*T*T":      0.25,
		"L = 1 + Z*L":        1,
		"T = Z * MSet(T)":    0.3383218568992076952,
		"U = Z + MSet(U, 2)": 0.4026975036714412910,
		"S = Z + Seq(S,2..)": 3 - 2*math.Sqrt2,
		"MSet(Seq(Z, 1..))":  1,
	} {
		m := New(shape.Of(spectest.Grammar(t, text)), nil, nil)
		for _, gap := range []float64{-1e-12, 1e-12, -1, 1, -1e-6} {
			if _, err := m.At(t.Context(), math.Log(radius)+gap, nil); errors.Is(err, ErrDiverges) != (gap > 0) {
				t.Errorf("%s at %v from the radius: %v", text, gap, err)
			}
		}
	}
}

func TestEncyclopedia(t *testing.T) {
	for _, e := range spectest.ECS(t) {
		x, _ := e.X.Float64()
		want, _ := e.Value.Float64()
		got, err := New(shape.Of(grammar.Of(e.Spec)), nil, nil).At(t.Context(), math.Log(x), nil)
		if err != nil || math.Abs(got.LogValue-math.Log(want)) > 1e-11 {
			t.Errorf("entry %d: got %v, %v; want %v", e.ID, math.Exp(got.LogValue), err, want)
		}
	}
}
