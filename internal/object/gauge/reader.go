package gauge

import (
	"encoding/binary"
	"slices"

	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/view"
)

const (
	traceLength = 256 // steps that are read before the measures see them
	loopRounds  = 64  // rounds of a long collection that are pushed at once
)

// A visit is a step, taken from an item of some depth.
type visit struct {
	step  *step
	depth int64
}

// reader turns the code of an object into the steps that pass all its nodes.
type reader struct {
	*table
	code   []byte
	read   int    // bytes of code
	stack  []item // the last is read first
	rounds []int  // still to come, for each loop on the stack
	trace  [traceLength]visit
}

func (r *reader) reset(root item, code []byte) {
	r.code, r.read, r.stack = code, 0, append(r.stack[:0], bottom, root)
}

// next returns the next steps, which are none at the end of the object.
func (r *reader) next() []visit {
	for n := 0; ; {
		var key int
		n, key = r.run(n)
		top := r.stack[len(r.stack)-1]
		if n == traceLength || top == bottom {
			return r.trace[:n]
		}
		s := r.states[top.state()]
		switch at := int(s.first) + key; {
		case r.steps[at].status == unfilled:
			burst := r.burst(top&(deeper-1), key) // it may move the steps
			r.steps[at] = burst
		case r.places[top.state()].loop:
			r.loop(top)
		default:
			r.trace[n] = visit{&r.steps[s.first+s.last+1], top.depth()}
			r.single(top)
			n++
		}
	}
}

// run fills the trace from n on, for as long as the steps are ready. It returns the
// length reached and the last key. Nothing in it branches on a random decision.
func (r *reader) run(n int) (length, key int) {
	top, read := len(r.stack)-1, r.read
	stack := slices.Grow(r.stack, traceLength*pushWidth)
	stack = stack[:cap(stack)]
	for ; n < traceLength; n++ {
		i, word := stack[top], view.Peek(r.code, read)
		s := r.states[i.state()]
		key = min(r.lanes.Key(word), int(s.last))
		if word&r.lanes.Spoil != 0 {
			key = int(s.last)
		}
		t := &r.steps[int(s.first)+key]
		if t.status != ready {
			break
		}
		r.trace[n] = visit{t, i.depth()}
		base, to := i&^(deeper-1), (*[pushWidth]item)(stack[top:])
		to[0], to[1], to[2], to[3] = item(t.push[0])+base, item(t.push[1])+base, item(t.push[2])+base, item(t.push[3])+base
		to[4], to[5], to[6] = item(t.push[4])+base, item(t.push[5])+base, item(t.push[6])+base
		top += int(t.pushes) - 1
		read += int(t.reads)
	}
	r.stack, r.read = stack[:top+1], read
	return n, key
}

// single reads the node of the top item alone.
func (r *reader) single(top item) {
	p, value := r.places[top.state()], 0
	if decides(p.form) {
		v, width := binary.Uvarint(r.code[r.read:])
		value = int(v)
		r.read += width
	} else if p.form.Kind == view.Label {
		r.read += code.LabelBytes
	}
	kids, rounds := r.below(top, value)
	r.stack = r.stack[:len(r.stack)-1]
	if rounds <= loopRounds {
		r.stack = appendRounds(r.stack, kids, rounds, top)
		return
	}
	p.loop = true
	r.stack, r.rounds = append(r.stack, r.item(p)+top&^(deeper-1)), append(r.rounds, rounds)
}

// loop pushes the next rounds of the loop on top.
func (r *reader) loop(top item) {
	left := &r.rounds[len(r.rounds)-1]
	rounds := min(*left, loopRounds)
	if *left -= rounds; *left == 0 {
		r.stack, r.rounds = r.stack[:len(r.stack)-1], r.rounds[:len(r.rounds)-1]
	}
	kids, _ := r.below(top, 0)
	r.stack = appendRounds(r.stack, kids, rounds, top)
}
