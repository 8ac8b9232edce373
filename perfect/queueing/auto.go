package queueing

import (
	"context"
	"slices"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// candidates returns the methods worth a trial, the safest first.
func (s *system) candidates(ctx context.Context, events *cftp.Events) ([]perfect.Method, error) {
	const fewTransitions = 1 << 16
	if s.monotone() == nil {
		return []perfect.Method{perfect.Monotone}, nil
	}
	if s.listable() {
		if stuck, err := s.boxStaysLarge(ctx, events); stuck || err != nil {
			return []perfect.Method{perfect.States}, err
		}
	}
	methods := []perfect.Method{perfect.Split}
	if s.closable() == nil {
		methods = append(methods, perfect.Envelope)
	}
	if s.size()*int64(len(s.events)) <= fewTransitions {
		methods = append(methods, perfect.States)
	}
	return methods, nil
}

func (s *system) listable() bool { return cftp.Listable(s.size(), len(s.events)) == nil }

// boxStaysLarge reports whether, in a repeatable trial, the envelope settles on a box
// that is too large to split with profit, or at all. That is usual when every event can
// be cancelled by several queues. The states may yet meet quickly, but only a list of
// them will show it.
func (s *system) boxStaysLarge(ctx context.Context, events *cftp.Events) (bool, error) {
	const (
		large = cftp.MaxSplit / 16
		near  = 1 << 12
		far   = near << cftp.StallRounds
	)
	plan := cftp.PlanOf(events, string(perfect.Envelope), 0, func() cftp.Bound[[]int, int32] { return s.newBox() })
	if s.size() <= large || plan.Patience > far { // a rare event may be what narrows it
		return false, nil
	}
	loop, err := cftp.New(plan)
	if err != nil {
		return false, err
	}
	first, err := loop.Run(ctx, buffon.NewBits(0), cftp.Limits{Steps: near, Box: true})
	if err != nil || volume(first.Lo, first.Hi, large) <= large {
		return false, err
	}
	last, err := loop.Run(ctx, buffon.NewBits(0), cftp.Limits{Steps: far, Box: true})
	return slices.Equal(first.Lo, last.Lo) && slices.Equal(first.Hi, last.Hi), err
}
