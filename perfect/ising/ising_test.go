package ising

import (
	"bytes"
	"errors"
	"math"
	"math/big"
	"slices"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/oracle/interval"
	"example.com/bgen/perfect"
)

// weights returns the law of a small grid from its definition. Bit i of an index is site i.
func (g Grid) weights() []float64 {
	beta, _ := g.Beta.Float64()
	field, _ := g.Field.Float64()
	weights := make([]float64, 1<<(g.Rows*g.Columns))
	for x := range weights {
		spin := func(r, c int) float64 {
			if r == g.Rows || c == g.Columns {
				return 0
			}
			return float64(x>>(r*g.Columns+c)&1*2 - 1)
		}
		var energy float64
		for r := range g.Rows {
			for c := range g.Columns {
				energy += spin(r, c) * (spin(r+1, c) + spin(r, c+1) + field)
			}
		}
		weights[x] = math.Exp(beta * energy)
	}
	return weights
}

// starved returns a sampler whose first enclosures have 2 bits.
func (g Grid) starved(t *testing.T) (*perfect.Sampler[[]int], error) {
	draw, err := g.events(t.Context(), 2)
	if err != nil {
		return nil, err
	}
	loop, err := cftp.New(cftp.Plan[[]int, int32]{Draw: draw, NewBound: func() cftp.Bound[[]int, int32] { return newPair(g.Rows, g.Columns) }})
	return (*perfect.Sampler[[]int])(loop), err
}

func TestLaw(t *testing.T) {
	for _, g := range []Grid{
		{1, 1, big.NewRat(1, 1), big.NewRat(1, 2)},
		{3, 1, big.NewRat(1, 2), big.NewRat(-1, 3)},
		{2, 2, new(big.Rat), big.NewRat(1, 1)},
		{2, 3, big.NewRat(2, 5), big.NewRat(1, 4)},
		{3, 3, big.NewRat(3, 10), new(big.Rat)},
	} {
		monotone, err1 := g.Sampler(t.Context(), perfect.Auto, perfect.Options{})
		states, err2 := g.Sampler(t.Context(), perfect.States, perfect.Options{})
		starved, err3 := g.starved(t)
		if err := errors.Join(err1, err2, err3); err != nil {
			t.Fatal(err)
		}
		for i, s := range []*perfect.Sampler[[]int]{monotone, states, starved} {
			weights := g.weights()
			counts, bits := make([]int, len(weights)), buffon.NewBits(uint64(i))
			for range []int{20000, 2000, 1000}[i] {
				spins, err := s.Sample(t.Context(), bits)
				if err != nil {
					t.Fatal(err)
				}
				x := 0
				for site, spin := range spins {
					x |= (spin + 1) / 2 << site
				}
				counts[x]++
			}
			if err := testkit.Fit(counts, weights); err != nil {
				t.Errorf("%v, sampler %d: %v", g, i, err)
			}
		}
		for seed := range uint64(20) {
			x, _ := monotone.Sample(t.Context(), buffon.NewBits(seed))
			if y, _ := states.Sample(t.Context(), buffon.NewBits(seed)); !slices.Equal(x, y) {
				t.Fatalf("%v, seed %d: monotone gives %v and states %v", g, seed, x, y)
			}
		}
	}
}

// On one site the bits are those of U, which here follows each threshold for 1,000 bits.
func TestThresholdsAreComparedExactly(t *testing.T) {
	const prec = 1200
	g := Grid{1, 1, big.NewRat(2, 5), big.NewRat(1, 3)}
	draw, err := g.events(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	for n := -4; n <= 4; n++ {
		local := interval.FromRat(big.NewRat(int64(2*(3*n+1)), 15), prec) // beta·(n + field)
		plus, minus := local.Exp(prec), local.Neg().Exp(prec)
		threshold, _ := plus.Quo(plus.Add(minus, prec), prec).Lo().Rat(nil)
		below, above := testkit.Adversary(threshold, 1000)
		for side, digits := range [][]byte{below, above} {
			var event [1]int32
			if err := draw(buffon.FromReader(bytes.NewReader(digits)), event[:]); err != nil || int(event[0]) != n+4+side {
				t.Errorf("side %d of p(%d): level %d (%v), want %d", side, n, event[0], err, n+4+side)
			}
		}
	}
}

func TestStrongestField(t *testing.T) {
	for _, sign := range []int{-1, 1} {
		s, err := Grid{3, 4, big.NewRat(MaxStrength, 1), big.NewRat(int64(sign*MaxStrength), 1)}.Sampler(t.Context(), "", perfect.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if x, err := s.Sample(t.Context(), buffon.NewBits(0)); err != nil || !slices.Equal(x, slices.Repeat([]int{sign}, 12)) {
			t.Errorf("got %v, %v", x, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	beta := big.NewRat(1, 3)
	for _, c := range []struct {
		grid   Grid
		method perfect.Method
	}{
		{Grid{}, ""},
		{Grid{2, 2, nil, nil}, ""},
		{Grid{2, 2, big.NewRat(-1, 3), nil}, ""},
		{Grid{2, 2, beta, big.NewRat(-MaxStrength-1, 1)}, ""},
		{Grid{math.MaxInt, math.MaxInt, beta, nil}, ""},
		{Grid{8, 8, beta, nil}, perfect.States},
		{Grid{2, 2, beta, nil}, perfect.Diagram},
	} {
		if _, err := c.grid.Sampler(t.Context(), c.method, perfect.Options{}); err == nil {
			t.Errorf("%v is accepted", c)
		}
	}
}

func BenchmarkGrid64(b *testing.B) {
	s, err := Grid{Rows: 64, Columns: 64, Beta: big.NewRat(2, 5)}.Sampler(b.Context(), perfect.Auto, perfect.Options{})
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	bits, total := buffon.NewBits(1), int64(0)
	for b.Loop() {
		_, steps, err := s.Couple(b.Context(), bits)
		if total += steps; err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(total)/float64(b.N), "steps/op")
	b.ReportMetric(float64(b.Elapsed())/float64(s.Events()), "ns/event")
}
