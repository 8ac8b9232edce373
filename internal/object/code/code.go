// Package code defines the flat form of an object: the decisions that make it,
// in preorder, read against its grammar.
//
//	Union                   the index in Kids as a uvarint, then that kid
//	Neutral with Count > 1  the index of the object as a uvarint
//	any collection          the number of components as a uvarint, then each
//	Atom, if labelled       its label, from 1, in LabelBytes little-endian bytes
//	Point                   its kid, then the mark as a uvarint (see below)
//	Unrooted                the root's object, its number of subtrees, then each in this form
//	anything else           nothing of its own
//
// Codes are canonical, so two objects of a grammar are equal exactly when their
// codes are. The components of a Set ascend by their least label, and a Cycle
// starts at the component with the least label. Unlabelled components compare
// by size, then by length of code, then bytewise: those of an MSet or a PSet
// ascend, and a Necklace takes its least rotation.
//
// A mark is the label of its atom or, unlabelled, its place among the atoms, from 1.
// Objects with a Box, a Point, a Polygon or an Unrooted are put in canonical form by
// package lift, whose order of unlabelled components is its own.
//
// The shape of a labelled object is its code without the labels, with the
// components of sets and cycles in any order.
package code

import "example.com/bgen/internal/grammar"

// LabelBytes is the width of a label.
const LabelBytes = 4

// Flat is an object.
type Flat struct {
	Grammar *grammar.Grammar
	Code    []byte // read from Grammar.Start
	Size    int64

	// Text is the text of the object, if its templates leave some of it to chance
	// and that has been drawn.
	Text    []byte
	HasText bool
}

// Handle is the underlying type of the public object type. It lets this module
// reach the code of an object while users cannot: (*code.Handle)(o).Flat().
type Handle struct{ flat Flat }

// Flat returns the object behind h.
func (h *Handle) Flat() *Flat { return &h.flat }
