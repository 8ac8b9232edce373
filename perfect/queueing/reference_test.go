package queueing

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"testing"

	"example.com/bgen/internal/testkit/chaintest"
	"example.com/bgen/perfect"
	"pgregory.net/rapid"
)

// This file restates the models from their definitions, sharing no code with them.
// Queue k is called by its number.

func rat(n, d int) *big.Rat { return big.NewRat(int64(n), int64(d)) }

func number(name string) int {
	k, _ := strconv.Atoi(name)
	return k
}

// between lists the integer points of a box.
func between(lo, hi []int) [][]int {
	points := [][]int{nil}
	for k := range lo {
		var longer [][]int
		for _, p := range points {
			for v := lo[k]; v <= hi[k]; v++ {
				longer = append(longer, append(slices.Clone(p), v))
			}
		}
		points = longer
	}
	return points
}

func (c Closed) top() []int {
	top := make([]int, len(c.Queues))
	for k, q := range c.Queues {
		if top[k] = q.Capacity; q.Capacity == 0 {
			top[k] = c.Customers
		}
	}
	return top
}

func (c Closed) after(x []int, m move) []int {
	x = slices.Clone(x)
	if limit := c.Queues[m.to].Capacity; x[m.from] >= m.server && (limit == 0 || x[m.to] < limit) {
		x[m.from]--
		x[m.to]++
	}
	return x
}

func (c Closed) reference() *chaintest.Chain[[]int] {
	states := slices.DeleteFunc(between(make([]int, len(c.Queues)), c.top()), func(x []int) bool {
		sum := 0
		for _, v := range x {
			sum += v
		}
		return sum != c.Customers
	})
	var moves []move
	var rates []*big.Rat
	for i, q := range c.Queues {
		for _, name := range slices.Sorted(maps.Keys(q.To)) {
			for m := 1; m <= max(q.Servers, 1); m++ {
				moves, rates = append(moves, move{i, number(name), m}), append(rates, new(big.Rat).Mul(q.Rate, q.To[name]))
			}
		}
	}
	return chaintest.New(states, rates, func(x []int, e int) []int { return c.after(x, moves[e]) })
}

func (o Open) top() (top []int) {
	for _, q := range o.Queues {
		top = append(top, q.Capacity)
	}
	return top
}

func (o Open) after(x []int, e Event) []int {
	y := slices.Clone(x)
	for name, change := range e.Move {
		k := number(name)
		y[k] = min(max(x[k]+change, 0), o.Queues[k].Capacity)
		if y[k] != x[k]+change && !slices.Contains(e.Clamp, name) {
			return x
		}
	}
	return y
}

func (o Open) reference() *chaintest.Chain[[]int] {
	var rates []*big.Rat
	for _, e := range o.Events {
		rates = append(rates, e.Rate)
	}
	states := between(make([]int, len(o.Queues)), o.top())
	return chaintest.New(states, rates, func(x []int, e int) []int { return o.after(x, o.Events[e]) })
}

// ring returns a ring of queues with the given rates, and capacities if there are any.
func ring(customers int, rates []*big.Rat, capacities ...int) Closed {
	c := Closed{Customers: customers}
	for k, rate := range rates {
		q := Station{Name: fmt.Sprint(k), Rate: rate, To: map[string]*big.Rat{fmt.Sprint((k + 1) % len(rates)): rat(1, 1)}}
		if len(capacities) > 0 {
			q.Capacity = capacities[k%len(capacities)]
		}
		c.Queues = append(c.Queues, q)
	}
	return c
}

func evenRing(queues, customers, capacity int) Closed {
	return ring(customers, slices.Repeat([]*big.Rat{rat(1, 1)}, queues), capacity)
}

// talk returns the network of five queues in Rovetta's talk.
func talk(customers int, servers ...int) Closed {
	c := ring(customers, []*big.Rat{rat(1, 1), rat(2, 1), rat(3, 1), rat(4, 1), rat(5, 1)}, 2, 1, 3, 1, 2)
	c.Queues[0].To = map[string]*big.Rat{"1": rat(1, 2), "2": rat(1, 2)}
	c.Queues[2].To = map[string]*big.Rat{"3": rat(1, 2), "4": rat(1, 2)}
	for k, s := range servers {
		c.Queues[k].Servers = s
	}
	return c
}

// batches returns one queue, given each change and its rate.
func batches(capacity int, events ...[2]int) Open {
	o := Open{Queues: []Buffer{{"0", capacity}}}
	for _, e := range events {
		o.Events = append(o.Events, Event{Rate: rat(e[1], 1), Move: map[string]int{"0": e[0]}})
	}
	return o
}

func drawRate(t *rapid.T) *big.Rat {
	return rat(rapid.IntRange(1, 5).Draw(t, "rate"), rapid.IntRange(1, 3).Draw(t, "per"))
}

// drawClosed returns a network around a random cycle, with some routes added.
func drawClosed(t *rapid.T, queues, customers, capacity int) Closed {
	c := Closed{Queues: make([]Station, rapid.IntRange(2, queues).Draw(t, "queues"))}
	order := make([]int, len(c.Queues))
	for k := range order {
		order[k] = k
	}
	order = rapid.Permutation(order).Draw(t, "cycle")
	room := 0
	for i, k := range order {
		q := Station{Name: fmt.Sprint(k), Rate: drawRate(t), To: map[string]*big.Rat{}}
		q.Capacity, q.Servers = rapid.IntRange(0, capacity).Draw(t, "capacity"), rapid.IntRange(0, 3).Draw(t, "servers")
		targets := append(rapid.SliceOfN(rapid.SampledFrom(order), 0, 2).Draw(t, "routes"), order[(i+1)%len(order)])
		for _, j := range targets {
			q.To[fmt.Sprint(j)] = new(big.Rat)
		}
		for _, j := range targets {
			p := q.To[fmt.Sprint(j)]
			p.Add(p, rat(1, len(targets)))
		}
		if room += q.Capacity; q.Capacity == 0 {
			room += customers
		}
		c.Queues[k] = q
	}
	c.Customers = rapid.IntRange(1, min(customers, room-1)).Draw(t, "customers")
	return c
}

func drawOpen(t *rapid.T, queues, capacity, events int) Open {
	var o Open
	for k := range rapid.IntRange(1, queues).Draw(t, "queues") {
		o.Queues = append(o.Queues, Buffer{fmt.Sprint(k), rapid.IntRange(1, capacity).Draw(t, "capacity")})
	}
	for range events {
		e := Event{Rate: drawRate(t), Move: map[string]int{}}
		for _, q := range o.Queues {
			e.Move[q.Name] = rapid.SampledFrom([]int{0, 1, -1, 0, 2, -2, 3, -3}).Draw(t, "change")
			if rapid.IntRange(0, 3).Draw(t, "clamp") == 3 {
				e.Clamp = append(e.Clamp, q.Name)
			}
		}
		o.Events = append(o.Events, e)
	}
	return o
}

// must returns a function that unwraps the result of making a sampler.
func must(t testing.TB) func(*perfect.Sampler[[]int], error) *perfect.Sampler[[]int] {
	return func(s *perfect.Sampler[[]int], err error) *perfect.Sampler[[]int] {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
}
