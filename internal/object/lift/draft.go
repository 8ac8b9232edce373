package lift

import (
	"context"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
)

// Repair makes an object of a draft: a code of a shown grammar whose components are in
// any order, whose marks are any numbers and whose boxes hold any labels. It leaves an
// object as it is. It fails if a Point has no atom, a degree is out of bounds, or a
// PSet has too few distinct components.
func (l *Lifter) Repair(shown *grammar.Grammar, draft []byte) (code.Flat, bool) {
	o, ok, err := l.repair(context.Background(), shown, draft)
	return o, ok && err == nil
}

// repair is Repair, with an error if ctx ends or memory runs out.
func (l *Lifter) repair(ctx context.Context, shown *grammar.Grammar, draft []byte) (code.Flat, bool, error) {
	l.reset(shown)
	w := &l.drafts
	w.Stops = hasNode
	w.Reset(shown, shown.Start, draft)
	for step := 0; w.Next(); step++ {
		if room.Due(step) {
			if err := l.ahead(ctx, w); err != nil {
				return code.Flat{}, false, err
			}
		}
		kind := shown.Nodes[w.ID].Kind
		isTree := kind == grammar.Unrooted && !w.Subtree // the node for the whole tree is above its root
		if w.Entering {
			l.open()
			if isTree {
				l.open()
			}
		}
		if w.Leaving {
			l.finish(w.ID, kind == grammar.Unrooted, w.Value, l.gathered())
			if isTree {
				l.finish(w.ID, false, 0, l.gathered())
			}
			if !l.admit(w) {
				return code.Flat{}, false, nil
			}
		}
	}
	if err := l.fillBoxes(ctx, func(first []uint32, least uint32) int { return max(slices.Index(first, least), 0) }); err != nil {
		return code.Flat{}, false, err
	}
	if !l.order(ctx) {
		return code.Flat{}, false, ctx.Err()
	}
	written, err := l.write(ctx, nil)
	return code.Flat{Grammar: shown, Code: written, Size: int64(l.nodes[l.finished[0]].size)}, true, err
}

func hasNode(shown *grammar.Grammar, id grammar.ID) bool {
	kind := shown.Nodes[id].Kind
	return !kind.IsNamed() && kind != grammar.Subst
}

// admit checks the node just finished, and places its mark if it is a Point.
func (l *Lifter) admit(w *code.Walker) bool {
	i, n := int32(len(l.nodes)-1), &l.shown.Nodes[w.ID]
	if n.Kind == grammar.Unrooted {
		degree := int(l.nodes[i].arity) // with the edge to its parent
		if !w.Subtree {
			degree = int(l.nodes[i-1].arity) - 1
		}
		return degree >= n.Min && (degree <= n.Max || n.Max == grammar.Unbounded)
	}
	if n.Kind != grammar.Point {
		return true
	}
	whole := &l.nodes[i]
	if whole.size == 0 {
		return false
	}
	atom := max(w.Value-1, 0) % int(whole.size)
	if l.shown.Labelled {
		atom = max(slices.Index(l.labels[whole.first:], uint32(w.Value)), 0)
	}
	for target := whole.first + int32(atom); !l.shown.Nodes[l.nodes[i].of].IsMarkedBy(n); {
		kids := l.kidsOf(i)
		i = kids[slices.IndexFunc(kids, func(kid int32) bool { return target < l.nodes[kid].first+l.nodes[kid].size })]
	}
	l.mark(i, w.ID)
	return true
}
