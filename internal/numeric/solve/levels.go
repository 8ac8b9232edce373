package solve

import (
	"math"

	"example.com/bgen/internal/grammar"
)

// A recursion through a symmetry makes each level need higher ones for ever.
// Above a horizon, levels are closed instead: see [tier.closed]. That is right
// at any level, and loses less the higher the level, since each turn of a loop
// has a weight below 1 and the level raises it to a power.

// horizon says that closing a component at the given level costs an error of
// about 2^-bits.
type horizon struct{ level, bits int }

// maxProbe is the highest level at which a horizon is looked for.
const maxProbe = MaxTerms / firstGoal

// lastOpen returns the highest level of a component that uses higher ones.
func (t *tier) lastOpen(c *component) int {
	h, ok := t.horizons[c]
	if !ok {
		scout := t.tier(firstGoal)
		if h = scout.probe(c); t.err != nil {
			return 0
		}
		t.horizons[c] = h
	}
	return int(min(int64(t.goal)*int64(h.level)/int64(h.bits)+1, math.MaxInt32/32))
}

// probe doubles the level until closing it is harmless.
func (t *tier) probe(c *component) horizon {
	const seen, plain = 4, 10 // bits
	for level := 2; level <= maxProbe && t.running(); level *= 2 {
		e := t.newEquations(c, level, nil)
		y := e.enclose(e.start())
		e.evaluate(y)
		best, worst := 0, t.goal
		for _, a := range e.arguments() {
			if bits := a.Accuracy(); bits >= seen {
				best, worst = max(best, bits), min(worst, bits)
			}
		}
		if best < plain {
			continue
		}
		if len(c.Symmetric) > 1 { // one that is still vague may be the slowest
			worst = min(worst, 3*level)
		}
		return horizon{level, worst}
	}
	t.fail(t.unfaded(c, maxProbe))
	return horizon{}
}

func (t *tier) unfaded(c *component, level int) error {
	return t.limit(c.Unknowns[0], "its symmetries have not faded by x^%d, as happens if a PSet in a recursion has components of weight above 1; lower x or the weights", level)
}

// arguments returns the values that the symmetric steps last took.
func (e *equations) arguments() []enclosure {
	args := make([]enclosure, len(e.Symmetric))
	for i, at := range e.Symmetric {
		args[i] = e.inputs[at]
	}
	return args
}

// argument returns the kid of the i-th symmetric step.
func (m *model) argument(c *component, i int) grammar.ID {
	return m.Nodes[c.Steps[c.Symmetric[i]].ID].Kids[0]
}

// pose returns the equations of a component at a level, and the values of
// subclasses to start from.
func (t *tier) pose(c *component, level int) (e *equations, start []enclosure) {
	switch {
	case len(c.Symmetric) == 0 || level > t.lastOpen(c):
		e = t.newEquations(c, level, nil)
	case c.Distinct:
		return t.poseTruncated(c, level)
	default:
		e = t.newEquations(c, level, func(i int) powerSums { return t.powerSums(t.argument(c, i), level) })
	}
	return e, e.start()
}
