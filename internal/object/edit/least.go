// Package edit makes objects without sampling them: from any string of bytes,
// for fuzzers, and by cutting down another, for shrinking. Whatever it returns
// is a valid object in canonical form. It never recurses on an object's depth.
package edit

import (
	"cmp"
	"container/heap"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/view"
)

// Editor holds what editing needs to know of a grammar. It does not change
// once made.
type Editor struct {
	schema *view.Schema
	lifted bool           // package lift gives the canonical form
	least  []cost         // by form: the cost of its least object, or the zero cost
	found  []bool         // by form: whether it has an object
	pick   []int          // by form: the option that the least object of a choice takes
	homes  [][]*view.Form // by form: the choices that have it as an option
}

// cost orders objects: by size, and then by their number of nodes.
type cost struct{ size, nodes int64 }

func (a cost) compare(b cost) int {
	return cmp.Or(cmp.Compare(a.size, b.size), cmp.Compare(a.nodes, b.nodes))
}

func (a cost) plus(b cost, times int) cost {
	return cost{
		grammar.AddSizes(a.size, grammar.MulSizes(b.size, int64(times))),
		grammar.AddSizes(a.nodes, grammar.MulSizes(b.nodes, int64(times))),
	}
}

func (a cost) weight() int64 { return grammar.AddSizes(a.size, a.nodes) }

// New returns an editor for a checked grammar.
//
// It finds the least object of every form by Knuth's extension of Dijkstra's
// algorithm. A choice picks an option that was settled before it, so following
// the picks ends. Distinctness in a PSet is left to canonical to judge.
func New(g *grammar.Grammar) *Editor {
	s := view.Of(g)
	n := len(s.Forms)
	e := &Editor{schema: s, lifted: g.IsLifted(), least: make([]cost, n), found: make([]bool, n), pick: make([]int, n), homes: make([][]*view.Form, n)}
	type use struct {
		by  *view.Form
		kid int
	}
	uses, waiting := make([][]use, n), make([]int, n)
	var ready queue
	for _, f := range s.Forms {
		if g.Facts[f.Node].Empty {
			continue
		}
		if e.rounds(f) > 0 {
			waiting[f.ID] = len(f.Kids)
			for i, kid := range f.Kids {
				uses[kid.ID] = append(uses[kid.ID], use{f, i})
				if f.Kind == view.Choice {
					e.homes[kid.ID] = append(e.homes[kid.ID], f)
				}
			}
		}
		if waiting[f.ID] == 0 {
			heap.Push(&ready, offer{form: f, cost: e.sum(f)})
		}
	}
	for len(ready) > 0 {
		o := heap.Pop(&ready).(offer)
		id := o.form.ID
		if e.found[id] {
			continue
		}
		e.found[id], e.least[id], e.pick[id] = true, o.cost, o.option
		if startsEmpty(o.form) {
			e.pick[id] = 0
		}
		for _, u := range uses[id] {
			if u.by.Kind == view.Choice {
				heap.Push(&ready, offer{u.by, o.cost, u.kid})
			} else if waiting[u.by.ID]--; waiting[u.by.ID] == 0 {
				heap.Push(&ready, offer{form: u.by, cost: e.sum(u.by)})
			}
		}
	}
	return e
}

// startsEmpty reports whether f is a choice whose first option is a bare 1, as nil is
// for a pointer. Nothing is simpler, though a class that holds only leaves costs as little.
func startsEmpty(f *view.Form) bool {
	return f.Kind == view.Choice && f.Kids[0].Kind == view.Unnamed && f.Kids[0].Fields == 0 && f.Kids[0].Atoms == 0
}

// rounds returns how often the kids of f occur, at the least.
func (e *Editor) rounds(f *view.Form) int {
	switch f.Kind {
	case view.List:
		if f.Of == grammar.Unrooted { // its bounds are on degrees, and left to canonical
			return 0
		}
		return e.schema.Grammar.Nodes[f.Node].Min
	case view.Repeat:
		return f.Count
	}
	return 1
}

// sum returns the least cost of a form that is not a choice, from its kids'.
func (e *Editor) sum(f *view.Form) cost {
	var total cost
	if f.Kind != view.Repeat {
		total = cost{f.Atoms, 1}
	}
	for _, kid := range f.Kids {
		total = total.plus(e.least[kid.ID], e.rounds(f))
	}
	return total
}

type offer struct {
	form   *view.Form
	cost   cost
	option int
}

// queue is a heap of offers, the cheapest first, and then the first written.
type queue []offer

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(o any)   { *q = append(*q, o.(offer)) }

func (q queue) Less(i, j int) bool {
	return cmp.Or(q[i].cost.compare(q[j].cost), q[i].form.ID-q[j].form.ID, q[i].option-q[j].option) < 0
}

func (q *queue) Pop() any {
	o := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return o
}
