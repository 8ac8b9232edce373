package engine

import (
	"slices"

	"example.com/bgen/internal/grammar"
)

// A cut is a program in which each use of one recursive class is a hole, with what is
// known of the nodes that this leaves, and of the context round them.
type cut struct {
	*program
	context point // the greatest size and number of holes of the context

	// The size of a node is at most peak + slope × its holes, and at most largest,
	// where reach stands for no bound.
	peak, slope, largest int64
	sized                bool // every node has an atom
	// line says whether the size of a node follows from its holes, in which case
	// the number of nodes follows from the size of a forest.
	line line
	// late are the sites that add holes but no size to small nodes.
	late []int

	word *word // set if one decision settles a node
}

const (
	// smallNode is the greatest size of nodes that need no pilot: so many can be drawn
	// at once that even the largest would not pass the size.
	smallNode = 4
	// maxCuts bounds the recursions that are tried.
	maxCuts = 32
)

// cutsOf returns a cut for each recursion of g that branches, the innermost first.
// They are for objects of at least the given size.
func cutsOf(g *grammar.Grammar, size int64) []*cut {
	var cuts []*cut
	tried := 0
	for _, loop := range slices.Backward(g.Components(g.Start)) {
		if !g.Recursive(loop) || tried == maxCuts {
			continue
		}
		tried++
		var best *cut
		for _, class := range classesToCut(g, loop) {
			if best != nil && best.peak < reach {
				break
			}
			if c := newCut(g, class, size); c != nil && (best == nil || c.peak < reach) {
				best = c
			}
		}
		if best != nil {
			cuts = append(cuts, best)
		}
	}
	slices.Reverse(cuts)
	return cuts
}

// classesToCut returns the classes of a loop that are worth trying: one that lies on
// all its cycles, and the start or else any.
func classesToCut(g *grammar.Grammar, loop []grammar.ID) []grammar.ID {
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

// newCut returns the cut at a class, or nil if no node has two holes.
func newCut(g *grammar.Grammar, class grammar.ID, size int64) *cut {
	c := &cut{program: compile(g, class), line: line{broken: true}}
	node, sizes, holes := c.node(), c.peaks(1, 0), c.peaks(0, 1)
	if holes.ofBody(node) < 2 {
		return nil
	}
	c.largest, c.sized = sizes.ofBody(node), c.peaks(-1, 0).ofBody(node) < 0
	for id := range c.sites {
		if peak, reached := sizes.memo[id]; reached && peak == 0 && c.largest <= smallNode {
			c.late = append(c.late, id)
		}
	}
	c.context = point{sizes.ofBody(&c.root), holes.ofBody(&c.root)}
	if c.context.size == reach {
		c.context.size = grammar.Huge
	}
	for c.peak = c.largest; c.peak == reach; c.peak = c.peaks(1, -c.slope).ofBody(node) {
		c.slope = max(2*c.slope, 1)
		if c.slope == reach {
			return c
		}
	}
	c.line = c.lineOf(node, map[int]line{})
	if c.line.step.holes == 0 {
		c.line.broken = true
	} else if c.line.step.holes < 0 {
		c.line.step = point{-c.line.step.size, -c.line.step.holes}
	}
	if c.context.size < size {
		c.word = newWord(c)
	}
	return c
}

func (c *cut) node() *body { return &c.sites[c.hole].body }

// nodesFor returns, for nodes on a line, the N of a forest of r trees and the
// given size, rounded down, and whether that was exact.
func (c *cut) nodesFor(size, r int64) (int64, bool) {
	// size = N·base.size + (N - r - N·base.holes)·step.size/step.holes. The divisor
	// is a multiple of the size that a node with one hole would have, which lies
	// between those of a leaf and of a fork; these are not both 0.
	base, step := c.line.base, c.line.step
	dividend, divisor := size*step.holes+r*step.size, base.size*step.holes+step.size*(1-base.holes)
	return dividend / divisor, dividend%divisor == 0
}

// fewestNodes returns a lower bound on N for forests of at least the given size.
func (c *cut) fewestNodes(size int64) int64 {
	fewest := max(1, size/(c.peak+c.slope))
	if c.line.broken || c.line.step.size < 0 && c.context.holes == reach {
		return fewest
	}
	one, _ := c.nodesFor(size, 1)
	most, _ := c.nodesFor(size, c.context.holes)
	return max(fewest, min(one, most))
}

// newCutter returns a worker whose searches leave the holes of its program open.
func newCutter(m *machine, j *job) *worker {
	w := newWorker(m, j)
	w.first.tapes[m.hole].held = true
	return w
}

// takeHoles returns the number of holes that have opened since it last did.
func (w *worker) takeHoles() int64 {
	l := &w.first.tapes[w.hole]
	holes := l.pending
	l.pending = 0
	return holes
}
