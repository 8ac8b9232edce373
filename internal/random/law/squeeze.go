package law

import "math"

// This file encloses the chance of keeping a proposal of a staircase in float64. Each
// product that feeds a sum is rounded by a conversion, so that no processor
// fuses the two: the bits consumed depend on these bounds.
//
// Each operation is good to a relative 2^-53, and integers are exact: none is over
// 2^41. The value p that enclose computes differs from the chance in three ways.
//
//   - The odds are within a relative slack <= 2^-32. The slope takes three roundings
//     more, and a step of product five more again. Over d steps, with the last few
//     products, log p is off by at most drift·(1 + 2^-30).
//   - series adds err to that, for the terms that it cuts and for its own rounding.
//   - A chance under 2^-59 may be taken for any other such, or for 0. product stops
//     at 2^-500, which 2^stair raises to 2^-400 at most; series gives 0 below 2^-100.
//     And odds under 2^-100, which estimate may cap or flush to 0, make each step fall
//     by 2^-60, while a stair is at least one step. Capped large odds do the same to
//     the only side that has room.
//
// So the chance is within 2^-59 of p·e^t, for some |t| <= err + 2·drift <= 1/2.

const (
	// shortProduct is the greatest distance at which the product is the quicker.
	shortProduct = 8
	// maxStair keeps 2^stair far from making an underflow matter.
	maxStair = 100
	// rounding bounds the relative error that one step from the mode adds, over
	// that of the odds: it takes fewer than 16 operations, each good to 2^-53.
	rounding = 0x1p-48
)

// enclose bounds headroom·2^stair·f(d), given the relative error of the odds.
func (s *side) enclose(d, stair int64, slack float64) cut {
	x := float64(d)
	drift := float64(x*(slack+rounding)) + rounding
	if stair > maxStair || drift > 0.125 {
		return cut{0, one}
	}
	var p, err float64 // the chance is p·e^t for some |t| <= err
	if d > shortProduct {
		p, err = s.series(x, stair)
	}
	if d <= shortProduct || err > 0.25 || p*err > 0x1p-13 {
		p, err = s.product(d)*pow2(stair), 0
	}
	// Up to 1/2, e^t lies within 1 ± 2t. The last term covers the 2^-59, and around.
	p = float64(p * headroom) // or the doubling below, a sum, could be fused with it
	return around(p, float64(p*2*(err+drift+drift))+0x1p-50)
}

// around returns p ± margin within [0, 1]. A sum is rounded and its last digits are
// dropped, so each end may fall short by 2^-52, which the margin must include.
func around(p, margin float64) cut {
	units := func(x float64) uint64 { return uint64(int64(x*(one/2))) << 1 }
	return cut{units(max(float64(p)-margin, 0)), units(min(float64(p)+margin, 1))}
}

// coarsen rounds c outward to the precision of a first rung.
func (c cut) coarsen(first uint) cut {
	grid := uint64(1)<<(63-min(first, wordBits)) - 1
	return cut{c.lo &^ grid, (c.hi + grid) &^ grid}
}

// product returns f(d), factor by factor.
func (s *side) product(d int64) float64 {
	f, a, b := 1.0, float64(max(s.a, 1)), float64(max(s.b, 1))
	da, db := float64(min(s.a, 1)), float64(min(s.b, 1))
	odds := s.slope * b / a
	for ; d > 0 && f > 0x1p-500; d-- { // past that, f only falls and counts as 0
		f *= odds * a / b
		a, b = a-da, b+db
	}
	return f
}

// series returns 2^stair·f(d) and a bound on the error of its logarithm,
//
//	d·log(1-e) + Σ log(1 - j·u) - Σ log(1 + j·v),  for j < d and e = 1 - slope.
//
// For |t| <= 1/2, log(1+t) is within |t|⁴/2 of t - t²/2 + t³/3, and the sums of
// the powers of j have closed forms.
func (s *side) series(d float64, stair int64) (p, err float64) {
	e, du, dv := 1-s.slope, float64(d*s.u), float64(d*s.v)
	if math.Abs(e) > 0.5 || du > 0.5 || dv > 0.5 {
		return 0, 1
	}
	e2, u2, v2 := float64(e*e), float64(s.u*s.u), float64(s.v*s.v)
	s1 := float64(d*(d-1)) / 2
	s2 := float64(s1*(d+d-1)) * (1.0 / 3)
	linear := float64(d * (e + float64(e2*(0.5+float64(e*(1.0/3))))))
	first := float64(s1 * (s.u + s.v))
	second := float64(s2 * (u2 - v2) * 0.5)
	third := float64(s1 * s1 * (float64(u2*s.u) + float64(v2*s.v)) * (1.0 / 3))
	du, dv = float64(du*du), float64(dv*dv)
	// Σ j⁴ <= d⁵/5. The constant covers the 1.8e-7 of exp2, and rounding. For that, e
	// is exact, as the slope is within a factor 2 of 1. Only linear and second can be
	// negative: the one is above -1/4, and the other above -first/6. So with y >= -100
	// and stair <= 100, the terms add up to under 200 in magnitude. Each has under 20
	// roundings, so y is good to 2^-40.
	err = float64(d*(float64(e2*e2*0.5)+float64((float64(du*du)+float64(dv*dv))*0.1))) + 0x1p-22
	y := float64(stair) - float64((linear+first+(second+third))*math.Log2E)
	if y < -100 {
		return 0, err
	}
	return exp2(y), err
}

// exp2 returns 2^y for |y| <= 1000, within a relative 2^-22: after the nearest
// integer is taken out, the Taylor series of e^z on |z| <= 0.35 is cut at z⁶,
// which leaves under 1.8e-7 of the value.
func exp2(y float64) float64 {
	n := int64(y+1024.5) - 1024
	z := float64((y - float64(n)) * math.Ln2)
	z2 := float64(z * z)
	low := 1 + z + float64(z2*(0.5+float64(z*(1.0/6))))
	high := 1.0/24 + float64(z*(1.0/120)) + float64(z2*(1.0/720))
	return (low + float64(float64(z2*z2)*high)) * pow2(n)
}

func pow2(n int64) float64 { return math.Float64frombits(uint64(1023+n) << 52) }
