package edit

import (
	"context"
	"encoding/binary"
	"slices"

	"example.com/bgen/internal/object/leaf"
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
	object  Case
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

func (e *Editor) study(o Case) *subject {
	s := &subject{Editor: e, object: o, tree: view.Tree{Schema: e.schema}, offsets: []int{0}, weights: []int64{0}}
	if s.tree.Read(context.Background(), &o.Flat) != nil {
		return s // too large to cut
	}
	var c view.Cursor
	for c.Reset(e.schema, o.Code); c.Next(); {
		s.offsets = append(s.offsets, s.offsets[len(s.offsets)-1]+len(c.Own))
		s.weights = append(s.weights, s.weights[len(s.weights)-1]+1+c.Form.Atoms)
	}
	ancestors := map[*view.Form][]int32{} // by slot; also holds nodes that have ended
	for i := range int32(len(s.tree.Nodes)) {
		s.addHoists(i, s.tree.Form(i), ancestors)
		for _, choice := range e.homes[s.tree.Form(i).ID] {
			s.addHoists(i, choice, ancestors)
		}
		slot := s.slot(i)
		ancestors[slot] = append(ancestors[slot], i)
		if s.isLeast(i) {
			continue
		}
		if saving := s.weight(i, i) - e.least[slot.ID].weight(); saving >= 0 {
			s.cuts = append(s.cuts, option{cut: cut{prune, i, i}, saving: max(saving, 1)})
		}
		if slot.Kind == view.List {
			s.addDrops(i)
		}
	}
	return s
}

// fewNodes is the size up to which a node may take the place of every ancestor.
// Beyond it there would be too many cuts, and only two ancestors are tried: the
// nearest, for a fine cut, and the furthest, for a coarse one.
const fewNodes = 128

// addHoists lets node i, which fits the given slot, replace its ancestors there.
func (s *subject) addHoists(i int32, slot *view.Form, ancestors map[*view.Form][]int32) {
	above := ancestors[slot]
	for len(above) > 0 && s.end(above[len(above)-1]) <= i {
		above = above[:len(above)-1]
	}
	ancestors[slot] = above
	if len(s.tree.Nodes) > fewNodes && len(above) > 2 {
		above = []int32{above[0], above[len(above)-1]}
	}
	for _, a := range slices.Backward(above) {
		s.cuts = append(s.cuts, option{cut: cut{hoist, a, i}, saving: s.weight(a, a) - s.weight(i, i)})
	}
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
func (s *subject) apply(o option) (Case, bool) {
	old := s.object.Code
	before := old[:s.offsets[o.a]]
	var middle []byte
	last := o.a
	switch o.kind {
	case prune:
		middle = s.grow(s.slot(o.a), nil, cost{})
	case hoist:
		middle = s.codeFor(s.slot(o.a), o.b)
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
	next, ok := s.canonical(slices.Concat(before, middle, old[s.offsets[s.end(last)]:]), s.leavesAfter(o.cut))
	return next, ok && !slices.Equal(next.Code, old)
}

// codeFor returns the code of the subtree i as it reads in a slot that it fits.
func (s *subject) codeFor(slot *view.Form, i int32) []byte {
	var option []byte
	if slot.Kind == view.Choice && len(slot.Kids) > 1 {
		option = binary.AppendUvarint(nil, uint64(slices.Index(slot.Kids, s.tree.Form(i))))
	}
	start := s.offsets[i]
	if s.tree.Via(i) != nil {
		start = s.offsets[i+1] // an option is a record, so its own code is all the choice's
	}
	return append(option, s.object.Code[start:s.offsets[s.end(i)]]...)
}

// leavesAfter returns the leaves of the nodes that a cut leaves. New nodes get
// the simplest, and a key stays in its place.
func (s *subject) leavesAfter(c cut) leaf.Table {
	old := s.object.Leaves
	if old == nil {
		return nil
	}
	var middle leaf.Table
	switch c.kind {
	case drop:
		return slices.Concat(old[:c.a], old[s.end(c.b):])
	case prune:
		middle = make(leaf.Table, s.least[s.slot(c.a).ID].nodes)
	case hoist:
		middle = old[c.b:s.end(c.b)]
	}
	leaves := slices.Concat(old[:c.a], middle, old[s.end(c.a):])
	leaves[c.a].Key = old[c.a].Key
	return leaves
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
