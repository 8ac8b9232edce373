package solve

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/rs/zerolog"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/effort"
	"example.com/bgen/internal/numeric/shape"
	"example.com/bgen/oracle/interval"
)

// guardBits is how far a tier's goal is above the accuracy asked of it.
const guardBits = 6

// System is a grammar at an x below the radius of its start class. It is safe
// for concurrent use.
type System struct {
	turn  chan struct{} // a lock that a context can stop waiting for
	point *point
	first int // the goal of the tier that proved convergence
	log   *zerolog.Logger
}

// New proves that x is below the radius of the start class of g. Otherwise it
// returns an [*Error], which gives the radius, or the error of the context. The
// logger may be nil.
func New(ctx context.Context, g *grammar.Grammar, x *big.Rat, log *zerolog.Logger) (*System, error) {
	m := newModel(shape.Of(g))
	s, err := m.at(ctx, x, nil, log)
	var refusal *Error
	if errors.As(err, &refusal) && !errors.Is(err, ErrLimit) {
		refusal.Radius = m.radiusInWords(ctx)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return s, err
}

// Try is [New] for a caller that tries many points: it takes the grammar as
// analysed, and its refusals do not give the radius. The proof, and every later
// value, draws on the budget and may fail with [effort.ErrSpent].
func Try(ctx context.Context, s *shape.Shape, x *big.Rat, budget *effort.Budget, log *zerolog.Logger) (*System, error) {
	return newModel(s).at(ctx, x, budget, log)
}

// Near is [Try] for a point close to that of s, from whose solution it starts. The
// grammar may differ from that of s only in its weights.
func (s *System) Near(ctx context.Context, g *shape.Shape, x *big.Rat) (*System, error) {
	if err := s.lock(ctx); err != nil {
		return nil, err
	}
	defer s.unlock()
	p := newPoint(ctx, newModel(g), new(big.Rat).Set(x))
	p.budget, p.hints = s.point.budget, s.point.tier(s.first).solutions()
	p.fineHints = s.first > wordGoal
	if g == s.point.Shape && x.Cmp(s.point.exact) > 0 {
		p.floors = p.hints // the values rise with x
	}
	return p.system(s.first, nil)
}

// Converges reports whether [New] would accept x, and is quicker if not.
func Converges(ctx context.Context, g *grammar.Grammar, x *big.Rat) (bool, error) {
	_, err := Try(ctx, shape.Of(g), x, nil, nil)
	if errors.Is(err, ErrBeyondRadius) || errors.Is(err, ErrAtRadius) || errors.Is(err, ErrNotPositive) {
		return false, nil
	}
	return err == nil, err
}

func (m *model) at(ctx context.Context, x *big.Rat, budget *effort.Budget, log *zerolog.Logger) (*System, error) {
	if err := m.NoOracle(); err != nil {
		return nil, err
	}
	if x == nil {
		return nil, fmt.Errorf("%w: none was given", ErrNotPositive)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	p := newPoint(ctx, m, new(big.Rat).Set(x))
	p.budget = budget
	if x.Sign() <= 0 {
		return nil, p.refusal(ErrNotPositive, m.Start)
	}
	return p.system(firstGoal, log)
}

// system proves that p is below the radius, starting at the tier of the given goal.
func (p *point) system(goal int, log *zerolog.Logger) (*System, error) {
	t, err := p.decide(goal)
	if err != nil {
		return nil, err
	}
	if log != nil {
		log.Debug().Int("bits", t.goal).Msg("proved that x is below the radius")
	}
	return &System{turn: make(chan struct{}, 1), point: p, first: t.goal, log: log}, nil
}

// Value encloses the generating function of a node at x^level, with the weights
// raised to that power too; a class or an alternative includes its own weight.
// The relative width is at most 2^-prec, and an empty node gives exactly 0. The
// result depends on the arguments alone.
//
// A node that the start class does not reach may diverge, which is an [*Error].
func (s *System) Value(ctx context.Context, node grammar.ID, level int, prec uint) (interval.Interval, error) {
	return s.refine(ctx, node, level, prec, (*tier).value)
}

// CycleSum encloses Σ A(x^(level·k))/k over k ≥ 1 for the node A, which is the
// logarithm of its multisets, as [System.Value] would. If the sum diverges, the
// error wraps [ErrBeyondRadius] or [ErrAtRadius].
func (s *System) CycleSum(ctx context.Context, node grammar.ID, level int, prec uint) (interval.Interval, error) {
	return s.refine(ctx, node, level, prec, (*tier).cycleSum)
}

func (t *tier) cycleSum(id grammar.ID, level int) enclosure {
	sum, ok := t.sums[place{id, level}]
	if ok || t.Facts[id].Empty {
		return sum
	}
	sum = t.value(id, level)
	switch q := t.heaviestOf(id); {
	case one().Less(q):
		return t.fail(t.beyond(id))
	case !lower(q).Less(one()), !q.Less(one()) && q.Accuracy() >= t.goal/2 && t.goal >= t.patience():
		return t.fail(t.undecided(id, t.goal))
	case !q.Less(one()) && q.Accuracy() >= t.goal/2:
		return unknown()
	case t.isShort(id, level):
		sum = t.listedLog(id, id, level, false)
	default:
		sum = t.add(sum, t.higherSum(id, t.powerSums(id, level)))
	}
	if t.err == nil {
		t.sums[place{id, level}] = sum
	}
	return sum
}

func (s *System) lock(ctx context.Context) error {
	select {
	case s.turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *System) unlock() { <-s.turn }

func (s *System) refine(ctx context.Context, id grammar.ID, level int, prec uint, f func(*tier, grammar.ID, int) enclosure) (enclosure, error) {
	p := s.point
	if prec > MaxPrecision || level < 1 || level > MaxLevel {
		return enclosure{}, p.limit(id, "the limits are %d bits and the power x^%d, and %d bits at x^%d were asked for", MaxPrecision, MaxLevel, prec, level)
	}
	if err := s.lock(ctx); err != nil {
		return enclosure{}, err
	}
	defer s.unlock()
	p.ctx = ctx
	want := max(int(prec), 2)
	for goal := max(nextGoal(want+guardBits), s.first); ; {
		if s.log != nil && p.tiers[goal] == nil {
			s.log.Debug().Int("bits", goal).Msg("refining the oracle")
		}
		v := f(p.tier(goal), id, level)
		if err := p.takeErr(); err != nil {
			return enclosure{}, err
		}
		got := v.Accuracy()
		switch {
		case got > want:
			return v.Round(uint(max(want+4, 64))), nil
		case exponent(lower(v)) > -tiny || exponent(v) < tiny:
			return enclosure{}, p.limit(id, "its value is outside the range from 2^-%d to 2^%[1]d", -tiny)
		case !v.IsFinite() && goal >= p.patience() && !p.Facts[id].Live:
			return enclosure{}, p.undecided(id, goal)
		case goal > 2*want+p.patience()+MaxCancellation:
			return enclosure{}, p.limit(id, "its sets of distinct components cancel more than %d bits", MaxCancellation)
		case got > goal/2:
			goal = nextGoal(goal + want - got + guardBits)
		default:
			goal = nextGoal(doubled(goal))
		}
	}
}
