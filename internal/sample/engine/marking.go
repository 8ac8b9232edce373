package engine

import (
	"context"

	"example.com/bgen/internal/object/code"
)

// marking draws a Point that is the whole object. It draws the object to be marked by
// whichever method suits that, and then a uniform atom. One atom of each orbit is
// accepted (see [lift.Lifter.Mark]), and otherwise it starts again. So a marked object
// comes with the probability of the bare one, over the size.
//
// With labels, or without symmetries, every atom is accepted. A large tree has nearly
// as many orbits as atoms.
type marking struct {
	*job
	bare   drawer
	lifter *lifter
}

// Marking is the name of the method.
const Marking = "marking"

// markingFrom is the size from which marking is quicker than the derivative.
const markingFrom = 2048

func planMarking(ctx context.Context, p *planner) (*plan, error) {
	switch origin := p.g.Origin; {
	case p.Window == nil:
		return nil, noWindow
	case origin == nil || len(origin.Points) == 0:
		return nil, refusal("the objects are not those of a Point")
	case !p.xIsFree():
		return nil, refusal("it cannot keep the law of the sizes at a given x")
	case !p.named && p.window.Min < markingFrom:
		return nil, otherQuicker
	}
	g := *p.g
	g.Start = g.Origin.Bare
	if _, err := g.Check(); err != nil {
		return nil, err
	}
	if !isLocal(&g) {
		return nil, needsTable
	}
	if !p.named && !g.Labelled && len(cutsOf(&g, p.window.Min)) == 0 {
		return nil, otherQuicker // there may be few orbits
	}
	// The method that this picks has a floor of its own.
	bare := &planner{Options: p.Options, g: &g}
	bare.Window = &p.window
	sets, err := bare.fixWindow(ctx)
	if err == nil {
		err = bare.prune(ctx, sets)
	}
	if err != nil {
		return nil, err
	}
	inner, _, err := bare.choose(ctx, p.unmarked)
	if err != nil {
		return nil, err
	}
	return &plan{newDrawer: func(j *job) drawer { return marking{j, inner.newDrawer(j), newLifter(j)} }}, nil
}

func (m marking) draw(dst *code.Flat) bool {
	for m.bare.draw(dst) {
		accepted, err := m.lifter.Mark(m.lifter.bits.Context(), dst, m.lifter.pick)
		if !m.lifter.succeeded(err) || accepted {
			break
		}
	}
	return m.bits.Err() == nil
}
