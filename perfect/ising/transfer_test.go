package ising

import (
	"math/big"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/perfect"
)

func TestTransferMatrix(t *testing.T) {
	for _, c := range []struct {
		grid   Grid
		method perfect.Method
	}{
		{Grid{1, 1, big.NewRat(1, 1), big.NewRat(1, 2)}, perfect.Solve},
		{Grid{4, 1, big.NewRat(1, 2), big.NewRat(-1, 3)}, perfect.Solve},
		{Grid{2, 4, big.NewRat(2, 5), big.NewRat(1, 4)}, perfect.Solve},
		{Grid{3, 2, big.NewRat(3, 10), new(big.Rat)}, perfect.Solve},
		{Grid{3, 4, big.NewRat(8, 1), big.NewRat(1, 200)}, perfect.Auto}, // too cold to couple
	} {
		s, err := c.grid.Sampler(t.Context(), c.method, perfect.Options{})
		if err != nil || s.Method() != perfect.Solve {
			t.Fatalf("%v: the method is %s, and the error %v", c.grid, s.Method(), err)
		}
		weights := c.grid.weights()
		counts, bits := make([]int, len(weights)), buffon.NewBits(1)
		for range 10000 {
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
			t.Errorf("%v: %v", c.grid, err)
		}
	}
}
