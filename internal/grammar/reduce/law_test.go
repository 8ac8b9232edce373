package reduce_test

import (
	"math/big"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/oracle"
	"example.com/bgen/oracle/interval"
	"example.com/bgen/spec/count"
)

// Small sizes are drawn from a table unless a method is asked for. These serve large ones.
func TestTheQuickMethodsMatchTheModel(t *testing.T) {
	for rules, method := range map[string]boltzmann.Method{
		"Unrooted(Z)":                       "cycle-lemma",
		"Unrooted(Z + Z^2, 1..3)":           "cycle-lemma",
		"labelled Unrooted(Z)":              "cycle-lemma",
		"C = Z * MSet(Polygon(C, 2..))":     "cycle-lemma",
		"Polygon(Z + Z)":                    "size-search",
		"Unrooted(Polygon(Z + Z, ..4))":     "size-search",
		"labelled Set(Polygon(Z, 3..))":     "last-cycle",
		"P = Point(T); T = Z*MSet(T)":       "marking",
		"Point(Point(Polygon(Z + Z^2)))":    "marking",
		"Point(Cycle(Point(MSet(Z, 1..))))": "marking",
		"labelled Point(Set(Cycle(Z)))":     "marking",
	} {
		s := mustParse(t, rules)
		size, found, err := checkCounts(t.Context(), s, 8, 100)
		if err == nil {
			err = checkLaw(t.Context(), s, size, found, method)
		}
		if err != nil || len(found) < 10 {
			t.Errorf("%s, with %d objects by %s: %v", rules, len(found), method, err)
		}
	}
}

// terms returns the first terms of the generating function of the start class at x.
func terms(t *testing.T, g *grammar.Grammar, x *big.Rat, n int) (terms []*big.Rat, sum *big.Rat) {
	terms, err := series.Weighted(t.Context(), g, g.Start, 1, n)
	if err != nil {
		t.Fatal(err)
	}
	sum, power := new(big.Rat), big.NewRat(1, 1)
	for _, term := range terms {
		sum.Add(sum, term.Mul(term, power))
		power.Mul(power, x)
	}
	return terms, sum
}

// At x = 1/200 the terms after the sixteenth are below 10^-16 of the value, which the
// first few symmetries are far above.
func TestTheOracleAgreesWithTheCounts(t *testing.T) {
	x, checked := big.NewRat(1, 200), 0
	for _, rules := range nests {
		s := mustParse(t, rules)
		o, err := oracle.New(t.Context(), s, x, oracle.Options{})
		if err != nil && strings.Contains(err.Error(), "has no oracle") {
			continue
		}
		var lower, upper string
		if err == nil {
			value, _ := o.Value(s.Start())
			lower, upper, err = interval.Decimal(t.Context(), value, 30)
		}
		if err != nil {
			t.Fatalf("%s: %v", rules, err)
		}
		_, sum := terms(t, grammar.Of(s), x, 16)
		above, _ := new(big.Rat).SetString(upper)
		if gap, _ := above.Sub(above.Quo(above, sum), big.NewRat(1, 1)).Float64(); gap < 0 || gap > 1e-16 {
			t.Errorf("%s is from %s to %s, but its terms add up to %s", rules, lower, upper, sum.FloatString(30))
		}
		checked++
	}
	if checked < 28 {
		t.Errorf("only %d specs have an oracle", checked)
	}
}

func TestRadii(t *testing.T) {
	for rules, want := range map[string]string{
		"Unrooted(Z)":                         "0.338321856899", // Otter's constant
		"P = Point(T); T = Z*MSet(T)":         "0.338321856899",
		"Unrooted(Z, ..4)":                    "0.355181742314", // that of the alkyl radicals
		"labelled Set(Unrooted(Z))":           "0.367879441171", // 1/e
		"Polygon(Z + Z^2)":                    "0.618033988749", // (√5 - 1)/2
		"S = Subst(Z + Z^2, T); T = Z*Seq(T)": "0.207106781186", // (√2 - 1)/2
	} {
		radius, finite := oracle.Radius(mustParse(t, rules), oracle.Options{})
		lower, upper, err := interval.Decimal(t.Context(), radius, 14)
		if !finite || !strings.HasPrefix(lower, want) || !strings.HasPrefix(upper, want) {
			t.Errorf("%s: the radius is from %s to %s (%v), want %s", rules, lower, upper, err, want)
		}
	}
}

func TestSizesHaveTheBoltzmannLaw(t *testing.T) {
	const most = 12
	x := big.NewRat(3, 10)
	for _, c := range []struct {
		rules  string
		window *boltzmann.Window
	}{
		{"Unrooted(Z)", nil},
		{"Unrooted(Z)", &boltzmann.Window{Min: 3, Max: most}},
		{"labelled Unrooted(Z, ..3)", nil},
		{"Z * Unrooted(Z) + MSet(Unrooted(Z))", nil},
		{"labelled Set(Unrooted(Z))", nil},
		{"MSet(Unrooted(Z))", &boltzmann.Window{Min: 3, Max: most}},
		{"Point(Polygon(Z + Z))", nil},
	} {
		s := mustParse(t, c.rules)
		sampler, err := boltzmann.Compile(t.Context(), s, boltzmann.Options{X: x, Size: c.window, Precision: 2})
		if err != nil {
			t.Fatal(err)
		}
		counts, weights := make([]int, most+1), make([]float64, most+1)
		exact, _ := terms(t, grammar.Of(s), x, most)
		for n := range weights {
			if c.window == nil || int64(n) >= c.window.Min {
				weights[n], _ = exact[n].Float64()
			}
		}
		bits := buffon.NewBits(1)
		for range 3000 {
			o, err := sampler.Sample(t.Context(), bits)
			if err != nil {
				t.Fatal(err)
			}
			if o.Size() <= most {
				counts[o.Size()]++
			}
		}
		if err := testkit.Fit(counts, weights); err != nil {
			t.Errorf("%s in %v: %v", c.rules, c.window, err)
		}
	}
}

func TestWhatHasNoOraclePointsToASize(t *testing.T) {
	for _, rules := range []string{"labelled T = 1 + Box(Z, T*T)", "T = Z + Subst(Z^2 + Z^3, T)", "T = Z + Z * Unrooted(T)"} {
		s := mustParse(t, rules)
		_, atX := boltzmann.Compile(t.Context(), s, boltzmann.Options{X: big.NewRat(1, 10)})
		_, forMean := boltzmann.Compile(t.Context(), s, boltzmann.Options{Mean: big.NewRat(5, 1)})
		radius, _ := oracle.Radius(s, oracle.Options{})
		_, ofRadius := radius.Enclose(t.Context(), 20)
		for _, err := range []error{atX, forMean, ofRadius} {
			if err == nil || !strings.Contains(err.Error(), "--size") || !strings.HasPrefix(err.Error(), "expr:1:") {
				t.Errorf("%s: got %v", rules, err)
			}
		}
	}
}

// Each level of this Subst adds one atom, so it is followed only to a horizon.
func TestNothingIsGivenBeyondTheHorizon(t *testing.T) {
	s := mustParse(t, "T = Z + Z * Subst(Z + Z^2, T)")
	horizon := grammar.Of(s).Origin.Horizon
	if horizon < 1000 || horizon > 100_000 {
		t.Fatalf("the horizon is %d", horizon)
	}
	_, counted := count.UpTo(t.Context(), s, int(horizon)+1)
	_, drawn := boltzmann.Compile(t.Context(), s, boltzmann.Options{Size: &boltzmann.Window{Min: 5, Max: horizon + 1}})
	for _, err := range []error{counted, drawn} {
		if err == nil || !strings.Contains(err.Error(), "only up to size") {
			t.Errorf("got %v", err)
		}
	}
	if sizes, err := s.Sizes(t.Context()); err != nil || sizes.Exact() || !sizes.Contains(grammar.Huge-1) {
		t.Errorf("sizes beyond the horizon are left out, or taken for exact (%v)", err)
	}
}
