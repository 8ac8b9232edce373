package queueing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// Open is a set of finite queues, and the events that change them.
type Open struct {
	Queues []Buffer
	Events []Event

	// Start, if not nil, gives the lengths of the queues at the beginning; those left
	// out are empty. The law is then that of the long run from there, and the chain need
	// not be irreducible: between a fork and its join, say, most combinations of lengths
	// never occur. The states that it leads to must have one closed class.
	Start map[string]int
}

// Buffer is a queue of an [Open] network. It holds from 0 to Capacity customers.
type Buffer struct {
	Name     string
	Capacity int
}

// Event adds customers to some queues and takes them from others. If that would take
// a queue out of its range the whole event is cancelled, unless the queue is in Clamp:
// such a queue stops at 0 or at its capacity, and the rest of the event goes ahead.
//
//	a batch, all or nothing   Move: {"a": 3}
//	routing with blocking     Move: {"a": -1, "b": 1}
//	routing with loss         Move: {"a": -1, "b": 1}, Clamp: {"b"}
//	a negative customer       Move: {"a": -1, "b": -1}, Clamp: {"b"}
//	a fork                    Move: {"a": -1, "b": 1, "c": 1}
//	a join                    Move: {"b": -1, "c": -1, "d": 1}
type Event struct {
	Rate  *big.Rat // not negative
	Move  map[string]int
	Clamp []string
}

// Sampler returns a sampler by one of the methods Monotone, Envelope, Split, Stagger, States
// and Solve. Monotone needs that every event keep the order of states, or else that each queue
// be filled by one move and emptied by one move, a customer at a time, as between forks and
// joins. Auto takes it if it can, and otherwise the fastest of the rest in a short,
// repeatable trial; but a small chain that is slow to couple is solved, and a large one whose
// batches keep its states apart is staggered.
//
// A chain that is seen to be reducible is refused, unless it has a Start. An envelope
// that cannot close is not, since it still gives bounds: its samples fail with
// [perfect.ErrNoCoupling]. For bounds, name a method that follows a box.
func (o Open) Sampler(ctx context.Context, method perfect.Method, opts perfect.Options) (*perfect.Sampler[[]int], error) {
	ctx = contexts.OrBackground(ctx)
	s, err := o.compile()
	if err != nil {
		return nil, err
	}
	if len(s.events) == 0 {
		return nil, cftp.At("events").Errorf("%w: no event can happen; one needs a positive rate, and a move that fits the capacities",
			perfect.ErrReducible)
	}
	method = cmp.Or(method, perfect.Auto)
	c := &chain{rates: s.rates, lister: s.list, shrink: "lower the capacities", opts: opts}
	if s.start == nil {
		c.least = s.size()
	}
	switch err := s.irreducible(ctx); {
	case err == nil:
		return public(s.loop(ctx, c, method))
	case !errors.Is(err, perfect.ErrReducible):
		return nil, err
	case s.start == nil:
		return nil, fmt.Errorf("%w, or give a start (start: empty, or the lengths of some queues) to sample only the states that it leads to", err)
	}
	return public(s.loopFromStart(ctx, c, method))
}

// system is an Open network that has been checked, or a part of one.
type system struct {
	roster
	capacity []int
	events   []event // those that can happen
	rates    []*big.Rat
	numbers  []int // the place of each in the model
	start    []int // or nil
}

// event lists what it does to each queue that it touches, in the order of the queues.
type event []term

type term struct {
	queue, change, capacity int
	clamp                   bool
	lo, hi                  int // the lengths of this queue that let the event happen
}

func (t *term) after(x int) int { return min(max(x+t.change, 0), t.capacity) }

func (e event) apply(x []int) {
	for i := range e {
		if t := &e[i]; x[t.queue] < t.lo || x[t.queue] > t.hi {
			return
		}
	}
	for i := range e {
		t := &e[i]
		x[t.queue] = t.after(x[t.queue])
	}
}

func (o Open) compile() (*system, error) {
	s := &system{}
	var names []string
	for _, q := range o.Queues {
		names, s.capacity = append(names, q.Name), append(s.capacity, q.Capacity)
	}
	var err error
	if s.roster, err = newRoster(names); err != nil {
		return nil, err
	}
	for k, c := range s.capacity {
		if c < 1 || c > MaxCustomers {
			return nil, s.at(k).Errorf("the capacity of %s is %d: give from 1 to %d", s.queue(k), c, MaxCustomers)
		}
	}
	if n := len(o.Events); n == 0 || n > MaxEvents {
		return nil, cftp.At("events").Errorf("the model has %d events: give from 1 to %d", n, MaxEvents)
	}
	for i, e := range o.Events {
		if err := s.add(i, e); err != nil {
			return nil, err
		}
	}
	s.start, err = s.startOf(o.Start)
	return s, err
}

func atEvent(i int, part ...string) cftp.Field {
	return append(cftp.At("events", strconv.Itoa(i)), part...)
}

func (s *system) add(i int, e Event) error {
	if e.Rate == nil || e.Rate.Sign() < 0 {
		return atEvent(i, "rate").Errorf("event %d needs a rate that is not negative", i+1)
	}
	clamped := make(map[string]bool, len(e.Clamp))
	for j, name := range e.Clamp {
		at := atEvent(i, "clamp", strconv.Itoa(j))
		k, err := s.find(name, at)
		if err != nil {
			return err
		}
		if _, moved := e.Move[name]; !moved {
			return at.Errorf("event %d clamps %s, which it does not move: add it to move, or take it out of clamp", i+1, s.queue(k))
		}
		clamped[name] = true
	}
	var terms event
	possible := e.Rate.Sign() > 0
	for _, name := range slices.Sorted(maps.Keys(e.Move)) {
		at, change := atEvent(i, "move", name), e.Move[name]
		k, err := s.find(name, at)
		if err != nil {
			return err
		}
		if change < -MaxCustomers || change > MaxCustomers {
			return at.Errorf("event %d moves %d customers: the most is %d", i+1, change, MaxCustomers)
		}
		t := term{queue: k, change: change, capacity: s.capacity[k], clamp: clamped[name], hi: s.capacity[k]}
		if !t.clamp {
			t.lo, t.hi = max(-change, 0), t.capacity-max(change, 0)
		}
		if possible = possible && t.lo <= t.hi; change != 0 {
			terms = append(terms, t)
		}
	}
	if possible && len(terms) > 0 { // an event that never changes the state leaves the law alone
		slices.SortFunc(terms, func(a, b term) int { return a.queue - b.queue })
		s.events, s.rates, s.numbers = append(s.events, terms), append(s.rates, e.Rate), append(s.numbers, i)
	}
	return nil
}

// size returns the number of states, or cftp.MaxStates+1 if there are more than that.
func (s *system) size() int64 {
	return volume(make([]int, len(s.capacity)), s.capacity, cftp.MaxStates)
}

// state returns the state with a given number. The first queue varies fastest.
func (s *system) state(number int) []int {
	x := make([]int, len(s.capacity))
	for k, c := range s.capacity {
		x[k], number = number%(c+1), number/(c+1)
	}
	return x
}

func (s *system) table(ctx context.Context) (*cftp.Table, error) {
	y := make([]int, len(s.capacity))
	return cftp.NewTable(ctx, int(s.size()), len(s.events), func(number int, images []int32) error {
		x := s.state(number)
		for i, e := range s.events {
			copy(y, x)
			e.apply(y)
			image := 0
			for k, c := range slices.Backward(s.capacity) {
				image = image*(c+1) + y[k]
			}
			images[i] = int32(image)
		}
		return nil
	})
}
