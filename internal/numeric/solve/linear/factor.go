package linear

import (
	"slices"

	"example.com/bgen/oracle/interval"
)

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

// Factors is I - J, ready for solving.
type Factors struct {
	// Stable says that the spectral radius of J seems to be below 1.
	Stable bool

	arithmetic
	plan *Plan
	a    []number // by slot; a pivot's diagonal holds 1/(1 - a)
	core *core
}

// Factor prepares J, whose coefficients are in the order of the plan's entries.
// The positive vector scale gives the rough magnitudes of the unknowns.
func (p *Plan) Factor(coefficients, scale []interval.Interval, prec uint) *Factors {
	f := &Factors{Stable: true, arithmetic: arithmetic(prec), plan: p, a: make([]number, p.slots)}
	a := f.a
	copy(a, coefficients)
	for _, v := range p.pivots {
		inverse := f.inverse(a[v.diagonal])
		a[v.diagonal] = inverse
		f.Stable = f.Stable && inverse.Sign() > 0
		fill := v.fill
		for _, c := range v.col {
			a[c.slot] = f.mul(a[c.slot], inverse)
			for j, r := range v.row {
				a[fill[j]] = f.add(a[fill[j]], f.mul(a[c.slot], a[r.slot]))
			}
			fill = fill[len(v.row):]
		}
	}
	if len(p.core) > 0 {
		f.core = newCore(f, f.gather(scale))
		f.Stable = f.Stable && f.core.stable
	}
	return f
}

func (f *Factors) gather(all []number) []number {
	part := make([]number, len(f.plan.core))
	for at, i := range f.plan.core {
		part[at] = all[i]
	}
	return part
}

// dot returns sum plus the product of a row and z.
func (f *Factors) dot(sum number, row []ref, z []number) number {
	for _, r := range row {
		sum = f.add(sum, f.mul(f.a[r.slot], z[r.index]))
	}
	return sum
}

// Solve returns z with z ≈ b + Jz.
func (f *Factors) Solve(b []interval.Interval) []interval.Interval {
	z := slices.Clone(b)
	for _, v := range f.plan.pivots {
		for _, c := range v.col {
			z[c.index] = f.add(z[c.index], f.mul(f.a[c.slot], z[v.index]))
		}
	}
	if f.core != nil {
		for at, value := range f.core.solve(f.gather(z)) {
			z[f.plan.core[at]] = value
		}
	}
	for _, v := range slices.Backward(f.plan.pivots) {
		z[v.index] = f.mul(f.dot(z[v.index], v.row, z), f.a[v.diagonal])
	}
	return z
}
