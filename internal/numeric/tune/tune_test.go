package tune

import (
	"context"
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/testkit/spectest"
)

const (
	binary     = "T = 1 + Z*T*T"
	partitions = "MSet(Seq(Z, 1..))"
	polya      = "T = Z * MSet(T)"
)

func labelled(body string) string { return "labelled: true\nclasses:\n  T: " + body }

func rat(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

func float(r *big.Rat) float64 {
	f, _ := r.Float64()
	return f
}

// below returns 1 - k·x without rounding x first.
func below(k int64, x *big.Rat) float64 {
	return float(new(big.Rat).Sub(big.NewRat(1, 1), new(big.Rat).Mul(big.NewRat(k, 1), x)))
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

func TestMeanAgainstClosedForms(t *testing.T) {
	for text, mean := range map[string]func(x *big.Rat) float64{
		binary:                          func(x *big.Rat) float64 { return (1/math.Sqrt(below(4, x)) - 1) / 2 },
		"Seq(Z + Z)":                    func(x *big.Rat) float64 { return 2 * float(x) / below(2, x) },
		"L = 1 + Z*L":                   func(x *big.Rat) float64 { return float(x) / below(1, x) },
		"MSet(Z + Z + Z)":               func(x *big.Rat) float64 { return 3 * float(x) / below(1, x) },
		labelled("Set(Z)"):              float,
		labelled("Set(Set(Z, 1..))"):    func(x *big.Rat) float64 { return float(x) * math.Exp(float(x)) },
		labelled("Set(Cycle(Z))"):       func(x *big.Rat) float64 { return float(x) / below(1, x) },
		labelled("Cycle(Z + Z + Z)"):    func(x *big.Rat) float64 { return -3 * float(x) / below(3, x) / math.Log(below(3, x)) },
		labelled("Set(Z + Z*Set(Z,1))"): func(x *big.Rat) float64 { return float(x) * (1 + 2*float(x)) },
	} {
		g := spectest.Grammar(t, text)
		for _, want := range []string{"1.001", "2", "1000", "1e5", "1e6", "3e6", "1e9", "1e15"} {
			r, err := ForMean(t.Context(), g, rat(want), nil)
			if err != nil {
				t.Errorf("%s, mean %s: %v", text, want, err)
			} else if got := mean(r.X); !near(got, float(rat(want)), Tolerance) || !near(r.Mean, got, Tolerance/2) {
				t.Errorf("%s, mean %s: x = %s has mean %v, reported as %v", text, want, brief(r.X), got, r.Mean)
			}
		}
	}
}

func TestShortAnswers(t *testing.T) {
	for _, c := range []struct {
		text, mean, x string
		deviation     float64
	}{
		{binary, "2", "0.24", math.Sqrt(30)},
		{"Seq(Z)", "999", "0.999", math.Sqrt(999_000)},
		{labelled("Set(Z)"), "1e6", "1e6", 1000},
		{"Z + Z^3", "2.8", "3", 0.6},
		{"Z^5", "5", "1", 0},
	} {
		r, err := ForMean(t.Context(), spectest.Grammar(t, c.text), rat(c.mean), nil)
		if err != nil || r.X.Cmp(rat(c.x)) != 0 || !near(r.Deviation, c.deviation, 1e-5) {
			t.Errorf("%s: got %+v, %v; want x = %s and deviation %v", c.text, r, err, c.x, c.deviation)
		}
	}
}

func TestRefusals(t *testing.T) {
	ctx := t.Context()
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	g := func(text string) *grammar.Grammar { return spectest.Grammar(t, text) }
	fault := func(_ Result, err error) error { return err }
	for want, err := range map[string]error{
		"start at 0, so the mean must be greater": fault(ForMean(ctx, g(binary), rat("0"), nil)),
		"start at 1":                   fault(ForMean(ctx, g(polya), rat("-3"), nil)),
		"run from 3 to 6, so the mean": fault(ForMean(ctx, g("MSet(Z + Z^2, 3)"), rat("6"), nil)),
		"start at 10":                  fault(ForMean(ctx, g("PSet(Seq(Z, 1..), 4)"), rat("9"), nil)),
		"has size 2":                   fault(ForMean(ctx, g("Z*Z"), rat("3"), nil)),
		"outside the limits":           fault(ForMean(ctx, g(binary), rat("1e999"), nil)),
		"within 1e-45 of the radius":   fault(ForMean(ctx, g("classes:\n  S: {A: 1, B: T}\n  T: 1 + Z*T*T\nweights: {B: 1e-99}"), rat("9"), nil)),
		"no mean":                      fault(ForMean(ctx, g(binary), nil, nil)),
		"no size lies in 7..9":         fault(ForWindow(ctx, g("MSet(Z + Z^2, 3)"), 7, 9, nil)),
		"no size lies in 9..7":         fault(ForWindow(ctx, g(binary), 9, 7, nil)),
		"positive":                     fault(AtX(ctx, g(binary), rat("0"), nil)),
		"radius":                       fault(AtX(ctx, g(binary), rat("0.26"), nil)),
		"no specification":             fault(AtX(ctx, nil, rat("1"), nil)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := ForWindow(cancelled, g(binary), 5, 9, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancellation", err)
	}
}

func TestWindowRegimes(t *testing.T) {
	const n = 1_000_000
	for _, c := range []struct {
		text        string
		radius, gap float64 // 1 - x/radius is near gap/n; or 0 if the mean is near n
	}{
		{binary, 0.25, 0.25},
		{polya, 0.3383218568992077, 0.25},
		{labelled("Z * Set(T)"), 1 / math.E, 0.25},
		{labelled("Cycle(Z)"), 1, 0.5},
		{"Seq(Z + Z)", 0.5, 1},
		{"classes:\n  S: {A: Z, B: T}\n  T: 1 + Z*T*T\nweights: {B: 1e-40}", 0.25, 0.25},
		{partitions, 0, 0},
		{"PSet(Seq(Z, 1..))", 0, 0},
		{labelled("Set(Set(Z, 1..))"), 0, 0},
		{labelled("Set(Z)"), 0, 0},
	} {
		r, err := ForWindow(t.Context(), spectest.Grammar(t, c.text), 0.9*n, 1.1*n, nil)
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
		} else if gap := n * (1 - float(r.X)/c.radius); c.gap > 0 && !near(gap, c.gap, 0.5) {
			t.Errorf("%s: 1 - x/ρ = %v/n, want about %v/n", c.text, gap, c.gap)
		} else if c.gap == 0 && math.Abs(r.Mean-n) > r.Deviation/5 {
			t.Errorf("%s: the mean is %v with deviation %v", c.text, r.Mean, r.Deviation)
		}
	}
}

func TestWindowShapes(t *testing.T) {
	for _, c := range []struct {
		text     string
		lo, hi   int64
		from, to float64 // the mean
	}{
		{"Seq(Z)", 0, 100, 45, 55},
		{"Seq(Z)", 0, math.MaxInt64, 900, 1100},
		{"Seq(Z)", 5000, math.MaxInt64, 10_000, 12_000},
		{binary, 0, 0, 0.2, 0.3},
		{"MSet(Z + Z^2, 3)", 0, 3, 3.2, 3.3},
		{"MSet(Z + Z^2, 3)", 6, 99, 5.7, 5.8},
		{"Z + Z^100 + Z^1000", 2, 999, 90, 110},
		{"Z^1000000 * Seq(Z)", 1_000_010, 1_000_010, 1_000_009, 1_000_011},
		{"PSet(Seq(Z, 1..), 12)", 78, 78, 78.2, 78.3},
		{"PSet(Seq(Z, 1..), 100)", 1e6, 1e6, 0.99e6, 1.01e6},
		{"PSet(Seq(Z, 1..9))", 44, 44, 43.9, 44.1},
		{"MSet(Seq(Z, 1..), ..1000000)", 1e5, 1e5, 0.99e5, 1.01e5},
	} {
		r, err := ForWindow(t.Context(), spectest.Grammar(t, c.text), c.lo, c.hi, nil)
		if err != nil || r.Mean < c.from || r.Mean > c.to {
			t.Errorf("%s, %d..%d: got the mean %v, %v; want %v to %v", c.text, c.lo, c.hi, r.Mean, err, c.from, c.to)
		}
	}
}

func BenchmarkWindow(b *testing.B) {
	for name, text := range map[string]string{
		"binary": binary, "polya": polya, "otter": "U = Z + MSet(U, 2)", "partitions": partitions,
		"set-partitions": labelled("Set(Set(Z, 1..))"), "hundred-parts": "MSet(Seq(Z, 1..), 100)",
	} {
		b.Run(name, func(b *testing.B) {
			g := spectest.Grammar(b, text)
			for b.Loop() {
				if _, err := ForWindow(b.Context(), g, 900_000, 1_100_000, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
