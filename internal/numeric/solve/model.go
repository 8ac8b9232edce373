package solve

import (
	"cmp"
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve/linear"
)

// model is the structure of a grammar.
type model struct {
	*grammar.Grammar
	owner    []*component // by node; nil unless the node lies on a cycle
	kept     []bool       // by node: worth caching
	critical []grammar.ID // the live places where convergence can fail, callees first
	spectra  map[grammar.ID]spectrum
	units    map[grammar.ID]int // the results of neutrals

	weighted, hasPSet bool
}

// component is a set of mutually recursive nodes, as equations y = H(y) with an
// unknown for each class. Unknowns and steps have slots, the unknowns first.
type component struct {
	classes []grammar.ID
	steps   []step // for each class in turn, its nodes from the leaves up
	ends    []int  // class i has the steps before ends[i], and is itself the last
	edges   int
	entries []linear.Entry // of the Jacobian
	plan    *linear.Plan   // made on first use

	symmetric []int // the steps that use higher levels
	distinct  bool  // one of those is a PSet
	affine    bool  // H has degree 1, so the singularity is a pole
}

// step evaluates one node from those of its kids that are in the component.
type step struct {
	id   grammar.ID
	kids []edge
}

type edge struct {
	slot  int
	index int // among the edges of the component
	entry int // of the Jacobian, if the slot is an unknown's
}

func newModel(g *grammar.Grammar) *model {
	m := &model{Grammar: g, owner: make([]*component, len(g.Nodes)), kept: make([]bool, len(g.Nodes))}
	m.spectra, m.units = map[grammar.ID]spectrum{}, map[grammar.ID]int{}
	for _, members := range g.Components(g.Classes...) {
		id := members[0]
		recursive := g.Recursive(members)
		if recursive {
			id = m.compile(members).classes[0]
		}
		if g.Facts[id].Live && (recursive || m.hasPole(id) || m.isUnboundedMSet(id)) {
			m.critical = append(m.critical, id)
		}
	}
	for id := range g.Nodes {
		n := &g.Nodes[id]
		m.kept[id] = m.kept[id] || n.Kind == grammar.Class || n.Kind.IsCollection()
		if n.Kind.IsCollection() {
			m.kept[n.Kids[0]] = true
		}
		m.weighted = m.weighted || isWeighted(n)
		m.hasPSet = m.hasPSet || n.Kind == grammar.PSet
	}
	return m
}

func isWeighted(n *grammar.Node) bool { return n.Weight != nil && n.Weight.Cmp(big.NewRat(1, 1)) != 0 }

func (m *model) isUnbounded(id grammar.ID) bool {
	n := &m.Nodes[id]
	return n.Kind.IsCollection() && n.Max == grammar.Unbounded && !m.Facts[n.Kids[0]].Empty
}

// hasPole reports whether a node diverges once its kid's value reaches 1.
func (m *model) hasPole(id grammar.ID) bool {
	kind := m.Nodes[id].Kind
	return (kind == grammar.Seq || kind == grammar.Cycle || kind == grammar.Necklace) && m.isUnbounded(id)
}

func (m *model) isUnboundedMSet(id grammar.ID) bool {
	return m.Nodes[id].Kind == grammar.MSet && m.isUnbounded(id)
}

// isSymmetric reports whether a node needs its kid at higher levels.
func (m *model) isSymmetric(id grammar.ID) bool {
	n := &m.Nodes[id]
	return (n.Kind == grammar.MSet || n.Kind == grammar.PSet || n.Kind == grammar.Necklace) && n.Max != 1
}

func (m *model) compile(members []grammar.ID) *component {
	c := &component{affine: true}
	for _, id := range members {
		if m.owner[id] = c; m.Nodes[id].Kind == grammar.Class {
			c.classes = append(c.classes, id)
		}
	}
	// In this order one sweep from 0 usually gives every class an object.
	slices.SortStableFunc(c.classes, func(a, b grammar.ID) int { return cmp.Compare(m.Facts[a].MinSize, m.Facts[b].MinSize) })
	unknown := make(map[grammar.ID]int, len(c.classes))
	for i, id := range c.classes {
		unknown[id] = i
	}
	entry := map[linear.Entry]int{}
	var visit func(id grammar.ID) (slot int)
	visit = func(id grammar.ID) int {
		n, s := &m.Nodes[id], step{id: id}
		for _, kid := range n.Kids {
			if m.owner[kid] != c {
				continue
			}
			e := edge{index: c.edges}
			c.edges++
			var known bool
			if e.slot, known = unknown[kid]; known {
				at := linear.Entry{Row: len(c.ends), Col: e.slot}
				if e.entry, known = entry[at]; !known {
					e.entry, entry[at] = len(c.entries), len(c.entries)
					c.entries = append(c.entries, at)
				}
			} else {
				e.slot = visit(kid)
			}
			s.kids = append(s.kids, e)
		}
		if m.isSymmetric(id) {
			c.symmetric = append(c.symmetric, len(c.steps))
			c.distinct = c.distinct || n.Kind == grammar.PSet
		}
		if n.Kind == grammar.Product && len(s.kids) > 1 || n.Kind == grammar.Power && n.Count > 1 || n.Kind.IsCollection() && n.Max != 1 {
			c.affine = false
		}
		c.steps = append(c.steps, s)
		return len(c.classes) + len(c.steps) - 1
	}
	for _, id := range c.classes {
		visit(id)
		c.ends = append(c.ends, len(c.steps))
	}
	return c
}
