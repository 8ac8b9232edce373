package queueing

import (
	"context"
	"iter"
	"math/big"
	"math/bits"
	"slices"

	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// service is the event that a server of one queue turns to a customer, who goes to another
// queue if of one of certain classes, and otherwise stays.
type service struct {
	move
	classes uint64   // a bit for each
	lot     fraction // at random among t customers, in the order of classes, it picks number ⌊lot·t⌋
}

type fraction struct{ num, den int64 }

// delay reports whether nobody waits. Each class then has servers of its own.
func (c *centre) delay() bool { return c.servers == c.most }

// served returns the class of the customer to whom the first server turns, given the
// customers of each class and their total, which is not 0.
func (c *centre) served(x []int, total int, lot fraction) int {
	best := c.members[0].class
	ahead := int(lot.num * int64(total) / lot.den)
	for _, m := range c.members {
		if c.serve != Longest && x[m.class] > ahead {
			return m.class
		}
		ahead -= x[m.class]
		if x[m.class] > x[best] {
			best = m.class
		}
	}
	return best
}

// mover returns the class of the customer that s moves, or none, given those in its queue.
func (n *mixture) mover(x []int, s *service) int {
	if n.centres[s.from].delay() {
		if class := bits.TrailingZeros64(s.classes); x[class] >= s.server {
			return class
		}
		return none
	}
	total := 0
	for _, v := range x {
		total += v
	}
	if total < s.server {
		return none
	}
	if class := n.centres[s.from].served(x, total, s.lot); s.classes>>class&1 == 1 {
		return class
	}
	return none
}

func (n *mixture) apply(x []int, event int) {
	s, classes := &n.services[event], len(n.classes)
	if c := n.mover(x[s.from*classes:][:classes], s); c != none {
		x[s.from*classes+c]--
		x[s.to*classes+c]++
	}
}

// lots yields the intervals between neighbouring fractions in [0, 1] with denominators up to
// most (a Farey sequence), by their start and length. For a uniform u and each t up to most,
// ⌊u·t⌋ is the same throughout an interval. So a finite list of events picks each of t
// customers with probability exactly 1/t, whatever t is.
func lots(most int64) iter.Seq2[fraction, *big.Rat] {
	return func(yield func(fraction, *big.Rat) bool) {
		a, b := fraction{0, 1}, fraction{1, most}
		for a.num < a.den && yield(a, big.NewRat(1, a.den*b.den)) {
			times := (most + a.den) / b.den
			a, b = b, fraction{times*b.num - a.num, times*b.den - a.den}
		}
	}
}

// passage is a rate at which customers of some classes, if served, go to a queue.
type passage struct {
	to      int
	classes uint64
	rate    *big.Rat
}

// passages splits the routes from a queue so that classes go together as far as their rates
// allow: all that have a route at the least rate, all but the slowest at the next, and so on.
// From a delay, each class goes alone.
func (n *mixture) passages(k int) []passage {
	var all []passage
	for _, m := range n.centres[k].members {
		own := n.circuits[m.class]
		for _, r := range own.routes[m.place] {
			all = append(all, passage{own.queues[r.to], 1 << m.class, new(big.Rat).Mul(own.rates[m.place], r.p)})
		}
	}
	slices.SortStableFunc(all, func(a, b passage) int {
		if a.to != b.to {
			return a.to - b.to
		}
		return b.rate.Cmp(a.rate)
	})
	for i := 1; i < len(all) && !n.centres[k].delay(); i++ {
		if faster := all[i-1]; faster.to == all[i].to {
			all[i].classes |= faster.classes
			faster.rate.Sub(faster.rate, all[i].rate)
		}
	}
	return slices.DeleteFunc(all, func(p passage) bool { return p.rate.Sign() == 0 })
}

func (n *mixture) chain(opts perfect.Options) (*chain, error) {
	c := &chain{least: n.countStates(), lister: n.list, shrink: "use fewer customers", opts: opts}
	for k, centre := range n.centres {
		order, servers := 1, centre.servers
		if centre.serve == Random && len(centre.members) > 1 && !centre.delay() {
			order = max(centre.most, 1)
		}
		for _, p := range n.passages(k) {
			if centre.delay() {
				servers = n.circuits[bits.TrailingZeros64(p.classes)].customers
			}
			for lot, length := range lots(int64(order)) {
				if len(n.services)+servers > MaxEvents {
					return nil, n.at(k).Errorf("the network has over %d events, for the routes, servers and ways to pick a customer: use fewer customers", MaxEvents)
				}
				length.Mul(length, p.rate)
				for server := 1; server <= servers; server++ {
					n.services, c.rates = append(n.services, service{move{k, p.to, server}, p.classes, lot}), append(c.rates, length)
				}
			}
		}
	}
	if len(c.rates) == 0 { // no customer has anywhere to go
		n.services, c.rates = []service{{move: move{server: MaxCustomers + 1}, classes: 1, lot: fraction{0, 1}}}, []*big.Rat{certain}
	}
	return c, nil
}

// countStates returns the number of states, or cftp.MaxStates+1 if there are more than that.
func (n *mixture) countStates() int64 {
	size := int64(1)
	for _, class := range n.circuits {
		for i := range int64(len(class.queues) - 1) { // a binomial coefficient
			size = size * (int64(class.customers) + i + 1) / (i + 1)
			if size > cftp.MaxStates {
				return cftp.MaxStates + 1
			}
		}
	}
	return size
}

// states yields every state, in one slice. It counts as an odometer does, with a wheel for
// each class, which goes through the ways to share that class among its queues.
func (n *mixture) states(yield func([]int) bool) {
	classes := len(n.classes)
	x := make([]int, len(n.centres)*classes)
	for c, class := range n.circuits {
		x[class.queues[0]*classes+c] = class.customers
	}
	turn := func(c int) (carry bool) {
		queues := n.circuits[c].queues
		i := slices.IndexFunc(queues, func(k int) bool { return x[k*classes+c] > 0 })
		if i < 0 {
			return true
		}
		held := x[queues[i]*classes+c]
		x[queues[i]*classes+c] = 0
		carry = i == len(queues)-1
		if !carry {
			x[queues[i+1]*classes+c]++
			held--
		}
		x[queues[0]*classes+c] = held
		return carry
	}
	for c := 0; c < classes && yield(x); {
		c = 0
		for c < classes && turn(c) {
			c++
		}
	}
}

// list lists the states. Priorities can make some of them transient.
func (n *mixture) list(ctx context.Context, limit cftp.Limit) (*listing, error) {
	l, err := explore(ctx, n.states, len(n.services), n.apply, limit)
	if err != nil {
		return nil, err
	}
	return l, l.undivided(cftp.At("queues"), "the network can be in %v and in %v, whose futures share no state; let more queues serve at random")
}
