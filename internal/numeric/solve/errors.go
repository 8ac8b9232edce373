package solve

import (
	"errors"
	"fmt"
	"math/big"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/oracle/interval"
)

// The limits of the oracle. Reaching one is an error that wraps [ErrLimit].
const (
	// MaxTerms bounds the terms of one sum over the powers of x. At 40 bits,
	// partitions reach it when their mean size is over 10^9.
	MaxTerms = 1 << 21
	// MaxLevel bounds the powers of x.
	MaxLevel = 1 << 30
	// MaxComponents bounds the number of components for which the weights of a
	// bounded MSet or PSet are worked out, in quadratic time. A greater bound is
	// fine if such collections are negligible.
	MaxComponents = 5000
	// MaxPrecision bounds the bits that a caller may ask for.
	MaxPrecision = 1 << 22
	// MaxCancellation bounds the extra bits spent on one value.
	MaxCancellation = 1 << 16
)

// The causes of a refusal.
var (
	ErrNotPositive  = errors.New("x is not positive")
	ErrBeyondRadius = errors.New("x is beyond the radius of convergence")
	ErrAtRadius     = errors.New("x is at the radius of convergence")
	ErrLimit        = errors.New("a limit of the oracle was reached")
)

// Error refuses an x.
type Error struct {
	Cause  error // one of the four above
	X      *big.Rat
	Where  string // the class or construction at fault
	Detail string
	Bits   int    // the precision at which x could not be told from the radius
	Radius string // of the start class, in words, if known
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

func (e *Error) Error() string {
	x, radius := "x = "+show(e.X), ""
	if e.Radius != "" {
		radius = ", which is " + e.Radius
	}
	switch {
	case errors.Is(e.Cause, ErrNotPositive):
		return fmt.Sprintf("%s is not positive; choose an x above 0 and below the radius of convergence%s", x, radius)
	case errors.Is(e.Cause, ErrBeyondRadius):
		return fmt.Sprintf("%s is beyond the radius of convergence%s: %s diverges; choose a smaller x", x, radius, e.Where)
	case errors.Is(e.Cause, ErrAtRadius):
		return fmt.Sprintf("%s is at the radius of convergence%s: at %d bits, %s can be proved neither to converge nor to diverge; choose a smaller x",
			x, radius, e.Bits, e.Where)
	}
	return fmt.Sprintf("%s is out of the oracle's reach at %s: %s", e.Where, x, e.Detail)
}

// show writes x exactly if that is short, and otherwise to 40 digits.
func show(x *big.Rat) string {
	const digits = 40
	if places, exact := x.FloatPrec(); exact && places <= digits && x.Num().BitLen() <= 4*digits {
		return x.FloatString(places)
	}
	if x.Num().BitLen()+x.Denom().BitLen() <= 3*digits {
		return x.RatString()
	}
	return "about " + nearest(interval.FromRat(x, 4*digits), digits)
}

// nearest returns a short decimal that is in a, or next to it.
func nearest(a enclosure, digits int) string {
	_, above := a.Lower().Text(digits)
	if below, _ := a.Upper().Text(digits); len(below) <= len(above) {
		return below
	}
	return above
}

func (m *model) describe(id grammar.ID) string {
	n := &m.Nodes[id]
	switch {
	case n.Kind == grammar.Class:
		return "class " + n.Name
	case n.Kind == grammar.Alt:
		return "alternative " + n.Name
	case n.Pos.Line == 0:
		return fmt.Sprintf("the %v", n.Kind)
	}
	return fmt.Sprintf("the %v at %v", n.Kind, n.Pos)
}

func (p *point) refusal(cause error, id grammar.ID) *Error {
	return &Error{Cause: cause, X: p.exact, Where: p.describe(id)}
}

func (p *point) beyond(id grammar.ID) error { return p.refusal(ErrBeyondRadius, id) }

func (p *point) undecided(id grammar.ID, bits int) error {
	e := p.refusal(ErrAtRadius, id)
	e.Bits = bits
	return e
}

func (p *point) limit(id grammar.ID, format string, args ...any) error {
	e := p.refusal(ErrLimit, id)
	e.Detail = fmt.Sprintf(format, args...)
	return e
}
