package queueing

import (
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/perfect"
)

func bulkService(capacity int) Open { return batches(capacity, [2]int{1, 1}, [2]int{-2, 1}) }

func TestAutoSolvesWhatDoesNotCouple(t *testing.T) {
	const rare = 1_000_000_000
	stiff := evenRing(3, 3, 2)
	stiff.Queues[1].To = map[string]*big.Rat{"0": rat(rare-1, rare), "2": rat(1, rare)}
	stiff.Queues[2].Rate = rat(1, rare)
	slowClasses := classRing(3, Longest, 1, 2)
	slowClasses.Queues[0].Rate = rat(rare, 1)
	slowOpen := doorAndDesks()
	slowOpen.Queues[0].Capacity, slowOpen.Queues[0].Rate = 1, rat(rare, 1)
	for name, m := range map[string]model{
		"bulk service": bulkService(50),
		"from a start": started{moving(40, []int{1, 1}, []int{1, 1}, []int{-2, -2}).from(map[string]int{})},
		"closed":       stiff,
		"classes":      slowClasses,
		"open":         slowOpen,
	} {
		s := must(t)(m.Sampler(t.Context(), perfect.Auto, perfect.Options{}))
		chain := m.reference()
		if err := chain.Fit(s, chain.Stationary(), fitSamples); err != nil || s.Method() != perfect.Solve {
			t.Errorf("%s: auto took %s, with the error %v", name, s.Method(), err)
		}
	}
}

func TestAdviceIsTrue(t *testing.T) {
	instantJoin := closedFork(100)
	instantJoin.Events[4].Rate = rat(1_000_000_000, 1)
	for _, c := range []struct {
		model        model
		method       perfect.Method
		want, untrue string
	}{
		{bulkService(50), perfect.Split, "use the method solve, ask for bounds", "the method states"},
		{bulkService(50), perfect.States, "use the method solve", "bounds"},
		{bulkService(1_000_000), perfect.Auto, "lower the capacities (a chain of up to 131072 states", "the method"},
		{evenRing(20, 100, 10), perfect.Auto, "use fewer customers", "the method"},
		{instantJoin, perfect.Auto, "bring the rates closer", "the method"},
		{closedFork(100), perfect.Monotone, "ask for bounds", "bring the rates"},
		{classRing(3, Longest, 5, 5), perfect.Diagram, "use the method solve, use the method states, or raise", "bounds"},
	} {
		s := must(t)(c.model.Sampler(t.Context(), c.method, perfect.Options{MaxSteps: 8}))
		_, err := s.Sample(t.Context(), buffon.NewBits(0))
		if !errors.Is(err, perfect.ErrStepLimit) || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), c.untrue) {
			t.Errorf("%s: got %v, want %q and not %q", c.method, err, c.want, c.untrue)
		}
	}
}

// Long queues are drawn in several strides. Queue 0 has 100 servers, and queue 1 has 70.
func TestProductFormWithManyCustomers(t *testing.T) {
	const customers, samples = 400, 6000
	c := ring(customers, []*big.Rat{rat(1, 100), rat(1, 70), rat(1, 1)})
	c.Queues[0].Servers, c.Queues[1].Servers = 100, 70
	weight := func(v, servers int) (w float64) {
		for i := 1; i <= v; i++ {
			w += math.Log(float64(servers) / float64(min(i, servers)))
		}
		return math.Exp(w)
	}
	var counts [3][customers + 1]int
	var weights [3][customers + 1]float64
	for a := range customers + 1 {
		for b, first := 0, weight(a, 100); a+b <= customers; b++ {
			w := first * weight(min(b, 70), 70)
			for k, v := range []int{a, b, customers - a - b} {
				weights[k][v] += w
			}
		}
	}
	for _, x := range take(t, c, perfect.Product, samples) {
		for k, v := range x {
			counts[k][v]++
		}
	}
	for k := range counts {
		if err := testkit.Fit(counts[k][:], weights[k][:]); err != nil {
			t.Errorf("queue %d: %v", k, err)
		}
	}
}

func TestRefusalsOfNetworks(t *testing.T) {
	classes := func(change func(m *Multiclass)) model {
		m := redAndBlue()
		change(&m)
		return m
	}
	open := func(o OpenNetwork, change func(q []Node)) model {
		change(o.Queues)
		return o
	}
	for _, c := range []struct {
		model  model
		method perfect.Method
		want   string
	}{
		{Multiclass{}, "", "has 0 queues"},
		{OpenNetwork{}, "", "has 0 queues"},
		{redAndBlue(), perfect.Product, `no product form, as queue "0" serves by priority`},
		{redAndBlue(), perfect.Monotone, "not valid for a closed network"},
		{classRing(8, Longest, 500, 500), "", "diagram needs over"},
		{classRing(8, Random, 5000, 5000), "", "too large"},
		{classRing(2, Random, MaxCustomers, 1), "", "in all"},
		{classes(func(m *Multiclass) { m.Classes = nil }), "", "has 0 classes"},
		{classes(func(m *Multiclass) { m.Classes[1].Name = "0" }), "", "two classes"},
		{classes(func(m *Multiclass) { m.Queues[1].Capacity = 4 }), "", "capacities are not supported with several classes"},
		{classes(func(m *Multiclass) { m.Queues[1].Servers = 2 }), "", "several servers are not supported with serve by longest"},
		{classes(func(m *Multiclass) { m.Queues[1].Serve = "fifo" }), "", `cannot serve by "fifo"`},
		{classes(func(m *Multiclass) { m.Queues[0].Priority = []string{"1"} }), "", `class "0" comes to queue "0", but is not among`},
		{classes(func(m *Multiclass) { m.Queues[0].Priority = []string{"1", "1"} }), "", "twice"},
		{classes(func(m *Multiclass) { m.Queues[0].Priority = []string{"green"} }), "", `no class "green"`},
		{classes(func(m *Multiclass) { m.Queues[1].To = map[string]*big.Rat{"2": rat(1, 1)} }), "", `queue "2", which has no routes for it`},
		{classes(func(m *Multiclass) { m.Queues[1].To = map[string]*big.Rat{"1": rat(1, 1)} }), "", `no routes of class "0" lead from queue "1"`},
		{classes(func(m *Multiclass) { m.Queues = append(m.Queues, Centre{Name: "3", Rate: rat(1, 1)}) }), "", `no class comes to queue "3"`},
		{webService(), perfect.Monotone, "without capacities"},
		{doorAndDesks(), perfect.Product, "no product form"},
		{doorAndDesks(), perfect.Diagram, "not valid for an open network"},
		{open(webService(), func(q []Node) { q[1].Servers = 1 }), "", `queue "1" is unstable: its load is 1.14286,`},
		{open(webService(), func(q []Node) { q[0].Rate = rat(48, 7) }), "", `queue "0" is unstable: its load is 1,`},
		{open(webService(), func(q []Node) { q[1].Capacity = 5 }), "", `queue "0" needs a capacity: queue "1" has`},
		{open(webService(), func(q []Node) { q[0].Arrivals = nil }), "", `no customer comes to queue "0"`},
		{open(webService(), func(q []Node) { q[2].To = map[string]*big.Rat{"2": rat(1, 1)} }), "", `no routes lead out of the network from queue "2"`},
		{open(webService(), func(q []Node) { q[0].To["2"] = rat(2, 3) }), "", "sum to 7/6"},
		{open(webService(), func(q []Node) { q[0].Shortest = []string{"1"} }), "", "both to and shortest"},
		{open(doorAndDesks(), func(q []Node) { q[0].Shortest[1] = "1" }), "", "twice"},
		{closedFork(100).reworked(), perfect.Monotone, "has several ways in or out"},
		{bulkService(1_000_000), perfect.Solve, "too large to solve"},
	} {
		if s, err := c.model.Sampler(t.Context(), c.method, perfect.Options{}); s != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want an error with %q", c.method, err, c.want)
		}
	}
}
