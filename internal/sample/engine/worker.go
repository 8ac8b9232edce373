package engine

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/canon"
	"example.com/bgen/internal/random/entropy"
)

// Limits on one object.
const (
	// DefaultMaxSize is the size at which sampling stops unless told otherwise.
	DefaultMaxSize = 1_000_000_000
	// MaxSize is the most that the limit can be raised to.
	MaxSize = math.MaxInt32
	// maxCode bounds the bytes of a code, and so the parts of size 0.
	maxCode = min(math.MaxInt, 1<<33)
)

// ErrTooLarge matches the failure of a draw that passed a limit on one object.
var ErrTooLarge = errors.New("the object is too large")

var errTooManyParts = fmt.Errorf("%w: it has too many parts of size 0", ErrTooLarge)

// pollEvery is the number of steps between two looks at the context.
const pollEvery = 1 << 14

// A setting is a machine, with one worker's state for each level met so far.
type setting struct {
	*machine
	first  *level
	levels map[int]*level
}

func newSetting(m *machine) setting {
	return setting{m, m.newLevel(1), map[int]*level{}}
}

// A worker is the scratch memory of one draw at a time. Nothing that it keeps
// from one draw to the next changes a result.
type worker struct {
	setting
	other setting // what a sparse attempt swaps in

	bits     *entropy.Bits
	counters *counters
	// attempts, and the bits beyond counted, are not yet in counters.
	attempts, counted uint64

	// size is the size so far. An attempt stops once it is over limit.
	size, limit int64
	fuel        int // steps until the next poll

	// The search.
	queue, spare []*lane
	touched      []*lane
	batchFrom    int64 // the fewest pending decisions to draw as a histogram
	replaying    bool  // the search reads the tapes instead of writing them

	stream *stream

	// The builder.
	out        canon.Buffer
	stack      []int
	level      *level
	bags       []bag
	components []canon.Component
	parts      []part
	openSets   int // PSets in bags
	labels     []uint32
	nextLabel  int
	labelCount int64
	leastLabel int64

	word   wordScratch
	fringe fringeScratch
}

func newWorker(m *machine, c *counters) *worker {
	return &worker{setting: newSetting(m), counters: c, fuel: pollEvery}
}

func (p *program) newLevel(k int) *level {
	lv := &level{k: k, lanes: make([]lane, len(p.sites))}
	for id := range lv.lanes {
		lv.lanes[id] = lane{site: &p.sites[id], id: id, level: lv}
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
func (w *worker) load(l *lane) bool {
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
func (w *worker) next(l *lane) int {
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

// poll reports whether the draw may go on, and looks at the context.
func (w *worker) poll() bool {
	w.fuel = pollEvery
	w.count()
	if len(w.out.Code) > maxCode {
		w.bits.Fail(errTooManyParts)
	}
	return w.bits.Alive()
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
