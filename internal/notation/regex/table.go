package regex

import (
	"fmt"
	"slices"

	"example.com/bgen/internal/base/automaton"
	"example.com/bgen/internal/base/charset"
)

// A table is an automaton by state and class of characters.
type table struct {
	classes []charset.Set
	next    [][]int
	final   []bool
}

// trim removes the transitions after which no final state is reached, and reports
// whether one is from the start.
func (t *table) trim() bool {
	sources := make([][]int, len(t.next))
	var queue []int
	for from, row := range t.next {
		for _, to := range slices.Compact(slices.Clone(row)) {
			if to != automaton.None {
				sources[to] = append(sources[to], from)
			}
		}
		if t.final[from] {
			queue = append(queue, from)
		}
	}
	live := slices.Clone(t.final)
	for ; len(queue) > 0; queue = queue[1:] {
		for _, from := range sources[queue[0]] {
			if !live[from] {
				queue, live[from] = append(queue, from), true
			}
		}
	}
	for _, row := range t.next {
		for class, to := range row {
			if to != automaton.None && !live[to] {
				row[class] = automaton.None
			}
		}
	}
	return live[0]
}

// states returns the states that the start reaches, breadth first.
func (t *table) states() (states []State) {
	order, numbers := []int{0}, map[int]int{0: 0}
	sets := map[string]charset.Set{} // by their classes: a count repeats the same few
	for i := 0; i < len(order); i++ {
		var targets []int
		classes := map[int][]int{}
		for class, to := range t.next[order[i]] {
			if to == automaton.None {
				continue
			}
			if classes[to] == nil {
				targets = append(targets, to)
			}
			classes[to] = append(classes[to], class)
		}
		s := State{Final: t.final[order[i]]}
		for _, to := range targets {
			if _, ok := numbers[to]; !ok {
				numbers[to], order = len(order), append(order, to)
			}
			key := fmt.Sprint(classes[to])
			if _, ok := sets[key]; !ok {
				sets[key] = t.union(classes[to])
			}
			s.Edges = append(s.Edges, Edge{sets[key], numbers[to]})
		}
		states = append(states, s)
	}
	return states
}

func (t *table) union(classes []int) charset.Set {
	var ranges []charset.Range
	for _, class := range classes {
		ranges = append(ranges, t.classes[class].Ranges()...)
	}
	return charset.Of(ranges...)
}
