package identity

import (
	"cmp"
	"encoding/binary"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/canon"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
)

// A Lifter turns relaxed objects into trees, one at a time.
type Lifter struct {
	*Relaxation
	bits *entropy.Bits
	in   []byte // what is left of the relaxed code
	out  canon.Buffer
	size int64 // so far

	open     []node            // outermost first
	subtrees []canon.Component // of the open nodes, in that order
	ranks    []int
}

// A node is a large tree that is being lifted.
type node struct {
	*shape
	start, list  canon.Mark
	sizeBefore   int64
	firstSubtree int
	left         int // large subtrees still to come
}

// pollEvery is the number of nodes between two looks at the context.
const pollEvery = 1 << 12

// Lift writes over dst the tree that a relaxed code stands for. It reports false if
// there is none, or after a failure of the bits.
func (l *Lifter) Lift(bits *entropy.Bits, relaxed []byte, dst *code.Flat) bool {
	l.bits, l.in, l.size, l.open, l.subtrees = bits, relaxed, 0, l.open[:0], l.subtrees[:0]
	l.out.Reset(dst.Code)
	l.out.Watch(bits)
	ok := l.enter(l.root)
	for steps := 1; ok && len(l.open) > 0; steps++ {
		if n := &l.open[len(l.open)-1]; n.left > 0 {
			n.left--
			ok = l.enter(l.large)
		} else {
			ok = l.leave(n)
		}
		ok = ok && (steps%pollEvery != 0 || l.poll())
	}
	if !ok {
		dst.Code, l.out.Code = l.out.Code, nil
		return false
	}
	dst.Code, dst.Size = l.out.Finish(), l.size
	return bits.Err() == nil
}

// poll makes room for the next steps, and reports whether the draw may go on.
func (l *Lifter) poll() bool {
	ctx := l.bits.Context()
	l.bits.Fail(cmp.Or(room.Ahead(ctx, &l.out.Code), room.Ahead(ctx, &l.subtrees)))
	return l.bits.Err() == nil
}

// read takes a decision from the relaxed code.
func (l *Lifter) read() int {
	k, width := binary.Uvarint(l.in)
	l.in = l.in[width:]
	return int(k)
}

// skip passes the labels of some atoms.
func (l *Lifter) skip(atoms int64) {
	l.in, l.size = l.in[atoms*code.LabelBytes:], l.size+atoms
}

// enter opens a node of one of the forms, and gives it its small subtrees.
func (l *Lifter) enter(forms []form) bool {
	f := &forms[l.read()]
	n := node{shape: &f.shapes[l.bits.IntN(len(f.shapes))], start: l.out.Mark(), sizeBefore: l.size, firstSubtree: len(l.subtrees)}
	l.skip(n.size)
	l.out.Code = append(l.out.Code, n.before...)
	n.list = l.out.Mark()
	if n.set {
		l.out.Code = append(l.out.Code, 0) // for their number
	}
	if f.sizes != nil {
		s := f.sizes[l.read()]
		l.skip(s.size)
		l.addSet(portion{s.members.Draw(l.bits), s.size})
	} else {
		for range l.read() {
			b := &l.small.bins[l.read()]
			l.skip(b.size)
			l.addSmall(b, l.bits.IntN(len(b.codes)))
		}
	}
	n.left = l.read()
	l.open = append(l.open, n)
	return l.bits.Err() == nil
}

// addSet adds a uniform set of small subtrees.
func (l *Lifter) addSet(p portion) {
	for i := len(l.small.bins) - 1; p.members > 0; i-- {
		b := &l.small.bins[i]
		if b.size > p.size {
			continue
		}
		members, err := l.small.lawOf(l.bits.Context(), take{i, p})
		if err != nil {
			l.bits.Fail(err)
			return
		}
		m := members.Draw(l.bits)
		if m < 0 {
			return
		}
		// Floyd's algorithm for a uniform subset.
		l.ranks = l.ranks[:0]
		for top := len(b.codes) - m; top < len(b.codes); top++ {
			rank := l.bits.IntN(top + 1)
			if slices.Contains(l.ranks, rank) {
				rank = top
			}
			l.ranks = append(l.ranks, rank)
			l.addSmall(b, rank)
		}
		p = portion{p.members - m, p.size - int64(m)*b.size}
	}
}

func (l *Lifter) addSmall(b *bin, rank int) {
	start := l.out.Mark()
	l.out.Code = append(l.out.Code, b.codes[rank]...)
	l.subtrees = l.out.Add(l.subtrees, &start, b.size)
}

// leave closes the innermost node, and reports whether it is a tree.
func (l *Lifter) leave(n *node) bool {
	list, size := l.subtrees[n.firstSubtree:], l.size-n.sizeBefore
	if n.most != grammar.Unbounded && len(list) > n.most || len(l.open) > 1 && size <= l.largestSmall {
		return false
	}
	if n.set {
		l.out.Sort(list)
		if len(l.out.KeepOdd(list)) < len(list) {
			return false
		}
		l.out.Replace(n.list, list, 1)
	}
	l.out.Code = append(l.out.Code, n.after...)
	l.subtrees = l.out.Add(l.subtrees[:n.firstSubtree], &n.start, size)
	l.open = l.open[:len(l.open)-1]
	return true
}
