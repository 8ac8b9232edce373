package entropy

import (
	"iter"

	"example.com/bgen/internal/base/room"
)

// Spans cuts the range from 0 to n into pieces, and looks at the context between them.
// It stops early once the stream has failed.
func (b *Bits) Spans(n int) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		const piece = 4 * room.Stride
		for from := 0; from < n && (from == 0 || b.Alive()); {
			to := from + min(piece, n-from)
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// Going reports whether a loop at this step, counted from 0, may go on. Now and then it
// looks at the context.
func (b *Bits) Going(step int) bool { return b.err == nil && (!room.Due(step) || b.Alive()) }

// Grow makes room in a slice for n more items, or else fails the stream. It reports which.
func Grow[E any](b *Bits, s *[]E, n int) bool {
	if n <= cap(*s)-len(*s) {
		return true
	}
	err := room.Grow(b.Context(), s, n)
	b.Fail(err)
	return err == nil
}

// Resize gives a slice n items, whatever they hold, or else fails the stream. It reports which.
func Resize[E any](b *Bits, s *[]E, n int) bool {
	err := room.Resize(b.Context(), s, n)
	b.Fail(err)
	return err == nil
}

// Permute makes s a uniform permutation of the numbers from 1 to n, and reports whether
// the stream is sound.
func Permute(b *Bits, s *[]uint32, n int) bool {
	if !Resize(b, s, n) {
		return false
	}
	for from, to := range b.Spans(n) {
		piece := (*s)[from:to]
		for i := range piece {
			piece[i] = uint32(from + i + 1)
		}
	}
	Shuffle(b, *s)
	return b.err == nil
}
