package edit

import (
	"encoding/binary"
	"slices"

	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/view"
)

// A cut is one way to make an object simpler. Its nodes are indexed in preorder.
type cut struct {
	kind cutKind
	a, b int32
}

type cutKind uint8

const (
	prune cutKind = iota + 1 // replace the subtree a by the least that fits there
	hoist                    // replace the subtree a by its descendant b
	drop                     // remove the components from a to b
)

// subject is an object with every cut that it allows.
type subject struct {
	*Editor
	object  code.Flat
	tree    view.Tree
	offsets []int   // by node, and one more: where its code starts
	weights []int64 // the same for the nodes and atoms that come before it
	cuts    []option
}

type option struct {
	cut
	list   int32 // the collection of a drop
	saving int64 // in nodes and atoms; at least 1
}

func (e *Editor) study(o code.Flat) *subject {
	s := &subject{Editor: e, object: o, tree: view.Tree{Schema: e.schema}, offsets: []int{0}, weights: []int64{0}}
	if s.tree.Read(&o) != nil {
		return s // too large to cut
	}
	var c view.Cursor
	for c.Reset(e.schema, o.Code); c.Next(); {
		s.offsets = append(s.offsets, s.offsets[len(s.offsets)-1]+len(c.Own))
		s.weights = append(s.weights, s.weights[len(s.weights)-1]+1+c.Form.Atoms)
	}
	ancestors := map[*view.Form][]int32{}
	for i := range int32(len(s.tree.Nodes)) {
		if s.isLeast(i) {
			continue
		}
		slot := s.slot(i)
		if saving := s.weight(i, i) - e.least[slot.ID].weight(); saving >= 0 {
			s.cuts = append(s.cuts, option{cut: cut{prune, i, i}, saving: max(saving, 1)})
		}
		if slot.Kind == view.List {
			s.addDrops(i)
		}
		above := ancestors[slot]
		for len(above) > 0 && s.end(above[len(above)-1]) <= i {
			above = above[:len(above)-1]
		}
		// The nearest ancestor gives fine cuts, and the furthest coarse ones.
		for n := 1; n <= len(above); n = max(n+1, len(above)) {
			a := above[len(above)-n]
			s.cuts = append(s.cuts, option{cut: cut{hoist, a, i}, saving: s.weight(a, a) - s.weight(i, i)})
		}
		ancestors[slot] = append(above, i)
	}
	return s
}

// addDrops adds the components of a list singly, in pairs, in fours and so on.
func (s *subject) addDrops(list int32) {
	components := slices.Collect(s.tree.Children(list))
	spare := len(components) - s.rounds(s.tree.Form(list))
	for run := 1; run <= spare && run < len(components); run *= 2 {
		for some := range slices.Chunk(components, run) {
			if a, b := some[0], some[len(some)-1]; len(some) > run/2 {
				s.cuts = append(s.cuts, option{cut{drop, a, b}, list, s.weight(a, b)})
			}
		}
	}
}

func (s *subject) end(i int32) int32 { return s.tree.Nodes[i].End }

// weight counts the nodes and atoms in the subtrees from a to b.
func (s *subject) weight(a, b int32) int64 { return s.weights[s.end(b)] - s.weights[a] }

// slot returns the form of the place where node i stands.
func (s *subject) slot(i int32) *view.Form {
	if via := s.tree.Via(i); via != nil {
		return via
	}
	return s.tree.Form(i)
}

// isLeast reports whether pruning node i would gain nothing.
func (s *subject) isLeast(i int32) bool {
	slot, nodes := s.slot(i), int64(s.end(i)-i)
	if (cost{s.weight(i, i) - nodes, nodes}) != s.least[slot.ID] {
		return false
	}
	return slot.Kind == view.Label || int(s.tree.Nodes[i].Value) == s.pick[slot.ID]
}

// apply returns the object after a cut, unless that is invalid or no simpler.
func (s *subject) apply(o option) (code.Flat, bool) {
	old := s.object.Code
	before := old[:s.offsets[o.a]]
	var middle []byte
	last := o.a
	switch o.kind {
	case prune:
		middle = s.grow(s.slot(o.a), nil, cost{})
	case hoist:
		middle = old[s.offsets[o.b]:s.offsets[s.end(o.b)]]
	case drop:
		var left uint64
		for kid := range s.tree.Children(o.list) {
			if kid < o.a || kid > o.b {
				left++
			}
		}
		before, last = old[:s.offsets[o.list]], o.b
		middle = append(binary.AppendUvarint(nil, left), old[s.offsets[o.list+1]:s.offsets[o.a]]...)
	}
	next, ok := s.canonical(slices.Concat(before, middle, old[s.offsets[s.end(last)]:]))
	return next, ok && !slices.Equal(next.Code, old)
}

// follow returns the index that node i has after a cut that adds delta nodes,
// or -1 if it goes. Sets that are reordered make this only a good guess.
func (s *subject) follow(c cut, delta, i int32) int32 {
	switch {
	case i < c.a:
		return i
	case i >= max(s.end(c.a), s.end(c.b)):
		return i + delta
	case c.kind == hoist && i >= c.b && i < s.end(c.b):
		return i - c.b + c.a
	}
	return -1
}
