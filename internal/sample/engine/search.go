package engine

import (
	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
)

// A searcher is the state of a search for a size. A tape is in the queue exactly
// when it has decisions pending and is not held.
type searcher struct {
	queue, spare []*tape
	batchFrom    int64 // the fewest pending decisions to draw as a histogram
	replaying    bool  // the search reads the tapes instead of writing them
}

// begin starts an attempt with empty tapes and nothing pending.
func (w *worker) begin() {
	for _, l := range w.touched {
		l.clear()
	}
	w.touched, w.queue, w.size, w.replaying = w.touched[:0], w.queue[:0], 0, false
}

// search draws the decisions of one object that bear on its size, onto the
// tapes. It reports false after a failure, or once the size is over the limit.
func (w *worker) search() bool {
	w.begin()
	w.add(&w.root, w.first, 1)
	return w.drain()
}

// add makes count runs of a body due.
func (w *worker) add(b *body, lv *level, count int64) {
	if b.certain != 0 {
		if (b.certain|count|int64(lv.k))>>16 == 0 {
			w.size += b.certain * count * int64(lv.k)
		} else if w.fits(b.certain, lv, count) {
			w.size += scaled(b.certain, lv, count)
		}
	}
	for _, id := range b.open {
		w.due(&lv.tapes[id], count)
	}
}

// due makes count decisions of a tape due.
func (w *worker) due(l *tape, count int64) {
	if l.pending == 0 {
		if !l.held {
			w.queue = append(w.queue, l)
		}
		w.touch(l)
	}
	// Neither term is over maxPending + 1, so this cannot overflow.
	l.pending = min(l.pending+min(count, maxPending+1), maxPending+1)
}

func (w *worker) touch(l *tape) {
	if !l.touched {
		l.touched = true
		w.touched = append(w.touched, l)
	}
}

// maxPending is the most decisions that one tape serves at once.
const maxPending = MaxSize

// drain serves the pending tapes, a generation at a time, until only held ones
// are left. It reports false after a failure, or once the size is over the limit.
func (w *worker) drain() bool {
	for len(w.queue) > 0 {
		generation := w.queue
		w.queue, w.spare = w.spare[:0], generation
		for _, l := range generation {
			count := l.pending
			l.pending = 0
			if w.size > w.limit || !w.serve(l, count) {
				return false
			}
		}
	}
	return w.size <= w.limit
}

// serve makes count decisions of a tape.
func (w *worker) serve(l *tape, count int64) bool {
	s := l.site
	if count > 1 && !w.fits(s.least, l.level, count) {
		return false
	}
	if count > maxPending {
		w.bits.Fail(errTooManyParts)
		return false
	}
	if !w.spend(1) {
		return false
	}
	if s.op == opRepeat {
		w.add(&s.body, l.level, count*int64(s.count))
		return true
	}
	if l.rule == nil && !w.load(l) {
		return false
	}
	if w.replaying {
		return w.replay(l, count)
	}
	return w.record(l, count)
}

// stepsOfTally is about how many single decisions cost as much as one bar of a histogram.
const stepsOfTally = 16

// record draws count decisions onto a tape.
func (w *worker) record(l *tape, count int64) bool {
	s, r := l.site, l.rule
	switch {
	case r.splitParts != nil && count/w.batchFrom >= w.batchFrom:
		return w.recordBatchOfParts(l, count)
	case r.cycles == cyclesDrawn:
		return w.recordParts(l, count)
	case count > 1 && count >= w.batchFrom:
		first := len(l.tallies)
		l.tallies = r.split(w.bits, int(count), l.tallies)
		if w.bits.Err() != nil {
			return false
		}
		w.fuel -= stepsOfTally * (len(l.tallies) - first)
		l.batches = append(l.batches, batch{len(l.singles), first, len(l.tallies)})
		for _, t := range l.tallies[first:] {
			w.follow(l, t.Value, int64(t.Count))
		}
		return w.bits.Err() == nil
	}
	w.fuel -= int(count)
	for ; count > 0 && w.size <= w.limit; count-- {
		k, ok := r.constant, true
		if r.law != nil {
			k, ok = r.law.Quick(w.bits)
		}
		if !ok {
			k = r.law.Draw(w.bits)
		}
		if k < 0 {
			return false
		}
		if len(l.singles) == cap(l.singles) && !entropy.Grow(w.bits, &l.singles, 1) || room.Due(int(count)) && !w.poll() {
			return false
		}
		l.singles = append(l.singles, uint32(k))
		if s.op == opUnion {
			w.add(&s.arms[k], l.level, 1)
		} else {
			w.follow(l, k, 1)
		}
	}
	return true
}

// follow makes due what count outcomes k of a tape call for.
func (w *worker) follow(l *tape, k int, count int64) {
	s := l.site
	switch {
	case s.op == opUnion:
		w.add(&s.arms[k], l.level, count)
	case s.op == opLength:
		w.addPart(l, part{Length: s.length(k), Count: 1}, count)
	case l.rule.cycles == cyclesOne:
		w.addPart(l, part{Length: l.rule.least + k, Count: 1}, count)
	case l.rule.cycles == cyclesTable:
		for _, p := range l.rule.table[k] {
			w.addPart(l, p, count)
		}
	case k == 0:
	case k > MaxSize:
		// Only a collection without a bound gets here, and its components have atoms.
		w.size = grammar.Huge
	case l.rule.cycles == cyclesPoisson:
		if w.fits(min(s.body.sure, 1), l.level, int64(k)*count) {
			w.due(&l.level.tapes[l.id+1], int64(k)*count)
		}
	default:
		w.add(&s.body, l.level, int64(k)*count)
	}
}

func (w *worker) addPart(l *tape, p part, count int64) {
	b := &l.site.body
	count = grammar.MulSizes(count, int64(p.Count))
	if !w.fits(grammar.MulSizes(b.sure, int64(p.Length)), l.level, count) {
		return
	}
	if lv := w.deeper(l.level, p.Length); lv != nil {
		w.add(b, lv, count)
	}
}

// recordParts is record for a site whose outcome is a list of parts.
func (w *worker) recordParts(l *tape, count int64) bool {
	for ; count > 0 && w.size <= w.limit; count-- {
		w.parts = l.rule.drawParts(w.bits, w.parts[:0])
		if w.bits.Err() != nil || !w.spend(1) || !entropy.Grow(w.bits, &l.singles, 1+2*len(w.parts)) {
			return false
		}
		l.singles = appendParts(l.singles, w.parts)
		for _, p := range w.parts {
			w.addPart(l, p, 1)
		}
	}
	return w.bits.Err() == nil
}

// recordBatchOfParts is recordParts with one histogram.
func (w *worker) recordBatchOfParts(l *tape, count int64) bool {
	first := len(l.tallies)
	l.rule.splitParts(w.bits, int(count), func(parts []part, times int) {
		if !w.spend(stepsOfTally) || !entropy.Grow(w.bits, &l.lists, 1+2*len(parts)) {
			return
		}
		l.tallies = append(l.tallies, law.Tally{Value: len(l.lists), Count: times})
		l.lists = appendParts(l.lists, parts)
		for _, p := range parts {
			w.addPart(l, p, int64(times))
		}
	})
	l.batches = append(l.batches, batch{len(l.singles), first, len(l.tallies)})
	return w.bits.Err() == nil
}

// appendParts appends a list of parts as a tape holds it.
func appendParts(s []uint32, parts []part) []uint32 {
	s = append(s, uint32(len(parts)))
	for _, p := range parts {
		s = append(s, uint32(p.Length), uint32(p.Count))
	}
	return s
}

// replay goes over decisions on a tape of singles, and lengthens it if it ends.
func (w *worker) replay(l *tape, count int64) bool {
	for step := range int(count) {
		switch {
		case room.Due(step) && !w.poll():
			return false
		case len(l.hand) == 0 && !l.refill(w.bits):
			if !w.record(l, 1) {
				return false
			}
			l.nextSingle = len(l.singles)
		case l.rule.cycles == cyclesDrawn:
			w.parts = w.parts[:0]
			w.drawParts(l)
			for _, p := range w.parts {
				w.addPart(l, p, 1)
			}
		default:
			w.follow(l, w.next(l), 1)
		}
	}
	return true
}

// hold makes a search leave the given sites pending, at the first level.
func (w *worker) hold(sites []int) {
	for _, id := range sites {
		w.first.tapes[id].held = true
	}
}

// release undoes hold, and queues what was left pending.
func (w *worker) release(sites []int) {
	for _, id := range sites {
		l := &w.first.tapes[id]
		if l.held && l.pending > 0 {
			w.queue = append(w.queue, l)
		}
		l.held = false
	}
}
