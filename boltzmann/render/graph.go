package render

import (
	"cmp"
	"context"
	"strconv"
	"strings"
	"unicode"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/object/term"
	"example.com/bgen/internal/object/view"
)

// graph is an object as one would draw it: a rooted tree without the nodes
// that only reflect how the spec is written. So Z * Seq(T), Z * (1 + T + T*T)
// and Z * F with F = Seq(T) each make one vertex.
type graph struct {
	tree     *view.Tree
	vertices []vertex // in preorder
	marks    []mark
	open     []place
	name     []byte
}

type vertex struct {
	node   int32
	parent int32 // none for the root
	marks  int32 // the first of its labels and indices, or none
	id     uint32
}

// A mark is a Label or an Index that belongs to a vertex.
type mark struct{ node, next int32 }

// A place is where the nodes before end attach.
type place struct {
	end, vertex int32
	field       bool // as fields of the vertex; components always make their own
}

const none = -1

// read builds the graph of tree, whose labels, if any, run up to size.
func (g *graph) read(ctx context.Context, tree *view.Tree, size int64) error {
	g.tree, g.marks = tree, g.marks[:0]
	if err := room.Reserve(ctx, &g.vertices, len(tree.Nodes)); err != nil {
		return err
	}
	g.open = append(g.open[:0], place{end: int32(len(tree.Nodes)), vertex: none})
	for i, n := range tree.Nodes {
		if room.Due(i) {
			if err := cmp.Or(room.Ahead(ctx, &g.marks), room.Ahead(ctx, &g.open)); err != nil {
				return err
			}
		}
		node := int32(i)
		for g.open[len(g.open)-1].end <= node {
			g.open = g.open[:len(g.open)-1]
		}
		at, f := g.open[len(g.open)-1], tree.Form(node)
		drawn := f.Drawn(at.field)
		if drawn == view.Skipped {
			continue
		}
		if drawn == view.Vertex {
			g.vertices = append(g.vertices, vertex{node: node, parent: at.vertex, marks: none})
			at.vertex = int32(len(g.vertices) - 1)
		}
		if f.Kind == view.Label || f.Kind == view.Index {
			g.marks = append(g.marks, mark{node: node, next: at.vertex})
		}
		if n.End == at.end { // the last child takes over its parent's place
			g.open = g.open[:len(g.open)-1]
		}
		g.open = append(g.open, place{end: n.End, vertex: at.vertex, field: f.Kind != view.List})
	}
	// Until now each mark has held its vertex.
	for i := len(g.marks) - 1; i >= 0; i-- {
		if room.Due(i) && ctx.Err() != nil {
			return ctx.Err()
		}
		m := &g.marks[i]
		v := &g.vertices[m.next]
		m.next, v.marks = v.marks, int32(i)
		if tree.Form(m.node).Kind == view.Label {
			v.id = tree.Nodes[m.node].Value
		}
	}
	g.number(size)
	return nil
}

// number gives the vertices without a label the numbers that labels leave free.
func (g *graph) number(size int64) {
	var last uint32
	if g.tree.Schema.Grammar.Labelled {
		last = uint32(size)
	}
	for i := range g.vertices {
		if v := &g.vertices[i]; v.id == 0 {
			last++
			v.id = last
		}
	}
}

func (g *graph) form(v int32) *view.Form { return g.tree.Form(g.vertices[v].node) }

// kindName returns the name of a record, or the brackets of a collection.
func kindName(f *view.Form) string {
	if f.Kind == view.List {
		before, after := term.Brackets(f.Of)
		return before + after
	}
	return printable(f.Name)
}

// caption returns the name of v and then its labels. Labels speak for
// themselves, unless the user has named the alternative. The result is valid
// until the next call.
func (g *graph) caption(v int32) []byte {
	f, first := g.form(v), g.vertices[v].marks
	g.name = g.name[:0]
	if f.Kind == view.Alt || first == none || g.tree.Form(g.marks[first].node).Kind != view.Label {
		g.name = append(g.name, kindName(f)...)
	}
	for m := first; m != none; m = g.marks[m].next {
		if len(g.name) > 0 {
			g.name = append(g.name, ' ')
		}
		node := g.marks[m].node
		if value := int(g.tree.Nodes[node].Value); g.tree.Form(node).Kind == view.Label {
			g.name = strconv.AppendInt(g.name, int64(value), 10)
		} else if g.tree.Form(node).IsMark() {
			g.name = strconv.AppendInt(append(g.name, '@'), int64(value), 10)
		} else {
			g.name = append(g.name, view.IndexName(value)...)
		}
	}
	return g.name
}

// printable replaces the characters that would break a line or an XML document.
func printable(name string) string {
	return strings.Map(func(r rune) rune {
		if r >= ' ' && r < unicode.MaxASCII || unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, name)
}
