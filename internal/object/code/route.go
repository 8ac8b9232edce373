package code

import "example.com/bgen/internal/grammar"

// A route is a grammar compiled to the steps of a [Walker]. A node that has no code and
// no stop has no step. Routines are added as they are first needed.
type route struct {
	g       *grammar.Grammar
	stops   func(*grammar.Grammar, grammar.ID) bool
	steps   []step
	starts  map[routine]int
	pending []int // the calls that do not yet know where their routine starts
}

// A routine reads an object of a node, or a subtree of an Unrooted.
type routine struct {
	id      grammar.ID
	subtree bool
}

type step struct {
	routine           // of a stop or a call
	op                op
	entering, leaving bool
	arg               int
}

type op uint8

const (
	stop       op = iota // with arg for the Value
	readNumber           // a uvarint
	readLabel
	setNumber   // to arg
	branch      // read an alternative, and take that of the jumps that follow
	jump        // to arg
	loop        // make as many rounds as the number says, or if none jump to arg
	countedLoop // readNumber, and then loop
	again       // end a round, and jump to arg if another is left
	call        // the routine at arg
	back        // from a routine
	end
)

const (
	// numberRead is the arg of a stop whose Value is the last number read.
	numberRead = -1
	// lastStep is where every walk ends.
	lastStep = 0
)

func newRoute(g *grammar.Grammar, stops func(*grammar.Grammar, grammar.ID) bool) route {
	return route{g: g, stops: stops, steps: []step{lastStep: {op: end}}, starts: map[routine]int{}}
}

// startOf returns the first step for an object of a node.
func (r *route) startOf(id grammar.ID) int {
	start := r.define(routine{id: id})
	for ; len(r.pending) > 0; r.pending = r.pending[1:] {
		at := r.pending[0]
		target := r.define(r.steps[at].routine)
		r.steps[at].arg = target
	}
	return start
}

// define returns the first step of a routine, which it adds if it is new.
func (r *route) define(of routine) int {
	start, known := r.starts[of]
	if !known {
		start, r.starts[of] = len(r.steps), len(r.steps)
		r.node(of)
		r.add(back, 0)
	}
	return start
}

// add appends a step, and returns its place.
func (r *route) add(op op, arg int) int {
	r.steps = append(r.steps, step{op: op, arg: arg})
	return len(r.steps) - 1
}

func (r *route) call(of routine) {
	r.pending, r.steps = append(r.pending, len(r.steps)), append(r.steps, step{routine: of, op: call})
}

func (r *route) enter(of routine, value int) { r.stop(step{routine: of, arg: value, entering: true}) }
func (r *route) leave(of routine, value int) { r.stop(step{routine: of, arg: value, leaving: true}) }

func (r *route) stop(s step) {
	if r.stops == nil || r.stops(r.g, s.id) {
		r.steps = append(r.steps, s)
	}
}

// node adds the steps of a routine in place.
func (r *route) node(of routine) {
	n, value := &r.g.Nodes[of.id], 0
	switch {
	case n.Kind == grammar.Union:
		r.union(of)
		return
	case len(n.Kids) == 0:
		r.leaf(of)
		return
	case n.Kind == grammar.Point:
		r.enter(of, 0)
		r.part(n.Kids[0])
		r.add(readNumber, 0)
		value = numberRead
	case n.Kind == grammar.Unrooted:
		r.enter(of, 0)
		r.shared(n.Kids[0]) // by the root and the subtrees
		r.add(readNumber, 0)
		r.repeat(func() { r.call(routine{of.id, true}) })
	case n.Kind.IsCollection():
		r.add(readNumber, 0)
		r.enter(of, numberRead)
		r.repeat(func() { r.part(n.Kids[0]) })
	case n.Kind == grammar.Power:
		r.enter(of, 0)
		r.add(setNumber, n.Count)
		r.repeat(func() { r.part(n.Kids[0]) })
	default:
		r.enter(of, 0)
		for _, kid := range n.Kids {
			r.part(kid)
		}
	}
	r.leave(of, value)
}

// part adds the steps for a kid. Only a class can be the kid of several nodes.
func (r *route) part(id grammar.ID) {
	if r.g.Nodes[id].Kind == grammar.Class {
		r.shared(id)
	} else {
		r.node(routine{id: id})
	}
}

// shared adds a call for a node, or its own steps if it is a leaf or a name for one.
func (r *route) shared(id grammar.ID) {
	n := &r.g.Nodes[id]
	if n.Kind.IsNamed() {
		n = &r.g.Nodes[n.Kids[0]]
	}
	if len(n.Kids) == 0 {
		r.node(routine{id: id})
	} else {
		r.call(routine{id: id})
	}
}

func (r *route) leaf(of routine) {
	value := numberRead
	switch n := &r.g.Nodes[of.id]; {
	case n.Kind == grammar.Neutral && n.Count > 1:
		r.add(readNumber, 0)
	case n.Kind == grammar.Atom && r.g.Labelled:
		r.add(readLabel, 0)
	default:
		value = 0
	}
	r.stop(step{routine: of, arg: value, entering: true, leaving: true})
}

func (r *route) union(of routine) {
	kids := r.g.Nodes[of.id].Kids
	jumps := r.add(branch, 0) + 1
	for range kids {
		r.add(jump, 0)
	}
	exits := make([]int, len(kids))
	for i, kid := range kids {
		r.steps[jumps+i].arg = len(r.steps)
		r.enter(of, i)
		r.part(kid)
		r.leave(of, i)
		exits[i] = r.add(jump, 0)
	}
	for _, at := range exits {
		r.steps[at].arg = len(r.steps)
	}
}

// repeat puts the steps that body adds, if any, in a loop.
func (r *route) repeat(body func()) {
	at := len(r.steps) - 1
	if r.steps[at].op == readNumber {
		r.steps[at].op = countedLoop
	} else {
		at = r.add(loop, 0)
	}
	body()
	if len(r.steps) == at+1 {
		if r.steps[at].op == countedLoop {
			r.steps[at].op = readNumber
		} else {
			r.steps = r.steps[:at]
		}
		return
	}
	r.add(again, at+1)
	r.steps[at].arg = len(r.steps)
}
