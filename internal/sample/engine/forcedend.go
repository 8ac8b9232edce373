package engine

import (
	"context"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// forcedEnd draws objects of an exact size that are mostly one long chain: a Seq, or
// a loop of classes that each use the loop at most once.
//
// Near a pole the chain ends with a probability of about 1/n at each step, and
// plain rejection waits for it to end at just the right one. Here the way in
// which the object's last chain ends is drawn first, in proportion to its
// probability, and is forced when the size is right. The other decisions are
// drawn as ever, and an earlier end fails the attempt. So an attempt gives each
// object with its Boltzmann probability, over the same constant for all.
type forcedEnd struct {
	*worker
	chain *chain
	pick  picker // anew for each attempt, so that sizes keep their Boltzmann law
	tilt  *tilt
}

func planForcedEnd(ctx context.Context, p *planner) (*plan, error) {
	if err := p.needsNarrowWindow(); err != nil {
		return nil, err
	}
	if p.program().has(grammar.PSet) {
		return nil, hasPSet
	}
	all := chains(p.program())
	if len(all) == 0 {
		return nil, refusal("the spec has no chain: a Seq with no upper bound, or a recursion that never branches")
	}
	m, err := p.machineForWindow(ctx)
	if err != nil {
		return nil, err
	}
	c, ending, err := longestChain(ctx, m, all)
	if err != nil {
		return nil, err
	}
	w := p.window
	if !p.named {
		seldom := ending.Mul(ending, 32).Mul(interval.FromInt(max(w.Max, 256)), 32).Less(interval.FromInt(1))
		// A search takes a Seq in bulk, and so is quicker unless the window is tight.
		if !seldom || m.sites[c.sites[0]].op == opSeq && w.Max-w.Min > w.Min/1024 {
			return nil, otherQuicker
		}
	}
	if err := c.prepare(ctx, m); err != nil {
		return nil, err
	}
	pick, tilt := w.uniform(p.possible), p.tiltFrom(m)
	return &plan{x: m.x, newDrawer: func(j *job) drawer { return forcedEnd{newWorker(m, j), c, pick, tilt} }}, m.prepare(ctx)
}

func (f forcedEnd) draw(dst *code.Flat) bool {
	for f.again() {
		n := f.pick(f.bits)
		if f.tilt.keeps(f.bits, n) && f.chain.attempt(f.worker, n) {
			return f.buildInto(dst)
		}
	}
	return false
}

// A chain is the sites of a Seq or of a loop that never branches, and its ways out.
type chain struct {
	sites []int
	ends  []end
	law   *law.Law // on ends
}

// An end is the arm by which a chain leaves a union, or the stop of a Seq.
type end struct{ site, arm int }

// noChain is the end of an object that has no chain.
var noChain = end{site: -1}

// longestChain returns the chain that is least likely to end at a step, and a bound
// on that probability.
func longestChain(ctx context.Context, m *machine, all []*chain) (best *chain, ending interval.Interval, err error) {
	for _, c := range all {
		weights, err := c.weights(ctx, m, 32)
		if err != nil {
			return nil, ending, err
		}
		var sum interval.Interval
		for _, weight := range weights {
			sum = sum.Add(weight, 32)
		}
		if best == nil || sum.Upper().Less(ending) {
			best, ending = c, sum.Upper()
		}
	}
	return best, ending, nil
}

// prepare makes the law of the ends.
func (s *chain) prepare(ctx context.Context, m *machine) (err error) {
	if !m.mustReach(&m.root, s.sites, map[int]bool{}) {
		s.ends = append(s.ends, noChain)
	}
	s.law, err = law.Choice(ctx, m.config("end of the chain"), len(s.ends),
		func(ctx context.Context, prec uint) ([]interval.Interval, error) { return s.weights(ctx, m, prec) })
	return err
}

// chains lists the chains of p.
func chains(p *program) []*chain {
	components := p.g.Components(p.g.Start)
	componentOf := make([]int, len(p.g.Nodes))
	for i, component := range components {
		for _, id := range component {
			componentOf[id] = i
		}
	}
	sitesOf := make([][]int, len(components))
	for id := range p.sites {
		i := componentOf[p.sites[id].node]
		sitesOf[i] = append(sitesOf[i], id)
	}
	var all []*chain
	for i, sites := range sitesOf {
		if p.g.Recursive(components[i]) {
			inside := func(id int) bool { return componentOf[p.sites[id].node] == i }
			if ends := p.ends(sites, inside); ends != nil {
				all = append(all, &chain{sites: sites, ends: ends})
			}
		} else if len(sites) > 0 && p.sites[sites[0]].op == opSeq {
			if _, most := p.runs(&p.sites[sites[0]]); most == grammar.Unbounded {
				all = append(all, &chain{sites: sites, ends: []end{{site: sites[0]}}})
			}
		}
	}
	return all
}

// ends returns the ways out of a loop, or nil if it is not a chain.
func (p *program) ends(sites []int, inside func(int) bool) []end {
	links := func(b *body) int {
		return len(slices.DeleteFunc(slices.Clone(b.open), func(id int) bool { return !inside(id) }))
	}
	var ends []end
	for _, id := range sites {
		s := &p.sites[id]
		if s.op != opUnion && (s.op != opRepeat || s.count != 1 || links(&s.body) != 1) {
			return nil
		}
		for arm := range s.arms {
			if n := links(&s.arms[arm]); n > 1 {
				return nil
			} else if n == 0 && p.g.Facts[p.g.Nodes[s.node].Kids[arm]].Live {
				ends = append(ends, end{id, arm})
			}
		}
	}
	return ends
}

// mustReach reports whether every run of b is known to come to one of the sites.
func (p *program) mustReach(b *body, sites []int, memo map[int]bool) bool {
	return slices.ContainsFunc(b.open, func(id int) bool {
		must, seen := memo[id]
		if !seen {
			memo[id] = false
			s := &p.sites[id]
			must = slices.Contains(sites, id) || s.op != opCollection && p.minRuns(s) > 0 &&
				!slices.ContainsFunc(p.bodies(s), func(b *body) bool { return !p.mustReach(b, sites, memo) })
			memo[id] = must
		}
		return must
	})
}

func (p *program) minRuns(s *site) int {
	lo, _ := p.runs(s)
	return lo
}

// weights encloses the probability of each end, at its site.
func (s *chain) weights(ctx context.Context, m *machine, prec uint) ([]interval.Interval, error) {
	weights := make([]interval.Interval, len(s.ends))
	for i, e := range s.ends {
		if e == noChain {
			weights[i] = interval.FromInt(1)
			continue
		}
		node := m.sites[e.site].node
		kid, err := m.system.Value(ctx, m.g.Nodes[node].Kids[e.arm], 1, prec)
		if err != nil {
			return nil, err
		}
		whole, err := m.system.Value(ctx, node, 1, prec)
		if err != nil {
			return nil, err
		}
		if m.sites[e.site].op == opSeq {
			// 1 - A, without the cancellation: the Seq is A^min / (1 - A).
			kid = kid.Pow(m.g.Nodes[node].Min, prec)
		}
		weights[i] = kid.Quo(whole, prec)
	}
	return weights, nil
}

// attempt tries to fill the tapes with an object of size n.
func (s *chain) attempt(w *worker, n int64) bool {
	w.begin()
	w.limit = n
	i := s.law.Draw(w.bits)
	if i < 0 {
		return false
	}
	e := s.ends[i]
	w.hold(s.sites)
	w.add(&w.root, w.first, 1)
	if !w.drain() {
		return false
	}
	last := s.takeLink(w)
	if last == nil || e == noChain {
		return last == nil && e == noChain && w.size == n
	}
	// Nothing that follows can start another chain. The earlier ones run as ever.
	w.release(s.sites)
	if !w.drain() || !w.load(last) {
		return false
	}
	if last.site.op == opSeq {
		return w.fill(last, last.rule.law.Draw64(w.bits), n)
	}
	w.hold(s.sites)
	final := &w.first.tapes[e.site]
	w.add(&final.site.arms[e.arm], w.first, 1)
	for w.drain() {
		if last == final && w.size == n {
			final.singles = append(final.singles, uint32(e.arm))
			return true
		}
		if !w.serve(last, 1) {
			return false
		}
		last = s.takeNext(w, last)
		if last == nil {
			return false
		}
	}
	return false
}

// takeLink takes one pending decision from the chain's sites, if there is one.
func (s *chain) takeLink(w *worker) *tape {
	for _, id := range s.sites {
		if l := &w.first.tapes[id]; l.pending > 0 {
			l.pending--
			return l
		}
	}
	return nil
}

// takeNext takes the link that the decision just made at l has left pending.
func (s *chain) takeNext(w *worker, l *tape) *tape {
	b := &l.site.body
	if l.site.op == opUnion {
		b = &l.site.arms[l.singles[len(l.singles)-1]]
	}
	for _, id := range b.open {
		if next := &w.first.tapes[id]; next.held {
			next.pending = 0
			return next
		}
	}
	return nil
}

// fill adds components to a sequence until the size is n, and puts their number on its
// tape. After the allowed number it would have ended by itself.
func (w *worker) fill(l *tape, allowed, n int64) bool {
	largest := w.g.Facts[w.g.Nodes[l.site.node].Kids[0]].MaxSize
	for length, more := int64(0), int64(w.minRuns(l.site)); length+more <= allowed; {
		w.add(&l.site.body, w.first, more)
		length += more
		if !w.drain() {
			return false
		}
		if w.size == n {
			l.singles = append(l.singles, uint32(length))
			return true
		}
		// Only the last of so many components can reach n.
		more = 1
		if largest != grammar.Unbounded {
			more = max(1, (n-w.size)/largest)
		}
	}
	return false
}
