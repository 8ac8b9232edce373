package enumerate

import "example.com/bgen/internal/grammar"

// list is the state of one node.
type list struct {
	id    grammar.ID
	node  *grammar.Node
	depth int
	cost  float64 // of the node's own weight

	items      []*item // listed, by rank
	need       int     // how many are wanted
	candidates queue
	waiting    map[int][]*item // candidates of other nodes, by the rank they lack
	started    bool
	last       *item     // taken from the candidates; its children are not yet made
	first      []measure // of the first 0, 1, … items together, for a PSet of them
}

func (s *list) wanted() bool { return len(s.items) < s.need }

// measure is what orders objects. The cost is minus the logarithm of a weight.
type measure struct {
	cost float64
	size int64
}

func (m measure) plus(n measure) measure {
	return measure{m.cost + n.cost, grammar.AddSizes(m.size, n.size)}
}

// item is an object or a candidate.
//
// In a union it is the object of rank raise in kid number which. In a product
// or a collection of which components, a base item has the best parts that it
// may, and any other is prev with the part at pos raised by so many ranks. The
// positions rise along the chain, and in an MSet or a PSet the raises fall.
type item struct {
	measure
	list              *list
	prev              *item
	which, pos, raise int
	missing           int // parts not yet listed
	serial            int
	object            *Object
}

// has reports whether a node may have an object at a rank.
func (l *Lists) has(node grammar.ID, rank int) bool {
	objects := l.g.Facts[node].Objects
	return objects == grammar.Unbounded || rank < objects
}

// want asks a node for its objects up to a rank.
func (l *Lists) want(node grammar.ID, rank int) *list {
	s := l.lists[node]
	if s == nil {
		s = &list{id: node, node: &l.g.Nodes[node], depth: l.depth[node], waiting: map[int][]*item{}}
		if l.weighed && s.node.Weight != nil {
			s.cost = -log2(s.node.Weight)
		}
		if kind := s.node.Kind; kind == grammar.Copies || kind == grammar.Quotient || kind == grammar.Unpoint {
			l.merged = true
		}
		l.lists[node] = s
	}
	if rank >= s.need {
		if !s.wanted() {
			l.toArm = append(l.toArm, s)
		}
		s.need = rank + 1
	}
	return s
}

// arm readies a wanted list to give its next object.
func (l *Lists) arm(s *list) {
	if !s.started {
		s.started = true
		l.start(s)
	}
	if s.last != nil {
		l.children(s.last)
		s.last = nil
	}
	if len(s.candidates) > 0 {
		l.agenda.push(s.candidates[0])
	}
}

// publish lists a candidate from the agenda, unless that entry is out of date.
func (l *Lists) publish(it *item) {
	s := it.list
	if !s.wanted() || len(s.candidates) == 0 || s.candidates[0] != it {
		return
	}
	s.last = s.candidates.pop()
	if !s.node.Kind.IsCyclic() || l.represents(it) {
		rank := len(s.items)
		s.items = append(s.items, it)
		for _, user := range s.waiting[rank] {
			l.supply(user)
		}
		delete(s.waiting, rank)
	}
	if s.wanted() {
		l.toArm = append(l.toArm, s)
	}
}

// offer makes a candidate that needs the object of each of the kids at a rank.
func (l *Lists) offer(candidate item, rank int, kids ...grammar.ID) {
	for _, kid := range kids {
		if !l.has(kid, rank) {
			return
		}
	}
	it := new(item)
	*it = candidate
	l.Steps--
	l.serial++
	it.serial, it.missing = l.serial, 1
	for _, kid := range kids {
		if s := l.want(kid, rank); len(s.items) <= rank {
			it.missing++
			s.waiting[rank] = append(s.waiting[rank], it)
		}
	}
	l.supply(it)
}

func (l *Lists) supply(it *item) {
	if it.missing--; it.missing == 0 {
		l.toPrice = append(l.toPrice, it)
	}
}

func (l *Lists) start(s *list) {
	switch s.node.Kind.Operation() {
	case grammar.OpNeutral, grammar.OpAtom:
		l.offer(item{list: s}, 0)
	case grammar.OpSum:
		for i, kid := range s.node.Kids {
			l.offer(item{list: s, which: i}, 0, kid)
		}
	case grammar.OpProduct:
		l.offer(item{list: s, which: len(s.node.Kids), pos: -1}, 0, s.node.Kids...)
	case grammar.OpComponents:
		lo, _ := l.g.Arity(s.id)
		l.offerBase(s, lo)
	}
}

// offerBase offers the best collection of k components, if there is one.
func (l *Lists) offerBase(s *list, k int) {
	base := item{list: s, which: k, pos: -1}
	if _, hi := l.g.Arity(s.id); k == 0 {
		l.offer(base, 0)
	} else if hi == grammar.Unbounded || k <= hi {
		l.offer(base, base.rank(0), s.node.Kids[0])
	}
}

// rank returns the rank of a part before any raise.
func (it *item) rank(pos int) int {
	if it.list.node.Kind.IsDistinct() {
		return it.which - 1 - pos
	}
	return 0
}

func (it *item) kid(pos int) grammar.ID {
	if it.list.node.Kind == grammar.Product {
		return it.list.node.Kids[pos]
	}
	return it.list.node.Kids[0]
}

// part returns what lies at a position after a raise.
func (l *Lists) part(it *item, pos, raise int) *item {
	return l.lists[it.kid(pos)].items[it.rank(pos)+raise]
}

// growsHeavier reports whether the base after this one may be better, and so
// must not wait for this one to be listed.
func (l *Lists) growsHeavier(base *item) bool {
	return base.which == 0 || l.part(base, 0, 0).cost < 0
}

// children offers the candidates whose parent is it.
func (l *Lists) children(it *item) {
	s := it.list
	kind := s.node.Kind
	switch kind.Operation() {
	case grammar.OpAtom:
		return
	case grammar.OpNeutral:
		if it.raise+1 < s.node.Count {
			l.offer(item{list: s, raise: it.raise + 1}, 0)
		}
		return
	case grammar.OpSum:
		l.offer(item{list: s, which: it.which, raise: it.raise + 1}, it.raise+1, s.node.Kids[it.which])
		return
	case grammar.OpProduct, grammar.OpComponents:
	}
	lift := func(prev *item, pos, raise int) {
		if pos < it.which {
			l.offer(item{list: s, prev: prev, which: it.which, pos: pos, raise: raise}, it.rank(pos)+raise, it.kid(pos))
		}
	}
	unordered := kind.IsUnordered()
	if it.prev != nil && (!unordered || it.prev.prev == nil || it.raise < it.prev.raise) {
		lift(it.prev, it.pos, it.raise+1)
	}
	if kind == grammar.Product {
		for pos := it.pos + 1; pos < it.which; pos++ {
			lift(it, pos, 1)
		}
		return
	}
	lift(it, it.pos+1, 1)
	if it.prev == nil {
		if !l.growsHeavier(it) {
			l.offerBase(s, it.which+1)
		}
	} else if it.raise == 1 && !unordered && (!kind.IsCyclic() || it.prev.prev != nil) {
		// The parts are alike, so moving a raise along costs nothing.
		lift(it.prev, it.pos+1, 1)
	}
}

// price measures a candidate whose parts are all listed, and enters it.
func (l *Lists) price(it *item) {
	s := it.list
	switch kind := s.node.Kind; {
	case kind == grammar.Neutral:
	case kind == grammar.Atom:
		it.measure = measure{l.atom, 1}
	case kind.Operation() == grammar.OpSum:
		it.measure = l.lists[s.node.Kids[it.which]].items[it.raise].plus(measure{cost: s.cost})
	case it.prev != nil:
		it.measure = it.prev.measure
		if old := l.part(it, it.pos, 0); it.size < grammar.Huge {
			it.measure = measure{it.cost - old.cost, it.size - old.size}.plus(l.part(it, it.pos, it.raise).measure)
		}
	case kind == grammar.Product:
		for pos := range it.which {
			it.measure = it.plus(l.part(it, pos, 0).measure)
		}
	default:
		if it.which > 0 {
			it.measure = l.baseMeasure(it)
		}
		if l.growsHeavier(it) {
			l.offerBase(s, it.which+1)
		}
	}
	if s.candidates.push(it); s.wanted() && s.candidates[0] == it {
		l.agenda.push(it)
	}
}

func (l *Lists) baseMeasure(base *item) measure {
	kid, k := l.lists[base.kid(0)], base.which
	if !base.list.node.Kind.IsDistinct() {
		return measure{float64(float64(k) * kid.items[0].cost), grammar.MulSizes(int64(k), kid.items[0].size)}
	}
	if kid.first == nil {
		kid.first = []measure{{}}
	}
	for n := len(kid.first); n <= k; n++ {
		kid.first = append(kid.first, kid.first[n-1].plus(kid.items[n-1].measure))
	}
	return kid.first[k]
}

// represents reports whether a sequence stands for its necklace: whether its
// ranks are the greatest of their rotations.
func (l *Lists) represents(it *item) bool {
	if it.prev == nil {
		return true
	}
	ranks := make([]int, it.which)
	for link := it; link.prev != nil; link = link.prev {
		ranks[link.pos] = link.raise
	}
	l.Steps -= len(ranks) / 64
	period := 1
	for i := 1; i < len(ranks); i++ {
		if ranks[i] > ranks[i-period] {
			return false
		}
		if ranks[i] < ranks[i-period] {
			period = i + 1
		}
	}
	return len(ranks)%period == 0
}
