// Package render writes objects as text and pictures. Names and templates
// stay text in every format, and no format recurses on an object's depth.
package render

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/term"
	"example.com/bgen/internal/object/text"
	"example.com/bgen/internal/object/view"
)

const bufferSize = 1 << 15

// MaxTextRepeats bounds the nodes that [Text] may write a second time for one
// object. A template that uses a field twice doubles the text at each level, so
// that a small object could otherwise fill any disk.
const MaxTextRepeats = text.MaxRepeats

// Encoder writes objects to a stream in one format. It keeps its tables and
// buffers from one object to the next, and is not safe for concurrent use.
type Encoder struct {
	w       watchedWriter
	format  Format
	printer *term.Printer
	texts   text.Writer
	scratch []byte

	// The formats that read an object as a tree use the rest.
	out     *bufio.Writer
	tree    view.Tree
	graph   graph
	network network
}

// NewEncoder returns an encoder that writes to w.
func NewEncoder(w io.Writer, f Format) *Encoder { return &Encoder{w: watchedWriter{to: w}, format: f} }

// A watchedWriter fails once its context has ended, which stops whatever prints to it.
type watchedWriter struct {
	ctx context.Context
	to  io.Writer
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	// A short piece is the end of an object, which is then better whole.
	if len(p) >= bufferSize/2 && w.ctx.Err() != nil {
		return 0, w.ctx.Err()
	}
	return w.to.Write(p)
}

// Encode writes o and a final newline. A large object is written in pieces as
// it is read, and nothing is held back on return; so give the encoder a
// [bufio.Writer] if there are many small ones.
func (e *Encoder) Encode(o *boltzmann.Object) error { return e.EncodeContext(context.Background(), o) }

// EncodeContext is [Encoder.Encode], but fails if ctx ends or its limit on memory is met.
// A large object may then have been written in part.
func (e *Encoder) EncodeContext(ctx context.Context, o *boltzmann.Object) error {
	if e == nil || e.w.to == nil {
		return errors.New("render: the encoder has no writer: make it with NewEncoder")
	}
	if o == nil || (*code.Handle)(o).Flat().Grammar == nil {
		return errors.New("render: the object holds nothing: sample into it first")
	}
	flat := (*code.Handle)(o).Flat()
	ctx = contexts.OrBackground(ctx)
	e.w.ctx = ctx
	switch e.format {
	case Term:
		return e.print(term.Term, nil, flat, "\n")
	case Size:
		e.scratch = append(strconv.AppendInt(e.scratch[:0], flat.Size, 10), '\n')
		_, err := e.w.Write(e.scratch)
		return err
	case JSON:
		e.scratch = strconv.AppendInt(append(e.scratch[:0], `{"size":`...), flat.Size, 10)
		e.scratch = append(e.scratch, `,"object":`...)
		return e.print(term.JSON, e.scratch, flat, "}\n")
	case Text:
		return e.texts.Write(ctx, &e.w, flat, "\n")
	case Edges, Newick, DOT, SVG, Graph, Flat:
		return e.encodeGraph(ctx, flat)
	}
	return fmt.Errorf("render: unknown format %v", e.format)
}

func (e *Encoder) encodeGraph(ctx context.Context, o *code.Flat) (err error) {
	if e.out == nil {
		e.out = bufio.NewWriterSize(nil, bufferSize)
	}
	e.out.Reset(&e.w) // forgets an earlier error
	if e.network.suits(o.Grammar, e.format) {
		err = e.network.write(ctx, e.out, o, e.format)
	} else {
		err = e.writeTree(ctx, o)
	}
	if err != nil {
		return err
	}
	return e.out.Flush()
}

func (e *Encoder) writeTree(ctx context.Context, o *code.Flat) error {
	if err := e.tree.Read(ctx, o); err != nil {
		return err
	}
	if err := e.graph.read(ctx, &e.tree, o.Size); err != nil {
		return err
	}
	switch e.format {
	case Edges:
		e.graph.writeEdges(e.out, "", " ", "\n")
		put(e.out, "\n")
	case Newick:
		e.graph.writeNewick(e.out)
	case Flat:
		e.graph.writeFlat(e.out, o.Size)
	case DOT:
		e.graph.writeDOT(e.out)
	case SVG:
		return e.graph.writeSVG(e.out, o.Size)
	}
	return nil
}

func (e *Encoder) print(syntax term.Syntax, prefix []byte, o *code.Flat, suffix string) error {
	if e.printer == nil {
		e.printer = &term.Printer{Syntax: syntax}
	}
	return e.printer.Print(&e.w, prefix, o, suffix)
}
