package balance

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/sparse"
)

const (
	maxSteps = 80
	// tolerance is the relative change in every use at which the steps end.
	tolerance = 1e-7
	// An unknown falls by at most maxFall in a step, and stays within a factor maxValue of 1.
	maxFall, maxValue = 10, 1e30
	// maxEntries limits the equations of a step, which have an entry for each two
	// choices that one alternative enters.
	maxEntries = 20_000_000
	// maxUpdates is the most work for which a step is solved outright. Beyond it the
	// steps end once an iterative solution has fallen short maxMisses times.
	maxUpdates, maxMisses = 200_000_000, 4
)

// centre returns the uses c > 0 with Ac = b that maximise the sum of share·log c.
//
// At that point c·s = share for some s = Aᵀy. Newton's method on these three equations
// needs no feasible start, and only has to keep c and s positive. If rounding stops it
// short, the last point is still a sound choice of weights.
func (f *flow) centre(ctx context.Context) ([]float64, error) {
	n, err := newNormal(ctx, f)
	if err != nil {
		return nil, err
	}
	c, s := slices.Repeat([]float64{1}, len(f.columns)), make([]float64, len(f.columns))
	for j, column := range f.columns {
		s[j] = column.share
	}
	for range maxSteps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !n.solve(c, s) {
			break
		}
		// A full step leads to s' = Aᵀy and c' = c + (share - c·s')/s, with Ac' = b.
		change := 0.0
		for j, column := range f.columns {
			nextS := column.dot(n.y)
			nextC := c[j] + (column.share-float64(c[j]*nextS))/s[j]
			change = max(change, math.Abs(nextC/c[j]-1), math.Abs(nextS/s[j]-1))
			c[j], s[j] = towards(c[j], nextC), towards(s[j], nextS)
		}
		if change < tolerance {
			break
		}
	}
	return c, ctx.Err()
}

// towards keeps one unknown positive and finite. Shortening the whole step for its sake,
// as the textbooks do, takes several times as many steps on large grammars.
func towards(now, next float64) float64 {
	if !(next > now/maxFall) {
		return max(now/maxFall, 1/maxValue)
	}
	return min(next, maxValue)
}

func (c *column) dot(y []float64) (sum float64) {
	for _, t := range c.terms {
		sum += float64(t.value * y[t.row])
	}
	return sum
}

// merge leaves each row at most once among the terms.
func (c *column) merge() {
	slices.SortStableFunc(c.terms, func(a, b term) int { return cmp.Compare(a.row, b.row) })
	var merged []term
	for _, t := range c.terms {
		if last := len(merged) - 1; last >= 0 && merged[last].row == t.row {
			merged[last].value += t.value
		} else {
			merged = append(merged, t)
		}
	}
	c.terms = merged
}

// normal is the normal equations of a step, whose matrix is A·diag(c/s)·Aᵀ. That is
// positive definite, so it can be eliminated in any order.
type normal struct {
	*flow
	matrix *sparse.Matrix
	byRow  [][]term // the transpose of A: a term's row is a column
	y      []float64
	misses int
}

func newNormal(ctx context.Context, f *flow) (*normal, error) {
	n := &normal{flow: f, byRow: make([][]term, len(f.entered)), y: make([]float64, len(f.entered))}
	work := 0
	for j := range f.columns {
		c := &f.columns[j]
		c.merge()
		if work += min(len(c.terms), 1<<13) * min(len(c.terms), 1<<13); work > maxEntries {
			return nil, fmt.Errorf("the alternatives are too long to balance: they hold over %d pairs of choices; split the longest, or do not balance", maxEntries)
		}
		for _, t := range c.terms {
			n.byRow[t.row] = append(n.byRow[t.row], term{j, t.value})
		}
	}
	var entries []sparse.Entry
	met := make([]int, len(n.byRow)) // by which row, from 1
	for i, row := range n.byRow {
		for _, in := range row {
			for _, t := range f.columns[in.row].terms {
				if met[t.row] != i+1 {
					met[t.row], entries = i+1, append(entries, sparse.Entry{Row: i, Col: t.row})
				}
			}
		}
	}
	plan := sparse.NewPatientPlan(ctx, len(n.byRow), entries, maxUpdates)
	if plan == nil {
		return nil, ctx.Err()
	}
	n.matrix = plan.NewMatrix()
	return n, nil
}

// solve moves y to that of a full step from c and s, and reports whether it could.
// Solving for the change in y keeps the errors in proportion to the step.
func (n *normal) solve(c, s []float64) bool {
	ratios, wanted := make([]float64, len(c)), make([]float64, len(c))
	for j, column := range n.columns {
		ratios[j] = c[j] / s[j]
		wanted[j] = c[j] + (column.share-float64(c[j]*column.dot(n.y)))/s[j]
	}
	// The matrix is scaled to a diagonal of ones, and given as the identity less the rest.
	scales, right := make([]float64, len(n.y)), make([]float64, len(n.y))
	for i, row := range n.byRow {
		for _, in := range row {
			scales[i] += float64(float64(in.value*in.value) * ratios[in.row])
			right[i] += float64(in.value * wanted[in.row])
		}
		scales[i] = 1 / math.Sqrt(scales[i])
		right[i] = (right[i] - n.entered[i]) * scales[i]
	}
	dense := make([]float64, len(n.y))
	for i, row := range n.byRow {
		for _, in := range row {
			factor := float64(in.value*ratios[in.row]) * scales[i]
			for _, t := range n.columns[in.row].terms {
				dense[t.row] -= float64(float64(factor*t.value) * scales[t.row])
			}
		}
		dense[i] = 0
		n.matrix.SetRow(i, dense)
	}
	n.matrix.Factor() // its verdict is for matrices without negative entries
	if !n.matrix.Solve(right, false) {
		n.misses++
	}
	if n.misses > maxMisses || !(portable.MaxAbs(right) < math.Inf(1)) {
		return false
	}
	for i, change := range right {
		n.y[i] += float64(change * scales[i])
	}
	return true
}
