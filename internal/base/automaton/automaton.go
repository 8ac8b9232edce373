// Package automaton merges the equivalent states of a deterministic automaton.
package automaton

import (
	"encoding/binary"
	"slices"
)

// None stands in a table for no transition.
const None = -1

// maxWork limits the transitions that [Minimal] reads, over all its rounds.
const maxWork = 1 << 23

// Minimal returns the table, by state and letter, in which the states that no word tells
// apart are one, and which states of that are final. State 0 stays first. It uses
// Moore's refinement, and returns what it was given if that takes too many rounds.
func Minimal(table [][]int, final []bool) (merged [][]int, mergedFinal []bool) {
	block := make([]int, len(table))
	for count, work := 0, 0; work < maxWork; {
		var firsts []int // of the finer blocks
		finer, numbers := make([]int, len(table)), map[string]int{}
		var key []byte
		for s, row := range table {
			key = append(key[:0], 0)
			if final[s] {
				key[0] = 1
			}
			for _, next := range row {
				key = binary.AppendVarint(key, int64(image(block, next)))
			}
			n, ok := numbers[string(key)]
			if !ok {
				n = len(firsts)
				numbers[string(key)], firsts = n, append(firsts, s)
			}
			finer[s], work = n, work+len(row)+16
		}
		block = finer
		if len(firsts) > count {
			count = len(firsts)
			continue
		}
		for _, s := range firsts {
			row := slices.Clone(table[s])
			for letter, next := range row {
				row[letter] = image(block, next)
			}
			merged, mergedFinal = append(merged, row), append(mergedFinal, final[s])
		}
		return merged, mergedFinal
	}
	return table, final
}

func image(block []int, state int) int {
	if state == None {
		return None
	}
	return block[state]
}
