package engine

import (
	"context"
	"errors"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/sample/talks"
)

// Buffon is the name of the method of package talks.
const Buffon = "buffon"

// byTalks repeats the attempts of package talks until one is in the window. They are
// independent, so that one has the law conditioned on the window.
type byTalks struct {
	*job
	sampler *talks.Sampler
	window  Window
	limits  *machine
}

func planBuffon(ctx context.Context, p *planner) (*plan, error) {
	if !p.named && isLocal(p.g) {
		return nil, otherQuicker
	}
	window, x := Window{0, grammar.Huge}, p.x
	if p.Window != nil {
		window = p.window
	}
	if p.Window != nil && p.xIsFree() {
		var err error
		x, err = p.xFor(ctx, Window{window.Min, min(window.Max, p.MaxSize)})
		if err != nil {
			return nil, err
		}
	}
	m, err := p.machineAt(ctx, &program{g: p.g}, x) // it runs no program
	if err != nil {
		return nil, err
	}
	sampler := &talks.Sampler{Grammar: p.g, X: x, Oracle: m.system, Name: m.nameOf}
	return &plan{x: x, records: true, newDrawer: func(j *job) drawer { return byTalks{j, sampler, window, m} }}, nil
}

func (t byTalks) draw(dst *code.Flat) bool {
	limits := talks.Limits{Size: min(t.window.Max, t.limits.maxSize), SetSize: t.limits.maxInSets, Code: maxCode}
	for t.again() && t.poll() {
		drawn, size, err := t.sampler.Attempt(t.bits, limits)
		switch {
		case err == nil && size >= t.window.Min:
			dst.Code, dst.Size = drawn, size
			return true
		case errors.Is(err, talks.ErrSize):
			if t.window.Max > t.limits.maxSize { // it might have been the sample
				t.bits.Fail(errOver(t.limits.maxSize))
			}
		case errors.Is(err, talks.ErrSetSize):
			t.bits.Fail(t.limits.errOverInSets())
		case errors.Is(err, talks.ErrCode):
			t.bits.Fail(errTooManyParts)
		default:
			t.bits.Fail(err)
		}
	}
	return false
}
