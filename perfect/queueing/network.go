package queueing

import (
	"cmp"
	"context"
	"math/big"
	"slices"
	"strconv"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// OpenNetwork is a network that customers enter and leave. One who finds a queue full is lost.
//
// With no capacity and no routing to the shortest queue, it is a Jackson network. Otherwise
// every queue needs a capacity.
type OpenNetwork struct {
	Queues      []Node
	Dispatchers []Dispatcher
}

// Node is a queue of an [OpenNetwork].
type Node struct {
	Name     string
	Arrivals *big.Rat // the rate at which customers come from outside; nil for none
	Rate     *big.Rat // of service, for each server
	Capacity int      // 0 for none
	Servers  int      // 0 means 1; or [Infinite]

	// To gives the chance of going next to each queue. What it leaves over goes out.
	To map[string]*big.Rat
	// Shortest, in place of To, sends each customer to the shortest of some queues;
	// of equals, to the first. It takes no account of their capacities.
	Shortest []string
}

// Dispatcher is a stream of customers from outside, each of whom goes at once to the
// shortest of some queues; of equals, to the first.
type Dispatcher struct {
	Rate     *big.Rat
	Shortest []string
}

// Sampler returns a sampler by the method Product for a Jackson network, which must be
// stable. For any other the methods are Monotone, States and Solve; Auto takes Monotone,
// or Solve if that is slow to couple.
func (o OpenNetwork) Sampler(ctx context.Context, method perfect.Method, opts perfect.Options) (*perfect.Sampler[[]int], error) {
	n, err := o.compile()
	if err != nil {
		return nil, err
	}
	return public(n.loop(contexts.OrBackground(ctx), cmp.Or(method, perfect.Auto), opts))
}

// openNet is an OpenNetwork that has been checked.
type openNet struct {
	roster
	nodes   []Node
	streams []stream
	events  []transfer // once the chain is made
}

// stream takes customers from a queue, or from outside, to the shortest of some, or out.
type stream struct {
	from int // or none
	to   []int
	rate *big.Rat // positive; for each busy server
}

// transfer is the event that a stream moves a customer, if so many servers are busy.
type transfer struct {
	*stream
	server int
}

// target returns the queue that the stream feeds, or none, when a customer has left from.
func (s *stream) target(x []int) int {
	best := none
	for _, k := range s.to {
		if best == none || x[k]-bit(k == s.from) < x[best]-bit(best == s.from) {
			best = k
		}
	}
	return best
}

// apply keeps the order of states, x ≤ y. If only y loses a customer, it had more in that
// queue. If they choose different queues, x's choice is shorter in x than in y: were it as
// long, it would be shortest in y too, and any as short there would be so in x.
func (n *openNet) apply(x []int, event int) {
	e := n.events[event]
	if e.from != none && x[e.from] < e.server {
		return
	}
	k := e.target(x)
	if e.from != none {
		x[e.from]--
	}
	if k != none && x[k] < n.nodes[k].Capacity {
		x[k]++
	}
}

func (o OpenNetwork) compile() (*openNet, error) {
	n := &openNet{nodes: slices.Clone(o.Queues)}
	names := make([]string, len(o.Queues))
	for k, q := range o.Queues {
		names[k] = q.Name
	}
	var err error
	n.roster, err = newRoster(names)
	if err != nil {
		return nil, err
	}
	for k, q := range o.Queues {
		if err := n.add(k, q); err != nil {
			return nil, err
		}
	}
	for i, d := range o.Dispatchers {
		at := cftp.At("dispatchers", strconv.Itoa(i))
		if d.Rate == nil || d.Rate.Sign() < 0 || len(d.Shortest) == 0 {
			return nil, at.Errorf("dispatcher %d needs a rate that is not negative, and some queues to choose from", i+1)
		}
		if err := n.addShortest(none, d.Shortest, d.Rate, append(at, "shortest")); err != nil {
			return nil, err
		}
	}
	return n, n.connected()
}

func (n *openNet) add(k int, q Node) error {
	if err := n.checkQueue(k, q.Rate, q.Capacity, q.Servers); err != nil {
		return err
	}
	switch {
	case q.Capacity > MaxCustomers:
		return n.at(k, "capacity").Errorf("the capacity of %s is %d: the most is %d", n.queue(k), q.Capacity, MaxCustomers)
	case q.Arrivals != nil && q.Arrivals.Sign() < 0:
		return n.at(k, "arrivals").Errorf("the rate of arrivals at %s is negative", n.queue(k))
	case len(q.To) > 0 && len(q.Shortest) > 0:
		return n.at(k, "shortest").Errorf("%s has both to and shortest: give one of them", n.queue(k))
	}
	n.nodes[k].Servers = min(max(q.Servers, 1), Infinite)
	n.addStream(none, []int{k}, cmp.Or(q.Arrivals, new(big.Rat)))
	if len(q.Shortest) > 0 {
		return n.addShortest(k, q.Shortest, q.Rate, n.at(k, "shortest"))
	}
	routes, sum, err := n.routesOf(k, q.To, n.at(k, "to"))
	if err != nil {
		return err
	}
	if sum.Cmp(certain) > 0 {
		return n.at(k, "to").Errorf("the routes from %s sum to %s: they must sum to at most 1, and the rest goes out",
			n.queue(k), cftp.Clip(sum.RatString()))
	}
	for _, r := range routes {
		n.addStream(k, []int{r.to}, new(big.Rat).Mul(q.Rate, r.p))
	}
	n.addStream(k, nil, sum.Mul(sum.Sub(certain, sum), q.Rate))
	return nil
}

func (n *openNet) addShortest(from int, names []string, rate *big.Rat, at cftp.Field) error {
	var to []int
	for i, name := range names {
		here := append(slices.Clip(at), strconv.Itoa(i))
		k, err := n.find(name, here)
		if err != nil {
			return err
		}
		if slices.Contains(to, k) {
			return here.Errorf("shortest lists %s twice", n.queue(k))
		}
		to = append(to, k)
	}
	n.addStream(from, to, rate)
	return nil
}

func (n *openNet) addStream(from int, to []int, rate *big.Rat) {
	if rate.Sign() > 0 {
		n.streams = append(n.streams, stream{from, to, rate})
	}
}

// routing returns the streams as routes, with rates for probabilities. Place 0 is the
// outside, and k+1 is queue k.
func (n *openNet) routing() routing {
	routes := make(routing, len(n.nodes)+1)
	for _, s := range n.streams {
		if len(s.to) == 0 {
			routes[s.from+1] = append(routes[s.from+1], route{0, s.rate})
		}
		for _, k := range s.to {
			routes[s.from+1] = append(routes[s.from+1], route{k + 1, s.rate})
		}
	}
	return routes
}

// connected checks that customers come to every queue, and can leave from it.
func (n *openNet) connected() error {
	from, to, found := cftp.Gap(len(n.nodes)+1, n.routing().arcs)
	switch {
	case !found:
		return nil
	case from == 0:
		return n.at(to-1).Errorf("%w: no customer comes to %s; give it arrivals, or a route from a queue that has some",
			perfect.ErrReducible, n.queue(to-1))
	}
	return n.at(from-1, "to").Errorf("%w: no routes lead out of the network from %s; let those of some queue sum to less than 1",
		perfect.ErrReducible, n.queue(from-1))
}

// unlikeJackson says what keeps the network from being a Jackson network, or is "".
func (n *openNet) unlikeJackson() string {
	if k := slices.IndexFunc(n.nodes, func(q Node) bool { return q.Capacity > 0 }); k >= 0 {
		return n.queue(k) + " has a capacity"
	}
	if slices.ContainsFunc(n.streams, func(s stream) bool { return len(s.to) > 1 }) {
		return "customers go to the shortest queue"
	}
	return ""
}

func (n *openNet) loop(ctx context.Context, method perfect.Method, opts perfect.Options) (*cftp.Loop[[]int], error) {
	reason, unbounded := n.unlikeJackson(), slices.IndexFunc(n.nodes, func(q Node) bool { return q.Capacity == 0 })
	switch {
	case reason == "" && (method == perfect.Auto || method == perfect.Product):
		return n.jackson(ctx)
	case reason == "":
		return nil, cftp.Invalid(string(method), "a network without capacities", "which is product")
	case unbounded >= 0:
		return nil, n.at(unbounded).Errorf("%s needs a capacity: %s, so the law has no product form and the chain must be finite; "+
			"give one that it will seldom reach", n.queue(unbounded), reason)
	case method == perfect.Product:
		return nil, cftp.At("queues").Errorf("the law has no product form, as %s: use the method monotone", reason)
	case !slices.Contains([]perfect.Method{perfect.Auto, perfect.Monotone, perfect.States, perfect.Solve}, method):
		return nil, cftp.Invalid(string(method), "an open network", "monotone, solve or states")
	}
	c, err := n.chain(opts)
	if err != nil {
		return nil, err
	}
	if method == perfect.States || method == perfect.Solve {
		return c.listed(ctx, method)
	}
	return c.coupled(ctx, method, follower{method: perfect.Monotone, boxed: true, bound: func() bound {
		return &emptyAndFull{n, n.corners()}
	}})
}

// corners returns the box from the empty network to the full one.
func (n *openNet) corners() *corners {
	capacity := make([]int, len(n.nodes))
	for k, q := range n.nodes {
		capacity[k] = q.Capacity
	}
	return newCorners(capacity)
}

func (n *openNet) chain(opts perfect.Options) (*chain, error) {
	all := n.corners()
	c := &chain{least: volume(all.lo, all.top, cftp.MaxStates), shrink: "lower the capacities", opts: opts}
	for i, s := range n.streams {
		servers := 1
		if s.from != none {
			servers = min(n.nodes[s.from].Servers, n.nodes[s.from].Capacity)
		}
		if len(n.events)+servers > MaxEvents {
			return nil, cftp.At("queues").Errorf("the network has over %d events, one for each route and server: lower the capacities", MaxEvents)
		}
		for m := 1; m <= servers; m++ {
			n.events, c.rates = append(n.events, transfer{&n.streams[i], m}), append(c.rates, s.rate)
		}
	}
	c.lister = func(ctx context.Context, limit cftp.Limit) (*listing, error) {
		l, err := explore(ctx, slices.Values([][]int{all.lo}), len(n.events), n.apply, limit)
		if err != nil {
			return nil, err
		}
		return l, l.undivided(cftp.At("queues"), "the network can be in %v and in %v, whose futures share no state; give it more ways out")
	}
	return c, nil
}

// emptyAndFull is the Bound that follows the least and the greatest state of an open network.
type emptyAndFull struct {
	net *openNet
	*corners
}

func (b *emptyAndFull) Apply(events []int32) int64 {
	const workPerEvent = 4
	for _, e := range events {
		b.net.apply(b.lo, int(e))
		b.net.apply(b.hi, int(e))
	}
	return workPerEvent * int64(len(events))
}
