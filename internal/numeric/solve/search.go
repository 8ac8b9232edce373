package solve

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/rs/zerolog"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/oracle/interval"
)

// search closes in on the radius. Only the verdicts at the points that it tries
// matter to the result; the rest is guesswork that keeps them few.
//
// The guess is the secant method on the margins of the last two points below
// the radius. Each new point is put short of the estimate by its likely error,
// so the digits grow by a constant factor at each step. Bisection takes over
// whenever the estimates stop closing in.
type search struct {
	*model
	ctx  context.Context
	log  *zerolog.Logger
	bits int
	prec uint

	work, allowance uint64 // as in point

	last, before trial     // the greatest points that converge; x is 0 while there is none
	above        enclosure // the least point known to diverge, or 0
	ceiling      enclosure // the least point not known to converge, or 0
	vague        bool      // the ceiling was too near the radius to decide
	obstacle     error     // the first limit that a trial met
}

// trial is a point below the radius.
type trial struct {
	x         enclosure
	margins   map[grammar.ID]enclosure
	solutions map[*component][]enclosure // lower bounds, good for any greater x

	gap  enclosure // the estimated distance to the radius, or 0
	step enclosure // the distance from the trial before
	work uint64
}

// maxOctaves bounds the magnitude of a radius, as a power of 2.
const maxOctaves = 1 << 18

func (m *model) newSearch(ctx context.Context, prec uint, log *zerolog.Logger) *search {
	return &search{model: m, ctx: ctx, log: log, bits: max(int(prec), 8), prec: prec + 40}
}

func (s *search) done() bool { return !s.above.IsZero() && s.last.x.Hull(s.above).Accuracy() >= s.bits }

func rational(x enclosure) *big.Rat {
	r, _ := x.Lo().Rat(nil)
	return r
}

func (s *search) add(a, b enclosure) enclosure { return a.Add(b, s.prec).Upper() }
func (s *search) sub(a, b enclosure) enclosure { return s.add(a, b.Neg()) }

// bracket finds powers of 2 on both sides of the radius, a factor 2 apart.
func (s *search) bracket() error {
	for k, stride := -2, 1; ; stride *= 2 {
		if k > maxOctaves || k < -maxOctaves {
			if s.obstacle != nil {
				return s.obstacle
			}
			return fmt.Errorf("%w: the radius is outside the range from 2^-%d to 2^%[2]d", ErrLimit, maxOctaves/2)
		}
		if err := s.try(one().Scale(k), false); err != nil {
			return err
		}
		low, high := exponent(s.last.x)-1, exponent(s.ceiling)-1
		switch {
		case s.ceiling.IsZero():
			k += (stride + 1) / 2
		case s.last.x.IsZero():
			k -= stride
		case high-low > 1:
			k = (low + high) >> 1
		default:
			return nil
		}
	}
}

// next picks a point above the last one. A final point is meant to diverge, and
// is as far from the radius as the width allows.
func (s *search) next() (x enclosure, final bool) {
	lo, gap := s.last.x, s.last.gap
	width, room := lo.Scale(-s.bits-2), s.sub(s.ceiling, lo)
	if s.ceiling.IsZero() {
		room = lo
	}
	closing := !gap.IsZero() && (s.before.gap.IsZero() || gap.Less(s.sub(s.before.gap, s.before.gap.Scale(-2))))
	if s.vague && room.Less(s.add(gap, gap)) {
		gap, closing = room, true
	}
	switch {
	case room.Less(width.Scale(-1)) || closing && gap.Less(width.Scale(-1)):
		return s.add(lo, width), true
	case !closing || room.Less(gap):
		return s.add(lo, capped(room.Scale(-1), s.last.step.Scale(3))), false
	}
	short := larger(gap.Scale(min(s.likelyError(), -1)), width.Scale(-2))
	return s.add(lo, s.sub(gap, short)), false
}

// likelyError returns the exponent of the relative error of the last gap.
//
// At a branch point that error is in proportion to the square root of the gap
// before, and elsewhere it is less. The change from the previous estimate gives
// the constant.
func (s *search) likelyError() int {
	last, before := s.last, s.before
	if before.gap.IsZero() {
		return 0
	}
	previous := s.add(last.gap, last.step)
	missed := exponent(s.sub(before.gap, previous).Hull(s.sub(previous, before.gap))) - exponent(previous)
	shrunk := exponent(previous) - exponent(s.add(previous, before.step))
	// The margins were not worked out to much more than the square of the gap.
	return max(missed+shrunk/2+3, exponent(last.gap)-exponent(last.x)-4)
}

// estimate returns the distance from the last point to the nearest place where
// the line through the last two values of a margin reaches 0, or 0.
func (s *search) estimate() (gap enclosure) {
	for id, margin := range s.last.margins {
		earlier, known := s.before.margins[id]
		if fall := earlier.Sub(margin, s.prec); known && fall.Sign() > 0 {
			if g := margin.Mul(s.last.step, s.prec).Quo(fall, s.prec).Upper(); gap.IsZero() || g.Less(gap) {
				gap = g
			}
		}
	}
	return gap
}

// extrapolate guesses the solutions at x. Near a branch point they are linear
// in the square root of the gap, and Newton's iteration from afar would gain
// only one bit a step. The guess aims a little low, where the iteration is safe.
func (s *search) extrapolate(x enclosure) map[*component][]enclosure {
	gap := s.last.gap
	left := s.sub(gap, s.sub(x, s.last.x))
	if left.Sign() <= 0 || gap.Less(left.Scale(3)) {
		return nil
	}
	root := func(a enclosure) enclosure {
		r := a.Lo().SetPrec(s.prec)
		return interval.New(r.Sqrt(r), r)
	}
	last, before := root(gap), root(s.add(gap, s.last.step))
	ratio := s.sub(last, root(left).Scale(1)).Quo(s.sub(before, last), s.prec)
	hints := map[*component][]enclosure{}
	for c, y := range s.last.solutions {
		hints[c] = each(y, func(i int, a enclosure) enclosure {
			return s.add(a, s.sub(a, s.before.solutions[c][i]).Mul(ratio, s.prec))
		})
	}
	return hints
}

// try finds out on which side of the radius x lies.
func (s *search) try(x enclosure, final bool) error {
	p := newPoint(s.ctx, s.model, rational(x))
	p.work, p.allowance = s.work, s.allowance
	p.floors, p.hints = s.last.solutions, s.extrapolate(x)
	p.fineHints = p.hints != nil
	// The margins must be good enough for the next two estimates.
	step := s.sub(x, s.last.x)
	goal := nextGoal(min(3*max(exponent(x)-exponent(step), 0), s.bits) + 16)
	patience := goal
	if final {
		patience = 2*goal + 256
	}
	t, err := p.settleOrRefute(s.last.x, s.last.work, goal, patience, true)
	work := p.work - s.work
	s.work = p.work
	if s.log != nil {
		s.log.Debug().Stringer("x", x).Int("bits", goal).Bool("converges", err == nil).Msg("seeking the radius")
	}
	switch {
	case err == nil:
		s.before, s.last = s.last, trial{x: x, margins: t.margins, solutions: t.solutions(), step: step, work: work}
		s.last.gap = s.estimate()
		if !x.Less(s.ceiling) {
			s.ceiling, s.vague = s.above, false
		}
	case errors.Is(err, ErrBeyondRadius):
		s.above, s.ceiling, s.vague = x, x, false
	case !final && (errors.Is(err, ErrAtRadius) || errors.Is(err, ErrLimit)):
		s.ceiling, s.vague = x, errors.Is(err, ErrAtRadius)
		if !s.vague && s.obstacle == nil {
			s.obstacle = err
		}
	case errors.Is(err, ErrAtRadius):
		return p.limit(s.Start, "its radius is not less, but %d bits cannot tell if it is more", patience)
	default:
		return err
	}
	return nil
}

// solutions returns lower bounds on the classes that can have branch points.
func (t *tier) solutions() map[*component][]enclosure {
	floors := map[*component][]enclosure{}
	for _, id := range t.Critical {
		if c := t.Owner[id]; c != nil && !c.Affine {
			for _, class := range c.Unknowns {
				floors[c] = append(floors[c], lower(t.values[place{class, 1}]))
			}
		}
	}
	return floors
}
