package series_test

import (
	"math/big"

	"example.com/bgen/internal/grammar"
)

// labelledModel is the textbook reading of a labelled grammar: it applies the
// definitions to polynomials cut off after size n, from 0 until nothing changes.
func labelledModel(g *grammar.Grammar, n int) []*big.Rat {
	zero := func() []*big.Rat {
		p := make([]*big.Rat, n+1)
		for i := range p {
			p[i] = new(big.Rat)
		}
		return p
	}
	addTo := func(sum, p []*big.Rat, factor *big.Rat, shift int) {
		for i := 0; i+shift <= n && factor.Sign() != 0; i++ {
			sum[i+shift].Add(sum[i+shift], new(big.Rat).Mul(p[i], factor))
		}
	}
	times := func(a, b []*big.Rat) []*big.Rat {
		product := zero()
		for i := range a {
			addTo(product, b, a[i], i)
		}
		return product
	}
	one, unit := big.NewRat(1, 1), zero()
	unit[0].Set(one)
	values := make([][]*big.Rat, len(g.Nodes))
	for id := range values {
		values[id] = zero()
	}
	for changed := true; changed; {
		changed = false
		for _, id := range g.SizeOrder(g.Start) {
			node, next := &g.Nodes[id], zero()
			switch node.Kind {
			case grammar.Neutral:
				next[0].SetInt64(int64(node.Count))
			case grammar.Atom:
				addTo(next, unit, one, 1)
			case grammar.Class, grammar.Alt, grammar.Union:
				for _, kid := range node.Kids {
					if node.Weight != nil {
						addTo(next, values[kid], node.Weight, 0)
					} else {
						addTo(next, values[kid], one, 0)
					}
				}
			case grammar.Product, grammar.Power:
				next = unit
				for _, factor := range g.Factors(id) {
					next = times(next, values[factor])
				}
			case grammar.MSet, grammar.PSet, grammar.Necklace, grammar.Box, grammar.Copies, grammar.Quotient, grammar.Unpoint,
				grammar.Point, grammar.Subst, grammar.Slot, grammar.Polygon, grammar.Unrooted:
				panic(node.Kind.Unhandled())
			case grammar.Seq, grammar.Set, grammar.Cycle:
				power, factorial := unit, int64(1)
				for k := 0; k <= node.Max || node.Max == grammar.Unbounded && k <= n; k++ {
					if k >= node.Min {
						orders := map[grammar.Kind]int64{grammar.Seq: 1, grammar.Set: factorial, grammar.Cycle: int64(k)}
						addTo(next, power, big.NewRat(1, orders[node.Kind]), 0)
					}
					power, factorial = times(power, values[node.Kids[0]]), factorial*int64(k+1)
				}
			}
			for i := range next {
				changed = changed || next[i].Cmp(values[id][i]) != 0
			}
			values[id] = next
		}
	}
	return values[g.Start]
}
