package boltzmann

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/text"
	"example.com/bgen/internal/random/entropy"
)

// ErrNoText matches the error for tokens that no text was found for: an ANTLR
// grammar may allow neighbours that its lexer would always join.
var ErrNoText = text.ErrNoText

// MaxTextless is how many objects in a row a draw may find no text for, before it
// fails with [ErrNoText]. The law is conditioned on a text being found.
const MaxTextless = 1000

// Text returns o as the templates of its spec write it: for a regular expression or a
// grammar of text, the string. With no template at all it is the term.
//
// What the templates leave to chance, such as the letters of an identifier, was drawn
// with the object. For an object that was not drawn, such as one that a property test
// has cut down, it follows from the object, and may fail with [ErrNoText].
func (o *Object) Text() (string, error) {
	if o.empty() {
		return "", errors.New("boltzmann: the object holds nothing: sample into it first")
	}
	return text.String(o.flat())
}

// Strings returns a generator of the [Object.Text] of the samples of s.
func Strings(s *Sampler) *Generator[string] {
	if s.isZero() {
		return nil
	}
	g := new(Generator[string])
	g.parts().Sampler, g.parts().Direct = s, new(text.String)
	return g
}

// A textDrawer completes objects whose templates leave something to chance.
type textDrawer struct {
	writers  sync.Pool
	textless atomic.Uint64 // objects that were dropped
}

// draw repeats sample until the object in dst has a text.
func (d *textDrawer) draw(ctx context.Context, b *entropy.Bits, dst *code.Flat, sample func() error) error {
	w, ok := d.writers.Get().(*text.Writer)
	if !ok {
		w = new(text.Writer)
	}
	defer d.writers.Put(w)
	for range MaxTextless {
		if err := sample(); err != nil {
			return err
		}
		err := w.Draw(ctx, dst, b)
		if failure := b.TakeErr(); failure != nil {
			return failure
		}
		if !errors.Is(err, ErrNoText) {
			return err
		}
		d.textless.Add(1)
	}
	return fmt.Errorf("%w, %d times in a row; ask for a smaller size, or let the lexer skip a blank", ErrNoText, MaxTextless)
}
