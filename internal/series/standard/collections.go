package standard

import (
	"math/big"

	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/grammar"
)

const unbounded = grammar.Unbounded

// fewer returns the bounds on the components that are left after k.
func fewer(lo, hi, k int) (int, int) {
	if hi != unbounded {
		hi -= k
	}
	return max(lo-k, 0), hi
}

// component returns the Component of a collection that stands k times in it.
func (c *compiler) component(p place, k int) ID {
	kid := place{c.Grammar.Nodes[p.node].Kids[0], grammar.MulSizes(p.level, int64(k))}
	if c.Grammar.Facts[kid.node].MinSize > int64(c.room(kid)) {
		return Zero
	}
	if !c.weighted[kid.node] {
		kid.level = 1
	}
	return c.once(key{what: "component", place: kid}, Rule{Op: Component, Node: kid.node},
		func() []Term { return []Term{c.term(kid)} })
}

// within returns the place of the components of a collection. Multisets of one class
// share the rules that depend on nothing else.
func (c *compiler) within(p place) place { return place{c.Grammar.Nodes[p.node].Kids[0], p.level} }

// most returns the greatest number of components of positive size that fit.
func (c *compiler) most(p place) int {
	least := c.Grammar.Facts[c.Grammar.Nodes[p.node].Kids[0]].MinSize
	return int(int64(c.room(p)) / max(least, 1))
}

// collection returns the rule of a collection that has room for its least object.
func (c *compiler) collection(p place) ID {
	g := c.Grammar
	n := &g.Nodes[p.node]
	lo, hi := g.Arity(p.node)
	if g.Facts[n.Kids[0]].Neutrals == 0 && hi > 0 && hi >= c.most(p) && lo < hi {
		hi = unbounded // no size that is served can tell the difference
	}
	if size := c.atomsOf(n.Kids[0]); size > 0 && !g.Labelled {
		_, most := g.Arity(p.node)
		if most == unbounded || most > c.most(p) {
			most = c.most(p)
		}
		run := Rule{Op: Run, Node: p.node, Sizes: Sizes{lo * size, most * size, size}}
		return c.once(key{what: "collection", place: p}, run, func() []Term { return nil })
	}
	return c.once(key{what: "collection", place: p}, Rule{Op: Collection, Node: p.node},
		func() []Term { return []Term{{A: c.components(p, lo, hi)}} })
}

// atomsOf returns k if a node is Z^k and fits, and otherwise 0.
func (c *compiler) atomsOf(id grammar.ID) int {
	n, size := &c.Grammar.Nodes[id], c.Grammar.Facts[id].MinSize
	if n.Kind == grammar.Power {
		n = &c.Grammar.Nodes[n.Kids[0]]
	}
	if n.Kind != grammar.Atom || size > int64(c.Size) {
		return 0
	}
	return int(size)
}

// components returns the lists of lo to hi components of a collection.
func (c *compiler) components(p place, lo, hi int) ID {
	kind := c.Grammar.Nodes[p.node].Kind
	if hi == 0 {
		return One
	}
	switch kind.Symmetry() {
	case grammar.Ordered:
		return c.sequence(c.component(p, 1), lo, hi)
	case grammar.Cyclic:
		if kind.IsPolya() {
			return c.necklace(p, lo, hi)
		}
		return c.cycle(c.component(p, 1), lo, hi, false)
	case grammar.Unordered:
		switch {
		case kind.IsDistinct():
			return c.powerSet(p, lo, hi)
		case kind.IsPolya() && hi == unbounded:
			return c.multiset(p, lo, max(lo, 1))
		case kind.IsPolya():
			return c.between(lo, hi, func(j int) Term { return Term{A: c.layer(p, j)} })
		case lo == hi:
			orders := new(big.Rat).SetFrac(big.NewInt(1), new(big.Int).MulRange(1, int64(lo)))
			return c.sum(Term{Factor: c.factor(Factor{Base: orders, Power: 1, Node: -1}), A: c.power(c.component(p, 1), lo)})
		}
		return c.set(c.component(p, 1), lo, hi)
	case grammar.Diagonal:
		if hi == unbounded {
			hi = c.most(p)
		}
		return c.sum(c.terms(lo, hi, func(k int) Term { return Term{A: c.component(p, k), Copies: k} })...)
	}
	panic(kind.Unhandled())
}

// terms returns the terms lo to hi, or none if the form has no room for them.
func (c *compiler) terms(lo, hi int, term func(j int) Term) []Term {
	if hi-lo >= c.left {
		c.left = -1
	}
	var terms []Term
	for j := lo; j <= hi && c.left >= 0; j++ {
		terms = append(terms, term(j))
	}
	return terms
}

// between returns the sum of the terms lo to hi.
func (c *compiler) between(lo, hi int, term func(j int) Term) ID {
	terms := c.terms(lo, hi, term)
	if len(terms) == 1 {
		return c.rule(terms[0])
	}
	return c.sum(c.narrow(terms)...)
}

// sequence returns a^lo + … + a^hi.
func (c *compiler) sequence(a ID, lo, hi int) ID {
	switch {
	case lo > 0:
		_, hi = fewer(lo, hi, lo)
		return c.product(c.power(a, lo), c.sequence(a, 0, hi))
	case hi == 0:
		return One
	}
	return c.once(key{what: "sequence", a: a, hi: hi}, Rule{}, func() []Term {
		switch {
		case hi == unbounded:
			return []Term{{}, {A: a, B: c.sequence(a, 0, hi)}}
		case hi%2 == 0:
			return []Term{{}, {A: a, B: c.sequence(a, 0, hi-1)}}
		}
		half := c.sequence(a, 0, hi/2)
		return []Term{{A: half}, {A: c.power(a, hi/2+1), B: half}}
	})
}

// set returns a^lo/lo! + … + a^hi/hi!: a pointed component, and a set of the others.
func (c *compiler) set(a ID, lo, hi int) ID {
	if hi == 0 {
		return One
	}
	return c.once(key{what: "set", a: a, lo: lo, hi: hi}, Rule{}, func() []Term {
		restLo, restHi := fewer(lo, hi, 1)
		return orEmpty(lo, Term{A: a, B: c.set(a, restLo, restHi), Pointed: true})
	})
}

// orEmpty adds the collection of no components to the terms, if lo allows it.
func orEmpty(lo int, terms ...Term) []Term {
	if lo > 0 {
		return terms
	}
	return append([]Term{{}}, terms...)
}

// cycle returns a^lo/lo + … + a^hi/hi: a pointed component, and a sequence of the
// others. Where components may have size 0, there may be nothing to point at.
func (c *compiler) cycle(a ID, lo, hi int, neutrals bool) ID {
	return c.once(key{what: "cycle", a: a, lo: lo, hi: hi}, Rule{}, func() []Term {
		if neutrals || lo == hi {
			return []Term{{A: c.between(lo, hi, func(j int) Term { return Term{Factor: c.fraction(1, j), A: c.power(a, j)} })}}
		}
		restLo, restHi := fewer(lo, hi, 1)
		return []Term{{A: a, B: c.sequence(a, restLo, restHi), Pointed: true}}
	})
}

// necklace returns the sum over the orders d of a rotation, each of a cycle that
// stands d times. See [polya.Rotation].
func (c *compiler) necklace(p place, lo, hi int) ID {
	neutrals := c.Grammar.Facts[c.Grammar.Nodes[p.node].Kids[0]].Neutrals != 0
	var terms []Term
	for r := range polya.Rotations(lo, hi) {
		a := c.component(p, r.Order)
		if a == Zero || len(terms) > c.left {
			break
		}
		pattern := c.cycle(a, r.Least, r.Most, neutrals)
		terms = append(terms, Term{Factor: c.fraction(r.Count, r.Order), A: pattern, Copies: r.Order})
	}
	return c.sum(terms...)
}

// layer returns the multisets H_j of j components, by Newton's identity
// j·H_j = Σ A(x^k)·H_(j-k).
func (c *compiler) layer(p place, j int) ID {
	switch j {
	case 0:
		return One
	case 1:
		return c.component(p, 1)
	}
	return c.once(key{what: "layer", place: c.within(p), lo: j}, Rule{}, func() []Term {
		return c.terms(1, j, func(k int) Term {
			return Term{Factor: c.fraction(1, j), A: c.component(p, k), Copies: k, B: c.layer(p, j-k)}
		})
	})
}

// multiset returns the multisets of lo components or more, where lo <= top. Pointing
// at an atom of the k-th copy of a component leaves a multiset of lo - k or more.
func (c *compiler) multiset(p place, lo, top int) ID {
	return c.once(key{what: "multiset", place: c.within(p), lo: lo}, Rule{}, func() []Term {
		terms := c.terms(1, lo-1, func(k int) Term {
			t := c.copies(p, k)
			t.B, t.Pointed = c.multiset(p, lo-k, top), true
			return t
		})
		return orEmpty(lo, append(terms, Term{A: c.repeats(p, max(lo, 1), top), B: c.multiset(p, 0, top), Pointed: true})...)
	})
}

// copies returns A(x^k)/k.
func (c *compiler) copies(p place, k int) Term {
	return Term{Factor: c.fraction(1, k), A: c.component(p, k), Copies: k}
}

// repeats returns the sum of A(x^k)/k from k = from on. The sums share their terms
// from top on.
func (c *compiler) repeats(p place, from, top int) ID {
	return c.once(key{what: "repeats", place: c.within(p), lo: from}, Rule{}, func() []Term {
		if from < top {
			return []Term{c.copies(p, from), {A: c.repeats(p, from+1, top)}}
		}
		return c.terms(from, c.most(p), func(k int) Term { return c.copies(p, k) })
	})
}

// powerSet returns the sets without repetition: so many objects of size 0, and then
// the others.
func (c *compiler) powerSet(p place, lo, hi int) ID {
	kid, a := c.Grammar.Nodes[p.node].Kids[0], c.component(p, 1)
	rule := Rule{Op: Plenty, Node: kid}
	if c.weighted[kid] {
		rule.Level = p.level
	}
	plenty := c.define(c.add(rule), []Term{{A: a, Pointed: true}})
	neutrals := c.Grammar.Facts[kid].Neutrals
	if neutrals == unbounded || neutrals > 0 && neutrals > hi {
		neutrals = hi
	}
	return c.between(0, neutrals, func(j int) Term {
		restLo, restHi := fewer(lo, hi, j)
		if restLo > c.most(p) {
			return Term{A: Zero}
		}
		if restHi > 0 && restHi >= c.most(p) {
			restHi = unbounded
		}
		rest := c.distinct(plenty, restLo, restHi)
		if j == 0 {
			return Term{A: rest}
		}
		rule.Op, rule.Count = Neutrals, j
		return Term{A: c.define(c.add(rule), []Term{{A: a}}), B: rest}
	})
}

// distinct returns the sets of lo to hi objects of positive size.
func (c *compiler) distinct(plenty ID, lo, hi int) ID {
	if hi == 0 {
		return One
	}
	return c.once(key{what: "distinct", a: plenty, lo: lo, hi: hi}, Rule{Op: Distinct}, func() []Term {
		restLo, restHi := fewer(lo, hi, 1)
		return []Term{{A: c.set(plenty, lo, hi)}, {A: plenty, B: c.distinct(plenty, restLo, restHi)}}
	})
}
