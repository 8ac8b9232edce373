// Package sizes finds the sizes that the objects of a grammar can have. No
// possible size is ever left out. The set is exact, unless it says otherwise:
// the problem contains subset sum, so the work stops at [MaxSteps] and gives
// what it has.
//
// A set is a union of arithmetic progressions, so its cost follows its gaps and
// not its magnitude. Constructions become unions and sums of sets.
//
// In a well-founded recursion, whether a size is possible depends only on
// smaller sizes, so its equations have just one solution. They are solved from
// above. Let d be the greatest common divisor of the sizes that its loops add:
// from some point on, a node has every size that is congruent modulo d to one of
// its sizes. So start from the least size in each class modulo d and all that
// follow it. That is wrong only at finitely many sizes, and every pass through
// the equations moves the first wrong one up. Where that is slow, the sizes up to
// a horizon are found from below instead. Either way the small sizes come right
// first, so it is the large ones that suffer when the steps run out.
package sizes

import (
	"context"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series/enumerate"
)

// MaxSteps limits the progressions that an analysis makes, beyond an allowance
// for each node.
const MaxSteps = 1 << 23

const stepsPerNode = 128

// Of returns the possible sizes of the start class. Its only error is that of
// the context.
func Of(ctx context.Context, g *grammar.Grammar) (*Set, error) {
	s, err := OfNode(ctx, g, g.Start)
	if err != nil || g.Covers(grammar.Huge) == nil {
		return s, err
	}
	// Nothing is known beyond the horizon of a recursive Subst.
	a := algebra{ctx: ctx, steps: MaxSteps, polled: MaxSteps}
	return &Set{set: a.union(s.set, progression(g.Origin.Horizon+1, 1, grammar.Huge-1))}, ctx.Err()
}

// OfNode returns the possible sizes of a node.
func OfNode(ctx context.Context, g *grammar.Grammar, node grammar.ID) (*Set, error) {
	sets, err := Below(ctx, g, node)
	if err != nil {
		return nil, err
	}
	return &sets[node], nil
}

// Below returns, parallel to the nodes, the possible sizes of root and of every
// node that occurs in its objects. The other sets are empty.
func Below(ctx context.Context, g *grammar.Grammar, root grammar.ID) ([]Set, error) {
	return below(ctx, g, root, MaxSteps+stepsPerNode*int64(len(g.Nodes)))
}

func below(ctx context.Context, g *grammar.Grammar, root grammar.ID, steps int64) ([]Set, error) {
	a := analysis{
		algebra: algebra{ctx: ctx, steps: steps, polled: steps},
		g:       g, root: root, exact: true,
		sets: make([]set, len(g.Nodes)), choices: map[grammar.ID]*choices{}, floors: map[grammar.ID]int64{},
	}
	sets := make([]Set, len(g.Nodes))
	sets[root].exact = true
	for _, component := range g.Components(root) {
		a.settle(component)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, id := range component {
			sets[id] = Set{a.sets[id], a.exact && !a.spent()}
		}
	}
	return sets, nil
}

type analysis struct {
	algebra
	g       *grammar.Grammar
	root    grammar.ID
	sets    []set
	exact   bool                    // so far, if the steps have lasted
	choices map[grammar.ID]*choices // for the PSets of the present component
	floors  map[grammar.ID]int64    // the least sizes of the PSets taken for MSets
	lists   *enumerate.Lists
}

// settle finds the sets of a component. While a PSet in it is in doubt, it
// learns more of the objects that the PSet chooses from, and starts again.
func (a *analysis) settle(component []grammar.ID) {
	clear(a.choices)
	var psets []*choices
	for _, id := range component {
		if a.g.Nodes[id].Kind.IsDistinct() {
			if c := a.newChoices(id); c != nil {
				a.choices[id], psets = c, append(psets, c)
			}
		}
	}
	var best []set
	for {
		doubt, progress := false, false
		if !a.solve(component) || len(psets) > 0 && !a.ration(a.most(), func() bool {
			for _, c := range psets {
				if !same(a.surely(c), a.sets[c.id]) {
					doubt, progress = true, a.learn(c) || progress
				}
			}
			return true
		}) {
			// This round and the last both have every possible size.
			for i, s := range best {
				if id := component[i]; s.count(0, grammar.Huge) < a.sets[id].count(0, grammar.Huge) {
					a.sets[id] = s
				}
			}
			doubt, progress = true, false
		}
		if !progress {
			a.exact = a.exact && !doubt
			return
		}
		best = a.save(component)
	}
}

// save returns the sets of some nodes.
func (a *analysis) save(nodes []grammar.ID) []set {
	sets := make([]set, len(nodes))
	for i, id := range nodes {
		sets[i] = a.sets[id]
	}
	return sets
}

// restore gives the nodes the sets that save returned, or empty ones for nil.
func (a *analysis) restore(nodes []grammar.ID, sets []set) {
	for i, id := range nodes {
		if a.sets[id] = (set{}); sets != nil {
			a.sets[id] = sets[i]
		}
	}
}

// evaluate returns the set of a node from those of its kids.
func (a *analysis) evaluate(id grammar.ID) set {
	n := &a.g.Nodes[id]
	switch n.Kind.Operation() {
	case grammar.OpNeutral:
		return single(0)
	case grammar.OpAtom:
		return single(1)
	case grammar.OpSum:
		return a.fold(n.Kids, a.union)
	case grammar.OpProduct:
		return a.fold(n.Kids, a.add)
	case grammar.OpComponents:
		if c := a.choices[id]; c != nil {
			return a.perhaps(c)
		}
		// Copies are taken for any components. The Polygon or the Unrooted that holds
		// them has those sizes in any case.
		lo, hi := a.g.Arity(id)
		return a.repeat(a.sets[n.Kids[0]], lo, hi).from(a.floors[id])
	}
	panic(n.Kind.Unhandled())
}

// fold combines by halves, so that a wide union is not quadratic.
func (a *analysis) fold(kids []grammar.ID, op func(a, b set) set) set {
	if len(kids) == 1 {
		return a.sets[kids[0]]
	}
	return op(a.fold(kids[:len(kids)/2], op), a.fold(kids[len(kids)/2:], op))
}
