// Package portable computes exponentials and logarithms that are the same to
// the last bit on every platform, and within a few ulps of the truth.
//
// Those of package math are not: they use assembly on some processors and fused
// multiply-adds on others. Here every product is rounded by a conversion.
package portable

import (
	"math"
	"math/big"
)

// Epsilon is the spacing of float64 values just above 1.
const Epsilon = 0x1p-52

// The sum of these is log 2, and a multiple of the first up to 2^20 is exact.
const (
	ln2Hi = 0x1.62e42feep-1
	ln2Lo = math.Ln2 - ln2Hi
)

// expm1Small returns e^r - 1 for |r| ≤ 0.35, by Taylor's series.
func expm1Small(r float64) float64 {
	// Two interleaved chains keep the processor's pipeline full.
	s := float64(r * r)
	even := 1.0/479001600 + float64(s*(1.0/87178291200))
	odd := 1.0/39916800 + float64(s*(1.0/6227020800))
	even, odd = 1.0/3628800+float64(s*even), 1.0/362880+float64(s*odd)
	even, odd = 1.0/40320+float64(s*even), 1.0/5040+float64(s*odd)
	even, odd = 1.0/720+float64(s*even), 1.0/120+float64(s*odd)
	even, odd = 1.0/24+float64(s*even), 1.0/6+float64(s*odd)
	return r + float64(s*(0.5+float64(s*even)+float64(r*odd)))
}

// Exp returns e^x.
func Exp(x float64) float64 {
	switch {
	case x < -746:
		return 0
	case !(x < 710):
		return x + math.Inf(1)
	}
	k := math.Floor(float64(x*math.Log2E) + 0.5)
	y := 1 + expm1Small(x-float64(k*ln2Hi)-float64(k*ln2Lo))
	if math.Abs(k) < 1000 {
		return float64(y * math.Float64frombits(uint64(k+1023)<<52))
	}
	return math.Ldexp(y, int(k))
}

// Expm1 returns e^x - 1, accurately for x near 0.
func Expm1(x float64) float64 {
	if math.Abs(x) < 0.35 {
		return expm1Small(x)
	}
	return Exp(x) - 1
}

// log1pSmall returns log(1+f) for 1+f within a factor √2 of 1, as twice the
// inverse hyperbolic tangent of f/(2+f).
func log1pSmall(f float64) float64 {
	s := f / (2 + f)
	z := float64(s * s)
	w := float64(z * z)
	odd, even := 2.0/15+float64(w*(2.0/19)), 2.0/17+float64(w*(2.0/21))
	odd, even = 2.0/11+float64(w*odd), 2.0/13+float64(w*even)
	odd, even = 2.0/7+float64(w*odd), 2.0/9+float64(w*even)
	odd, even = 2.0/3+float64(w*odd), 2.0/5+float64(w*even)
	return f - float64(s*(f-float64(z*odd)-float64(w*even)))
}

// logScaled returns log(frac·2^exp) for frac in [1/2, 1].
func logScaled(frac float64, exp int) float64 {
	if frac < math.Sqrt2/2 {
		frac, exp = frac+frac, exp-1
	}
	k := float64(exp)
	return float64(k*ln2Hi) + (log1pSmall(frac-1) + float64(k*ln2Lo))
}

// Log returns the natural logarithm of x.
func Log(x float64) float64 {
	switch {
	case x == 0:
		return math.Inf(-1)
	case !(x > 0):
		return math.NaN()
	case x > math.MaxFloat64:
		return x
	}
	return logScaled(math.Frexp(x))
}

// Log1p returns log(1+x), accurately for x near 0.
func Log1p(x float64) float64 {
	if x > -0.29 && x < 0.41 {
		return log1pSmall(x)
	}
	return Log(1 + x)
}

// LogRat returns the logarithm of a positive rational of any magnitude,
// accurately for r near 1.
func LogRat(r *big.Rat) float64 {
	if f, _ := new(big.Rat).Sub(r, big.NewRat(1, 1)).Float64(); math.Abs(f) < 0.25 {
		return log1pSmall(f)
	}
	mant := new(big.Float).SetPrec(64).SetRat(r)
	exp := mant.MantExp(mant)
	frac, _ := mant.Float64()
	return logScaled(frac, exp)
}

// LogFactorial returns log n!.
func LogFactorial(n int) float64 {
	if n < 32 {
		product := 1.0
		for k := 2; k <= n; k++ {
			product = float64(product * float64(k))
		}
		return Log(product)
	}
	x := float64(n)
	s := 1 / float64(x*x)
	stirling := (1.0/12 - float64(s*(1.0/360-float64(s*(1.0/1260-s/1680))))) / x
	return float64(x*(Log(x)-1)) + float64(Log(2*math.Pi*x)/2) + stirling
}

// Dot returns the inner product of a and b.
func Dot(a, b []float64) float64 {
	sum := 0.0
	b = b[:len(a)]
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}

// AddScaled adds c times src to dst.
func AddScaled(dst []float64, c float64, src []float64) {
	dst = dst[:len(src)]
	for i, x := range src {
		dst[i] += float64(c * x)
	}
}

// MaxAbs returns the greatest magnitude in a, or NaN if it holds one.
func MaxAbs(a []float64) float64 {
	most := 0.0
	for _, x := range a {
		most = max(most, math.Abs(x))
	}
	return most
}
