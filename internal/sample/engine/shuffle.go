package engine

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/bits"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
)

// The arrangements here start from independent letters, which are quick to draw,
// and then mend their numbers at uniform places. Every step treats all places
// alike, so all arrangements of the right letters are equally likely, whatever
// the law of the first draw.

// dealBytes fills letters with the tallied values, which are below 256, in
// uniformly random order.
func (s *speller) dealBytes(b *entropy.Bits, letters []byte) {
	n, tallies := len(letters), s.tallies
	if len(tallies) == 2 && tallies[0].Count/8 > n/17 && tallies[1].Count/8 > n/17 {
		if subset(b, n, tallies[1].Count, &s.bitmap) {
			for from, to := range b.Spans(n) {
				spread(s.bitmap[from/64:], byte(tallies[0].Value), byte(tallies[1].Value), letters[from:to])
			}
		}
		return
	}
	if n < 128 {
		s.few = law.Deal(b, tallies, s.few[:0])
		for i, value := range s.few {
			letters[i] = byte(value)
		}
		return
	}

	var cards [256]byte
	next, sum := 0, int64(0)
	for _, t := range tallies {
		for sum += int64(t.Count); int64(next)*int64(n) < sum*256-int64(n/2); next++ {
			cards[next] = byte(t.Value)
		}
	}
	var surplus [256]int
	for _, t := range tallies {
		surplus[t.Value] = -t.Count
	}
	for from, to := range b.Spans(n) {
		dealCards(b, &cards, letters[from:to])
		for _, t := range tallies {
			surplus[t.Value] += bytes.Count(letters[from:to], []byte{byte(t.Value)})
		}
	}
	for _, t := range tallies {
		for step := 0; surplus[t.Value] < 0 && b.Going(step); step++ {
			if at := &letters[b.IntN(n)]; surplus[*at] > 0 {
				surplus[*at]--
				surplus[t.Value]++
				*at = byte(t.Value)
			}
		}
	}
}

// dealCards fills letters with independent, uniform cards.
func dealCards(b *entropy.Bits, cards *[256]byte, letters []byte) {
	for rest := letters; len(rest) > 0; rest = rest[min(8, len(rest)):] {
		word := b.Uint64()
		if len(rest) < 8 {
			for i := range rest {
				rest[i] = cards[byte(word>>(8*i))]
			}
			break
		}
		rest[0], rest[1], rest[2], rest[3] = cards[byte(word)], cards[byte(word>>8)], cards[byte(word>>16)], cards[byte(word>>24)]
		rest[4], rest[5], rest[6], rest[7] = cards[byte(word>>32)], cards[byte(word>>40)], cards[byte(word>>48)], cards[byte(word>>56)]
	}
}

// spread writes one letter for each bit of a bitmap.
func spread(bitmap []uint64, zero, one byte, letters []byte) {
	const ones = 0x0101010101010101
	i := 0
	for ; i+8 <= len(letters); i += 8 {
		// Bit j of the eight goes to the lowest bit of byte j.
		eight := bitmap[i/64] >> (i % 64) & 0xff
		flags := (eight*ones&0x8040201008040201 + 0x7f*ones) >> 7 & ones
		binary.LittleEndian.PutUint64(letters[i:], uint64(zero)*ones^flags*uint64(zero^one))
	}
	for ; i < len(letters); i++ {
		letters[i] = zero ^ byte(bitmap[i/64]>>(i%64)&1)*(zero^one)
	}
}

// subset makes a bitmap of n bits of which a uniform k are set. It reports false after
// a failure.
func subset(b *entropy.Bits, n, k int, dst *[]uint64) bool {
	if !entropy.Resize(b, dst, n/64+1) {
		return false
	}
	bitmap, set := *dst, 0
	for i := 0; i < len(bitmap) && b.Going(i); i++ {
		bitmap[i] = b.Take(uint(min(64, n-64*i)))
		set += bits.OnesCount64(bitmap[i])
	}
	for step := 0; set != k && b.Going(step); step++ {
		at := b.IntN(n)
		if on := bitmap[at/64]>>(at%64)&1 == 1; on == (set > k) {
			bitmap[at/64] ^= 1 << (at % 64)
			set++
			if on {
				set -= 2
			}
		}
	}
	return b.Err() == nil
}

// gaps fills letters with the lengths of the runs of 0 among n bits that have
// one 1 fewer than there are letters, and returns a number with the bits of all.
func gaps[T byte | uint32](b *entropy.Bits, bitmap []uint64, n int, letters []T) int {
	all, next, i := 0, 0, 0
	for w, word := range bitmap {
		if !b.Going(w) {
			return all
		}
		for ; word != 0 && i < len(letters)-1; word &= word - 1 {
			at := 64*w + bits.TrailingZeros64(word)
			letters[i], all = T(at-next), all|(at-next)
			next, i = at+1, i+1
		}
	}
	letters[i] = T(n - next)
	return all | (n - next)
}

// scatter throws balls into uniform boxes, and leaves the number in each.
func scatter(b *entropy.Bits, balls int, boxes []uint32) {
	for from, to := range b.Spans(len(boxes)) {
		clear(boxes[from:to])
	}
	// Drawing a handful first lets their cache misses overlap.
	var handful [128]int
	for from, to := range b.Spans(balls) {
		for left := to - from; left > 0; left -= len(handful) {
			places := handful[:min(left, len(handful))]
			for i := range places {
				places[i] = b.IntN(len(boxes))
			}
			for _, at := range places {
				boxes[at]++
			}
		}
	}
}

// turn moves the first cut items of s to its end.
func turn[T byte | uint32](b *entropy.Bits, s []T, cut int, scratch *[]T) {
	ctx, rest := b.Context(), len(s)-cut
	switch {
	case !entropy.Resize(b, scratch, min(cut, rest)):
	case cut <= rest:
		b.Fail(cmp.Or(room.Copy(ctx, *scratch, s[:cut]), room.Copy(ctx, s, s[cut:]), room.Copy(ctx, s[rest:], *scratch)))
	default:
		b.Fail(room.Copy(ctx, *scratch, s[cut:]))
		shiftUp(b, s, rest)
		b.Fail(room.Copy(ctx, s, *scratch))
	}
}

// shiftUp is copy(s[by:], s), from the end down.
func shiftUp[T byte | uint32](b *entropy.Bits, s []T, by int) {
	n := len(s) - by
	for from, to := range b.Spans(n) {
		copy(s[by+n-to:], s[n-to:n-from])
	}
}
