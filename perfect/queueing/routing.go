package queueing

import (
	"context"
	"maps"
	"math/big"
	"slices"

	"example.com/bgen/internal/markov/balance"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/oracle/interval"
)

// route leads to another queue, with a positive probability.
type route struct {
	to int
	p  *big.Rat
}

// routing holds the routes from each queue, in the order of their ends.
type routing [][]route

func (r routing) arcs(k int32, visit func(int32)) {
	for _, next := range r[k] {
		visit(int32(next.to))
	}
}

// traffic returns the chain of one customer's visits, whose law solves the traffic
// equations. The queues must all lead to one another. Each route out of queue k is taken at
// its probability times rates[k], so the law is in proportion to the loads.
func (r routing) traffic(rates []*big.Rat) *balance.Chain {
	var arcs []balance.Arc
	var flows []interval.Real
	for k, routes := range r {
		for _, next := range routes {
			arcs = append(arcs, balance.Arc{From: int32(k), To: int32(next.to), Rate: int32(len(flows))})
			flows = append(flows, interval.Exact(new(big.Rat).Mul(rates[k], next.p)))
		}
	}
	return balance.New(len(r), arcs, flows)
}

// relative encloses each probability of a chain to about prec bits, however small it is.
func relative(ctx context.Context, c *balance.Chain, prec uint) ([]interval.Interval, error) {
	for working := prec; ; working *= 2 {
		law, err := c.Law(ctx, working)
		if err != nil || !slices.ContainsFunc(law, func(p interval.Interval) bool { return p.Accuracy() < int(prec)-16 }) {
			return law, err
		}
	}
}

func (r roster) checkQueue(k int, rate *big.Rat, capacity, servers int) error {
	switch {
	case rate == nil || rate.Sign() <= 0:
		return r.at(k, "rate").Errorf("%s needs a positive rate", r.queue(k))
	case capacity < 0:
		return r.at(k, "capacity").Errorf("the capacity of %s is negative", r.queue(k))
	case servers < 0:
		return r.at(k, "servers").Errorf("the number of servers of %s is negative", r.queue(k))
	}
	return nil
}

// routesOf checks the routes from queue k, and returns the sum of their probabilities.
// It leaves out a return to the same queue, which changes nothing.
func (r roster) routesOf(k int, to map[string]*big.Rat, at cftp.Field) (routes []route, sum *big.Rat, err error) {
	sum = new(big.Rat)
	for _, name := range slices.Sorted(maps.Keys(to)) {
		here := append(slices.Clip(at), name)
		j, err := r.find(name, here)
		if err != nil {
			return nil, nil, err
		}
		p := to[name]
		if p == nil || p.Sign() < 0 {
			return nil, nil, here.Errorf("the route from %s to %s needs a probability from 0 to 1", r.queue(k), r.queue(j))
		}
		sum.Add(sum, p)
		if j != k && p.Sign() > 0 {
			routes = append(routes, route{j, p})
		}
	}
	slices.SortFunc(routes, func(a, b route) int { return a.to - b.to })
	return routes, sum, nil
}

// closedRoutes is routesOf for a network that nobody leaves.
func (r roster) closedRoutes(k int, to map[string]*big.Rat, at cftp.Field) ([]route, error) {
	routes, sum, err := r.routesOf(k, to, at)
	if err == nil && sum.Cmp(certain) != 0 {
		err = at.Errorf("the routes from %s sum to %s: they must sum to exactly 1 (fractions such as 1/3 are allowed)",
			r.queue(k), cftp.Clip(sum.RatString()))
	}
	return routes, err
}

// certain is the probability 1. It is only read.
var certain = big.NewRat(1, 1)
