package hitting_test

import (
	"math"
	"testing"

	"example.com/bgen/perfect/hitting"
)

// ladder steps up with probability up/10 and down with down/10, from 0 to its top if it has one.
type ladder struct {
	up, down int64
	top      int
}

func (l ladder) Moves(x int) (moves []hitting.Move[int], err error) {
	if x != l.top {
		moves = append(moves, hitting.Move[int]{To: x + 1, P: hitting.Ratio(l.up, 10)})
	}
	if x > 0 {
		moves = append(moves, hitting.Move[int]{To: x - 1, P: hitting.Ratio(l.down, 10)})
	}
	return moves, nil
}

func TestMean(t *testing.T) {
	const endless = -1
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		chain    ladder
		from, to int
		mean     float64
		bounded  bool
	}{
		"already there":     {ladder{5, 5, 9}, 3, 3, 0, true},
		"fair, n(n+1)":      {ladder{5, 5, endless}, 0, 100, 10100, true},
		"uphill":            {ladder{1, 2, endless}, 0, 200, 10 * (0x1p201 - 202), true},
		"never":             {ladder{5, 5, 9}, 0, 10, inf, false},
		"perhaps never":     {ladder{5, 0, 9}, 5, 2, inf, false},
		"infinite, 1/(q-p)": {ladder{1, 3, endless}, 1, 0, 5, false},
	} {
		lower, upper, err := hitting.Mean(t.Context(), c.chain, c.from, c.to)
		if err != nil || lower > c.mean || upper < c.mean || lower < c.mean*(1-1e-9) || c.bounded != (upper <= c.mean*(1+1e-9) && upper < inf) {
			t.Errorf("%s: got %v to %v (%v), want %v", name, lower, upper, err, c.mean)
		}
	}
	if _, _, err := hitting.Mean(t.Context(), ladder{6, 6, 9}, 0, 5); err == nil {
		t.Error("moves that sum to over 1 are accepted")
	}
}
