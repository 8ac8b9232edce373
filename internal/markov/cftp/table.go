package cftp

import (
	"context"
	"fmt"
	"slices"
)

// Limits on a chain whose states are all listed.
const (
	MaxStates      = 1 << 21
	MaxTransitions = 1 << 25 // states times events
)

// Limit is [Listable] or [Solvable]. Its errors match [ErrTooLarge].
type Limit func(states int64, events int) error

// Listable returns an error if a chain with these numbers is beyond the limits.
// A caller that stops counting may pass any number above MaxStates.
func Listable(states int64, events int) error {
	if states > MaxStates || states*int64(events) > MaxTransitions {
		return fmt.Errorf("the model is %w to list: the limits are %d states, and %d states times events",
			ErrTooLarge, MaxStates, MaxTransitions)
	}
	return nil
}

// Table is a chain on the states 0 to n-1, with every transition listed.
type Table struct {
	n    int
	next [][]int32 // by event, then state
}

// NewTable lists a chain. For each state in turn, row gives its image under every event.
func NewTable(ctx context.Context, states, events int, row func(x int, images []int32) error) (*Table, error) {
	if err := Listable(int64(states), events); err != nil {
		return nil, err
	}
	t := &Table{n: states, next: slices.Collect(slices.Chunk(make([]int32, states*events), states))}
	images := make([]int32, events)
	for x := range states {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if err := row(x, images); err != nil {
			return nil, err
		}
		for e, y := range images {
			t.next[e][x] = y
		}
	}
	return t, nil
}

// Size returns the number of states times the number of events.
func (t *Table) Size() int64 { return int64(t.n) * int64(len(t.next)) }

// States returns a maker of the Bound that follows every state of t. The
// function state gives the value that a number stands for.
func States[S any](t *Table, state func(x int) S) func() Bound[S, int32] {
	return func() Bound[S, int32] {
		return &stateSet[S]{table: t, state: state, set: make([]int32, t.n), seen: make([]bool, t.n)}
	}
}

type stateSet[S any] struct {
	table *Table
	state func(int) S
	set   []int32
	seen  []bool // all false between events
}

func (s *stateSet[S]) Reset() {
	s.set = s.set[:s.table.n]
	for x := range s.set {
		s.set[x] = int32(x)
	}
}

func (s *stateSet[S]) Apply(events []int32) (work int64) {
	set, seen := s.set, s.seen
	for _, e := range events {
		work += int64(len(set))
		next, images := s.table.next[e], set[:0]
		for _, x := range set {
			if y := next[x]; !seen[y] {
				seen[y] = true
				images = append(images, y)
			}
		}
		for _, y := range images {
			seen[y] = false
		}
		set = images
	}
	s.set = set
	return work
}

func (s *stateSet[S]) State() (x S, ok bool) {
	if len(s.set) > 1 {
		return x, false
	}
	return s.state(int(s.set[0])), true
}

func (s *stateSet[S]) Digest() uint64 { return uint64(len(s.set)) }
