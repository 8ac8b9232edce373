package solve

import (
	"context"
	"fmt"

	"github.com/rs/zerolog"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/shape"
	"example.com/bgen/oracle/interval"
)

// Entire reports whether the start class converges at every x. Otherwise its
// radius is finite: a recursion, or an unbounded Seq, Cycle or MSet, has objects
// of every depth or length, whose weights sum to infinity for some x.
func Entire(g *grammar.Grammar) bool { return g.NoOracle() == nil && len(shape.Of(g).Critical) == 0 }

// Radius encloses the radius of convergence of the start class, with a relative
// width of at most 2^-prec. Convergence is proved at the lower end and
// divergence at the upper. For an entire class the upper end is infinite.
func Radius(ctx context.Context, g *grammar.Grammar, prec uint, log *zerolog.Logger) (interval.Interval, error) {
	if err := g.NoOracle(); err != nil {
		return enclosure{}, err
	}
	m := newModel(shape.Of(g))
	if len(m.Critical) == 0 {
		return atLeast(one().Scale(interval.MaxExp - 1)), nil
	}
	if prec > MaxPrecision {
		return enclosure{}, fmt.Errorf("%w: %d bits were asked for, and the most is %d", ErrLimit, prec, MaxPrecision)
	}
	s := m.newSearch(ctx, prec, log)
	err := s.bracket()
	for err == nil && !s.done() {
		err = s.try(s.next())
	}
	if err != nil {
		return enclosure{}, err
	}
	return s.last.x.Hull(s.above), nil
}

// The radius in an error message has so many digits, unless that takes more than
// so many evaluations of nodes. Merely finding its magnitude may take more.
const (
	messageDigits = 12
	messageWork   = 1_500_000
	messageLimit  = 8 * messageWork
)

// radiusInWords gives the radius for an error message, or "" if it is elusive.
func (m *model) radiusInWords(ctx context.Context) string {
	if len(m.Critical) == 0 {
		return "infinite"
	}
	s := m.newSearch(ctx, messageDigits*10/3+4, nil)
	s.allowance = messageLimit
	for err := s.bracket(); err == nil && !s.done() && s.work < messageWork; {
		err = s.try(s.next())
	}
	r := s.last.x.Hull(s.above)
	below, above := r.Text(max(r.Accuracy(), 0)*3/10 + 2)
	switch {
	case s.done():
		return "about " + nearest(r, messageDigits)
	case s.last.x.IsZero():
		return ""
	case s.above.IsZero():
		below, _ = s.last.x.Text(3)
		return "above " + below
	}
	return "between " + below + " and " + above
}
