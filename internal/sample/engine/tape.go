package engine

import (
	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
)

// A level is one worker's state for the program at x^k.
type level struct {
	k     int
	tapes []tape // parallel to the sites
}

// A tape holds the outcomes of a site at a level that were drawn ahead of the
// builder, with the rule that they follow and the number that are still due.
type tape struct {
	// hand holds the next outcomes to replay.
	hand []uint32
	// quick is the law of the rule, but only while the next outcome after hand is
	// to be drawn fresh.
	quick *law.Law
	rule  *rule // nil until first needed

	site    *site
	id      int
	level   *level
	pending int64
	held    bool // a search leaves it pending

	// The tape is singles, with each batch standing at its place among them.
	touched bool
	singles []uint32
	batches []batch
	tallies []law.Tally
	// If outcomes are lists of parts, the value of a tally is the place of one in lists.
	lists, places []uint32

	nextSingle, nextBatch int
	markSingle, markBatch int
	dealt                 []uint32
}

// A batch is a stretch of tape known only by its histogram. Independent draws
// come in uniformly random order given their histogram, so the order can wait
// until the attempt has succeeded.
type batch struct{ at, firstTally, endTally int }

// clear empties the tape, and keeps its memory.
func (l *tape) clear() {
	l.singles, l.batches, l.tallies = l.singles[:0], l.batches[:0], l.tallies[:0]
	l.lists = l.lists[:0]
	l.hand, l.nextSingle, l.nextBatch = nil, 0, 0
	l.markSingle, l.markBatch = 0, 0
	l.pending, l.touched = 0, false
	if l.rule != nil {
		l.quick = l.rule.law
	}
}

// rewind makes the tape play from its start.
func (l *tape) rewind() { l.hand, l.quick, l.nextSingle, l.nextBatch = nil, nil, 0, 0 }

// refill puts the next stretch of the tape in hand, and reports whether there is one.
func (l *tape) refill(b *entropy.Bits) bool {
	end := len(l.singles)
	if l.nextBatch < len(l.batches) {
		next := l.batches[l.nextBatch]
		end = next.at
		if end == l.nextSingle {
			l.dealt = l.deal(b, next, l.dealt[:0])
			l.hand = l.dealt
			l.nextBatch++
			return len(l.hand) > 0 // it is empty only after a failure
		}
	}
	l.hand, l.nextSingle = l.singles[l.nextSingle:end], end
	return len(l.hand) > 0
}

// deal appends the outcomes of a batch in uniformly random order.
func (l *tape) deal(b *entropy.Bits, of batch, dst []uint32) []uint32 {
	tallies := l.tallies[of.firstTally:of.endTally]
	if len(l.lists) == 0 {
		return law.Deal(b, tallies, dst)
	}
	l.places = law.Deal(b, tallies, l.places[:0])
	for i, at := range l.places {
		list := l.lists[at:][:1+2*l.lists[at]]
		if !entropy.Grow(b, &dst, len(list)) || room.Due(i) && !b.Alive() {
			break
		}
		dst = append(dst, list...)
	}
	return dst
}

// mark remembers the end of the tape.
func (l *tape) mark() { l.markSingle, l.markBatch = len(l.singles), len(l.batches) }

// rewindToMark deals the batches since the mark into singles, and makes the tape
// play from there.
func (l *tape) rewindToMark(b *entropy.Bits) {
	if later := l.batches[l.markBatch:]; len(later) > 0 {
		at := later[0].at
		l.dealt = l.dealt[:0]
		appendAll(b, &l.dealt, l.singles[at:])
		rest := l.dealt
		l.singles = l.singles[:at]
		for i := 0; i < len(later) && b.Err() == nil; i++ {
			next := later[i]
			appendAll(b, &l.singles, rest[:next.at-at])
			rest, at = rest[next.at-at:], next.at
			l.singles = l.deal(b, next, l.singles)
		}
		appendAll(b, &l.singles, rest)
		l.batches, l.tallies = l.batches[:l.markBatch], l.tallies[:later[0].firstTally]
	}
	l.hand, l.quick, l.nextSingle, l.nextBatch = nil, nil, l.markSingle, l.markBatch
}

// appendAll appends more to s, unless b fails.
func appendAll(b *entropy.Bits, s *[]uint32, more []uint32) {
	if n := len(*s); entropy.Grow(b, s, len(more)) {
		*s = (*s)[:n+len(more)]
		b.Fail(room.Copy(b.Context(), (*s)[n:], more))
	}
}

// put appends an outcome to the singles, unless b fails.
func (l *tape) put(b *entropy.Bits, k int) {
	if len(l.singles) < cap(l.singles) || entropy.Grow(b, &l.singles, 1) {
		l.singles = append(l.singles, uint32(k))
	}
}

// length returns the number of outcomes on the tape.
func (l *tape) length() int64 {
	n := int64(len(l.singles))
	for _, t := range l.tallies {
		n += int64(t.Count)
	}
	return n
}

// played returns how much of a tape of singles has been replayed.
func (l *tape) played() int { return l.nextSingle - len(l.hand) }
