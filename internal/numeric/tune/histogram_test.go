package tune

import (
	"errors"
	"math"
	"testing"

	"example.com/bgen/internal/testkit/spectest"
)

func logFactorial(n float64) float64 {
	v, _ := math.Lgamma(n + 1)
	return v
}

func TestHistogram(t *testing.T) {
	catalan := func(n, x float64) float64 {
		return math.Exp(logFactorial(2*n)-logFactorial(n)-logFactorial(n+1)+n*math.Log(x)) * 2 * x / (1 - math.Sqrt(1-4*x))
	}
	for _, c := range []struct {
		text  string
		means []string
		law   func(n, x float64) float64
	}{
		{binary, []string{"0.1", "2", "100", "1e6"}, catalan},
		{"T = Z + Z*T*T", []string{"5", "1e4"}, func(n, x float64) float64 { return math.Mod(n, 2) * catalan(math.Floor(n/2), x*x) }},
		{"S = Z^5000 * T; T = 1 + Z*T*T", []string{"6000"}, func(n, x float64) float64 { return catalan(n-5000, x) }},
		{"Seq(Z + Z)", []string{"2", "300", "1e5"}, func(n, x float64) float64 { return (1 - 2*x) * math.Pow(2*x, n) }},
		{"MSet(Z + Z)", []string{"1e5"}, func(n, x float64) float64 { return (n + 1) * (1 - x) * (1 - x) * math.Pow(x, n) }},
		{labelled("Cycle(Z)"), []string{"2", "1e4"}, func(n, x float64) float64 { return -math.Pow(x, n) / n / math.Log1p(-x) }},
		{labelled("Set(Z)"), []string{"2", "500", "1e9"}, func(n, x float64) float64 { return math.Exp(n*math.Log(x) - x - logFactorial(n)) }},
		{"Seq(Z, ..9)", []string{"8"}, func(n, x float64) float64 { return math.Pow(x, n) * (x - 1) / (math.Pow(x, 10) - 1) }},
		{"Z^7", []string{"7"}, func(_, _ float64) float64 { return 1 }},
	} {
		for _, mean := range c.means {
			r, err := ForMean(t.Context(), spectest.Grammar(t, c.text), rat(mean), nil)
			if err != nil {
				t.Fatal(err)
			}
			bins, err := Histogram(t.Context(), r, 20)
			if err != nil || len(bins) > 20 {
				t.Errorf("%s, mean %s: %d bins, %v", c.text, mean, len(bins), err)
				continue
			}
			total, distance := 0.0, 0.0
			for _, b := range bins {
				want := 0.0
				for n := b.Min; n <= b.Max; n++ {
					want += c.law(float64(n), float(r.X))
				}
				total, distance = total+want, distance+math.Abs(b.Probability-want)/2
				if !near(b.Probability, want, 0.25) {
					t.Errorf("%s, mean %s: got %+v, want %v", c.text, mean, b, want)
				}
			}
			if total < 0.997 || total > 1.0001 || distance > 0.03 {
				t.Errorf("%s, mean %s: the bins cover %v, at a distance of %v from the law", c.text, mean, total, distance)
			}
		}
	}
}

func TestHistogramRefusals(t *testing.T) {
	r, err := ForMean(t.Context(), spectest.Grammar(t, "Z + Z^5000 + Z^9000"), rat("5000"), nil)
	if err != nil {
		t.Fatal(err)
	}
	if bins, err := Histogram(t.Context(), r, 20); !errors.Is(err, ErrIrregular) {
		t.Errorf("three peaks gave %v, %v", bins, err)
	}
	if _, err := Histogram(t.Context(), r, 0); err == nil || errors.Is(err, ErrIrregular) {
		t.Errorf("no bins gave %v", err)
	}
}
