package model

import (
	"fmt"
	"math/big"
	"slices"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/perfect/queueing"
)

// closed reads a closed network, which has classes if its customers have names.
func (s *Stationary) closed(r *reader) Model {
	top := r.fields(r.root, "a closed network", "model customers queues", "")
	if r.err == nil && top["customers"].IsMapping() {
		return s.multiclass(r, top)
	}
	if r.err == nil && top["customers"].IsList() {
		r.fail(top["customers"].Pos.Errorf("classes of customer need names; write customers: {red: 2, blue: 3}, say"))
	}
	c := queueing.Closed{Customers: r.integer(top["customers"], "the number of customers", 0, queueing.MaxCustomers)}
	for _, entry := range r.mapping(top["queues"], "the queues") {
		what := s.queue(entry.Key)
		r.refuse(entry.Value, "arrivals shortest", "is for open networks; write model: open, and leave out the customers")
		r.refuse(entry.Value, "serve", "chooses among classes; name them, as in customers: {red: 2, blue: 3}")
		f := r.fields(entry.Value, what, "rate to", "capacity servers")
		c.Queues = append(c.Queues, queueing.Station{
			Name:     entry.Key,
			Rate:     r.rat(f["rate"], "the rate of "+what),
			Capacity: r.capacity(f["capacity"], what),
			Servers:  r.servers(f["servers"], what),
			To:       r.routes(f["to"], what),
		})
	}
	return c
}

func (s *Stationary) multiclass(r *reader, top map[string]*source.Node) queueing.Multiclass {
	var m queueing.Multiclass
	for _, entry := range r.mapping(top["customers"], "the classes") {
		count := r.integer(entry.Value, "the number of customers of class "+source.Quote(entry.Key), 0, queueing.MaxCustomers)
		m.Classes = append(m.Classes, queueing.Class{Name: entry.Key, Customers: count})
		if len(s.Classes) < queueing.MaxClasses { // more are refused
			s.Classes = append(s.Classes, entry.Key)
		}
	}
	for _, entry := range r.mapping(top["queues"], "the queues") {
		what := s.queue(entry.Key)
		r.refuse(entry.Value, "arrivals shortest", "is not supported with classes, as it is for open networks")
		f := r.fields(entry.Value, what, "rate to", "serve servers capacity")
		q := queueing.Centre{Name: entry.Key, Servers: r.servers(f["servers"], what), Capacity: r.capacity(f["capacity"], what)}
		q.Serve, q.Priority = r.discipline(f["serve"], what)
		if r.err == nil && f["rate"].IsMapping() {
			q.ClassRate = r.rats(f["rate"], "the rates of "+what, "a rate of "+what)
		} else {
			q.Rate = r.rat(f["rate"], "the rate of "+what)
		}
		q.To, q.ClassTo = map[string]*big.Rat{}, map[string]map[string]*big.Rat{}
		for _, route := range r.mapping(f["to"], "the routing of "+what) {
			if route.Value.IsMapping() {
				q.ClassTo[route.Key] = r.routes(route.Value, what)
			} else {
				q.To[route.Key] = r.rat(route.Value, "the probability of a route from "+what)
			}
		}
		m.Queues = append(m.Queues, q)
	}
	return m
}

// discipline reads a word, or a list of classes by priority.
func (r *reader) discipline(n *source.Node, queue string) (queueing.Discipline, []string) {
	switch {
	case n == nil, says(n, string(queueing.Random)):
		return queueing.Random, nil
	case says(n, string(queueing.Longest)):
		return queueing.Longest, nil
	case n.IsList():
		return queueing.Priority, r.names(n, "a class", "the priorities of "+queue)
	}
	const choices = "use random, longest, or a list of the classes by priority, such as [red, blue]"
	word := r.name(n, "the way that "+queue+" serves")
	known := []string{string(queueing.Random), string(queueing.Longest)}
	r.fail(n.Pos.Errorf("serve: %s is not supported; %s", source.Quote(word), source.Cure(word, known, choices)))
	return "", nil
}

func (s *Stationary) open(r *reader) queueing.OpenNetwork {
	r.refuse(r.root, "customers classes", "is for closed networks; an open one has one class, which comes by the arrivals of its queues")
	r.refuse(r.root, "arrivals", "belongs to a queue; for arrivals at the shortest of several, write dispatchers: [{rate: 1, shortest: [a, b]}]")
	top := r.fields(r.root, "an open network", "model queues", "dispatchers")
	var o queueing.OpenNetwork
	for _, entry := range r.mapping(top["queues"], "the queues") {
		what := s.queue(entry.Key)
		r.refuse(entry.Value, "serve", "chooses among classes, which are not supported in open networks")
		f := r.fields(entry.Value, what, "rate", "arrivals capacity servers to shortest")
		o.Queues = append(o.Queues, queueing.Node{
			Name:     entry.Key,
			Arrivals: r.rat(f["arrivals"], "the rate of arrivals at "+what),
			Rate:     r.rat(f["rate"], "the rate of "+what),
			Capacity: r.capacity(f["capacity"], what),
			Servers:  r.servers(f["servers"], what),
			To:       r.routes(f["to"], what),
			Shortest: r.shortest(f["shortest"], what),
		})
	}
	for i, item := range r.list(top["dispatchers"], "the dispatchers") {
		what := fmt.Sprint("dispatcher ", i+1)
		f := r.fields(item, what, "rate shortest", "")
		o.Dispatchers = append(o.Dispatchers, queueing.Dispatcher{Rate: r.rat(f["rate"], "the rate of "+what), Shortest: r.shortest(f["shortest"], what)})
	}
	return o
}

func (r *reader) shortest(n *source.Node, what string) []string {
	names := r.names(n, "a queue", "the key shortest of "+what)
	if n != nil && len(names) == 0 {
		r.fail(n.Pos.Errorf("%s has no queues to choose the shortest of; list some", what))
	}
	return names
}

// servers reads a positive integer, or the word inf.
func (r *reader) servers(n *source.Node, queue string) int {
	if infinite(n) {
		return queueing.Infinite
	}
	return r.integer(n, "the number of servers of "+queue, 1, queueing.MaxCustomers)
}

func (r *reader) routes(n *source.Node, queue string) map[string]*big.Rat {
	entries := r.mapping(n, "the routing of "+queue)
	if i := slices.IndexFunc(entries, func(e source.Entry) bool { return e.Value.IsMapping() }); i >= 0 {
		r.fail(entries[i].Pos.Errorf("a route from %s needs a probability; routes by class need a closed model with customers such as {red: 2, blue: 3}", queue))
	}
	return r.rats(n, "the routing of "+queue, "the probability of a route from "+queue)
}

// rats reads a mapping of names to numbers.
func (r *reader) rats(n *source.Node, what, each string) map[string]*big.Rat {
	numbers := map[string]*big.Rat{}
	for _, entry := range r.mapping(n, what) {
		numbers[entry.Key] = r.rat(entry.Value, each)
	}
	return numbers
}
