package engine

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/sample/table"
	"example.com/bgen/internal/series/standard"
)

// Table is the name of the recursive method. Its proof is in package table.
const Table = "table"

const (
	// Tuning x and certifying the constants there take about as long as a table of
	// quickSteps, with stepsOfNode for each node of the grammar, and stepsOfBound times the
	// square of each bound on a symmetry. A table is quick up to that, or to maxQuickSteps.
	quickSteps    = 1 << 22
	stepsOfNode   = 1 << 16
	stepsOfBound  = 1 << 20
	maxQuickSteps = 1 << 31
	// freeTreeSteps is added for free trees, whose context the cycle lemma has to point.
	freeTreeSteps = 1 << 28
	// quickSize is the greatest size at which a form is worth compiling to find out.
	quickSize = 1 << 14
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
	case p.startUp().slow:
		return p.quickTable(ctx)
	}
	return nil, otherQuicker
}

// isTight reports whether w is so narrow that few attempts end in it by chance.
func (w Window) isTight() bool { return w.Max-w.Min <= w.Min/16 }

// A startUp is a guess at what the other methods need before their first attempt.
type startUp struct {
	steps int64 // of a table that takes as long
	// slow says that a quick table is better without a trial: tuning may take long, or
	// attempts are known to be dear.
	slow bool
}

func (p *planner) startUp() startUp {
	var nodes, symmetries, squares int64
	var distinct, weighted, unordered bool
	for id := range p.g.Nodes {
		n := &p.g.Nodes[id]
		if !p.g.Facts[id].Live {
			continue
		}
		nodes++
		distinct, weighted, unordered = distinct || n.Kind.IsDistinct(), weighted || n.Weight != nil, unordered || !n.Kind.IsOrdered()
		if n.Kind.IsPolya() {
			bound := int64(max(n.Min, n.Max, 2))
			symmetries, squares = symmetries+1, min(squares+bound*bound-4, maxQuickSteps)
		}
	}
	slow := distinct || weighted && unordered || symmetries > 1 || squares > 0
	steps := quickSteps + stepsOfNode*nodes + stepsOfBound*squares
	if origin := p.g.Origin; origin != nil && len(origin.Differences) > 0 && symmetries > 0 && p.window.isTight() {
		steps += freeTreeSteps
	}
	return startUp{
		steps: min(steps, maxQuickSteps),
		slow:  slow || p.window.isTight() && (symmetries > 0 || nodes >= manyNodes),
	}
}

// quickTable plans the recursive method, if its table is quick to fill.
func (p *planner) quickTable(ctx context.Context) (*plan, error) {
	if p.window.Max > min(quickSize, p.MaxSize) {
		return nil, otherQuicker
	}
	form, err := table.CompileWithin(ctx, p.g, int(p.window.Max), p.startUp().steps)
	if err != nil {
		return nil, err
	}
	if form == nil {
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
