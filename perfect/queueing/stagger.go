package queueing

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

const (
	// staggeredPart is how seldom an event is staggered: once in so many. Each time widens
	// the box, which must still narrow on the whole.
	staggeredPart = 16
	// maxStaggeredTerms bounds the terms of the events that staggering adds.
	maxStaggeredTerms = 1 << 21
)

// staggered returns the same chain, driven by other events.
//
// Two lengths of a queue that is served in pairs differ by an odd number for as long as every
// arrival comes to both: that is, until one is full, which may be practically never. So a part
// of each event's rate goes to two events in its place. One happens only where the queue is
// at the end that the move leads away from, and the other only where it is not. In any state
// just one of the two can happen, so the rates between states, and the law, are unchanged.
//
// Queues without batches are staggered too: what they pass on to one with batches keeps in step
// for as long as their own arrivals do.
func (s *system) staggered() (*system, error) {
	other, terms := &system{roster: s.roster, capacity: s.capacity}, 0
	add := func(e event, rate *big.Rat) {
		other.events, other.rates = append(other.events, e), append(other.rates, rate)
	}
	for i, e := range s.events {
		common := new(big.Rat).Set(s.rates[i])
		part := new(big.Rat).Quo(common, big.NewRat(int64(staggeredPart*len(e)), 1))
		for j, t := range e {
			if t.lo == t.hi {
				continue
			}
			terms += 2 * len(e)
			if terms > maxStaggeredTerms {
				return nil, fmt.Errorf("the model is %w to stagger: its events move too many queues; use the method split", cftp.ErrTooLarge)
			}
			last := t.lo // of the lower lengths
			if t.change < 0 {
				last = t.hi - 1
			}
			lower, upper := slices.Clone(e), slices.Clone(e)
			lower[j].hi, upper[j].lo = last, last+1
			add(lower, part)
			add(upper, part)
			common.Sub(common, part)
		}
		add(e, common)
	}
	return other, nil
}

// stagger returns the sampler of the method Stagger, whose advice is that of c.
func (s *system) stagger(c *chain) (*cftp.Loop[[]int], error) {
	other, err := s.staggered()
	if err != nil {
		return nil, err
	}
	events, err := cftp.NewEvents(other.rates)
	if err != nil {
		return nil, err
	}
	f := other.split()
	f.method = perfect.Stagger
	return c.driven(events, f)
}

// miniature returns the system with its capacities cut to what a trial can drain.
func (s *system) miniature() *system {
	const length, batchesLong = 1 << 10, 64
	small := &system{roster: s.roster, capacity: make([]int, len(s.capacity)), rates: s.rates}
	for _, e := range s.events {
		for _, t := range e {
			wanted := max(length, batchesLong*int64(max(t.change, -t.change)))
			small.capacity[t.queue] = max(small.capacity[t.queue], int(min(wanted, int64(t.capacity))))
		}
	}
	for _, e := range s.events {
		e = slices.Clone(e)
		for j := range e {
			cut := e[j].capacity - small.capacity[e[j].queue]
			e[j].capacity, e[j].hi = e[j].capacity-cut, e[j].hi-cut
		}
		small.events = append(small.events, e)
	}
	return small
}

// batched reports whether the event has a batch that is moved whole or not at all.
func (e event) batched() bool {
	return slices.ContainsFunc(e, func(t term) bool { return !t.clamp && max(t.change, -t.change) > 1 })
}

// needsStagger reports whether, in repeatable trials, a miniature of the system couples with
// staggered events and not with its own.
func (s *system) needsStagger(ctx context.Context) bool {
	if !slices.ContainsFunc(s.events, event.batched) {
		return false
	}
	small := s.miniature()
	c := &chain{rates: small.rates}
	plain, err := c.loop(small.split())
	if err != nil || plain.Couples(ctx, cftp.ShortTrial) {
		return false
	}
	staggered, err := small.stagger(c)
	return err == nil && staggered.Couples(ctx, longTrial/4) && !plain.Couples(ctx, longTrial)
}
