package view

import (
	"encoding/binary"

	"example.com/bgen/internal/object/code"
)

// Cursor visits the nodes of an object in preorder.
type Cursor struct {
	// Form is a record, a List, a Label or an Index.
	Form *Form
	// Via is the Choice that led to Form, or nil.
	Via *Form
	// Value is the label, the index, or the option taken in Via.
	Value int
	// Children counts the fields or the components.
	Children int
	// Depth is 0 at the root.
	Depth int
	// Own is the node's own part of the code, which its children's follows.
	Own []byte

	code  []byte
	root  *Form // until it has been visited
	stack []frame
}

// A frame stands for the forms parent.Kids[next:], then parent.Kids again for
// each further round. It goes once its last form is reached, so that a long
// list needs no stack.
type frame struct {
	parent       *Form
	next, rounds int
	depth        int
}

// Reset puts c before the root of the object with the given code.
func (c *Cursor) Reset(s *Schema, code []byte) {
	c.code, c.root, c.stack, c.Depth = code, s.Root, c.stack[:0], 0
}

// Next moves to the next node, and reports whether there is one.
func (c *Cursor) Next() bool {
	f := c.advance()
	if f == nil {
		c.code, c.Own = nil, nil
		return false
	}
	own := c.code
	c.Via, c.Value, c.Children = nil, 0, 0
	if f.Kind == Choice {
		if len(f.Kids) > 1 {
			c.Value = c.uvarint()
		}
		c.Via, f = f, f.Kids[c.Value]
	}
	c.Form = f
	rounds := 1
	switch f.Kind {
	case Label:
		c.Value = int(binary.LittleEndian.Uint32(c.code))
		c.code = c.code[code.LabelBytes:]
	case Index:
		c.Value = c.uvarint()
	case List:
		rounds = c.uvarint()
		c.Children = rounds
	default:
		c.Children = int(f.Fields)
	}
	c.Own = own[:len(own)-len(c.code)]
	if c.Children > 0 {
		c.stack = append(c.stack, frame{parent: f, rounds: rounds, depth: c.Depth + 1})
	}
	return true
}

// advance returns the next form to read, or nil, and sets its depth.
func (c *Cursor) advance() *Form {
	if f := c.root; f != nil {
		c.root = nil
		return f
	}
	for len(c.stack) > 0 {
		top := &c.stack[len(c.stack)-1]
		f := top.parent.Kids[top.next]
		c.Depth = top.depth
		if top.next++; top.next == len(top.parent.Kids) {
			if top.next, top.rounds = 0, top.rounds-1; top.rounds == 0 {
				c.stack = c.stack[:len(c.stack)-1]
			}
		}
		if f.Kind != Repeat {
			return f
		}
		c.stack = append(c.stack, frame{parent: f, rounds: f.Count, depth: c.Depth})
	}
	return nil
}

func (c *Cursor) uvarint() int {
	v, n := binary.Uvarint(c.code)
	c.code = c.code[n:]
	return int(v)
}
