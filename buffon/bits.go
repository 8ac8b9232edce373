package buffon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"

	"example.com/bgen/internal/random/entropy"
)

// Bits is a stream of fair random bits, the only source of chance in this
// module. Draws consume it in order, and no bit serves twice.
//
// The zero value is NewBits(0). A seeded Bits may be copied by assignment, and
// the copy replays the same bits. A Bits is not safe for concurrent use: give
// each goroutine its own, on its own stream.
type Bits entropy.Bits

// ErrExhausted matches, by errors.Is, the error of a draw that needed a bit
// beyond the end of a reader.
var ErrExhausted = entropy.ErrExhausted

// ErrNotRandom matches the error of a draw that went on for far longer than
// chance allows, as it can on a source that is stuck at zero.
var ErrNotRandom = entropy.ErrNotRandom

// NewBits returns stream 0 of the seed. The bits come from ChaCha8, and are the
// same on every platform.
func NewBits(seed uint64) *Bits { return (*Bits)(entropy.New(seed)) }

// FromReader returns the bits of r, the most significant of each byte first.
// It buffers r, but the end of r, or its failure, is an error only for a draw
// that needs a bit from beyond it.
func FromReader(r io.Reader) *Bits { return (*Bits)(entropy.FromReader(r)) }

// FromSource returns the bits of the words of src, most significant first.
func FromSource(src rand.Source) *Bits { return (*Bits)(entropy.FromSource(src)) }

// Seek moves to the start of one of the 2^64 independent streams of the seed.
// It does not allocate, and costs little when streams are visited in
// order. A reader or a rand.Source has one stream only, which simply goes on.
func (b *Bits) Seek(stream uint64) {
	if b != nil {
		(*entropy.Bits)(b).Seek(stream)
	}
}

// Consumed returns the number of bits that draws have used, over all streams.
func (b *Bits) Consumed() uint64 {
	if b == nil {
		return 0
	}
	return (*entropy.Bits)(b).Consumed()
}

var errNilBits = errors.New("the source of bits is nil")

// run calls draw on the stream under the context, and returns its failure.
func (b *Bits) run(ctx context.Context, draw func(*entropy.Bits)) error {
	if b == nil {
		return wrap(errNilBits)
	}
	e := (*entropy.Bits)(b)
	defer e.SetContext(e.Context())
	if e.SetContext(ctx); e.Alive() {
		draw(e)
	}
	return wrap(e.TakeErr())
}

func wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("buffon: %w", err)
}
