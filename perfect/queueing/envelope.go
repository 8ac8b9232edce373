package queueing

import (
	"slices"

	"example.com/bgen/perfect"
)

// envelope replaces the box from lo to hi by the least box around its image.
//
// The states in which e happens form a box. A queue's new range is the hull of where
// that box goes and of where the other states stay. If just one queue can cancel the
// event, those have the rest of its range; if several can, they span the whole box.
func (e event) envelope(lo, hi []int) {
	doubts, doubter := 0, 0
	for i := range e {
		t := &e[i]
		if hi[t.queue] < t.lo || lo[t.queue] > t.hi {
			return
		}
		if lo[t.queue] < t.lo || hi[t.queue] > t.hi {
			doubts, doubter = doubts+1, i
		}
	}
	for i := range e {
		t := &e[i]
		stayLo, stayHi := lo[t.queue], hi[t.queue]
		newLo, newHi := t.after(max(stayLo, t.lo)), t.after(min(stayHi, t.hi))
		if doubts == 1 && i == doubter {
			if stayLo >= t.lo {
				stayLo = t.hi + 1
			} else if stayHi <= t.hi {
				stayHi = t.lo - 1
			}
		}
		if doubts > 0 {
			newLo, newHi = min(newLo, stayLo), max(newHi, stayHi)
		}
		lo[t.queue], hi[t.queue] = newLo, newHi
	}
}

// monotone returns an error unless every event keeps the order of states.
//
// The order can break only when a queue cancels the event in one of two states. Say it
// stops an arrival in the greater one. The lesser then overtakes it if that arrival is
// of several customers, or if the event adds to another queue too; and not otherwise.
// Departures are the mirror image.
func (s *system) monotone() error {
	for i, e := range s.events {
		rising := 0
		for _, t := range e {
			rising += bit(t.change > 0)
		}
		for _, t := range e {
			if !t.clamp && (t.change != 1 || rising > 1) && (t.change != -1 || len(e)-rising > 1) {
				return atEvent(s.numbers[i]).Errorf("event %d is not monotone: when %s cancels it, one state can overtake another; "+
					"use the method envelope or split", s.numbers[i]+1, s.queue(t.queue))
			}
		}
	}
	return nil
}

// closable returns an error if the envelope is sure never to close. A range of two or
// more lengths becomes one only if it is clamped, or if the part that moves lands on
// the one length that stays, which takes a batch of 1.
func (s *system) closable() error {
	closes := make([]bool, len(s.capacity))
	for _, e := range s.events {
		for _, t := range e {
			closes[t.queue] = closes[t.queue] || t.clamp || t.change == 1 || t.change == -1
		}
	}
	if k := slices.Index(closes, false); k >= 0 {
		return s.at(k).Errorf("%w by envelopes: no event clamps %s or changes it by a single customer, so its range never closes; "+
			"use the method split, or ask for bounds", perfect.ErrNoCoupling, s.queue(k))
	}
	return nil
}

// corners is a box of states, and all of a Bound but its Apply.
type corners struct{ lo, hi, top []int }

func newCorners(top []int) *corners {
	return &corners{make([]int, len(top)), make([]int, len(top)), top}
}

func (b *corners) Reset() {
	clear(b.lo)
	copy(b.hi, b.top)
}

func (b *corners) Box() (lo, hi []int) { return slices.Clone(b.lo), slices.Clone(b.hi) }

func (b *corners) State() ([]int, bool) {
	if !slices.Equal(b.lo, b.hi) {
		return nil, false
	}
	return slices.Clone(b.lo), true
}

func (b *corners) Digest() (width uint64) {
	for k, lo := range b.lo {
		width += uint64(b.hi[k] - lo)
	}
	return width
}

// box is the Bound of the envelope algorithm, EPSA.
type box struct {
	corners
	events []event
	cost   int64 // the mean work of moving one state by one event
}

func (s *system) newBox() *box {
	terms := 0
	for _, e := range s.events {
		terms += len(e)
	}
	return &box{*newCorners(s.capacity), s.events, int64(1 + terms/len(s.events))}
}

func (b *box) Apply(events []int32) int64 {
	for _, e := range events {
		b.events[e].envelope(b.lo, b.hi)
	}
	return 2 * b.cost * int64(len(events))
}

// extremes is the box of a monotone system, whose corners are themselves trajectories.
type extremes struct{ *box }

func (b extremes) Apply(events []int32) int64 {
	for _, e := range events {
		b.events[e].apply(b.lo)
		b.events[e].apply(b.hi)
	}
	return 2 * b.cost * int64(len(events))
}

// volume returns the number of states in a box, or most+1 if there are more than most.
func volume(lo, hi []int, most int64) int64 {
	n := int64(1)
	for k := range lo {
		if n *= int64(hi[k]-lo[k]) + 1; n > most {
			return most + 1
		}
	}
	return n
}

// maxSplitCells bounds the states of a split box, times the queues.
const maxSplitCells = 1 << 23

// pieces is what a box splits into.
type pieces struct {
	box    *box
	cells  []int
	states [][]int // slices of cells
}

func (p *pieces) Fill(most int64) bool {
	lo, hi := p.box.lo, p.box.hi
	most = min(most, int64(maxSplitCells/len(lo)))
	n := volume(lo, hi, most)
	if n > most {
		return false
	}
	p.cells = slices.Grow(p.cells[:0], int(n)*len(lo))[:int(n)*len(lo)]
	p.states = slices.AppendSeq(p.states[:0], slices.Chunk(p.cells, len(lo)))
	for number, x := range p.states {
		for k := range x {
			side := hi[k] - lo[k] + 1
			x[k], number = lo[k]+number%side, number/side
		}
	}
	return true
}

func (p *pieces) Apply(events []int32) int64 {
	work := int64(len(p.states)) * (p.box.cost*int64(len(events)) + int64(len(p.box.lo)))
	for _, x := range p.states {
		for _, e := range events {
			p.box.events[e].apply(x)
		}
	}
	slices.SortFunc(p.states, slices.Compare)
	p.states = slices.CompactFunc(p.states, slices.Equal)
	return work
}

func (p *pieces) Len() int     { return len(p.states) }
func (p *pieces) First() []int { return slices.Clone(p.states[0]) }
