package term

import (
	"slices"

	"example.com/bgen/internal/object/view"
)

// A state is something still to print. It holds the index of its first step,
// a flag set if it reads a byte of code, and the greatest byte that selects a
// step directly. Bytes above that select the step that follows those.
type state uint32

const (
	stateShift       = 8
	reads      state = 1 << 7
	maxDirect        = 1<<7 - 1 // the greatest uvarint of one byte
)

const (
	textWidth = 48 // bytes that one step can print
	pushWidth = 7  // states that one step can push
)

// A step prints its text, pushes some states and goes on to the next, all by
// copies of a fixed width, so that nothing branches on a random decision.
//
// Every subtree is printed with a comma after it, and a closing bracket backs
// over the last one. So a form prints the same wherever it stands, and the
// table grows only as the grammar does.
type step struct {
	text   [textWidth]byte
	push   [pushWidth]state // the last is popped first
	next   state            // 0 to pop
	pop    state            // all ones to pop
	length uint8
	back   uint8 // 1 to overwrite the comma before
	pushes uint8
	reads  uint8 // bytes of code
	op     op
	_      [7]byte // makes the size a cheap multiplier
}

// An op marks the steps that need more than a copy.
type op uint8

const (
	opUnknown op = iota // a burst that has not been needed yet
	opCopy
	opBottom // the stack is empty
	opLabel  // print a label
	opIndex  // print a number from the code plus push[0], then go on
	opWide   // take an alternative whose index has several bytes
	opList   // start a loop over a number of components that the code gives
	opRepeat // start a loop whose count is push[0]
	opLoop   // go once more through push[0], or end the loop
)

// The states that every table has.
const (
	bottom state = iota << stateShift
	label
)

// compiler builds the steps for a schema.
type compiler struct {
	syntax  Syntax
	lanes   view.Lanes
	direct  int // the longest list that has a step of its own
	steps   []step
	start   state
	states  []state // by form; 0 until reserved
	pending []*view.Form
	closers map[string]state
}

// manyForms is where a small table starts to matter more than a fast one.
const manyForms = 1 << 14

// compile builds the steps that print objects of s.
func compile(s *view.Schema, syntax Syntax) *compiler {
	c := &compiler{
		syntax:  syntax,
		lanes:   s.Lanes(pushWidth),
		direct:  pushWidth,
		steps:   []step{{op: opBottom}, {op: opLabel}},
		states:  make([]state, len(s.Forms)),
		closers: map[string]state{},
	}
	if len(s.Forms) > manyForms {
		c.lanes, c.direct = view.Lanes{}, 0
	}
	c.start = c.state(s.Root)
	for len(c.pending) > 0 {
		f := c.pending[len(c.pending)-1]
		c.pending = c.pending[:len(c.pending)-1]
		for i, t := range c.fill(f) {
			if c.states[f.ID]&reads != 0 {
				t.reads = 1
			}
			c.steps[int(c.states[f.ID]>>stateShift)+i] = t
		}
	}
	return c
}

// state reserves the steps of f, to be filled later: classes refer to each other.
func (c *compiler) state(f *view.Form) state {
	if f.Kind == view.Label {
		return label
	}
	if f.Kind == view.Choice && len(f.Kids) == 1 {
		f = f.Kids[0]
	}
	if c.states[f.ID] == 0 {
		s, n := state(0), 1
		if list, _ := c.asList(f); list != nil {
			s, n = reads|state(c.direct), c.direct+2
		} else if f.Kind == view.Choice {
			s, n = reads|state(min(len(f.Kids)-1, maxDirect)), len(f.Kids)+1
		}
		if s != 0 && c.lanes.Width > 0 {
			c.steps = append(c.steps, make([]step, c.lanes.Keys())...)
		}
		c.states[f.ID] = state(len(c.steps))<<stateShift | s
		c.steps = append(c.steps, make([]step, n)...)
		c.pending = append(c.pending, f)
	}
	return c.states[f.ID]
}

// asList returns the collection that f is, or that is all there is to f but a
// name. Printing the name with the bracket saves a step for each plane tree.
func (c *compiler) asList(f *view.Form) (list *view.Form, name string) {
	if f.Kind == view.List {
		return f, ""
	}
	if only := f.Only(); f.Kind.IsRecord() && only != nil && only.Kind == view.List {
		if before, after := c.syntax.around(f); after == "" && len(before) <= textWidth-len("[],") {
			return only, before
		}
	}
	return nil, ""
}

// fill returns the steps of f.
func (c *compiler) fill(f *view.Form) []step {
	if list, name := c.asList(f); list != nil {
		return c.list(list, name)
	}
	switch f.Kind {
	case view.Choice:
		var steps []step
		for _, option := range f.Kids {
			steps = append(steps, c.record(option))
		}
		return slices.Insert(steps, min(len(steps), maxDirect+1), step{op: opWide})
	case view.Index:
		before, after := c.syntax.aroundIndex()
		first := state(1)
		if f.IsMark() {
			before, after, first = c.syntax.beforeMark(), "", 0
		}
		number := c.add(step{op: opIndex, push: [pushWidth]state{first}, next: c.add(c.step(after + ","))})
		return []step{c.step(before, number)}
	case view.Repeat:
		loop := c.loop(c.add(c.step("", c.each(f.Kids)...)))
		return []step{{op: opRepeat, push: [pushWidth]state{state(f.Count)}, next: loop}}
	}
	return []step{c.record(f)}
}

func (c *compiler) list(f *view.Form, name string) []step {
	before, after := c.syntax.around(f)
	component, closer := c.state(f.Kids[0]), c.closer(after)
	steps := []step{c.step(name + before + after + ",")}
	for then := []state{closer}; len(then) <= c.direct; {
		then = slices.Insert(then, 0, component)
		steps = append(steps, c.step(name+before, then...))
	}
	return append(steps, step{op: opList, next: c.add(c.step(name+before, c.loop(component), closer))})
}

func (c *compiler) record(f *view.Form) step {
	before, after := c.syntax.around(f)
	if f.Fields == 0 {
		return c.step(before + after + ",")
	}
	fields := f.Kids
	if f.Fields <= pushWidth {
		fields = f.Expand()
	}
	then := c.each(fields)
	if after != "" {
		then = append(then, c.closer(after))
	}
	return c.step(before, then...)
}

func (c *compiler) each(forms []*view.Form) []state {
	states := make([]state, len(forms))
	for i, f := range forms {
		states[i] = c.state(f)
	}
	return states
}

func (c *compiler) loop(body state) state {
	return c.add(step{op: opLoop, push: [pushWidth]state{body}})
}

func (c *compiler) closer(text string) state {
	if c.closers[text] == 0 {
		s := c.step(text + ",")
		s.back = 1
		c.closers[text] = c.add(s)
	}
	return c.closers[text]
}

// step returns a step that prints text and then each state of then, which it
// may overwrite. What does not fit goes into further steps.
func (c *compiler) step(text string, then ...state) step {
	for len(then) > pushWidth+1 {
		cut := len(then) - pushWidth - 1
		then = append(then[:cut], c.add(c.step("", then[cut:]...)))
	}
	for len(text) > textWidth {
		cut := len(text) - textWidth
		text, then = text[:cut], []state{c.add(c.step(text[cut:], then...))}
	}
	s := step{op: opCopy, length: uint8(len(text)), pop: ^state(0)}
	copy(s.text[:], text)
	if len(then) > 0 {
		s.next, s.pop = then[0], 0
		s.pushes = uint8(copy(s.push[:], then[1:]))
		slices.Reverse(s.push[:s.pushes])
	}
	return s
}

// add returns a state that takes the step s and reads nothing.
func (c *compiler) add(s step) state {
	c.steps = append(c.steps, s)
	return state(len(c.steps)-1) << stateShift
}
