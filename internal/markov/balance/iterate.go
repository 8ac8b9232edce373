package balance

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/bgen/internal/numeric/sparse"
	"example.com/bgen/oracle/interval"
)

// flows is the equations z = b + Jz for the flow z out of each state, when that out of one
// state, the root, is 1. J(y, x) is the chance that a jump from x leads to y, or 0 if y is
// the root; b is 1 at the root.
type flows struct {
	entries []sparse.Entry
	chances []interval.Interval
	prec    uint
}

// iterate guesses the solution by a Krylov method, and then encloses it. It returns nil
// if it cannot, or if ctx ends.
//
// Since every state leads to the root, (I - J)⁻¹ exists and is not negative. So if w - Jw
// is at least 1/2 everywhere, and the residual of a guess is at most r everywhere, the
// error of the guess is at most 2r·w.
func (c *Chain) iterate(ctx context.Context, rates []interval.Interval, prec uint) []interval.Interval {
	const leastGain = 4 // the bits that a round must gain
	leaving, chances := make([]interval.Interval, c.n), make([]interval.Interval, len(rates))
	for i, e := range c.entries {
		leaving[e.Row] = leaving[e.Row].Add(rates[i], prec)
	}
	for i, e := range c.entries {
		chances[i] = rates[i].Quo(leaving[e.Row], prec)
	}
	root, f := c.busiest(chances), flows{prec: prec}
	var guesses []interval.Interval
	for i, e := range c.entries {
		if e.Col != root {
			f.entries = append(f.entries, sparse.Entry{Row: e.Col, Col: e.Row})
			f.chances, guesses = append(f.chances, chances[i]), append(guesses, chances[i].Upper())
		}
	}
	ones := slices.Repeat([]interval.Interval{one}, c.n)
	plan := sparse.NewPlanUntil(ctx, c.n, f.entries)
	if plan == nil {
		return nil
	}
	factors := plan.Factor(guesses, ones, prec)
	if !factors.Stable || ctx.Err() != nil {
		return nil
	}
	w := factors.Solve(ones)
	if !greatest(f.residual(ones, w)).Less(one.Scale(-1)) {
		return nil
	}

	b, z := make([]interval.Interval, c.n), make([]interval.Interval, c.n)
	b[root] = one
	wanted := one.Scale(guardBits-int(prec)).Quo(sum(w, prec), prec)
	residual, r := slices.Clone(b), one.Scale(leastGain)
	for !r.Less(wanted) {
		for x := range residual {
			residual[x] = residual[x].Upper()
		}
		for x, change := range factors.Solve(residual) {
			z[x] = z[x].Add(change, prec).Upper()
		}
		before := r
		residual = f.residual(b, z)
		r = greatest(residual)
		if !r.Less(before.Scale(-leastGain)) || ctx.Err() != nil {
			return nil
		}
	}
	doubt := r.Hull(r.Neg()).Scale(1)
	for x := range z {
		flow := z[x].Add(doubt.Mul(w[x], prec), prec)
		if flow.Sign() <= 0 { // but the true flow is positive
			flow = flow.Upper().Hull(interval.Interval{})
		}
		z[x] = flow.Quo(leaving[x], prec)
	}
	return z
}

// residual encloses b + Jz - z.
func (f flows) residual(b, z []interval.Interval) []interval.Interval {
	r := make([]interval.Interval, len(z))
	for x := range r {
		r[x] = b[x].Sub(z[x], f.prec)
	}
	for i, e := range f.entries {
		r[e.Row] = r[e.Row].Add(f.chances[i].Mul(z[e.Col], f.prec), f.prec)
	}
	return r
}

// greatest returns a bound on the magnitudes of v.
func greatest(v []interval.Interval) interval.Interval {
	var hull interval.Interval
	for _, a := range v {
		hull = hull.Hull(a)
	}
	return hull.Hull(hull.Neg()).Upper()
}

// busiest returns the state that a repeatable walk visits most. Any root gives the right
// answer, but one that is seldom reached makes the equations nearly singular.
func (c *Chain) busiest(chances []interval.Interval) int {
	const stepsPerState = 32
	first, rough := make([]int, c.n+1), make([]float64, len(chances))
	for i, e := range c.entries {
		first[e.Row+1], rough[i] = i+1, math.Ldexp(chances[i].Frexp())
	}
	source, visits, x := rand.NewPCG(1, 2), make([]int, c.n), 0
	for range stepsPerState * c.n {
		i := first[x]
		for u := math.Ldexp(float64(source.Uint64()>>11), -53); i+1 < first[x+1] && u >= rough[i]; i++ {
			u -= rough[i]
		}
		x = c.entries[i].Col
		visits[x]++
	}
	return slices.Index(visits, slices.Max(visits))
}
