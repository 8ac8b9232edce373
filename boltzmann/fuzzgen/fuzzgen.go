// Package fuzzgen feeds a [boltzmann.Generator] to Go's native fuzzing. Every
// string of bytes decodes to a valid object, with no rejection.
//
// The bytes are the object's decisions in preorder, so the fuzzer's mutations
// change, insert and remove subtrees, and cutting an input short leaves a
// smaller object. Only the seed corpus has the Boltzmann law: from there the
// fuzzer goes where coverage leads it.
package fuzzgen

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/edit"
)

// corpusSize is the number of samples in a seed corpus.
const corpusSize = 32

// Fuzz runs target on values of size at most maxSize, starting from a seed
// corpus of samples of g. A failing value is logged as the term of its object.
func Fuzz[T any](f *testing.F, g *boltzmann.Generator[T], maxSize int64, target func(*testing.T, T)) {
	f.Helper()
	d, err := NewDecoder(f.Context(), g, maxSize)
	if err != nil {
		f.Fatal(err)
	}
	for _, data := range d.Corpus() {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		o := d.object(data)
		value, err := g.Build(o)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() {
			if t.Failed() {
				t.Logf("object: %v", o)
			}
		})
		target(t, value)
	})
}

// Decoder turns bytes into values, for a fuzz target that takes more arguments
// than [Fuzz] gives it. It is safe for concurrent use if its generator is.
type Decoder[T any] struct {
	generator *boltzmann.Generator[T]
	editor    *edit.Editor
	maxSize   int64
	samples   []*boltzmann.Object
}

// NewDecoder returns a decoder for objects of size at most maxSize. The window
// of g's sampler applies only to the corpus.
func NewDecoder[T any](ctx context.Context, g *boltzmann.Generator[T], maxSize int64) (*Decoder[T], error) {
	if g.Sampler() == nil {
		return nil, errors.New("fuzzgen: the generator was not made by boltzmann.NewGenerator")
	}
	d := &Decoder[T]{generator: g, maxSize: maxSize}
	for o, err := range g.Sampler().Samples(ctx, 0) {
		if err != nil {
			return nil, err
		}
		if d.samples = append(d.samples, o); len(d.samples) == corpusSize {
			break
		}
	}
	grammar := flat(d.samples[0]).Grammar
	if least := grammar.Facts[grammar.Start].MinSize; maxSize < least {
		return nil, fmt.Errorf("fuzzgen: maxSize is %d, but no object is smaller than %d", maxSize, least)
	}
	d.editor = edit.New(grammar)
	return d, nil
}

func flat(o *boltzmann.Object) *code.Flat { return (*code.Handle)(o).Flat() }

// Corpus returns inputs that decode to samples of the generator, cut down if
// they are over the size limit.
func (d *Decoder[T]) Corpus() (inputs [][]byte) {
	if d == nil {
		return nil
	}
	for _, o := range d.samples {
		inputs = append(inputs, d.editor.Encode(flat(o)))
	}
	return inputs
}

// Decode returns the value for any data. It fails only as
// [boltzmann.Generator.Build] can, when a number overflows a constructor's parameter.
//
// Data that leave a PSet with fewer distinct components than it needs give a
// sample of the corpus instead, whatever its size.
func (d *Decoder[T]) Decode(data []byte) (value T, err error) {
	if d == nil || d.editor == nil {
		return value, errors.New("fuzzgen: the decoder was not made by NewDecoder")
	}
	return d.generator.Build(d.object(data))
}

func (d *Decoder[T]) object(data []byte) *boltzmann.Object {
	o, ok := new(boltzmann.Object), false
	if *flat(o), ok = d.editor.Decode(data, d.maxSize); !ok {
		return d.samples[crc32.ChecksumIEEE(data)%corpusSize]
	}
	return o
}
