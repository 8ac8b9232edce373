package sparse

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/bgen/oracle/interval"
)

// With every row of J summing to s, z = b + Jz has the solution 1/(1 - s) for b = 1.
// Here it is seen through a scaling far outside the range of float64.
func TestSolvesNearlySingularSystems(t *testing.T) {
	const prec = 256
	one := interval.FromInt(1)
	for n, wantCore := range map[int]bool{1: false, 12: false, 600: true} {
		r := rand.New(rand.NewPCG(5, 6))
		degree := min(n, 4)
		var entries []Entry
		scale := make([]number, n)
		for i := range n {
			scale[i] = one.Scale(r.IntN(8000))
			for _, offset := range r.Perm(n)[:degree] {
				entries = append(entries, Entry{i, (i + offset) % n})
			}
		}
		plan := NewPlan(n, entries)
		if plan.complete() == wantCore {
			t.Errorf("%d unknowns leave a core of %d", n, n-plan.exact)
		}
		for _, gap := range []number{one.Scale(-1), one.Scale(-100), one.Scale(-100).Neg()} {
			var matrix []number
			for _, e := range entries {
				a := one.Sub(gap, prec).Quo(interval.FromInt(int64(degree)), prec)
				matrix = append(matrix, a.Mul(scale[e.Row], prec).Quo(scale[e.Col], prec))
			}
			f := plan.Factor(matrix, scale, prec)
			if f.Stable != (gap.Sign() > 0) {
				t.Errorf("%d unknowns, gap %v: stable is %v", n, gap, f.Stable)
			}
			for i, z := range f.Solve(scale) {
				if want := scale[i].Quo(gap, prec); z.Hull(want).Accuracy() < 16 {
					t.Fatalf("%d unknowns, gap %v: z[%d] = %v, want %v", n, gap, i, z, want)
				}
			}
		}
	}
}

func TestWorkIsGivenUpWithItsContext(t *testing.T) {
	const n, degree = 600, 4
	r := rand.New(rand.NewPCG(5, 6))
	var entries []Entry
	for i := range n {
		for _, j := range r.Perm(n)[:degree] {
			entries = append(entries, Entry{i, j})
		}
	}
	ones := slices.Repeat([]number{interval.FromInt(1)}, n)
	eighths := slices.Repeat([]number{ones[0].Scale(-3)}, len(entries))
	ctx, cancel := context.WithCancel(t.Context())
	plan := NewPlanUntil(ctx, n, entries)
	f := plan.Factor(eighths, ones, 64)
	if !f.Stable || !f.core.iterate(slices.Clone(ones)) {
		t.Fatal("the system is not solved while the context lasts")
	}
	cancel()
	if f.core.iterate(slices.Clone(ones)) || plan.Factor(eighths, ones, 64).Stable {
		t.Error("solving goes on")
	}
	if order, _ := Eliminate(ctx, n, entries, math.MaxInt64); order != nil || NewPlanUntil(ctx, n, entries) != nil {
		t.Error("planning goes on")
	}
}
