package engine

import (
	"slices"

	"example.com/bgen/internal/grammar"
)

// op is the job of a site.
type op uint8

const (
	opUnion      op = iota // draw an arm
	opPick                 // draw one of count neutral objects
	opRepeat               // run the body count times
	opSeq                  // draw a count, and run the body that often
	opLabels               // give count atoms their labels
	opCollection           // any other collection: its components need ordering
	opLength               // the cycle length of one part of a multiset; see cyclesPoisson
)

// A site is one instruction of a program.
type site struct {
	op    op
	kind  grammar.Kind
	node  grammar.ID
	count int
	arms  []body // of a union, in written order
	body  body   // of the others: one component

	// fixed says that all objects of the site have the same size, which a search
	// for a size need not draw.
	fixed bool
	least int64 // a lower bound on the size; the size itself if fixed
}

// A body is a product, with its classes and alternatives written out.
type body struct {
	atoms int64
	push  []int // its sites, last first, as they go on the stack

	// The same body as a search sees it: the size that is certain, and the sites
	// that can add to it.
	certain int64
	open    []int
	sure    int64 // a lower bound on what it adds, which what fills a hole does not
	least   int64 // a lower bound on the size
}

// inlineSites is the most sites that a class or a power adds to a body in place.
const inlineSites = 8

// noClass is given to compile when no class needs a site of its own.
const noClass grammar.ID = -1

// program is a grammar reduced to its decisions. It holds no constant, and so
// serves every x and every level x^k.
type program struct {
	g     *grammar.Grammar
	sites []site
	root  body
	// hole is the opRepeat site through which every use of the class given to
	// compile goes.
	hole int
}

type compiler struct {
	*program
	apart   grammar.ID
	classes map[grammar.ID]body
	unbuilt []int // sites whose bodies are still to compile
}

// compile returns the program of g, in which the class apart is never inlined.
func compile(g *grammar.Grammar, apart grammar.ID) *program {
	c := compiler{program: &program{g: g}, apart: apart, classes: map[grammar.ID]body{}}
	if apart != noClass {
		c.hole = c.later(site{op: opRepeat, node: apart, count: 1})
		c.classes[apart] = body{push: []int{c.hole}}
	}
	c.root = c.body(g.Start)
	for len(c.unbuilt) > 0 {
		id := c.unbuilt[0]
		c.unbuilt = c.unbuilt[1:]
		kids := g.Nodes[c.sites[id].node].Kids
		bodies := make([]body, len(kids))
		for i, kid := range kids {
			if g.Facts[kid].Live {
				bodies[i] = c.body(kid)
			}
		}
		s := &c.sites[id]
		if s.op == opUnion {
			s.arms = bodies
			continue
		}
		s.body = bodies[0]
		if hasLengthSite(s.kind) {
			c.sites[id+1].body = s.body
		}
	}
	return c.program
}

// add makes a site.
func (c *compiler) add(s site) int {
	facts := c.g.Facts[s.node]
	s.kind, s.least = c.g.Nodes[s.node].Kind, facts.MinSize
	s.fixed = facts.MinSize == facts.MaxSize
	if c.apart != noClass && !s.fixed {
		s.least = 0 // what fills a hole may have been counted already
	}
	c.sites = append(c.sites, s)
	return len(c.sites) - 1
}

// later makes a site whose bodies are compiled afterwards. Every loop of a
// well-founded grammar has a decision on it, so this ends the recursion.
func (c *compiler) later(s site) int {
	id := c.add(s)
	c.unbuilt = append(c.unbuilt, id)
	return id
}

func (c *compiler) body(id grammar.ID) body {
	var b body
	c.extend(&b, id)
	return c.finish(b, id)
}

// finish completes the body of node id, whose sites are in written order.
func (c *compiler) finish(b body, id grammar.ID) body {
	b.push = slices.Clone(b.push)
	b.certain, b.least = b.atoms, c.g.Facts[id].MinSize
	for _, s := range b.push {
		switch {
		case c.sites[s].op == opLabels:
		case c.sites[s].fixed:
			b.certain = grammar.AddSizes(b.certain, c.sites[s].least)
		default:
			b.open = append(b.open, s)
		}
	}
	b.sure = b.least
	if c.apart != noClass {
		b.sure = b.certain
	}
	slices.Reverse(b.push)
	return b
}

// extend appends node id to b, in written order.
func (c *compiler) extend(b *body, id grammar.ID) {
	switch n := &c.g.Nodes[id]; n.Kind {
	case grammar.Neutral:
		if n.Count > 1 {
			b.push = append(b.push, c.add(site{op: opPick, node: id, count: n.Count}))
		}
	case grammar.Atom:
		b.atoms++
		if c.g.Labelled {
			b.push = append(b.push, c.add(site{op: opLabels, node: id, count: 1}))
		}
	case grammar.Alt, grammar.Product, grammar.Quotient:
		for _, kid := range n.Kids {
			c.extend(b, kid)
		}
	case grammar.Class:
		inner, ok := c.classes[id]
		if !ok {
			inner = c.repeated(id, 1)
			c.classes[id] = inner
		}
		b.join(inner)
	case grammar.Power:
		if n.Count > 0 {
			b.join(c.repeated(id, n.Count))
		}
	case grammar.Union:
		b.push = append(b.push, c.later(site{op: opUnion, node: id}))
	case grammar.Seq:
		b.push = append(b.push, c.later(site{op: opSeq, node: id}))
	case grammar.Set, grammar.Cycle, grammar.MSet, grammar.PSet, grammar.Necklace, grammar.Copies:
		b.push = append(b.push, c.later(site{op: opCollection, node: id}))
		if hasLengthSite(n.Kind) {
			length := c.add(site{op: opLength, node: id})
			c.sites[length].least = 0
		}
	case grammar.Box, grammar.Unpoint, grammar.Point, grammar.Subst, grammar.Slot, grammar.Polygon, grammar.Unrooted:
		panic(n.Kind.Unhandled()) // see isLocal
	}
}

// hasLengthSite reports whether the site of a collection is followed by one that
// draws the lengths of the cycles of its symmetry.
func hasLengthSite(k grammar.Kind) bool { return k.IsPolya() && k.IsUnordered() }

// repeated returns count copies of the kid of node id, in place if they are short.
func (c *compiler) repeated(id grammar.ID, count int) body {
	kid := c.g.Nodes[id].Kids[0]
	var one body
	c.extend(&one, kid)
	if len(one.push) > inlineSites/count {
		s := c.add(site{op: opRepeat, node: id, count: count, body: c.finish(one, kid)})
		return body{push: []int{s}}
	}
	return body{atoms: grammar.MulSizes(one.atoms, int64(count)), push: slices.Repeat(one.push, count)}
}

func (b *body) join(next body) {
	b.atoms = grammar.AddSizes(b.atoms, next.atoms)
	b.push = append(b.push, next.push...)
}

// bodies returns the bodies that s can run.
func (p *program) bodies(s *site) []*body {
	if s.op != opUnion {
		return []*body{&s.body}
	}
	var live []*body
	for i, kid := range p.g.Nodes[s.node].Kids {
		if p.g.Facts[kid].Live {
			live = append(live, &s.arms[i])
		}
	}
	return live
}

// has reports whether a site of the program is of the given construction.
func (p *program) has(kind grammar.Kind) bool {
	return slices.ContainsFunc(p.sites, func(s site) bool { return s.kind == kind })
}
