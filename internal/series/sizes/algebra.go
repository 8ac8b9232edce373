package sizes

import (
	"cmp"
	"context"
	"slices"

	"example.com/bgen/internal/grammar"
)

// algebra computes with sets. Every result contains the true one, and equals it
// while the steps last. After that an operation keeps only the outlines of its
// operands, which costs next to nothing.
type algebra struct {
	ctx    context.Context
	steps  int64
	polled int64 // the steps when the context was last asked
	unused int64 // the steps that were left when they did not suffice
	// horizon, unless it is 0, is the greatest sum wanted.
	horizon int64
	// rough asks for outlines even though there are steps left.
	rough bool
}

// spend takes n steps, and reports whether the work may be done exactly.
func (c *algebra) spend(n int64) bool {
	if c.rough || c.spent() {
		return false
	}
	if n > c.steps {
		c.steps, c.unused = -1, c.steps
		return false
	}
	if c.steps -= n; c.polled-c.steps > 1<<14 {
		if c.polled = c.steps; c.ctx.Err() != nil {
			c.steps = -1
		}
	}
	return !c.spent()
}

func (c *algebra) spent() bool { return c.steps < 0 }

// ration does some work on no more than n of the steps, and reports whether it
// succeeded within them. Work that took all the steps would leave the later nodes
// with outlines, and so lose what has been learnt.
func (c *algebra) ration(n int64, work func() bool) bool {
	if c.spent() {
		return false
	}
	held := c.steps - n
	c.steps, c.polled = n, n
	done := work()
	if c.spent() {
		c.steps, c.unused, done = c.unused, 0, false
	}
	c.steps += held
	if c.polled = c.steps; c.ctx.Err() != nil {
		c.steps = -1
	}
	return done
}

// most is the ration of work that nothing else could replace.
func (c *algebra) most() int64 { return c.steps - c.steps/8 }

// overhead is the steps that an operation costs apart from its runs.
const overhead = 1

// merge makes a set of runs that may overlap or pass Huge. It reuses the slice.
func merge(step int64, runs []run) set {
	kept := runs[:0]
	for _, r := range runs {
		if r.first >= grammar.Huge {
			continue
		}
		if r.last >= grammar.Huge {
			r, _ = r.within(step, 0, grammar.Huge-1)
		}
		if r.class = 0; step > 1 {
			r.class = r.first % step
		}
		kept = append(kept, r)
	}
	slices.SortFunc(kept, func(a, b run) int {
		if a.class != b.class {
			return cmp.Compare(a.class, b.class)
		}
		return cmp.Compare(a.first, b.first)
	})
	merged := kept[:0]
	for _, r := range kept {
		if n := len(merged) - 1; n >= 0 && merged[n].class == r.class && r.first-merged[n].last <= step {
			merged[n].last = max(merged[n].last, r.last)
		} else {
			merged = append(merged, r)
		}
	}
	if 2*len(merged) < cap(merged) {
		merged = slices.Clone(merged)
	}
	return set{step, merged}
}

// simplest moves a set to the step of its outline where that takes no more
// runs, so that periods do not pile up.
func simplest(s set) set {
	if s.empty() {
		return s
	}
	o := s.outline()
	if o.stride == s.step || o.stride == 0 {
		return s
	}
	var runs []run
	full := s.fullFrom(o.stride)
	if full < grammar.Huge {
		runs = append(runs, run{first: full, last: grammar.Huge})
	}
	if s.count(0, full) > 4*int64(len(s.runs)) {
		return s
	}
	for _, r := range s.runs {
		for n := r.first; n <= min(r.last, full); n += s.step {
			runs = append(runs, run{first: n, last: n})
		}
	}
	if t := merge(o.stride, runs); len(t.runs) <= len(s.runs) {
		return t
	}
	return s
}

// pieces returns how many runs of another step it takes to write r.
func (r run) pieces(step, other int64) int64 {
	if other%step == 0 {
		return min(r.length(step), other/step)
	}
	return r.length(step)
}

func (s set) pieces(step int64) (n int64) {
	for _, r := range s.runs {
		n = grammar.AddSizes(n, r.pieces(s.step, step))
	}
	return n
}

// appendAs appends the members of s as runs of the given step.
func (s set) appendAs(runs []run, step int64) []run {
	for _, r := range s.runs {
		for i := range r.pieces(s.step, step) {
			piece := run{first: r.first + i*s.step}
			if piece.last = piece.first; step%s.step == 0 {
				piece.last = r.last - (r.last-piece.first)%step
			}
			runs = append(runs, piece)
		}
	}
	return runs
}

// without returns s less what an endless run of t plainly covers.
func (s set) without(t set) set {
	if s.step%t.step != 0 {
		return s
	}
	rest := set{step: s.step}
	for _, r := range s.runs {
		// The last run of a class is the only one that can be endless.
		i, _ := slices.BinarySearchFunc(t.runs, r.first%t.step+1, func(u run, class int64) int { return cmp.Compare(u.class, class) })
		ok := true
		if i > 0 && t.runs[i-1].class == r.first%t.step && t.runs[i-1].endless(t.step) {
			r, ok = r.within(s.step, 0, t.runs[i-1].first-1)
		}
		if ok {
			rest.runs = append(rest.runs, r)
		}
	}
	return rest
}

func (c *algebra) union(a, b set) set {
	switch {
	case a.empty():
		return b
	case b.empty():
		return a
	}
	if c.spend(overhead) {
		x, y, step := a, b, a.step
		cost := func(step int64) int64 { return grammar.AddSizes(x.pieces(step), y.pieces(step)) }
		if a.step != b.step {
			x, y = a.without(b), b.without(a)
			for _, other := range []int64{b.step, grammar.MulSizes(a.step/gcd(a.step, b.step), b.step)} {
				if other < grammar.Huge && cost(other) < cost(step) {
					step = other
				}
			}
		}
		if n := cost(step); c.spend(n) {
			return simplest(merge(step, y.appendAs(x.appendAs(make([]run, 0, n), step), step)))
		}
	}
	p, q := a.outline(), b.outline()
	return outline{min(p.first, q.first), gcd(gcd(p.stride, q.stride), p.first-q.first), max(p.last, q.last)}.set()
}

// add returns the sums of a member of a and a member of b.
func (c *algebra) add(a, b set) set {
	if c.horizon == 0 {
		return c.addAll(a, b)
	}
	return c.addAll(a.between(0, c.horizon), b.between(0, c.horizon)).between(0, c.horizon)
}

func (c *algebra) addAll(a, b set) set {
	if a.empty() || b.empty() {
		return set{}
	}
	pairs := int64(len(a.runs)) * int64(len(b.runs))
	if sum, ok := c.addDense(a, b, pairs); ok {
		return sum
	}
	if c.spend(overhead + pairs) {
		if a.step == b.step {
			runs := make([]run, 0, pairs)
			for _, r := range a.runs {
				for _, s := range b.runs {
					runs = append(runs, run{first: r.first + s.first, last: r.last + s.last})
				}
			}
			return simplest(merge(a.step, runs))
		}
		if sum, ok := c.addUnlike(a, b); ok {
			return sum
		}
	}
	p, q := a.outline(), b.outline()
	return outline{grammar.AddSizes(p.first, q.first), gcd(p.stride, q.stride), grammar.AddSizes(p.last, q.last)}.set()
}

// addUnlike adds sets of different steps. Each pair of runs takes whichever of
// the two steps writes its sum in fewer runs.
func (c *algebra) addUnlike(a, b set) (set, bool) {
	g := gcd(a.step, b.step)
	// Shifting r by each member of s gives runs of r's step. Shifts that are a
	// common multiple of the steps apart join up, if r is as long as that.
	shifts := func(r run, rStep int64, s run, sStep int64) int64 {
		if r.length(rStep) >= sStep/g {
			return min(s.length(sStep), rStep/g)
		}
		return s.length(sStep)
	}
	shift := func(runs []run, r, s run, sStep, n int64) []run {
		for i := range n {
			first := s.first + i*sStep
			last := first + (s.last-first)/sStep/n*n*sStep
			runs = append(runs, run{first: r.first + first, last: r.last + last})
		}
		return runs
	}
	var likeA, likeB []run
	for _, r := range a.runs {
		for _, s := range b.runs {
			m, n := shifts(r, a.step, s, b.step), shifts(s, b.step, r, a.step)
			switch {
			case !c.spend(min(m, n) - 1):
				return set{}, false
			case m < n || m == n && len(a.runs) >= len(b.runs):
				likeA = shift(likeA, r, s, b.step, m)
			default:
				likeB = shift(likeB, s, r, a.step, n)
			}
		}
	}
	return c.union(simplest(merge(a.step, likeA)), simplest(merge(b.step, likeB))), true
}
