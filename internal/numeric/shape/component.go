package shape

import (
	"cmp"
	"slices"
	"sync"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/sparse"
)

// Component is a set of mutually recursive nodes, as equations y = H(y) with an
// unknown for each class. Unknowns and steps have slots, the unknowns first.
type Component struct {
	Unknowns []grammar.ID // by rising least size, so that one sweep from 0 usually gives each an object
	Steps    []Step       // for each unknown in turn, its nodes from the leaves up
	Ends     []int        // unknown i has the steps before Ends[i], and is itself the last
	Edges    int          // the number of kids of all steps
	Outside  []grammar.ID // the parts of its nodes that are not in it, nor empty

	Entries []sparse.Entry      // of the Jacobian
	Plan    func() *sparse.Plan // for those entries

	Symmetric []int // the steps that use higher levels
	Distinct  bool  // one of those is a PSet
	Affine    bool  // H has degree 1, so the singularity is a pole
}

// Step evaluates one node from those of its kids that are in the component.
type Step struct {
	ID   grammar.ID
	Kids []Edge
}

// Edge is the use of a slot by a step.
type Edge struct {
	Slot  int
	Index int // among the edges of the component
	Entry int // of the Jacobian, if the slot is an unknown's
}

// A compiler turns the nodes of a component into steps.
type compiler struct {
	*Shape
	*Component
	unknown map[grammar.ID]int
	entry   map[sparse.Entry]int
}

func (s *Shape) newComponent(members []grammar.ID) *Component {
	c := &Component{Affine: true}
	c.Plan = sync.OnceValue(func() *sparse.Plan { return sparse.NewPlan(len(c.Unknowns), c.Entries) })
	for _, id := range members {
		s.Owner[id] = c
		if s.Nodes[id].Kind == grammar.Class {
			c.Unknowns = append(c.Unknowns, id)
		}
	}
	slices.SortStableFunc(c.Unknowns, func(a, b grammar.ID) int { return cmp.Compare(s.Facts[a].MinSize, s.Facts[b].MinSize) })
	build := compiler{s, c, make(map[grammar.ID]int, len(c.Unknowns)), map[sparse.Entry]int{}}
	for i, id := range c.Unknowns {
		build.unknown[id] = i
	}
	for _, id := range c.Unknowns {
		build.step(id)
		c.Ends = append(c.Ends, len(c.Steps))
	}
	return c
}

// step appends the steps of a node, and returns the slot of its own.
func (c *compiler) step(id grammar.ID) int {
	n := &c.Nodes[id]
	var kids []Edge
	for _, kid := range n.Kids {
		if c.Owner[kid] == c.Component {
			kids = append(kids, c.edge(kid))
		} else if !c.Facts[kid].Empty {
			c.Outside = append(c.Outside, kid)
		}
	}
	if c.IsSymmetric(id) {
		c.Symmetric = append(c.Symmetric, len(c.Steps))
		c.Distinct = c.Distinct || n.Kind.IsDistinct()
	}
	if n.Kind == grammar.Product && len(kids) > 1 || n.Kind == grammar.Power && n.Count > 1 || n.Kind.IsCollection() && n.Max != 1 {
		c.Affine = false
	}
	c.Steps = append(c.Steps, Step{id, kids})
	return len(c.Unknowns) + len(c.Steps) - 1
}

// edge returns a new edge to a node of the component.
func (c *compiler) edge(kid grammar.ID) Edge {
	index := c.Edges
	c.Edges++
	slot, isUnknown := c.unknown[kid]
	if !isUnknown {
		return Edge{Slot: c.step(kid), Index: index}
	}
	at := sparse.Entry{Row: len(c.Ends), Col: slot}
	if _, known := c.entry[at]; !known {
		c.entry[at] = len(c.Entries)
		c.Entries = append(c.Entries, at)
	}
	return Edge{Slot: slot, Index: index, Entry: c.entry[at]}
}
