package reduce

import (
	"container/heap"
	"math"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
)

// Subst(A, B) is B with A written for Z, in it and in every class that it uses. So a
// class has a clone for each slot: each class that stands for the atom somewhere.
//
// A recursion through B makes slots without end, but the objects that need them grow.
// Clones are made in the order of the least size of an object that could use them,
// by Dijkstra's algorithm. If it stops early the rest are left empty, and the grammar
// still has every object below that size.

// farthest is a size beyond every object that can be drawn or counted.
const farthest = 1 << 32

// An expansion is a grammar with its substitutions carried out. In it a Subst has
// one kid, the clone of B.
type expansion struct {
	written, shown *grammar.Grammar
	sources        []grammar.ID // by shown node: the written one, or none
	horizon        int64
	deepest        source.Pos // of the last Subst that made a slot

	least     []float64                 // by written node: a lower bound on its size, infinite if it is empty
	originals map[grammar.ID]grammar.ID // by written node: its first clone
	clones    map[site]*clone
	slots     map[*clone]*slot
	queue     cloneQueue
	asked     int // so far, to break ties
	substs    int // in the written grammar
	recurse   bool
	err       error
}

// none stands for no node.
const none grammar.ID = -1

// A site is a written node under a slot, which is nil for the atom itself.
type site struct {
	node grammar.ID
	slot *slot
}

// A clone is a class of the shown grammar.
type clone struct {
	site
	id   grammar.ID
	done bool
}

// A slot is what a Subst has put in place of the atom.
type slot struct {
	*clone
	subst grammar.ID // as written
	least float64    // a lower bound on its size
	// reach is the least size of an object that could use the Subst here, and stalls
	// the number of slots before this one that had the same.
	reach  float64
	stalls int
}

func substitute(written *grammar.Grammar) (*expansion, error) {
	e := &expansion{
		written: written, shown: &grammar.Grammar{Labelled: written.Labelled, Lexer: written.Lexer}, horizon: grammar.Huge,
		originals: map[grammar.ID]grammar.ID{}, clones: map[site]*clone{}, slots: map[*clone]*slot{}, least: leastSizes(written),
	}
	for _, n := range written.Nodes {
		if n.Kind == grammar.Subst {
			e.substs++
		}
	}
	for _, class := range written.Classes {
		e.clone(site{class, nil})
	}
	e.shown.Start = e.clone(site{written.Start, nil}).id
	for _, class := range written.Classes {
		e.fill(e.clone(site{class, nil}), 0)
	}
	for unrolled := len(e.shown.Nodes) + MaxUnrolled; len(e.queue) > 0 && e.err == nil; {
		next := heap.Pop(&e.queue).(request)
		switch {
		case next.done:
		case e.recurse && (next.reach >= farthest || len(e.shown.Nodes) > unrolled):
			e.horizon, e.queue = int64(min(next.reach, farthest))-1, nil
		case e.affords(len(e.shown.Nodes), e.deepest):
			e.fill(next.clone, next.context)
		}
	}
	for id := range e.shown.Nodes {
		if n := &e.shown.Nodes[id]; n.Kind == grammar.Class && n.Kids == nil {
			nothing := e.add(grammar.Node{Kind: grammar.Neutral, Pos: n.Pos}, none)
			e.shown.Nodes[id].Kids = []grammar.ID{nothing}
		}
	}
	return e, e.err
}

// affords enforces MaxNodes.
func (e *expansion) affords(nodes int, at source.Pos) bool {
	if limit := MaxNodes + nodesPerNode*len(e.written.Nodes); nodes > limit {
		e.fail(at.Errorf("written out in simpler constructions, the spec is over the limit of %d terms; nest fewer of Subst, Point and Unrooted", limit))
	}
	return e.err == nil
}

func (e *expansion) fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

func (e *expansion) add(n grammar.Node, from grammar.ID) grammar.ID {
	id := grammar.ID(len(e.shown.Nodes))
	original, cloned := e.originals[from]
	if !cloned || from == none {
		original, e.originals[from] = id, id
	}
	e.shown.Nodes, e.shown.Originals, e.sources = append(e.shown.Nodes, n), append(e.shown.Originals, original), append(e.sources, from)
	return id
}

// clone returns the class for a site, which has no body until it is filled. If the
// site is not a class, it is the first argument of a Subst, and its class is called Z.
func (e *expansion) clone(at site) *clone {
	if e.clones[at] == nil {
		n, from := e.written.Nodes[at.node], at.node
		if n.Kind != grammar.Class {
			n, from = grammar.Node{Kind: grammar.Class, Name: "Z", Pos: n.Pos}, none
		}
		n.Kids, n.Text = nil, e.template(&n, at.slot)
		e.clones[at] = &clone{site: at, id: e.add(n, from)}
		e.shown.Classes = append(e.shown.Classes, e.clones[at].id)
	}
	return e.clones[at]
}

// fill gives a clone its body. The context is a lower bound on the size of all that
// surrounds one of its objects.
func (e *expansion) fill(c *clone, context float64) {
	body := c.site
	if n := &e.written.Nodes[c.node]; n.Kind == grammar.Class {
		body.node = n.Kids[0]
	}
	c.done = true
	id := e.copy(body, context)
	e.shown.Nodes[c.id].Kids = []grammar.ID{id}
}

// use returns a clone, and asks for it to be filled.
func (e *expansion) use(c *clone, context float64) grammar.ID {
	if !c.done {
		e.asked++
		heap.Push(&e.queue, request{c, context, context + e.leastAt(c.site), e.asked})
	}
	return c.id
}

// copy adds the nodes of an expression.
func (e *expansion) copy(at site, context float64) grammar.ID {
	n := e.written.Nodes[at.node]
	switch {
	case n.Kind == grammar.Class:
		return e.use(e.clone(at), context)
	case n.Kind == grammar.Atom && at.slot != nil:
		n.Kind, n.Kids = grammar.Slot, []grammar.ID{e.use(at.slot.clone, context)}
		return e.add(n, at.node)
	case n.Kind == grammar.Subst:
		n.Kids = []grammar.ID{e.copy(site{n.Kids[1], e.slot(at, context)}, context)}
		return e.add(n, at.node)
	case n.Kind.IsDistinct() && at.slot != nil:
		e.fail(n.Pos.Errorf("PSet is not supported in the second class of a Subst, as its components could be distinct before " +
			"the substitution or after it; for the latter, write the class again with the first one in place of Z"))
	}
	kids := make([]grammar.ID, len(n.Kids))
	for i, kid := range n.Kids {
		kids[i] = e.copy(site{kid, at.slot}, context+e.beside(at, kid))
	}
	n.Kids, n.Text = kids, e.template(&n, at.slot)
	if n.Kind == grammar.Point && at.slot != nil {
		n.Marks = at.slot.id + 1
	}
	return e.add(n, at.node)
}

// beside returns a lower bound on the size of an object, less one part of it.
func (e *expansion) beside(at site, part grammar.ID) float64 {
	n, whole, own := &e.written.Nodes[at.node], e.leastAt(at), e.leastAt(site{part, at.slot})
	if n.Kind.Operation() == grammar.OpSum || !(own < whole) {
		return 0
	}
	return whole - own
}

// slot returns what stands for the atom in the second class of a Subst.
func (e *expansion) slot(at site, context float64) *slot {
	subst := &e.written.Nodes[at.node]
	inner := site{subst.Kids[0], at.slot}
	if e.written.Nodes[inner.node].Kind == grammar.Atom {
		return at.slot
	}
	c := e.clone(inner)
	if e.slots[c] != nil {
		return e.slots[c]
	}
	s := &slot{clone: c, subst: at.node, least: e.leastAt(inner), reach: context + e.leastAt(at)}
	e.slots[c], e.deepest = s, subst.Pos
	for outer := at.slot; outer != nil && !e.recurse; outer = outer.slot {
		e.recurse = outer.subst == at.node
	}
	if at.slot != nil && at.slot.reach == s.reach && s.reach < farthest {
		s.stalls = at.slot.stalls + 1
	}
	if s.stalls > 2*e.substs+8 {
		e.fail(subst.Pos.Errorf("this Subst is ill-founded: its recursion adds no size, so there are infinitely many objects of size %.0f; "+
			"give each object of its first class two atoms or more, or put an atom Z on the loop", s.reach))
	}
	return s
}

func (e *expansion) leastAt(at site) float64 {
	if at.slot == nil {
		return e.least[at.node]
	}
	return scale(e.least[at.node], at.slot.least)
}

// scale returns the size of count parts of a size. Either may be infinite.
func scale(count, size float64) float64 {
	switch {
	case count == 0:
		return 0
	case math.IsInf(count, 1) || math.IsInf(size, 1):
		return math.Inf(1)
	}
	return min(float64(count*size), farthest)
}

// leastSizes lowers a bound for each node from infinity until all are settled. They
// are whole numbers below 2^53, so nothing is rounded.
func leastSizes(g *grammar.Grammar) []float64 {
	least := make([]float64, len(g.Nodes))
	for id := range least {
		least[id] = math.Inf(1)
	}
	for _, component := range g.Strata() {
		for fell := true; fell; {
			fell = false
			for _, id := range component {
				if size := leastSize(&g.Nodes[id], least); size < least[id] {
					least[id], fell = size, true
				}
			}
		}
	}
	return least
}

func leastSize(n *grammar.Node, least []float64) (size float64) {
	switch {
	case n.Kind == grammar.Atom:
		return 1
	case n.Kind == grammar.Subst:
		return scale(least[n.Kids[1]], least[n.Kids[0]])
	case n.Kind == grammar.Unrooted:
		return least[n.Kids[0]]
	case n.Kind.HasComponents():
		return scale(float64(max(n.Count, n.Min)), least[n.Kids[0]])
	case n.Kind.Operation() == grammar.OpSum:
		size = math.Inf(1)
		for _, kid := range n.Kids {
			size = min(size, least[kid])
		}
		return size
	}
	for _, kid := range n.Kids {
		size += least[kid]
	}
	return scale(1, size)
}

// template returns the text of a written node under a slot. There each atom is a
// field, which takes the place of its label. An unlabelled atom has no text.
func (e *expansion) template(n *grammar.Node, under *slot) *grammar.Template {
	if n.Text == nil {
		return nil
	}
	var fields, labels []int // the numbers that they have under a slot
	for _, id := range e.written.Factors(n.Kids[0]) {
		switch factor := &e.written.Nodes[id]; {
		case factor.Kind == grammar.Atom:
			labels = append(labels, len(fields)+len(labels)+1)
		case factor.Kind != grammar.Neutral || factor.Count != 1:
			fields = append(fields, len(fields)+len(labels)+1)
		}
	}
	text := new(grammar.Template)
	for _, p := range n.Text.Pieces {
		switch {
		case under != nil && p.Label > 0:
			p = grammar.Piece{Field: labels[p.Label-1]}
		case under != nil && p.Size > 0:
			p.Size = fields[p.Size-1]
		case under != nil && p.Field > 0:
			p.Field = fields[p.Field-1]
		case p.Label > 0 && !e.written.Labelled:
			continue
		}
		text.Pieces = append(text.Pieces, p)
	}
	return text
}

// A request is a use of a clone, in an object of size reach or more.
type request struct {
	*clone
	context, reach float64
	turn           int
}

// cloneQueue is a heap of requests: the least reach first, and then the latest, so
// that a recursion that adds no size is followed at once.
type cloneQueue []request

func (q cloneQueue) Len() int      { return len(q) }
func (q cloneQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *cloneQueue) Push(r any)   { *q = append(*q, r.(request)) }

func (q cloneQueue) Less(i, j int) bool {
	return q[i].reach < q[j].reach || q[i].reach == q[j].reach && q[i].turn > q[j].turn
}

func (q *cloneQueue) Pop() any {
	r := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return r
}
