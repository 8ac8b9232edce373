package engine

import (
	"context"
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// trees draws objects of an exact size in about linear time, by cutting them at
// every use of one recursive class.
//
// An object is then a bounded context with r holes, and a forest of N nodes.
// Listed so that each node fills the last hole left, the nodes make a sequence
// along which the number of open holes first reaches 0 at the end; its Boltzmann
// probability is that of N independent nodes. Among the N rotations of any
// sequence that ends with no open hole, exactly r are of that kind (the cycle
// lemma). So a trial draws independent nodes, in bulk, until their size is
// right; keeps them if no hole is open, and then with a probability in
// proportion to r/N; and takes one of the r rotations. Each forest comes from N
// sequences with chance 1/r each, which the r/N cancels. About √N trials are
// needed, and each draws a few histograms. To be a probability r/N is scaled by
// a lower bound on N; where the shape of the nodes gives none, see sparse.
type trees struct {
	*program
	context point // the greatest size and number of holes of the context

	// The size of a node is at most peak + slope × its holes, and at most largest,
	// where reach stands for no bound.
	peak, slope, largest int64
	// line says whether the size of a node follows from its holes, in which case
	// N follows from the size of the object.
	line line
	// late are the sites that add holes but no size.
	late []int

	word *word // set if one decision settles a node
}

// cycleLemma is the method of trees, in one goroutine.
type cycleLemma struct {
	*trees
	w    *worker
	pick picker
	// least is 0 if a size is picked once and then met. Otherwise it is the least
	// size in the window, and each trial picks anew, so that a size comes in
	// proportion to its chance of being picked times its Boltzmann probability.
	least int64
	// sparse is set if the nodes may be of any size, and then other runs its machine.
	sparse *sparse
	other  *worker

	letters *speller // set with trees.word
}

// sparseFrom is the ratio of a window's sizes to its width from which trials with
// unbounded nodes are quicker than a search.
const sparseFrom = 512

func planCycleLemma(ctx context.Context, p *planner) (*plan, error) {
	if err := p.needsNarrowWindow(); err != nil {
		return nil, err
	}
	w := p.window
	t := newTrees(p.g, w.Min)
	if t == nil {
		return nil, refusal("the objects are not trees of one recursive class in a bounded context")
	}
	quick := t.word != nil || t.peak < reach && w.Max-w.Min <= w.Min/64 || w.Min >= sparseFrom && w.Max-w.Min <= w.Min/sparseFrom
	if !quick && !p.named {
		return nil, otherQuicker
	}
	// A trial succeeds in proportion to x^size, and is no dearer nearer the radius.
	larger, _ := p.possible.Next(16 * w.Max)
	x, err := p.xFor(ctx, Window{larger, larger})
	if err != nil {
		return nil, err
	}
	m, err := p.machineAt(ctx, t.program, x)
	if err != nil {
		return nil, err
	}
	c := cycleLemma{trees: t, pick: w.uniform(p.possible)}
	if t.peak == reach {
		if c.sparse, err = p.newSparse(ctx, m, t); err != nil {
			return nil, err
		}
		if c.sparse == nil {
			return nil, refusal("the objects have too few nodes")
		}
	}
	if !p.xIsFree() {
		ratio := interval.Exact(new(big.Rat).Quo(p.x, x))
		over, err := law.Geometric(ctx, m.config("size"), ratio, 0, int(w.Max-w.Min))
		if err != nil {
			return nil, err
		}
		c.least, c.pick = w.Min, func(b *entropy.Bits) int64 { return w.Min + int64(max(over.Draw(b), 0)) }
	}
	return &plan{x: x, newDrawer: func(j *job) drawer {
		own := c
		own.w = newWorker(m, j)
		if c.sparse != nil {
			own.other = newWorker(c.sparse.machine, j)
		}
		if t.word != nil {
			own.letters = &speller{word: t.word, w: own.w}
		}
		return &own
	}}, m.prepare(ctx)
}

func (c *cycleLemma) draw(dst *code.Flat) bool {
	w, n := c.w, c.least
	if n == 0 {
		n = c.pick(w.bits)
		if c.word != nil && c.word.known && w.again() {
			nodes, _ := c.nodesFor(n-c.root.certain, c.word.roots)
			w.limit = n
			return c.letters.fromSize(n, nodes, dst)
		}
	}
	fewest := c.fewestNodes(n)
	if c.sparse != nil {
		fewest = c.sparse.nodes
	}
	for w.again() {
		if c.least != 0 {
			n = c.pick(w.bits)
		}
		if c.sparse != nil && c.sparse.turn.Draw(w.bits) == 0 {
			if c.sparse.attempt(c.other, n, dst) {
				return true
			}
			continue
		}
		done, ok := c.trial(w, n, fewest)
		switch {
		case !ok || w.bits.Err() != nil:
		case c.word != nil:
			return c.letters.fromTrial(done.nodes, dst)
		default:
			return c.rotate(w, done) && w.buildInto(dst)
		}
	}
	return false
}

// newTrees returns the method for g, or nil if it does not apply from size lo up.
func newTrees(g *grammar.Grammar, lo int64) *trees {
	var found *trees
	for _, class := range treeClasses(g) {
		if t := treesOf(g, class, lo); t != nil && (found == nil || t.peak < reach) {
			if found = t; t.peak < reach {
				break
			}
		}
	}
	return found
}

func treesOf(g *grammar.Grammar, class grammar.ID, lo int64) *trees {
	t := &trees{program: compile(g, class), line: line{broken: true}}
	node, sizes, holes := t.node(), t.peaks(1, 0), t.peaks(0, 1)
	t.context, t.largest = point{sizes.ofBody(&t.root), holes.ofBody(&t.root)}, sizes.ofBody(node)
	if t.context.size >= min(lo, reach) || t.context.holes == reach || holes.ofBody(node) < 2 {
		return nil
	}
	for t.peak = t.largest; t.peak == reach; t.peak = t.peaks(1, -t.slope).ofBody(node) {
		if t.slope = max(2*t.slope, 1); t.slope == reach {
			return t
		}
	}
	t.line = t.lineOf(node, map[int]line{})
	if t.line.step.holes == 0 {
		t.line.broken = true
	} else if t.line.step.holes < 0 {
		t.line.step = point{-t.line.step.size, -t.line.step.holes}
	}
	for id := range t.sites {
		if peak, reached := sizes.memo[id]; reached && peak == 0 && t.largest < reach {
			t.late = append(t.late, id)
		}
	}
	t.word = newWord(t)
	return t
}

func (t *trees) node() *body { return &t.sites[t.hole].body }

// nodesFor returns, for nodes on a line, the N of a forest of r trees and the
// given size, rounded down, and whether that was exact.
func (t *trees) nodesFor(size, r int64) (int64, bool) {
	// size = N·base.size + (N - r - N·base.holes)·step.size/step.holes. The divisor
	// is a multiple of the size that a node with one hole would have, which lies
	// between those of a leaf and of a fork; these are not both 0.
	base, step := t.line.base, t.line.step
	dividend, divisor := size*step.holes+r*step.size, base.size*step.holes+step.size*(1-base.holes)
	return dividend / divisor, dividend%divisor == 0
}

// fewestNodes returns a lower bound on N for objects of at least the given size.
func (t *trees) fewestNodes(size int64) int64 {
	size -= t.context.size
	if t.line.broken {
		return max(1, size/(t.peak+t.slope))
	}
	one, _ := t.nodesFor(size, 1)
	most, _ := t.nodesFor(size, t.context.holes)
	return max(1, min(one, most))
}

// A tally is the state of a trial.
type tally struct{ roots, nodes, open int64 }

// trial makes one attempt at size n. It gives each object of at least fewest
// nodes with its Boltzmann probability times fewest / t.context.holes. The tapes then hold the nodes, not yet rotated.
func (t *trees) trial(w *worker, n, fewest int64) (tally, bool) {
	w.begin()
	w.limit = n
	w.first.tapes[t.hole].held = true
	at, ok := t.start(w)
	switch {
	case !ok || at.roots == 0:
		return at, false
	case t.line.broken:
		ok = t.renew(w, &at, n)
	default:
		nodes, whole := t.nodesFor(n-w.size, at.roots)
		ok = whole && nodes > 0 && t.grow(w, &at, nodes) && at.open == 0
	}
	if !ok || at.nodes < fewest {
		return at, false
	}
	kept, all := uint64(at.roots*fewest), uint64(t.context.holes*at.nodes)
	return at, kept == all || w.bits.Uint64N(all) < kept
}

// start draws the context.
func (t *trees) start(w *worker) (tally, bool) {
	w.add(&t.root, w.first, 1)
	ok := w.drain()
	roots := t.takeHoles(w)
	return tally{roots: roots, open: roots}, ok
}

// grow draws count more nodes.
func (t *trees) grow(w *worker, at *tally, count int64) bool {
	w.add(t.node(), w.first, count)
	ok := w.drain()
	at.nodes += count
	at.open += t.takeHoles(w) - count
	return ok
}

func (t *trees) takeHoles(w *worker) int64 {
	l := &w.first.tapes[t.hole]
	holes := l.pending
	l.pending = 0
	return holes
}

// renew draws nodes until the size is n and no hole is open, if that happens.
// It happens once at most: the nodes of size 0 are all leaves or all forks.
func (t *trees) renew(w *worker, at *tally, n int64) bool {
	w.hold(t.late)
	ok, context := true, w.size
	for ok && w.size < n {
		rest := n - w.size
		if t.largest < reach {
			// Only the last of so many nodes can reach n.
			ok = t.grow(w, at, max(1, rest/t.largest))
			continue
		}
		if w.replaying || rest < w.batchFrom {
			ok = t.grow(w, at, 1)
			continue
		}
		// Aim at three quarters of the rest, going by the nodes so far.
		count := min(16*at.nodes+w.batchFrom, rest*3/4*(at.nodes+1)/(w.size-context+1)+1, maxPending)
		for _, l := range w.touched {
			l.mark()
		}
		before, size := *at, w.size
		if ok = t.grow(w, at, count); w.size >= n {
			// The size may have been right within the batch: go over it again, singly.
			*at, w.size = before, size
			ok = w.replayFromMarks()
		}
	}
	w.release(t.late)
	for ok = ok && t.grow(w, at, 0); ok && at.open != 0; {
		ok = t.grow(w, at, 1)
	}
	if ok && w.replaying {
		for _, l := range w.touched {
			l.singles = l.singles[:l.played()]
		}
	}
	return ok
}

// restart begins to go over the tapes again, and passes the context.
func (t *trees) restart(w *worker) (tally, bool) {
	for _, l := range w.touched {
		l.markSingle, l.markBatch = 0, 0
	}
	if w.size = 0; !w.replayFromMarks() {
		return tally{}, false
	}
	return t.start(w)
}

// rotate turns the nodes on the tapes into a forest. Turning the nodes turns
// each tape by what the nodes before the cut take from it.
func (t *trees) rotate(w *worker, done tally) bool {
	size := w.size
	at, ok := t.restart(w)
	lowest := at.open
	for ok && at.nodes < done.nodes {
		ok = t.grow(w, &at, 1)
		lowest = min(lowest, at.open)
	}
	if !ok {
		return false
	}
	// The good cuts are where the holes first fall to each of the r lowest counts.
	cut := lowest + int64(w.bits.Uint64N(uint64(done.roots)))
	at, ok = t.restart(w)
	context := make([]int, len(w.touched))
	for i, l := range w.touched {
		context[i] = l.played()
	}
	for ok && at.open != cut {
		ok = t.grow(w, &at, 1)
	}
	if !ok {
		return false
	}
	for i, l := range w.touched {
		l.dealt = turn(l.singles[context[i]:], l.played()-context[i], l.dealt)
	}
	w.size = size
	return true
}

// turn moves the first cut items of s to its end. It returns its scratch.
func turn[T byte | uint32](s []T, cut int, scratch []T) []T {
	if rest := len(s) - cut; cut <= rest {
		scratch = append(slices.Grow(scratch[:0], cut), s[:cut]...)
		copy(s, s[cut:])
		copy(s[rest:], scratch)
	} else {
		scratch = append(slices.Grow(scratch[:0], rest), s[cut:]...)
		copy(s[rest:], s[:cut])
		copy(s, scratch)
	}
	return scratch
}
