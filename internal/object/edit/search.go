package edit

import (
	"encoding/binary"
	"slices"

	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/leaf"
	"example.com/bgen/internal/object/view"
)

// Case is an object with its leaves, if it has any.
type Case struct {
	code.Flat
	Leaves leaf.Table
}

// Weight measures how far c is from the simplest case.
func (c Case) Weight() uint64 {
	weight := uint64(c.Size) + uint64(len(c.Code))
	for _, row := range c.Leaves {
		weight += row.Own.Weight() + row.Key.Weight()
	}
	return weight
}

// Search is a point in the hunt for a simple case that keeps some property. It
// proposes a simpler case, which the caller accepts or rejects. A Search does
// not change, and is a function of the first case and the answers.
//
// It cuts the shape, simplifies the numbers and the leaves, and does both again
// until no cut is accepted.
type Search struct {
	object, proposal Case
	accept, reject   func() *Search // nil at the end
}

// Object returns the last case accepted.
func (s *Search) Object() Case { return s.object }

// Proposal returns the next case to try. It reports false at the end.
func (s *Search) Proposal() (Case, bool) { return s.proposal, s.accept != nil }

// Accept goes on from the proposal.
func (s *Search) Accept() *Search { return s.accept() }

// Reject stays with the same case, and proposes something else.
func (s *Search) Reject() *Search { return s.reject() }

// The rejections in a row that end a round of cuts. The first round gives up
// early, so that a caller with few answers has some left for the leaves.
const (
	firstMisses = 40
	laterMisses = 400
)

// Shrink starts a search from c.
func (e *Editor) Shrink(c Case) *Search { return e.study(c).startCutting().search(firstMisses, true) }

// search goes on with a round of cuts. Fresh says that the details of this shape
// have not been simplified yet, and so come next.
func (s *cutting) search(misses int, fresh bool) *Search {
	object := s.subject.object
	switch {
	case s.proposal.kind != 0 && s.misses < misses:
		return &Search{
			object: object, proposal: s.result,
			accept: func() *Search { return s.accept().search(misses, true) },
			reject: func() *Search { return s.reject().search(misses, fresh) },
		}
	case fresh:
		return s.subject.simplify(object, leaf.Shrink(s.subject.details()))
	}
	return &Search{object: object}
}

// simplify goes on with the search through the details of s, which has reached
// the given case.
func (s *subject) simplify(reached Case, step *leaf.Step) *Search {
	for ; step != nil; step = step.Reject() {
		if proposal, ok := s.withDetails(step.Proposal); ok {
			return &Search{
				object: reached, proposal: proposal,
				accept: func() *Search { return s.simplify(proposal, step.Accept()) },
				reject: func() *Search { return s.simplify(reached, step.Reject()) },
			}
		}
	}
	return s.study(reached).startCutting().search(laterMisses, false)
}

// details returns as one choice all of s but its shape: the numbers such as
// those of Z * 10, and the leaves, in preorder.
func (s *subject) details() (c leaf.Choice) {
	for i, n := range s.tree.Nodes {
		if s.tree.Form(int32(i)).Kind == view.Index {
			c.Parts = append(c.Parts, leaf.Choice{N: uint64(n.Value)})
		}
		if s.object.Leaves == nil {
			continue
		}
		for _, part := range [...]leaf.Choice{s.object.Leaves[i].Own, s.object.Leaves[i].Key} {
			if !part.IsZero() {
				c.Parts = append(c.Parts, part)
			}
		}
	}
	return c
}

// withDetails returns s with other details, unless that is invalid.
func (s *subject) withDetails(c leaf.Choice) (Case, bool) {
	next := func() (part leaf.Choice) {
		part, c.Parts = c.Parts[0], c.Parts[1:]
		return part
	}
	draft, leaves := make([]byte, 0, len(s.object.Code)), slices.Clone(s.object.Leaves)
	for i := range s.tree.Nodes {
		if s.tree.Form(int32(i)).Kind == view.Index {
			draft = binary.AppendUvarint(draft, next().N)
		} else {
			draft = append(draft, s.object.Code[s.offsets[i]:s.offsets[i+1]]...)
		}
		if leaves == nil {
			continue
		}
		for _, part := range [...]*leaf.Choice{&leaves[i].Own, &leaves[i].Key} {
			if !part.IsZero() {
				*part = next()
			}
		}
	}
	return s.canonical(draft, leaves)
}
