package gauge

import (
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/view"
)

const (
	pushWidth  = 7  // items that one step can push
	depthWidth = 8  // depths at which one step can pass vertices
	shortList  = 7  // components of the longest collection that a burst opens
	maxBurst   = 31 // nodes in a burst, so that its totals fit a byte
)

// A zone is where a node stands with respect to the outermost collections.
type zone uint8

const (
	inside    zone = iota // below a component, or anywhere if zones are of no interest
	component             // it is a component of one
	outside               // it is in none
)

// A place is a form, with what its surroundings add to its meaning.
type place struct {
	form  *view.Form
	field bool // it stands among the fields of a vertex
	zone  zone
	loop  bool // it stands for the rounds of the form's kids that are yet to come
}

// An item is a subtree still to be read: the index of its state, and above that the
// depth that its first vertex would have.
type item uint64

const (
	stateBits      = 26
	deeper    item = 1 << stateBits
)

func (i item) state() int   { return int(i & (deeper - 1)) }
func (i item) depth() int64 { return int64(i >> stateBits) }

// A state is a place, compiled. Its step for a key is first + min(key, last), and
// the step after those passes its own node alone.
type state struct{ first, last int32 }

// A step passes some nodes in preorder, starting with that of an item. Its depths
// count from the item's. It fills one cache line.
type step struct {
	push   [pushWidth]uint32 // the items that take this one's place; the last is read first
	pushes int8
	reads  int8 // bytes of code
	status status
	opens  bool // the first node is a component of an outermost collection

	vertices, depthSum uint8
	height, last       uint8 // the greatest depth of a vertex, and that of the last
	parents            uint8 // vertices that the next one in the step hangs from
	degree             uint8 // the most children that the step gives one of its own vertices
	// For each depth, the vertices there, and the children so far of the last of them.
	levels, children [depthWidth]uint8
	*totals
}

// totals are what a step adds up that may be large.
type totals struct {
	atoms int64   // that are not outside
	uses  []int64 // of each marked node
}

type status uint8

const (
	unfilled status = iota
	ready
	slow // the first node does not fit in a step
)

// table holds the steps of a schema, each made when it is first needed.
type table struct {
	lanes   view.Lanes
	grammar *grammar.Grammar
	marked  []grammar.ID // the nodes whose uses are counted
	states  []state
	places  []place // by state
	kids    [][]item
	steps   []step
	index   map[place]item
}

// bottom is the item under all others.
const bottom item = 0

func newTable(s *view.Schema, marked []grammar.ID) *table {
	t := &table{grammar: s.Grammar, lanes: s.Lanes(shortList), marked: marked, index: map[place]item{}}
	if t.lanes.Count == 0 {
		t.lanes = view.OneLane()
	}
	t.item(place{loop: true})
	return t
}

// item returns the item of a place at depth 0.
func (t *table) item(p place) item {
	if i, ok := t.index[p]; ok {
		return i
	}
	s := state{first: int32(len(t.steps)), last: int32(t.lastKey(p))}
	t.steps = append(t.steps, make([]step, s.last+2)...)
	if p.loop {
		t.steps[s.first].status = slow
	} else {
		t.pass(&t.steps[s.first+s.last+1], p, 0)
	}
	t.index[p] = item(len(t.states))
	t.states, t.places, t.kids = append(t.states, s), append(t.places, p), append(t.kids, nil)
	return t.index[p]
}

// lastKey returns the key from which a place has the same step for all. It is 0
// unless the code of the place starts with a decision.
func (t *table) lastKey(p place) int {
	f := p.form
	for range maxBurst {
		switch {
		case p.loop || !decides(f) && len(f.Kids) == 0:
			return 0
		case !decides(f):
			f = f.Kids[0]
		case t.lanes.Count > 1:
			return t.lanes.Keys()
		case f.Kind == view.List:
			return shortList + 1
		default:
			return min(max(len(f.Kids), f.Count), 0x80) // the numbers of one byte
		}
	}
	return 0
}

// decides reports whether the code of a form starts with a number of its own.
func decides(f *view.Form) bool {
	return f.Kind == view.List || f.Kind == view.Index || f.Kind == view.Choice && len(f.Kids) > 1
}

func (p place) drawn() view.Drawn {
	if p.form.Kind == view.Choice || p.form.Kind == view.Repeat {
		return view.Skipped
	}
	return p.form.Drawn(p.field)
}

// pass adds the node of a place to a step.
func (t *table) pass(s *step, p place, depth uint8) {
	f := p.form
	if s.totals == nil {
		s.totals = &totals{uses: make([]int64, len(t.marked))}
	}
	for i, id := range t.marked {
		if t.grammar.Original(f.Node) == id && (f.Kind == view.Class || f.Kind == view.Alt || f.Kind == view.Choice) {
			s.uses[i]++
		}
	}
	s.opens = s.opens || p.zone == component
	if p.zone != outside && f.Kind != view.Repeat {
		s.atoms += f.Atoms
	}
	if p.drawn() != view.Vertex {
		return
	}
	if s.vertices > 0 && depth > s.last {
		s.parents++
	}
	if depth > 0 {
		s.children[depth-1]++
		s.degree = max(s.degree, s.children[depth-1])
	}
	s.children[depth] = 0
	s.levels[depth]++
	s.vertices++
	s.height, s.last, s.depthSum = max(s.height, depth), depth, s.depthSum+depth
}

// below returns what follows the node of an item whose decision has a value: some
// items in reading order, with depths that count from its own, so many times over.
func (t *table) below(i item, value int) (kids []item, rounds int) {
	f := t.places[i.state()].form
	if t.kids[i.state()] == nil {
		kids = t.makeKids(t.places[i.state()])
		t.kids[i.state()] = kids
	}
	switch kids = t.kids[i.state()]; f.Kind {
	case view.Choice:
		return kids[value : value+1], 1
	case view.List:
		return kids, value
	case view.Repeat:
		return kids, f.Count
	}
	return kids, 1
}

func (t *table) makeKids(p place) []item {
	kid, down := place{field: p.field, zone: p.zone}, item(0)
	if p.drawn() == view.Vertex {
		down = deeper
	}
	if p.drawn() != view.Skipped {
		kid.field = p.form.Kind != view.List
	}
	switch {
	case p.zone == component:
		kid.zone = inside
	case p.zone == outside && p.form.Kind == view.List:
		kid.zone = component
	}
	kids := make([]item, len(p.form.Kids))
	for i, f := range p.form.Kids {
		kid.form = f
		kids[i] = t.item(kid) + down
	}
	return kids
}

// burst works out the step of an item for a key. It passes as many nodes as the
// bytes of the key settle and a step can hold.
func (t *table) burst(start item, key int) step {
	known := t.lanes.Count
	if key == int(t.states[start.state()].last) {
		known = 0
	}
	s, pending := step{status: slow}, []item{start}
	for nodes := 0; nodes < maxBurst && len(pending) > 0; nodes++ {
		top := pending[len(pending)-1]
		p, value, reads := t.places[top.state()], 0, int8(0)
		if decides(p.form) {
			if int(s.reads) >= known {
				break
			}
			value, reads = t.lanes.Byte(key, int(s.reads)), 1
		} else if p.form.Kind == view.Label {
			reads = code.LabelBytes
		}
		// A key may hold bytes that no object has, past the end of the subtree.
		impossible := p.form.Kind == view.Choice && value >= len(p.form.Kids)
		if impossible || top.depth() == depthWidth || nodes > 0 && p.zone == component {
			break
		}
		kids, rounds := t.below(top, value)
		if rounds > pushWidth || len(pending)-1+rounds*len(kids) > pushWidth {
			break
		}
		t.pass(&s, p, uint8(top.depth()))
		pending = appendRounds(pending[:len(pending)-1], kids, rounds, top)
		s.status, s.reads, s.pushes = ready, s.reads+reads, int8(len(pending))
		for i, next := range pending {
			s.push[i] = uint32(next)
		}
	}
	return s
}

// appendRounds pushes kids so many times over, at the depth of their parent.
func appendRounds(stack, kids []item, rounds int, parent item) []item {
	base := parent &^ (deeper - 1)
	for range rounds {
		for _, kid := range slices.Backward(kids) {
			stack = append(stack, kid+base)
		}
	}
	return stack
}
