package series

import (
	"math/big"

	"example.com/bgen/internal/grammar"
)

// at returns the gate of a node at a level, and queues it to be built. Without
// weights all levels are one.
func (c *circuit[T, P]) at(node grammar.ID, level int64) *gate[T] {
	if c.weight == nil {
		level = 1
	}
	facts, p := c.g.Facts[node], place{node, level}
	if facts.Empty || facts.MinSize > c.last/level {
		return nil
	}
	if c.places[p] == nil {
		upto := c.last / level
		if facts.MaxSize != grammar.Unbounded {
			upto = min(upto, facts.MaxSize)
		}
		c.places[p] = &gate[T]{least: facts.MinSize, upto: int(upto)}
		c.unbuilt = append(c.unbuilt, p)
	}
	return c.places[p]
}

func (c *circuit[T, P]) build(p place) {
	n, g := &c.g.Nodes[p.node], c.places[p]
	c.stage = c.stages[p.node]
	switch n.Kind.Operation() {
	case grammar.OpNeutral:
		g.constant = c.integer(int64(n.Count))
	case grammar.OpAtom:
		c.define(g, term[T]{a: c.shifted()})
	case grammar.OpSum:
		var factor *T
		if weight := c.weightOf(p.node); weight != nil {
			factor = c.raise(weight, p.level)
		}
		terms := make([]term[T], len(n.Kids))
		for i, kid := range n.Kids {
			terms[i] = term[T]{factor: factor, a: c.at(kid, p.level)}
		}
		c.define(g, terms...)
		if n.Kind == grammar.Quotient {
			g.divisor = c.integer(int64(n.Count))
		}
		if n.Kind == grammar.Unpoint {
			c.integral(g)
		}
	case grammar.OpProduct:
		if n.Kind == grammar.Box {
			c.define(c.integral(g), product(c.pointed(c.at(n.Kids[0], p.level), g.upto), c.at(n.Kids[1], p.level)))
			return
		}
		whole := c.at(n.Kids[len(n.Kids)-1], p.level)
		for i := len(n.Kids) - 2; i >= 0; i-- {
			whole = c.sum(g.upto, product(c.at(n.Kids[i], p.level), whole))
		}
		c.define(g, term[T]{a: whole})
	case grammar.OpComponents:
		c.define(g, term[T]{a: c.collection(p, int(c.last/p.level))})
	}
}

// shifted returns the series x, with its values filled in.
func (c *circuit[T, P]) shifted() *gate[T] {
	return &gate[T]{least: 1, upto: -1, values: []*T{nil, c.integer(1)}, support: []int{1}}
}

func (c *circuit[T, P]) collection(p place, upto int) *gate[T] {
	n := &c.g.Nodes[p.node]
	lo, hi := c.g.Arity(p.node)
	var a *gate[T]
	if hi != 0 {
		a = c.at(n.Kids[0], p.level)
	}
	switch {
	case a == nil && lo == 0:
		return c.one
	case a == nil:
		return nil
	case a.least > 0 && int64(hi) >= int64(upto)/a.least && n.Kind != grammar.Power:
		hi = grammar.Unbounded // no size wanted can tell the difference
	}
	switch n.Kind.Symmetry() {
	case grammar.Ordered:
		return c.sequence(a, lo, hi, upto)
	case grammar.Cyclic:
		if n.Kind.IsPolya() {
			return c.necklace(p, lo, hi, upto)
		}
		return c.integral(c.sum(upto, c.pointedCycle(a, lo, hi, upto)))
	case grammar.Unordered:
		if n.Kind.IsPolya() {
			return c.symmetric(p, lo, hi, upto)
		}
		return c.set(a, lo, hi, upto)
	case grammar.Diagonal:
		return c.copies(p, lo, hi, upto)
	}
	panic(n.Kind.Unhandled())
}

// pointed returns x·a'(x).
func (c *circuit[T, P]) pointed(a *gate[T], upto int) *gate[T] {
	g := c.positive(a, upto)
	if g != nil {
		g.scale = 1
	}
	return g
}

// positive returns a without its constant term.
func (c *circuit[T, P]) positive(a *gate[T], upto int) *gate[T] {
	g := c.sum(upto, term[T]{a: a})
	if g != nil {
		g.least = max(g.least, 1)
	}
	return g
}

// integral turns a new gate for x·f'(x) into one for f.
func (c *circuit[T, P]) integral(g *gate[T]) *gate[T] {
	if g != nil {
		g.scale = -1
	}
	return g
}

// power returns a^k.
func (c *circuit[T, P]) power(a *gate[T], k, upto int) *gate[T] {
	switch k {
	case 0:
		return c.one
	case 1:
		return a
	}
	half := c.power(a, k/2, upto)
	square := c.sum(upto, product(half, half))
	if k%2 == 0 {
		return square
	}
	return c.sum(upto, product(a, square))
}

// geometric returns 1 + a + … + a^(k-1) and a^k, for k >= 1.
func (c *circuit[T, P]) geometric(a *gate[T], k, upto int) (sum, power *gate[T]) {
	if k == 1 {
		return c.one, a
	}
	sum, power = c.geometric(a, k/2, upto)
	sum, power = c.sum(upto, term[T]{a: sum}, product(sum, power)), c.sum(upto, product(power, power))
	if k%2 == 1 {
		sum, power = c.sum(upto, term[T]{a: sum}, term[T]{a: power}), c.sum(upto, product(a, power))
	}
	return sum, power
}

// sequence returns a^lo + … + a^hi.
func (c *circuit[T, P]) sequence(a *gate[T], lo, hi, upto int) *gate[T] {
	var extra *gate[T]
	if hi == grammar.Unbounded {
		extra = &gate[T]{upto: upto, constant: c.integer(1)}
		c.define(extra, product(a, extra))
	} else {
		extra, _ = c.geometric(a, hi-lo+1, upto)
	}
	return c.sum(upto, product(c.power(a, lo, upto), extra))
}

// set returns S = a^lo/lo! + … + a^hi/hi!, from
// S' = a'·(S + a^(lo-1)/(lo-1)! − a^hi/hi!).
func (c *circuit[T, P]) set(a *gate[T], lo, hi, upto int) *gate[T] {
	exactly := func(k int) *gate[T] {
		if k < 0 {
			return nil
		}
		g := c.sum(upto, term[T]{a: c.power(a, k, upto)})
		if g != nil {
			g.divisor = c.fromInt(new(big.Int).MulRange(1, int64(k)))
		}
		return g
	}
	if lo == hi {
		return exactly(lo)
	}
	s := &gate[T]{least: grammar.MulSizes(a.least, int64(lo)), upto: upto, scale: -1, constant: c.integer(1)}
	fewer := c.sum(upto, term[T]{a: s}, term[T]{a: exactly(lo - 1)}, term[T]{factor: c.integer(-1), a: exactly(hi)})
	c.define(s, product(c.pointed(a, upto), fewer))
	return s
}

// pointedCycle returns x times the derivative of a^lo/lo + … + a^hi/hi.
func (c *circuit[T, P]) pointedCycle(a *gate[T], lo, hi, upto int) term[T] {
	if hi != grammar.Unbounded {
		hi--
	}
	return product(c.pointed(a, upto), c.sequence(a, lo-1, hi, upto))
}
