package queueing

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"testing"

	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/chaintest"
	"example.com/bgen/perfect"
	"pgregory.net/rapid"
)

func (o OpenNetwork) reference() *chaintest.Chain[[]int] {
	join := func(x []int, choices ...string) []int {
		k := number(slices.MinFunc(choices, func(a, b string) int { return x[number(a)] - x[number(b)] }))
		x = slices.Clone(x)
		x[k] = min(x[k]+1, o.Queues[k].Capacity)
		return x
	}
	return chaintest.Generated(make([]int, len(o.Queues)), func(x []int, jump func([]int, *big.Rat)) {
		for _, d := range o.Dispatchers {
			jump(join(x, d.Shortest...), d.Rate)
		}
		for k, q := range o.Queues {
			jump(join(x, q.Name), cmp.Or(q.Arrivals, rat(0, 1)))
			served, out := new(big.Rat).Mul(q.Rate, rat(min(x[k], max(q.Servers, 1)), 1)), rat(1, 1)
			y := slices.Clone(x)
			y[k]--
			if len(q.Shortest) > 0 {
				jump(join(y, q.Shortest...), served)
				continue
			}
			for _, name := range slices.Sorted(maps.Keys(q.To)) {
				jump(join(y, name), new(big.Rat).Mul(served, q.To[name]))
				out.Sub(out, q.To[name])
			}
			jump(y, out.Mul(out, served))
		}
	})
}

// drawNetwork returns a line of queues with a way out at its end, and some routes added.
func drawNetwork(t *rapid.T, queues, capacity int) OpenNetwork {
	names := []string{"0", "1", "2", "3"}[:rapid.IntRange(2, queues).Draw(t, "queues")]
	var o OpenNetwork
	for k, name := range names {
		q := Node{Name: name, Rate: drawRate(t), Capacity: rapid.IntRange(1, capacity).Draw(t, "capacity")}
		q.Servers = rapid.SampledFrom([]int{0, 2, Infinite}).Draw(t, "servers")
		if k == 0 || rapid.Bool().Draw(t, "arrivals") {
			q.Arrivals = drawRate(t)
		}
		if k+1 < len(names) && rapid.Bool().Draw(t, "shortest") {
			q.Shortest = rapid.Permutation(names).Draw(t, "choices")
		} else {
			q.To = map[string]*big.Rat{names[(k+1)%len(names)]: rat(1, 2)}
			q.To[rapid.SampledFrom(names).Draw(t, "route")] = rat(1, 3)
		}
		o.Queues = append(o.Queues, q)
	}
	if rapid.Bool().Draw(t, "dispatcher") {
		o.Dispatchers = []Dispatcher{{drawRate(t), rapid.Permutation(names).Draw(t, "choices")}}
	}
	return o
}

func doorAndDesks() OpenNetwork {
	return OpenNetwork{Queues: []Node{
		{Name: "0", Arrivals: rat(2, 1), Rate: rat(3, 1), Capacity: 4, Shortest: []string{"1", "2"}},
		{Name: "1", Rate: rat(1, 1), Capacity: 3, To: map[string]*big.Rat{"0": rat(1, 4)}},
		{Name: "2", Rate: rat(1, 1), Servers: 2, Capacity: 3},
	}}
}

// webService has the offered loads 24/35, 8/7 and 12/7.
func webService() OpenNetwork {
	return OpenNetwork{Queues: []Node{
		{Name: "0", Arrivals: rat(6, 1), Rate: rat(10, 1), To: map[string]*big.Rat{"1": rat(1, 2)}},
		{Name: "1", Rate: rat(3, 1), Servers: 2, To: map[string]*big.Rat{"2": rat(1, 4)}},
		{Name: "2", Rate: rat(1, 2), Servers: Infinite, To: map[string]*big.Rat{"0": rat(1, 1)}},
	}}
}

func TestRandomOpenNetworksFitTheirLaws(t *testing.T) {
	tested := map[perfect.Method]int{}
	methods := []perfect.Method{perfect.States, perfect.Monotone, perfect.Solve}
	testkit.Check(t, 15, func(t *rapid.T) { fitAll(t, drawNetwork(t, 3, 2), tested, methods...) })
	expectTested(t, tested, methods...)
}

// So the box between two states goes into the box between their images.
func TestOpenNetworksKeepTheOrderOfStates(t *testing.T) {
	testkit.Check(t, 60, func(t *rapid.T) {
		n, err := drawNetwork(t, 4, 3).compile()
		if err != nil {
			t.Fatal(err)
		}
		if _, err := n.chain(perfect.Options{}); err != nil {
			t.Fatal(err)
		}
		all := n.corners()
		for _, x := range between(all.lo, all.top) {
			for e := range n.events {
				for k := range x {
					lo, hi := slices.Clone(x), slices.Clone(x)
					hi[k] = min(x[k]+1, all.top[k])
					n.apply(lo, e)
					n.apply(hi, e)
					if !inBox(lo, all.lo, hi) {
						t.Fatalf("event %d takes %v to %v, but with one more in queue %d to %v", e, x, lo, k, hi)
					}
				}
			}
		}
	})
}

func inBox(x, lo, hi []int) bool {
	for k, v := range x {
		if v < lo[k] || v > hi[k] {
			return false
		}
	}
	return true
}

// The joint law is the product of a geometric law, Erlang's for two servers, and Poisson's.
func TestJacksonNetwork(t *testing.T) {
	const samples, longest = 30000, 60
	weights := map[string]float64{}
	for _, x := range between([]int{0, 0, 0}, []int{longest, longest / 2, 14}) {
		geometric, erlang := math.Pow(24.0/35, float64(x[0])), math.Pow(4.0/7, float64(x[1]))*float64(min(x[1]+1, 2))
		weights[fmt.Sprint(x)] = geometric * erlang * math.Pow(12.0/7, float64(x[2])) / math.Gamma(float64(x[2]+1))
	}
	counts := map[string]int{}
	for _, x := range take(t, webService(), perfect.Auto, samples) {
		counts[fmt.Sprint(x)]++
	}
	if err := testkit.FitMap(counts, weights); err != nil {
		t.Error(err)
	}
}
