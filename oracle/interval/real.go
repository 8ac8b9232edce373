package interval

import (
	"context"
	"errors"
	"math/big"

	"example.com/bgen/internal/base/contexts"
)

// Real is a real number that can be enclosed ever more tightly.
type Real interface {
	// Enclose returns an interval that contains the number. Its width tends to 0
	// as prec grows, and should be about 2^-prec times the number. The result
	// depends on prec alone, not on earlier calls. Enclose must be safe to call
	// from several goroutines.
	Enclose(ctx context.Context, prec uint) (Interval, error)
}

var errNoNumber = errors.New("interval: the number is nil")

// Func makes a [Real] of a function that keeps the contract of Enclose.
type Func func(ctx context.Context, prec uint) (Interval, error)

// Enclose calls f.
func (f Func) Enclose(ctx context.Context, prec uint) (Interval, error) {
	if f == nil {
		return entire(), errNoNumber
	}
	return f(contexts.OrBackground(ctx), prec)
}

type exact struct{ r *big.Rat }

// Exact returns a copy of r as a [Real]. If r is nil, Enclose fails.
func Exact(r *big.Rat) Real {
	if r == nil {
		return Func(nil)
	}
	return exact{new(big.Rat).Set(r)}
}

func (e exact) Enclose(_ context.Context, prec uint) (Interval, error) {
	return FromRat(e.r, prec), nil
}

// Rational returns a copy of the rational in x, if x was made by [Exact].
func Rational(x Real) (*big.Rat, bool) {
	e, ok := x.(exact)
	if !ok {
		return nil, false
	}
	return new(big.Rat).Set(e.r), true
}
