package rank

import (
	"context"
	"math/bits"
	"slices"
	"sort"
	"sync"

	"example.com/bgen/internal/grammar"
)

// In a core (see [grammar.Origin]) several objects of the kid of a Quotient or an
// Unpoint stand for one. A list takes just one of them.

// A selector numbers some of the objects of a node's kid.
type selector interface {
	// pick returns the rank in the kid of the object p. After a failure of w it
	// may return any.
	pick(w *walker, p part) nat
}

// listed returns the grammar to count and the one to write. In the latter, the kid of
// each Unpoint is the trees rooted at a vertex or at an edge, which the former reaches too.
func listed(g *grammar.Grammar) (counted, written *grammar.Grammar, err error) {
	if g.Origin == nil {
		return g, g, nil
	}
	c, w := *g, *g
	w.Nodes = slices.Clone(g.Nodes)
	roots := grammar.Node{Kind: grammar.Union, Kids: []grammar.ID{g.Start}}
	for id := range g.Nodes {
		if g.Nodes[id].Kind == grammar.Unpoint && g.Facts[id].Live {
			whole := g.Origin.Differences[grammar.ID(id)].Whole
			w.Nodes[id].Kids, roots.Kids = []grammar.ID{whole}, append(roots.Kids, whole)
		}
	}
	if len(roots.Kids) == 1 {
		return g, g, nil
	}
	c.Nodes, c.Start = append(slices.Clip(g.Nodes), roots), grammar.ID(len(g.Nodes))
	_, err = c.Check()
	return &c, &w, err
}

// freeTrees selects the trees with a canonical root. Labelled, that is the vertex with
// the least label. Otherwise it is the vertex whose subtrees each have under half of the
// atoms or, if there is none, the edge with half on each side.
//
// A product goes by the degree of its first factor and then by that factor's labels,
// those with the least first. A multiset goes by its greatest component. So the trees
// wanted come first, in runs.
type freeTrees struct {
	vertex, subtrees grammar.ID // the factors of a tree rooted at a vertex
	atVertex         grammar.ID // those trees; the ones rooted at an edge come after them
}

func (b *builder) freeTrees(id grammar.ID) selector {
	body := func(id grammar.ID) grammar.ID {
		for b.g.Nodes[id].Kind.IsNamed() {
			id = b.g.Nodes[id].Kids[0]
		}
		return id
	}
	whole := b.g.Nodes[body(b.g.Nodes[id].Kids[0])].Kids
	factors := b.g.Nodes[body(whole[0])].Kids
	return &freeTrees{vertex: factors[0], subtrees: body(factors[1]), atVertex: whole[0]}
}

func (f *freeTrees) pick(w *walker, p part) nat {
	size, passed := w.sizeOf(p.degree), zero
	for _, d := range w.nodes[f.vertex].counts.between(0, p.degree) {
		rests := w.nodes[f.subtrees].counts.at(p.degree - d)
		if rests == zero || !w.box.Within(d, p.degree) {
			continue
		}
		vertices := w.nodes[f.vertex].counts.at(d)
		if w.g.Labelled {
			pairs := vertices.times(rests)
			wanted := pairs.times(w.binomial(size-1, w.sizeOf(d)-1))
			if p.rank.less(wanted) {
				return passed.plus(p.rank)
			}
			p.rank, passed = p.rank.minus(wanted), passed.plus(pairs.times(w.binomial(size, w.sizeOf(d))))
			continue
		}
		m := w.nodes[f.subtrees].parts.(*multiset)
		light := m.rests(0, p.degree-d, sort.Search(len(m.degrees), func(i int) bool { return 2*w.sizeOf(m.degrees[i]) >= size }))
		if p.rank.less(vertices.times(light)) {
			vertex, rest := p.rank.split(light)
			return passed.plus(vertex.times(rests)).plus(rest)
		}
		p.rank, passed = p.rank.minus(vertices.times(light)), passed.plus(vertices.times(rests))
	}
	return w.nodes[f.atVertex].counts.at(p.degree).plus(p.rank)
}

// MaxPolygons bounds the rank of a polygon among those of its size. Polygons have no
// table of counts: one is found by going through the cycles before it.
const MaxPolygons = 1 << 27

// polygons selects the cycles that are not above their mirror images. The objects of a
// Quotient start with all the cycles, once each.
type polygons struct {
	mu    sync.Mutex
	scans map[int]*scan // by degree
}

// A scan records which of the first objects of a degree are selected.
type scan struct {
	mu     sync.Mutex
	seen   int
	words  []uint64 // a bit for each object seen
	before []int    // the bits that are set before each word, and in all
}

func (s *polygons) pick(w *walker, p part) nat {
	n := &w.g.Nodes[p.node]
	if !p.rank.less(small(MaxPolygons)) {
		w.err = n.Pos.Errorf("a list finds a Polygon by going through those before it, and the limit is %d of one size; "+
			"skip fewer, or draw samples", MaxPolygons)
		return zero
	}
	s.mu.Lock()
	if s.scans[p.degree] == nil {
		s.scans[p.degree] = &scan{before: []int{0}}
	}
	found := s.scans[p.degree]
	s.mu.Unlock()

	// Locks are taken from an object to its parts, and so in no cycle.
	found.mu.Lock()
	defer found.mu.Unlock()
	rank := int(p.rank.word)
	for found.before[len(found.words)] <= rank {
		upright, err := w.isUpright(w.ctx, part{node: n.Kids[0], degree: p.degree, rank: small(found.seen)})
		if err != nil {
			w.err = err
			return zero
		}
		found.add(upright)
	}
	at := sort.SearchInts(found.before, rank+1) - 1
	word := found.words[at]
	for range rank - found.before[at] {
		word &= word - 1
	}
	return small(64*at + bits.TrailingZeros64(word))
}

// isUpright reports whether the cycle p is not above its mirror image.
func (t *Table) isUpright(ctx context.Context, p part) (upright bool, err error) {
	err = t.walk(ctx, p, nil, func(w *walker, ring []byte) error {
		upright = w.lifter.IsUpright(t.g, p.node, ring)
		return nil
	})
	return upright, err
}

func (s *scan) add(selected bool) {
	if s.seen%64 == 0 {
		s.words, s.before = append(s.words, 0), append(s.before, s.before[len(s.words)])
	}
	if selected {
		s.words[s.seen/64] |= 1 << (s.seen % 64)
		s.before[len(s.words)]++
	}
	s.seen++
}
