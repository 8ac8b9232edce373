package queueing

import (
	"cmp"
	"context"
	"math/big"
	"slices"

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
	Servers  int                 // 0 means 1; or [Infinite]
	To       map[string]*big.Rat // the chance of going next to each queue; they sum to 1
}

// Sampler returns a sampler by one of the methods Product, Diagram, States and Solve.
// Product needs that no capacity be below the number of customers; Auto takes it
// if it can, and otherwise Diagram, or Solve if that is slow to couple. The queues
// must all lead to one another.
func (c Closed) Sampler(ctx context.Context, method perfect.Method, opts perfect.Options) (*perfect.Sampler[[]int], error) {
	n, err := c.compile()
	if err != nil {
		return nil, err
	}
	return public(closedLoop(contexts.OrBackground(ctx), n, cmp.Or(method, perfect.Auto), opts))
}

// population is a closed network, of one class or of several.
type population interface {
	productForm() error
	product(context.Context) (*cftp.Loop[[]int], error)
	chain(perfect.Options) (*chain, error)
	diagrams() (func() bound, error)
}

func closedLoop(ctx context.Context, n population, method perfect.Method, opts perfect.Options) (*cftp.Loop[[]int], error) {
	switch {
	case method == perfect.Product, method == perfect.Auto && n.productForm() == nil:
		return n.product(ctx)
	case !slices.Contains([]perfect.Method{perfect.Auto, perfect.Diagram, perfect.States, perfect.Solve}, method):
		return nil, cftp.Invalid(string(method), "a closed network", "diagram, product, solve or states")
	}
	c, err := n.chain(opts)
	if err != nil {
		return nil, err
	}
	if method == perfect.States || method == perfect.Solve {
		return c.listed(ctx, method)
	}
	diagrams, err := n.diagrams()
	if err != nil {
		return c.rescue(ctx, method, err)
	}
	return c.coupled(ctx, method, follower{method: perfect.Diagram, bound: diagrams})
}

// network is a Closed network that has been checked.
type network struct {
	roster
	customers int
	capacity  []int // at most customers
	servers   []int // at most the capacity, but at least 1
	service   []*big.Rat
	routes    routing

	moves []move
	rates []*big.Rat // of the moves, all positive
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
	if err := n.checkQueue(k, q.Rate, q.Capacity, q.Servers); err != nil {
		return err
	}
	capacity := n.customers
	if q.Capacity > 0 {
		capacity = min(capacity, q.Capacity)
	}
	servers := max(1, min(q.Servers, capacity))
	routes, err := n.closedRoutes(k, q.To, n.at(k, "to"))
	if err != nil {
		return err
	}
	if int64(len(n.moves))+int64(len(routes))*int64(servers) > MaxEvents {
		return n.at(k).Errorf("the network has over %d events, one for each route and server", MaxEvents)
	}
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
	from, to, found := cftp.Gap(len(n.routes), n.routes.arcs)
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

func (n *network) productForm() error {
	for k, c := range n.capacity {
		if c < n.customers {
			return n.at(k, "capacity").Errorf("the law has no product form, as %s holds only %d of the %d customers: use the method diagram",
				n.queue(k), c, n.customers)
		}
	}
	return nil
}

func (n *network) product(ctx context.Context) (*cftp.Loop[[]int], error) {
	if err := n.productForm(); err != nil {
		return nil, err
	}
	all := make([]int, len(n.routes))
	for k := range all {
		all[k] = k
	}
	return productLoop(ctx, n.servers, []circuit{{n.customers, all, n.routes, n.service}})
}

func (n *network) chain(opts perfect.Options) (*chain, error) {
	return &chain{rates: n.rates, least: n.countStates(), lister: n.list, shrink: "use fewer customers", opts: opts}, nil
}

// countStates returns the number of states, or cftp.MaxStates+1 if there are more than that. It
// counts the paths to each node of the complete diagram, all of which go on to the end.
func (n *network) countStates() int64 {
	least, most := n.ranges()
	before := []int64{0, 1} // before[i] counts the paths to the first i nodes of a layer
	for k, capacity := range n.capacity {
		next := []int64{0}
		for s := least[k+1]; s <= most[k+1]; s++ {
			first, last := max(s-capacity, least[k])-least[k], min(s, most[k])-least[k]
			paths := next[len(next)-1] + before[last+1] - before[first]
			if paths > cftp.MaxStates {
				return cftp.MaxStates + 1
			}
			next = append(next, paths)
		}
		before = next
	}
	return before[1]
}

// list lists the states.
func (n *network) list(ctx context.Context, limit cftp.Limit) (*listing, error) {
	// The moves lead from any state to every other, so one will do to begin with.
	least, _ := n.ranges()
	x := make([]int, len(n.capacity))
	for k := range x {
		x[k] = least[k+1] - least[k]
	}
	return explore(ctx, slices.Values([][]int{x}), len(n.moves), func(x []int, e int) { n.apply(x, n.moves[e]) }, limit)
}
