// Package linear guesses solutions of z = b + Jz for a sparse matrix J ≥ 0.
// It proves nothing: callers check what they get. Its results are the same on
// every platform.
//
// Unknowns are eliminated at the full working precision while that causes
// little fill, which disposes of small systems, chains, rings and bands. What
// remains is a well-connected core, on which iteration converges quickly.
//
// Numbers are intervals that hold one point, for the sake of their precision
// and range of exponents.
package linear

import (
	"maps"
	"slices"
)

// Entry is the place of a coefficient that may be non-zero.
type Entry struct{ Row, Col int }

// ref names the other index of a coefficient, and where it is stored.
type ref struct{ index, slot int }

// pivot is the elimination of one unknown.
type pivot struct {
	index, diagonal int
	col, row        []ref // its uses in later equations, and the later unknowns in its own
	fill            []int // the slots that col × row adds to
}

// Plan is an order of elimination for one pattern of entries.
type Plan struct {
	slots  int
	pivots []pivot
	core   []int   // the unknowns left, with the best connected one last
	rows   [][]ref // their equations, by rising position in core
}

const (
	// Complete elimination may take so many products an entry, and a fixed number more.
	productsPerEntry = 48
	freeProducts     = 30_000
	// cheapFill is the growth in entries that a pivot may cause otherwise.
	cheapFill = 2
)

// NewPlan plans for n unknowns and the given distinct entries.
func NewPlan(n int, entries []Entry) *Plan {
	p := newPattern(n, entries)
	if !p.eliminate(productsPerEntry*len(entries) + freeProducts) {
		p = newPattern(n, entries)
		p.eliminateUpTo(cheapFill, nil)
		p.listCore()
	}
	return p.plan
}

// pattern is the matrix during planning, without its diagonal.
type pattern struct {
	plan       *Plan
	rows, cols []map[int]int // to slots; nil once eliminated
	diagonal   []int
}

func newPattern(n int, entries []Entry) *pattern {
	p := &pattern{plan: &Plan{slots: len(entries) + n}}
	for i := range n {
		p.rows, p.cols = append(p.rows, map[int]int{}), append(p.cols, map[int]int{})
		p.diagonal = append(p.diagonal, len(entries)+i)
	}
	for slot, e := range entries {
		if e.Row == e.Col {
			p.diagonal[e.Row] = slot
		} else {
			p.rows[e.Row][e.Col], p.cols[e.Col][e.Row] = slot, slot
		}
	}
	return p
}

// eliminate takes ever dearer pivots, and gives up once the remaining ones
// look set to exceed a budget of products.
func (p *pattern) eliminate(budget int) bool {
	for growth := cheapFill; len(p.plan.pivots) < len(p.rows); growth *= 2 {
		if left := len(p.rows) - len(p.plan.pivots); growth/4 > budget/left {
			return false
		}
		p.eliminateUpTo(growth, &budget)
	}
	return true
}

// eliminateUpTo takes the pivots that add at most so many entries (Markowitz's
// rule), while the budget, if any, lasts.
func (p *pattern) eliminateUpTo(growth int, budget *int) {
	queue := make([]int, len(p.rows))
	for i := range queue {
		queue[i] = i
	}
	for ; len(queue) > 0 && (budget == nil || *budget > 0); queue = queue[1:] {
		k := queue[0]
		in, out := len(p.cols[k]), len(p.rows[k])
		if p.rows[k] == nil || int64(in)*int64(out) > int64(in+out+growth) {
			continue
		}
		if budget != nil {
			*budget -= in * out
		}
		v := p.take(k)
		for _, r := range slices.Concat(v.col, v.row) {
			queue = append(queue, r.index)
		}
	}
}

func sorted(m map[int]int) []ref {
	refs := make([]ref, 0, len(m))
	for _, i := range slices.Sorted(maps.Keys(m)) {
		refs = append(refs, ref{i, m[i]})
	}
	return refs
}

func (p *pattern) take(k int) pivot {
	v := pivot{index: k, diagonal: p.diagonal[k], col: sorted(p.cols[k]), row: sorted(p.rows[k])}
	p.rows[k], p.cols[k] = nil, nil
	for _, r := range v.row {
		delete(p.cols[r.index], k)
	}
	for _, c := range v.col {
		delete(p.rows[c.index], k)
		for _, r := range v.row {
			v.fill = append(v.fill, p.slot(c.index, r.index))
		}
	}
	p.plan.pivots = append(p.plan.pivots, v)
	return v
}

func (p *pattern) slot(i, j int) int {
	if i == j {
		return p.diagonal[i]
	}
	slot, ok := p.rows[i][j]
	if !ok {
		slot = p.plan.slots
		p.plan.slots++
		p.rows[i][j], p.cols[j][i] = slot, slot
	}
	return slot
}

func (p *pattern) listCore() {
	var core []int
	best := 0
	links := func(i int) int64 { return int64(len(p.rows[i])) * int64(len(p.cols[i])) }
	for i, row := range p.rows {
		if row == nil {
			continue
		}
		if core = append(core, i); links(i) > links(core[best]) {
			best = len(core) - 1
		}
	}
	if len(core) == 0 {
		return
	}
	core[best], core[len(core)-1] = core[len(core)-1], core[best]
	position := make([]int, len(p.rows))
	for at, i := range core {
		position[i] = at
	}
	for at, i := range core {
		row := map[int]int{at: p.diagonal[i]}
		for j, slot := range p.rows[i] {
			row[position[j]] = slot
		}
		p.plan.rows = append(p.plan.rows, sorted(row))
	}
	p.plan.core = core
}
