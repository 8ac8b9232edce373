// Package lift turns an object of a core grammar into the shown object that it
// stands for (see [grammar.Origin]), in canonical form. It takes time O(n log n),
// and never recurses on the depth of an object.
//
// The object is read into a tree (lift.go, draft.go). Then the least labels go into
// the boxes (box.go), components are ordered and free trees rooted (order.go), and the
// tree is written out as a code (write.go).
package lift

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
)

// ErrTooManyParts is the error for an object whose nodes an int32 cannot number.
var ErrTooManyParts = errors.New("the object has over 2^31 parts, which is the limit with Point, Polygon, Box or Unrooted")

// A Lifter is the scratch memory for one object at a time. The zero Lifter is ready.
type Lifter struct {
	shown *grammar.Grammar
	nodes []node  // each after its kids, as they were read
	kids  []int32 // the lists of kids of all nodes
	// labels holds those of the atoms, in the order in which they were read.
	labels []uint32
	// marks lists the Points that mark a node, in ascending order.
	marks map[int32][]grammar.ID
	// ignored lists the Points whose marks have no bearing on the order.
	ignored []grammar.ID

	cores, drafts code.Walker
	finished      []int32 // the nodes whose parents are still being read
	starts        []int   // for each of those parents, where its kids start in finished
	atoms         int32   // read so far

	// While the tree is being ordered: its context, and the steps so far.
	ctx  context.Context
	work int

	minima  minima
	scratch []int32
	pairs   [][2]int32
	steps   []step
	points  []openPoint
}

// A node is an object of a node of the shown grammar that is not a name or a Subst.
// An Unrooted has one kid, its root. A vertex has its object, and then its subtrees.
type node struct {
	of          grammar.ID
	kind        grammar.Kind
	vertex      bool
	marked      bool
	value       uint32 // of a union or a neutral object
	list, arity int32  // its kids are Lifter.kids[list:][:arity]
	first       int32  // the number of atoms that were read before it
	size, count int32  // of its atoms and of its nodes
	least       uint32 // label
}

// Lift replaces an object of a core by the shown one. For each Box it calls pick,
// which must return a uniform number below n. If pick is nil, the least labels must be
// in their boxes already.
func (l *Lifter) Lift(ctx context.Context, o *code.Flat, pick func(n int) int) error {
	if origin := o.Grammar.Origin; origin == nil || origin.Roles == nil {
		o.Grammar = o.Grammar.Shown()
		return nil
	}
	if err := l.read(ctx, o.Grammar, o.Grammar.Start, o.Code); err != nil {
		return err
	}
	if pick != nil {
		if err := l.fillBoxes(ctx, func(first []uint32, _ uint32) int { return pick(len(first)) }); err != nil {
			return err
		}
	}
	l.order(ctx)
	written, err := l.write(ctx, o.Code[:0])
	o.Grammar, o.Code = l.shown, written
	return err
}

// IsUpright reports whether an object of a node of a core, which yields the components
// of a Polygon, has them in the direction that the canonical form keeps.
func (l *Lifter) IsUpright(core *grammar.Grammar, node grammar.ID, ring []byte) bool {
	ctx := context.Background()
	return l.read(ctx, core, node, ring) == nil && l.order(ctx) && !l.reflect(l.finished)
}

// read builds what an object of a node of a core yields, and leaves it in l.finished.
func (l *Lifter) read(ctx context.Context, core *grammar.Grammar, node grammar.ID, object []byte) error {
	l.reset(core.Origin.Shown)
	w := &l.cores
	w.Stops = hasRole
	w.Reset(core, node, object)
	for step := 0; w.Next(); step++ {
		if room.Due(step) {
			if err := l.ahead(ctx, w); err != nil {
				return err
			}
		}
		switch role := &core.Origin.Roles[w.ID]; {
		case !w.Leaving:
			l.open()
		case len(l.nodes) == math.MaxInt32:
			return ErrTooManyParts
		case w.Entering:
			l.finish(role.Of, false, w.Value, nil)
		default:
			l.play(role, w.Value)
		}
	}
	return nil
}

func hasRole(core *grammar.Grammar, id grammar.ID) bool {
	return core.Origin.Roles[id].Part != grammar.Helper
}

// ahead is [room.Ahead] for all that grows as w reads.
func (l *Lifter) ahead(ctx context.Context, w *code.Walker) error {
	return cmp.Or(w.Ahead(ctx), room.Ahead(ctx, &l.nodes), room.Ahead(ctx, &l.kids), room.Ahead(ctx, &l.labels),
		room.Ahead(ctx, &l.finished), room.Ahead(ctx, &l.starts))
}

func (l *Lifter) reset(shown *grammar.Grammar) {
	l.shown, l.nodes, l.kids, l.labels = shown, l.nodes[:0], l.kids[:0], l.labels[:0]
	l.finished, l.starts, l.atoms = l.finished[:0], l.starts[:0], 0
	clear(l.marks)
}

// open starts to gather kids.
func (l *Lifter) open() { l.starts = append(l.starts, len(l.finished)) }

// gathered returns the nodes finished since the matching open.
func (l *Lifter) gathered() []int32 {
	start := l.starts[len(l.starts)-1]
	l.starts = l.starts[:len(l.starts)-1]
	return l.finished[start:]
}

// play makes of what has been gathered the thing that a role asks for.
func (l *Lifter) play(role *grammar.Role, value int) {
	switch kids := l.gathered(); role.Part {
	case grammar.Image, grammar.Vertex:
		l.finish(role.Of, role.Part == grammar.Vertex, value, kids)
	case grammar.Mark:
		l.mark(kids[0], role.Of)
	case grammar.Mirror:
		l.mirror(kids, role.Axis)
	case grammar.Helper:
	}
}

// finish replaces the last finished nodes by one that has them for kids.
func (l *Lifter) finish(of grammar.ID, vertex bool, value int, kids []int32) {
	l.nodes = append(l.nodes, node{})
	n := &l.nodes[len(l.nodes)-1]
	n.of, n.kind, n.vertex, n.list, n.arity = of, l.shown.Nodes[of].Kind, vertex, int32(len(l.kids)), int32(len(kids))
	if n.kind == grammar.Union || n.kind == grammar.Neutral {
		n.value = uint32(value)
	}
	if n.kind == grammar.Atom {
		l.atoms++
		n.size = 1
		if l.shown.Labelled {
			l.labels = append(l.labels, uint32(value))
		}
	}
	for _, kid := range kids {
		n.size += l.nodes[kid].size
		l.kids = append(l.kids, kid)
	}
	n.first = l.atoms - n.size
	l.finished = append(l.finished[:len(l.finished)-len(kids)], int32(len(l.nodes)-1))
}

func (l *Lifter) kidsOf(i int32) []int32 {
	n := &l.nodes[i]
	return l.kids[n.list:][:n.arity:n.arity]
}

func (l *Lifter) mark(i int32, point grammar.ID) {
	if l.marks == nil {
		l.marks = map[int32][]grammar.ID{}
	}
	l.nodes[i].marked = true
	l.marks[i] = append(l.marks[i], point)
	slices.Sort(l.marks[i])
}

// mirror lays out components that come as a b c c d d …, with none, one or two on
// the axis, as the ring a c d … b … d c.
func (l *Lifter) mirror(ring []int32, axis int) {
	l.scratch = append(l.scratch[:0], ring...)
	side, pairs := ring[min(axis, 1):], l.scratch[axis:]
	for i := range len(pairs) / 2 {
		side[i], side[len(side)-1-i] = pairs[2*i], pairs[2*i+1]
	}
	if axis == 2 {
		side[len(side)/2] = l.scratch[1]
	}
}
