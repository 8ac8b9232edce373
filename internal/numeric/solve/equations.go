package solve

import (
	"example.com/bgen/internal/grammar"
)

// equations is a component at one level, with the higher levels held fixed.
type equations struct {
	*tier
	*component
	level     int
	constants []enclosure // by step
	curves    []curve     // by step, for powers and collections

	// The results of the last evaluation.
	slots    []enclosure
	inputs   []enclosure // by step, for those with a curve
	partials []enclosure // by edge
	jacobian []enclosure // by entry
	pole     grammar.ID  // a node whose kid is certainly above its pole, or -1

	adjoints []enclosure
}

// newEquations takes the power sums of the i-th symmetric step from sums. If
// that is nil the level is closed: it uses no other.
func (t *tier) newEquations(c *component, level int, sums func(i int) powerSums) *equations {
	e := t.blankEquations(c, level, func(id grammar.ID) enclosure { return t.constant(id, level) })
	e.bind(sums)
	return e
}

// blankEquations leaves the symmetric steps to be bound.
func (t *tier) blankEquations(c *component, level int, constant func(grammar.ID) enclosure) *equations {
	e := &equations{
		tier: t, component: c, level: level,
		constants: make([]enclosure, len(c.Steps)), curves: make([]curve, len(c.Steps)),
		slots: make([]enclosure, len(c.Unknowns)+len(c.Steps)), partials: make([]enclosure, c.Edges), inputs: make([]enclosure, len(c.Steps)),
	}
	for i, s := range c.Steps {
		if t.Nodes[s.ID].Kind.HasComponents() {
			e.curves[i] = func(a enclosure) (enclosure, enclosure) { return t.plain(s.ID, a) }
		} else {
			e.constants[i] = constant(s.ID)
		}
	}
	return e
}

func (e *equations) bind(sums func(i int) powerSums) {
	for i, at := range e.Symmetric {
		id := e.Steps[at].ID
		if sums == nil {
			e.curves[at] = func(a enclosure) (enclosure, enclosure) { return e.closed(id, a) }
		} else {
			e.curves[at] = e.symmetric(id, e.level, sums(i))
		}
	}
}

// class evaluates H_i at the unknowns in the slots, with each node's
// derivatives by its kids.
func (e *equations) class(i int) enclosure {
	first := 0
	if i > 0 {
		first = e.Ends[i-1]
	}
	e.work += uint64(e.Ends[i] - first)
	var v enclosure
	for at := first; at < e.Ends[i]; at++ {
		s := &e.Steps[at]
		v = e.constants[at]
		switch {
		case e.curves[at] != nil:
			a := e.slots[s.Kids[0].Slot]
			e.inputs[at] = a
			if e.HasPole(s.ID) && one().Less(a) {
				e.pole = s.ID
			}
			v, e.partials[s.Kids[0].Index] = e.curves[at](a)
		case e.Nodes[s.ID].Kind == grammar.Union:
			for _, k := range s.Kids {
				v, e.partials[k.Index] = e.add(v, e.slots[k.Slot]), one()
			}
		default:
			for _, k := range s.Kids {
				v, e.partials[k.Index] = e.mul(v, e.slots[k.Slot]), v
			}
			after := one()
			for j := len(s.Kids) - 1; j > 0; j-- {
				after = e.mul(after, e.slots[s.Kids[j].Slot])
				e.partials[s.Kids[j-1].Index] = e.mul(e.partials[s.Kids[j-1].Index], after)
			}
		}
		e.slots[len(e.Unknowns)+at] = v
	}
	return v
}

// evaluate returns H(y), and leaves its Jacobian in e.jacobian.
func (e *equations) evaluate(y []enclosure) []enclosure {
	n := copy(e.slots, y)
	e.pole = -1
	if len(y) > 100 && e.err == nil { // a step is long enough to look at the context every time
		e.err = e.ctx.Err()
	}
	h := make([]enclosure, n)
	for i := range h {
		h[i] = e.class(i)
	}
	if e.jacobian == nil {
		e.jacobian, e.adjoints = make([]enclosure, len(e.Entries)), make([]enclosure, len(e.Steps))
	}
	clear(e.jacobian)
	for _, end := range e.Ends {
		e.adjoints[end-1] = one()
	}
	for at := len(e.Steps) - 1; at >= 0; at-- {
		for _, k := range e.Steps[at].Kids {
			if d := e.mul(e.adjoints[at], e.partials[k.Index]); k.Slot < n {
				e.jacobian[k.Entry] = e.add(e.jacobian[k.Entry], d)
			} else {
				e.adjoints[k.Slot-n] = d
			}
		}
	}
	return h
}

// sweep replaces each y_i in turn by H_i(y), and returns the new y.
func (e *equations) sweep(y []enclosure) []enclosure {
	copy(e.slots, y)
	next := make([]enclosure, len(y))
	for i := range next {
		next[i] = e.class(i)
		e.slots[i] = next[i]
	}
	return next
}

// start sweeps until every class has an object.
func (e *equations) start() []enclosure {
	y := e.origin(e.component)
	for range len(y) + 1 {
		if y = e.sweep(y); !e.running() || all(y, func(_ int, a enclosure) bool { return !a.IsZero() }) {
			break
		}
	}
	return y
}

// times encloses the product of a vector and a matrix with the Jacobian's pattern.
func (e *equations) times(matrix, v []enclosure) []enclosure {
	product := make([]enclosure, len(v))
	for at, entry := range e.Entries {
		product[entry.Row] = e.add(product[entry.Row], e.mul(matrix[at], v[entry.Col]))
	}
	return product
}
