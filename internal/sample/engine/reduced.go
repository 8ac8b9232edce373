package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/lift"
)

// A core grammar (see [grammar.Origin]) is sampled like any other, and its objects
// are then lifted. But the weight of a Box or an Unpoint depends on the size of what
// it holds, which the table allows for and the quick methods do not. The exception is an
// Unpoint that is the whole object. Where x is given, the method buffon serves for any
// Unpoint that is in no recursion.

// needsTable is the refusal of the methods that decide one node at a time.
const needsTable refusal = "a Box, a recursive Subst, or an Unrooted inside another construction needs the coefficients of each size"

// isLocal reports whether the law of each node of g follows from values at x alone.
func isLocal(g *grammar.Grammar) bool {
	return g.NoOracle() == nil && len(liveNodes(g, grammar.Unpoint)) == 0
}

func liveNodes(g *grammar.Grammar, kind grammar.Kind) (ids []grammar.ID) {
	for id := range g.Nodes {
		if g.Nodes[id].Kind == kind && g.Facts[id].Live {
			ids = append(ids, grammar.ID(id))
		}
	}
	return ids
}

// pointed returns g without its Unpoint, if that holds the whole size of every object
// and there is no other. An object of size n then has n times its weight, and the same
// code. Otherwise it returns nil.
func pointed(g *grammar.Grammar) *grammar.Grammar {
	unpoints := liveNodes(g, grammar.Unpoint)
	if len(unpoints) != 1 || g.NoOracle() != nil {
		return nil
	}
	for id := g.Start; id != unpoints[0]; {
		n := &g.Nodes[id]
		sized := slices.DeleteFunc(slices.Clone(n.Kids), func(kid grammar.ID) bool { return g.Facts[kid].MaxSize == 0 })
		if len(sized) != 1 || !n.Kind.IsNamed() && n.Kind != grammar.Product {
			return nil
		}
		id = sized[0]
	}
	without := *g
	without.Nodes = slices.Clone(g.Nodes)
	without.Nodes[unpoints[0]].Kind, without.Nodes[unpoints[0]].Count = grammar.Quotient, 1
	return &without
}

// attempt plans a method, unless the grammar is beyond it.
func (p *planner) attempt(ctx context.Context, m method) (*plan, error) {
	if isLocal(p.g) || m.name == Buffon && p.g.NoOracle() == nil {
		return m.plan(ctx, p)
	}
	if m.name != Table {
		return nil, needsTable
	}
	chosen, err := m.plan(ctx, p)
	if refused, _ := sortOut(err); refused != nil && p.Window != nil && p.xIsFree() {
		return nil, fmt.Errorf("%v, and %v", needsTable, refused) //nolint:errorlint // the whole is no refusal
	}
	return chosen, err
}

// fixPointedLaw is fixLaw, after which the planner has the pointed grammar if there is
// one. If the sizes must then be thinned to have their law, it returns the least.
func (p *planner) fixPointedLaw(ctx context.Context) (thinFrom int64, err error) {
	if without := pointed(p.g); without != nil && p.X == nil && p.Mean == nil {
		p.g = without
	}
	if err := p.fixLaw(ctx); err != nil {
		return 0, err
	}
	without := pointed(p.g)
	if without == nil {
		return 0, nil
	}
	p.g = without
	p.system, err = solve.New(ctx, p.g, p.x, p.Log)
	return max(p.window.Min, p.g.Facts[p.g.Start].MinSize), err
}

// drawThinned keeps an object of size n with probability least/n, and otherwise draws
// again. If least is 0 it keeps the first.
func (h *hand) drawThinned(dst *code.Flat, least int64) bool {
	for h.drawer.draw(dst) {
		if least == 0 || int64(h.bits.Uint64N(uint64(dst.Size))) < least {
			return true
		}
	}
	return false
}

// A lifter turns the objects of a job into those that users see.
type lifter struct {
	lift.Lifter
	*job
	pick func(n int) int
}

func newLifter(j *job) *lifter {
	return &lifter{job: j, pick: func(n int) int { return int(j.bits.Uint64N(uint64(n))) }}
}

// succeeded takes the error of a lift, and reports whether the draw may go on.
func (l *lifter) succeeded(err error) bool {
	if errors.Is(err, lift.ErrTooManyParts) {
		err = fmt.Errorf("%w: %w", ErrTooLarge, err)
	}
	l.bits.Fail(err)
	return l.bits.Err() == nil
}

// show lifts an object just drawn, unless it is shown already. It reports false after
// a failure.
func (h *hand) show(o *code.Flat) bool {
	if o.Grammar.Origin == nil {
		return true
	}
	if h.lifter == nil {
		h.lifter = newLifter(&h.job)
	}
	return h.lifter.succeeded(h.lifter.Lift(h.bits.Context(), o, h.lifter.pick))
}
