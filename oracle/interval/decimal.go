package interval

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"strings"

	"example.com/bgen/internal/base/contexts"
)

// MaxDigits is the most digits that [Decimal] and [Interval.Text] give.
const MaxDigits = 1_000_000

// maxDoublings bounds the refinements of a Real that does not narrow relative
// to its value, such as a 0 that is not known to be 0.
const maxDoublings = 8

// bitsFor returns a number of bits that is worth at least the given digits.
func bitsFor(digits int) uint { return uint(int64(digits)*3322/1000 + 1) }

// Decimal returns decimals that enclose x and differ by at most 10^-digits
// times its magnitude. They are written as by [Interval.Text].
func Decimal(ctx context.Context, x Real, digits int) (lower, upper string, err error) {
	if x == nil {
		return "", "", errNoNumber
	}
	if digits < 1 || digits > MaxDigits {
		return "", "", fmt.Errorf("the number of digits must be from 1 to %d, not %d", MaxDigits, digits)
	}
	// The width and the two roundings each take about a tenth of the allowance.
	need := bitsFor(digits + 1)
	for i := range maxDoublings {
		a, err := x.Enclose(contexts.OrBackground(ctx), (need+4)<<i)
		if err != nil {
			return "", "", err
		}
		if a.Accuracy() >= int(need) {
			lower, upper = a.text(digits + 2)
			return lower, upper, nil
		}
	}
	return "", "", fmt.Errorf("the number is not known to %d digits even at %d bits: it may be 0", digits, (need+4)<<(maxDoublings-1))
}

// Text returns the ends as decimals, rounded outward to the given number of
// significant digits, which is brought within 1 to [MaxDigits]. Trailing zeros
// are dropped. Very large and very small numbers take an exponent, as in
// 1.25e+38217, and infinite ends are "-inf" and "inf".
func (a Interval) Text(digits int) (lower, upper string) {
	return a.text(min(max(digits, 1), MaxDigits))
}

func (a Interval) text(digits int) (lower, upper string) {
	return decimal(a.lo, digits, down), decimal(a.hi, digits, up)
}

// String returns "[lower, upper]", rounded outward to 17 digits.
func (a Interval) String() string {
	lower, upper := a.Text(17)
	return "[" + lower + ", " + upper + "]"
}

func decimal(a end, digits int, d dir) string {
	switch {
	case a.isZero():
		return "0"
	case a.neg:
		return "-" + decimal(a.negate(), digits, !d)
	case a.isInf():
		return "inf"
	}
	// Bound a·10^shift, which has a few digits too many, by an integer. The
	// power of 5 is enclosed, as it may have millions of digits; when a has a
	// short decimal form, the precision is enough for every step to be exact.
	shift := digits + 2 - int(float64(a.exp)*(math.Ln2/math.Ln10))
	prec := bitsFor(digits+4) + a.float().Prec() + 64
	scaled := point(a).Scale(shift)
	if shift >= 0 {
		scaled = scaled.Mul(FromInt(5).Pow(shift, prec), prec)
	} else {
		scaled = scaled.Quo(FromInt(5).Pow(-shift, prec), prec)
	}
	n, acc := scaled.toward(d).float().Int(nil)
	all := n.String()
	kept, dropped := all[:digits], all[digits:]
	if d == up && (acc != big.Exact || strings.Trim(dropped, "0") != "") {
		n.SetString(kept, 10)
		kept = n.Add(n, big.NewInt(1)).String()
	}
	return layOut(strings.TrimRight(kept, "0"), len(kept)+len(dropped)-shift, digits)
}

// layOut writes 0.mantissa × 10^point, without an exponent if that is short.
func layOut(mantissa string, point, digits int) string {
	const leadingZeros, wholeDigits = 6, 21
	switch {
	case point < -leadingZeros || point > max(digits, wholeDigits):
		return fmt.Sprintf("%se%+d", strings.TrimSuffix(mantissa[:1]+"."+mantissa[1:], "."), point-1)
	case point <= 0:
		return "0." + strings.Repeat("0", -point) + mantissa
	case point >= len(mantissa):
		return mantissa + strings.Repeat("0", point-len(mantissa))
	}
	return mantissa[:point] + "." + mantissa[point:]
}
