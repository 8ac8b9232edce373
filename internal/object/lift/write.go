package lift

import (
	"cmp"
	"context"
	"encoding/binary"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
)

// A step is something still to write: a node or, as its complement, what follows the
// first kid of one.
type step = int32

// An openPoint is a Point whose object is being written.
type openPoint struct {
	of          grammar.ID
	first, mark int32 // first counts the atoms written before it
}

// write appends the code of the tree.
func (l *Lifter) write(ctx context.Context, out []byte) ([]byte, error) {
	var atoms int32
	l.points = l.points[:0]
	l.steps = append(l.steps[:0], l.finished[0])
	err := ctx.Err()
	for count := 0; err == nil && len(l.steps) > 0; count++ {
		if room.Due(count) {
			err = cmp.Or(room.Ahead(ctx, &out), room.Ahead(ctx, &l.steps))
		}
		i := l.steps[len(l.steps)-1]
		l.steps = l.steps[:len(l.steps)-1]
		if i < 0 {
			out = binary.AppendUvarint(out, uint64(l.trailer(^i)))
			continue
		}
		n := &l.nodes[i]
		if n.marked {
			l.noteMarks(i, atoms)
		}

		switch {
		case n.kind == grammar.Atom:
			atoms++
			if l.shown.Labelled {
				out = binary.LittleEndian.AppendUint32(out, n.least)
			}
		case n.kind == grammar.Union, n.kind == grammar.Neutral && l.shown.Nodes[n.of].Count > 1:
			out = binary.AppendUvarint(out, uint64(n.value))
		case n.kind == grammar.Point:
			l.points = append(l.points, openPoint{of: n.of, first: atoms})
		case n.kind.IsCollection() && n.kind != grammar.Unrooted:
			out = binary.AppendUvarint(out, uint64(n.arity))
		}
		if n.arity > 0 {
			l.schedule(i)
		}
	}
	return out, err
}

// schedule makes the kids of a node, which has some, the next steps.
func (l *Lifter) schedule(i int32) {
	n, kids, steps := &l.nodes[i], l.kidsOf(i), l.steps
	for k := len(kids) - 1; k > 0; k-- {
		steps = append(steps, kids[k])
	}
	if n.vertex || n.kind == grammar.Point {
		steps = append(steps, ^i)
	}
	l.steps = append(steps, kids[0])
}

// trailer returns the number of subtrees of a vertex, or closes a Point and returns its mark.
func (l *Lifter) trailer(i int32) int32 {
	if n := &l.nodes[i]; n.vertex {
		return n.arity - 1
	}
	p := l.points[len(l.points)-1]
	l.points = l.points[:len(l.points)-1]
	return p.mark
}

// noteMarks tells the Points that mark a node where it is, after so many atoms.
func (l *Lifter) noteMarks(i, atoms int32) {
	for _, of := range l.marks[i] {
		at := len(l.points) - 1
		for l.points[at].of != of {
			at--
		}
		p := &l.points[at]
		p.mark = atoms - p.first + 1
		if l.shown.Labelled {
			p.mark = int32(l.nodes[i].least)
		}
	}
}
