package engine

import (
	"context"
	"fmt"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series/sizes"
)

// Window is the sizes from Min to Max.
type Window struct{ Min, Max int64 }

func (w Window) String() string {
	switch {
	case w.Min == w.Max:
		return fmt.Sprintf("size %d", w.Min)
	case w.Max >= grammar.Huge:
		return fmt.Sprintf("size %d or more", w.Min)
	}
	return fmt.Sprintf("a size from %d to %d", w.Min, w.Max)
}

// narrow returns the least window that holds the same objects of g as w.
func (w Window) narrow(g *grammar.Grammar, possible *sizes.Set, maxSize int64) (Window, error) {
	if w.Min < 0 || w.Max < w.Min {
		return w, fmt.Errorf("the sizes %d to %d are no window: give 0 <= least <= greatest", w.Min, w.Max)
	}
	above, anyAbove := possible.Next(min(w.Min, grammar.Huge-1))
	below, anyBelow := possible.Prev(min(w.Max, grammar.Huge-1))
	infinite := g.Facts[g.Start].MaxSize == grammar.Unbounded
	if w.Min > maxSize && infinite || anyAbove && above <= w.Max && above > maxSize {
		return w, fmt.Errorf("%w: %v is over the limit of %d", ErrTooLarge, w, maxSize)
	}
	if anyAbove && above <= w.Max {
		return Window{above, below}, nil
	}

	refusal := fmt.Sprintf("no object of %s has %v", g.Nodes[g.Start].Name, w)
	least, _ := possible.Next(0)
	switch {
	case !anyAbove && least == below || !anyBelow && !infinite && possible.Count(0, grammar.Huge-1) == 1:
		return w, fmt.Errorf("%s: the only size is %d", refusal, least)
	case !anyAbove:
		return w, fmt.Errorf("%s: sizes run from %d to %d, so the nearest is %d", refusal, least, below, below)
	case !anyBelow:
		return w, fmt.Errorf("%s: the nearest is %d, the least size", refusal, above)
	}
	if above-below == 2 && infinite && possible.Count(0, above) == (above-least)/2+1 && possible.Count(above, above+2000) == 1001 {
		refusal += ": sizes are " + [...]string{"even", "odd"}[above%2]
	}
	return w, fmt.Errorf("%s; the nearest are %d and %d", refusal, below, above)
}

// uniform returns a picker of the possible sizes in w, all equally likely.
func (w Window) uniform(possible *sizes.Set) picker {
	count := uint64(possible.Count(w.Min, w.Max))
	return func(b *entropy.Bits) int64 {
		n, _ := possible.Nth(w.Min, int64(b.Uint64N(count)))
		return n
	}
}

// prune takes the pruned grammar, and its sizes: an x may be tuned for a size
// beyond the window, where some are now gone.
func (p *planner) prune(ctx context.Context, sets []sizes.Set) error {
	g, err := prune(ctx, p.g, sets, p.window)
	if err != nil || g == p.g {
		return err
	}
	p.g = g
	if p.possible, err = sizes.Of(ctx, g); err == nil && p.possible.Count(p.window.Min, p.window.Max) == 0 {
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
	for id, n := range g.Nodes {
		if n.Kind != grammar.Union && !n.Kind.IsCollection() {
			continue
		}
		kids := slices.Clone(n.Kids)
		for i, kid := range kids {
			if least, ok := sets[kid].Next(0); ok && least > w.Max {
				kids[i] = p.addEmpty(n)
			}
		}
		pruned.Nodes[id].Kids = kids
	}
	if pruned.Start = p.restrict(g, g.Start, w); len(pruned.Nodes) == len(g.Nodes) {
		return g, ctx.Err()
	}
	_, err := pruned.Check()
	return &pruned, err
}

// restrict returns node id of g, or a copy of it that has fewer objects outside w.
func (p *pruner) restrict(g *grammar.Grammar, id grammar.ID, w Window) grammar.ID {
	if p.visits++; int(id) >= len(g.Nodes) || p.inLoop[id] || p.visits > maxVisits {
		return id
	}
	n := p.g.Nodes[id]
	kids := slices.Clone(n.Kids)
	switch n.Kind {
	case grammar.Class, grammar.Alt:
		kids[0] = p.restrict(g, kids[0], w)
	case grammar.Union:
		for i, kid := range kids {
			switch {
			case int(kid) >= len(g.Nodes) || g.Facts[kid].Empty:
			case p.sizes[kid].Count(w.Min, w.Max) == 0:
				kids[i] = p.addEmpty(n)
			default:
				kids[i] = p.restrict(g, kid, w)
			}
		}
	case grammar.Product:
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
	if p.g.Nodes = append(p.g.Nodes, n); n.Kind == grammar.Class {
		p.g.Classes = append(p.g.Classes, id)
	}
	return id
}
