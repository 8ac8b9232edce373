package model

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
	"example.com/bgen/perfect/ising"
	"example.com/bgen/perfect/queueing"
)

// Model is any of the ready-made models.
type Model interface {
	Sampler(context.Context, perfect.Method, perfect.Options) (*perfect.Sampler[[]int], error)
}

// Stationary is a file for bgen perfect.
type Stationary struct {
	Model    Model
	Measures []Measure

	// Queues and Classes are the names in a queueing model.
	Queues, Classes []string

	file *reader
}

// Measure is a figure of a state that is worth averaging: Of(state)/Per.
type Measure struct {
	Name       string
	Of         func(state []int) int
	Per        int
	Increasing bool // so that bounds on a state bound it too
}

// ParseStationary reads a closed or open network, a model of events or an Ising grid.
func ParseStationary(name string, data []byte) (*Stationary, error) {
	r, kind, err := open(name, data, "perfect")
	if err != nil {
		return nil, err
	}
	s := &Stationary{file: r}
	switch kind {
	case "closed":
		s.Model = s.closed(r)
	case "open":
		s.Model = s.open(r)
	case "events":
		s.Model = s.events(r)
	default:
		s.Model = s.ising(r)
	}
	if r.err != nil {
		return nil, r.err
	}
	return s, nil
}

// Sampler checks the model and returns its sampler. Unless only bounds are wanted,
// it refuses a method that is known not to couple.
func (s *Stationary) Sampler(ctx context.Context, method perfect.Method, opts perfect.Options, bounds bool) (*perfect.Sampler[[]int], error) {
	if bounds {
		sampler, err := s.boxed(ctx, method, opts)
		return sampler, s.file.locate(err)
	}
	sampler, err := s.Model.Sampler(ctx, method, opts)
	if err == nil {
		err = (*cftp.Loop[[]int])(sampler).About().Refusal
	}
	return sampler, s.file.locate(err)
}

// boxed returns a sampler that gives bounds.
func (s *Stationary) boxed(ctx context.Context, method perfect.Method, opts perfect.Options) (sampler *perfect.Sampler[[]int], err error) {
	methods := []perfect.Method{perfect.Monotone}
	switch m := s.Model.(type) {
	case queueing.Closed, queueing.Multiclass:
		return nil, errors.New("the states of a closed network have no order, and so no bounds: ask for samples")
	case queueing.OpenNetwork:
		if !slices.ContainsFunc(m.Queues, func(q queueing.Node) bool { return q.Capacity > 0 }) {
			return nil, errors.New("a network without capacities has no greatest state, and so no bounds: ask for samples")
		}
	case queueing.Open:
		methods = []perfect.Method{perfect.Split, perfect.Monotone, perfect.Envelope}
	}
	switch method {
	case perfect.States, perfect.Solve:
		return nil, fmt.Errorf("the method %s gives no bounds: use the method auto", method)
	case perfect.Auto:
	default:
		methods = []perfect.Method{method}
	}
	for _, method := range methods {
		sampler, err = s.Model.Sampler(ctx, method, opts)
		if err == nil {
			break
		}
	}
	return sampler, err
}

// Meter returns a meter for the samples of a queueing model, and otherwise nil.
func (s *Stationary) Meter() (*queueing.Meter, error) {
	if m, ok := s.Model.(interface {
		Meter() (*queueing.Meter, error)
	}); ok {
		return m.Meter()
	}
	return nil, nil
}

// queue adds the lengths of the next queue to the measures, and names it for messages.
func (s *Stationary) queue(name string) string {
	s.Queues = append(s.Queues, name)
	add := func(name string) {
		k := len(s.Measures)
		s.Measures = append(s.Measures, Measure{name, func(x []int) int { return x[k] }, 1, true})
	}
	if len(s.Classes) == 0 {
		add(name)
	}
	for _, class := range s.Classes {
		add(name + "." + class)
	}
	return "queue " + source.Quote(name)
}

func (s *Stationary) events(r *reader) queueing.Open {
	top := r.fields(r.root, "a model of events", "model queues events", "start")
	var o queueing.Open
	for _, entry := range r.mapping(top["queues"], "the queues") {
		what := s.queue(entry.Key)
		if says(entry.Value, "none") || infinite(entry.Value) {
			r.fail(entry.Value.Pos.Errorf("%s needs a capacity, as coupling needs a finite chain; give one that it will seldom reach", what))
		}
		capacity := r.capacity(entry.Value, what)
		o.Queues = append(o.Queues, queueing.Buffer{Name: entry.Key, Capacity: capacity})
	}
	for i, item := range r.list(top["events"], "the events") {
		what := fmt.Sprint("event ", i+1)
		f := r.fields(item, what, "rate move", "clamp")
		e := queueing.Event{Rate: r.rat(f["rate"], "the rate of "+what), Move: map[string]int{}}
		for _, change := range r.mapping(f["move"], "the move of "+what) {
			e.Move[change.Key] = r.integer(change.Value, "a change in "+what, -queueing.MaxCustomers, queueing.MaxCustomers)
		}
		e.Clamp = r.names(f["clamp"], "a queue", "the clamp of "+what)
		o.Events = append(o.Events, e)
	}
	o.Start = r.start(top["start"])
	return o
}

// capacity reads the capacity of a queue, with 0 for none.
func (r *reader) capacity(n *source.Node, queue string) int {
	if says(n, "0") {
		r.fail(n.Pos.Errorf("the capacity of %s is 0, but it counts those in service too; with no waiting room, give the number of servers", queue))
	}
	return r.limit(n, "the capacity of "+queue, queueing.MaxCustomers)
}

// start reads the word empty, or the lengths of some queues.
func (r *reader) start(n *source.Node) map[string]int {
	if n == nil {
		return nil
	}
	lengths := map[string]int{}
	if n.IsMapping() {
		for _, entry := range r.mapping(n, "the start") {
			lengths[entry.Key] = r.integer(entry.Value, "a length in the start", 0, queueing.MaxCustomers)
		}
	} else if !says(n, "empty") {
		r.fail(n.Pos.Errorf("the start must be the word empty, or the lengths of some queues, such as {a: 2}"))
	}
	return lengths
}

func (s *Stationary) ising(r *reader) ising.Grid {
	top := r.fields(r.root, "an Ising model", "model grid beta", "field")
	g := ising.Grid{Beta: r.rat(top["beta"], "beta"), Field: r.rat(top["field"], "the field")}
	if sides := r.list(top["grid"], "the grid"); len(sides) == 2 {
		g.Rows = r.integer(sides[0], "the number of rows", 1, ising.MaxSites)
		g.Columns = r.integer(sides[1], "the number of columns", 1, ising.MaxSites)
	} else if r.err == nil {
		r.fail(top["grid"].Pos.Errorf("the grid needs two numbers; write [rows, columns]"))
	}
	total := func(spins []int) (sum int) {
		for _, spin := range spins {
			sum += spin
		}
		return sum
	}
	agreement := func(spins []int) (sum int) {
		for i, spin := range spins {
			if i >= g.Columns {
				sum += spin * spins[i-g.Columns]
			}
			if i%g.Columns > 0 {
				sum += spin * spins[i-1]
			}
		}
		return sum
	}
	sites := g.Rows * g.Columns
	s.Measures = []Measure{
		{"magnetisation", total, sites, true},
		{"|magnetisation|", func(spins []int) int { m := total(spins); return max(m, -m) }, sites, false},
	}
	if pairs := 2*sites - g.Rows - g.Columns; pairs > 0 {
		s.Measures = append(s.Measures, Measure{"correlation", agreement, pairs, false})
	}
	return g
}
