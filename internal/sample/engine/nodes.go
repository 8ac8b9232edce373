package engine

import "example.com/bgen/internal/grammar"

// A point is the size of a node of a tree without its subtrees, and its number
// of holes: the uses of the tree's class that it leaves to fill.
type point struct{ size, holes int64 }

// at returns the value at p of the linear form with the coefficients f.
func (f point) at(p point) int64 { return f.size*p.size + f.holes*p.holes }

// reach bounds the numbers that the analysis of nodes deals with, so that their
// products cannot overflow. Anything beyond it counts as unbounded.
const reach = 1 << 28

// peaks finds the greatest value of a linear form over the points of a body.
type peaks struct {
	*program
	form  point // the coefficients of size and holes
	memo  map[int]int64
	holes *peaks // of the number of holes, once needed
}

func (p *program) peaks(perAtom, perHole int64) *peaks {
	return &peaks{program: p, form: point{perAtom, perHole}, memo: map[int]int64{}}
}

// opensHole reports whether a run of b may leave a hole.
func (p *peaks) opensHole(b *body) bool {
	if p.holes == nil {
		p.holes = p.peaks(0, 1)
	}
	return p.holes.ofBody(b) > 0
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
	case s.kind.Symmetry() == grammar.Diagonal && p.form.size == 0:
		peak = 0 // all its components are repeated, and so have no hole
	case s.kind.IsPolya() && hi != 1 && p.form.size > 0 && p.opensHole(&s.body):
		peak = reach // a component that is repeated is not cut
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
