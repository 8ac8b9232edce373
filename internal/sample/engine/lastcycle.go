package engine

import (
	"context"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/law"
)

// lastCycle draws a labelled Cycle, or a Set of them, whose components are small: a
// permutation, say.
//
// Point at one of the K components. The cycle that holds it becomes a sequence, whose
// length is geometric, and the set has a Poisson number of other cycles. So an attempt
// draws those as ever, and fills the rest of the size with a sequence whose end is
// forced, as in forcedEnd. Each object then comes in K ways, each with its Boltzmann
// probability times one constant. An attempt is kept with probability L/K, where L is a
// lower bound on K. Components are exchangeable and a set has no order, so the
// sequence may stand last on the tapes.
type lastCycle struct {
	*worker
	*ring
	pick picker // anew for each attempt, so that sizes keep their Boltzmann law
	tilt *tilt
}

// A ring is the sites of a lastCycle, with their laws once pointed.
type ring struct {
	set, cycle int      // set is noSite if there is one cycle
	others     *law.Law // the number of other cycles
	length     *law.Law
	fewest     int64 // L
}

const noSite = -1

func planLastCycle(ctx context.Context, p *planner) (*plan, error) {
	if err := p.needsNarrowWindow(); err != nil {
		return nil, err
	}
	const worthFrom = 16 // the ratio of the sizes to the width of the window, and L
	w := p.window
	r := findRing(p.program(), w.Min)
	if r == nil {
		return nil, refusal("the objects are not labelled cycles, or sets of them, with components of a bounded size")
	}
	if !p.named && (w.Max-w.Min > w.Min/worthFrom || r.fewest < worthFrom) {
		return nil, otherQuicker
	}
	m, err := p.machineForWindow(ctx)
	if err != nil {
		return nil, err
	}
	if err := r.prepare(ctx, m); err != nil {
		return nil, err
	}
	pick, tilt := w.uniform(p.possible), p.tiltFrom(m)
	return &plan{x: m.x, newDrawer: func(j *job) drawer { return lastCycle{newWorker(m, j), r, pick, tilt} }}, nil
}

// findRing returns the ring of p for objects of at least the given size, or nil.
func findRing(p *program, size int64) *ring {
	if len(p.root.open) != 1 || size <= p.root.certain {
		return nil
	}
	r := &ring{set: noSite, cycle: p.root.open[0]}
	if s := &p.sites[r.cycle]; s.kind == grammar.Set && s.body.certain == 0 && len(s.body.open) == 1 {
		r.set, r.cycle = r.cycle, s.body.open[0]
	}
	s := &p.sites[r.cycle]
	if s.kind != grammar.Cycle {
		return nil
	}
	_, most := p.runs(s)
	largest := p.g.Facts[p.g.Nodes[s.node].Kids[0]].MaxSize
	if most != grammar.Unbounded || largest == grammar.Unbounded {
		return nil
	}
	r.fewest = max(1, (size-p.root.certain)/largest)
	return r
}

func (r *ring) prepare(ctx context.Context, m *machine) (err error) {
	cycle := &m.sites[r.cycle]
	r.length, err = law.Geometric(ctx, m.configOf(cycle, 1, "pointed"), m.component(cycle, 1), m.minRuns(cycle), grammar.Unbounded)
	if r.set == noSite || err != nil {
		return err
	}
	set := &m.sites[r.set]
	lo, hi := m.runs(set)
	if hi != grammar.Unbounded {
		hi--
	}
	r.others, err = law.Poisson(ctx, m.configOf(set, 1, "pointed"), m.component(set, 1), max(lo-1, 0), hi)
	return err
}

func (c lastCycle) draw(dst *code.Flat) bool {
	for c.again() {
		n := c.pick(c.bits)
		if c.tilt.keeps(c.bits, n) && c.attempt(n) {
			return c.buildInto(dst)
		}
	}
	return false
}

// attempt tries to fill the tapes with an object of size n.
func (c lastCycle) attempt(n int64) bool {
	c.begin()
	c.size, c.limit = c.root.certain, n
	if c.set != noSite {
		others := c.others.Draw(c.bits)
		if others < 0 {
			return false
		}
		set := &c.first.tapes[c.set]
		c.touch(set)
		set.singles = append(set.singles, uint32(others+1))
		if others > 0 {
			c.add(&set.site.body, c.first, int64(others))
		}
	}
	cycles := &c.first.tapes[c.cycle]
	c.touch(cycles)
	if !c.drain() || !c.fill(cycles, c.length.Draw64(c.bits), n) {
		return false
	}
	var components uint64
	for _, length := range cycles.singles {
		components += uint64(length)
	}
	for _, t := range cycles.tallies {
		components += uint64(t.Value) * uint64(t.Count)
	}
	return int64(c.bits.Uint64N(components)) < c.fewest
}
