package perfect_test

import (
	"errors"
	"math/big"
	"testing"

	"example.com/bgen/internal/testkit"
	"example.com/bgen/perfect"
)

// wheel goes round n states. State x is left by x+1 of n events.
type wheel int

func (w wheel) Rates() (rates []*big.Rat) {
	for range w {
		rates = append(rates, big.NewRat(1, 1))
	}
	return rates
}

func (w wheel) Next(x, event int) int {
	if event > x {
		return x
	}
	return (x + 1) % int(w)
}

func TestNewSolved(t *testing.T) {
	s, err := perfect.NewSolved(t.Context(), wheel(3), []int{2, 0, 1})
	if err != nil {
		t.Fatal(err)
	}
	counts, n := make([]int, 3), 0
	for x, err := range s.Samples(t.Context(), 1) {
		n++
		if err != nil || n > 5000 {
			break
		}
		counts[x]++
	}
	if err := testkit.Fit(counts, []float64{6, 3, 2}); err != nil || s.Method() != perfect.Solve {
		t.Errorf("the method %s gives %v: %v", s.Method(), counts, err)
	}
	if _, err := perfect.NewSolved(t.Context(), wheel(3), []int{0, 1, 2, 3}); !errors.Is(err, perfect.ErrReducible) {
		t.Errorf("a transient state gives the error %v", err)
	}
}
