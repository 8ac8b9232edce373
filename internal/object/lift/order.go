package lift

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
)

// order puts the tree in canonical form, from the leaves up. It reports whether each
// PSet is left with enough components. It gives up if ctx ends.
func (l *Lifter) order(ctx context.Context) bool {
	l.ctx, l.work = ctx, 0
	defer func() { l.ctx = nil }()
	enough := true
	for i := range int32(len(l.nodes)) {
		if l.stopped() {
			return false
		}
		n := &l.nodes[i]
		if n.kind == grammar.Atom {
			n.count = 1
			if l.shown.Labelled {
				n.least = l.labels[n.first]
			}
			continue
		}
		if n.kind == grammar.Unrooted && !n.vertex {
			l.root(i)
		}
		l.settle(i)
		enough = enough && (!n.kind.IsDistinct() || int(n.arity) >= l.shown.Nodes[n.of].Min)
	}
	return enough
}

// stopped counts a step of order, and reports whether its context has ended. From then on
// all objects compare equal, which ends a sort or a rotation in one more pass.
func (l *Lifter) stopped() bool {
	if room.Due(l.work) && l.ctx != nil && l.ctx.Err() != nil {
		return true
	}
	l.work++
	return false
}

// settle orders the kids of a node, which are settled, and sums them up.
func (l *Lifter) settle(i int32) {
	n, kids := &l.nodes[i], l.kidsOf(i)
	switch {
	case len(kids) < 2, n.vertex && len(kids) == 2:
	case n.vertex:
		slices.SortFunc(kids[1:], l.compare)
	case n.kind == grammar.Polygon:
		l.reflect(kids)
	case n.kind.IsCyclic():
		l.rotate(kids)
	case n.kind.IsUnordered():
		slices.SortFunc(kids, l.compare)
		if n.kind.IsDistinct() {
			kids = slices.CompactFunc(kids, func(a, b int32) bool { return l.compare(a, b) == 0 })
		}
	}
	size, count, least := int32(0), int32(1), uint32(math.MaxUint32)
	for _, kid := range kids {
		k := &l.nodes[kid]
		size, count, least = size+k.size, count+k.count, min(least, k.least)
	}
	n.arity, n.size, n.count, n.least = int32(len(kids)), size, count, least
}

// compare orders two settled objects of one class: by least label, or else by size, by
// number of nodes and then node by node. It reads nodes only if the two have equally
// many, so that each is at most half of its parent: none is read at over log n depths.
func (l *Lifter) compare(a, b int32) int {
	if l.stopped() {
		return 0
	}
	x, y := &l.nodes[a], &l.nodes[b]
	if l.shown.Labelled {
		return cmp.Compare(x.least, y.least)
	}
	if x.size != y.size {
		return int(x.size - y.size)
	}
	if x.count != y.count {
		return int(x.count - y.count)
	}
	for l.pairs = append(l.pairs[:0], [2]int32{a, b}); len(l.pairs) > 0; {
		a, b = l.pairs[len(l.pairs)-1][0], l.pairs[len(l.pairs)-1][1]
		x, y, l.pairs = &l.nodes[a], &l.nodes[b], l.pairs[:len(l.pairs)-1]
		c := cmp.Or(cmp.Compare(x.value, y.value), cmp.Compare(x.arity, y.arity))
		if c == 0 && (x.marked || y.marked) {
			c = slices.Compare(l.heeded(b), l.heeded(a)) // the marked one first
		}
		if c != 0 {
			return c
		}
		for k := x.arity - 1; k >= 0; k-- {
			l.pairs = append(l.pairs, [2]int32{l.kids[x.list+k], l.kids[y.list+k]})
		}
	}
	return 0
}

// heeded returns the marks of a node that bear on the order.
func (l *Lifter) heeded(i int32) []grammar.ID {
	if l.ignored == nil {
		return l.marks[i]
	}
	return slices.DeleteFunc(slices.Clone(l.marks[i]), func(point grammar.ID) bool { return slices.Contains(l.ignored, point) })
}

// rotate turns a ring to its least rotation.
func (l *Lifter) rotate(ring []int32) {
	first := code.LeastRotation(ring, l.compare)
	slices.Reverse(ring[:first])
	slices.Reverse(ring[first:])
	slices.Reverse(ring)
}

// reflect turns a ring to the least rotation of it or of its mirror image, and
// reports whether the latter is less.
func (l *Lifter) reflect(ring []int32) bool {
	l.scratch = append(l.scratch[:0], ring...)
	slices.Reverse(l.scratch)
	l.rotate(ring)
	l.rotate(l.scratch)
	less := slices.CompareFunc(l.scratch, ring, l.compare) < 0
	if less {
		copy(ring, l.scratch)
	}
	return less
}

// root gives a free tree its canonical root. It comes with one root, or with two
// that an edge joins.
//
// Labelled, that is the vertex with the least label. Otherwise it is the centroid,
// where no subtree has over half of the atoms. If an edge cuts them in half there are
// two, and the root is the one on the lesser half.
func (l *Lifter) root(tree int32) {
	ends := l.kidsOf(tree)
	root := ends[0]
	if len(ends) == 2 {
		l.attach(root, ends[1])
	}
	whole := l.nodes[root]
	holdsRoot := func(kid int32) bool {
		if l.shown.Labelled {
			return l.nodes[kid].least == whole.least
		}
		return l.nodes[kid].size >= whole.size-l.nodes[kid].size
	}
	for {
		subtrees := l.kidsOf(root)[1:]
		at := slices.IndexFunc(subtrees, holdsRoot)
		if at < 0 {
			break
		}
		next := subtrees[at]
		copy(subtrees[at:], subtrees[at+1:])
		l.nodes[root].arity--
		l.settle(root)
		halved := !l.shown.Labelled && l.nodes[root].size == l.nodes[next].size
		if !halved || l.compare(next, root) < 0 {
			root, next = next, root
		}
		l.attach(root, next)
		if halved {
			break
		}
	}
	l.kids[l.nodes[tree].list], l.nodes[tree].arity = root, 1
}

// attach gives a vertex one more subtree.
func (l *Lifter) attach(vertex, subtree int32) {
	list := int32(len(l.kids))
	l.kids = append(append(l.kids, l.kidsOf(vertex)...), subtree)
	l.nodes[vertex].list = list
	l.nodes[vertex].arity++
	l.settle(vertex)
}
