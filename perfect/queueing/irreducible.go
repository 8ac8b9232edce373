package queueing

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// checkWork bounds each search for a proof that a chain is reducible. A chain that
// passes for want of time is no danger: with one closed class it has one stationary
// law, and with several it never couples.
const checkWork = 1 << 22

// irreducible returns an error if it sees that some state cannot reach some other.
// The test is complete where the queues fall into small, independent groups.
func (s *system) irreducible(ctx context.Context) error {
	touching := make([][]int, len(s.capacity))
	for i, e := range s.events {
		for _, t := range e {
			touching[t.queue] = append(touching[t.queue], i)
		}
	}
	for k := range s.capacity {
		rises, falls := false, false
		for _, i := range touching[k] {
			t := s.events[i][slices.IndexFunc(s.events[i], func(t term) bool { return t.queue == k })]
			rises, falls = rises || t.change > 0, falls || t.change < 0
		}
		if !rises || !falls {
			return s.at(k).Errorf("%w: %s needs one event that can add to it and one that can take from it; add what is missing",
				perfect.ErrReducible, s.queue(k))
		}
	}
	if k := s.offLattice(); k >= 0 {
		return s.at(k).Errorf("%w: no run of events adds just one customer to %s, as they keep a total or its remainder fixed; "+
			"add an event that changes it, use a closed model for a fixed population", perfect.ErrReducible, s.queue(k))
	}
	left := int64(checkWork)
	for _, queues := range s.groups(touching) {
		part := s.project(queues, touching)
		if cost := part.size() * int64(len(part.events)); cost <= left && part.size() <= cftp.MaxStates {
			left -= cost
			table, err := part.table(ctx)
			if err != nil {
				return err
			}
			if err := part.gapless(table); err != nil {
				return err
			}
		}
	}
	return nil
}

// gapless checks the table of s. There is no need to look for a period: each event
// leaves a corner of the box where it is.
func (s *system) gapless(table *cftp.Table) error {
	from, to, found := table.Gap()
	if !found {
		return nil
	}
	return cftp.At("events").Errorf("%w: no events lead from %s to %s; add one that does",
		perfect.ErrReducible, s.describe(s.state(from)), s.describe(s.state(to)))
}

// describe writes a state in a message, as a model file would.
func (s *system) describe(x []int) string {
	parts := make([]string, len(x))
	for k, v := range x {
		parts[k] = fmt.Sprintf("%s: %d", cftp.Clip(s.names[k]), v)
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

// groups returns the sets of queues that events link, and after each set of several
// its queues one by one.
func (s *system) groups(touching [][]int) [][]int {
	var groups [][]int
	placed, followed := make([]bool, len(s.capacity)), make([]bool, len(s.events))
	for k := range s.capacity {
		if placed[k] {
			continue
		}
		group := []int{k}
		placed[k] = true
		for n := 0; n < len(group); n++ {
			for _, i := range touching[group[n]] {
				if followed[i] {
					continue
				}
				followed[i] = true
				for _, t := range s.events[i] {
					if !placed[t.queue] {
						placed[t.queue], group = true, append(group, t.queue)
					}
				}
			}
		}
		slices.Sort(group)
		if groups = append(groups, group); len(group) > 1 {
			groups = slices.AppendSeq(groups, slices.Chunk(group, 1))
		}
	}
	return groups
}

// project returns the system of some queues, in which the others never cancel an
// event. It can do all that those queues do in s, so if it is reducible, so is s.
func (s *system) project(queues []int, touching [][]int) *system {
	part := &system{}
	var events []int
	for _, k := range queues {
		part.names, part.capacity = append(part.names, s.names[k]), append(part.capacity, s.capacity[k])
		events = append(events, touching[k]...)
	}
	slices.Sort(events)
	for _, i := range slices.Compact(events) {
		var e event
		for _, t := range s.events[i] {
			var inside bool
			if t.queue, inside = slices.BinarySearch(queues, t.queue); inside {
				e = append(e, t)
			}
		}
		part.events = append(part.events, e)
	}
	return part
}

// offLattice returns a queue that cannot gain just one customer, or -1 if it finds none.
//
// An event shifts the state by its move, plus any amount in the queues that it clamps.
// These vectors must generate every integer vector. Euclid's algorithm brings them
// into echelon form, where that means a leading 1 or -1 for each queue.
func (s *system) offLattice() int {
	type vector = map[int]int64
	pivots := make([]vector, len(s.capacity))
	for _, e := range s.events {
		for _, t := range e {
			if t.clamp {
				pivots[t.queue] = vector{t.queue: 1}
			}
		}
	}
	work := 0
	for _, e := range s.events {
		v := make(vector, len(e))
		for _, t := range e {
			v[t.queue] = int64(t.change)
		}
		for len(v) > 0 {
			k := slices.Min(slices.Collect(maps.Keys(v)))
			if pivots[k] == nil {
				pivots[k] = v
				break
			}
			times := v[k] / pivots[k][k]
			for j, p := range pivots[k] {
				if v[j] -= times * p; v[j] == 0 {
					delete(v, j)
				} else if max(v[j], -v[j]) > math.MaxInt32 { // the next product might overflow
					return -1
				}
			}
			if work += len(v) + len(pivots[k]); work > checkWork {
				return -1
			}
			if v[k] != 0 {
				v, pivots[k] = pivots[k], v
			}
		}
	}
	for k, p := range slices.Backward(pivots) {
		if p[k] != 1 && p[k] != -1 {
			return k
		}
	}
	return -1
}
