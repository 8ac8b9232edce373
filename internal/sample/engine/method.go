package engine

import (
	"context"
	"fmt"
	"math/big"
	"math/bits"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// A method leaves one object in w.out, written over code, and its size in
// w.size. It reports false only after a failure of w.bits.
type method interface {
	draw(w *worker, code []byte) bool
	String() string
}

// free draws with no condition on the size.
type free struct{}

func (free) String() string { return "Boltzmann" }

func (free) draw(w *worker, code []byte) bool {
	w.limit = w.maxSize
	w.attempts++
	if w.g.Labelled {
		// Labels need the size first. One decision at a time, so that a recorder sees each.
		w.batchFrom = neverBatch
		if !w.search() {
			return w.failOver()
		}
	}
	return w.build(code) || w.failOver()
}

// failOver fails a draw that passed the limit on size, unless it has failed already.
func (w *worker) failOver() bool {
	if w.openSets > 0 {
		w.bits.Fail(fmt.Errorf("%w: the multiset from which a PSet is drawn has a size over %d", ErrTooLarge, MaxSize))
	}
	w.bits.Fail(errOver(w.maxSize))
	return false
}

// again counts an attempt, and reports whether it may start.
func (w *worker) again() bool {
	w.attempts++
	w.fuel--
	return w.bits.Err() == nil && (w.fuel >= 0 || w.poll())
}

// rejection draws until the size is in a window. An attempt ends as soon as it
// is sure to be too large.
type rejection struct {
	Window
	// whole says that attempts build their objects, because the size of a PSet
	// depends on which of its components are equal.
	whole bool
	tilt  *tilt // nil if the machine has the x that was asked for
}

func (r *rejection) String() string {
	if r.whole {
		return "rejection"
	}
	return "size search and replay"
}

func (r *rejection) draw(w *worker, code []byte) bool {
	for w.again() {
		w.limit = min(r.Max, w.maxSize)
		var ended bool
		switch {
		case r.whole:
			ended, code = w.build(code), w.out.Code
		case w.batchFrom == neverBatch:
			ended = w.search()
		default:
			w.bits.Mark()
			if ended = w.searchStream(false); ended && w.size >= r.Min {
				w.bits.Rewind()
				ended = w.searchStream(true)
			}
			w.bits.Unmark()
		}
		switch {
		case !ended && (r.Max > w.maxSize && r.tilt.keeps(w.bits, w.maxSize+1) || r.whole && w.openSets > 0):
			// This attempt might have been the sample. (With such a window a tilt
			// favours small sizes, so what it drops at this size it drops at any larger.)
			return w.failOver()
		case ended && w.size >= r.Min && r.tilt.keeps(w.bits, w.size):
			return r.whole && w.bits.Err() == nil || !r.whole && w.build(code)
		}
	}
	return false
}

// A tilt turns the law in a window at one x into the law at another. It keeps a
// size with probability ratio^d, where d is its distance from the end of the
// window that the other x favours.
type tilt struct {
	from   int64
	ratio  *big.Rat // below 1
	config law.Config
	powers memo.Table[int, *law.Law] // outcome 0 has probability ratio^(2^i)
}

// newTilt returns the tilt from have to want, or nil if they are equal.
func newTilt(m *machine, want *big.Rat, window Window) *tilt {
	t := &tilt{from: window.Min, ratio: new(big.Rat).Quo(want, m.x), config: m.config("tilt")}
	switch want.Cmp(m.x) {
	case 0:
		return nil
	case 1:
		t.from = window.Max
		t.ratio.Inv(t.ratio)
	}
	return t
}

func (t *tilt) keeps(b *entropy.Bits, size int64) bool {
	if t == nil {
		return true
	}
	for d := uint64(max(size-t.from, t.from-size)); d != 0; {
		i := bits.Len64(d) - 1
		d -= 1 << i
		l, err := t.powers.Get(b.Context(), i, func() (*law.Law, error) { return t.power(b.Context(), i) })
		if err != nil {
			b.Fail(err)
		}
		if err != nil || l.Draw(b) != 0 {
			return false
		}
	}
	return true
}

func (t *tilt) power(ctx context.Context, i int) (*law.Law, error) {
	return law.Choice(ctx, t.config, 2, func(_ context.Context, prec uint) ([]interval.Interval, error) {
		prec += uint(i) + 2
		p := interval.FromRat(t.ratio, prec)
		for range i {
			p = p.Mul(p, prec)
		}
		return []interval.Interval{p, interval.FromInt(1).Sub(p, prec)}, nil
	})
}

// A picker draws a size.
type picker func(b *entropy.Bits) int64

// cycleLemma draws trees; see trees.
type cycleLemma struct {
	*trees
	pick picker
	// least is 0 if a size is picked once and then met. Otherwise it is the least
	// size in the window, and each trial picks anew, so that a size comes in
	// proportion to its chance of being picked times its Boltzmann probability.
	least int64
	// sparse is set if the nodes may be of any size.
	sparse *sparse
}

func (*cycleLemma) String() string { return "cycle lemma" }

func (c *cycleLemma) draw(w *worker, code []byte) bool {
	n := c.least
	if n == 0 {
		n = c.pick(w.bits)
		if c.word != nil && c.word.known && w.again() {
			nodes, _ := c.nodesFor(n-c.root.certain, c.word.roots)
			w.limit = n
			return c.word.fromSize(w, n, nodes, code)
		}
	}
	fewest := c.fewestNodes(n)
	if c.sparse != nil {
		fewest = c.sparse.nodes
	}
	for w.again() {
		if c.least != 0 {
			n = c.pick(w.bits)
		}
		if c.sparse != nil && c.sparse.turn.Draw(w.bits) == 0 {
			if c.sparse.attempt(w, n, code) {
				return true
			}
			continue
		}
		done, ok := c.trial(w, n, fewest)
		switch {
		case !ok || w.bits.Err() != nil:
		case c.word != nil:
			return c.word.fromTrial(w, done.nodes, code)
		default:
			return c.rotate(w, done) && w.build(code)
		}
	}
	return false
}

// forcedEnd draws chains; see spine.
type forcedEnd struct {
	*spine
	pick picker // anew for each attempt, so that sizes keep their Boltzmann law
	tilt *tilt
}

func (*forcedEnd) String() string { return "forced end" }

func (f *forcedEnd) draw(w *worker, code []byte) bool {
	for w.again() {
		if n := f.pick(w.bits); f.tilt.keeps(w.bits, n) && f.attempt(w, n) {
			return w.build(code)
		}
	}
	return false
}
