package tune

import (
	"maps"
	"math"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/shape"
)

// Counts of an object are numbered: 0 is its size, and i > 0 its uses of the ith
// node that has a frequency. A tally is a sparse vector of them.
type tally map[int]float64

func (t tally) add(c float64, other tally) tally {
	for i, n := range other {
		part := float64(c * n)
		if sum := t[i] + part; math.Abs(sum) > 1e-10*math.Abs(part) {
			t[i] = sum
		} else {
			delete(t, i)
		}
	}
	return t
}

// dot returns the inner product, summed in a fixed order.
func (t tally) dot(v func(int) float64) (sum float64) {
	for _, i := range slices.Sorted(maps.Keys(t)) {
		sum += float64(t[i] * v(i))
	}
	return sum
}

// A tie is a law that every object obeys: one count is a constant plus a
// combination of earlier ones, as leaves = nodes + 1. The weight of that count
// then adds no freedom, and would make the Hessian singular.
type tie struct {
	count    int
	factors  tally
	constant float64
}

// findTies returns the ties among the size and the uses of some live nodes.
//
// Any object can be turned into any other by changing alternatives and numbers
// of components, each time between witnesses. So the ties are the linear forms
// that vanish on those changes. (A PSet may allow fewer changes than that; the
// damping of Newton's method copes with a tie that is missed.)
func findTies(g *shape.Shape, marked []grammar.ID) []tie {
	number := map[grammar.ID]int{}
	for i, id := range marked {
		number[id] = i + 1
	}
	order := g.Witnesses()
	witness := make([]tally, len(g.Nodes))
	for _, w := range order {
		n, t := &g.Nodes[w.ID], tally{}
		switch {
		case n.Kind == grammar.Atom:
			t[0] = 1
		case n.Kind == grammar.Product:
			for _, kid := range n.Kids {
				t.add(1, witness[kid])
			}
		case n.Kind.HasComponents():
			lo, _ := g.Arity(w.ID)
			t.add(float64(lo), witness[n.Kids[0]])
		case number[w.ID] > 0:
			t.add(1, witness[w.Kid])[number[w.ID]]++
		case n.Kind != grammar.Neutral:
			t = witness[w.Kid]
		}
		witness[w.ID] = t
	}

	// rows[i] is a change whose first count is i, scaled to 1 and left out.
	rows, rank := make([]tally, 1+len(marked)), 0
	allow := func(to, from tally) {
		if rank == len(rows) {
			return
		}
		for change := (tally{}).add(1, to).add(-1, from); len(change) > 0; {
			first := len(rows)
			for i := range change {
				first = min(first, i)
			}
			lead := change[first]
			if delete(change, first); rows[first] == nil {
				rows[first] = tally{}.add(1/lead, change)
				rank++
				return
			}
			change.add(-lead, rows[first])
		}
	}
	for _, w := range order {
		if n := &g.Nodes[w.ID]; n.Kind == grammar.Union {
			kids := slices.DeleteFunc(slices.Clone(n.Kids), func(kid grammar.ID) bool { return g.Facts[kid].Empty })
			for i := 1; i < len(kids); i++ {
				allow(witness[kids[i]], witness[kids[i-1]])
			}
		} else if n.Kind.IsCollection() {
			if lo, hi := g.Arity(w.ID); lo != hi {
				allow(witness[n.Kids[0]], nil)
			}
		}
	}

	var ties []tie
	for count, row := range rows {
		if row != nil {
			continue
		}
		factors := tally{}
		for i := count - 1; i >= 0; i-- {
			f := rows[i][count] - rows[i].dot(func(j int) float64 { return factors[j] })
			if math.Abs(f) > 1e-10*max(1, math.Abs(rows[i][count])) {
				factors[i] = f
			}
		}
		root := witness[g.Start]
		constant := root[count] - factors.dot(func(j int) float64 { return root[j] })
		if math.Abs(constant) < 1e-9 {
			constant = 0
		}
		ties = append(ties, tie{count, factors, constant})
	}
	return ties
}
