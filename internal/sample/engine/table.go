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
	// A table of quickSteps, and stepsOfNode for each node of the grammar, is filled in
	// about the time that it takes to tune x and to certify the constants there.
	quickSteps  = 1 << 22
	stepsOfNode = 1 << 15
	// quickTerms and quickSize bound the forms that are worth compiling to find out.
	quickTerms = 1 << 16
	quickSize  = 1 << 14
	// manyNodes is the length from which a grammar is slow to tune.
	manyNodes = 256
	// spareSizes is how far beyond twice its least size a table serves a wide window.
	spareSizes = 1000
)

// planTable plans the recursive method. Unless it was asked for, it does so only if
// its table is quick and the others would be slow to start. Where they are not, they
// may yet hand over to it: see [planner.withFloor].
func planTable(ctx context.Context, p *planner) (*plan, error) {
	switch {
	case p.Window == nil:
		return nil, noWindow
	case p.named || !isLocal(p.g):
		return p.anyTable(ctx)
	case p.uses(grammar.Kind.IsDistinct), p.window.isTight() && (len(p.g.Nodes) >= manyNodes || p.uses(grammar.Kind.IsPolya)):
		return p.quickTable(ctx)
	}
	return nil, otherQuicker
}

// isTight reports whether w is so narrow that few attempts end in it by chance.
func (w Window) isTight() bool { return w.Max-w.Min <= w.Min/16 }

// uses reports whether the objects may have a construction of some sort.
func (p *planner) uses(sort func(grammar.Kind) bool) bool {
	for id := range p.g.Nodes {
		if sort(p.g.Nodes[id].Kind) && p.g.Facts[id].Live {
			return true
		}
	}
	return false
}

// quickTable plans the recursive method, if its table is quick to fill.
func (p *planner) quickTable(ctx context.Context) (*plan, error) {
	if p.window.Max > min(quickSize, p.MaxSize) {
		return nil, otherQuicker
	}
	form, err := standard.Compile(ctx, p.g, int(p.window.Max), quickTerms)
	switch {
	case errors.Is(err, standard.ErrTooLarge):
		return nil, otherQuicker
	case err != nil:
		return nil, err
	case table.CostOf(form).Steps > quickSteps+stepsOfNode*int64(len(p.g.Nodes)):
		return nil, otherQuicker
	}
	return p.fillTable(ctx, form)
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
	return &plan{newDrawer: func(j *job) drawer { return tableDrawer{j, t.NewBuilder()} }}, nil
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
