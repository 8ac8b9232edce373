// Package term prints an object as one line, straight from its flat code, in
// time linear in the output and with four bytes for each open bracket or
// waiting sibling. Two objects of a grammar have the same [Term] exactly when
// they are equal.
package term

import (
	"encoding/binary"
	"io"
	"strconv"
	"strings"
	"sync"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/view"
)

const (
	bufferSize = 1 << 15
	bufferFull = bufferSize - 2*textWidth // leaves room for any one step
	stackSize  = 1 << 11
	stackFull  = stackSize - pushWidth - 1
	spillSize  = stackSize / 2
)

// Printer prints objects. It keeps its tables and buffers, and so allocates
// nothing for more objects of the same grammar. It is not safe for concurrent use.
type Printer struct {
	Syntax Syntax // must not change after the first Print

	grammar *grammar.Grammar
	*compiler

	code     []byte
	read     int // bytes of code
	used     int // bytes of buffer
	top      int // the index of the top of stack; entries 0 and 1 are always bottom
	counters []int
	spills   []*[spillSize]state // the older part of a deep stack
	spilled  int
	stack    [stackSize]state
	buffer   [bufferSize + textWidth]byte // the excess spares a bounds check
}

// Print writes the text of o to w, between a short prefix and a short suffix.
func (p *Printer) Print(w io.Writer, prefix []byte, o *code.Flat, suffix string) error {
	if p.grammar != o.Grammar {
		p.grammar = o.Grammar
		p.compiler = compile(view.Of(o.Grammar), p.Syntax)
	}
	p.code, p.read, p.top, p.spilled, p.counters = o.Code, 0, 1, 0, p.counters[:0]
	p.used = copy(p.buffer[:], prefix)
	defer func() { p.code = nil }()

	for s := p.start; ; {
		var special *step
		switch s, special = p.run(s); {
		case special != nil && special.op == opBottom && p.spilled == 0:
			_, err := w.Write(append(p.buffer[:p.used-1], suffix...))
			return err
		case special != nil:
			s = p.special(s, special)
		case p.top >= stackFull:
			p.spill()
		default:
			// The last byte stays: it may be a comma to take back.
			if _, err := w.Write(p.buffer[:p.used-1]); err != nil {
				return err
			}
			p.buffer[0], p.used = p.buffer[p.used-1], 1
		}
	}
}

// run takes steps from s until the buffer or the stack fills, or until a step
// needs more than a copy. It returns the state reached, and that step if any.
func (p *Printer) run(s state) (state, *step) {
	read, used, top := p.read, p.used, p.top
	var special *step
	for used < bufferFull && uint(top) < stackFull {
		mask := int(int8(s)) >> 7 // -1 if s reads
		word := view.Peek(p.code, read) & uint64(mask)
		at := int(s >> stateShift)
		if p.lanes.Width > 0 && word&p.lanes.Spoil == 0 {
			at += mask - p.lanes.Key(word)
		} else if at += int(byte(word)); byte(word) > byte(s&maxDirect) {
			at = int(s>>stateShift + s&maxDirect + 1)
		}
		t := &p.steps[at]
		if t.op != opCopy {
			special = t
			break
		}
		read += int(t.reads)
		used = (used - int(t.back)) & (bufferSize - 1)
		*(*[textWidth]byte)(p.buffer[used:]) = t.text
		used += int(t.length)
		s = t.next | p.stack[top]&t.pop
		*(*[pushWidth]state)(p.stack[top+1:]) = t.push
		top += int(t.pushes) + int(int32(t.pop))
	}
	p.read, p.used, p.top = read, used, top
	return s, special
}

// special takes the step t of state s, and returns the next state.
func (p *Printer) special(s state, t *step) state {
	switch t.op {
	case opUnknown:
		p.fillBurst(s, p.lanes.Key(view.Peek(p.code, p.read)))
		return s
	case opBottom:
		p.spilled--
		p.top = 1 + copy(p.stack[2:], p.spills[p.spilled][:])
	case opLabel:
		p.number(uint64(binary.LittleEndian.Uint32(p.code[p.read:])))
		p.read += code.LabelBytes
		p.buffer[p.used] = ','
		p.used++
	case opIndex:
		p.number(p.uvarint() + uint64(t.push[0]))
		return t.next
	case opWide:
		option := state(p.uvarint())
		p.read-- // the step of the option counts the last byte
		return (s>>stateShift + option + 1) << stateShift
	case opList:
		p.counters = append(p.counters, int(p.uvarint()))
		return t.next
	case opRepeat:
		p.counters = append(p.counters, int(t.push[0]))
		return t.next
	case opLoop:
		last := len(p.counters) - 1
		batch := min(p.counters[last], pushWidth-1)
		if p.counters[last] -= batch; p.counters[last] == 0 {
			p.counters = p.counters[:last]
		} else {
			p.push(s)
		}
		for range batch {
			p.push(t.push[0])
		}
	}
	p.top--
	return p.stack[p.top+1]
}

func (p *Printer) push(s state) {
	p.top++
	p.stack[p.top] = s
}

// spill moves the older half of the stack aside. Growing it by copying would
// need three times the memory.
func (p *Printer) spill() {
	if p.spilled == len(p.spills) {
		p.spills = append(p.spills, new([spillSize]state))
	}
	copy(p.spills[p.spilled][:], p.stack[2:])
	copy(p.stack[2:], p.stack[2+spillSize:])
	p.spilled++
	p.top -= spillSize
}

func (p *Printer) uvarint() uint64 {
	v, n := binary.Uvarint(p.code[p.read:])
	p.read += n
	return v
}

func (p *Printer) number(v uint64) {
	p.used = len(strconv.AppendUint(p.buffer[:p.used], v, 10))
}

var printers = sync.Pool{New: func() any { return new(Printer) }}

// String returns the term of o.
func String(o *code.Flat) string {
	p := printers.Get().(*Printer)
	defer printers.Put(p)
	var b strings.Builder
	_ = p.Print(&b, nil, o, "") // a Builder never fails
	return b.String()
}
