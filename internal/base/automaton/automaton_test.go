package automaton

import (
	"fmt"
	"testing"
)

func TestMinimal(t *testing.T) {
	// A count modulo 6 that ends at a multiple of 3, until a second letter marks one state.
	table := [][]int{{1, None}, {2, None}, {3, None}, {4, None}, {5, None}, {0, None}}
	final := []bool{true, false, false, true, false, false}
	if got := fmt.Sprint(Minimal(table, final)); got != "[[1 -1] [2 -1] [0 -1]] [true false false]" {
		t.Errorf("got %s", got)
	}
	table[1][1] = 1
	if merged, _ := Minimal(table, final); len(merged) != 6 {
		t.Errorf("got %v", merged)
	}
}
