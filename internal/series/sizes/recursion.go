package sizes

import (
	"slices"

	"example.com/bgen/internal/grammar"
)

// quickPasses is how many passes are tried from the outlines alone.
const quickPasses = 8

// A system is the equations of a component. Between the stages of solve its sets
// contain the true ones, and a pass can only shrink them.
type system struct {
	*analysis
	component []grammar.ID
	place     map[grammar.ID]int // in the component
	users     [][]int            // of each place
}

// solve finds the sets of a component, as the package comment says, and reports
// whether they satisfy its equations.
func (a *analysis) solve(component []grammar.ID) bool {
	recursive := a.g.Recursive(component)
	if id := component[0]; !recursive && a.ration(a.most(), func() bool {
		a.sets[id] = a.evaluate(id)
		return true
	}) {
		return true
	}
	r := system{a, component, make(map[grammar.ID]int, len(component)), make([][]int, len(component))}
	for i, id := range component {
		r.place[id] = i
	}
	for i, id := range component {
		for _, kid := range a.g.Nodes[id].Parts() {
			if j, ok := r.place[kid]; ok {
				r.users[j] = append(r.users[j], i)
			}
		}
	}

	if !recursive {
		a.rough = true
		a.sets[component[0]] = a.evaluate(component[0])
		a.rough = false
		return a.ration(a.most(), r.pushHorizon)
	}
	r.sketch()
	// The outlines are mostly right or nearly so, and far simpler than the classes
	// modulo a long period.
	if r.descend(a.most(), quickPasses) {
		return true
	}
	a.ration(a.steps/2, r.splitByPeriod)
	return r.descend(a.steps/32, grammar.Huge) || a.ration(a.steps/2, r.pushHorizon) || r.descend(a.most(), grammar.Huge)
}

// sketch starts the sets as progressions, which takes no steps.
func (r *system) sketch() {
	r.rough = true
	defer func() { r.rough = false }()
	r.restore(r.component, nil)
	r.climb(func(s set) set {
		if s.empty() {
			return s
		}
		o := s.outline()
		if o.stride > 0 {
			o.last = grammar.Huge
		}
		return o.set()
	})
}

// descend passes through the equations from above, within so many steps and passes.
func (r *system) descend(steps, passes int64) bool {
	return r.ration(steps, func() bool { return r.iterate(passes, r.evaluate) })
}

// iterate applies next until no set changes, and reports whether it got there
// within so many passes.
func (r *system) iterate(passes int64, next func(grammar.ID) set) bool {
	n := len(r.component)
	queue, queued := make([]int, n), slices.Repeat([]bool{true}, n)
	for i := range queue {
		queue[i] = i
	}
	for turn := int64(0); len(queue) > 0; turn, queue = turn+1, queue[1:] {
		if turn/int64(n) == passes || turn&0xff == 0 && r.ctx.Err() != nil {
			return false
		}
		i := queue[0]
		id := r.component[i]
		s := next(id)
		if !r.rough && !r.spend(overhead) {
			return false
		}
		if queued[i] = false; same(s, r.sets[id]) {
			continue
		}
		r.sets[id] = s
		for _, user := range r.users[i] {
			if !queued[user] {
				queued[user], queue = true, append(queue, user)
			}
		}
	}
	return true
}

// climb grows the sets into the least that satisfy the equations once adjusted.
func (r *system) climb(adjust func(set) set) bool {
	return r.iterate(grammar.Huge, func(id grammar.ID) set { return adjust(r.union(r.sets[id], r.evaluate(id))) })
}

// splitByPeriod starts again from the least size in each class modulo the period
// and all that follow it, and reports whether it could.
func (r *system) splitByPeriod() bool {
	above, period := r.save(r.component), r.period(r.component, r.place)
	r.restore(r.component, nil)
	if period != 0 && r.climb(func(s set) set { return r.add(s, multiples(period)) }) {
		return true
	}
	r.restore(r.component, above)
	return false
}

// pushHorizon makes the sets right up to a horizon, which it doubles until they
// are right everywhere. It reports whether they are.
//
// A size is made of smaller ones only, so the equations can be cut off at the
// horizon and solved from below. Where the recursion branches, each such pass
// doubles the sizes reached, while a pass from above only adds the least size.
func (r *system) pushHorizon() bool {
	horizon := int64(1)
	for _, id := range r.component {
		if !r.sets[id].empty() {
			horizon = max(horizon, r.sets[id].outline().first)
		}
	}
	var below []set
	for affordable := r.g.Recursive(r.component); horizon < grammar.Huge/2; {
		horizon *= 2
		above := r.save(r.component)
		r.restore(r.component, below)
		r.horizon = horizon
		ok := r.climb(func(s set) set { return s.between(0, horizon) })
		r.horizon, below = 0, r.save(r.component)
		for i, id := range r.component {
			r.sets[id] = r.union(below[i], above[i].from(horizon+1))
		}
		if !ok || r.spent() {
			r.restore(r.component, above)
			return false
		}
		// A whole pass would show that the horizon is far enough.
		if affordable && r.ration(r.steps/2, func() bool {
			done := r.iterate(1, r.evaluate)
			affordable = !r.spent()
			return done
		}) {
			return true
		}
	}
	return false
}

// period returns the greatest common divisor of the sizes that the loops of a
// component add, given the outlines of its sets. Along a spanning tree each node
// gets the size that the way to it adds; any other edge closes a loop.
func (a *analysis) period(component []grammar.ID, place map[grammar.ID]int) (d int64) {
	a.rough = true
	defer func() { a.rough = false }()
	added := map[grammar.ID]int64{component[0]: 0}
	for queue := component[:1:1]; len(queue) > 0 && d != 1; queue = queue[1:] {
		id := queue[0]
		kids := a.g.Nodes[id].Parts()
		for i, beside := range a.beside(id) {
			kid := kids[i]
			if _, inside := place[kid]; !inside || beside.empty() {
				continue
			}
			o := beside.outline()
			way := grammar.AddSizes(added[id], o.first)
			if _, seen := added[kid]; !seen {
				added[kid], queue = way, append(queue, kid)
			}
			d = gcd(gcd(d, o.stride), way-added[kid])
		}
	}
	return d
}

// beside returns, for each kid of a node, the sizes of the rest of an object
// that holds one of that kid.
func (a *analysis) beside(id grammar.ID) []set {
	n := &a.g.Nodes[id]
	rest := slices.Repeat([]set{single(0)}, len(n.Kids))
	switch n.Kind.Operation() {
	case grammar.OpNeutral, grammar.OpAtom, grammar.OpSum:
	case grammar.OpProduct:
		before, after := single(0), single(0)
		for i, kid := range n.Kids {
			j := len(n.Kids) - 1 - i
			rest[i] = a.add(rest[i], before)
			rest[j] = a.add(rest[j], after)
			before, after = a.add(before, a.sets[kid]), a.add(after, a.sets[n.Kids[j]])
		}
	case grammar.OpComponents:
		lo, hi := a.g.Arity(id)
		if hi != grammar.Unbounded {
			hi--
		}
		rest[0] = a.repeat(a.sets[n.Kids[0]], max(lo-1, 0), hi)
	}
	return rest
}
