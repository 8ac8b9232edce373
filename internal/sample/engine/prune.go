package engine

import (
	"context"
	"fmt"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series/sizes"
)

// prune takes the pruned grammar, and its sizes: an x may be tuned for a size
// beyond the window, where some are now gone.
//
// A grammar with an Unpoint stays whole. The value of that node is read from other nodes
// (see [grammar.Difference]), which pruning would not change alike.
func (p *planner) prune(ctx context.Context, sets []sizes.Set) error {
	if len(liveNodes(p.g, grammar.Unpoint)) > 0 {
		return nil
	}
	g, err := prune(ctx, p.g, sets, p.window)
	if err != nil || g == p.g {
		return err
	}
	p.g = g
	p.possible, err = sizes.Of(ctx, g)
	if err == nil && p.possible.Count(p.window.Min, p.window.Max) == 0 {
		// The first analysis ran out of steps, and let an impossible size through.
		return fmt.Errorf("no object of %s has %v", g.Nodes[g.Start].Name, p.window)
	}
	return err
}

// pruner empties the parts of a grammar that no object in a window has: anywhere
// those that are too large, and near the root any others. One of them might set
// the radius, and make the objects in the window exponentially rare.
type pruner struct {
	g      *grammar.Grammar // a copy, which gains nodes
	sizes  []sizes.Set
	inLoop []bool
	visits int
}

// maxVisits bounds the work of a pruner, which only ever helps the speed.
const maxVisits = 10_000

// prune returns a grammar with the same objects in w as g, and the same codes.
func prune(ctx context.Context, g *grammar.Grammar, sets []sizes.Set, w Window) (*grammar.Grammar, error) {
	pruned := *g
	pruned.Nodes, pruned.Classes, pruned.Facts = slices.Clone(g.Nodes), slices.Clip(g.Classes), nil
	p := pruner{g: &pruned, sizes: sets, inLoop: make([]bool, len(g.Nodes))}
	for _, component := range g.Components(g.Start) {
		for _, id := range component {
			p.inLoop[id] = g.Recursive(component)
		}
	}
	changed, fixed := false, fixedNodes(g)
	for id, n := range g.Nodes {
		if n.Kind != grammar.Union && !n.Kind.IsCollection() {
			continue
		}
		kids := slices.Clone(n.Kids)
		for i, kid := range kids {
			if least, ok := sets[kid].Next(0); ok && least > w.Max && !fixed(id) {
				kids[i] = p.addEmpty(n)
			}
		}
		pruned.Nodes[id].Kids = kids
		if n.Kind == grammar.Necklace && g.Facts[n.Kids[0]].Objects == 1 {
			// Every rotation fixes it, which is slow to draw. A sequence has the same code,
			// and the same weights: there is one of either for each length from 1.
			pruned.Nodes[id].Kind, pruned.Nodes[id].Min = grammar.Seq, max(n.Min, 1)
			changed = true
		}
	}
	pruned.Start = p.restrict(g, g.Start, w)
	if len(pruned.Nodes) == len(g.Nodes) && !changed {
		return g, ctx.Err()
	}
	_, err := pruned.Check()
	return &pruned, err
}

// fixedNodes returns a test for the nodes that must keep all their kids. Without some of
// the terms of a Polygon, a large one would count as a fraction of an object, and the
// oracle bounds the symmetries of whole objects only. What users wrote may still go.
func fixedNodes(g *grammar.Grammar) func(id int) bool {
	divides := func(id grammar.ID) bool { return g.Nodes[id].Count > 1 }
	fractions := !g.Labelled && slices.ContainsFunc(liveNodes(g, grammar.Quotient), divides)
	return func(id int) bool {
		return fractions && (id >= len(g.Origin.Roles) || g.Origin.Roles[id].Part != grammar.Image)
	}
}

// restrict returns node id of g, or a copy of it that differs only outside w.
func (p *pruner) restrict(g *grammar.Grammar, id grammar.ID, w Window) grammar.ID {
	p.visits++
	if int(id) >= len(g.Nodes) || p.inLoop[id] || p.visits > maxVisits {
		return id
	}
	n := p.g.Nodes[id]
	kids := slices.Clone(n.Kids)
	switch n.Kind.Operation() {
	case grammar.OpNeutral, grammar.OpAtom:
	case grammar.OpComponents:
		if hasLengthSite(n.Kind) && n.Min == 1 && n.Max == grammar.Unbounded && w.Min > 0 {
			// The window leaves out the empty one. With no bound, members are independent.
			n.Min = 0
			return p.add(n)
		}
	case grammar.OpSum:
		if n.Kind.IsNamed() {
			kids[0] = p.restrict(g, kids[0], w)
			break
		}
		for i, kid := range kids {
			switch {
			case int(kid) >= len(g.Nodes) || g.Facts[kid].Empty:
			case p.sizes[kid].Count(w.Min, w.Max) == 0:
				kids[i] = p.addEmpty(n)
			default:
				kids[i] = p.restrict(g, kid, w)
			}
		}
	case grammar.OpProduct:
		varying := -1
		for i, kid := range kids {
			if facts := g.Facts[kid]; facts.MinSize == facts.MaxSize {
				w = Window{max(0, w.Min-facts.MinSize), max(0, w.Max-facts.MinSize)}
			} else if varying < 0 {
				varying = i
			} else {
				return id
			}
		}
		if varying >= 0 {
			kids[varying] = p.restrict(g, kids[varying], w)
		}
	}
	if slices.Equal(kids, n.Kids) {
		return id
	}
	n.Kids = kids
	return p.add(n)
}

// addEmpty adds a class with no object, to be a kid of parent.
func (p *pruner) addEmpty(parent grammar.Node) grammar.ID {
	return p.add(grammar.Node{Kind: grammar.Neutral, Count: 0, Pos: parent.Pos})
}

func (p *pruner) add(n grammar.Node) grammar.ID {
	id := grammar.ID(len(p.g.Nodes))
	p.g.Nodes = append(p.g.Nodes, n)
	if n.Kind == grammar.Class {
		p.g.Classes = append(p.g.Classes, id)
	}
	return id
}
