package perfect

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/markov/cftp"
)

// Chain is a Markov chain on states of type S, driven by independent events.
// Use an array, a struct or a string for a state of several parts.
//
// A chain in continuous time has the same stationary law, with the same rates.
type Chain[S comparable] interface {
	// Rates gives the events: number e happens with probability in proportion to
	// Rates()[e], which must not be negative.
	Rates() []*big.Rat
	// Next returns the state after an event. It must depend on its arguments alone.
	Next(x S, event int) S
}

// Enveloped is a Chain on a lattice that can bound the image of a box.
type Enveloped[S comparable] interface {
	Chain[S]
	// Envelope returns a box that holds Next(x, event) for each x from lo to hi.
	// The tighter it is, the sooner it closes. It is not called once lo == hi.
	Envelope(lo, hi S, event int) (S, S)
}

// Splittable is an Enveloped chain that can list the states of a box.
type Splittable[S comparable] interface {
	Enveloped[S]
	// Between yields each state from lo to hi. The caller often stops early.
	Between(lo, hi S) iter.Seq[S]
}

// NewStates returns a sampler that follows every state of the chain. It refuses a
// list that an event leads out of, a chain that is reducible or periodic, and a
// small chain with two states that no run of events merges.
func NewStates[S comparable](ctx context.Context, chain Chain[S], states []S, opts Options) (*Sampler[S], error) {
	l, err := listed(contexts.OrBackground(ctx), chain, states, cftp.Listable)
	if err != nil {
		return nil, err
	}
	if err := l.table.Obstacle(l.describe); err != nil {
		return nil, err
	}
	return sampler(cftp.PlanOf(l.events, string(States), opts.MaxSteps, cftp.States(l.table, l.state)))
}

// NewSolved returns a sampler that couples nothing: it encloses the solution of the balance
// equations, as tightly as each draw needs. So the chain may be periodic, stiff or slow to
// couple. It refuses a list that an event leads out of, and a chain that is reducible.
func NewSolved[S comparable](ctx context.Context, chain Chain[S], states []S) (*Sampler[S], error) {
	ctx = contexts.OrBackground(ctx)
	l, err := listed(ctx, chain, states, cftp.Solvable)
	if err != nil {
		return nil, err
	}
	loop, err := cftp.Solved(ctx, string(Solve), l.table, l.events.Rates, l.state)
	return (*Sampler[S])(loop), err
}

// listing is an irreducible chain with every transition listed.
type listing[S comparable] struct {
	states []S
	events *cftp.Events
	table  *cftp.Table
}

func (l listing[S]) state(x int) S         { return l.states[x] }
func (l listing[S]) describe(x int) string { return cftp.Clip(fmt.Sprint(l.states[x])) }

func listed[S comparable](ctx context.Context, chain Chain[S], states []S, limit cftp.Limit) (l listing[S], err error) {
	l.events, err = eventsOf(chain)
	if err != nil {
		return l, err
	}
	if err := limit(int64(len(states)), len(l.events.Possible)); err != nil {
		return l, err
	}
	index := make(map[S]int32, len(states))
	l.states = distinct(slices.Clone(states), index)
	if len(l.states) == 0 {
		return l, errors.New("perfect: there are no states")
	}
	l.table, err = cftp.NewTable(ctx, len(l.states), len(l.events.Possible), func(x int, images []int32) error {
		for i, e := range l.events.Possible {
			y := chain.Next(l.states[x], e)
			var ok bool
			images[i], ok = index[y]
			if !ok {
				return fmt.Errorf("perfect: event %d leads from %v to %v, which is not in the list of states", e, l.states[x], y)
			}
		}
		return nil
	})
	if err != nil {
		return l, err
	}
	if from, to, found := l.table.Gap(); found {
		return l, fmt.Errorf("%w: no events lead from %s to %s; list only the states of one closed class",
			ErrReducible, l.describe(from), l.describe(to))
	}
	return l, nil
}

// NewMonotone returns a sampler that follows only the extreme states of a partial
// order: all the minimal ones and all the maximal ones. The caller vouches that each
// event keeps that order. Otherwise the samples are wrong, and nothing shows it.
func NewMonotone[S comparable](chain Chain[S], extremes []S, opts Options) (*Sampler[S], error) {
	if len(extremes) == 0 {
		return nil, errors.New("perfect: there are no extreme states")
	}
	extremes = slices.Clone(extremes)
	return follow(chain, Monotone, opts, func(m mover[S]) cftp.Bound[S, int32] {
		return &corners[S]{list: newList(m), extremes: extremes}
	})
}

// NewEnvelope returns a sampler that follows a box, at first the one from bottom to
// top, which must hold every state. If the box cannot close, [Sampler.Bounds] still works.
func NewEnvelope[S comparable](chain Enveloped[S], bottom, top S, opts Options) (*Sampler[S], error) {
	return follow(chain, Envelope, opts, func(m mover[S]) cftp.Bound[S, int32] {
		return newBox(m, chain, bottom, top)
	})
}

// NewSplit is like [NewEnvelope], but also follows the states in the box once they
// are few, so the box need not close.
func NewSplit[S comparable](chain Splittable[S], bottom, top S, opts Options) (*Sampler[S], error) {
	return follow(chain, Split, opts, func(m mover[S]) cftp.Bound[S, int32] {
		box := newBox(m, chain, bottom, top)
		return cftp.Split[S, int32](box, &pieces[S]{list: newList(m), box: box, between: chain.Between})
	})
}

func follow[S comparable](chain Chain[S], method Method, opts Options, bound func(mover[S]) cftp.Bound[S, int32]) (*Sampler[S], error) {
	events, err := eventsOf(chain)
	if err != nil {
		return nil, err
	}
	m := mover[S]{chain, events.Possible}
	return sampler(cftp.PlanOf(events, string(method), opts.MaxSteps, func() cftp.Bound[S, int32] { return bound(m) }))
}

func eventsOf[S comparable](chain Chain[S]) (*cftp.Events, error) {
	if chain == nil {
		return nil, errors.New("perfect: the chain is nil")
	}
	return cftp.NewEvents(chain.Rates())
}
