package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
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

	// A draw first does leastWork, and workOfAtom for each atom. Unless it then looks
	// hopeless it does so many times more, before the cost of the table is so much as
	// estimated. Methods that take linear time need far less.
	leastWork  = 1 << 14
	workOfAtom = 16
	patience   = 32
	// stepsOfWork is how many steps of the table let a draw do one more unit.
	stepsOfWork = 16
	// maxWork bounds the work of a draw that can have no table, to several minutes,
	// unless maxWorkOfAtom allows more.
	maxWork       = 1 << 36
	maxWorkOfAtom = 1 << 14
)

// withFloor returns the plan of a method, made to hand over to the table when its
// attempts do not pay. If a pilot shows that at once, it returns that of the table.
//
// Whether an attempt starts depends only on those that failed before it, which say
// nothing of the object that it gives if it succeeds. So the method keeps its law,
// and the table has the same: at each size, and for the sizes if x is given. The
// work allowed depends on the spec and the options
// alone: pilots have bits of their own, and a draw does its work in full even if
// another has filled the table.
func (p *planner) withFloor(ctx context.Context, first *plan, name string) (*plan, string, error) {
	w, pace := p.window, uint64(looseWorkOfAtom)
	if w.isTight() {
		pace = tightWorkOfAtom
	}
	if w.Max <= raceSize && p.firstWork == 0 {
		pays, err := pilot(ctx, first, raceDraws, raceDraws*pace*uint64(w.Max+8))
		if err != nil {
			return nil, "", err
		}
		if !pays {
			chosen, err := p.quickTable(ctx)
			if refused, _ := sortOut(err); refused == nil {
				return chosen, Table, err
			}
		}
	}
	work := leastWork + workOfAtom*w.Min
	f, whole := &floor{p: p, first: first, work: cmp.Or(p.firstWork, uint64(work))}, *first
	whole.newDrawer = func(j *job) drawer { return &handover{job: j, floor: f, first: first.newDrawer(j)} }
	return &whole, name, nil
}

// pilot reports whether a plan gives so many objects for some work, from fixed bits.
// It fails only for want of time or memory, on which no choice may depend.
func pilot(ctx context.Context, of *plan, draws int, work uint64) (bool, error) {
	j := &job{bits: entropy.New(0), counters: new(counters), deadline: work}
	j.bits.SetContext(ctx)
	d, scratch := of.newDrawer(j), new(code.Flat)
	for range draws {
		if !d.draw(scratch) {
			if err := j.bits.Err(); errors.Is(err, room.ErrLimit) {
				return false, err
			}
			return false, ctx.Err()
		}
	}
	return true, nil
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
	work      uint64 // that a draw does first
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
		work := uint64(table.CostOf(e.form).Steps) / stepsOfWork
		pays, err := pilot(ctx, f.first, 1, work)
		if pays {
			e.work = 4 * work
		}
		return e, err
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
	spent        uint64 // by first, in this draw
}

func (h *handover) draw(dst *code.Flat) bool {
	h.miss, h.spent = math.MaxInt64, 0
	if done, ok := h.try(dst, h.floor.work); done {
		return ok
	}
	if h.isHopeful() {
		if done, ok := h.try(dst, patience*h.floor.work); done {
			return ok
		}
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
	return h.persist(dst, o.refused)
}

// foreseen returns about how much work the first method needs. If its nearest attempt
// has missed by m widths of the window, that is m times the work so far.
func (h *handover) foreseen() int64 {
	if h.miss == math.MaxInt64 {
		return int64(h.spent)
	}
	w := h.floor.p.window
	below, _ := h.floor.p.possible.Prev(max(w.Min-1, 0))
	return grammar.MulSizes(int64(h.spent), max(h.miss/max(w.Max-below, 1), 1))
}

// isHopeful reports whether the work foreseen is within the limit.
func (h *handover) isHopeful() bool {
	return h.foreseen() <= max(maxWork, maxWorkOfAtom*h.floor.p.window.Min)
}

// persist goes on with the first method while that is hopeful, as there can be no table.
func (h *handover) persist(dst *code.Flat, noTable error) bool {
	for h.isHopeful() {
		if done, ok := h.try(dst, h.spent); done {
			return ok
		}
	}
	p := h.floor.p
	wider := min(p.window.Min/10, grammar.MulSizes(min(h.miss, grammar.Huge), 8))
	least, most := p.window.Min-wider, min(grammar.AddSizes(p.window.Max, wider), p.MaxSize)
	const message = "no method can meet %v within the limits: attempts would take about %.1g steps, and %w; try the window %d..%d"
	h.bits.Fail(fmt.Errorf(message, p.window, float64(h.foreseen()), noTable, least, most))
	return false
}

// try lets the first method start attempts for so much work. It reports whether the
// draw is done, and then whether it has an object.
func (h *handover) try(dst *code.Flat, work uint64) (done, ok bool) {
	if h.bits.Err() != nil {
		return true, false
	}
	h.deadline, h.spent = h.bits.Consumed()+work, h.spent+work
	ok = h.first.draw(dst)
	return ok || h.bits.Err() != nil, ok
}
