package engine

import (
	"context"
)

// forests draws the r trees under a context, with a given size m in all.
//
// List the N nodes of a forest so that each fills the last hole left. Along that
// sequence the number of open holes first reaches 0 at the end, and its Boltzmann
// probability is that of N independent nodes. Among the N rotations of any sequence
// that ends with no open hole, exactly r are of that kind (the cycle lemma). So a
// trial draws independent nodes, in bulk, until their size is m; keeps them if no
// hole is open; and takes one of the r rotations. About √N trials are needed.
//
// A forest then comes from N sequences, with chance 1/r each. To cancel the N, a
// trial is kept with probability gain/N, where the gain is a lower bound on N. If
// nodes may be large there is no useful one. Then the first node is pointed at an
// atom, and so comes in proportion to its size. Over the N rotations the sizes of the
// first node add up to m, and the trial is kept with probability gain/m.
type forests struct {
	*cut
	machine *machine
	nodes   renewal   // by size
	first   *pointing // nil unless the first node is pointed
	span    int64     // of that pointing: the greatest size in the window
}

// newForests picks the innermost of the cuts at which trees are critical, since the
// nodes of any cut above it hold large trees. If none is, it picks the nearest.
func (p *planner) newForests(ctx context.Context, m *machine, cuts []*cut) (*forests, error) {
	var f *forests
	var most float64
	for _, c := range cuts {
		next := &forests{cut: c, machine: p.machine(c.program, m.x, m.system), span: p.window.Max}
		if len(cuts) == 1 && c.peak < reach && (!c.line.broken || c.largest <= smallNode) {
			return next, nil // with no need of a pilot
		}
		s, err := next.machine.survey(ctx, c.node(), p.window.Min)
		if err != nil {
			return nil, err
		}
		next.nodes = s.renewal(c.node(), point{size: 1})
		holes, variance := s.moments(point{holes: 1})
		if f == nil || holes > most {
			f, most = next, holes
		}
		// Do the holes of a batch fall short of its nodes by no more than a few deviations?
		if short := 1 - holes; short <= 0 || short*short*s.runs <= 16*variance {
			break
		}
	}
	const mostWaste = 4 // of trials, by keeping one with probability gain/N
	if f.peak < reach && (f.word != nil || !f.line.broken || f.largest <= smallNode || float64(f.peak+f.slope) <= mostWaste*f.nodes.mean) {
		return f, nil
	}
	var err error
	f.first, err = f.machine.newPointing(ctx, f.nodes, f.span)
	return f, err
}

// mostGain returns the greatest gain for forests of at least the given size.
func (f *forests) mostGain(size int64) int64 {
	if f.first != nil {
		return size
	}
	return f.fewestNodes(size)
}

// A tally is the state of a trial.
type tally struct{ nodes, open int64 }

// trial makes one attempt at a forest. It leaves the nodes on the tapes of w, not
// yet rotated, and returns their number.
func (f *forests) trial(w, pointed *worker, size, roots, gain int64) (nodes int64, ok bool) {
	w.begin()
	w.limit = size
	at := tally{open: roots}
	switch {
	case f.first != nil:
		if int64(w.bits.Uint64N(uint64(size))) >= gain {
			return 0, false
		}
		first, _, kept := f.first.draw(pointed, f.span, f.span)
		if !kept || first.size > size {
			return 0, false
		}
		w.size, at = first.size, tally{1, roots + first.holes - 1}
		if !f.renew(w, &at, size) {
			return 0, false
		}
		w.prepend(pointed)
		return at.nodes, true
	case f.line.broken:
		ok = f.renew(w, &at, size)
	default:
		nodes, whole := f.nodesFor(size, roots)
		ok = whole && nodes > 0 && f.grow(w, &at, nodes) && at.open == 0
	}
	return at.nodes, ok && (at.nodes == gain || int64(w.bits.Uint64N(uint64(at.nodes))) < gain)
}

// search makes one plain attempt at a forest, onto the tapes of w.
//
// A pointing gives trials the factor κ, which a search must pay too. The position
// falls on the first atom of a node with probability κ times that of a node having an
// atom, and trials pay the latter in matchSearch.
func (f *forests) search(w, pointed *worker, size, roots int64) bool {
	w.begin()
	w.limit = size
	if roots > 0 {
		hole := &w.first.tapes[f.hole]
		hole.held = false
		w.due(hole, roots)
		defer func() { hole.held = true }()
	}
	if !w.drain() || w.size != size {
		return false
	}
	if f.first == nil {
		return true
	}
	_, offset, kept := f.first.draw(pointed, f.span, f.span)
	return kept && offset == 0
}

// matchSearch is true with the probability that a node has an atom, if nodes are
// pointed. See search.
func (f *forests) matchSearch(pointed *worker) bool {
	if f.first == nil {
		return true
	}
	pointed.begin()
	pointed.limit = 0
	pointed.add(f.node(), pointed.first, 1)
	return !pointed.drain()
}

// grow draws count more nodes.
func (f *forests) grow(w *worker, at *tally, count int64) bool {
	w.add(f.node(), w.first, count)
	ok := w.drain()
	at.nodes += count
	at.open += w.takeHoles() - count
	return ok
}

// renew draws nodes until the size is n and no hole is open, if that happens.
// It happens once at most: the nodes of size 0 are all leaves or all forks.
func (f *forests) renew(w *worker, at *tally, n int64) bool {
	w.hold(f.late)
	ok := true
	for ok && w.size < n {
		// A node closes one hole at most.
		ok = f.advance(w, at, n) && (!f.sized || at.open <= n-w.size)
	}
	w.release(f.late)
	ok = ok && f.grow(w, at, 0)
	for ok && at.open != 0 {
		ok = f.grow(w, at, 1)
	}
	if ok && w.replaying {
		for _, l := range w.touched {
			l.singles = l.singles[:l.played()]
		}
	}
	return ok
}

// advance draws one or more nodes, of which only the last can bring the size to n.
func (f *forests) advance(w *worker, at *tally, n int64) bool {
	rest := n - w.size
	if f.largest <= smallNode {
		return f.grow(w, at, max(1, rest/f.largest))
	}
	count := int64(1)
	if !w.replaying {
		count = f.nodes.stride(rest-1, w.batchFrom)
	}
	if count == 1 {
		return f.grow(w, at, 1)
	}
	for _, l := range w.touched {
		l.mark()
	}
	before, size := *at, w.size
	ok := f.grow(w, at, count)
	if w.size >= n {
		// The size may have been right within the batch: go over it again, singly.
		*at, w.size = before, size
		return w.replayFromMarks()
	}
	return ok
}

// rotate turns the nodes on the tapes into a forest. Turning the nodes turns
// each tape by what the nodes before the cut take from it.
func (f *forests) rotate(w *worker, nodes, roots int64) bool {
	// The good cuts are where the holes first fall to each of the r lowest counts.
	// Those are the last r records, so it is enough to remember so many.
	back := int(w.bits.Uint64N(uint64(roots))) + 1
	tapes := len(w.touched)
	records, count := make([]int, back*tapes), 0
	w.size = 0
	ok := w.replayFromStart()
	for at, lowest := (tally{}), int64(0); ok && at.nodes < nodes; {
		ok = f.grow(w, &at, 1)
		if at.open < lowest {
			lowest = at.open
			for i, l := range w.touched[:tapes] {
				records[count%back*tapes+i] = l.played()
			}
			count++
		}
	}
	if !ok {
		return false
	}
	for i, played := range records[count%back*tapes:][:tapes] {
		l := w.touched[i]
		turn(w.bits, l.singles, played, &l.dealt)
	}
	return w.bits.Err() == nil
}
