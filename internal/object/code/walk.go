package code

import (
	"context"
	"encoding/binary"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
)

// Walker visits the nodes of the grammar that an object uses, on the way down and
// again on the way up. It does not recurse on the depth of the object.
type Walker struct {
	// Stops, unless it is nil, says at which nodes to stop. Its answers for one grammar
	// must not change.
	Stops func(*grammar.Grammar, grammar.ID) bool

	// ID is the node. Entering says that its parts are to come, and Leaving that they have
	// been visited. A node with no kids has one stop, at which both hold.
	ID                grammar.ID
	Entering, Leaving bool
	// Value is the alternative of a union, the index of a neutral object or a label. On
	// entering a collection it is the number of components, and on leaving a Point the mark.
	Value int
	// Subtree says that the node is an Unrooted again, for a vertex other than the root.
	Subtree bool

	route
	code   []byte
	at     int   // the next step
	number int   // the last that was read
	stack  []int // the steps to return to, and the rounds that loops have left
}

// Reset puts w before an object of a node.
func (w *Walker) Reset(g *grammar.Grammar, node grammar.ID, code []byte) {
	if w.g != g {
		w.route = newRoute(g, w.Stops)
	}
	w.code, w.at, w.stack = code, w.startOf(node), append(w.stack[:0], lastStep)
}

// Ahead is [room.Ahead] for the stack of w.
func (w *Walker) Ahead(ctx context.Context) error { return room.Ahead(ctx, &w.stack) }

// Next moves to the next stop, and reports whether there is one.
func (w *Walker) Next() bool {
	for steps, at := w.steps, w.at; ; {
		s := &steps[at]
		at++
		switch s.op {
		case stop:
			w.at, w.ID, w.Subtree, w.Value = at, s.id, s.subtree, s.arg
			w.Entering, w.Leaving = s.entering, s.leaving
			if s.arg == numberRead {
				w.Value = w.number
			}
			return true
		case readNumber:
			w.number = w.uvarint()
		case readLabel:
			w.number, w.code = int(binary.LittleEndian.Uint32(w.code)), w.code[LabelBytes:]
		case setNumber:
			w.number = s.arg
		case branch:
			at = steps[at+w.uvarint()].arg
		case jump:
			at = s.arg
		case countedLoop:
			w.number = w.uvarint()
			fallthrough
		case loop:
			if w.number == 0 {
				at = s.arg
			} else {
				w.stack = append(w.stack, w.number)
			}
		case again:
			top := len(w.stack) - 1
			w.stack[top]--
			if w.stack[top] > 0 {
				at = s.arg
			} else {
				w.stack = w.stack[:top]
			}
		case call:
			w.stack, at = append(w.stack, at), s.arg
		case back:
			at, w.stack = w.stack[len(w.stack)-1], w.stack[:len(w.stack)-1]
		case end:
			w.at, w.code = lastStep, nil
			return false
		}
	}
}

// uvarint is [binary.Uvarint] for a sound code, and is short enough to be inlined.
func (w *Walker) uvarint() int {
	for v, shift := 0, 0; ; shift += 7 {
		b := w.code[0]
		w.code, v = w.code[1:], v|int(b&0x7f)<<shift
		if b < 0x80 {
			return v
		}
	}
}
