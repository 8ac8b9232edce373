package engine

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"example.com/bgen/internal/grammar"
)

// Limits on one object.
const (
	// DefaultMaxSize is the size at which sampling stops unless told otherwise.
	DefaultMaxSize = 1_000_000_000
	// MaxSize is the most that the limit can be raised to.
	MaxSize = math.MaxInt32
	// maxCode bounds the bytes of a code, and so the parts of size 0.
	maxCode = min(math.MaxInt, 1<<33)
	// setMargin is the room that the objects drawn for a PSet have, however low the limit.
	setMargin = 1 << 20
	// windowMargin is their room as a multiple of the end of a window. At the x tuned
	// for it, the tail of the size falls by a factor of e in about 4 such lengths.
	windowMargin = 64
)

// limitInSets returns the limit on size while a PSet is open. The set may yet drop
// what it has drawn, so an attempt that passes this can be neither finished nor
// rejected, and is an error. The margins make that rare for an object within MaxSize,
// and for the attempts at a window that is.
func (p *planner) limitInSets() int64 {
	limit := 2*p.MaxSize + setMargin
	if p.window.Max <= p.MaxSize {
		limit = max(limit, windowMargin*p.window.Max)
	}
	return min(limit, MaxSize)
}

func (m *machine) errOverInSets() error {
	return fmt.Errorf("%w: with all that was drawn for a PSet or an Unrooted its size is over %d, the most that the limit of %d allows there",
		ErrTooLarge, m.maxInSets, m.maxSize)
}

// ErrTooLarge matches the failure of a draw that passed a limit on one object.
var ErrTooLarge = errors.New("the object is too large")

var errTooManyParts = fmt.Errorf("%w: it has too many parts of size 0", ErrTooLarge)

// neverBatch is a batchFrom that no search reaches.
const neverBatch = math.MaxInt64

// A worker runs a machine for one job. A search fills its tapes, and its builder
// makes an object of them. A method that needs more state keeps it itself.
type worker struct {
	*machine
	*job

	// The tapes of each level met so far.
	first  *level
	levels map[int]*level
	// touched lists the tapes that are not empty, or have decisions pending.
	touched []*tape

	// size is the size so far. An attempt stops once it is over limit.
	size, limit int64

	searcher
	builder
}

func newWorker(m *machine, j *job) *worker {
	w := &worker{machine: m, job: j, first: m.newLevel(1), levels: map[int]*level{}}
	w.batchFrom = m.usualBatchFrom
	return w
}

func (p *program) newLevel(k int) *level {
	lv := &level{k: k, tapes: make([]tape, len(p.sites))}
	for id := range lv.tapes {
		lv.tapes[id] = tape{site: &p.sites[id], id: id, level: lv}
	}
	return lv
}

// deeper returns the level at which a component repeated k times is drawn, or
// nil after a failure.
func (w *worker) deeper(from *level, k int) *level {
	if k == 1 {
		return from
	}
	if k > math.MaxInt32/from.k {
		w.bits.Fail(errTooManyParts)
		return nil
	}
	lv := w.levels[from.k*k]
	if lv == nil {
		lv = w.newLevel(from.k * k)
		w.levels[lv.k] = lv
	}
	return lv
}

// load gives l its rule, and reports whether all is well.
func (w *worker) load(l *tape) bool {
	if l.rule == nil {
		r, err := w.rule(w.bits.Context(), l.id, l.level.k)
		if err != nil {
			w.bits.Fail(err)
			return false
		}
		l.rule = r
	}
	return true
}

// next returns the next outcome of l: from its tape while that lasts, and then
// fresh. It is negative after a failure.
func (w *worker) next(l *tape) int {
	if len(l.hand) == 0 && (l.quick != nil || !l.refill(w.bits)) {
		if !w.load(l) {
			return -1
		}
		l.quick = l.rule.law
		return l.rule.draw(w.bits)
	}
	k := l.hand[0]
	l.hand = l.hand[1:]
	return int(k)
}

// failOver fails a draw that passed the limit on size, unless it has failed already.
func (w *worker) failOver() bool {
	if w.openSets > 0 {
		w.bits.Fail(w.errOverInSets())
	}
	w.bits.Fail(errOver(w.maxSize))
	return false
}

// fits reports whether count more objects of the given size, at a level, leave
// the attempt within its limit. If not, it puts the size over the limit.
func (w *worker) fits(size int64, lv *level, count int64) bool {
	if w.size <= w.limit && scaled(size, lv, count) <= w.limit-w.size {
		return true
	}
	w.size = grammar.Huge
	return false
}

// scaled returns size × count at a level, saturated at grammar.Huge.
func scaled(size int64, lv *level, count int64) int64 {
	over, product := bits.Mul64(uint64(size), uint64(count))
	more, product := bits.Mul64(product, uint64(lv.k))
	if over|more != 0 || product > uint64(grammar.Huge) {
		return grammar.Huge
	}
	return int64(product)
}
