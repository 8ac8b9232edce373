package source

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
)

// MaxDigits is the most decimal digits in a numerator or a denominator.
const MaxDigits = 10_000

var errTooLong = errors.New("the number needs more than the limit of " + strconv.Itoa(MaxDigits) + " digits; use a shorter one")

// ParseRat reads an exact number: a decimal such as 0.24 or 24e-2, or a
// fraction such as 6/25. Every digit is decimal, even after a leading zero.
// The error gives the cause and the cure, and the caller adds the place.
func ParseRat(text string) (*big.Rat, error) {
	text = strings.TrimSpace(text)
	rest, negative := cutSign(text)
	top, bottom, fraction := strings.Cut(rest, "/")
	// 1/2e3 has two readings, so a fraction takes no exponent.
	r, err := parseDecimal(top, !fraction)
	if err == nil && fraction {
		var divisor *big.Rat
		if divisor, err = parseDecimal(bottom, false); err == nil {
			if divisor.Sign() == 0 {
				return nil, fmt.Errorf("%s divides by zero", Quote(text))
			}
			r.Quo(r, divisor)
		}
	}
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return nil, notANumber(text)
	case err != nil:
		return nil, err
	case negative:
		r.Neg(r)
	}
	if err := CheckDigits(r); err != nil {
		return nil, err
	}
	return r, nil
}

// CheckDigits reports an error if r, in lowest terms, is over [MaxDigits].
func CheckDigits(r *big.Rat) error {
	for _, n := range []*big.Int{r.Num(), r.Denom()} {
		// 2^3 < 10, so the power is computed only for numbers near the limit.
		if n.BitLen() > 3*MaxDigits && n.CmpAbs(powerOfTen(MaxDigits)) >= 0 {
			return errTooLong
		}
	}
	return nil
}

// ParseInt reads a whole number from lo to hi, in any form that [ParseRat]
// reads, such as 1e6.
func ParseInt(text string, lo, hi int64) (int64, error) {
	r, err := ParseRat(text)
	switch {
	case err != nil:
		return 0, err
	case !r.IsInt():
		return 0, fmt.Errorf("%s is not a whole number", Quote(text))
	case !r.Num().IsInt64() || r.Num().Int64() < lo || r.Num().Int64() > hi:
		return 0, fmt.Errorf("%s is out of range; use a number from %d to %d", Quote(text), lo, hi)
	}
	return r.Num().Int64(), nil
}

func cutSign(s string) (rest string, negative bool) {
	for _, minus := range []string{"-", "−"} {
		if rest, ok := strings.CutPrefix(s, minus); ok {
			return rest, true
		}
	}
	return strings.TrimPrefix(s, "+"), false
}

// parseDecimal reads an unsigned decimal. It checks the limits before it does
// any arithmetic, so that 1e999999999 costs nothing.
func parseDecimal(s string, exponentAllowed bool) (*big.Rat, error) {
	s = strings.TrimSpace(s)
	exponent := 0
	if i := strings.IndexAny(s, "eE"); i >= 0 && exponentAllowed {
		digits, negative := cutSign(s[i+1:])
		if !isDigits(digits) {
			return nil, strconv.ErrSyntax
		}
		var err error
		if exponent, err = strconv.Atoi(digits); err != nil || exponent > 2*MaxDigits {
			return nil, errTooLong
		}
		if s = s[:i]; negative {
			exponent = -exponent
		}
	}
	whole, decimals, _ := strings.Cut(s, ".")
	switch {
	case !isDigits(whole + decimals):
		return nil, strconv.ErrSyntax
	case len(whole)+len(decimals) > MaxDigits:
		return nil, errTooLong
	}
	n, _ := new(big.Int).SetString(whole+decimals, 10)
	if n.Sign() == 0 {
		return new(big.Rat), nil
	}
	if exponent -= len(decimals); exponent < 0 {
		return new(big.Rat).SetFrac(n, powerOfTen(-exponent)), nil
	}
	return new(big.Rat).SetInt(n.Mul(n, powerOfTen(exponent))), nil
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

func powerOfTen(n int) *big.Int {
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

// notANumber explains the usual ways of mistyping a number.
func notANumber(text string) error {
	unsigned, _ := cutSign(text)
	before, after, _ := strings.Cut(unsigned, ",")
	cure := "write a decimal or a fraction, such as 0.24, 24e-2 or 6/25"
	switch {
	case text == "":
		return errors.New("a number is missing; " + cure)
	case isDigits(before) && isDigits(after):
		cure = "use a decimal point, not a comma: " + clip(strings.Replace(text, ",", ".", 1))
		if len(after) == 3 && before[0] != '0' {
			cure += ", or " + clip(strings.Replace(text, ",", "", 1)) + " if the comma marks thousands"
		}
	case strings.HasSuffix(text, "%"):
		cure = "write a percentage as a fraction, such as 20/100"
	case isDigits(strings.Map(dropSeparator, unsigned)) && strings.ContainsAny(unsigned, " ,_'"):
		cure = "write the digits without separators"
	}
	return fmt.Errorf("%s is not a number; %s", Quote(text), cure)
}

func dropSeparator(r rune) rune {
	if strings.ContainsRune(" ,_'.", r) {
		return -1
	}
	return r
}
