package code

import (
	"context"
	"encoding/binary"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
)

// Walker visits the nodes of the grammar that an object uses, on the way down and
// again on the way up. It does not recurse on the depth of the object.
type Walker struct {
	// Stops, unless it is nil, says at which nodes to stop. It is asked once for each
	// node of each grammar.
	Stops func(*grammar.Grammar, grammar.ID) bool

	// ID is the node, and Leaving says that its parts have been visited.
	ID      grammar.ID
	Leaving bool
	// Value is the alternative of a union, the index of a neutral object, a label or a
	// number of components. On leaving a Point it is the mark.
	Value int
	// Subtree says that the node is an Unrooted again, for a vertex other than the root.
	Subtree bool

	g     *grammar.Grammar
	rules []rule // by node
	code  []byte
	stack []task
}

// A rule says how to read a node.
type rule struct {
	reads reading
	stops bool
	times int32        // of a Power
	parts []grammar.ID // less what has no code and no stop
}

type reading uint8

const (
	readsNothing reading = iota
	readsIndex
	readsLabel
	readsAlternative
	readsCount
	readsMark     // after its parts
	readsSubtrees // after its vertex
)

// A task is a node to enter so many times, or what is left to do once it is entered.
type task struct {
	id    grammar.ID
	op    op
	below bool // it is a subtree of an Unrooted
	value int  // the times, or the Value to leave with
}

type op uint8

const (
	enter op = iota
	leave
	branch // read the subtrees of a vertex
)

// Reset puts w before an object of a node.
func (w *Walker) Reset(g *grammar.Grammar, node grammar.ID, code []byte) {
	if w.g != g {
		w.compile(g)
	}
	w.code, w.stack = code, w.stack[:0]
	w.push(node, enter, false, 1)
}

func (w *Walker) compile(g *grammar.Grammar) {
	w.g, w.rules = g, make([]rule, len(g.Nodes))
	for _, id := range slices.Concat(g.Strata()...) {
		n, r := &g.Nodes[id], &w.rules[id]
		*r = rule{reads: readingOf(g, n), stops: w.Stops == nil || w.Stops(g, id), times: 1}
		if n.Kind == grammar.Power {
			r.times = int32(n.Count)
		}
		for _, kid := range n.Kids {
			// Pass over what only wraps one part. A kid that is still to come has times 0.
			k := &w.rules[kid]
			switch plain := k.reads == readsNothing && !k.stops && k.times == 1; {
			case plain && len(k.parts) == 1:
				r.parts = append(r.parts, k.parts[0])
			case !plain || len(k.parts) > 0 || r.reads != readsNothing:
				r.parts = append(r.parts, kid)
			}
		}
	}
}

func readingOf(g *grammar.Grammar, n *grammar.Node) reading {
	switch {
	case n.Kind == grammar.Neutral && n.Count > 1:
		return readsIndex
	case n.Kind == grammar.Atom && g.Labelled:
		return readsLabel
	case n.Kind == grammar.Union:
		return readsAlternative
	case n.Kind == grammar.Point:
		return readsMark
	case n.Kind == grammar.Unrooted:
		return readsSubtrees
	case n.Kind.IsCollection():
		return readsCount
	}
	return readsNothing
}

// Ahead is [room.Ahead] for the stack of w.
func (w *Walker) Ahead(ctx context.Context) error { return room.Ahead(ctx, &w.stack) }

// Next moves to the next stop, and reports whether there is one.
func (w *Walker) Next() bool {
	for len(w.stack) > 0 {
		t := &w.stack[len(w.stack)-1]
		id, op, below, value := t.id, t.op, t.below, t.value
		t.value--
		if op != enter || value == 1 {
			w.stack = w.stack[:len(w.stack)-1]
		}
		r := &w.rules[id]
		switch {
		case op == branch:
			w.push(id, enter, true, w.uvarint())
			continue
		case op == enter:
			value = w.enter(id, r, below)
		case r.reads == readsMark:
			value = w.uvarint()
		}
		if r.stops {
			w.ID, w.Leaving, w.Value, w.Subtree = id, op == leave, value, below
			return true
		}
	}
	w.code = nil
	return false
}

// enter reads the value of a node, and leaves the rest of it on the stack.
func (w *Walker) enter(id grammar.ID, r *rule, below bool) (value int) {
	parts, times := r.parts, int(r.times)
	switch r.reads {
	case readsIndex:
		value = w.uvarint()
	case readsLabel:
		value, w.code = int(binary.LittleEndian.Uint32(w.code)), w.code[LabelBytes:]
	case readsAlternative:
		value = w.uvarint()
		parts = parts[value : value+1]
	case readsCount:
		value = w.uvarint()
		times = value
	}
	if r.stops || r.reads == readsMark {
		w.push(id, leave, below, value)
	}
	if r.reads == readsSubtrees {
		w.push(id, branch, false, 0)
	}
	for i := len(parts) - 1; i >= 0; i-- {
		w.push(parts[i], enter, false, times)
	}
	return value
}

func (w *Walker) push(id grammar.ID, op op, below bool, value int) {
	if op != enter || value > 0 {
		// Filled in place: a copy would have to wait for the stores that made it.
		w.stack = append(w.stack, task{})
		t := &w.stack[len(w.stack)-1]
		t.id, t.op, t.below, t.value = id, op, below, value
	}
}

func (w *Walker) uvarint() int {
	v, n := uint64(w.code[0]), 1
	if v >= 0x80 {
		v, n = binary.Uvarint(w.code)
	}
	w.code = w.code[n:]
	return int(v)
}
