package buffon

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// MaxExponent bounds the parameters whose outcomes are huge. The p of [Geom], and
// 1 - p for [Loga], must be at least 2^-MaxExponent, and the mean of [Poisson]
// at most 2^MaxExponent.
const MaxExponent = 1 << 15

const (
	firstPrec = 64
	maxPrec   = 4 * MaxDigits
)

var (
	errNilParameter = errors.New("the parameter is nil")
	errNoNarrowing  = fmt.Errorf("the enclosures of the parameter do not narrow, even at %d bits", maxPrec)
)

// A number is a real with the tightest enclosure that this draw has needed.
type number struct {
	real   interval.Real
	within interval.Interval
	lo, hi interval.Interval // its ends, brought within [0, 1], where uniforms lie
	prec   uint
}

func newNumber(b *entropy.Bits, x interval.Real) *number {
	n := &number{real: x, prec: firstPrec / 2}
	if x == nil {
		b.Fail(errNilParameter)
	}
	n.refine(b)
	return n
}

// refine doubles the precision, and reports whether it could.
func (n *number) refine(b *entropy.Bits) bool {
	if n.prec *= 2; n.prec > maxPrec {
		b.Fail(errNoNarrowing)
	}
	if b.Alive() {
		var err error
		n.within, err = n.real.Enclose(b.Context(), n.prec)
		b.Fail(err)
		part, meet := n.within.Intersect(probabilities())
		if !meet {
			part = interval.FromInt(int64(max(n.within.Sign(), 0)))
		}
		n.lo, n.hi = part.Lower(), part.Upper()
	}
	return b.Err() == nil
}

// A scale relates a parameter p to the probability x of the coin that a machine
// tosses: p = origin + sign·2^shift·x. A nil origin is 0.
type scale struct {
	origin   *big.Int
	negative bool
	shift    int
}

// unit returns sign·2^shift.
func (s scale) unit() *big.Rat {
	unit := interval.FromInt(1).Scale(s.shift)
	if s.negative {
		unit = unit.Neg()
	}
	return rational(unit)
}

// coinOf returns x. A rational stays rational, so that its enclosures are the
// tightest and a draw reads no bit that it does not need.
func (s scale) coinOf(p interval.Real) interval.Real {
	if p == nil || s == (scale{}) {
		return p
	}
	origin, guard := new(big.Rat), uint(0)
	if s.origin != nil && s.origin.Sign() != 0 {
		origin.SetInt(s.origin)
		guard = uint(max(s.origin.BitLen()-s.shift, 0)) // the bits that cancel
	}
	if r, ok := interval.Rational(p); ok {
		return interval.Exact(r.Quo(r.Sub(r, origin), s.unit()))
	}
	return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		prec += guard
		v, err := p.Enclose(ctx, prec)
		if v = v.Sub(interval.FromRat(origin, prec), prec).Scale(-s.shift); s.negative {
			v = v.Neg()
		}
		return v, err
	})
}

// parameter returns the p of the single point x.
func (s scale) parameter(x interval.Interval) *big.Rat {
	if x = x.Scale(s.shift); s.negative {
		x = x.Neg()
	}
	p := rational(x)
	if s.origin != nil {
		p.Add(p, new(big.Rat).SetInt(s.origin))
	}
	return p
}
