package engine

import (
	"context"
	"errors"

	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/sample/identity"
)

// relaxedSets draws trees whose siblings must differ: by the cycle lemma on a grammar
// that lets large ones be equal, until none are. The proof is in package identity.
type relaxedSets struct {
	*job
	inner   drawer
	relaxed code.Flat
	lifter  identity.Lifter
}

func planRelaxedSets(ctx context.Context, p *planner) (*plan, error) {
	if err := p.needsNarrowWindow(); err != nil {
		return nil, err
	}
	w := p.window
	const beatsRejectionFrom = 1 << 16 // in any window
	if !p.named && w.Max-w.Min > w.Min/plainNodesFrom && w.Min < beatsRejectionFrom {
		return nil, otherQuicker
	}
	if !p.xIsFree() {
		return nil, refusal("it cannot follow the law of the sizes at a given x")
	}
	r, err := identity.Relax(ctx, p.g, w.Min)
	if errors.Is(err, identity.ErrShape) {
		return nil, refusal(err.Error())
	} else if err != nil {
		return nil, err
	}
	inner := &planner{Options: p.Options, named: true, g: r.Grammar}
	inner.Window = &w
	if _, err := inner.fixWindow(ctx); err != nil {
		return nil, err
	}
	trees, err := planCycleLemma(ctx, inner)
	if err != nil {
		return nil, err
	}
	return &plan{x: trees.x, newDrawer: func(j *job) drawer {
		return &relaxedSets{job: j, inner: trees.newDrawer(j), lifter: identity.Lifter{Relaxation: r}}
	}}, nil
}

func (r *relaxedSets) draw(dst *code.Flat) bool {
	for r.inner.draw(&r.relaxed) {
		if r.lifter.Lift(r.bits, r.relaxed.Code, dst) {
			return true
		}
	}
	return false
}
