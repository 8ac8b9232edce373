package law

import (
	"math"
	"math/bits"
)

// A wideTable settles a choice among many outcomes in one look-up. Such draws
// wait on memory, so it has only a cell or two for each outcome, and a cell may
// hold one threshold, of which it keeps eight more digits.
//
// Where it answers, it gives what the ladder gives. So it changes no draw, nor
// the bits that one reads.
type wideTable struct {
	cells []wideCell
	width uint // the bits that pick a cell
}

// A wideCell gives outcome k below its threshold, and k + 1 above it. Without a
// threshold, digits is the greatest byte and n bits settle the draw. With one, n
// is undecided.
type wideCell struct {
	k         uint16
	digits, n uint8
}

// crowded is the k of a cell that is left to the ladder.
const crowded = math.MaxUint16

// newWideTable returns nil if the outcomes are too many.
func newWideTable(l *ladder) *wideTable {
	if l.outcomes >= crowded {
		return nil
	}
	t := &wideTable{width: uint(bits.Len(uint(l.outcomes + l.outcomes/2)))}
	t.cells = make([]wideCell, 1<<t.width)
	for j := range t.cells {
		t.cells[j] = t.cell(l, uint64(j))
	}
	return t
}

func (t *wideTable) cell(l *ladder, j uint64) wideCell {
	start, end := j<<(63-t.width), (j+1)<<(63-t.width)
	k, n, sure := l.locate(start << 1)
	if sure && n <= t.width {
		return wideCell{uint16(k), math.MaxUint8, uint8(n)}
	}
	if !sure {
		k-- // the cell starts inside a cut
	}
	// Only the cut after outcome k may touch the cell, and in one 256th of it.
	if k >= 0 && k+2 < len(l.cuts) && l.cuts[k].hi <= start && l.cuts[k+2].lo >= end {
		c, fine := l.cuts[k+1], 63-8-t.width
		if digits := max(c.lo, start) >> fine; digits == (min(c.hi, end)-1)>>fine {
			return wideCell{uint16(k), uint8(digits), undecided}
		}
	}
	return wideCell{k: crowded}
}

// locate returns the outcome of the uniform whose digits start with word, and how
// many of them settle it: more than are ever in view, if the table cannot tell.
func (t *wideTable) locate(word uint64) (k int, n uint) {
	c := t.cells[word>>((64-t.width)&63)]
	if c.k == crowded {
		return 0, undecided
	}
	next := word << (t.width & 63) >> 56
	// The first digit that differs from the threshold's is the last one needed.
	n = t.width + 1 + uint(bits.LeadingZeros64((next^uint64(c.digits))<<56))
	return int(c.k) + int((uint64(c.digits)-next)>>63), min(n, uint(c.n))
}
