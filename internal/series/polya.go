package series

import (
	"cmp"

	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/grammar"
)

// component returns the gate of a collection's kid at k times its level.
func (c *circuit[T, P]) component(p place, k int) *gate[T] {
	return c.at(c.g.Nodes[p.node].Kids[0], grammar.MulSizes(p.level, int64(k)))
}

// neutrals makes g wait for the constant terms of a collection's kid at the
// levels 1 to k, and returns a function that reads them.
func (c *circuit[T, P]) neutrals(g *gate[T], p place, k int) func(level int) *T {
	if c.weight == nil {
		k = 1
	}
	for level := 1; level <= k && c.ok(); level++ {
		g.inputs = append(g.inputs, c.component(p, level))
		c.hold(200)
	}
	return func(level int) *T { return cmp.Or(g.inputs[min(level, k)-1].at(0), new(T)) }
}

// necklace returns the sum over d of φ(d)/d times the sum of A(x^d)^m/m over
// those m that put d·m within the bounds.
func (c *circuit[T, P]) necklace(p place, lo, hi, upto int) *gate[T] {
	type shape struct {
		a      *gate[T]
		lo, hi int
	}
	cycles := map[shape]*gate[T]{}
	var terms []term[T]
	for r := range polya.Rotations(lo, hi) {
		d := r.Order
		if d > upto || !c.ok() {
			break
		}
		s := shape{c.component(p, d), r.Least, r.Most}
		if _, built := cycles[s]; !built {
			cycles[s] = c.sum(upto/d, c.pointedCycle(s.a, s.lo, s.hi, upto/d))
		}
		terms = append(terms, term[T]{factor: c.integer(int64(r.Count)), a: cycles[s], stride: d})
	}
	moving := c.integral(c.sum(upto, terms...))
	if c.g.Facts[p.node].Neutrals == 0 {
		return moving
	}
	still := &gate[T]{stage: c.stage, constant: new(T)}
	neutrals := c.neutrals(still, p, hi)
	still.prepare = func() {
		fixed := func(order, cycles int) *T { return c.raise(neutrals(order), int64(cycles)) }
		for k := lo; k <= hi && c.ok(); k++ {
			P(still.constant).Add(still.constant, polya.Necklaces(k, c.integer(1), fixed, c.combine))
		}
	}
	return c.sum(upto, term[T]{a: still}, term[T]{a: moving})
}

// copies returns the sum of A(x^k) over the k within the bounds. If A has objects
// of size 0, there is only one k.
func (c *circuit[T, P]) copies(p place, lo, hi, upto int) *gate[T] {
	var terms []term[T]
	for k := lo; k <= upto && (k <= hi || hi == grammar.Unbounded); k++ {
		a := c.component(p, k)
		if a != nil && a.least == 0 {
			a = c.positive(a, upto/k)
		}
		terms = append(terms, term[T]{a: a, stride: k})
	}
	if c.g.Facts[p.node].Neutrals != 0 {
		a := c.component(p, lo)
		terms = append(terms, term[T]{a: c.sum(0, term[T]{a: a})})
	}
	return c.sum(upto, terms...)
}

// combine is the arithmetic of numbers.
func (c *circuit[T, P]) combine(terms []polya.Term[*T], divisor int) *T {
	sum, part := new(T), new(T)
	for _, t := range terms {
		P(part).Mul(t.A, t.B)
		if t.Coefficient != 1 {
			P(part).Mul(part, c.integer(int64(t.Coefficient)))
		}
		P(sum).Add(sum, part)
	}
	return P(sum).Quo(sum, c.integer(int64(divisor)))
}

func (c *circuit[T, P]) distinct(p place) bool { return c.g.Nodes[p.node].Kind.IsDistinct() }

// sign returns the factor of the k-th power sum: negative for even k in a PSet.
func (c *circuit[T, P]) sign(p place, k int) *T {
	if k%2 == 0 && c.distinct(p) {
		return c.integer(-1)
	}
	return nil
}

// symmetric returns an MSet or a PSet.
func (c *circuit[T, P]) symmetric(p place, lo, hi, upto int) *gate[T] {
	a := c.component(p, 1)
	if a.least == 0 {
		return c.withNeutrals(p, lo, hi, upto)
	}
	var terms []term[T]
	if hi != grammar.Unbounded {
		for _, layer := range c.layers(p, lo, hi, upto)[lo:] {
			terms = append(terms, term[T]{a: layer})
		}
		return c.sum(upto, terms...)
	}
	terms = append(terms, term[T]{a: c.several(p, upto)})
	for k, layer := range c.layers(p, 0, max(lo-1, 1), upto) {
		if k < 2 && k >= lo {
			terms = append(terms, term[T]{a: layer})
		} else if k >= 2 {
			terms = append(terms, term[T]{factor: c.integer(-1), a: layer})
		}
	}
	return c.sum(upto, terms...)
}

// several returns the collections M of two components or more. With P the sum
// of ±(xA')(x^k), the whole 1 + A + M has logarithmic derivative P/x. Taking
// out A by hand keeps M from reading A at the same size, for A may be using M.
func (c *circuit[T, P]) several(p place, upto int) *gate[T] {
	a := c.component(p, 1)
	pointed := map[*gate[T]]*gate[T]{a: c.pointed(a, upto)}
	var terms []term[T]
	for k := 2; int64(k) <= int64(upto)/a.least; k++ {
		ak := c.component(p, k)
		if pointed[ak] == nil {
			pointed[ak] = c.pointed(ak, upto/k)
		}
		terms = append(terms, term[T]{factor: c.sign(p, k), a: pointed[ak], stride: k})
	}
	repeats := term[T]{a: c.sum(upto, terms...)}
	m := &gate[T]{least: grammar.MulSizes(a.least, 2), upto: upto, scale: -1}
	c.define(m, repeats, product(c.sum(upto, term[T]{a: pointed[a]}, repeats), c.sum(upto, term[T]{a: a}, term[T]{a: m})))
	return m
}

// layers returns the collections H_0 to H_hi of so many components of positive
// size. Those before H_lo stop at the size that still leaves room for the missing
// components.
func (c *circuit[T, P]) layers(p place, lo, hi, upto int) []*gate[T] {
	if c.weight == nil && hi > 1 && c.stages[c.g.Nodes[p.node].Kids[0]] < c.stage {
		return c.eulerLayers(p, lo, hi, upto)
	}
	each := int(max(c.component(p, 1).least, 1))
	power := func(k int) *gate[T] { return c.positive(c.component(p, k), upto/k) }
	combine := func(products []polya.Term[*gate[T]], j int) *gate[T] {
		terms := make([]term[T], len(products))
		for i, t := range products {
			terms[i] = product(t.A, t.B)
			terms[i].stride = t.Length
			if t.Coefficient != 1 {
				terms[i].factor = c.integer(int64(t.Coefficient))
			}
		}
		layer := c.sum(upto-max(lo-j, 0)*each, terms...)
		if layer != nil {
			layer.divisor = c.integer(int64(j))
		}
		return layer
	}
	sets := polya.NewSets(c.one, c.distinct(p), power, combine)
	layers := make([]*gate[T], hi+1)
	layers[0] = c.one
	for j := 1; j <= hi && c.ok(); j++ {
		layers[j] = sets.Next()
	}
	return layers
}

// withNeutrals returns a bounded MSet or PSet whose components may have size 0:
// j components of positive size, times the ways to add lo-j to hi-j of size 0.
func (c *circuit[T, P]) withNeutrals(p place, lo, hi, upto int) *gate[T] {
	n := &c.g.Nodes[p.node]
	most := hi // components of size 0
	if neutrals := c.g.Facts[n.Kids[0]].Neutrals; c.distinct(p) && neutrals != grammar.Unbounded {
		most = min(most, neutrals)
	}
	layers := c.layers(p, 0, min(hi, upto), upto)
	ways := make([]*T, len(layers))
	var terms []term[T]
	for j := range layers {
		if ways[j] = new(T); j >= lo-most {
			terms = append(terms, term[T]{factor: ways[j], a: layers[j]})
		}
	}
	g := c.sum(upto, terms...)
	if g == nil {
		return nil
	}
	neutrals := c.neutrals(g, p, most)
	g.prepare = func() {
		total := c.integer(1) // of the ways to take t components of size 0, or fewer
		next := c.neutralLayers(p, neutrals)
		for t := 0; t <= hi && c.ok(); t++ {
			if 0 < t && t <= most {
				P(total).Add(total, next())
			}
			if j := hi - t; j < len(ways) {
				P(ways[j]).Add(ways[j], total)
			}
			if j := lo - t - 1; j >= 0 && j < len(ways) {
				P(ways[j]).Neg(total)
			}
		}
	}
	return g
}

// neutralLayers returns a function that gives in turn the ways to take 1, 2, …
// components of size 0.
func (c *circuit[T, P]) neutralLayers(p place, neutrals func(level int) *T) func() *T {
	if c.weight != nil {
		return polya.NewSets(c.integer(1), c.distinct(p), neutrals, c.combine).Next
	}
	// A binomial coefficient, which needs only the one before.
	ways, taken := c.integer(1), int64(0)
	return func() *T {
		choices := c.integer(taken)
		if c.distinct(p) {
			P(choices).Neg(choices)
		}
		taken++
		P(ways).Mul(ways, P(choices).Add(choices, neutrals(1)))
		return P(ways).Quo(ways, c.integer(taken))
	}
}
