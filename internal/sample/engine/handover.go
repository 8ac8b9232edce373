package engine

import (
	"context"
	"errors"
	"fmt"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/sample/table"
	"example.com/bgen/internal/series/standard"
)

// The work of a draw is counted in the bits that it consumes, and so much more for
// each attempt. A unit takes from one to ten nanoseconds.
const (
	workOfAttempt = 32

	// A table that is filled draws an atom in the time of about this much work: of the
	// methods for tight windows, and of the searches that serve the others.
	tightWorkOfAtom = 32
	looseWorkOfAtom = 256
	// raceSize is the greatest size at which a method must show that it is quicker.
	raceSize  = 1 << 12
	raceDraws = 4

	// A draw may do firstWork, and workOfAtom for each atom, before the cost of the
	// table is so much as estimated. Methods that take linear time need far less.
	firstWork  = 1 << 18
	workOfAtom = 512
	// stepsOfWork is how many steps of the table let a draw do one more unit.
	stepsOfWork = 16
	// maxWork is what a draw may add if there can be no table.
	maxWork = 1 << 35
)

// withFloor returns the plan of a method, made to hand over to the table when its
// attempts do not pay. If a pilot shows that at once, it returns that of the table.
//
// Whether an attempt starts depends only on those that failed before it, which say
// nothing of the object that it gives if it succeeds. So the method keeps its law,
// and the table has the same. The work allowed depends on the spec and the options
// alone: pilots have bits of their own, and a draw does its work in full even if
// another has filled the table.
func (p *planner) withFloor(ctx context.Context, first *plan, name string) (*plan, string, error) {
	workOfAtom := uint64(looseWorkOfAtom)
	if p.window.isTight() {
		workOfAtom = tightWorkOfAtom
	}
	if p.window.Max <= raceSize && !pilot(ctx, first, raceDraws, raceDraws*workOfAtom*uint64(p.window.Max+8)) {
		chosen, err := p.quickTable(ctx)
		if refused, _ := sortOut(err); refused == nil {
			return chosen, Table, err
		}
	}
	f, whole := &floor{p: p, first: first}, *first
	whole.newDrawer = func(j *job) drawer { return &handover{job: j, floor: f, first: first.newDrawer(j)} }
	return &whole, name, ctx.Err()
}

// pilot reports whether a plan gives so many objects for some work, from fixed bits.
func pilot(ctx context.Context, of *plan, draws int, work uint64) bool {
	j := &job{bits: entropy.New(0), counters: new(counters), deadline: work}
	j.bits.SetContext(ctx)
	d, scratch := of.newDrawer(j), new(code.Flat)
	for range draws {
		if !d.draw(scratch) {
			return false
		}
	}
	return true
}

// sortOut tells a refusal from any other error.
func sortOut(err error) (refused, other error) {
	if _, ok := errors.AsType[refusal](err); ok {
		return err, nil
	}
	return nil, err
}

// A floor is the table that a method falls back on. It is made when first needed.
type floor struct {
	p         *planner
	first     *plan
	estimates memo.Table[struct{}, estimate]
	tables    memo.Table[struct{}, outcome]
}

// An estimate is the form of a table, or why there can be none.
type estimate struct {
	form    *standard.Form
	refused error
	work    uint64 // that a draw does before it takes the table
}

// An outcome is the plan of a table, or why there can be none.
type outcome struct {
	plan    *plan
	refused error
}

// estimate weighs the table against the method. If a pilot fails in a share of the
// time that the table takes, draws are spared that wait.
func (f *floor) estimate(ctx context.Context) (estimate, error) {
	return f.estimates.Get(ctx, struct{}{}, func() (e estimate, err error) {
		e.form, err = f.p.formWithinLimits(ctx)
		if err != nil {
			e.refused, err = sortOut(err)
			return e, err
		}
		if work := uint64(table.CostOf(e.form).Steps) / stepsOfWork; pilot(ctx, f.first, 1, work) {
			e.work = 4 * work
		}
		return e, ctx.Err()
	})
}

func (f *floor) fill(ctx context.Context, e estimate) (outcome, error) {
	if e.form == nil {
		return outcome{refused: e.refused}, nil
	}
	return f.tables.Get(ctx, struct{}{}, func() (o outcome, err error) {
		f.p.Log.Debug().Int("size", e.form.Size).Msg("handing over to the table")
		o.plan, err = f.p.fillTable(ctx, e.form)
		o.refused, err = sortOut(err)
		return o, err
	})
}

// A handover draws by a method, and by the floor once that has done its work.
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
	if done, ok := h.try(dst, e.work); done {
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
