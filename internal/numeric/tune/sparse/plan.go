// Package sparse solves (I - J)x = b for a sparse non-negative matrix J, with
// the same result on every platform.
//
// Rings, bands and small systems are eliminated outright. Where elimination
// would fill the matrix, as on a random graph, an incomplete one preconditions
// GMRES, which converges quickly on just such graphs.
package sparse

import (
	"container/heap"
	"maps"
	"math"
	"slices"
)

const (
	// Complete elimination may take this many updates, and more for each entry.
	baseWork, workPerEntry = 40_000, 60
	// cheapPivot is the most updates for which an incomplete elimination keeps
	// the fill. It is enough to contract chains, on which GMRES is slow.
	cheapPivot = 4
)

// Plan is an order of elimination for matrices of one pattern.
type Plan struct {
	order    []int32 // the unknown eliminated at each step
	step     []int32 // the inverse of order
	start    []int32 // row k, counted in steps, is columns[start[k]:start[k+1]]
	diagonal []int32
	columns  []int32 // in steps, ascending within a row
	complete bool
}

// NewPlan plans for matrices whose row i has entries only in columns rows[i].
func NewPlan(rows [][]int32) *Plan {
	if len(rows) == 1 {
		zero := []int32{0}
		return &Plan{order: zero, step: zero, start: []int32{0, 1}, diagonal: zero, columns: zero, complete: true}
	}
	budget := int64(baseWork)
	for _, row := range rows {
		budget += workPerEntry * int64(len(row))
	}
	if p := eliminate(rows, math.MaxInt64, budget); p != nil {
		return p
	}
	return eliminate(rows, cheapPivot, math.MaxInt64)
}

type pivot struct {
	cost    int64
	unknown int32
}

type pivots []pivot

func (h pivots) Len() int      { return len(h) }
func (h pivots) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *pivots) Push(x any)   { *h = append(*h, x.(pivot)) }
func (h pivots) Less(i, j int) bool {
	return h[i].cost < h[j].cost || h[i].cost == h[j].cost && h[i].unknown < h[j].unknown
}

func (h *pivots) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// eliminate orders the unknowns by Markowitz's rule, dropping the fill of any
// pivot that costs more than limit. It returns nil if it exceeds the budget.
func eliminate(rows [][]int32, limit, budget int64) *Plan {
	n := len(rows)
	type set = map[int32]struct{}
	out, in := make([]set, n), make([]set, n) // among the unknowns left
	filled := make([][]int32, n)
	for i := range rows {
		out[i], in[i], filled[i] = set{}, set{}, []int32{int32(i)}
	}
	link := func(i, j int32) {
		if _, ok := out[i][j]; !ok && i != j {
			out[i][j], in[j][i] = struct{}{}, struct{}{}
			filled[i] = append(filled[i], j)
		}
	}
	for i, row := range rows {
		for _, j := range row {
			link(int32(i), j)
		}
	}
	cost := func(i int32) int64 { return int64(len(in[i])) * int64(len(out[i])) }
	queue := make(pivots, n)
	for i := range int32(n) {
		queue[i] = pivot{cost(i), i}
	}
	heap.Init(&queue)

	p := &Plan{step: slices.Repeat([]int32{-1}, n), start: []int32{0}, complete: true}
	for len(p.order) < n {
		next := heap.Pop(&queue).(pivot)
		k := next.unknown
		if p.step[k] >= 0 || next.cost != cost(k) {
			continue // a stale entry
		}
		p.step[k], p.order = int32(len(p.order)), append(p.order, k)
		users, used := slices.Sorted(maps.Keys(in[k])), slices.Sorted(maps.Keys(out[k]))
		if next.cost > limit {
			p.complete = false
		} else if budget -= next.cost; budget < 0 {
			return nil
		}
		for _, j := range used {
			delete(in[j], k)
		}
		for _, i := range users {
			delete(out[i], k)
			if next.cost <= limit {
				for _, j := range used {
					link(i, j)
				}
			}
		}
		for _, i := range append(users, used...) {
			heap.Push(&queue, pivot{cost(i), i})
		}
	}
	for k, i := range p.order {
		row := filled[i]
		for e, j := range row {
			row[e] = p.step[j]
		}
		slices.Sort(row)
		p.diagonal = append(p.diagonal, p.start[k]+int32(slices.Index(row, int32(k))))
		p.columns = append(p.columns, row...)
		p.start = append(p.start, int32(len(p.columns)))
	}
	return p
}
