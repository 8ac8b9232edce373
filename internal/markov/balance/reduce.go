package balance

import (
	"context"
	"math/bits"
	"slices"

	"example.com/bgen/internal/numeric/sparse"
	"example.com/bgen/oracle/interval"
)

// reduction is a plan for the state reduction of Grassmann, Taksar and Heyman, which
// removes the states one by one and sends the traffic of each straight on.
type reduction struct {
	order []int32   // the state removed at each step
	rows  [][]int32 // the steps that each has an arc to at some time, with itself
}

// reduction returns a plan that takes no more than the given work, or nil.
func (c *Chain) reduction(ctx context.Context, work int64) (*reduction, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return c.reductions.Get(ctx, work, func() (*reduction, error) {
		order, rows := sparse.Eliminate(ctx, c.n, c.entries, work)
		if order == nil {
			return nil, context.Cause(ctx) // so that being cut short is not remembered
		}
		return &reduction{order, rows}, nil
	})
}

// solve computes with points, since intervals would widen at every step, and then bounds
// the error. Nothing is subtracted, so each operation errs by a factor of at most e^u,
// with u = 2^(2-prec). A step gives the exact reduction of the chain before it, but for
// factors of at most e^((n+1)u) in fewer than n rows. By the tree theorem, that moves a
// ratio of probabilities by at most e^(2n²u); putting the state back adds e^(2nu). So n
// steps err by a factor below e^(4n³u), however stiff the chain.
func (r *reduction) solve(ctx context.Context, entries []sparse.Entry, rates []interval.Interval, prec uint) ([]interval.Interval, error) {
	n := len(r.order)
	step := make([]int32, n)
	values := make([][]interval.Interval, n) // parallel to the rows
	for k, x := range r.order {
		step[x], values[k] = int32(k), make([]interval.Interval, len(r.rows[k]))
	}
	for i, e := range entries {
		k := step[e.Row]
		at, _ := slices.BinarySearch(r.rows[k], step[e.Col])
		values[k][at] = rates[i]
	}
	f := points{prec: prec}

	// Before its diagonal, a row ends up with its rates into earlier steps; on it, the rate
	// of leaving for later ones; and after it, the chance of each of those.
	diagonal, place := make([]int, n), make([]int, n)
	for i, row := range r.rows {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		for at, j := range row {
			place[j] = at
		}
		a, d := values[i], place[i]
		for at, k := range row[:d] {
			for u := diagonal[k] + 1; u < len(values[k]); u++ {
				fill := &a[place[r.rows[k][u]]]
				*fill = f.addProduct(*fill, a[at], values[k][u])
			}
		}
		diagonal[i], a[d] = d, interval.Interval{}
		for _, rate := range a[d+1:] {
			a[d] = f.addProduct(a[d], rate, one)
		}
		for at := d + 1; at < len(a); at++ {
			a[at] = f.quo(a[at], a[d])
		}
	}

	// The flow into a state from the later ones is the flow out to them.
	slack := one.Scale(3*bits.Len(uint(n)) + 5 - int(prec)) // at least e^(4n³u) - 1
	doubt := one.Sub(slack, prec).Hull(one.Add(slack, prec))
	inflow, weights := make([]interval.Interval, n), make([]interval.Interval, n)
	for i, row := range slices.Backward(r.rows) {
		w := one
		if i < n-1 {
			w = f.quo(inflow[i], values[i][diagonal[i]])
		}
		for at, k := range row[:diagonal[i]] {
			inflow[k] = f.addProduct(inflow[k], w, values[i][at])
		}
		weights[r.order[i]] = w.Mul(doubt, prec)
	}
	return weights, f.err
}

// points is arithmetic on positive points, rounded down. It fails well before an exponent
// can leave its range, which would void the bound on each error.
type points struct {
	prec uint
	err  error
}

func (f *points) addProduct(sum, a, b interval.Interval) interval.Interval {
	return f.checked(sum.Add(a.Mul(b, f.prec).Lower(), f.prec))
}

func (f *points) quo(a, b interval.Interval) interval.Interval { return f.checked(a.Quo(b, f.prec)) }

func (f *points) checked(a interval.Interval) interval.Interval {
	if _, exp := a.Frexp(); max(exp, -exp) > interval.MaxExp/4 {
		f.err = errRange
	}
	return a.Lower()
}
