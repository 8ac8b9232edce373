package entropy

import "math/bits"

// slackBits bounds the bits that a uniform draw reads beyond the length of its
// range, in order to make rejection rare. Small ranges read fewer, which keeps
// their tree of bit prefixes small enough for tests to walk.
const slackBits = 8

// Uint64N returns a uniform integer in [0, n), for n > 0.
func (b *Bits) Uint64N(n uint64) uint64 {
	v, _ := bits.Mul64(b.fraction(n), n)
	return v
}

// IntN returns a uniform integer in [0, n), for n > 0.
func (b *Bits) IntN(n int) int { return int(b.Uint64N(uint64(n))) }

// fraction returns an x such that the high word of x·n is uniform in [0, n).
// If n is a product, multiplying x by each factor in turn, and going on with
// the low word, gives the digits of that integer in the mixed radix: high words
// that are uniform and independent, without a division.
//
// This is Lemire's method on w bits. The products x·n with a given high part
// are n apart, so exactly ⌊2^w/n⌋ of them have a low part of 2^w mod n or more.
func (b *Bits) fraction(n uint64) uint64 {
	w := uint(bits.Len64(n - 1))
	if n&(n-1) == 0 {
		return b.Take(w) << (64 - w)
	}
	w = min(w+min(w, slackBits), 64)
	pad := (64 - w) & 63
	for round := 1; ; round++ {
		x := b.Take(w) << pad
		if low := x * n >> pad; low >= n || low >= (1<<w-n)%n || !b.Again(round) {
			return x
		}
	}
}

// Shuffle puts s in uniformly random order.
func Shuffle[T any](b *Bits, s []T) { ShuffleIn(b, s, 0) }

// ShuffleIn puts s in uniformly random order, given that s[:done] already is.
// Each later item changes places with a uniform one of those up to itself
// (Fisher and Yates, from the inside out).
func ShuffleIn[T any](b *Bits, s []T, done int) {
	for i, step := max(done, 1), 0; i < len(s) && b.Going(step); step++ {
		// As many ranges as have a product within 60 bits, which leaves four to
		// make rejection rare.
		count := max(60/uint8(bits.Len(uint(i)+15)), 1)
		end := i + min(int(count), len(s)-i)
		product := uint64(1)
		for j := i; j < end; j++ {
			product *= uint64(j + 1)
		}
		for x := b.fraction(product); i < end; i++ {
			var j uint64
			j, x = bits.Mul64(x, uint64(i+1))
			s[i], s[j] = s[j], s[i]
		}
	}
}
