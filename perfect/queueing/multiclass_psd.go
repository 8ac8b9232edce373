package queueing

import (
	"math/bits"
	"slices"
)

// maxArcWords bounds the arcWords of a diagram, of which there are two copies: 128 MiB.
const maxArcWords = 1 << 22

// arcWord is up to 64 arcs (k, s, v) of a column k: queue k holds the vector v of customers,
// and the queues before it hold s. Bit i stands for s = 64·word + i.
type arcWord struct {
	value, word int32
	bits        uint64
}

// nodeSet is a set of nodes, with a spare word at its end.
type nodeSet []uint64

// from returns the 64 nodes from a given one.
func (s nodeSet) from(node int) uint64 {
	r := uint(node) & 63
	return s[node>>6]>>r | s[node>>6+1]<<(63-r)<<1
}

// add adds some of the 64 nodes from a given one.
func (s nodeSet) add(node int, nodes uint64) {
	r := uint(node) & 63
	s[node>>6] |= nodes << r
	s[node>>6+1] |= nodes >> (63 - r) >> 1
}

// vectorDiagram is the Bound of perfect sampling with diagrams, for several classes: nodes
// and values are vectors, by their numbers in a lattice. Every arc lies on a whole path.
type vectorDiagram struct {
	*mixture
	lattice
	words    int   // in a set of nodes
	vectors  []int // each written out, end to end
	complete [][]arcWord

	columns [][]arcWord

	// A path is of kind c+1 if the event moves a customer of class c, and of kind 0 if none.
	kinds       []int     // those that some path has
	reach, next []nodeSet // by kind: the nodes of a layer on paths of that kind
	merged      []uint64  // the column being built, by value and then word
	fresh       []arcWord // the places in it that are not 0
}

func (n *mixture) diagrams() (func() bound, error) {
	const mostNodes = 1 << 15 // so that merged takes 128 MiB
	customers := make([]int, len(n.circuits))
	for c, class := range n.circuits {
		customers[c] = class.customers
	}
	l, ok := newLattice(customers, mostNodes)
	if !ok {
		return nil, errDiagramTooLarge
	}
	shape := vectorDiagram{mixture: n, lattice: l, words: (l.size + 63) / 64}
	for v := range l.size {
		for c := range customers {
			shape.vectors = append(shape.vectors, l.count(v, c))
		}
	}
	room := maxArcWords
	for k := range n.centres {
		column := shape.completeColumn(k, room)
		room -= len(column)
		if room < 0 {
			return nil, errDiagramTooLarge
		}
		shape.complete = append(shape.complete, column)
	}
	return func() bound {
		d := shape
		d.columns, d.merged = make([][]arcWord, len(d.complete)), make([]uint64, l.size*d.words)
		for range len(customers) + 1 {
			d.reach, d.next = append(d.reach, d.newSet()), append(d.next, d.newSet())
		}
		return &d
	}, nil
}

// newSet returns a set long enough to be shifted by any value.
func (d *vectorDiagram) newSet() nodeSet { return make(nodeSet, 2*d.words+1) }

func (d *vectorDiagram) vector(number int) []int {
	return d.vectors[number*len(d.strides):][:len(d.strides)]
}

// completeColumn returns the arcs that all the states have in column k. It stops once they
// take over most words.
func (d *vectorDiagram) completeColumn(k, most int) (column []arcWord) {
	nodes, spread := d.newSet(), d.newSet()
	for v := 0; v < d.size && len(column) <= most; v++ {
		clear(nodes)
		nodes[0] = 1
		for c, count := range d.vector(v) {
			// The others of the class are in its queues before k and after it.
			queues := d.circuits[c].queues
			before, visits := slices.BinarySearch(queues, k)
			lo, hi := 0, d.customers[c]-count
			if before+bit(visits) == len(queues) {
				lo = hi
			}
			if before == 0 {
				hi = 0
			}
			clear(spread)
			for s := lo; s <= hi && (visits || count == 0); s++ {
				for w, word := range nodes[:(d.strides[c]+63)/64] {
					spread.add(64*w+s*d.strides[c], word)
				}
			}
			nodes, spread = spread, nodes
		}
		for w, word := range nodes {
			if word != 0 {
				column = append(column, arcWord{int32(v), int32(w), word})
			}
		}
	}
	return column
}

func (d *vectorDiagram) Reset() {
	for k, full := range d.complete {
		d.columns[k] = append(d.columns[k][:0], full...)
	}
}

func (d *vectorDiagram) Apply(events []int32) (work int64) {
	for _, e := range events {
		work += d.transit(&d.services[e])
	}
	return work
}

// transit replaces the diagram by φ∘t∘ψ of it.
//
// The kind of a path depends only on its arc in the column that is served. An arc of another
// column is therefore on a path of some kind exactly if arcs join it to one of that kind:
// the rest of the path is sure to exist. One pass from that column to the customer's next
// finds those arcs, and shifts each as the event shifts its paths. No other column changes.
func (d *vectorDiagram) transit(s *service) (work int64) {
	const workPerWord = 4
	d.kinds = d.kinds[:0]
	forward := s.to > s.from
	for _, a := range d.columns[s.from] {
		v, node := int(a.value), 64*int(a.word)
		kind := d.mover(d.vector(v), s) + 1
		if !slices.Contains(d.kinds, kind) {
			d.kinds = append(d.kinds, kind)
			clear(d.reach[kind])
		}
		d.reach[kind].add(node+v*bit(forward), a.bits)
		d.put(s, s.from, kind, v, node, a.bits)
	}
	work = d.commit(s.from)
	for k := s.from; k != s.to && slices.Max(d.kinds) > 0; {
		k += 2*bit(forward) - 1
		for _, kind := range d.kinds {
			near, far := d.reach[kind], d.next[kind]
			clear(far)
			for _, a := range d.columns[k] {
				v, node := int(a.value), 64*int(a.word)
				if arcs := a.bits & near.from(node+v*bit(!forward)); arcs != 0 {
					far.add(node+v*bit(forward), arcs)
					d.put(s, k, kind, v, node, arcs)
				}
			}
		}
		d.reach, d.next = d.next, d.reach
		work += int64(len(d.kinds)) * d.commit(k)
	}
	return workPerWord * work
}

// put adds to the column being built some arcs of column k, shifted as their kind is.
func (d *vectorDiagram) put(s *service, k, kind, value, node int, arcs uint64) {
	if kind > 0 {
		ds, dv := s.shift(k)
		node, value = node+ds*d.strides[kind-1], value+dv*d.strides[kind-1]
	}
	r := uint(node) & 63
	d.merge(value, node>>6, arcs<<r)
	d.merge(value, node>>6+1, arcs>>(63-r)>>1)
}

func (d *vectorDiagram) merge(value, word int, arcs uint64) {
	if arcs == 0 {
		return
	}
	place := &d.merged[value*d.words+word]
	if *place == 0 {
		d.fresh = append(d.fresh, arcWord{value: int32(value), word: int32(word)})
	}
	*place |= arcs
}

// commit makes the column being built column k, and returns its length.
func (d *vectorDiagram) commit(k int) int64 {
	column := d.columns[k][:0]
	for _, a := range d.fresh {
		place := &d.merged[int(a.value)*d.words+int(a.word)]
		a.bits, *place = *place, 0
		column = append(column, a)
	}
	d.columns[k], d.fresh = column, d.fresh[:0]
	return int64(len(column))
}

func (d *vectorDiagram) State() ([]int, bool) {
	var x []int
	for _, column := range d.columns {
		if len(column) > 1 || bits.OnesCount64(column[0].bits) > 1 {
			return nil, false
		}
		x = append(x, d.vector(int(column[0].value))...)
	}
	return x, true
}

// Digest returns the number of arcs.
func (d *vectorDiagram) Digest() (arcs uint64) {
	for _, column := range d.columns {
		for _, a := range column {
			arcs += uint64(bits.OnesCount64(a.bits))
		}
	}
	return arcs
}
