package queueing

import (
	"cmp"
	"context"
	"maps"
	"math/big"
	"slices"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// Multiclass is a closed network with several classes of customer, each with its own routes.
// A state lists the queues in order, and the customers of each class within each queue.
type Multiclass struct {
	Classes []Class
	Queues  []Centre
}

// Class is a kind of customer. No customer changes class.
type Class struct {
	Name      string
	Customers int
}

// Discipline says whose service ends at a [Centre].
type Discipline string

// The disciplines.
const (
	Random   Discipline = "random"   // each customer present is as likely; the empty Discipline means the same
	Priority Discipline = "priority" // the first class present in Centre.Priority, at once
	Longest  Discipline = "longest"  // the class with most customers there; of equals, the first in Classes
)

// Centre is a queue of a [Multiclass] network.
//
// A class visits the queues that name it in ClassTo, and those to which its routes lead from
// there. If no queue names it, it visits all those that have a To.
type Centre struct {
	Name      string
	Rate      *big.Rat            // of service, for each server
	ClassRate map[string]*big.Rat // by class, in place of Rate
	Servers   int                 // 0 means 1; or [Infinite]. Several need Random, if classes share the queue
	Capacity  int                 // 0 for none. With several classes, one that can be reached is refused
	Serve     Discipline
	Priority  []string // for the discipline Priority: the classes that visit, the most urgent first

	To      map[string]*big.Rat            // the chance of going next to each queue; they sum to 1
	ClassTo map[string]map[string]*big.Rat // by class, in place of To
}

// Sampler returns a sampler by one of the methods Product, Diagram, States and Solve.
// Product needs that every queue that classes share serve at Random; Auto takes it if it
// can, and otherwise Diagram, or Solve if that is slow to couple.
func (m Multiclass) Sampler(ctx context.Context, method perfect.Method, opts perfect.Options) (*perfect.Sampler[[]int], error) {
	n, err := m.compile()
	if err != nil {
		return nil, err
	}
	if len(m.Classes) == 1 {
		return m.single().Sampler(ctx, method, opts)
	}
	return public(closedLoop(contexts.OrBackground(ctx), n, cmp.Or(method, perfect.Auto), opts))
}

// single returns a valid network of one class as a Closed one, which may have capacities.
func (m Multiclass) single() Closed {
	class := m.Classes[0]
	c := Closed{Customers: class.Customers}
	for _, q := range m.Queues {
		c.Queues = append(c.Queues, Station{q.Name, q.rate(class.Name), q.Capacity, q.Servers, q.to(class.Name)})
	}
	return c
}

func (q Centre) rate(class string) *big.Rat {
	if rate, ok := q.ClassRate[class]; ok {
		return rate
	}
	return q.Rate
}

func (q Centre) to(class string) map[string]*big.Rat {
	if to, ok := q.ClassTo[class]; ok {
		return to
	}
	return q.To
}

// mixture is a Multiclass network that has been checked.
type mixture struct {
	roster
	classes  []string
	circuits []circuit
	centres  []centre
	services []service // the events, once the chain is made
}

type centre struct {
	members []member // the classes that visit, in the order of priority or else of the model
	serve   Discipline
	most    int // customers
	servers int // at most that, but at least 1
}

func (m Multiclass) compile() (*mixture, error) {
	n := &mixture{centres: make([]centre, len(m.Queues))}
	names := make([]string, len(m.Queues))
	for k, q := range m.Queues {
		names[k] = q.Name
	}
	var err error
	n.roster, err = newRoster(names)
	if err != nil {
		return nil, err
	}
	if err := n.nameClasses(m.Classes); err != nil {
		return nil, err
	}
	for k, q := range m.Queues {
		if err := n.checkNames(k, q); err != nil {
			return nil, err
		}
	}
	for _, class := range m.Classes {
		if err := n.addCircuit(class, m.Queues); err != nil {
			return nil, err
		}
	}
	for k, q := range m.Queues {
		if err := n.settleCentre(k, q); err != nil {
			return nil, err
		}
	}
	return n, nil
}

func (n *mixture) nameClasses(classes []Class) error {
	if len(classes) == 0 || len(classes) > MaxClasses {
		return cftp.At("customers").Errorf("the model has %d classes: give from 1 to %d", len(classes), MaxClasses)
	}
	total := 0
	for c, class := range classes {
		at := cftp.At("customers", class.Name)
		if slices.Contains(n.classes, class.Name) {
			return at.Errorf("two classes are called %s: give each its own name", source.Quote(class.Name))
		}
		n.classes = append(n.classes, class.Name)
		if class.Customers < 0 || class.Customers > MaxCustomers-total {
			return at.Errorf("%s has %d customers: give from 0 to %d in all", n.class(c), class.Customers, MaxCustomers)
		}
		total += class.Customers
	}
	return nil
}

// class names class c in a message.
func (n *mixture) class(c int) string { return "class " + source.Quote(n.classes[c]) }

// checkNames checks the classes that a queue names, and its routes for every class.
func (n *mixture) checkNames(k int, q Centre) error {
	for _, part := range []struct {
		key     string
		classes []string
	}{{"rate", slices.Sorted(maps.Keys(q.ClassRate))}, {"serve", q.Priority}, {"to", slices.Sorted(maps.Keys(q.ClassTo))}} {
		for i, name := range part.classes {
			at := n.at(k, part.key, name)
			if !slices.Contains(n.classes, name) {
				return at.Errorf("there is no class %s: %s", source.Quote(name), source.Cure(name, n.classes, "list it under customers"))
			}
			if slices.Contains(part.classes[:i], name) {
				return at.Errorf("%s lists class %s twice", n.queue(k), source.Quote(name))
			}
		}
	}
	if len(q.To) == 0 {
		return nil
	}
	_, err := n.closedRoutes(k, q.To, n.at(k, "to"))
	return err
}

// visited returns the queues that a class visits, and the routes from each queue.
func (n *mixture) visited(c int, queues []Centre) (visits []int, routes routing, err error) {
	name := n.classes[c]
	named := slices.ContainsFunc(queues, func(q Centre) bool { _, ok := q.ClassTo[name]; return ok })
	seen := make([]bool, len(queues))
	for k, q := range queues {
		if _, own := q.ClassTo[name]; own || !named && len(q.To) > 0 {
			visits, seen[k] = append(visits, k), true
		}
	}
	if len(visits) == 0 {
		return nil, nil, cftp.At("customers", name).Errorf("%s visits no queue: give it routes", n.class(c))
	}
	routes = make(routing, len(queues))
	for i := 0; i < len(visits); i++ {
		k := visits[i]
		routes[k], err = n.closedRoutes(k, queues[k].to(name), n.at(k, "to", name))
		if err != nil {
			return nil, nil, err
		}
		for _, r := range routes[k] {
			if len(queues[r.to].to(name)) == 0 {
				return nil, nil, n.at(r.to, "to").Errorf("%s comes from %s to %s, which has no routes for it: add some",
					n.class(c), n.queue(k), n.queue(r.to))
			}
			if !seen[r.to] {
				visits, seen[r.to] = append(visits, r.to), true
			}
		}
	}
	slices.Sort(visits)
	return visits, routes, nil
}

func (n *mixture) addCircuit(class Class, queues []Centre) error {
	c := len(n.circuits)
	visits, routes, err := n.visited(c, queues)
	if err != nil {
		return err
	}
	own := circuit{customers: class.Customers, queues: visits}
	for place, k := range visits {
		rate := queues[k].rate(class.Name)
		if rate == nil && len(queues[k].ClassRate) > 0 {
			return n.at(k, "rate").Errorf("%s comes to %s, which has no rate for it: add one", n.class(c), n.queue(k))
		}
		if err := n.checkQueue(k, rate, queues[k].Capacity, queues[k].Servers); err != nil {
			return err
		}
		for i, r := range routes[k] {
			routes[k][i].to, _ = slices.BinarySearch(visits, r.to)
		}
		own.routes, own.rates = append(own.routes, routes[k]), append(own.rates, rate)
		n.centres[k].members = append(n.centres[k].members, member{c, place})
		n.centres[k].most += class.Customers
	}
	if from, to, found := cftp.Gap(len(visits), own.routes.arcs); found {
		return n.at(visits[from], "to").Errorf("%w: no routes of %s lead from %s to %s; add one",
			perfect.ErrReducible, n.class(c), n.queue(visits[from]), n.queue(visits[to]))
	}
	n.circuits = append(n.circuits, own)
	return nil
}

// settleCentre checks how a queue serves, now that it is known who visits it.
func (n *mixture) settleCentre(k int, q Centre) error {
	c := &n.centres[k]
	c.serve, c.servers = cmp.Or(q.Serve, Random), max(min(q.Servers, c.most), 1)
	switch {
	case len(c.members) == 0:
		return n.at(k).Errorf("no class comes to %s: add a route to it, or remove it", n.queue(k))
	case c.serve != Random && c.serve != Priority && c.serve != Longest:
		return n.at(k, "serve").Errorf("%s cannot serve by %s: use random, longest or a list by priority", n.queue(k), source.Quote(string(c.serve)))
	case c.serve != Priority && len(q.Priority) > 0:
		return n.at(k, "serve").Errorf("%s has a list of priorities, but serves by %s", n.queue(k), c.serve)
	case len(n.classes) > 1 && q.Capacity > 0 && q.Capacity < c.most:
		return n.at(k, "capacity").Errorf("capacities are not supported with several classes: remove that of %s, or use one class", n.queue(k))
	case len(c.members) > 1 && c.servers > 1 && c.serve != Random:
		return n.at(k, "servers").Errorf("several servers are not supported with serve by %s: give %s one server, or let it serve at random",
			c.serve, n.queue(k))
	}
	if c.serve == Priority {
		rank := func(m member) int { return slices.Index(q.Priority, n.classes[m.class]) }
		slices.SortStableFunc(c.members, func(a, b member) int { return rank(a) - rank(b) })
		if first := c.members[0]; rank(first) < 0 {
			return n.at(k, "serve").Errorf("%s comes to %s, but is not among its priorities: add it", n.class(first.class), n.queue(k))
		}
	}
	if len(c.members) == 1 { // there is nothing to choose
		c.serve = Random
	}
	return nil
}

func (n *mixture) productForm() error {
	for k, c := range n.centres {
		if c.serve != Random {
			return n.at(k, "serve").Errorf("the law has no product form, as %s serves by %s: use the method diagram", n.queue(k), c.serve)
		}
	}
	return nil
}

func (n *mixture) product(ctx context.Context) (*cftp.Loop[[]int], error) {
	if err := n.productForm(); err != nil {
		return nil, err
	}
	servers := make([]int, len(n.centres))
	for k, c := range n.centres {
		servers[k] = c.servers
	}
	return productLoop(ctx, servers, n.circuits)
}
