package queueing

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"testing"

	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/chaintest"
	"example.com/bgen/perfect"
	"pgregory.net/rapid"
)

// Queues and classes are called by their numbers.

// leaving returns the rate at which service ends for each class at a queue, by definition.
func (q Centre) leaving(x []int) []*big.Rat {
	total, chosen := 0, slices.Index(x, slices.Max(x))
	for _, v := range x {
		total += v
	}
	for _, name := range slices.Backward(q.Priority) {
		if x[number(name)] > 0 {
			chosen = number(name)
		}
	}
	rates := make([]*big.Rat, len(x))
	for c, v := range x {
		switch rates[c] = new(big.Rat); {
		case v == 0:
		case q.Serve == "" || q.Serve == Random:
			rates[c].Mul(q.rate(fmt.Sprint(c)), rat(v*min(total, max(q.Servers, 1)), total))
		case c == chosen:
			rates[c].Set(q.rate(fmt.Sprint(c)))
		}
	}
	return rates
}

func (m Multiclass) reference() *chaintest.Chain[[]int] {
	classes := len(m.Classes)
	start := make([]int, len(m.Queues)*classes)
	for c, class := range m.Classes {
		home := slices.IndexFunc(m.Queues, func(q Centre) bool { return q.ClassTo[class.Name] != nil })
		start[max(home, 0)*classes+c] = class.Customers
	}
	return chaintest.Generated(start, func(x []int, jump func([]int, *big.Rat)) {
		for k, q := range m.Queues {
			for c, rate := range q.leaving(x[k*classes:][:classes]) {
				to := q.to(fmt.Sprint(c))
				for _, name := range slices.Sorted(maps.Keys(to)) {
					y := slices.Clone(x)
					y[k*classes+c]--
					y[number(name)*classes+c]++
					jump(y, new(big.Rat).Mul(rate, to[name]))
				}
			}
		}
	})
}

// drawMulticlass returns a network in which class 0 visits every queue, and the others some.
func drawMulticlass(t *rapid.T, classes, queues, customers int) Multiclass {
	m := Multiclass{Queues: make([]Centre, rapid.IntRange(2, queues).Draw(t, "queues"))}
	var names, classNames []string
	for c := range classes {
		classNames = append(classNames, fmt.Sprint(c))
		m.Classes = append(m.Classes, Class{classNames[c], rapid.IntRange(1-min(c, 1), customers).Draw(t, "customers")})
	}
	disciplines := rapid.SampledFrom([][]Discipline{{Longest, Priority, Random}, {Random}}).Draw(t, "disciplines")
	for k := range m.Queues {
		names = append(names, fmt.Sprint(k))
		q := Centre{Name: names[k], Rate: drawRate(t), ClassTo: map[string]map[string]*big.Rat{}}
		q.Serve = rapid.SampledFrom(disciplines).Draw(t, "serve")
		switch q.Serve {
		case Priority:
			q.Priority = rapid.Permutation(classNames).Draw(t, "priority")
		case Random:
			q.Servers = rapid.SampledFrom([]int{2, Infinite, 1, 3}).Draw(t, "servers")
		}
		if rapid.Bool().Draw(t, "own rate") {
			q.ClassRate = map[string]*big.Rat{"1": drawRate(t)}
		}
		m.Queues[k] = q
	}
	for c, class := range classNames {
		cycle := rapid.Permutation(names).Draw(t, "cycle")
		if c > 0 {
			cycle = cycle[rapid.IntRange(0, len(cycle)-1).Draw(t, "skipped"):]
		}
		for i, name := range cycle {
			to := map[string]*big.Rat{cycle[(i+1)%len(cycle)]: rat(1, 1)}
			if other := rapid.SampledFrom(cycle).Draw(t, "route"); to[other] == nil {
				to[other], to[cycle[(i+1)%len(cycle)]] = rat(1, 3), rat(2, 3)
			}
			m.Queues[number(name)].ClassTo[class] = to
		}
	}
	return m
}

func classRing(queues int, serve Discipline, customers ...int) Multiclass {
	var m Multiclass
	for c, count := range customers {
		m.Classes = append(m.Classes, Class{fmt.Sprint(c), count})
	}
	for _, q := range evenRing(queues, 0, 0).Queues {
		m.Queues = append(m.Queues, Centre{Name: q.Name, Rate: q.Rate, Serve: serve, To: q.To})
	}
	return m
}

func redAndBlue() Multiclass {
	type to = map[string]*big.Rat
	return Multiclass{Classes: []Class{{"0", 2}, {"1", 3}}, Queues: []Centre{
		{Name: "0", Rate: rat(2, 1), Serve: Priority, Priority: []string{"0", "1"},
			ClassTo: map[string]to{"0": {"1": rat(1, 1)}, "1": {"1": rat(1, 2), "2": rat(1, 2)}}},
		{Name: "1", Rate: rat(3, 1), Serve: Longest, To: to{"0": rat(1, 1)}},
		{Name: "2", Rate: rat(1, 1), ClassTo: map[string]to{"1": {"0": rat(1, 1)}}},
	}}
}

func TestRandomMulticlassNetworksFitTheirLaws(t *testing.T) {
	tested := map[perfect.Method]int{}
	methods := []perfect.Method{perfect.States, perfect.Diagram, perfect.Product, perfect.Solve}
	testkit.Check(t, 16, func(t *rapid.T) { fitAll(t, drawMulticlass(t, 2, 3, 2), tested, methods...) })
	testkit.Check(t, 5, func(t *rapid.T) { fitAll(t, drawMulticlass(t, 3, 2, 2), tested, methods...) })
	expectTested(t, tested, methods...)
}

func TestLotsPickEachCustomerEqually(t *testing.T) {
	const most = 13
	for total := int64(1); total <= most; total++ {
		chances := make([]big.Rat, total)
		for lot, length := range lots(most) {
			picked := &chances[lot.num*total/lot.den]
			picked.Add(picked, length)
		}
		for i := range chances {
			if chances[i].Cmp(big.NewRat(1, total)) != 0 {
				t.Errorf("customer %d of %d has the chance %v", i, total, &chances[i])
			}
		}
	}
}

type vectorArc struct{ column, node, value int }

func (d *vectorDiagram) arcs() map[vectorArc]bool {
	arcs := map[vectorArc]bool{}
	for k, column := range d.columns {
		for _, a := range column {
			for i := range 64 {
				if a.bits>>i&1 == 1 {
					arcs[vectorArc{k, 64*int(a.word) + i, int(a.value)}] = true
				}
			}
		}
	}
	return arcs
}

// paths is ψ, by brute force.
func (d *vectorDiagram) paths() (states [][]int) {
	arcs := d.arcs()
	var walk func(k, node int, x []int)
	walk = func(k, node int, x []int) {
		if k == len(d.columns) {
			states = append(states, x)
		}
		for v := range d.size - node {
			if arcs[vectorArc{k, node, v}] {
				walk(k+1, node+v, slices.Concat(x, d.vector(v)))
			}
		}
	}
	walk(0, 0, nil)
	return states
}

// arcsOf is φ.
func (d *vectorDiagram) arcsOf(states [][]int) map[vectorArc]bool {
	arcs := map[vectorArc]bool{}
	for _, x := range states {
		node := 0
		for k := range d.columns {
			value := 0
			for c, stride := range d.strides {
				value += x[k*len(d.strides)+c] * stride
			}
			arcs[vectorArc{k, node, value}] = true
			node += value
		}
	}
	return arcs
}

// A transition gives exactly the arcs of the images of its paths, and so holds the true image.
func TestVectorDiagramTransition(t *testing.T) {
	check := func(t *rapid.T, m Multiclass) {
		n, err := m.compile()
		if err != nil {
			t.Fatal(err)
		}
		_, err1 := n.chain(perfect.Options{})
		diagrams, err2 := n.diagrams()
		if err1 != nil || err2 != nil {
			t.Fatal(err1, err2)
		}
		d := diagrams().(*vectorDiagram)
		d.Reset()
		var states [][]int
		for x := range n.states {
			states = append(states, slices.Clone(x))
		}
		if len(states) != int(n.countStates()) || len(d.paths()) != len(states) {
			t.Fatalf("%d states are listed, %d counted, and %d in the diagram", len(states), n.countStates(), len(d.paths()))
		}
		for _, e := range rapid.SliceOfN(rapid.IntRange(0, len(n.services)-1), 25, 25).Draw(t, "events") {
			if !maps.Equal(d.arcs(), d.arcsOf(states)) {
				t.Fatalf("the diagram has %v, want %v", d.paths(), states)
			}
			states = d.paths()
			for _, x := range states {
				n.apply(x, e)
			}
			d.Apply([]int32{int32(e)})
		}
	}
	testkit.Check(t, 40, func(t *rapid.T) { check(t, drawMulticlass(t, rapid.IntRange(2, 3).Draw(t, "classes"), 4, 2)) })
	testkit.Check(t, 3, func(t *rapid.T) { // with nodes in several words
		m := drawMulticlass(t, 2, 3, 1)
		m.Classes[0].Customers, m.Classes[1].Customers = 9, 7
		check(t, m)
	})
}
