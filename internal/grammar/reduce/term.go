package reduce

import (
	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
)

// A term is a node of the core. Unlike nodes, terms of any kind may be shared, and
// one may wait to be built until it is looked at, which lets rules be recursive.
type term struct {
	kind     grammar.Kind
	kids     []*term
	count    int
	min, max int
	role     grammar.Role

	place
	build func() *term // if not nil, gives what the term is to become

	tree    *freeTree // of an Unpoint
	tally   bool      // the node is the one at role.Of, and has no role
	applied *history  // the marks that have been put in it
}

// A place says what a term was made for, in messages.
type place struct {
	pos  source.Pos
	name string // of the class or alternative
}

// A span is a range of numbers of components. Its max may be grammar.Unbounded, and
// it holds no number if max is otherwise below min.
type span struct{ min, max int }

var (
	anyNumber = span{0, grammar.Unbounded}
	noNumber  = span{1, 0}
)

func (s span) bounded() bool { return s.max != grammar.Unbounded }
func (s span) empty() bool   { return s.bounded() && s.max < s.min }

// less returns the numbers n ≥ 0 for which n + k is in s.
func (s span) less(k int) span {
	switch {
	case !s.bounded():
		return span{max(s.min-k, 0), s.max}
	case s.max < k:
		return noNumber
	}
	return span{max(s.min-k, 0), s.max - k}
}

// over returns the numbers n for which n·k is in s.
func (s span) over(k int) span {
	if s.empty() {
		return s
	}
	if s.bounded() {
		s.max /= k
	}
	return span{(s.min + k - 1) / k, s.max}
}

// upTo returns the numbers of s that are at most k.
func (s span) upTo(k int) span {
	if s.bounded() {
		k = min(k, s.max)
	}
	return span{s.min, k}
}

// The functions below make helpers. A nil term has no object.

func (r *reducer) make(t term) *term {
	r.terms++
	r.affords(r.terms, r.at.pos)
	t.place, t.applied = r.at, r.applied
	return &t
}

// later returns a term that is built when it is first looked at.
func (r *reducer) later(build func() *term) *term { return r.make(term{build: build}) }

// force builds t, if that is still to do. It becomes a class of what its rule gives.
func (r *reducer) force(t *term) *term {
	if build := t.build; build != nil {
		at, applied := r.at, r.applied
		r.at, r.applied = t.place, t.applied
		t.build, t.kind, t.kids = nil, grammar.Class, []*term{nil}
		if r.err == nil {
			t.kids[0] = build()
		}
		r.at, r.applied = at, applied
	}
	return t
}

func (r *reducer) number(count int) *term { return r.make(term{kind: grammar.Neutral, count: count}) }

// playing returns t with a role.
func (r *reducer) playing(role grammar.Role, t *term) *term {
	if t == nil {
		return nil
	}
	return r.make(term{kind: grammar.Class, kids: []*term{t}, role: role})
}

func (r *reducer) sum(terms ...*term) *term {
	var kids []*term
	for _, t := range terms {
		if t != nil {
			kids = append(kids, t)
		}
	}
	return r.compound(grammar.Union, kids)
}

func (r *reducer) product(factors ...*term) *term {
	for _, t := range factors {
		if t == nil {
			return nil
		}
	}
	return r.compound(grammar.Product, factors)
}

func (r *reducer) compound(kind grammar.Kind, kids []*term) *term {
	switch len(kids) {
	case 0:
		return nil
	case 1:
		return kids[0]
	}
	return r.make(term{kind: kind, kids: kids})
}

// times returns t, count times over.
func (r *reducer) times(count int, t *term) *term { return r.product(r.number(count), t) }

func (r *reducer) quotient(t *term, count int) *term {
	if t == nil {
		return nil
	}
	return r.make(term{kind: grammar.Quotient, kids: []*term{t}, count: count})
}

// collection returns a construction of a, or what it comes to with so few components.
func (r *reducer) collection(kind grammar.Kind, a *term, s span) *term {
	switch {
	case s.empty(), a == nil && s.min > 0:
		return nil
	case a == nil, s.max == 0:
		return r.number(1)
	case s == span{1, 1}:
		return a
	}
	return r.make(term{kind: kind, kids: []*term{a}, min: s.min, max: s.max})
}

func (r *reducer) seq(a *term, s span) *term { return r.collection(grammar.Seq, a, s) }

// power returns the sequences of k objects of a.
func (r *reducer) power(a *term, k int) *term { return r.seq(a, span{k, k}) }

// copies returns one object of a, k times.
func (r *reducer) copies(a *term, k int) *term { return r.collection(grammar.Copies, a, span{k, k}) }

// set returns the sets of a, or if unlabelled the multisets.
func (r *reducer) set(a *term, s span) *term { return r.collection(r.setKind(), a, s) }

func (r *reducer) setKind() grammar.Kind {
	if r.shown.Labelled {
		return grammar.Set
	}
	return grammar.MSet
}
