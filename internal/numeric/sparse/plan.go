// Package sparse guesses solutions of z = b + Jz for a sparse matrix J ≥ 0. It
// proves nothing, and its results are the same on every platform.
//
// A [Plan] orders the unknowns for Gaussian elimination. Rings, bands and small
// systems are eliminated outright. Where that would fill the matrix, as on a
// random graph, an incomplete elimination preconditions GMRES, which converges
// quickly on just such graphs.
//
// A [Matrix] follows a plan in float64, and [Factors] at any precision.
package sparse

import (
	"container/heap"
	"context"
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

// Entry is the place of a coefficient that may be non-zero.
type Entry struct{ Row, Col int }

// Plan is an order of elimination for matrices of one pattern. It numbers rows
// and columns by the step that eliminates them.
type Plan struct {
	order []int32 // the unknown eliminated at each step
	step  []int32 // the inverse of order
	exact int     // the steps before the first that drops fill

	// Row k, with its diagonal and its fill, is columns[start[k]:start[k+1]].
	start    []int32
	diagonal []int32
	columns  []int32 // ascending within a row
	places   []int32 // of the entries given, in columns

	done <-chan struct{} // once it is closed, all work is given up; nil for never
}

// NewPlan plans for n unknowns and the given entries.
func NewPlan(n int, entries []Entry) *Plan { return NewPlanUntil(context.Background(), n, entries) }

// NewPlanUntil is NewPlan for a solution that may take long. It returns nil if ctx ends.
// If ctx ends later, all that follows the plan returns soon, with a useless guess.
func NewPlanUntil(ctx context.Context, n int, entries []Entry) *Plan {
	return NewPatientPlan(ctx, n, entries, baseWork)
}

// NewPatientPlan is NewPlanUntil for matrices on which GMRES is slow: a complete
// elimination may take so many updates, besides those for each entry.
func NewPatientPlan(ctx context.Context, n int, entries []Entry, work int64) *Plan {
	p := newPattern(n, entries).eliminate(ctx, math.MaxInt64, work+workPerEntry*int64(len(entries)))
	if p == nil {
		p = newPattern(n, entries).eliminate(ctx, cheapPivot, math.MaxInt64)
	}
	if p == nil {
		return nil
	}
	for _, e := range entries {
		k := p.step[e.Row]
		at, _ := slices.BinarySearch(p.row(int(k)), p.step[e.Col])
		p.places = append(p.places, p.start[k]+int32(at))
	}
	return p
}

// abandoned reports whether the plan's context has ended.
func (p *Plan) abandoned() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// complete reports whether the elimination drops no fill.
func (p *Plan) complete() bool { return p.exact == len(p.order) }

func (p *Plan) row(k int) []int32 { return p.columns[p.start[k]:p.start[k+1]] }

// addRow appends the next row, given its columns in ascending order.
func (p *Plan) addRow(columns []int32) {
	k := len(p.diagonal)
	p.diagonal = append(p.diagonal, p.start[k]+int32(slices.Index(columns, int32(k))))
	p.columns = append(p.columns, columns...)
	p.start = append(p.start, int32(len(p.columns)))
}

// A pattern is the graph of a matrix during planning.
type pattern struct {
	out, in [][]int32         // the links off the diagonal, by row and by column
	hubs    map[[2]int32]bool // links looked up between a long row and a long column
	// rowCount and colCount count only the links between unknowns that are left.
	rowCount, colCount []int64
}

func newPattern(n int, entries []Entry) *pattern {
	g := &pattern{
		hubs:     map[[2]int32]bool{},
		out:      make([][]int32, n),
		in:       make([][]int32, n),
		rowCount: make([]int64, n),
		colCount: make([]int64, n),
	}
	for _, e := range entries {
		g.link(int32(e.Row), int32(e.Col))
	}
	return g
}

// link adds a link, unless it is there already.
func (g *pattern) link(i, j int32) {
	const long = 128
	list, wanted := g.out[i], j
	if len(g.in[j]) < len(list) {
		list, wanted = g.in[j], i
	}
	if len(list) > long {
		if g.hubs[[2]int32{i, j}] {
			return
		}
		g.hubs[[2]int32{i, j}] = true
	}
	if i == j || slices.Contains(list, wanted) {
		return
	}
	g.out[i] = append(g.out[i], j)
	g.in[j] = append(g.in[j], i)
	g.rowCount[i]++
	g.colCount[j]++
}

// A pivot is an unknown, with the updates that eliminating it would take.
type pivot struct {
	cost    int64
	unknown int32
}

func (g *pattern) pivot(i int32) pivot { return pivot{g.rowCount[i] * g.colCount[i], i} }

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
// pivot that costs more than limit. It returns nil once the pivots that are left
// look set to exceed the budget, or ctx ends.
func (g *pattern) eliminate(ctx context.Context, limit, budget int64) *Plan {
	n := len(g.out)
	queue := make(pivots, n)
	for i := range int32(n) {
		queue[i] = g.pivot(i)
	}
	heap.Init(&queue)

	p := &Plan{step: slices.Repeat([]int32{-1}, n), start: []int32{0}, exact: n, done: ctx.Done()}
	gone := func(i int32) bool { return p.step[i] >= 0 }
	for len(p.order) < n {
		next := heap.Pop(&queue).(pivot)
		k := next.unknown
		if gone(k) || next != g.pivot(k) {
			continue // a stale entry
		}
		if next.cost/4 > budget/int64(n-len(p.order)) || p.abandoned() {
			return nil
		}
		users := slices.DeleteFunc(g.in[k], gone)
		used := slices.DeleteFunc(slices.Clone(g.out[k]), gone)
		if next.cost > limit {
			p.exact = min(p.exact, len(p.order))
		} else {
			budget -= next.cost
			for _, i := range users {
				for _, j := range used {
					g.link(i, j)
				}
			}
		}
		p.step[k] = int32(len(p.order))
		p.order = append(p.order, k)
		for _, i := range users {
			g.rowCount[i]--
			heap.Push(&queue, g.pivot(i))
		}
		for _, j := range used {
			g.colCount[j]--
			heap.Push(&queue, g.pivot(j))
		}
	}
	for _, i := range p.order {
		row := append(g.out[i], i)
		for e, j := range row {
			row[e] = p.step[j]
		}
		slices.Sort(row)
		p.addRow(row)
	}
	return p
}
