package queueing

import (
	"cmp"
	"slices"

	"example.com/bgen/perfect"
)

// sum is a weighted sum of queues that no event changes, such as the jobs in one branch of
// a fork and outside it, or the difference of two branches.
type sum struct {
	terms []weighted // in the order of the queues
	total int64      // its value at the start
}

type weighted struct {
	queue  int
	weight int64
}

// Limits on the search for sums. Leaving one out loosens the box, and is no danger.
const (
	maxWeight  = 1 << 20 // so that a sum of 2,000 queues of 10⁹ fits 64 bits
	maxSums    = 256
	maxSumWork = 1 << 24
)

func (s sum) weight(queue int) int64 {
	if i, ok := slices.BinarySearchFunc(s.terms, queue, func(t weighted, k int) int { return t.queue - k }); ok {
		return s.terms[i].weight
	}
	return 0
}

// combine returns a·s + b·t in lowest terms, with its first weight positive. It reports
// false if that is 0, or has too great a weight. Neither a nor b may exceed 2^40.
func combine(a int64, s sum, b int64, t sum) (sum, bool) {
	var terms []weighted
	var divisor int64
	for _, term := range s.terms {
		terms = append(terms, weighted{term.queue, a*term.weight + b*t.weight(term.queue)})
	}
	for _, term := range t.terms {
		if s.weight(term.queue) == 0 {
			terms = append(terms, weighted{term.queue, b * term.weight})
		}
	}
	terms = slices.DeleteFunc(terms, func(t weighted) bool { return t.weight == 0 })
	slices.SortFunc(terms, func(x, y weighted) int { return x.queue - y.queue })
	for _, term := range terms {
		for w := max(term.weight, -term.weight); w != 0; {
			divisor, w = w, divisor%w
		}
	}
	if len(terms) > 0 && terms[0].weight < 0 {
		divisor = -divisor
	}
	for i := range terms {
		terms[i].weight /= divisor
	}
	heavy := slices.ContainsFunc(terms, func(t weighted) bool { return max(t.weight, -t.weight) > maxWeight })
	return sum{terms: terms}, len(terms) > 0 && !heavy
}

// basis returns sums that every event keeps. It starts from the queues that are never
// clamped, and combines them so that each event in turn changes none.
func (s *system) basis() []sum {
	clamped := make([]bool, len(s.capacity))
	for _, e := range s.events {
		for _, t := range e {
			clamped[t.queue] = clamped[t.queue] || t.clamp
		}
	}
	var sums []sum
	for k := range s.capacity {
		if !clamped[k] {
			sums = append(sums, sum{terms: []weighted{{k, 1}}})
		}
	}
	work := 0
	for _, e := range s.events {
		work += len(sums) * len(e)
		if work > maxSumWork {
			return nil
		}
		slices.SortStableFunc(sums, func(a, b sum) int { return len(a.terms) - len(b.terms) })
		var pivot sum
		var pivotChange int64
		kept := sums[:0]
		for _, candidate := range sums {
			var change int64
			for _, t := range e {
				change += int64(t.change) * candidate.weight(t.queue)
			}
			switch {
			case change == 0:
				kept = append(kept, candidate)
			case max(change, -change) > 1<<40:
			case pivotChange == 0:
				pivot, pivotChange = candidate, change
			default:
				work += len(candidate.terms)
				if combined, ok := combine(pivotChange, candidate, -change, pivot); ok {
					kept = append(kept, combined)
				}
			}
		}
		sums = kept
	}
	return sums
}

// sums returns the basis, and what is left of two sums when a queue that they share is
// cancelled. Sums of few queues say the most, so one that holds all the queues of another
// is left out.
func (s *system) sums() []sum {
	sums := s.basis()
	within := func(a, b sum) bool {
		return !slices.ContainsFunc(a.terms, func(t weighted) bool { return b.weight(t.queue) == 0 })
	}
	work := 0
	for i := 0; i < len(sums); i++ {
		for j := range i {
			for _, shared := range sums[i].terms {
				other := sums[j].weight(shared.queue)
				if other == 0 || len(sums) >= maxSums || work > maxSumWork {
					continue
				}
				work += len(sums) * len(sums[i].terms)
				combined, ok := combine(other, sums[i], -shared.weight, sums[j])
				if ok && !slices.ContainsFunc(sums, func(old sum) bool { return within(old, combined) }) {
					sums = append(sums, combined)
				}
			}
		}
	}
	for i := range sums {
		for _, t := range sums[i].terms {
			sums[i].total += t.weight * int64(s.start[t.queue])
		}
	}
	slices.SortStableFunc(sums, func(a, b sum) int { return cmp.Compare(len(a.terms), len(b.terms)) })
	return sums
}

// narrow drops from a box the lengths with which the sum cannot have its total. It reports
// false if it sees that no state of the box has it.
func (s sum) narrow(lo, hi []int) bool {
	below, above := s.total, -s.total // how far the sum can fall short of its total, and exceed it
	for _, t := range s.terms {
		a, b := t.weight*int64(lo[t.queue]), t.weight*int64(hi[t.queue])
		below, above = below-min(a, b), above+max(a, b)
	}
	if below < 0 || above < 0 {
		return false
	}
	for _, t := range s.terms {
		k, rise, fall := t.queue, below, above
		if t.weight < 0 {
			rise, fall = fall, rise
		}
		if w := max(t.weight, -t.weight); w > 1 {
			rise, fall = rise/w, fall/w
		}
		width := int64(hi[k] - lo[k])
		lo[k], hi[k] = hi[k]-int(min(fall, width)), lo[k]+int(min(rise, width))
		if lo[k] > hi[k] {
			return false
		}
	}
	return true
}

// tightBox is the Bound that follows a box around the states in which every sum has the
// value that it has at the start.
//
// An event cuts the box into the part where it happens and, for each queue that can cancel
// it, a part where that queue does. Each part is narrowed by the sums, the first is moved,
// and the new box is their hull. No state with the right sums is dropped on the way.
type tightBox struct {
	*box
	sums           []sum
	cost           int64 // of narrowing a box
	partLo, partHi []int
	nextLo, nextHi []int
}

func (s *system) tightened() follower {
	sums, cost := s.sums(), int64(len(s.capacity))
	for _, sum := range sums {
		cost += 2 * int64(len(sum.terms))
	}
	return follower{method: perfect.Envelope, boxed: true, bound: func() bound {
		vector := func() []int { return make([]int, len(s.capacity)) }
		return &tightBox{s.newBox(), sums, cost, vector(), vector(), vector(), vector()}
	}}
}

func (b *tightBox) narrow(lo, hi []int) bool {
	for _, s := range b.sums {
		if !s.narrow(lo, hi) {
			return false
		}
	}
	return true
}

func (b *tightBox) Reset() {
	b.box.Reset()
	b.narrow(b.lo, b.hi)
}

func (b *tightBox) Apply(events []int32) (work int64) {
	for i, e := range events {
		if slices.Equal(b.lo, b.hi) {
			return work + extremes{b.box}.Apply(events[i:])
		}
		work += b.cost * b.step(b.events[e])
	}
	return work
}

// step applies an event, and returns the number of boxes that it narrowed.
func (b *tightBox) step(e event) (parts int64) {
	copy(b.nextLo, b.top)
	clear(b.nextHi)
	// What is left in the box, as each queue takes its part away, is where the event happens.
	happens := true
	for i := 0; i < len(e) && happens; i++ {
		t := &e[i]
		k := t.queue
		if b.lo[k] >= t.lo && b.hi[k] <= t.hi {
			continue
		}
		copy(b.partLo, b.lo)
		copy(b.partHi, b.hi)
		if t.change > 0 {
			b.partLo[k], b.hi[k] = max(b.lo[k], t.hi+1), t.hi
		} else {
			b.partHi[k], b.lo[k] = min(b.hi[k], t.lo-1), t.lo
		}
		if b.narrow(b.partLo, b.partHi) {
			b.include(b.partLo, b.partHi)
		}
		parts++
		happens = b.lo[k] <= b.hi[k]
	}
	if happens && b.narrow(b.lo, b.hi) {
		e.apply(b.lo)
		e.apply(b.hi)
		b.include(b.lo, b.hi)
	}
	b.lo, b.hi, b.nextLo, b.nextHi = b.nextLo, b.nextHi, b.lo, b.hi
	return parts + 1
}

func (b *tightBox) include(lo, hi []int) {
	for k := range lo {
		b.nextLo[k], b.nextHi[k] = min(b.nextLo[k], lo[k]), max(b.nextHi[k], hi[k])
	}
}
