package queueing

import (
	"fmt"
	"math"
	"slices"

	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// marked is a system in which one move fills each queue and one empties it, a customer at a
// time: a marked graph, such as any nest of forks and joins. Events with the same move count
// as one transition.
//
// Let N(t) count the times that transition t has happened. A queue then holds its start plus
// N(filler) - N(emptier), so its range is a pair of bounds N(u) ≤ N(t) + slack, and an event
// sets N(u) to the least of N(u) + 1 and those bounds. That commutes with adding a constant
// to N, and with taking the least of several N. If d(t, u) is the least slack along a path,
// every state N is the least of the N(t) + d(t, ·). So once the states d(t, ·) have met, all
// states have; and until then each queue lies between its lengths in those. State d(t, ·) is
// where the system stops if t is held back: its blocking marking.
type marked struct {
	*system
	filler, emptier []int // of each queue, or none if it never changes
	slacks          [][]slack
}

const none = -1

// slack says that a transition is never more than by ahead of the one that lists it.
type slack struct {
	transition int
	by         int64
}

// markedGraph follows the extreme states of a marked graph, or says why s is not one.
func (s *system) markedGraph() (follower, error) {
	m := &marked{system: s, filler: slices.Repeat([]int{none}, len(s.capacity)), emptier: slices.Repeat([]int{none}, len(s.capacity))}
	if err := m.link(); err != nil {
		return follower{}, err
	}
	start := s.start
	if start == nil {
		start = make([]int, len(s.capacity))
	}
	for k, filler := range m.filler {
		if emptier := m.emptier[k]; filler != none {
			m.slacks[filler] = append(m.slacks[filler], slack{emptier, int64(start[k])})
			m.slacks[emptier] = append(m.slacks[emptier], slack{filler, int64(s.capacity[k] - start[k])})
		}
	}
	extremes, parts := make([][]int, len(m.slacks)), 0
	for t := range extremes {
		counts := m.distances(t)
		parts += bit(slices.IndexFunc(counts, func(n int64) bool { return n != unbounded }) == t)
		extremes[t] = slices.Clone(start)
		for k, filler := range m.filler {
			if filler != none && counts[filler] != unbounded {
				extremes[t][k] += int(counts[filler] - counts[m.emptier[k]])
			}
		}
	}
	if s.start == nil && len(s.capacity)+parts != len(extremes) { // only a forest reaches every state
		return follower{}, cftp.At("events").Errorf("%w: some sum of queues never changes; give a start", perfect.ErrReducible)
	}
	return follower{method: perfect.Monotone, boxed: true, bound: func() bound {
		return &hull{pieces{box: s.newBox()}, slices.Concat(extremes...)}
	}}, nil
}

// link finds the transitions, and the filler and emptier of each queue.
func (m *marked) link() error {
	refuse := func(k int, why string) error {
		return m.at(k).Errorf("the events are not monotone in their counts, as %s %s; use the method auto", m.queue(k), why)
	}
	transitions := map[string]int{}
	for _, e := range m.events {
		var move []int
		for _, t := range e {
			if max(t.change, -t.change) > 1 || t.clamp && len(e) > 1 { // alone, a clamp just cancels
				return refuse(t.queue, "takes batches or is clamped")
			}
			move = append(move, t.queue, t.change)
		}
		key := fmt.Sprint(move)
		if _, known := transitions[key]; known {
			continue
		}
		for _, t := range e {
			role := m.filler
			if t.change < 0 {
				role = m.emptier
			}
			if role[t.queue] != none {
				return refuse(t.queue, "has several ways in or out")
			}
			role[t.queue] = len(transitions)
		}
		transitions[key] = len(transitions)
	}
	for k := range m.filler {
		if (m.filler[k] == none) != (m.emptier[k] == none) {
			return refuse(k, "only fills or only empties")
		}
	}
	m.slacks = make([][]slack, len(transitions))
	return nil
}

const unbounded = math.MaxInt64

// distances returns d(from, ·), by the method of Bellman, Ford and Moore.
func (m *marked) distances(from int) []int64 {
	d, waiting := slices.Repeat([]int64{unbounded}, len(m.slacks)), make([]bool, len(m.slacks))
	d[from] = 0
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		t := queue[0]
		waiting[t] = false
		for _, s := range m.slacks[t] {
			if u := s.transition; d[t]+s.by < d[u] {
				d[u] = d[t] + s.by
				if !waiting[u] {
					waiting[u], queue = true, append(queue, u)
				}
			}
		}
	}
	return d
}

// hull is the Bound that follows the extreme states of a marked graph.
type hull struct {
	pieces
	extremes []int // end to end
}

func (h *hull) Reset() {
	h.cells = append(h.cells[:0], h.extremes...)
	h.states = slices.AppendSeq(h.states[:0], slices.Chunk(h.cells, len(h.box.lo)))
	h.Apply(nil) // merges those that are equal
}

func (h *hull) State() ([]int, bool) { return h.First(), h.Len() == 1 }

func (h *hull) Box() (lo, hi []int) {
	lo, hi = h.First(), h.First()
	for _, x := range h.states {
		for k, v := range x {
			lo[k], hi[k] = min(lo[k], v), max(hi[k], v)
		}
	}
	return lo, hi
}

func (h *hull) Digest() uint64 {
	h.box.lo, h.box.hi = h.Box()
	return h.box.Digest()
}
