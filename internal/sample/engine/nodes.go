package engine

import (
	"slices"

	"example.com/bgen/internal/grammar"
)

// treeClasses returns the classes worth trying as the nodes of a tree. They come
// from the loop nearest the start: one that lies on all its cycles, and the start
// or else any. A PSet, or a symmetry that repeats nodes, rules them all out.
func treeClasses(g *grammar.Grammar) []grammar.ID {
	components := g.Components(g.Start)
	var loop []grammar.ID
	for _, component := range components {
		if g.Recursive(component) {
			loop = component
		}
	}
	if loop == nil {
		return nil
	}
	reachesLoop := make([]bool, len(g.Nodes))
	for _, component := range components {
		for _, id := range component {
			n := &g.Nodes[id]
			reachesLoop[id] = component[0] == loop[0] || slices.ContainsFunc(n.Parts(), func(kid grammar.ID) bool { return reachesLoop[kid] })
			if n.Kind == grammar.PSet || reachesLoop[id] && n.Kind.IsPolya() {
				return nil
			}
		}
	}

	classes := slices.DeleteFunc(slices.Clone(loop), func(id grammar.ID) bool { return g.Nodes[id].Kind != grammar.Class })
	slices.Sort(classes)
	if i := slices.Index(classes, g.Start); i > 0 {
		classes[0], classes[i] = classes[i], classes[0]
	}
	first := classes[0]
	for len(classes) > 0 {
		cycle := cycleAvoiding(g, loop, classes[0])
		if cycle == nil {
			return slices.Compact([]grammar.ID{classes[0], first})
		}
		classes = slices.DeleteFunc(classes, func(id grammar.ID) bool { return !cycle[id] })
	}
	return []grammar.ID{first}
}

// cycleAvoiding returns the nodes of a cycle within loop that misses a node, or nil.
func cycleAvoiding(g *grammar.Grammar, loop []grammar.ID, missed grammar.ID) map[grammar.ID]bool {
	unseen, onPath := map[grammar.ID]bool{}, map[grammar.ID]bool{}
	for _, id := range loop {
		unseen[id] = id != missed
	}
	var path []grammar.ID
	var visit func(id grammar.ID) bool
	visit = func(id grammar.ID) bool {
		if onPath[id] {
			for _, before := range path[:slices.Index(path, id)] {
				delete(onPath, before)
			}
			return true
		}
		if !unseen[id] {
			return false
		}
		unseen[id], onPath[id], path = false, true, append(path, id)
		if slices.ContainsFunc(g.Nodes[id].Parts(), visit) {
			return true
		}
		delete(onPath, id)
		path = path[:len(path)-1]
		return false
	}
	if slices.ContainsFunc(loop, visit) {
		return onPath
	}
	return nil
}

// A point is the size of a node of a tree without its subtrees, and its number
// of holes: the uses of the tree's class that it leaves to fill.
type point struct{ size, holes int64 }

// reach bounds the numbers that the analysis of nodes deals with, so that their
// products cannot overflow. Anything beyond it counts as unbounded.
const reach = 1 << 28

// peaks finds the greatest value of a linear form over the points of a body.
type peaks struct {
	*program
	form point // the coefficients of size and holes
	memo map[int]int64
}

func (p *program) peaks(perAtom, perHole int64) *peaks {
	return &peaks{p, point{perAtom, perHole}, map[int]int64{}}
}

// ofBody returns an upper bound on the form, or reach if there is none below that.
func (p *peaks) ofBody(b *body) int64 {
	if p.form.size > 0 && b.certain >= reach {
		return reach
	}
	sum := p.form.size * b.certain
	for _, id := range b.open {
		one := p.ofSite(id)
		if one == reach {
			return reach
		}
		sum += one
	}
	return max(min(sum, reach), -reach)
}

func (p *peaks) ofSite(id int) int64 {
	if id == p.hole {
		return p.form.holes
	}
	peak, ok := p.memo[id]
	if ok {
		return peak
	}
	s := &p.sites[id]
	peak, p.memo[id] = -reach, reach // which is what a loop back to here finds
	for _, b := range p.bodies(s) {
		peak = max(peak, p.ofBody(b))
	}
	switch lo, hi := p.runs(s); {
	case peak <= 0:
		peak = max(peak*int64(lo), -reach)
	case hi == grammar.Unbounded:
		peak = reach
	default:
		peak = min(peak*int64(hi), reach)
	}
	p.memo[id] = peak
	return peak
}

// runs returns the least and greatest number of bodies that s runs.
func (p *program) runs(s *site) (lo, hi int) {
	switch s.op {
	case opUnion:
		return 1, 1
	case opRepeat:
		return s.count, s.count
	}
	return p.g.Arity(s.node)
}

// A line holds every point of a body: each is base plus a multiple of step.
type line struct {
	base, step point
	broken     bool // no line holds them all
}

// widen makes l run in direction d too.
func (l *line) widen(d point) {
	if l.step == (point{}) {
		l.step = d
	}
	l.broken = l.broken || l.step.size*d.holes != l.step.holes*d.size
}

// add moves l by count times the points of other.
func (l *line) add(other line, count int64) {
	l.base = point{l.base.size + count*other.base.size, l.base.holes + count*other.base.holes}
	l.widen(other.step)
	if l.broken = l.broken || other.broken || max(l.base.size, l.base.holes) >= reach; l.broken {
		*l = line{broken: true}
	}
}

// lineOf returns the line through the points of b.
func (p *program) lineOf(b *body, memo map[int]line) line {
	var sum line
	sum.add(line{base: point{size: min(b.certain, reach)}}, 1)
	for _, id := range b.open {
		l, ok := memo[id]
		if !ok {
			memo[id] = line{broken: true} // for a loop back to here
			l = p.lineOfSite(id, memo)
			memo[id] = l
		}
		sum.add(l, 1)
	}
	return sum
}

func (p *program) lineOfSite(id int, memo map[int]line) line {
	if id == p.hole {
		return line{base: point{holes: 1}}
	}
	s := &p.sites[id]
	bodies := p.bodies(s)
	one := p.lineOf(bodies[0], memo)
	for _, b := range bodies[1:] {
		other := p.lineOf(b, memo)
		one.add(other, 0)
		one.widen(point{other.base.size - one.base.size, other.base.holes - one.base.holes})
	}
	lo, hi := p.runs(s)
	var all line
	if all.add(one, int64(lo)); lo != hi {
		all.widen(one.base)
	}
	return all
}
