// Package canon puts the components of sets and cycles in canonical order as
// their code is written, in time O(n log n) at any depth.
//
// Moving the bytes of each collection when it closes would cost the sum of the
// lengths of all collections, which is quadratic for deep objects. So only
// short collections are moved at once. A long one leaves an edit, a list of the
// spans that replace it, and Finish applies all the edits in one copy.
package canon

import (
	"context"
	"encoding/binary"
	"slices"

	"example.com/bgen/internal/base/room"
)

// moveAtOnce is the longest collection whose bytes are rearranged in place.
const moveAtOnce = 2048

// Buffer holds a code under construction. Its user appends to Code directly.
type Buffer struct {
	Code []byte

	growth int    // the length of the finished code, less len(Code)
	edits  []edit // in the order in which their collections closed
	pieces []span

	scratch [2][]byte
	stack   []span

	keys     []uint64 // for sortByKey
	unsorted []Component
	watcher  Watcher // may be nil
}

// A Watcher is the draw that a code is written for. Once it has failed, what a Buffer
// holds means nothing.
type Watcher interface {
	Context() context.Context
	Fail(error)
	// Going reports whether a loop at this step may go on.
	Going(step int) bool
}

// Watch makes long work on b obey the context of w, and report its failure there.
func (b *Buffer) Watch(w Watcher) { b.watcher = w }

// going reports whether a loop at this step may go on.
func (b *Buffer) going(step int) bool {
	return !room.Due(step) || b.watcher == nil || b.watcher.Going(step)
}

// grow makes room in a slice of b for n more items, and reports whether there is any.
func grow[E any](b *Buffer, s *[]E, n int) bool {
	if n <= cap(*s)-len(*s) || b.watcher == nil {
		*s = slices.Grow(*s, n)
		return true
	}
	err := room.Grow(b.watcher.Context(), s, n)
	b.watcher.Fail(err)
	return err == nil
}

// Mark is a place in a Buffer.
type Mark struct{ at, edits, growth int }

// span is a stretch of Code, with the edits[firstEdit:endEdit] that lie in it.
type span struct{ start, end, firstEdit, endEdit int }

// edit replaces old, whose own edits precede it, by pieces[firstPiece:endPiece].
type edit struct {
	old                  span
	firstPiece, endPiece int
}

// Component is one object in a collection.
type Component struct {
	span
	length int // of its finished code
	joined int // how many later components Join has made part of it

	// Key orders components before their codes do: a size, or a least label.
	Key int64
	// Copies is how often the component stands in a multiset.
	Copies int
}

// Reset empties b, and makes it write over code.
func (b *Buffer) Reset(code []byte) {
	b.Code, b.growth, b.edits, b.pieces = code[:0], 0, b.edits[:0], b.pieces[:0]
}

// Mark returns the current place.
func (b *Buffer) Mark() Mark { return Mark{len(b.Code), len(b.edits), b.growth} }

// Rewind discards all that was written since m.
func (b *Buffer) Rewind(m Mark) {
	if m.edits < len(b.edits) {
		b.pieces = b.pieces[:b.edits[m.edits].firstPiece]
	}
	b.Code, b.edits, b.growth = b.Code[:m.at], b.edits[:m.edits], m.growth
}

// Len returns the length that the finished code has so far.
func (b *Buffer) Len() int { return len(b.Code) + b.growth }

// Add appends to list what was written since m, as one copy of a component.
func (b *Buffer) Add(list []Component, m *Mark, key int64) []Component {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list)) // append would copy a long list five times over
	}
	// Filled in place: a copy would have to wait for the stores that made it.
	list = append(list, Component{})
	c := &list[len(list)-1]
	c.start, c.end, c.firstEdit, c.endEdit = m.at, len(b.Code), m.edits, len(b.edits)
	c.length, c.Key, c.Copies = len(b.Code)-m.at+b.growth-m.growth, key, 1
	return list
}

// Join makes the last component of list part of the one before, which it must
// follow in the code. They are then moved as one, under the key of the first.
func Join(list []Component) []Component {
	c, next := &list[len(list)-2], &list[len(list)-1]
	c.end, c.endEdit, c.length, c.joined = next.end, next.endEdit, c.length+next.length, c.joined+1+next.joined
	return list[:len(list)-1]
}

func (b *Buffer) since(m Mark) span { return span{m.at, len(b.Code), m.edits, len(b.edits)} }

// Len returns the length of the component's finished code.
func (c *Component) Len() int { return c.length }

// Replace makes all that was written since m read as a collection: a count, and
// then the given components with their copies, the whole list repeated rounds
// times. What was written must be a count followed by components.
func (b *Buffer) Replace(m Mark, list []Component, rounds int) {
	if rounds == 1 && b.inPlace(m, list) {
		return
	}
	count, length := 0, 0
	for i := range list {
		count += list[i].Copies * rounds * (1 + list[i].joined)
		length += list[i].Copies * rounds * list[i].length
	}
	if length <= moveAtOnce && m.edits == len(b.edits) {
		out := binary.AppendUvarint(b.scratch[0][:0], uint64(count))
		for r := 0; r < rounds && length > 0; r++ {
			for i := range list {
				c := &list[i]
				for k := 0; k < c.Copies && c.length > 0; k++ {
					out = append(out, b.Code[c.start:c.end]...)
				}
			}
		}
		b.Code, b.scratch[0] = append(b.Code[:m.at], out...), out
		return
	}

	firstPiece, header := len(b.pieces), b.Mark()
	b.Code = binary.AppendUvarint(b.Code, uint64(count))
	b.pieces = append(b.pieces, b.since(header))
	length += len(b.Code) - header.at
	step := 0
	for range rounds {
		for i := range list {
			for k := 0; k < list[i].Copies && list[i].length > 0; k++ {
				if !b.going(step) || !grow(b, &b.pieces, 2) || !grow(b, &b.edits, 1) {
					return
				}
				b.addPiece(list[i].span)
				step++
			}
		}
	}
	b.edits = append(b.edits, edit{b.since(m), firstPiece, len(b.pieces)})
	b.growth = m.growth + length - (len(b.Code) - m.at)
}

// addPiece appends s to the pieces, or lengthens the last one if s follows it. So
// a turned cycle has two pieces, however long it is.
func (b *Buffer) addPiece(s span) {
	if last := &b.pieces[len(b.pieces)-1]; last.end == s.start && last.endEdit == s.firstEdit {
		last.end, last.endEdit = s.end, s.endEdit
	} else {
		b.pieces = append(b.pieces, s)
	}
}

// inPlace reports whether the text since m already is the collection of list.
func (b *Buffer) inPlace(m Mark, list []Component) bool {
	count, width := binary.Uvarint(b.Code[m.at:])
	at := m.at + width
	for i := range list {
		if list[i].start != at || list[i].Copies != 1 {
			return false
		}
		at, count = list[i].end, count-uint64(list[i].joined)
	}
	return at == len(b.Code) && count == uint64(len(list))
}

// Bytes returns the finished code of c, which is valid until the next call on b.
func (b *Buffer) Bytes(c *Component) []byte { return b.bytes(c, 0) }

func (b *Buffer) bytes(c *Component, scratch int) []byte {
	if c.firstEdit == c.endEdit {
		return b.Code[c.start:c.end]
	}
	b.scratch[scratch] = b.render(b.scratch[scratch], c.span, c.length)
	return b.scratch[scratch]
}

// Finish returns the finished code, and gives it up: b must be Reset next.
func (b *Buffer) Finish() []byte {
	code := b.Code
	if len(b.edits) > 0 {
		code, b.scratch[0] = b.render(b.scratch[0], b.since(Mark{}), b.Len()), code
	}
	b.Code = nil
	return code
}

// render writes s with its edits applied over out. It works backwards, because
// the last edit of a span is always an outermost one.
func (b *Buffer) render(out []byte, s span, length int) []byte {
	out = out[:0]
	if !grow(b, &out, length) {
		return out
	}
	out = out[:length]
	stack := append(b.stack[:0], s)
	for step := 0; len(stack) > 0 && b.going(step); step++ {
		s, stack = stack[len(stack)-1], stack[:len(stack)-1]
		if s.firstEdit < s.endEdit {
			e := &b.edits[s.endEdit-1]
			if !grow(b, &stack, 1+e.endPiece-e.firstPiece) {
				break
			}
			stack = append(stack, span{s.start, e.old.start, s.firstEdit, e.old.firstEdit})
			stack = append(stack, b.pieces[e.firstPiece:e.endPiece]...)
			s.start = e.old.end
		}
		length -= s.end - s.start
		if from := b.Code[s.start:s.end]; len(from) < room.Stride || b.watcher == nil {
			copy(out[length:], from)
		} else {
			b.watcher.Fail(room.Copy(b.watcher.Context(), out[length:], from))
		}
	}
	b.stack = stack
	return out
}
