package law

import (
	"fmt"
	"math"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/random/entropy"
)

const (
	// minDeck is the least number of items for which a deck is worth its set-up.
	minDeck = 128
	// deckBits bounds the bits that pick a card from a deck.
	deckBits = 8
)

// Deal appends the tallied values in uniformly random order. After a failure it appends
// nothing.
//
// It first draws values independently, from a law near their frequencies, until
// it draws one that has run out. Whatever that law, prefixes with the same
// values in another order are equally likely. Each item left over is then
// inserted as by Fisher and Yates, which keeps the order uniform. With few
// distinct values nearly all the work is in the first part, which is sequential.
func Deal(b *entropy.Bits, tallies []Tally, dst []uint32) []uint32 {
	n := 0
	for _, t := range tallies {
		if t.Count < 0 || t.Count > math.MaxInt-n-len(dst) || uint64(t.Value) > math.MaxUint32 {
			b.Fail(fmt.Errorf("cannot deal the value %d, %d times", t.Value, t.Count))
			return dst
		}
		n += t.Count
	}
	if !entropy.Grow(b, &dst, n) {
		return dst
	}
	deal(b, tallies, dst[len(dst):len(dst)+n], n >= minDeck)
	if b.Err() != nil {
		return dst
	}
	return dst[:len(dst)+n]
}

func deal(b *entropy.Bits, tallies []Tally, out []uint32, withDeck bool) {
	dealt := 0
	if withDeck {
		var d deck
		d.fill(tallies, len(out))
		dealt = d.deal(b, out)
		rest := out[dealt:]
		for _, s := range d.suits[:d.used] {
			rest = repeat(b, rest, s.value, s.left)
		}
		for i, t := range tallies {
			if !d.holds(i) {
				rest = repeat(b, rest, uint32(t.Value), t.Count)
			}
		}
	} else {
		rest := out
		for _, t := range tallies {
			rest = repeat(b, rest, uint32(t.Value), t.Count)
		}
	}
	entropy.ShuffleIn(b, out, dealt)
}

// repeat starts out with n copies of value, and returns what follows them.
func repeat(b *entropy.Bits, out []uint32, value uint32, n int) []uint32 {
	for i := 0; i < n && (!room.Due(i) || b.Alive()); i++ {
		out[i] = value
	}
	return out[n:]
}

// maxSuits bounds the values in a deck. It is a power of 2.
const maxSuits = 32

// A deck gives each common value a number of cards near its frequency.
type deck struct {
	bits  uint
	cards [1 << deckBits]uint8 // indices of suits
	suits [maxSuits]suit
	used  int
}

type suit struct {
	left  int
	value uint32
	tally int32
}

func (d *deck) holds(tally int) bool {
	return slices.ContainsFunc(d.suits[:d.used], func(s suit) bool { return int(s.tally) == tally })
}

// fill chooses the smallest deck that should deal nearly all the n items.
func (d *deck) fill(tallies []Tally, n int) {
	top := 0
	for i, t := range tallies {
		if t.Count > tallies[top].Count {
			top = i
		}
	}
	d.suits[0], d.used = suit{tallies[top].Count, uint32(tallies[top].Value), int32(top)}, 1
	for i, t := range tallies {
		if i != top && t.Count > n>>deckBits && d.used < maxSuits {
			d.suits[d.used] = suit{t.Count, uint32(t.Value), int32(i)}
			d.used++
		}
	}
	// A suit runs out early by as much as it has too many cards. So the others
	// get hardly more than their share, and the commonest takes up the slack.
	cards := func(s suit) int { return int(int64(s.left) * 33 << d.bits / (32 * int64(n))) }
	for d.bits = 1; d.bits < deckBits; d.bits++ {
		slack := 1 << d.bits
		for _, s := range d.suits[1:d.used] {
			slack -= cards(s)
		}
		if slack <= cards(d.suits[0]) {
			break
		}
	}
	next := 0
	for i := 1; i < d.used; i++ {
		for end := min(next+cards(d.suits[i]), 1<<d.bits); next < end; next++ {
			d.cards[next] = uint8(i)
		}
	}
}

// deal fills out with independent cards until one finds its suit used up, and
// returns how many it dealt.
func (d *deck) deal(b *entropy.Bits, out []uint32) (dealt int) {
	width := d.bits & 63
	mask, perWord := uint8(1<<width-1), int(64/width)
	for step := 0; dealt < len(out) && b.Going(step); step++ {
		hand := out[dealt:min(dealt+perWord, len(out))]
		var word uint64
		if n := uint(len(hand)) * width; n > 56 {
			word = b.Uint64()
		} else {
			word = b.Take(n)
		}
		for i := range hand {
			s := &d.suits[d.cards[uint8(word)&mask]%maxSuits]
			if s.left == 0 {
				return dealt + i
			}
			s.left--
			hand[i] = s.value
			word >>= width
		}
		dealt += len(hand)
	}
	return dealt
}
