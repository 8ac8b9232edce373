// Package text writes an object as the templates of its grammar say.
//
// Templates that take their fields in order are filled in straight from the code
// (script.go), and any others from the object's tree (fill.go). Both give their pieces
// to an output (output.go), which draws the characters and tokens that they leave open.
package text

import (
	"context"
	"errors"
	"hash/fnv"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/lexical"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/term"
	"example.com/bgen/internal/object/view"
)

// ErrNoText is the error for an object whose tokens no text was found for.
var ErrNoText = errors.New("no text was found that the lexer splits into the tokens of the object")

// IsDrawn reports whether the templates of g leave characters or tokens to chance.
func IsDrawn(g *grammar.Grammar) bool {
	return slices.ContainsFunc(g.Nodes, func(n grammar.Node) bool {
		return n.Text != nil && slices.ContainsFunc(n.Text.Pieces, grammar.Piece.IsDrawn)
	})
}

// Writer writes the text of objects. It keeps its tables and buffers from one object
// to the next, and is not safe for concurrent use. The zero Writer is ready.
type Writer struct {
	grammar          *grammar.Grammar
	templated, drawn bool
	script           *script // nil if some template needs the tree
	filler           filler
	printer          *term.Printer // for a grammar with no template
	out              output
}

func (x *Writer) prepare(g *grammar.Grammar) {
	if x.grammar == g {
		return
	}
	x.grammar, x.drawn, x.script = g, IsDrawn(g), newScript(view.Of(g))
	x.templated = slices.ContainsFunc(g.Nodes, func(n grammar.Node) bool { return n.Text != nil })
}

// Draw gives o its text, drawing from r all that the templates leave to chance. It
// fails with ErrNoText or for too many repeats.
func (x *Writer) Draw(ctx context.Context, o *code.Flat, r lexical.Random) error {
	x.prepare(o.Grammar)
	x.out.reset(ctx, nil, r)
	if err := x.fill(o); err != nil {
		return err
	}
	var err error
	o.Text, err = x.out.finish(o.Text[:0], o.Grammar.Lexer)
	o.HasText = err == nil
	return err
}

// Write writes the text of o and then end. If that text is left to chance and has not
// been drawn, as for an object that was listed or cut down, its code serves as a seed.
func (x *Writer) Write(ctx context.Context, w io.Writer, o *code.Flat, end string) error {
	x.prepare(o.Grammar)
	if !x.templated {
		if x.printer == nil {
			x.printer = new(term.Printer)
		}
		return x.printer.Print(w, nil, o, end)
	}
	if x.drawn && !o.HasText {
		hash := fnv.New64a()
		hash.Write(o.Code)
		o = &code.Flat{Grammar: o.Grammar, Code: o.Code}
		if err := x.Draw(ctx, o, rand.New(rand.NewPCG(hash.Sum64(), 0))); err != nil {
			return err
		}
	}
	x.out.reset(ctx, w, nil)
	var err error
	if o.HasText {
		err = x.out.copy(o.Text)
	} else {
		err = x.fill(o)
	}
	if err != nil {
		return err
	}
	x.out.literal(end)
	return x.out.flush()
}

func (x *Writer) fill(o *code.Flat) error {
	if x.script != nil {
		return x.script.run(&x.out, o.Code)
	}
	return x.filler.fill(&x.out, o)
}

var writers = sync.Pool{New: func() any { return new(Writer) }}

// String returns the text of o.
func String(o *code.Flat) (string, error) {
	if o.HasText {
		return string(o.Text), nil
	}
	x := writers.Get().(*Writer)
	defer writers.Put(x)
	var b strings.Builder
	err := x.Write(context.Background(), &b, o, "")
	return b.String(), err
}
