package testkit

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// Significance is the χ² tail probability below which a fit is rejected. It is
// small enough for thousands of tests of a right sampler to pass together.
const Significance = 1e-7

// minExpected is the least expected count for which a cell stands alone.
const minExpected = 10

// Fit is Pearson's χ² test that counts[i] are the outcomes of draws with
// probabilities in proportion to weights[i]. Neighbouring cells are pooled
// until they are large enough. An outcome of weight 0 is an error, and so is a
// sample too small to test anything.
func Fit(counts []int, weights []float64) error {
	if len(counts) != len(weights) {
		return fmt.Errorf("%d counts for %d weights", len(counts), len(weights))
	}
	var draws, total float64
	possible := 0
	for i, w := range weights {
		switch {
		case w > 0:
			possible++
		case w != 0:
			return fmt.Errorf("outcome %d has weight %g", i, w)
		case counts[i] > 0:
			return fmt.Errorf("outcome %d is impossible but came %d times", i, counts[i])
		}
		draws += float64(counts[i])
		total += w
	}
	type cell struct{ got, want float64 }
	cells := []cell{{}}
	for i, w := range weights {
		if cells[len(cells)-1].want >= minExpected {
			cells = append(cells, cell{})
		}
		cells[len(cells)-1].got += float64(counts[i])
		cells[len(cells)-1].want += draws * w / total
	}
	if last := len(cells) - 1; last > 0 && cells[last].want < minExpected {
		cells[last-1].got += cells[last].got
		cells[last-1].want += cells[last].want
		cells = cells[:last]
	}
	if len(cells) < 2 {
		if possible == 1 && draws > 0 {
			return nil
		}
		return ErrTooFew
	}
	var chi2 float64
	for _, c := range cells {
		chi2 += (c.got - c.want) * (c.got - c.want) / c.want
	}
	return judge(chi2, len(cells)-1, draws)
}

// judge rejects a χ² that is too large.
func judge(chi2 float64, freedom int, draws float64) error {
	if p := mathext.GammaIncRegComp(float64(freedom)/2, chi2/2); !(p >= Significance) {
		return fmt.Errorf("χ² = %.1f on %d degrees of freedom (p = %.2g, %.0f draws)", chi2, freedom, p, draws)
	}
	return nil
}

// ErrTooFew says that the draws would fill a single cell, and so test nothing.
var ErrTooFew = errors.New("too few draws for a χ² test")

// Uniform checks that exactly n different outcomes came, equally often.
func Uniform[K comparable](counts map[K]int, n int) error {
	if len(counts) != n {
		return fmt.Errorf("%d different outcomes, want %d", len(counts), n)
	}
	list, weights := make([]int, 0, n), make([]float64, 0, n)
	for _, c := range counts {
		list, weights = append(list, c), append(weights, 1)
	}
	if draws := sum(list); n > 1 && draws < minExpected*n {
		return fmt.Errorf("%w: %d for %d outcomes, want %d each", ErrTooFew, draws, n, minExpected)
	}
	return Fit(list, weights)
}

func sum(list []int) (total int) {
	for _, c := range list {
		total += c
	}
	return total
}

// FitMap is Fit for outcomes of any ordered type. One that has no weight is
// impossible.
func FitMap[K cmp.Ordered](counts map[K]int, weights map[K]float64) error {
	for k, c := range counts {
		if c > 0 && weights[k] == 0 {
			return fmt.Errorf("outcome %v is impossible but came %d times", k, c)
		}
	}
	var list []int
	var w []float64
	for _, k := range slices.Sorted(maps.Keys(weights)) {
		list, w = append(list, counts[k]), append(w, weights[k])
	}
	return Fit(list, w)
}
