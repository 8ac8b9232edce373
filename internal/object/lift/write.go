package lift

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
)

// A step is something still to write: a node, or else what follows a kid of it.
type step struct {
	node  int32
	after bool
}

// An openPoint is a Point whose object is being written.
type openPoint struct {
	of          grammar.ID
	first, mark int32 // first counts the atoms written before it
}

// write appends the code of the tree.
func (l *Lifter) write(ctx context.Context, out []byte) ([]byte, error) {
	var atoms int32
	l.points = l.points[:0]
	l.steps = append(l.steps[:0], step{node: l.finished[0]})
	err := ctx.Err()
	for count := 0; err == nil && len(l.steps) > 0; count++ {
		if room.Due(count) {
			err = cmp.Or(room.Ahead(ctx, &out), room.Ahead(ctx, &l.steps))
		}
		s := l.steps[len(l.steps)-1]
		l.steps = l.steps[:len(l.steps)-1]
		n := &l.nodes[s.node]
		switch {
		case s.after && n.vertex:
			out = binary.AppendUvarint(out, uint64(n.arity-1))
			continue
		case s.after:
			out = binary.AppendUvarint(out, uint64(l.points[len(l.points)-1].mark))
			l.points = l.points[:len(l.points)-1]
			continue
		case n.marked:
			l.noteMarks(s.node, atoms)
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
		for k, kid := range slices.Backward(l.kidsOf(s.node)) {
			if k == 0 && (n.vertex || n.kind == grammar.Point) {
				l.steps = append(l.steps, step{s.node, true})
			}
			l.steps = append(l.steps, step{node: kid})
		}
	}
	return out, err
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
