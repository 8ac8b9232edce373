package edit

import (
	"encoding/binary"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/view"
)

// MaxGrowth bounds the nodes that [Editor.Decode] adds to the least object.
const MaxGrowth = 1 << 20

// Decode reads data as the decisions of an object, in preorder, each a uvarint:
// the alternative of a union, whether a collection goes on (it ends at a
// multiple of 4), the rank of a label. Where data ends, or asks for a size above
// maxSize, the object is completed in the least way. So a change to one byte
// leaves all that comes before it alone, and inserting bytes can insert a subtree.
//
// It fails only if a PSet is left with too few distinct components.
func (e *Editor) Decode(data []byte, maxSize int64) (code.Flat, bool) {
	root := e.schema.Root
	spare := cost{maxSize - e.least[root.ID].size, MaxGrowth}
	o, ok := e.canonical(e.grow(root, data, spare), nil)
	return o.Flat, ok
}

// Encode returns bytes that decode to o, if it is within the limits.
func (e *Editor) Encode(o *code.Flat) []byte {
	type open struct{ depth, seen, min, max int }
	var (
		data  []byte
		lists []open
		c     view.Cursor
	)
	closeTo := func(depth int) {
		for ; len(lists) > 0 && lists[len(lists)-1].depth >= depth; lists = lists[:len(lists)-1] {
			if l := lists[len(lists)-1]; l.seen != l.max {
				data = append(data, 0)
			}
		}
	}
	for c.Reset(e.schema, o.Code); c.Next(); {
		closeTo(c.Depth)
		if n := len(lists) - 1; n >= 0 && lists[n].depth == c.Depth-1 {
			if lists[n].seen++; lists[n].seen > lists[n].min {
				data = append(data, 1)
			}
		}
		if f := c.Form; f.Kind == view.List {
			lists = append(lists, open{depth: c.Depth, min: e.rounds(f), max: e.most(f)})
		} else if len(c.Own) > 0 {
			data = binary.AppendUvarint(data, uint64(c.Value))
		}
	}
	closeTo(0)
	return data
}

// most returns the greatest number of components of a list, or Unbounded.
func (e *Editor) most(list *view.Form) int {
	if !e.found[list.Kids[0].ID] {
		return 0
	}
	return e.schema.Grammar.Nodes[list.Node].Max
}

// grower writes a draft: a code whose sets are in any order, and whose labels
// are any numbers.
type grower struct {
	*Editor
	data   []byte
	spare  cost
	draft  []byte
	todo   []work
	counts []count // of the lists, which are known only at their ends
}

type work struct {
	form  *view.Form
	times int // 0 to ask whether the list form goes on
	count int // which one it is then
}

type count struct{ at, components int }

// grow returns a draft for f that follows data, at no more than spare above
// the least cost.
func (e *Editor) grow(f *view.Form, data []byte, spare cost) []byte {
	g := grower{Editor: e, data: data, spare: spare, todo: []work{{form: f, times: 1}}}
	for len(g.todo) > 0 {
		last := len(g.todo) - 1
		w := g.todo[last]
		if g.todo[last].times--; w.times <= 1 {
			g.todo = g.todo[:last]
		}
		if w.times == 0 {
			g.extend(w)
		} else {
			g.write(w.form)
		}
	}
	var draft []byte
	done := 0
	for _, c := range g.counts {
		draft = binary.AppendUvarint(append(draft, g.draft[done:c.at]...), uint64(c.components))
		done = c.at
	}
	return append(draft, g.draft[done:]...)
}

func (g *grower) write(f *view.Form) {
	switch f.Kind {
	case view.Label:
		g.draft = binary.LittleEndian.AppendUint32(g.draft, g.number())
	case view.Index:
		g.draft = binary.AppendUvarint(g.draft, uint64(g.number()%uint32(f.Count)))
	case view.Choice:
		option := g.pick[f.ID]
		if len(f.Kids) > 1 {
			if len(g.data) > 0 {
				if asked := int(g.number() % uint32(len(f.Kids))); g.afford(f.Kids[asked], g.least[f.ID]) {
					option = asked
				}
			}
			g.draft = binary.AppendUvarint(g.draft, uint64(option))
		}
		g.push(f.Kids[option], 1)
	case view.List:
		g.todo = append(g.todo, work{form: f, count: len(g.counts)})
		g.counts = append(g.counts, count{len(g.draft), g.rounds(f)})
		g.push(f.Kids[0], g.rounds(f))
	default:
		for i := len(f.Kids) - 1; i >= 0; i-- {
			g.push(f.Kids[i], g.times(f.Kids[i]))
		}
	}
}

// times returns how often a kid of a record is to be written.
func (g *grower) times(f *view.Form) int {
	if f.Kind == view.Repeat {
		return f.Count
	}
	return 1
}

func (g *grower) push(f *view.Form, times int) {
	if times > 0 {
		g.todo = append(g.todo, work{form: f, times: times})
	}
}

// extend gives a list one more component, if the data ask for it.
func (g *grower) extend(w work) {
	c, component := &g.counts[w.count], w.form.Kids[0]
	if most := g.most(w.form); most != grammar.Unbounded && c.components >= most {
		return
	}
	if g.number()%4 != 0 && g.afford(component, cost{}) {
		c.components++
		g.todo = append(g.todo, w)
		g.push(component, 1)
	}
}

// afford pays for the least object of f, in place of one that cost paid.
func (g *grower) afford(f *view.Form, paid cost) bool {
	least := g.least[f.ID]
	size, nodes := least.size-paid.size, least.nodes-paid.nodes
	if !g.found[f.ID] || size > g.spare.size || nodes > g.spare.nodes {
		return false
	}
	g.spare = cost{g.spare.size - size, g.spare.nodes - nodes}
	return true
}

// number reads a uvarint, however malformed. It is 0 at the end of the data.
func (g *grower) number() (v uint32) {
	for shift := 0; shift < 32 && len(g.data) > 0; shift += 7 {
		b := g.data[0]
		g.data = g.data[1:]
		if v |= uint32(b&0x7f) << shift; b < 0x80 {
			break
		}
	}
	return v
}
