package distinct

import (
	"fmt"
	"math"
	"math/big"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
)

// shortened replans a recursive PSet with so short a list that most sets have repeats.
func (c *caller) shortened(t *testing.T, head, listed int, first uint) *caller {
	t.Helper()
	class, err := newClass(t.Context(), c.g, c.pset, c.x, c.level, c.power)
	if err != nil {
		t.Fatal(err)
	}
	cfg := law.Config{First: first}
	c.Plan = &Plan{lo: c.lo, hi: c.hi, largest: -1}
	if err := c.planHead(t.Context(), class, cfg, head, 0); err != nil {
		t.Fatal(err)
	}
	if err := c.planRest(t.Context(), class, cfg, listed, false); err != nil {
		t.Fatal(err)
	}
	return c
}

const weightedRecursion = `
classes:
  T: {A: Z, B: Z, C: Z^2, D: Z, Node: 'Z * PSet(T, 2..4)'}
weights: {A: 3, C: 1/2}
`

func TestRecycledLaw(t *testing.T) {
	for _, c := range []struct {
		text, x      string
		level        int
		head, listed int
		size         int64
	}{
		{"T = Z + Z + Z^2 + Z * PSet(T, 3)", "0.3", 1, 0, 0, 10},
		{"T = 5*Z + Z^2 + Z * PSet(T, 4)", "0.2", 1, 1, 2, 10},
		{"T = 3*Z + Z^2 + Z * PSet(T, 3..5)", "0.3", 2, 0, 1, 8},
		{weightedRecursion, "0.12", 1, 0, 0, 8},
	} {
		for _, first := range []uint{0, 2} {
			t.Run(fmt.Sprint(c.text, " from ", first), func(t *testing.T) {
				s := mustPlan(t, c.text, c.x, c.level, first).shortened(t, c.head, c.listed, first).upTo(t, c.size)
				if err := s.fit(entropy.New(1), 3000, c.size); err != nil || s.settled < 100 {
					t.Errorf("%v after %d objects were settled", err, s.settled)
				}
			})
		}
	}
}

// Sets of n among N equal leaves of weight w weigh C(N, n)·w^n.
func TestLightSetsAreEnclosed(t *testing.T) {
	const leaves, n = 100_000, 60
	s := mustPlan(t, "T = 100000*Z + Z^90 * PSet(T, 60)", "1/1000000", 1, 0).shortened(t, 0, 3, 0)
	for _, prec := range []uint{2, 40, 100} {
		e, err := s.light.sets(t.Context(), n, s.light.listed[:1], prec)
		if err != nil {
			t.Fatal(err)
		}
		// The other objects add under 2^-1000 to this.
		want := new(big.Rat).SetInt(new(big.Int).Binomial(leaves-4, n))
		if !e[n].Contains(want.Mul(want, ratPow(s.x, n))) || e[n].Accuracy() < int(prec) {
			t.Errorf("at %d bits: %v", prec, e[n])
		}
	}
}

func TestRecyclingIsExact(t *testing.T) {
	s := mustPlan(t, "T = Z + Z + Z^5 * PSet(T, 2)", "0.25", 1, 0).shortened(t, 0, 0, 0).upTo(t, 40)
	if err := s.exhaustive(16, 40, 0.31); err != nil {
		t.Error(err)
	}
}

// A set of m draws A·e_(m-1)/e_m objects on average, which is the entry of the oracle's
// Jacobian. Starting afresh would take m·A^m/(m!·e_m), here 40.3.
func TestRecyclingDrawsWhatTheJacobianSays(t *testing.T) {
	const sets = 5000
	// The leaves have all but 10^-20 of the weight.
	s := mustPlan(t, "T = 20*Z + Z^30 * PSet(T, 8)", "0.1", 1, 0).shortened(t, 0, 0, 0).upTo(t, 1)
	b := entropy.New(1)
	for range sets {
		if _, size := s.sample(b); size == grammar.Huge || b.Err() != nil {
			t.Fatal(size, b.Err())
		}
	}
	if got, want := float64(s.calls)/sets, 20.0*8/13; math.Abs(got-want) > 0.3 {
		t.Errorf("a set takes %g draws, want %g", got, want)
	}
}
