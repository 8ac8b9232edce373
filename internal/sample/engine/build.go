package engine

import (
	"cmp"
	"encoding/binary"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/object/canon"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
)

// The builder's stack holds site numbers, and these marks.
const (
	// markLoop stands over a site and the number of runs of its body still due.
	markLoop = -1 - iota
	// markComponent ends a component of the innermost collection.
	markComponent
)

// unrolled is the most runs of a body that go on the stack at once.
const unrolled = 4

// maxSlack bounds the bytes that a code gets at first beyond its likely length.
const maxSlack = 16 << 20

// A builder is the state of an object whose code is being written.
type builder struct {
	out   canon.Buffer
	stack []int  // the sites still to run, and marks
	level *level // at which the top of the stack runs

	// The collections that are open, outermost first, with their finished components
	// and their parts in the same order.
	collections []collection
	components  []canon.Component
	parts       []part
	openSets    int // how many of them are PSets

	labels     []uint32 // a uniform permutation, once nextLabel > 0
	nextLabel  int
	labelCount int64
	leastLabel int64 // in the innermost component so far
}

// buildInto builds an object and delivers it.
func (w *worker) buildInto(dst *code.Flat) bool { return w.build(dst) && w.deliver(dst) }

// deliver completes the object that build has written over dst.
func (w *worker) deliver(dst *code.Flat) bool {
	w.out.Code = dst.Code
	dst.Code, dst.Size = w.out.Finish(), w.size
	w.out.Code = nil
	return w.bits.Err() == nil
}

// build writes one object over the code of dst, replaying what the tapes hold and
// drawing the rest. It reports false after a failure, or once the size is over the
// limit. A labelled object needs its size to be known, in w.size.
func (w *worker) build(dst *code.Flat) bool {
	w.startBuild(dst)
	ok := w.bits.Err() == nil && w.run()
	dst.Code, w.out.Code = w.out.Code, nil
	return ok
}

// startBuild rewinds the tapes, and puts the root on an empty stack.
func (w *worker) startBuild(dst *code.Flat) {
	// The tapes tell about how long the code will be, which saves growing it.
	var length int64
	for _, l := range w.touched {
		length += l.length()
		l.rewind()
	}
	if w.g.Labelled {
		length += code.LabelBytes * w.size
	}
	if length > int64(cap(dst.Code)) {
		w.bits.Fail(room.Reserve(w.bits.Context(), &dst.Code, int(min(length+min(length/8, maxSlack), maxCode))))
	}
	w.out.Reset(dst.Code)
	dst.Code = nil // or it would outlive its copy if the code grows
	w.out.Watch(w.bits)
	w.labelCount, w.nextLabel = w.size, 0
	w.startAt(w.first)
	w.size = w.root.atoms
	w.stack = append(w.stack, w.root.push...)
}

// startAt leaves the builder at a level, with nothing open.
func (w *worker) startAt(lv *level) {
	w.level, w.stack = lv, w.stack[:0]
	w.collections, w.components, w.parts, w.openSets = w.collections[:0], w.components[:0], w.parts[:0], 0
}

// run builds until the stack is empty.
func (w *worker) run() bool {
	for w.size <= w.limit && len(w.stack) > 0 {
		w.fuel--
		if w.fuel < 0 && !w.pollCode() {
			return false
		}
		top := len(w.stack) - 1
		id := w.stack[top]
		w.stack = w.stack[:top]
		if id < 0 {
			if !w.resume(id) {
				return false
			}
			continue
		}

		l := &w.level.tapes[id]
		s := l.site
		switch s.op {
		case opUnion, opSeq, opPick:
			k, ok := 0, false
			if len(l.hand) > 0 {
				k, l.hand, ok = int(l.hand[0]), l.hand[1:], true
			} else if l.quick != nil {
				k, ok = l.quick.Quick(w.bits)
			}
			if !ok {
				k = w.next(l)
				if k < 0 {
					return false
				}
			}
			w.write(k)
			if s.op == opUnion {
				w.enter(&s.arms[k])
			} else if s.op == opSeq && k > 0 {
				w.repeat(id, k)
			}
		case opRepeat:
			w.repeat(id, s.count)
		case opLabels:
			if !w.label() {
				return false
			}
		default:
			if !w.openCollection(l) {
				return false
			}
		}
	}
	return w.size <= w.limit && w.bits.Err() == nil
}

// pollCode is poll, with a look at the length of the code, and makes room for the next steps.
func (w *worker) pollCode() bool {
	if len(w.out.Code) > maxCode {
		w.bits.Fail(errTooManyParts)
	}
	ctx := w.bits.Context()
	w.bits.Fail(cmp.Or(room.Ahead(ctx, &w.out.Code), room.Ahead(ctx, &w.stack),
		room.Ahead(ctx, &w.collections), room.Ahead(ctx, &w.components), room.Ahead(ctx, &w.parts)))
	return w.poll()
}

// write appends a decision to the code.
func (w *worker) write(k int) {
	if k < 0x80 {
		w.out.Code = append(w.out.Code, byte(k))
	} else {
		w.out.Code = binary.AppendUvarint(w.out.Code, uint64(k))
	}
}

// enter starts one run of a body.
func (w *worker) enter(b *body) {
	w.size += min(b.atoms, MaxSize+1) * int64(w.level.k)
	for _, id := range b.push { //nolint:staticcheck // bodies are short, and a call of memmove costs more
		w.stack = append(w.stack, id)
	}
}

// repeat starts count > 0 runs of the body of a site.
func (w *worker) repeat(id, count int) {
	b := &w.sites[id].body
	switch {
	case count <= unrolled:
		for ; count > 0 && w.size <= w.limit; count-- {
			w.enter(b)
		}
	case !w.fits(b.least, w.level, int64(count)):
	case len(b.push) == 0:
		w.size += scaled(b.atoms, w.level, int64(count))
	default:
		w.stack = append(w.stack, count-1, id, markLoop)
		w.enter(b)
	}
}

// resume acts on a mark just taken from the stack.
func (w *worker) resume(mark int) bool {
	if mark == markComponent {
		return w.closeComponent()
	}
	top := len(w.stack) - 2
	id := w.stack[top+1]
	w.stack[top]--
	if w.stack[top] == 0 {
		w.stack = w.stack[:top]
	} else {
		w.stack = append(w.stack, markLoop)
	}
	w.enter(&w.sites[id].body)
	return true
}

// label gives an atom the next label of a uniform permutation. The permutation
// is drawn at the first atom, so that a union at the root is the first draw.
// It reports false after a failure.
func (w *worker) label() bool {
	if w.nextLabel == 0 && !entropy.Permute(w.bits, &w.labels, int(w.labelCount)) {
		return false
	}
	label := w.labels[w.nextLabel]
	w.nextLabel++
	w.leastLabel = min(w.leastLabel, int64(label))
	w.out.Code = binary.LittleEndian.AppendUint32(w.out.Code, label)
	return true
}
