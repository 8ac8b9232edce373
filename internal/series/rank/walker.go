package rank

import (
	"cmp"
	"context"
	"encoding/binary"
	"math/big"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/canon"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/lift"
)

// A part is an object of a node, not yet written.
type part struct {
	node   grammar.ID
	degree int
	rank   nat
	labels int // where its labels start in walker.labels; they ascend
}

// A task is a part to write, or some bookkeeping for after one is written.
type task struct {
	part
	op op
}

type op uint8

const (
	writePart       op = iota
	endComponent       // the part has been written
	closeCollection    // so have all its components
	endCommon          // a common part has been written
)

// An opened collection is one whose order is still to be settled.
type opened struct {
	start, component canon.Mark
	first            int // of its components, in walker.components
}

// A walker writes objects, from a stack of tasks.
type walker struct {
	*Table
	ctx        context.Context
	err        error
	lifter     lift.Lifter
	out        canon.Buffer
	tasks      []task
	parts      []part // of the object that is being split
	opened     []opened
	components []canon.Component

	labels, spareLabels []uint32
	common              commonParts
	trails              map[trailKey]*trail
	grid                []nat
}

// Object writes into dst the object of a degree that has a rank, which must be below
// their count. It fails if the context ends, and for [MaxPolygons].
func (t *Table) Object(ctx context.Context, degree int, rank *big.Int, dst *code.Flat) error {
	err := t.walk(ctx, part{node: t.g.Start, degree: degree, rank: natOf(rank)}, dst.Code, func(w *walker, written []byte) error {
		*dst = code.Flat{Grammar: t.g, Code: written, Size: int64(t.sizeOf(degree))}
		return w.lifter.Lift(ctx, dst, nil)
	})
	if err != nil {
		*dst = code.Flat{}
	}
	return err
}

// walk writes the code of p over buffer, and hands it to done.
func (t *Table) walk(ctx context.Context, p part, buffer []byte, done func(*walker, []byte) error) error {
	w, ok := t.walkers.Get().(*walker)
	if !ok {
		w = &walker{Table: t, trails: map[trailKey]*trail{}}
	}
	w.ctx, w.labels = ctx, w.labels[:0]
	for label := 1; t.g.Labelled && label <= t.sizeOf(p.degree); label++ {
		w.labels = append(w.labels, uint32(label))
	}
	w.out.Reset(buffer)
	w.tasks = append(w.tasks, task{part: p})
	for len(w.tasks) > 0 && ctx.Err() == nil && w.err == nil {
		next := w.tasks[len(w.tasks)-1]
		w.tasks = w.tasks[:len(w.tasks)-1]
		w.do(next)
	}
	if err := cmp.Or(w.err, ctx.Err()); err != nil {
		return err // and the walker is dropped, with its stale tasks
	}
	w.ctx = nil
	defer t.walkers.Put(w)
	return done(w, w.out.Finish())
}

func (w *walker) do(t task) {
	if t.op == writePart {
		w.write(t.part)
		return
	}
	if t.op == endCommon {
		w.keep(t.part)
		return
	}
	open := &w.opened[len(w.opened)-1]
	if t.op == endComponent {
		w.components = w.out.Add(w.components, &open.component, int64(w.sizeOf(t.degree)))
		open.component = w.out.Mark()
		return
	}
	list := w.components[open.first:]
	if w.g.Nodes[t.node].Kind.IsCyclic() {
		w.out.Rotate(list)
	} else {
		w.out.Sort(list)
	}
	w.out.Replace(open.start, list, 1)
	w.components, w.opened = w.components[:open.first], w.opened[:len(w.opened)-1]
}

// write writes what p has of its own, and leaves its parts as tasks.
func (w *walker) write(p part) {
	n := &w.g.Nodes[p.node]
	for ; n.Kind.Operation() == grammar.OpSum; n = &w.g.Nodes[p.node] {
		p.degree -= w.nodes[p.node].own
		if some := w.nodes[p.node].some; some != nil {
			p.rank = some.pick(w, p)
		}
		for i, kid := range n.Kids {
			count := w.nodes[kid].counts.at(p.degree)
			if !p.rank.less(count) {
				p.rank = p.rank.minus(count)
				continue
			}
			if p.node = kid; n.Kind == grammar.Union {
				w.number(uint64(i))
			}
			break
		}
	}
	switch {
	case w.nodes[p.node].parts != nil:
		if !w.recall(p) {
			w.open(p, n.Kind)
		}
	case n.Kind == grammar.Neutral && n.Count > 1:
		w.number(p.rank.word)
	case n.Kind == grammar.Atom && w.g.Labelled:
		w.out.Code = binary.LittleEndian.AppendUint32(w.out.Code, w.labels[p.labels])
	}
}

// open splits a product or a collection. Labelled components come in canonical order.
func (w *walker) open(p part, kind grammar.Kind) {
	w.parts = w.parts[:0]
	w.nodes[p.node].parts.split(w, p)
	start := w.out.Mark()
	if kind.IsCollection() {
		w.number(uint64(len(w.parts)))
	}
	sorted := kind.IsPolya() && len(w.parts) > 1
	if sorted {
		w.opened = append(w.opened, opened{start, w.out.Mark(), len(w.components)})
		w.tasks = append(w.tasks, task{p, closeCollection})
	}
	for i := len(w.parts) - 1; i >= 0; i-- {
		if sorted {
			w.tasks = append(w.tasks, task{w.parts[i], endComponent})
		}
		w.tasks = append(w.tasks, task{w.parts[i], writePart})
	}
}

func (w *walker) number(n uint64) { w.out.Code = binary.AppendUvarint(w.out.Code, n) }
