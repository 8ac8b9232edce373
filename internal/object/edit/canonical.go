package edit

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/leaf"
	"example.com/bgen/internal/object/lift"
	"example.com/bgen/internal/object/view"
)

// sorter copies a draft, and puts each set and cycle in order at its end.
type sorter struct {
	*Editor
	out   Case
	open  []collection
	short bool // a PSet has too few distinct components
}

type collection struct {
	form       *view.Form
	depth      int
	start      int // of its code, count included
	components []component
}

type component struct {
	start  int
	row    int // its first in the leaves
	leaves leaf.Table
	size   int64 // of the object before it, until the collection ends
	label  uint32
	code   []byte
}

var lifters = sync.Pool{New: func() any { return new(lift.Lifter) }}

// canonical makes an object of a draft, which it overwrites. It renumbers the
// labels in their order, sorts sets, rotates cycles and drops what a PSet
// repeats. It fails if too few components are then left.
// The leaves, if there are any, move with their nodes.
func (e *Editor) canonical(draft []byte, leaves leaf.Table) (Case, bool) {
	e.renumber(draft)
	if e.lifted {
		// Leaves cannot follow their nodes there, so with leaves nothing may move.
		l := lifters.Get().(*lift.Lifter)
		defer lifters.Put(l)
		o, ok := l.Repair(e.schema.Grammar, draft)
		return Case{o, leaves}, ok && (len(leaves) == 0 || bytes.Equal(o.Code, draft))
	}
	s := sorter{Editor: e, out: Case{Flat: code.Flat{Grammar: e.schema.Grammar, Code: make([]byte, 0, len(draft))}}}
	var c view.Cursor
	for c.Reset(e.schema, draft); c.Next(); {
		s.closeTo(c.Depth)
		if n := len(s.open) - 1; n >= 0 && s.open[n].depth == c.Depth-1 {
			s.open[n].components = append(s.open[n].components,
				component{start: len(s.out.Code), row: len(s.out.Leaves), size: s.out.Size, label: math.MaxUint32})
		}
		switch f := c.Form; {
		case f.Kind == view.Label:
			s.noteLabel(uint32(c.Value))
		case f.Kind == view.List && !f.Of.IsOrdered() && c.Children > 1:
			s.open = append(s.open, collection{form: f, depth: c.Depth, start: len(s.out.Code)})
		}
		s.out.Code = append(s.out.Code, c.Own...)
		s.out.Size += c.Form.Atoms
		if len(leaves) > 0 {
			s.out.Leaves, leaves = append(s.out.Leaves, leaves[0]), leaves[1:]
		}
	}
	s.closeTo(0)
	return s.out, !s.short
}

func (e *Editor) renumber(draft []byte) {
	var labels [][]byte
	var c view.Cursor
	for c.Reset(e.schema, draft); e.schema.Grammar.Labelled && c.Next(); {
		if c.Form.Kind == view.Label {
			labels = append(labels, c.Own)
		}
	}
	slices.SortStableFunc(labels, func(a, b []byte) int {
		return cmp.Compare(binary.LittleEndian.Uint32(a), binary.LittleEndian.Uint32(b))
	})
	for i, label := range labels {
		binary.LittleEndian.PutUint32(label, uint32(i+1))
	}
}

func (s *sorter) noteLabel(label uint32) {
	if n := len(s.open) - 1; n >= 0 {
		last := &s.open[n].components[len(s.open[n].components)-1]
		last.label = min(last.label, label)
	}
}

func (s *sorter) closeTo(depth int) {
	for n := len(s.open) - 1; n >= 0 && s.open[n].depth >= depth; n-- {
		c := s.open[n]
		s.open = s.open[:n]
		s.order(c)
	}
}

// order rewrites c, which ends the code so far.
func (s *sorter) order(c collection) {
	parts := c.components
	end, row, size := len(s.out.Code), len(s.out.Leaves), s.out.Size
	for i := len(parts) - 1; i >= 0; i-- {
		p := &parts[i]
		p.code, end = s.out.Code[p.start:end], p.start
		p.leaves, row = s.out.Leaves[p.row:row], p.row
		p.size, size = size-p.size, p.size
		s.noteLabel(p.label)
	}
	switch c.form.Of.Symmetry() {
	case grammar.Ordered, grammar.Diagonal:
	case grammar.Cyclic:
		first := code.LeastRotation(parts, compare)
		parts = slices.Concat(parts[first:], parts[:first])
	case grammar.Unordered:
		slices.SortStableFunc(parts, compare)
	}
	if c.form.Of.IsDistinct() {
		parts = slices.CompactFunc(parts, func(a, b component) bool { return compare(a, b) == 0 })
		s.short = s.short || len(parts) < s.rounds(c.form)
	}
	if len(parts) == len(c.components) && slices.IsSortedFunc(parts, func(a, b component) int { return a.start - b.start }) {
		return
	}
	sorted := binary.AppendUvarint(nil, uint64(len(parts)))
	var leaves leaf.Table
	for _, p := range parts {
		sorted, leaves = append(sorted, p.code...), append(leaves, p.leaves...)
		size += p.size
	}
	s.out.Code, s.out.Size = append(s.out.Code[:c.start], sorted...), size
	s.out.Leaves = append(s.out.Leaves[:row], leaves...)
}

// compare is the order of components that package code lays down.
func compare(a, b component) int {
	if c := cmp.Or(cmp.Compare(a.label, b.label), cmp.Compare(a.size, b.size), len(a.code)-len(b.code)); c != 0 {
		return c
	}
	return bytes.Compare(a.code, b.code)
}
