package solve

import (
	"example.com/bgen/internal/grammar"
)

// maxRelaxations bounds the sweeps that look for the heaviest objects of
// recursive classes. Those are shallow, as a loop only loses weight.
const maxRelaxations = 256

// heaviestOf encloses the greatest weight of an object of a node. An unbounded
// MSet converges exactly when its kid does and that weight is below 1, which
// this can settle however small the margin.
func (t *tier) heaviestOf(id grammar.ID) enclosure {
	if t.Facts[id].Empty {
		return enclosure{}
	}
	if t.Nodes[id].Kind != grammar.Class {
		return t.weigh(id)
	}
	if _, ok := t.heaviest[id]; !ok {
		if c := t.Owner[id]; c != nil {
			t.relax(c)
		} else {
			t.heaviest[id] = t.weigh(id)
		}
	}
	return t.heaviest[id]
}

// relax is Bellman and Ford's iteration. Lower ends always belong to objects;
// upper ends are bounds once a sweep leaves them unchanged.
func (t *tier) relax(c *component) {
	for _, id := range c.Unknowns {
		t.heaviest[id] = enclosure{}
	}
	for range min(len(c.Unknowns)+2, maxRelaxations) {
		settled := true
		for _, id := range c.Unknowns {
			old := t.heaviest[id]
			q := maximum(old, t.weigh(id))
			if old.IsFinite() && (!q.IsFinite() || old.Upper().Less(q.Upper())) {
				settled = false
			}
			t.heaviest[id] = q
		}
		if settled {
			return
		}
	}
	for _, id := range c.Unknowns {
		t.heaviest[id] = atLeast(t.heaviest[id])
	}
}

// maximum encloses the greater of two non-negative numbers.
func maximum(a, b enclosure) enclosure {
	if a.Less(b) {
		return b
	}
	return tighten(a.Hull(b), atLeast(larger(lower(a), lower(b))))
}

func (t *tier) weigh(id grammar.ID) enclosure {
	n := &t.Nodes[id]
	switch {
	case n.Kind == grammar.Atom:
		return t.x
	case len(n.Parts()) == 0:
		return one()
	case n.Kind == grammar.Union:
		var q enclosure
		for _, kid := range n.Kids {
			q = maximum(q, t.heaviestOf(kid))
		}
		return q
	case n.Kind.HasComponents():
		return t.weighCollection(id)
	}
	q := t.weight(n, 1)
	for _, kid := range n.Kids {
		q = t.mul(q, t.heaviestOf(kid))
	}
	return q
}

func (t *tier) weighCollection(id grammar.ID) enclosure {
	n, s := &t.Nodes[id], t.span(id)
	if n.Kind.IsDistinct() {
		if list := t.spectrum(id); list != nil {
			var q enclosure
			for _, l := range t.letters(list, 1) {
				q = maximum(q, l.weight)
			}
			return q
		}
	}
	kid := t.heaviestOf(n.Kids[0])
	q := kid.Pow(s.min, t.prec)
	switch {
	case s.bounded():
		q = maximum(q, kid.Pow(s.max, t.prec))
	case !kid.Less(one()):
		q = atLeast(q)
	}
	if !n.Kind.IsDistinct() || s.max == 1 {
		return q
	}
	// A set cannot repeat its heaviest component, so q is only an upper bound.
	if s.min > 1 {
		return upTo(q)
	}
	return q.Hull(lower(maximum(kid.Pow(s.min, t.prec), kid)))
}
