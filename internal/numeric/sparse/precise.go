package sparse

import (
	"slices"

	"example.com/bgen/oracle/interval"
)

// A number is an interval that holds one point, for the sake of its precision
// and its range of exponents.
type number = interval.Interval

// arithmetic rounds to so many bits, and keeps points as points.
type arithmetic uint

func (p arithmetic) mul(a, b number) number { return a.Mul(b, uint(p)).Upper() }
func (p arithmetic) add(a, b number) number { return a.Add(b, uint(p)).Upper() }

// inverse returns 1/(1 - a). An exact 0 counts as a little below it.
func (p arithmetic) inverse(a number) number {
	one := interval.FromInt(1)
	gap := p.add(one, a.Neg())
	if gap.IsZero() {
		gap = one.Neg().Scale(-int(p) / 2)
	}
	return one.Quo(gap, uint(p)).Upper()
}

// Factors is I - J at any precision, ready for solving. The plan's exact steps
// are taken at that precision, and leave the rest to a [core].
type Factors struct {
	// Stable says that the spectral radius of J seems to be below 1.
	Stable bool

	arithmetic
	plan *Plan
	a    []number // parallel to the plan's columns; a pivot's diagonal holds 1/(1 - a)
	core *core    // nil if the plan is complete
}

// Factor prepares J, whose coefficients are in the order of the plan's entries,
// which must be distinct. The positive vector scale gives the rough magnitudes of
// the unknowns.
func (p *Plan) Factor(coefficients, scale []interval.Interval, prec uint) *Factors {
	f := &Factors{Stable: true, arithmetic: arithmetic(prec), plan: p, a: make([]number, len(p.columns))}
	for i, e := range p.places {
		f.a[e] = coefficients[i]
	}
	place := make([]int32, len(p.order)) // of each column in the present row
	for k, d := range p.diagonal {
		if p.abandoned() {
			f.Stable = false
			return f
		}
		for e := p.start[k]; e < p.start[k+1]; e++ {
			place[p.columns[e]] = e
		}
		for e := p.start[k]; e < p.split(k); e++ {
			j := p.columns[e]
			f.a[e] = f.mul(f.a[e], f.a[p.diagonal[j]])
			for u := p.diagonal[j] + 1; u < p.start[j+1]; u++ {
				fill := place[p.columns[u]]
				f.a[fill] = f.add(f.a[fill], f.mul(f.a[e], f.a[u]))
			}
		}
		if k < p.exact {
			f.a[d] = f.inverse(f.a[d])
			f.Stable = f.Stable && f.a[d].Sign() > 0
		}
	}
	if !p.complete() {
		f.core = newCore(f, p.permuted(scale))
		f.Stable = f.Stable && f.core.stable
	}
	return f
}

// split returns the end of the columns that exact steps remove from row k.
func (p *Plan) split(k int) int32 {
	at, _ := slices.BinarySearch(p.row(k), int32(min(k, p.exact)))
	return p.start[k] + int32(at)
}

// permuted returns a vector in the order of the steps.
func (p *Plan) permuted(v []number) []number {
	w := make([]number, len(v))
	for k, i := range p.order {
		w[k] = v[i]
	}
	return w
}

// dot returns sum plus the product of z and the part of a row between two places.
func (f *Factors) dot(sum number, from, to int32, z []number) number {
	for e := from; e < to; e++ {
		sum = f.add(sum, f.mul(f.a[e], z[f.plan.columns[e]]))
	}
	return sum
}

// Solve returns z with z ≈ b + Jz.
func (f *Factors) Solve(b []interval.Interval) []interval.Interval {
	p := f.plan
	z := p.permuted(b)
	for k := range z {
		z[k] = f.dot(z[k], p.start[k], p.split(k), z)
	}
	if f.core != nil {
		f.core.solve(z)
	}
	for k, d := range slices.Backward(p.diagonal[:p.exact]) {
		z[k] = f.mul(f.dot(z[k], d+1, p.start[k+1], z), f.a[d])
	}
	solution := make([]number, len(z))
	for i, k := range p.step {
		solution[i] = z[k]
	}
	return solution
}
