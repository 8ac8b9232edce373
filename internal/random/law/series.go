package law

import (
	"context"
	"errors"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// A stage of a series takes terms until under 2^-restBits of its mass is left,
// but no more than stageTerms or as many as came before it.
const (
	restBits   = 6
	stageTerms = 32
)

// Series returns the law on 0, 1, 2, ... in proportion to the terms, whose sum
// must be total. A term is asked for only when the law gives it, or a draw has
// given it, a fair chance. Terms may be exactly 0.
func Series(ctx context.Context, cfg Config, term func(ctx context.Context, i int, prec uint) (interval.Interval, error), total interval.Real) (*Law, error) {
	cfg, err := cfg.resolve()
	if err != nil {
		return nil, err
	}
	if term == nil || total == nil {
		return nil, cfg.blame(errors.New("the series is nil"))
	}
	root, err := (&series{cfg, term, total}).stage(ctx, 0)
	if err != nil {
		return nil, err
	}
	return root.law(placement{0, 1}), nil
}

type series struct {
	cfg   Config
	term  func(ctx context.Context, i int, prec uint) (interval.Interval, error)
	total interval.Real
}

// weights returns the terms from from up to to, and then the sum of all later ones.
func (s *series) weights(ctx context.Context, from, to int, prec uint) ([]interval.Interval, error) {
	rest, err := s.total.Enclose(ctx, prec)
	if err != nil {
		return nil, err
	}
	weights := make([]interval.Interval, 0, to-from+1)
	for i := range to {
		t, err := s.term(ctx, i, prec)
		if err != nil {
			return nil, err
		}
		if rest = rest.Sub(t, workPrec(prec, int64(to))); i >= from {
			weights = append(weights, t)
		}
	}
	if rest.Sign() < 0 {
		return nil, s.cfg.blame(errors.New("the terms add up to more than their total"))
	}
	return append(weights, rest), nil
}

// stage returns the law of i - from, given i >= from.
func (s *series) stage(ctx context.Context, from int) (*blocks, error) {
	prec := max(s.cfg.First, DefaultFirst)
	tail, err := s.weights(ctx, from, from, prec)
	if err != nil {
		return nil, err
	}
	if from > 0 && tail[0].Sign() <= 0 {
		if err := s.checkReached(ctx, from); err != nil {
			return nil, err
		}
	}
	to, rest, little := from, tail[0], tail[0].Scale(-restBits)
	for to == from || to < from+max(from, stageTerms) && !rest.Less(little) {
		t, err := s.term(ctx, to, prec)
		if err != nil {
			return nil, err
		}
		rest = rest.Sub(t, 2*DefaultFirst)
		to++
	}
	n := &blocks{count: to - from, size: 1}
	n.newRest = func(ctx context.Context) (*blocks, error) { return s.stage(ctx, to) }
	return n, n.init(ctx, s.cfg.from(int64(from)), n.count+1, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		return s.weights(ctx, from, to, prec)
	})
}

// remoteBits says how unlikely a tail must be for a draw that enters it to fail.
const remoteBits = 1 << 11

// checkReached refuses a tail that fair bits do not reach. The stages double, so a
// stuck source would run out of time or memory long before it ran out of rounds.
func (s *series) checkReached(ctx context.Context, from int) error {
	const prec = remoteBits + 2*DefaultFirst
	tail, err := s.weights(ctx, from, from, prec)
	if err != nil {
		return err
	}
	total, err := s.total.Enclose(ctx, prec)
	if err == nil && tail[0].Less(total.Scale(-remoteBits)) {
		err = s.cfg.blame(entropy.ErrNotRandom)
	}
	return err
}

// from names the stage of a law that has passed over its first k outcomes.
func (c Config) from(k int64) Config {
	if k == 0 {
		return c
	}
	return c.part(" (past %d)", k)
}
