package sparse

import (
	"context"
	"math"
)

// Eliminate returns an order of elimination that drops no fill, for a caller with
// arithmetic of its own: the unknown of each step, and the columns of its row, numbered
// by step and ascending, with the diagonal. Both are nil if that takes over work updates,
// or if ctx ends.
func Eliminate(ctx context.Context, n int, entries []Entry, work int64) (order []int32, rows [][]int32) {
	p := newPattern(n, entries).eliminate(ctx, math.MaxInt64, work)
	if p == nil {
		return nil, nil
	}
	rows = make([][]int32, n)
	for k := range rows {
		rows[k] = p.row(k)
	}
	return p.order, rows
}
