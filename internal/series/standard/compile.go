package standard

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
)

// ErrTooLarge says that a form would have more terms than were allowed.
var ErrTooLarge = errors.New("the recurrences have too many terms")

// fanOut is the most terms of a sum that could be a tree of sums. It keeps a choice
// among many alternatives logarithmic.
const fanOut = 8

// Compile returns the form of the start class of g for the sizes up to size, which
// must be below 2^31. It stops with [ErrTooLarge] after maxTerms terms.
func Compile(ctx context.Context, g *grammar.Grammar, size, maxTerms int) (*Form, error) {
	c := compiler{
		Form:      &Form{Grammar: g, Size: size, Factors: []Factor{{Base: big.NewRat(1, 1), Power: 1, Node: -1}}},
		weighted:  weightedNodes(g),
		known:     map[key]ID{},
		lone:      map[Term]ID{},
		fractions: map[[2]int]int32{},
		weights:   map[place]int32{},
		left:      maxTerms,
	}
	c.add(Rule{}) // One
	c.add(Rule{}) // Zero
	c.Root = c.rule(c.term(place{g.Start, 1}))
	for len(c.undefined) > 0 && c.left >= 0 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		next := c.undefined[len(c.undefined)-1]
		c.undefined = c.undefined[:len(c.undefined)-1]
		c.define(next.id, next.terms())
	}
	if c.left < 0 {
		return nil, ErrTooLarge
	}
	c.analyse()
	return c.Form, ctx.Err()
}

// A place is a node with its weights raised to a level. It stands that many times
// in the object.
type place struct {
	node  grammar.ID
	level int64
}

// A key names a rule that is made once, however often it is asked for.
type key struct {
	what   string
	place  place
	a, b   ID
	lo, hi int
}

type undefined struct {
	id    ID
	terms func() []Term
}

type compiler struct {
	*Form
	weighted  []bool // by node: whether its objects may use a weight
	known     map[key]ID
	lone      map[Term]ID // the rules of one term
	fractions map[[2]int]int32
	weights   map[place]int32
	undefined []undefined
	left      int // the terms still allowed
}

func weightedNodes(g *grammar.Grammar) []bool {
	weighted := make([]bool, len(g.Nodes))
	for _, component := range g.Components(g.Start) {
		uses := slices.ContainsFunc(component, func(id grammar.ID) bool {
			n := &g.Nodes[id]
			return n.Weight != nil || slices.ContainsFunc(n.Parts(), func(kid grammar.ID) bool { return weighted[kid] })
		})
		for _, id := range component {
			weighted[id] = uses
		}
	}
	return weighted
}

// add appends a rule that has no terms yet.
func (c *compiler) add(r Rule) ID {
	c.Rules = append(c.Rules, r)
	c.left--
	return ID(len(c.Rules) - 1)
}

// define gives a rule those of the terms that are not plainly zero.
func (c *compiler) define(id ID, terms []Term) ID {
	terms = slices.DeleteFunc(terms, func(t Term) bool { return t.A == Zero || t.B == Zero })
	for i := range terms {
		terms[i].Copies = max(terms[i].Copies, 1)
	}
	c.Rules[id].Terms = terms
	c.left -= len(terms)
	return id
}

// once returns the rule of a key. Its terms are asked for later, so they may name
// the rule itself, and long chains of rules do not recurse.
func (c *compiler) once(k key, r Rule, terms func() []Term) ID {
	id, ok := c.known[k]
	if !ok {
		id = c.add(r)
		c.known[k] = id
		c.undefined = append(c.undefined, undefined{id, terms})
	}
	return id
}

// sum returns a new rule for the terms.
func (c *compiler) sum(terms ...Term) ID { return c.define(c.add(Rule{}), terms) }

// rule returns a rule for one term.
func (c *compiler) rule(t Term) ID {
	if t == (Term{A: t.A}) {
		return t.A
	}
	if c.lone[t] == One {
		c.lone[t] = c.sum(t)
	}
	return c.lone[t]
}

// narrow returns at most fanOut terms with the same sum.
func (c *compiler) narrow(terms []Term) []Term {
	for len(terms) > fanOut {
		var groups []Term
		for group := range slices.Chunk(terms, fanOut) {
			groups = append(groups, Term{A: c.sum(group...)})
		}
		terms = groups
	}
	return terms
}

func (c *compiler) product(a, b ID) ID {
	switch {
	case a == One || b == Zero:
		return b
	case b == One || a == Zero:
		return a
	}
	return c.once(key{what: "product", a: a, b: b}, Rule{}, func() []Term { return []Term{{A: a, B: b}} })
}

// power returns a^k.
func (c *compiler) power(a ID, k int) ID {
	switch {
	case k == 0:
		return One
	case k%2 == 1:
		return c.product(a, c.power(a, k-1))
	}
	half := c.power(a, k/2)
	return c.product(half, half)
}

func (c *compiler) factor(f Factor) int32 {
	c.Factors = append(c.Factors, f)
	return int32(len(c.Factors) - 1)
}

// fraction returns the factor num/den.
func (c *compiler) fraction(num, den int) int32 {
	k := [2]int{num, den}
	if num != den && c.fractions[k] == 0 {
		c.fractions[k] = c.factor(Factor{Base: big.NewRat(int64(num), int64(den)), Power: 1, Node: -1})
	}
	return c.fractions[k]
}

// weight returns the factor of a place.
func (c *compiler) weight(p place) int32 {
	if w := c.Grammar.Nodes[p.node].Weight; w != nil && c.weights[p] == 0 {
		c.weights[p] = c.factor(Factor{Base: w, Power: p.level, Node: p.node})
	}
	return c.weights[p]
}

// room returns the greatest size that an object at a place can have.
func (c *compiler) room(p place) int { return int(int64(c.Size) / p.level) }

// term returns a place as a term without a B.
func (c *compiler) term(p place) Term {
	n, facts := &c.Grammar.Nodes[p.node], c.Grammar.Facts[p.node]
	if facts.Empty || facts.MinSize > int64(c.room(p)) {
		return Term{A: Zero}
	}
	if !c.weighted[p.node] {
		p.level = 1
	}
	switch n.Kind.Operation() {
	case grammar.OpNeutral:
		if n.Count == 1 {
			return Term{}
		}
		count := func() []Term { return []Term{{Factor: c.fraction(n.Count, 1)}} }
		return Term{A: c.once(key{what: "pick", lo: n.Count}, Rule{Op: Pick, Node: p.node}, count)}
	case grammar.OpAtom:
		return Term{Atoms: 1}
	case grammar.OpSum:
		if n.Kind == grammar.Quotient {
			return Term{Factor: c.fraction(1, n.Count), A: c.kid(p, 0)}
		}
		if n.Kind == grammar.Unpoint {
			return Term{A: c.define(c.add(Rule{Op: Unpoint, Node: p.node}), []Term{{A: c.kid(p, 0), Pointed: true}})}
		}
		if n.Kind.IsNamed() && n.Weight == nil && len(c.Grammar.Nodes[n.Kids[0]].Kids) == 0 {
			return c.term(place{n.Kids[0], p.level}) // as a factor, it then needs no split
		}
		return Term{Factor: c.weight(p), A: c.once(key{what: "sum", place: p}, Rule{}, func() []Term { return c.alternatives(p) })}
	case grammar.OpProduct:
		if n.Kind == grammar.Box {
			return Term{A: c.sum(Term{A: c.kid(p, 0), B: c.kid(p, 1), Pointed: true})}
		}
		return c.factors(p)
	case grammar.OpComponents:
		if n.Kind.IsCollection() {
			return Term{A: c.collection(p)}
		}
		if n.Count == 0 {
			return Term{}
		}
		base := c.term(place{n.Kids[0], p.level})
		if base == (Term{Atoms: base.Atoms}) {
			return Term{Atoms: base.Atoms * n.Count}
		}
		return Term{A: c.power(c.rule(base), n.Count)}
	}
	panic(n.Kind.Unhandled())
}

// kid returns a rule for a kid of a place.
func (c *compiler) kid(p place, i int) ID {
	return c.rule(c.term(place{c.Grammar.Nodes[p.node].Kids[i], p.level}))
}

// alternatives returns the terms of a union, or those of the body of a name.
func (c *compiler) alternatives(p place) []Term {
	n := &c.Grammar.Nodes[p.node]
	if n.Kind.IsNamed() {
		body := place{n.Kids[0], p.level}
		if c.Grammar.Nodes[body.node].Kind == grammar.Union {
			return c.alternatives(body)
		}
		return []Term{c.term(body)}
	}
	terms := make([]Term, len(n.Kids))
	for i, kid := range n.Kids {
		terms[i] = c.term(place{kid, p.level})
		terms[i].Arm = int32(i + 1)
	}
	return c.narrow(terms)
}

// factors returns a product. An atom without a label writes nothing, so it may go first.
func (c *compiler) factors(p place) Term {
	var whole Term
	var rules []ID
	for _, kid := range c.Grammar.Nodes[p.node].Kids {
		t := c.term(place{kid, p.level})
		if !c.Grammar.Labelled || len(rules) == 0 {
			whole.Atoms += t.Atoms
			t.Atoms = 0
		}
		if id := c.rule(t); id != One {
			rules = append(rules, id)
		}
	}
	for _, id := range slices.Backward(rules) {
		whole.A = c.product(id, whole.A)
	}
	return whole
}
