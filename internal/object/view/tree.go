package view

import (
	"context"
	"fmt"
	"iter"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/object/code"
)

// MaxNodes bounds the nodes of a [Tree], which are indexed by int32.
const MaxNodes = 1<<31 - 1

// Tree holds the nodes of an object in preorder, for readers that do not take
// them in that order.
type Tree struct {
	Schema *Schema
	Nodes  []Node

	cursor Cursor
	open   []int32
}

// Node is what a [Cursor] reports, packed.
type Node struct {
	form, via int32 // via is -1 for none
	Value     uint32
	End       int32 // the index that follows the node's subtree
}

// Read replaces the contents of t by the nodes of o.
func (t *Tree) Read(ctx context.Context, o *code.Flat) error {
	if t.Schema == nil || t.Schema.Grammar != o.Grammar {
		t.Schema = Of(o.Grammar)
	}
	// A first pass costs less than growing by copies, in time and in memory.
	c, count := &t.cursor, 0
	for c.Reset(t.Schema, o.Code); c.Next(); count++ {
		if count == MaxNodes {
			return fmt.Errorf("the object has more than %d nodes, too many for this format: use term or json", MaxNodes)
		}
		if room.Due(count) {
			if err := room.Ahead(ctx, &c.stack); err != nil {
				return err
			}
		}
	}
	t.open = t.open[:0]
	if err := room.Reserve(ctx, &t.Nodes, count); err != nil {
		return err
	}
	for c.Reset(t.Schema, o.Code); c.Next(); {
		if room.Due(len(t.Nodes)) {
			if err := room.Ahead(ctx, &t.open); err != nil {
				return err
			}
		}
		t.closeTo(c.Depth)
		n := Node{form: int32(c.Form.ID), via: -1, Value: uint32(c.Value)}
		if c.Via != nil {
			n.via = int32(c.Via.ID)
		}
		t.open = append(t.open, int32(len(t.Nodes)))
		t.Nodes = append(t.Nodes, n)
	}
	t.closeTo(0)
	return nil
}

func (t *Tree) closeTo(depth int) {
	for _, i := range t.open[depth:] {
		t.Nodes[i].End = int32(len(t.Nodes))
	}
	t.open = t.open[:depth]
}

// Form returns the form of node i.
func (t *Tree) Form(i int32) *Form { return t.Schema.Forms[t.Nodes[i].form] }

// Via returns the Choice that led to node i, or nil.
func (t *Tree) Via(i int32) *Form {
	if via := t.Nodes[i].via; via >= 0 {
		return t.Schema.Forms[via]
	}
	return nil
}

// Children yields the fields or the components of node i.
func (t *Tree) Children(i int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for kid := i + 1; kid < t.Nodes[i].End && yield(kid); {
			kid = t.Nodes[kid].End
		}
	}
}
