package rna

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/perfect/hitting"
)

func TestCensusAgreesWithSearch(t *testing.T) {
	const from = Structure("((((....))))......")
	c, err := New("ACUGAUCGUAGUCACGGC", Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, direct := range []Structure{"", "..((((....))))....", "((.(....).))(...)."} {
		w, allow := census{Chain: c}, func(_, _ Structure) bool { return true }
		w.from, _ = c.partners(from)
		if direct != "" {
			w.direct, err = c.partners(direct)
			if err != nil {
				t.Fatal(err)
			}
			allow = Direct(direct)
		}
		var want tally
		seen := map[Structure]bool{from: true}
		for layer := []Structure{from}; len(layer) > 0; {
			var next []Structure
			for _, s := range layer {
				moves, _ := c.Moves(s)
				for _, m := range moves {
					if !seen[m.To] && allow(s, m.To) {
						seen[m.To], next = true, append(next, m.To)
					}
				}
			}
			want, layer = append(want, int64(len(layer))), next
		}
		for _, radius := range []int{0, 3, 20} {
			if got, err := w.byDistance(t.Context(), radius); err != nil || !slices.Equal(got, want[:min(radius+1, len(want))]) {
				t.Errorf("towards %q, within %d: got %v (%v), want %v", direct, radius, got, err, want)
			}
		}
	}
}

func TestCheckWidth(t *testing.T) {
	c, err := New(strings.Repeat("GACU", 19), Options{})
	if err != nil {
		t.Fatal(err)
	}
	open := Structure(strings.Repeat(".", 76))
	if err := c.CheckWidth(t.Context(), open, "", 2); err != nil {
		t.Errorf("two steps are refused: %v", err)
	}
	if err := c.CheckWidth(t.Context(), open, "(.....)"+open[7:], 1000); err != nil {
		t.Errorf("a direct path is refused: %v", err)
	}
	if err := c.CheckWidth(t.Context(), open, "", 1000); !errors.Is(err, hitting.ErrTooWide) || !strings.Contains(err.Error(), "at most 2 steps") {
		t.Errorf("got the error %v", err)
	}
}
