package entropy

import (
	"encoding/binary"
	"math/rand/v2"
)

// Keying ChaCha8 costs more than a small sample does. So the first headWords
// words of each stream are cut from a generator that groupSize consecutive
// streams share, and a stream keys its own only if it outlasts them. The keys
// all differ and no word serves two streams, so the streams are independent.
const (
	headWords = 2
	groupSize = 16
)

// The purposes that keep the two families of keys apart.
const (
	forHeads = iota
	forStream
)

// A stream is the state of one numbered stream.
type stream struct {
	number uint64
	phase  uint // words given so far, until own is keyed; then headWords + 1
	own    rand.ChaCha8
}

// heads caches the first words of one group of streams.
type heads struct {
	seed  uint64
	group uint64 // its number plus 1, so that 0 is none
	words [groupSize * headWords]uint64
}

// New returns stream 0 of the seed.
func New(seed uint64) *Bits { return &Bits{heads: heads{seed: seed}} }

// Seeded reports whether b has numbered streams.
func (b *Bits) Seeded() bool { return b.foreign == nil }

// Seek moves to the start of a stream of the seed and clears any failure. A
// reader or a rand.Source has one stream only, which simply goes on.
func (b *Bits) Seek(stream uint64) {
	if b.foreign != nil {
		return
	}
	b.fetched = b.Consumed()
	b.word, b.spare, b.n, b.spareN = 0, 0, 0, 0
	b.stream.number, b.stream.phase = stream, 0
	_ = b.TakeErr()
}

// generate returns the next word of a seeded stream.
func (b *Bits) generate() uint64 {
	if b.stream.phase > headWords {
		return b.stream.own.Uint64()
	}
	return b.generateFirst()
}

func (b *Bits) generateFirst() uint64 {
	s, h := &b.stream, &b.heads
	phase := s.phase
	s.phase++
	if phase == headWords {
		s.own.Seed(key(h.seed, forStream, s.number))
		return s.own.Uint64()
	}
	if group := s.number / groupSize; h.group != group+1 {
		h.group = group + 1
		s.own.Seed(key(h.seed, forHeads, group)) // own is idle in this phase
		for i := range h.words {
			h.words[i] = s.own.Uint64()
		}
	}
	return h.words[uint(s.number%groupSize)*headWords+phase]
}

func key(seed, purpose, number uint64) (k [32]byte) {
	binary.LittleEndian.PutUint64(k[0:], seed)
	binary.LittleEndian.PutUint64(k[8:], purpose)
	binary.LittleEndian.PutUint64(k[16:], number)
	return k
}
