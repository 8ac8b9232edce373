package engine

import (
	"context"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// spine draws objects of an exact size that are mostly one long chain: a Seq, or
// a loop of classes that each use the loop at most once.
//
// Near a pole the chain ends with a probability of about 1/n at each step, and
// plain rejection waits for it to end at just the right one. Here the way in
// which the object's last chain ends is drawn first, in proportion to its
// probability, and is forced when the size is right. The other decisions are
// drawn as ever, and an earlier end fails the attempt. So an attempt gives each
// object with its Boltzmann probability, over the same constant for all.
type spine struct {
	sites []int
	ends  []end
	law   *law.Law // on ends
}

// An end is the arm by which a chain leaves a union, or the stop of a Seq.
type end struct{ site, arm int }

// noChain is the end of an object that has no chain.
var noChain = end{site: -1}

// newSpine returns the method for the chain of m that is least likely to end, or
// nil if that is too likely for the method to pay at size n.
func newSpine(ctx context.Context, m *machine, n int64, always bool) (*spine, error) {
	var best *spine
	limit := interval.FromInt(1).Quo(interval.FromInt(max(n, 256)), 32)
	if always {
		limit = interval.FromInt(grammar.Huge)
	}
	for _, s := range chains(m.program) {
		weights, err := s.weights(ctx, m, 32)
		if err != nil {
			return nil, err
		}
		var sum interval.Interval
		for _, weight := range weights {
			sum = sum.Add(weight, 32)
		}
		if square := sum.Mul(sum, 32).Upper(); square.Less(limit) {
			best, limit = s, square
		}
	}
	if best == nil {
		return nil, nil
	}
	if !m.mustReach(&m.root, best.sites, map[int]bool{}) {
		best.ends = append(best.ends, noChain)
	}
	var err error
	best.law, err = law.Choice(ctx, m.config("end of the chain"), len(best.ends),
		func(ctx context.Context, prec uint) ([]interval.Interval, error) { return best.weights(ctx, m, prec) })
	return best, err
}

// chains lists the chains of p.
func chains(p *program) []*spine {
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
	var all []*spine
	for i, sites := range sitesOf {
		if p.g.Recursive(components[i]) {
			inside := func(id int) bool { return componentOf[p.sites[id].node] == i }
			if ends := p.ends(sites, inside); ends != nil {
				all = append(all, &spine{sites: sites, ends: ends})
			}
		} else if len(sites) > 0 && p.sites[sites[0]].op == opSeq {
			if _, most := p.runs(&p.sites[sites[0]]); most == grammar.Unbounded {
				all = append(all, &spine{sites: sites, ends: []end{{site: sites[0]}}})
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
			must = slices.Contains(sites, id) || s.op != opBag && p.minRuns(s) > 0 &&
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
func (s *spine) weights(ctx context.Context, m *machine, prec uint) ([]interval.Interval, error) {
	weights := make([]interval.Interval, len(s.ends))
	for i, e := range s.ends {
		if weights[i] = interval.FromInt(1); e == noChain {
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
func (s *spine) attempt(w *worker, n int64) bool {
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
		return s.fillSeq(w, last, n)
	}
	w.hold(s.sites)
	final := &w.first.lanes[e.site]
	w.add(&final.site.arms[e.arm], w.first, 1)
	for w.drain() {
		if last == final && w.size == n {
			final.singles = append(final.singles, uint32(e.arm))
			return true
		}
		if !w.serve(last, 1) {
			return false
		}
		if last = s.takeNext(w, last); last == nil {
			return false
		}
	}
	return false
}

// takeLink takes one pending decision from the chain's sites, if there is one.
func (s *spine) takeLink(w *worker) *lane {
	for _, id := range s.sites {
		if l := &w.first.lanes[id]; l.pending > 0 {
			l.pending--
			return l
		}
	}
	return nil
}

// takeNext takes the link that the decision just made at l has left pending.
func (s *spine) takeNext(w *worker, l *lane) *lane {
	b := &l.site.body
	if l.site.op == opUnion {
		b = &l.site.arms[l.singles[len(l.singles)-1]]
	}
	for _, id := range b.open {
		if next := &w.first.lanes[id]; next.held {
			next.pending = 0
			return next
		}
	}
	return nil
}

// fillSeq adds components to a Seq until the size is n. The length that its law
// draws says how many it may take before it would have ended by itself.
func (s *spine) fillSeq(w *worker, l *lane, n int64) bool {
	node := &w.g.Nodes[l.site.node]
	allowed, largest := int64(l.rule.draw(w.bits)), w.g.Facts[node.Kids[0]].MaxSize
	for length, more := int64(0), int64(node.Min); length+more <= allowed; {
		w.add(&l.site.body, w.first, more)
		if length += more; !w.drain() {
			return false
		}
		if w.size == n {
			l.singles = append(l.singles, uint32(length))
			return true
		}
		// Only the last of so many components can reach n.
		if more = 1; largest != grammar.Unbounded {
			more = max(1, (n-w.size)/largest)
		}
	}
	return false
}
