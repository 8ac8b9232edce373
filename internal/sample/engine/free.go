package engine

import (
	"context"

	"example.com/bgen/internal/object/code"
)

// free is the Boltzmann sampler itself, with no condition on the size: the builder
// draws each decision from its rule.
type free struct{ *worker }

func planFree(ctx context.Context, p *planner) (*plan, error) {
	if p.Window != nil {
		return nil, refusal("it cannot meet a size")
	}
	return freePlan(ctx, p.machine(compile(p.g, noClass), p.x, p.system))
}

func freePlan(ctx context.Context, m *machine) (*plan, error) {
	newDrawer := func(j *job) drawer {
		w := newWorker(m, j)
		w.batchFrom = neverBatch // so that a recorder sees each decision
		return free{w}
	}
	return &plan{x: m.x, records: true, newDrawer: newDrawer}, m.prepare(ctx)
}

func (f free) draw(dst *code.Flat) bool {
	f.limit = f.maxSize
	f.attempts++
	// Labels need the size first.
	if f.g.Labelled && !f.search() {
		return f.failOver()
	}
	return f.buildInto(dst) || f.failOver()
}
