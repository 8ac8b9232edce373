package text

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/view"
)

// MaxRepeats bounds the nodes that a text may show a second time for one
// object. A template that uses a field twice doubles the text at each level, so
// that a small object could otherwise fill any disk.
const MaxRepeats = 1 << 28

// A filler fills in any templates, from a stack of what is still to be written.
type filler struct {
	tree           view.Tree
	tasks          []task
	fields, labels []int32
	visits         []uint32
	atomsBefore    []uint32 // by node, in the place of visits; empty until a template asks for a size
}

type task struct {
	op        taskOp
	reversed  bool // the components come last first
	node, end int32
	text      string // the literal, or what joins components
	piece     *grammar.Piece
}

type taskOp uint8

const (
	writeLiteral  taskOp = iota
	writeClass           // the node, in the template of the class that chose it
	writeNode            // the node, in its own template
	writeSiblings        // the nodes from node to end, each after the text
	writeSize            // the size of the node
	writePiece           // the piece, which refers to no node
	writeChar            // the character of the piece that the node numbers
)

func (x *filler) fill(out *output, o *code.Flat) error {
	if err := x.tree.Read(out.ctx, o); err != nil {
		return err
	}
	if err := room.Resize(out.ctx, &x.visits, len(x.tree.Nodes)+1); err != nil {
		return err
	}
	x.atomsBefore = nil
	if x.repeats(out.ctx) > MaxRepeats {
		return fmt.Errorf("the text would repeat more than %d nodes, as a template uses a field twice: ask for a smaller size", MaxRepeats)
	}
	x.tasks = append(x.tasks[:0], task{op: writeClass})
	for step := 0; len(x.tasks) > 0; step++ {
		if room.Due(step) {
			if err := cmp.Or(out.ahead(), room.Ahead(out.ctx, &x.tasks)); err != nil {
				return err
			}
		}
		t := x.tasks[len(x.tasks)-1]
		x.tasks = x.tasks[:len(x.tasks)-1]
		// Each case adds its tasks in reading order.
		first := len(x.tasks)
		switch t.op {
		case writeLiteral:
			out.literal(t.text)
		case writePiece:
			out.piece(t.piece)
		case writeChar:
			out.index(t.piece, int(x.tree.Nodes[t.node].Value))
		case writeClass:
			x.class(t)
		case writeNode:
			x.node(out, t)
		case writeSize:
			out.number(x.size(t.node))
		case writeSiblings:
			x.literal(t.text)
			x.siblings(t.node, t.end, t.text)
		}
		slices.Reverse(x.tasks[first:])
		if err := out.drain(); err != nil {
			return err
		}
	}
	return nil
}

func (x *filler) literal(text string) {
	if text != "" {
		x.tasks = append(x.tasks, task{op: writeLiteral, text: text})
	}
}

func (x *filler) siblings(node, end int32, join string) {
	if node == end {
		return
	}
	x.tasks = append(x.tasks, task{op: writeClass, node: node})
	if next := x.tree.Nodes[node].End; next < end {
		x.tasks = append(x.tasks, task{op: writeSiblings, node: next, end: end, text: join})
	}
}

// backwards adds the components of a collection, last first.
func (x *filler) backwards(node int32, join string) {
	first := len(x.tasks)
	for kid := range x.tree.Children(node) {
		if kid > node+1 {
			x.literal(join)
		}
		x.tasks = append(x.tasks, task{op: writeClass, node: kid})
	}
	slices.Reverse(x.tasks[first:])
}

// size returns the number of atoms in the subtree of a node.
func (x *filler) size(node int32) int64 {
	if len(x.atomsBefore) == 0 {
		x.atomsBefore = append(x.visits[:0], 0)
		for i := range int32(len(x.tree.Nodes)) {
			x.atomsBefore = append(x.atomsBefore, x.atomsBefore[i]+uint32(x.tree.Form(i).Atoms))
		}
	}
	return int64(x.atomsBefore[x.tree.Nodes[node].End] - x.atomsBefore[node])
}

// class expands the template of a union, whose one field is the alternative.
func (x *filler) class(t task) {
	via := x.tree.Via(t.node)
	if via == nil || via.Text == nil {
		t.op = writeNode
		x.tasks = append(x.tasks, t)
		return
	}
	for i, p := range via.Text.Pieces {
		switch {
		case p.Field > 0:
			x.tasks = append(x.tasks, task{op: writeNode, node: t.node, text: p.Text, reversed: p.Reversed})
		case p.Size > 0:
			x.tasks = append(x.tasks, task{op: writeSize, node: t.node})
		default:
			x.tasks = append(x.tasks, task{op: writePiece, piece: &via.Text.Pieces[i]})
		}
	}
}

func (x *filler) node(out *output, t task) {
	node, join := t.node, t.text
	f, n, via := x.tree.Form(node), x.tree.Nodes[node], x.tree.Via(node)
	switch {
	case f.Text != nil:
		x.template(node, f.Text)
	case f.Kind == view.Label || f.Kind == view.Index || via != nil && via.Numbered:
		out.number(int64(n.Value))
	case f.Kind == view.List && f.Of == grammar.Unrooted && node+1 < n.End:
		x.literal("(")
		x.siblings(node+1, n.End, ",")
		x.literal(")")
	case f.Kind == view.List && t.reversed:
		x.backwards(node, join)
	case f.Kind == view.List:
		x.siblings(node+1, n.End, join)
	case f.Fields == 0 && f.Kind == view.Unnamed:
		if f.Atoms > 0 {
			x.literal(f.Name)
		}
	case f.Fields == 0:
		x.literal(f.Name)
	case f.Kind == view.Alt:
		x.literal(f.Name)
		before := "("
		for kid := range x.tree.Children(node) {
			x.literal(before)
			x.tasks = append(x.tasks, task{op: writeClass, node: kid, text: ","})
			before = ","
		}
		x.literal(")")
	case f.Fields == 1:
		x.tasks = append(x.tasks, task{op: writeClass, node: node + 1, text: join, reversed: t.reversed})
	default:
		x.siblings(node+1, n.End, "")
	}
}

func (x *filler) template(node int32, template *grammar.Template) {
	x.split(node)
	for i, p := range template.Pieces {
		switch {
		case p.Field > 0 && p.Chars != nil:
			x.tasks = append(x.tasks, task{op: writeChar, node: x.fields[p.Field-1], piece: &template.Pieces[i]})
		case p.Field > 0:
			x.tasks = append(x.tasks, task{op: writeClass, node: x.fields[p.Field-1], text: p.Text, reversed: p.Reversed})
		case p.Size > 0:
			x.tasks = append(x.tasks, task{op: writeSize, node: x.fields[p.Size-1]})
		case p.Label > 0:
			x.tasks = append(x.tasks, task{op: writeNode, node: x.labels[p.Label-1]})
		default:
			x.tasks = append(x.tasks, task{op: writePiece, piece: &template.Pieces[i]})
		}
	}
}

// split sorts the children of a record as templates number them.
func (x *filler) split(node int32) {
	x.fields, x.labels = x.fields[:0], x.labels[:0]
	for kid := range x.tree.Children(node) {
		if x.tree.Form(kid).Kind == view.Label {
			x.labels = append(x.labels, kid)
		} else {
			x.fields = append(x.fields, kid)
		}
	}
}

// repeats returns how many more nodes the text visits than the tree has, or
// any number above the limit. It gives up with 0 if ctx ends.
func (x *filler) repeats(ctx context.Context) int64 {
	nodes := x.tree.Nodes
	tooMany := uint64(len(nodes)) + MaxRepeats + 1
	for i := int32(len(nodes)) - 1; i >= 0; i-- {
		if room.Due(int(i)) && ctx.Err() != nil {
			return 0
		}
		visits := uint64(1)
		if template := x.tree.Form(i).Text; template != nil {
			x.split(i)
			for _, p := range template.Pieces {
				if p.Field > 0 {
					visits += uint64(x.visits[x.fields[p.Field-1]])
				}
			}
		} else {
			for kid := range x.tree.Children(i) {
				visits += uint64(x.visits[kid])
			}
		}
		if via := x.tree.Via(i); via != nil && via.Text != nil {
			once := min(visits, tooMany)
			visits = 0
			for _, p := range via.Text.Pieces {
				visits += once * uint64(p.Field)
			}
		}
		x.visits[i] = uint32(min(visits, tooMany))
	}
	return int64(x.visits[0]) - int64(len(nodes))
}
