package table

import (
	"fmt"
	"math"
	"math/big"

	"example.com/bgen/oracle/interval"
)

// A number is exactly m·2^e, where 1 <= m < 2, or else it is zero.
type number struct {
	m float64
	e int64
}

const (
	// maxExponent bounds the exponent of an entry, either way.
	maxExponent = 1 << 55
	// zeroExponent is so low that a product with zero never sets the scale of a sum.
	zeroExponent = -1 << 60
	// negligible is the least power of 2 by which an addend is scaled. One that
	// should be scaled by less is so overstated, and nothing underflows.
	negligible = -300
	// ulp is twice the greatest relative error of one operation on float64.
	ulp = 0x1p-52
)

var (
	zero = number{0, zeroExponent}
	one  = number{1, 0}

	errRange = fmt.Errorf("%w: the weights of its objects are beyond the range of its exponents", ErrTooLarge)
)

// scaled returns the number m·2^e, for a normal m or 0.
func scaled(m float64, e int64) number {
	if m == 0 {
		return zero
	}
	const exponent = 0x7ff << 52
	bits := math.Float64bits(m)
	return number{math.Float64frombits(bits&^exponent | 1023<<52), e + int64(bits>>52) - 1023}
}

// pow2 returns 2^e for e <= 1023, or 2^negligible if that is more.
func pow2(e int64) float64 { return math.Float64frombits(uint64(max(e, negligible)+1023) << 52) }

// rat returns the value of a.
func (a number) rat() *big.Rat {
	if a.m == 0 {
		return new(big.Rat)
	}
	r, scale := new(big.Rat).SetFloat64(a.m), new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(max(a.e, -a.e))))
	if a.e < 0 {
		return r.Quo(r, scale)
	}
	return r.Mul(r, scale)
}

// A sum adds up products in floating point: it is about m·2^e. Its addends are not
// negative, so after k roundings it is short of the truth by a factor of no less
// than (1 - ulp/2)^k.
type sum struct {
	m         float64
	e         int64
	roundings int
}

func newSum() sum { return sum{e: zeroExponent} }

// add adds m·2^e, where m is 0 or from 2^-64 to 2^128, and may have been rounded twice.
func (s *sum) add(m float64, e int64) {
	if s.roundings += 3; e > s.e {
		s.m, s.e = float64(s.m*pow2(s.e-e))+m, e
	} else {
		s.m += float64(m * pow2(e-s.e))
	}
}

// addProduct adds a·b.
func (s *sum) addProduct(a, b number) { s.add(float64(a.m*b.m), a.e+b.e) }

// upper returns a number that is at least the true sum, and 0 only if that is. For
// k roundings, and one more here, 1 + (k+2)·ulp outweighs them while k < 2^50.
func (s *sum) upper() number {
	return scaled(float64(s.m*(1+float64(float64(s.roundings+2)*ulp))), s.e)
}

// A constant is a positive rational, rounded up by a factor of less than 1 + 2^-40.
type constant struct {
	number
	// exact returns the rational. It is nil if that is the number itself.
	exact func() *big.Rat
}

// constantBits is the precision in which constants are enclosed.
const constantBits = 128

// power returns base^k as a constant, for k >= 0.
func power(base *big.Rat, k int64) (constant, error) {
	return enclosed(powerWithin(base, k), func() *big.Rat { return ratPower(base, k) })
}

// powerWithin encloses base^k, in the whole line if k is out of range.
func powerWithin(base *big.Rat, k int64) interval.Interval {
	if k > math.MaxInt32 {
		return interval.New(nil, nil)
	}
	return interval.FromRat(base, constantBits).Pow(int(k), constantBits)
}

// enclosed returns the constant that lies in an interval.
func enclosed(within interval.Interval, exact func() *big.Rat) (constant, error) {
	within = within.Round(53)
	switch accuracy := within.Accuracy(); {
	case accuracy < 40:
		return constant{}, errRange
	case accuracy == interval.MaxExp:
		exact = nil
	}
	m, e := within.Frexp()
	return constant{scaled(m, int64(e)), exact}, nil
}

func ratPower(base *big.Rat, k int64) *big.Rat {
	exponent := big.NewInt(k)
	return new(big.Rat).SetFrac(new(big.Int).Exp(base.Num(), exponent, nil), new(big.Int).Exp(base.Denom(), exponent, nil))
}
