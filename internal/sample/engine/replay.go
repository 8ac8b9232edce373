package engine

import (
	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/random/entropy"
)

// replayFromMarks makes the search go over the tapes again from their marks, with
// nothing pending. It reports false after a failure.
func (w *worker) replayFromMarks() bool {
	for _, l := range w.touched {
		l.rewindToMark(w.bits)
		l.pending = 0
	}
	w.queue, w.replaying = w.queue[:0], true
	return w.bits.Err() == nil
}

// replayFromStart is replayFromMarks for all that the tapes hold, which it leaves as
// singles.
func (w *worker) replayFromStart() bool {
	for _, l := range w.touched {
		l.markSingle, l.markBatch = 0, 0
	}
	return w.replayFromMarks()
}

// markPlayed marks each tape where its replay has come to.
func (w *worker) markPlayed() {
	for _, l := range w.touched {
		l.markSingle = l.played()
	}
}

// keepLastPlayed drops from tapes in replay all but what was played since markPlayed.
func (w *worker) keepLastPlayed() {
	if !w.replaying {
		return
	}
	for _, l := range w.touched {
		l.singles = append(l.singles[:0], l.singles[l.markSingle:l.played()]...)
	}
}

// prepend puts what the tapes of another worker hold before what those of w do. The
// two must have one program.
func (w *worker) prepend(other *worker) {
	if !other.replayFromStart() || !w.replayFromStart() {
		return
	}
	for _, from := range other.touched {
		l := &w.deeper(w.first, from.level.k).tapes[from.id]
		w.touch(l)
		if !entropy.Grow(w.bits, &l.singles, len(from.singles)) {
			return
		}
		l.singles = l.singles[:len(l.singles)+len(from.singles)]
		shiftUp(w.bits, l.singles, len(from.singles))
		w.bits.Fail(room.Copy(w.bits.Context(), l.singles, from.singles))
	}
}
