package queueing

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"example.com/bgen/diagram"
	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// Closed is a network that customers neither join nor leave. One who finds the next
// queue full stays, and is served and routed again.
type Closed struct {
	Customers int
	Queues    []Station
}

// Station is a queue of a [Closed] network.
type Station struct {
	Name     string
	Rate     *big.Rat            // of service, for each server
	Capacity int                 // 0 for none
	Servers  int                 // 0 means 1
	To       map[string]*big.Rat // the chance of going next to each queue; they sum to 1
}

// Sampler returns a sampler by one of the methods States, Diagram and Product.
// Product needs that no capacity be below the number of customers; Auto takes it
// if it can, and otherwise Diagram. The queues must all lead to one another.
func (c Closed) Sampler(ctx context.Context, method perfect.Method, opts perfect.Options) (*perfect.Sampler[[]int], error) {
	ctx = contexts.OrBackground(ctx)
	n, err := c.compile()
	if err != nil {
		return nil, err
	}
	if method == perfect.Auto || method == "" {
		if method = perfect.Diagram; n.productForm() == nil {
			method = perfect.Product
		}
	}
	var bound func() cftp.Bound[[]int, int32]
	switch method {
	case perfect.Product:
		loop, err := n.product(ctx)
		return (*perfect.Sampler[[]int])(loop), err
	case perfect.States:
		bound, err = n.states(ctx)
	case perfect.Diagram:
		bound, err = n.diagrams()
	default:
		err = cftp.Invalid(string(method), "a closed network", "diagram, product or states")
	}
	if err != nil {
		return nil, err
	}
	events, err := cftp.NewEvents(n.rates)
	if err != nil {
		return nil, err
	}
	loop, err := cftp.New(cftp.PlanOf(events, string(method), opts.MaxSteps, bound))
	return (*perfect.Sampler[[]int])(loop), err
}

// network is a Closed network that has been checked.
type network struct {
	roster
	customers int
	capacity  []int // at most customers
	servers   []int // at most the capacity, but at least 1
	service   []*big.Rat
	routes    [][]route

	moves []move
	rates []*big.Rat // of the moves, all positive
}

// route leads to another queue, with a positive probability.
type route struct {
	to int
	p  *big.Rat
}

// move is the event that a server of one queue finishes, and sends its customer on.
type move struct{ from, to, server int }

func (n *network) apply(x []int, m move) {
	if x[m.from] >= m.server && x[m.to] < n.capacity[m.to] {
		x[m.from]--
		x[m.to]++
	}
}

func (c Closed) compile() (*network, error) {
	names := make([]string, len(c.Queues))
	for k, q := range c.Queues {
		names[k] = q.Name
	}
	r, err := newRoster(names)
	if err != nil {
		return nil, err
	}
	if c.Customers < 0 || c.Customers > MaxCustomers {
		return nil, cftp.At("customers").Errorf("there are %d customers: give from 0 to %d", c.Customers, MaxCustomers)
	}
	n := &network{roster: r, customers: c.Customers}
	var room int64
	for k, q := range c.Queues {
		if err := n.add(k, q); err != nil {
			return nil, err
		}
		room += int64(n.capacity[k])
	}
	if room < int64(c.Customers) {
		return nil, cftp.At("customers").Errorf("there are %d customers, but the queues hold only %d: raise a capacity", c.Customers, room)
	}
	if len(n.moves) == 0 { // a lone queue, where nothing happens
		n.moves, n.rates = []move{{server: 1}}, n.service[:1]
	}
	return n, n.connected()
}

func (n *network) add(k int, q Station) error {
	switch {
	case q.Rate == nil || q.Rate.Sign() <= 0:
		return n.at(k, "rate").Errorf("%s needs a positive rate", n.queue(k))
	case q.Capacity < 0:
		return n.at(k, "capacity").Errorf("the capacity of %s is negative", n.queue(k))
	case q.Servers < 0:
		return n.at(k, "servers").Errorf("the number of servers of %s is negative", n.queue(k))
	}
	capacity := n.customers
	if q.Capacity > 0 {
		capacity = min(capacity, q.Capacity)
	}
	servers := max(1, min(q.Servers, capacity))
	var routes []route
	sum := new(big.Rat)
	for _, name := range slices.Sorted(maps.Keys(q.To)) {
		j, err := n.find(name, n.at(k, "to", name))
		if err != nil {
			return err
		}
		p := q.To[name]
		if p == nil || p.Sign() < 0 {
			return n.at(k, "to", name).Errorf("the route from %s to %s needs a probability from 0 to 1", n.queue(k), n.queue(j))
		}
		if sum.Add(sum, p); j != k && p.Sign() > 0 { // a return to the same queue changes nothing
			routes = append(routes, route{j, p})
		}
	}
	if sum.Cmp(big.NewRat(1, 1)) != 0 {
		return n.at(k, "to").Errorf("the routes from %s sum to %s: they must sum to exactly 1 (fractions such as 1/3 are allowed)",
			n.queue(k), cftp.Clip(sum.RatString()))
	}
	if int64(len(n.moves))+int64(len(routes))*int64(servers) > MaxEvents {
		return n.at(k).Errorf("the network has over %d events, one for each route and server", MaxEvents)
	}
	slices.SortFunc(routes, func(a, b route) int { return a.to - b.to })
	for _, r := range routes {
		rate := new(big.Rat).Mul(q.Rate, r.p)
		for m := 1; m <= servers; m++ {
			n.moves, n.rates = append(n.moves, move{k, r.to, m}), append(n.rates, rate)
		}
	}
	n.capacity, n.servers = append(n.capacity, capacity), append(n.servers, servers)
	n.service, n.routes = append(n.service, q.Rate), append(n.routes, routes)
	return nil
}

// connected checks that the routes join every queue to every other. The chain is then
// irreducible: a customer goes from one queue to another by moves along a path of
// routes, the last move first where queues are full.
func (n *network) connected() error {
	from, to, found := cftp.Gap(len(n.routes), func(k int32, visit func(int32)) {
		for _, r := range n.routes[k] {
			visit(int32(r.to))
		}
	})
	if found {
		return n.at(from, "to").Errorf("%w: no routes lead from %s to %s; add one", perfect.ErrReducible, n.queue(from), n.queue(to))
	}
	return nil
}

// ranges returns the least and greatest number of customers in the queues before each
// queue, and before the end.
func (n *network) ranges() (least, most []int) {
	count := len(n.capacity)
	least, most = make([]int, count+1), make([]int, count+1)
	least[count] = n.customers
	for k := range count {
		most[k+1] = min(most[k]+n.capacity[k], n.customers)
		least[count-1-k] = max(least[count-k]-n.capacity[count-1-k], 0)
	}
	return least, most
}

// space describes the states: a node is the number of customers in the queues so far.
// It fails if exploring the complete diagram would try more arcs than limit.
func (n *network) space(limit int64) (diagram.Space[int, int], error) {
	least, most := n.ranges()
	var tries int64
	for k, c := range n.capacity {
		if tries += int64(most[k]-least[k]+1) * int64(c+1); tries > limit {
			return diagram.Space[int, int]{}, fmt.Errorf("the network is too large: its diagram has over %d pairs of a node and a queue length; use fewer customers", limit)
		}
	}
	return diagram.Space[int, int]{
		Length: len(n.capacity),
		Target: n.customers,
		Values: func(k int) []int {
			values := make([]int, n.capacity[k]+1)
			for v := range values {
				values[v] = v
			}
			return values
		},
		Step: func(k, s, v int) (int, bool) { return s + v, least[k+1] <= s+v && s+v <= most[k+1] },
	}, nil
}

// states lists the states, in lexicographic order.
func (n *network) states(ctx context.Context) (func() cftp.Bound[[]int, int32], error) {
	space, err := n.space(cftp.MaxTransitions)
	if err != nil {
		return nil, err
	}
	d, err := diagram.Complete(ctx, space)
	if err != nil {
		return nil, err
	}
	count := int64(cftp.MaxStates + 1)
	if card := d.CardStates(); card.IsInt64() {
		count = min(count, card.Int64())
	}
	if err := cftp.Listable(count, len(n.moves)); err != nil {
		return nil, fmt.Errorf("%w; use the method diagram", err)
	}
	var all [][]int
	for x := range d.DiagramToStates() {
		all = append(all, slices.Clone(x))
	}
	slices.SortFunc(all, slices.Compare)
	y := make([]int, len(n.capacity))
	table, err := cftp.NewTable(ctx, len(all), len(n.moves), func(x int, images []int32) error {
		for e, m := range n.moves {
			copy(y, all[x])
			n.apply(y, m)
			image, _ := slices.BinarySearchFunc(all, y, slices.Compare)
			images[e] = int32(image)
		}
		return nil
	})
	return cftp.States(table, func(x int) []int { return slices.Clone(all[x]) }), err
}
