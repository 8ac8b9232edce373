package queueing

import (
	"context"
	"slices"

	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// loop returns the sampler of a system that is not known to be reducible.
func (s *system) loop(ctx context.Context, c *chain, method perfect.Method) (*cftp.Loop[[]int], error) {
	c.needsStagger = s.needsStagger
	switch method {
	case perfect.States, perfect.Solve:
		return c.listed(ctx, method)
	case perfect.Envelope:
		return c.coupled(ctx, method, s.envelope())
	case perfect.Split:
		return c.coupled(ctx, method, s.split())
	case perfect.Stagger:
		return s.stagger(c)
	case perfect.Monotone:
		ends, err := s.extremes()
		if err != nil {
			return nil, err
		}
		return c.coupled(ctx, method, ends)
	case perfect.Auto:
		if ends, err := s.extremes(); err == nil {
			return c.coupled(ctx, method, ends)
		}
		if cftp.Solvable(s.size(), len(s.events)) != nil && s.needsStagger(ctx) {
			return s.stagger(c)
		}
		candidates, err := s.candidates(ctx, c)
		if err != nil {
			return nil, err
		}
		return c.coupled(ctx, method, candidates...)
	}
	return nil, invalidForEvents(method)
}

func invalidForEvents(method perfect.Method) error {
	return cftp.Invalid(string(method), "a model of events", "monotone, envelope, split, stagger, solve or states")
}

// extremes follows the extreme states, of the lengths or else of the counts of events.
func (s *system) extremes() (follower, error) {
	disorder := s.monotone()
	if disorder == nil {
		return follower{method: perfect.Monotone, bound: func() bound { return extremes{s.newBox()} }, boxed: true}, nil
	}
	if counts, err := s.markedGraph(); err == nil {
		return counts, nil
	}
	return follower{}, disorder
}

func (s *system) envelope() follower {
	return follower{method: perfect.Envelope, bound: func() bound { return s.newBox() }, boxed: true, refusal: s.closable()}
}

func (s *system) split() follower {
	return follower{method: perfect.Split, boxed: true, bound: func() bound {
		b := s.newBox()
		return cftp.Split[[]int, int32](b, &pieces{box: b})
	}}
}

// list lists every combination of lengths, or those that the start leads to.
func (s *system) list(ctx context.Context, limit cftp.Limit) (*listing, error) {
	if s.start != nil {
		return s.reachable(ctx, limit)
	}
	table, err := s.table(ctx)
	if err != nil {
		return nil, err
	}
	return &listing{table: table, state: s.state}, s.gapless(table)
}

// candidates returns the methods worth a trial where no extreme states will do, the safest first.
func (s *system) candidates(ctx context.Context, c *chain) ([]follower, error) {
	const fewTransitions = 1 << 16
	stuck, err := s.boxStaysLarge(ctx, c)
	if err != nil {
		return nil, err
	}
	var candidates []follower
	if !stuck {
		candidates = append(candidates, s.split())
	}
	if !stuck && s.closable() == nil {
		candidates = append(candidates, s.envelope())
	}
	if stuck || s.size()*int64(len(s.events)) <= fewTransitions {
		l, err := c.list(ctx, cftp.Listable)
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, l.follower())
	}
	return candidates, nil
}

// boxStaysLarge reports whether, in a repeatable trial, the envelope settles on a box
// that is too large to split with profit, in a system that can be listed. That is usual when
// every event can be cancelled by several queues. The states may yet meet quickly, but only
// a list of them will show it.
func (s *system) boxStaysLarge(ctx context.Context, c *chain) (bool, error) {
	const (
		large = cftp.MaxSplit / 16
		near  = 1 << 12
		far   = near << cftp.StallRounds
	)
	if s.size() <= large || cftp.Listable(s.size(), len(s.events)) != nil {
		return false, nil
	}
	loop, err := c.loop(s.envelope())
	if err != nil || loop.About().Patience > far { // a rare event may be what narrows it
		return false, err
	}
	first, err := loop.Run(ctx, cftp.TrialBits(0), cftp.Limits{Steps: near, Box: true})
	if err != nil || volume(first.Lo, first.Hi, large) <= large {
		return false, err
	}
	last, err := loop.Run(ctx, cftp.TrialBits(0), cftp.Limits{Steps: far, Box: true})
	return slices.Equal(first.Lo, last.Lo) && slices.Equal(first.Hi, last.Hi), err
}
