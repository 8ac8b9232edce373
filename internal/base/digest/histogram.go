package digest

import (
	"maps"
	"math/bits"
	"slices"
)

// MaxCells is the most different values that a [Histogram] tells apart.
const MaxCells = 1 << 16

// Histogram counts how often each natural number came. Past [MaxCells] different
// values it keeps only their leading bits, as many as let them fit: 11 at worst.
// Fewer bits never make more cells, so that number depends on the values alone. The
// zero value is empty.
type Histogram struct {
	counts  map[int64]int64 // by the least value of the cell
	dropped int             // leading bits that no longer fit, out of 63
}

// A Cell is the values from Min to Max, and how many of them came.
type Cell struct{ Min, Max, Count int64 }

// Add takes in a value so many times.
func (h *Histogram) Add(x, times int64) {
	if h.counts == nil {
		h.counts = map[int64]int64{}
	}
	h.counts[x&^h.slack(x)] += times
	for len(h.counts) > MaxCells {
		h.coarsen(h.dropped + 1)
	}
}

// slack returns the bits of x that its cell leaves free.
func (h *Histogram) slack(x int64) int64 { return 1<<max(bits.Len64(uint64(x))+h.dropped-63, 0) - 1 }

func (h *Histogram) coarsen(dropped int) {
	h.dropped = dropped
	for x, times := range h.counts {
		if cell := x &^ h.slack(x); cell != x {
			delete(h.counts, x)
			h.counts[cell] += times
		}
	}
}

// Merge takes in the values of another histogram.
func (h *Histogram) Merge(other *Histogram) {
	h.coarsen(max(h.dropped, other.dropped))
	for x, times := range other.counts {
		h.Add(x, times)
	}
}

// Cells returns the cells that are not empty, in rising order.
func (h *Histogram) Cells() []Cell {
	cells := make([]Cell, 0, len(h.counts))
	for _, x := range slices.Sorted(maps.Keys(h.counts)) {
		cells = append(cells, Cell{x, x | h.slack(x), h.counts[x]})
	}
	return cells
}
