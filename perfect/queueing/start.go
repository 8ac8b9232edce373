package queueing

import (
	"context"
	"errors"
	"maps"
	"slices"

	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// startOf returns the state that [Open.Start] describes, or nil if there is none.
func (s *system) startOf(lengths map[string]int) ([]int, error) {
	if lengths == nil {
		return nil, nil
	}
	start := make([]int, len(s.capacity))
	for _, name := range slices.Sorted(maps.Keys(lengths)) {
		at := cftp.At("start", name)
		k, err := s.find(name, at)
		if err != nil {
			return nil, err
		}
		if start[k] = lengths[name]; start[k] < 0 || start[k] > s.capacity[k] {
			return nil, at.Errorf("%s starts with %d customers: give from 0 to %d", s.queue(k), start[k], s.capacity[k])
		}
	}
	return start, nil
}

// loopFromStart returns the sampler of a reducible system. Each of its methods follows a set
// that holds all that the start leads to, and that no event leaves.
func (s *system) loopFromStart(ctx context.Context, c *chain, method perfect.Method) (*cftp.Loop[[]int], error) {
	switch method {
	case perfect.States, perfect.Solve:
		return c.listed(ctx, method)
	case perfect.Envelope:
		return c.coupled(ctx, method, s.tightened())
	case perfect.Split, perfect.Stagger:
		return nil, cftp.At("start").Errorf("without its start the chain is reducible, so its boxes cannot be split: use the method auto or states")
	case perfect.Monotone, perfect.Auto:
		counts, err := s.markedGraph()
		if err == nil {
			return c.coupled(ctx, method, counts)
		}
		if method == perfect.Monotone {
			return nil, err
		}
		return s.autoFromStart(ctx, c)
	}
	return nil, invalidForEvents(method)
}

// autoFromStart takes the envelope if it closes at once, and otherwise lists the states if
// it can. An envelope that has not been seen to close may hide several closed classes.
func (s *system) autoFromStart(ctx context.Context, c *chain) (*cftp.Loop[[]int], error) {
	envelope, err := c.loop(s.tightened())
	if err != nil || cftp.Fastest(ctx, envelope) != nil {
		return envelope, err
	}
	if !c.solvable(ctx) && envelope.Couples(ctx, longTrial) {
		return envelope, nil
	}
	l, err := c.list(ctx, cftp.Listable)
	if errors.Is(err, cftp.ErrTooLarge) {
		return nil, cftp.At("start").Errorf("%w, and its envelope did not close in a trial; %s, or ask for bounds", err, c.shrink)
	}
	if err != nil {
		return nil, err
	}
	return c.coupled(ctx, perfect.Auto, l.follower())
}

// reachable lists the states that the start leads to.
//
// No event leaves them, so they are a chain of their own. Some may be transient: with one
// closed class there is still one stationary law, which is all that coupling needs.
func (s *system) reachable(ctx context.Context, limit cftp.Limit) (*listing, error) {
	l, err := explore(ctx, slices.Values([][]int{s.start}), len(s.events), func(x []int, e int) { s.events[e].apply(x) }, limit)
	if err != nil {
		return nil, err
	}
	describe := func(number int) string { return s.describe(l.state(number)) }
	if a, b, divided := l.table.Divide(); divided {
		return nil, cftp.At("start").Errorf("%w: the start leads to %s and to %s, whose futures share no state; start from one of them",
			perfect.ErrReducible, describe(a), describe(b))
	}
	l.obstacle = l.table.Obstacle(describe)
	return l, nil
}
