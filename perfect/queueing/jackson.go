package queueing

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
	"example.com/bgen/perfect"
)

// jackson draws from Jackson's product form. The queues are independent, and one with s
// servers holds v customers with probability in proportion to a^v / (min(1, s) ⋯ min(v, s)),
// where a is the rate at which customers come to it, divided by that of a server.
//
// The traffic equations are those of one customer who, on leaving, comes back as the next
// arrival. So a is that customer's share of time at the queue, over the share outside.
func (n *openNet) jackson(ctx context.Context) (*cftp.Loop[[]int], error) {
	traffic := n.routing().traffic(slices.Repeat([]*big.Rat{certain}, len(n.nodes)+1))
	var shares memo.Table[uint, []interval.Interval]
	queues, waiting := make([]lengthLaw, len(n.nodes)), 0
	for k, q := range n.nodes {
		offered := interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
			prec = tablePrecision(prec)
			law, err := shares.Get(ctx, prec, func() ([]interval.Interval, error) { return relative(ctx, traffic, prec-productGuard) })
			if err != nil {
				return interval.Interval{}, err
			}
			return law[k+1].Quo(law[0], prec), nil
		})
		if q.Servers < Infinite {
			waiting += min(q.Servers, MaxEvents+1)
		}
		if waiting > MaxEvents {
			return nil, n.at(k, "servers").Errorf("the network has over %d servers: where nobody waits, give inf", MaxEvents)
		}
		if err := n.stable(ctx, k, offered); err != nil {
			return nil, err
		}
		var err error
		queues[k], err = newLengthLaw(ctx, law.Config{Name: n.queue(k)}, offered, q.Servers)
		if err != nil {
			return nil, n.at(k).Errorf("%w", err)
		}
	}
	return cftp.Direct(string(perfect.Product), func(ctx context.Context, bits *buffon.Bits) ([]int, error) {
		stream := (*entropy.Bits)(bits)
		stream.SetContext(ctx)
		x := make([]int, len(queues))
		for k, q := range queues {
			x[k] = q.draw(stream)
		}
		return x, stream.TakeErr()
	}), nil
}

// stable checks that the load of a queue is below 1. No enclosure can tell a load of 1 from
// one within 2^-64 of it, and the lengths of such a queue would overflow in any case.
func (n *openNet) stable(ctx context.Context, k int, offered interval.Real) error {
	const prec, digits = 64, 6
	servers := n.nodes[k].Servers
	if servers == Infinite {
		return nil
	}
	load, err := perServer(offered, servers).Enclose(ctx, prec)
	if err != nil || load.Less(interval.FromInt(1)) {
		return err
	}
	return n.at(k).Errorf("%s is unstable: its load is %s, and must be below 1; raise its rate or its servers, or give the queues capacities",
		n.queue(k), load.Hi().Text('g', digits))
}

func perServer(offered interval.Real, servers int) interval.Real {
	return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		a, err := offered.Enclose(ctx, prec)
		return a.Quo(interval.FromInt(int64(servers)), prec+productGuard), err
	})
}

// lengthLaw is the law of one queue of a Jackson network.
type lengthLaw struct {
	servers int
	busy    *law.Law // the servers that are busy; nil if there is one, whose customer counts as waiting
	waiting *law.Law // those who wait, when all are busy
}

func newLengthLaw(ctx context.Context, config law.Config, offered interval.Real, servers int) (l lengthLaw, err error) {
	l.servers = servers
	if servers == Infinite {
		l.busy, err = law.Poisson(ctx, config, offered, 0, -1)
		return l, err
	}
	l.waiting, err = law.Geometric(ctx, config, perServer(offered, servers), 0, -1)
	if err != nil || servers == 1 {
		return l, err
	}
	l.busy, err = law.Choice(ctx, config, servers+1, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		a, err := offered.Enclose(ctx, prec)
		if err != nil {
			return nil, fmt.Errorf("the traffic: %w", err)
		}
		prec = tablePrecision(prec)
		weights := []interval.Interval{interval.FromInt(1)}
		for v := range servers {
			weights = append(weights, weights[v].Mul(a, prec).Quo(interval.FromInt(int64(v+1)), prec))
		}
		s := interval.FromInt(int64(servers)) // the last weight takes in the geometric tail
		weights[servers] = weights[servers].Mul(s, prec).Quo(s.Sub(a, prec), prec)
		return weights, nil
	})
	return l, err
}

func (l lengthLaw) draw(stream *entropy.Bits) int {
	if l.busy == nil {
		return l.waiting.Draw(stream)
	}
	v := l.busy.Draw(stream)
	if v == l.servers && l.waiting != nil {
		v += l.waiting.Draw(stream)
	}
	return v
}
