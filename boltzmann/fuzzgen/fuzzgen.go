// Package fuzzgen feeds a [boltzmann.Generator] to Go's native fuzzing. Every
// string of bytes decodes to a valid object, with no rejection.
//
// The bytes are the object's decisions in preorder, so the fuzzer's mutations
// change, insert and remove subtrees, and cutting an input short leaves a
// smaller object. Its leaves are read from the other end, backwards.
//
// Only the seed corpus has the Boltzmann law: from there the fuzzer goes where
// coverage leads it. For a target that takes any text, [Seed] supplies just that corpus.
package fuzzgen

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/edit"
	"example.com/bgen/internal/object/fold"
	"example.com/bgen/internal/random/entropy"
)

// corpusSize is the number of samples in a seed corpus.
const corpusSize = 32

// Fuzz runs target on values of size at most maxSize, starting from a seed
// corpus of samples of g. A failing value is logged, with the term of its object.
//
// Outside the fuzzer's own search, the first input to fail is then shrunk, be it
// a seed or a file that the fuzzer saved. Each smaller case runs as a subtest,
// and the least that fails is logged last.
func Fuzz[T any](f *testing.F, g *boltzmann.Generator[T], maxSize int64, target func(*testing.T, T)) {
	f.Helper()
	d, err := NewDecoder(f.Context(), g, maxSize)
	if err != nil {
		f.Fatal(err)
	}
	for _, data := range d.Corpus() {
		f.Add(data)
	}
	r := &runner[T]{Decoder: d, target: target}
	f.Fuzz(r.run)
}

// Seed adds the first count samples of g to the seed corpus of f, for a target that
// takes the values themselves and lets the fuzzer mutate them freely. T must be a type
// that [testing.F.Add] accepts, as with the generator [boltzmann.Strings].
func Seed[T any](f *testing.F, g *boltzmann.Generator[T], count int) {
	f.Helper()
	for value, err := range g.Samples(f.Context(), 0) {
		if err != nil {
			f.Fatal(err)
		}
		if count--; count < 0 {
			return
		}
		f.Add(value)
	}
}

// Decoder turns bytes into values, for a fuzz target that takes more arguments
// than [Fuzz] gives it. It is safe for concurrent use if its generator is.
type Decoder[T any] struct {
	generator *fold.Parts[boltzmann.Sampler, T]
	editor    *edit.Editor
	maxSize   int64
	samples   []edit.Case
}

// NewDecoder returns a decoder for objects of size at most maxSize. The window
// of g's sampler applies only to the corpus.
func NewDecoder[T any](ctx context.Context, g *boltzmann.Generator[T], maxSize int64) (*Decoder[T], error) {
	if g.Sampler() == nil {
		return nil, errors.New("fuzzgen: the generator was not made by boltzmann.NewGenerator or boltzmann.For")
	}
	d := &Decoder[T]{generator: (*fold.Handle[boltzmann.Sampler, T])(g).Parts(), maxSize: maxSize}
	bits := entropy.New(0)
	for i := range uint64(corpusSize) {
		bits.Seek(i)
		o, err := g.Sampler().Sample(ctx, (*buffon.Bits)(bits))
		if err != nil {
			return nil, err
		}
		flat := (*code.Handle)(o).Flat()
		d.samples = append(d.samples, edit.Case{Flat: *flat, Leaves: d.generator.Plan.Draw(flat.Code, bits)})
	}
	grammar := d.samples[0].Grammar
	if least := grammar.Facts[grammar.Start].MinSize; maxSize < least {
		return nil, fmt.Errorf("fuzzgen: maxSize is %d, but no object is smaller than %d", maxSize, least)
	}
	d.editor = edit.New(grammar)
	return d, nil
}

// Corpus returns inputs that decode to samples of the generator, cut down if
// they are over the size limit.
func (d *Decoder[T]) Corpus() (inputs [][]byte) {
	if d == nil {
		return nil
	}
	for _, c := range d.samples {
		leaves := d.generator.Plan.Encode(c.Code, c.Leaves)
		slices.Reverse(leaves)
		inputs = append(inputs, append(d.editor.Encode(&c.Flat), leaves...))
	}
	return inputs
}

// Decode returns the value for any data. It fails only as
// [boltzmann.Generator.Build] can, as when a constructor does.
//
// Data that leave a PSet with fewer distinct components than it needs give a
// sample of the corpus instead, whatever its size.
func (d *Decoder[T]) Decode(data []byte) (value T, err error) {
	if d == nil || d.editor == nil {
		return value, errors.New("fuzzgen: the decoder was not made by NewDecoder")
	}
	return d.value(d.decode(data))
}

func (d *Decoder[T]) decode(data []byte) edit.Case {
	o, ok := d.editor.Decode(data, d.maxSize)
	if !ok {
		return d.samples[crc32.ChecksumIEEE(data)%corpusSize]
	}
	if !d.generator.Plan.HasLeaves() {
		return edit.Case{Flat: o}
	}
	backwards := slices.Clone(data)
	slices.Reverse(backwards)
	return edit.Case{Flat: o, Leaves: d.generator.Plan.Decode(o.Code, backwards)}
}

func (d *Decoder[T]) value(c edit.Case) (T, error) { return d.generator.Value(&c.Flat, c.Leaves) }
