package sizes

import "example.com/bgen/internal/grammar"

// Set is a set of sizes below [grammar.Huge]. It never changes. Each query
// takes time in proportion to the number of its runs, which is usually 1 or 2.
type Set struct {
	set
	exact bool
}

// Exact reports whether every member is known to be a possible size. If not,
// the analysis ran out of steps and some members may be impossible. A size that
// is not a member is impossible in either case.
func (s *Set) Exact() bool { return s.exact }

// Contains reports whether n is a member.
func (s *Set) Contains(n int64) bool { return s.count(n, n) > 0 }

// Next returns the least member that is at least n.
func (s *Set) Next(n int64) (int64, bool) {
	next, found := int64(0), false
	for _, r := range s.runs {
		if r, ok := r.within(s.step, n, grammar.Huge); ok && (!found || r.first < next) {
			next, found = r.first, true
		}
	}
	return next, found
}

// Prev returns the greatest member that is at most n.
func (s *Set) Prev(n int64) (int64, bool) {
	prev, found := int64(0), false
	for _, r := range s.runs {
		if r, ok := r.within(s.step, 0, n); ok {
			prev, found = max(prev, r.last), true
		}
	}
	return prev, found
}

// Count returns the number of members from lo to hi.
func (s *Set) Count(lo, hi int64) int64 { return s.count(lo, hi) }

// Nth returns the member that has i others between lo and itself, so that
// Nth(lo, 0) is Next(lo).
func (s *Set) Nth(lo, i int64) (int64, bool) {
	if i < 0 || s.count(lo, grammar.Huge) <= i {
		return 0, false
	}
	left, right := max(lo, 0), grammar.Huge
	for left < right {
		if middle := left + (right-left)/2; s.count(lo, middle) > i {
			right = middle
		} else {
			left = middle + 1
		}
	}
	return left, true
}

// set is a union of disjoint arithmetic progressions with one step. The zero
// value is empty. A progression that goes on for ever stops short of Huge.
type set struct {
	step int64
	runs []run // by class, then by first; no two could be joined
}

// run is first, first + step, …, last.
type run struct {
	first, last int64
	class       int64 // first modulo the step; filled in by merge
}

func single(n int64) set { return progression(n, 1, n) }

// progression returns first, first + step, … up to at most last.
func progression(first, step, last int64) set {
	if r, ok := (run{first, last, first % step}).within(step, 0, grammar.Huge-1); ok {
		return set{step, []run{r}}
	}
	return set{}
}

// within returns the part of r from lo to hi.
func (r run) within(step, lo, hi int64) (run, bool) {
	hi = min(hi, r.last)
	if max(lo, r.first) > hi {
		return r, false
	}
	r.last = hi - (hi-r.first)%step
	if lo > r.last {
		return r, false
	}
	if lo > r.first {
		r.first = r.last - (r.last-lo)/step*step
	}
	return r, true
}

func (r run) length(step int64) int64 { return (r.last-r.first)/step + 1 }

func (r run) endless(step int64) bool { return r.last >= grammar.Huge-step }

func (s set) empty() bool { return len(s.runs) == 0 }

func (s set) count(lo, hi int64) (n int64) {
	for _, r := range s.runs {
		if r, ok := r.within(s.step, lo, hi); ok {
			n += r.length(s.step)
		}
	}
	return n
}

// same reports whether two sets are equal, given that one contains the other.
func same(a, b set) bool { return a.count(0, grammar.Huge) == b.count(0, grammar.Huge) }

// from returns the members that are at least lo.
func (s set) from(lo int64) set {
	if lo == 0 {
		return s
	}
	return s.between(lo, grammar.Huge)
}

// between returns the members from lo to hi.
func (s set) between(lo, hi int64) set {
	rest := set{step: s.step}
	for _, r := range s.runs {
		if r, ok := r.within(s.step, lo, hi); ok {
			rest.runs = append(rest.runs, r)
		}
	}
	return rest
}

// fullFrom returns a member from which s has every multiple of a stride more, or
// Huge if there is none. The stride must divide that of its outline.
func (s set) fullFrom(stride int64) int64 {
	var tails, full int64
	for _, r := range s.runs {
		if r.first < r.last && r.endless(s.step) {
			tails, full = tails+1, max(full, r.first)
		}
	}
	if tails == 0 || tails != s.step/stride {
		return grammar.Huge
	}
	return full
}

// each visits the members, in no particular order.
func (s set) each(visit func(n int64)) {
	for _, r := range s.runs {
		for n := r.first; n <= r.last; n += s.step {
			visit(n)
		}
	}
}

// outline is the least progression around a set. The stride of one point is 0.
type outline struct{ first, stride, last int64 }

// outline needs a set that is not empty.
func (s set) outline() outline {
	o := outline{first: grammar.Huge}
	for _, r := range s.runs {
		o.first, o.last = min(o.first, r.first), max(o.last, r.last)
		if o.stride == 1 {
			continue
		}
		if o.stride = gcd(o.stride, r.first-s.runs[0].first); r.first < r.last {
			o.stride = gcd(o.stride, s.step)
		}
	}
	if o.stride > 0 && o.last >= grammar.Huge-s.step {
		o.last = grammar.Huge
	}
	return o
}

func (o outline) set() set { return progression(o.first, max(o.stride, 1), o.last) }

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}
