package engine

import (
	"context"
	"errors"
	"fmt"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/sample/table"
	"example.com/bgen/internal/series/standard"
)

// The work of a draw is counted in the bits that it consumes, and so much more for
// each attempt. A unit takes from one to ten nanoseconds.
const (
	workOfAttempt = 32
	// A draw may do firstWork, and workOfAtom for each atom, before the cost of the
	// table is so much as estimated. Methods that take linear time need far less.
	firstWork  = 1 << 18
	workOfAtom = 512
	// stepsOfWork is how many steps of the table let the draw do one more unit.
	stepsOfWork = 8
	// maxWork is what it may add if there can be no table.
	maxWork = 1 << 35
)

// A floor is the table that a method falls back on. It is made when first needed.
type floor struct {
	p     *planner
	costs memo.Table[struct{}, estimate]
	plans memo.Table[struct{}, outcome]
}

// An estimate is the form of a table and its steps, or why there can be none.
type estimate struct {
	form    *standard.Form
	steps   uint64
	refused error
}

// An outcome is the plan of a table, or why there can be none.
type outcome struct {
	plan    *plan
	refused error
}

// sortOut tells a refusal, which is worth remembering, from any other error.
func sortOut(err error) (refused, other error) {
	if _, ok := errors.AsType[refusal](err); ok {
		return err, nil
	}
	return nil, err
}

func (f *floor) estimate(ctx context.Context) (estimate, error) {
	return f.costs.Get(ctx, struct{}{}, func() (e estimate, err error) {
		if e.form, err = f.p.formWithinLimits(ctx); err == nil {
			e.steps = uint64(table.CostOf(e.form).Steps)
		}
		e.refused, err = sortOut(err)
		return e, err
	})
}

func (f *floor) fill(ctx context.Context, e estimate) (outcome, error) {
	if e.refused != nil {
		return outcome{refused: e.refused}, nil
	}
	return f.plans.Get(ctx, struct{}{}, func() (o outcome, err error) {
		f.p.Log.Debug().Uint64("steps", e.steps).Msg("handing over to the table")
		o.plan, err = f.p.fillTable(ctx, e.form)
		o.refused, err = sortOut(err)
		return o, err
	})
}

// withFloor returns a plan that hands over to the table when attempts do not pay.
//
// Whether an attempt starts depends only on those that failed before it, which say
// nothing of the object that it gives if it succeeds. So the method keeps its law,
// and the table has the same. The work allowed depends on the spec and the options
// alone: a draw does it in full even if another has filled the table.
func (p *planner) withFloor(first *plan) *plan {
	f, whole := &floor{p: p}, *first
	whole.newDrawer = func(j *job) drawer { return &handover{job: j, floor: f, first: first.newDrawer(j)} }
	return &whole
}

type handover struct {
	*job
	floor        *floor
	first, table drawer
}

func (h *handover) draw(dst *code.Flat) bool {
	window := h.floor.p.window
	if done, ok := h.try(dst, firstWork+workOfAtom*uint64(window.Min)); done {
		return ok
	}
	e, err := h.floor.estimate(h.bits.Context())
	h.bits.Fail(err)
	if done, ok := h.try(dst, e.steps/stepsOfWork); done {
		return ok
	}
	o, err := h.floor.fill(h.bits.Context(), e)
	h.bits.Fail(err)
	if o.plan != nil {
		if h.table == nil {
			h.table = o.plan.newDrawer(h.job)
		}
		return h.table.draw(dst)
	}
	if done, ok := h.try(dst, maxWork); done {
		return ok
	}
	h.bits.Fail(fmt.Errorf("objects of %v are too rare to be met by chance, and %w", window, o.refused))
	return false
}

// try lets the first method start attempts for so much work. It reports whether the
// draw is done, and then whether it has an object.
func (h *handover) try(dst *code.Flat, work uint64) (done, ok bool) {
	if h.bits.Err() != nil {
		return true, false
	}
	h.deadline = h.bits.Consumed() + work
	ok = h.first.draw(dst)
	return ok || h.bits.Err() != nil, ok
}
