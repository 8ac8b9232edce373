package queueing

import (
	"fmt"
	"math/bits"
	"slices"

	"example.com/bgen/internal/markov/cftp"
)

// maxDiagramWords bounds the memory of one diagram: 128 MiB.
const maxDiagramWords = 1 << 24

var errDiagramTooLarge = fmt.Errorf("the network is %w: its diagram needs over %d MiB; use fewer customers", cftp.ErrTooLarge, maxDiagramWords>>17)

// column holds the arcs (k, s, v) of one queue k: it has v customers, and the queues
// before it have s. Row v is a bit set over s, so 64 arcs move in one operation.
type column struct {
	rows   []uint64
	lo, hi int // the first and last rows that are not empty
}

// reach is 64 nodes of one layer, twice over: those that some path joins to the end
// in question while letting the customer move, and those that some path joins to it
// while blocking the move. A node can be both.
type reach struct{ free, blocked uint64 }

// psd is the Bound of perfect sampling with diagrams. Every arc lies on a whole path.
type psd struct {
	*network
	words    int // in a row
	complete []column

	columns []column
	open    int   // columns with more than one value
	state   []int // the only path, which takes over from columns once open is 0

	behind      []reach // for each layer, towards the last
	ahead, next []reach // towards the first
	moved       []uint64
}

// diagrams returns a maker of the Bound that follows a diagram.
func (n *network) diagrams() (func() bound, error) {
	words := n.customers/64 + 1
	var total int64
	for _, c := range n.capacity {
		if total += int64(c+5) * int64(words); total > maxDiagramWords {
			return nil, errDiagramTooLarge
		}
	}
	least, most := n.ranges()
	complete := make([]column, len(n.capacity))
	for k, capacity := range n.capacity {
		c := column{make([]uint64, (capacity+1)*words), max(least[k+1]-most[k], 0), min(most[k+1]-least[k], capacity)}
		for v := c.lo; v <= c.hi; v++ {
			for s, last := max(least[k], least[k+1]-v), min(most[k], most[k+1]-v); s <= last; s = (s | 63) + 1 {
				c.rows[v*words+s/64] = ^uint64(0) << (s % 64) & (^uint64(0) >> (63 - min(last, s|63)%64))
			}
		}
		complete[k] = c
	}
	return func() bound {
		d := &psd{network: n, words: words, complete: complete, columns: slices.Clone(complete)}
		for k := range d.columns {
			d.columns[k].rows = make([]uint64, len(complete[k].rows))
		}
		d.state, d.moved = make([]int, len(complete)), make([]uint64, words)
		d.behind = make([]reach, (len(complete)+1)*d.span())
		d.ahead, d.next = make([]reach, d.span()), make([]reach, d.span())
		return d
	}, nil
}

// span is the length of a layer: long enough to shift a row by any v without a test.
func (d *psd) span() int { return 2*d.words + 1 }

func (d *psd) layer(k int) []reach { return d.behind[k*d.span():][:d.span()] }

func (d *psd) row(c *column, v int) []uint64 { return c.rows[v*d.words:][:d.words] }

func (d *psd) Reset() {
	d.open = 0
	for k, full := range d.complete {
		c := &d.columns[k]
		copy(c.rows, full.rows)
		c.lo, c.hi = full.lo, full.hi
		d.open += min(c.hi-c.lo, 1)
		d.state[k] = c.lo
	}
}

func (d *psd) Apply(events []int32) (work int64) {
	for _, e := range events {
		if work++; d.open == 0 {
			d.apply(d.state, d.moves[e])
		} else {
			work += d.transit(d.moves[e])
		}
	}
	return work
}

// transit replaces the diagram by φ∘t∘ψ of it: the arcs of the paths that the move
// leaves alone (Stay and Full), and those of the other paths (Transit), shifted.
//
// Each path is of one kind or the other and keeps its arcs outside the two queues and
// those between them, so only these columns change. Within them an arc is in Transit
// if free paths join it to both ends, and is left alone if a blocked path joins it to
// either: the other end is then sure to be reached, as every arc is on a whole path.
// The cost is O(|from - to|·C·M/64).
func (d *psd) transit(m move) (work int64) {
	if d.columns[m.from].hi < m.server || d.columns[m.to].lo == d.capacity[m.to] {
		return 0
	}
	first, last := min(m.from, m.to), max(m.from, m.to)
	if d.words == 1 {
		return d.transitWord(m, first, last)
	}
	everywhere := reach{free: ^uint64(0)}
	for w, end := 0, d.layer(last+1); w < d.words; w++ {
		end[w], d.ahead[w] = everywhere, everywhere
	}
	for k := last; k > first; k-- {
		d.lookBack(k, m)
	}
	for k := first; k <= last; k++ {
		c := &d.columns[k]
		work += int64(4 * (c.hi - c.lo + 1) * d.words)
		d.open -= min(c.hi-c.lo, 1)
		d.rewrite(k, m)
		d.open += min(c.hi-c.lo, 1)
		d.state[k] = c.lo
	}
	return work
}

// blocks reports whether v customers in queue k stop the move.
func (d *psd) blocks(m move, k, v int) bool {
	return k == m.from && v < m.server || k == m.to && v == d.capacity[k]
}

// shift returns what the move adds to s and to v, in an arc (k, s, v).
func (m move) shift(k int) (ds, dv int) {
	return bit(k > m.to) - bit(k > m.from), bit(k == m.to) - bit(k == m.from)
}

// shifted returns word w of a layer, moved down by v nodes.
func shifted(layer []reach, w, v int) reach {
	a, b, r := layer[w+v>>6], layer[w+v>>6+1], uint(v)&63
	return reach{a.free>>r | b.free<<(63-r)<<1, a.blocked>>r | b.blocked<<(63-r)<<1}
}

// lookBack finds the reach of layer k from that of layer k+1.
func (d *psd) lookBack(k int, m move) {
	c, here, after := &d.columns[k], d.layer(k), d.layer(k+1)
	clear(here[:d.words])
	for v := c.lo; v <= c.hi; v++ {
		blocks := d.blocks(m, k, v)
		for w, arcs := range d.row(c, v) {
			if blocks {
				here[w].blocked |= arcs
			} else if arcs != 0 {
				end := shifted(after, w, v)
				here[w].free |= arcs & end.free
				here[w].blocked |= arcs & end.blocked
			}
		}
	}
}

// rewrite moves the arcs of column k, and carries d.ahead on to the next layer.
func (d *psd) rewrite(k int, m move) {
	ds, dv := m.shift(k)
	c, after, next := &d.columns[k], d.layer(k+1), d.next
	clear(next)
	v, step := c.lo, 1
	if dv > 0 { // in place: a row is read before any arc lands on it
		v, step = c.hi, -1
	}
	for ; c.lo <= v && v <= c.hi; v += step {
		blocks, row := d.blocks(m, k, v), d.row(c, v)
		var moving uint64
		for w, arcs := range row {
			if d.moved[w] = 0; arcs == 0 {
				continue
			}
			start := reach{blocked: arcs}
			if !blocks {
				start = reach{arcs & d.ahead[w].free, arcs & d.ahead[w].blocked}
				end := shifted(after, w, v)
				row[w], d.moved[w] = start.blocked|arcs&end.blocked, start.free&end.free
				moving |= d.moved[w]
			}
			a, b, r := &next[w+v>>6], &next[w+v>>6+1], uint(v)&63
			a.free, a.blocked = a.free|start.free<<r, a.blocked|start.blocked<<r
			b.free, b.blocked = b.free|start.free>>(63-r)>>1, b.blocked|start.blocked>>(63-r)>>1
		}
		if moving != 0 {
			land(d.row(c, v+dv), d.moved, ds)
		}
	}
	c.lo, c.hi = max(c.lo+min(dv, 0), 0), min(c.hi+max(dv, 0), d.capacity[k])
	for empty(d.row(c, c.lo)) {
		c.lo++
	}
	for empty(d.row(c, c.hi)) {
		c.hi--
	}
	d.ahead, d.next = d.next, d.ahead
}

// land adds arcs to row, after moving them by -1, 0 or 1 nodes.
func land(row, arcs []uint64, by int) {
	for w, a := range arcs {
		var spill uint64
		switch by {
		case 1:
			a, spill = a<<1, a>>63
		case -1:
			a, spill = a>>1, a<<63
		}
		if row[w] |= a; spill != 0 {
			row[w+by] |= spill
		}
	}
}

func empty(row []uint64) bool {
	for _, arcs := range row {
		if arcs != 0 {
			return false
		}
	}
	return true
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (d *psd) State() ([]int, bool) {
	if d.open > 0 {
		return nil, false
	}
	return slices.Clone(d.state), true
}

// Digest returns the number of arcs.
func (d *psd) Digest() (arcs uint64) {
	for _, c := range d.columns {
		for _, word := range c.rows[c.lo*d.words : (c.hi+1)*d.words] {
			arcs += uint64(bits.OnesCount64(word))
		}
	}
	return arcs
}
