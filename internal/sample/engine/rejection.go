package engine

import (
	"context"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
)

// A sieve decides which attempts of a Boltzmann sampler to keep. Attempts are
// independent, so the first that it keeps has the law conditioned on the window.
type sieve struct {
	Window
	tilt *tilt // nil if the machine has the x of the law
}

// keeps judges the attempt that w has just made, which ended or was stopped at the
// limit. It fails the draw if an attempt that was stopped might have been the sample.
func (s sieve) keeps(w *worker, ended bool) bool {
	if ended {
		if w.size < s.Min {
			w.miss = min(w.miss, s.Min-w.size)
		}
		return w.size >= s.Min && s.tilt.keeps(w.bits, w.size)
	}
	// In a window that passes the limit a tilt favours small sizes, so what it drops
	// at this size it drops at any larger.
	if s.Max > w.maxSize && s.tilt.keeps(w.bits, w.maxSize+1) || w.openSets > 0 {
		w.failOver()
	}
	return false
}

// sieveOn returns the sieve for the window, on a machine that suits it.
func (p *planner) sieveOn(ctx context.Context) (*machine, sieve, error) {
	m, err := p.machineForWindow(ctx)
	if err != nil {
		return nil, sieve{}, err
	}
	return m, sieve{p.window, p.tiltFrom(m)}, m.prepare(ctx)
}

// sizeSearch is rejection with attempts that compute nothing but a size, in bulk,
// and stop as soon as it is too large. The one that succeeds is run again on the
// same bits, onto the tapes, and built.
type sizeSearch struct {
	*stream
	sieve sieve
}

func planSizeSearch(ctx context.Context, p *planner) (*plan, error) {
	switch {
	case p.Window == nil:
		return nil, noWindow
	case p.program().has(grammar.PSet):
		return nil, hasPSet
	}
	m, sieve, err := p.sieveOn(ctx)
	if err != nil {
		return nil, err
	}
	return &plan{x: m.x, newDrawer: func(j *job) drawer { return sizeSearch{newStream(newWorker(m, j)), sieve} }}, nil
}

func (s sizeSearch) draw(dst *code.Flat) bool {
	w := s.w
	for w.again() {
		w.limit = min(s.sieve.Max, w.maxSize)
		w.bits.Mark()
		ended := s.search(false)
		if ended && w.size >= s.sieve.Min {
			w.bits.Rewind()
			ended = s.search(true)
		}
		w.bits.Unmark()
		if s.sieve.keeps(w, ended) {
			return w.buildInto(dst)
		}
	}
	return false
}

// rejection draws one decision at a time until the size is in the window.
type rejection struct {
	*worker
	sieve sieve
	// whole says that attempts build their objects, as a PSet needs.
	whole bool
}

func planRejection(ctx context.Context, p *planner) (*plan, error) {
	if p.Window == nil {
		return nil, noWindow
	}
	m, sieve, err := p.sieveOn(ctx)
	if err != nil {
		return nil, err
	}
	return rejectionPlan(m, sieve), nil
}

// planRecorded returns the plan for draws under a recorder: rejection at the x of
// the law itself, however rare the window is there.
func planRecorded(ctx context.Context, p *planner) (*plan, error) {
	m, err := p.machineAt(ctx, compile(p.g, noClass), p.x)
	if err != nil {
		return nil, err
	}
	return rejectionPlan(m, sieve{Window: p.window}), nil
}

func rejectionPlan(m *machine, s sieve) *plan {
	return &plan{x: m.x, newDrawer: func(j *job) drawer {
		w := newWorker(m, j)
		w.batchFrom = neverBatch
		return rejection{w, s, m.has(grammar.PSet)}
	}}
}

func (r rejection) draw(dst *code.Flat) bool {
	for r.again() {
		r.limit = min(r.sieve.Max, r.maxSize)
		if !r.whole {
			if r.sieve.keeps(r.worker, r.search()) {
				return r.buildInto(dst)
			}
			continue
		}
		if r.sieve.keeps(r.worker, r.build(dst)) {
			return r.deliver(dst)
		}
	}
	return false
}
