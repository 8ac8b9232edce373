package engine

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/sample/table"
	"example.com/bgen/internal/series/standard"
)

// Table is the name of the recursive method. Its proof is in package table.
const Table = "table"

const (
	// quickSteps is the cost of a table that is filled in about the time that it
	// takes to tune x and to certify the constants there.
	quickSteps = 1 << 22
	// quickTerms and quickSize bound the forms that are worth compiling to find out.
	quickTerms = 1 << 14
	quickSize  = 1 << 14
	// spareSizes is how far beyond twice its least size a table serves a wide window.
	spareSizes = 1000
)

// planTable plans the recursive method. Unless it was asked for, it refuses a table
// that takes long to fill, and a window in which rejection soon succeeds.
func planTable(ctx context.Context, p *planner) (*plan, error) {
	if p.Window == nil {
		return nil, noWindow
	}
	if p.named {
		return p.anyTable(ctx)
	}
	w := p.window
	if w.Max > quickSize || w.Max-w.Min > w.Min/16 && !p.hasPSet() || w.Max/4 > w.Min {
		return nil, otherQuicker
	}
	form, err := standard.Compile(ctx, p.g, int(w.Max), quickTerms)
	switch {
	case errors.Is(err, standard.ErrTooLarge), err == nil && table.CostOf(form).Steps > quickSteps:
		return nil, otherQuicker
	case err != nil:
		return nil, err
	}
	return p.fillTable(ctx, form)
}

func (p *planner) hasPSet() bool {
	for id, n := range p.g.Nodes {
		if n.Kind == grammar.PSet && p.g.Facts[id].Live {
			return true
		}
	}
	return false
}

// anyTable plans the recursive method, whatever it costs within its limits.
func (p *planner) anyTable(ctx context.Context) (*plan, error) {
	form, err := p.formWithinLimits(ctx)
	if err != nil {
		return nil, err
	}
	return p.fillTable(ctx, form)
}

// tableInstead plans the recursive method after the tuner or the oracle has failed.
func (p *planner) tableInstead(ctx context.Context, failure error) (*plan, error) {
	p.Log.Debug().Err(failure).Msg("falling back on the table")
	chosen, err := p.anyTable(ctx)
	if refused, _ := sortOut(err); refused != nil {
		return nil, fmt.Errorf("%w; and a table cannot serve: %v", failure, refused) //nolint:errorlint // the whole is no refusal
	}
	return chosen, err
}

// formWithinLimits returns the form for the window, or a refusal that says what its
// table would cost. If the sizes may have any law, it leaves out the far end of a
// wide window.
func (p *planner) formWithinLimits(ctx context.Context) (*standard.Form, error) {
	size := p.window.Max
	if p.xIsFree() {
		size, _ = p.possible.Prev(min(size, p.MaxSize, 2*p.window.Min+spareSizes))
	}
	if size > p.MaxSize {
		return nil, openWindow
	}
	form, err := table.Compile(ctx, p.g, int(size))
	if errors.Is(err, table.ErrTooLarge) {
		return nil, refusal(err.Error())
	}
	return form, err
}

// fillTable returns the plan that draws from the table of a form.
func (p *planner) fillTable(ctx context.Context, form *standard.Form) (*plan, error) {
	var x *big.Rat
	if !p.xIsFree() {
		x = p.x
	}
	t, err := table.New(ctx, form, table.Options{Least: int(p.window.Min), X: x, Precision: p.First})
	switch {
	case errors.Is(err, table.ErrNoObject):
		// The analysis of sizes ran out of steps, and let an impossible one through.
		return nil, fmt.Errorf("no object of %s has %v", p.g.Nodes[p.g.Start].Name, Window{p.window.Min, int64(form.Size)})
	case errors.Is(err, table.ErrTooLarge):
		return nil, refusal(err.Error())
	case err != nil:
		return nil, err
	}
	return &plan{sure: true, newDrawer: func(j *job) drawer { return tableDrawer{j, t.NewBuilder()} }}, nil
}

type tableDrawer struct {
	*job
	builder *table.Builder
}

func (d tableDrawer) draw(dst *code.Flat) bool {
	d.attempts += uint64(d.builder.Draw(d.bits, dst))
	if errors.Is(d.bits.Err(), table.ErrParts) {
		_ = d.bits.TakeErr()
		d.bits.Fail(errTooManyParts)
	}
	return d.bits.Err() == nil
}
