package spec

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/notation/syntax"
)

// An Option overrides what a spec says. Of two that conflict, the later wins.
// The zero Option does nothing.
type Option struct{ apply func(*syntax.Overrides) }

// Start makes the named class the start class. An empty name changes nothing.
func Start(class string) Option {
	return Option{func(o *syntax.Overrides) { o.Start = cmp.Or(class, o.Start) }}
}

// Labelled gives the atoms of an object of size n the labels 1 to n.
func Labelled() Option {
	return Option{func(o *syntax.Overrides) { o.Labelling = syntax.Labelled }}
}

// Unlabelled makes atoms indistinguishable, so that Set means multisets and
// Cycle means necklaces.
func Unlabelled() Option {
	return Option{func(o *syntax.Overrides) { o.Labelling = syntax.Unlabelled }}
}

// Balanced has samplers choose weights under which every alternative turns up, in
// place of any weights and frequencies that the spec gives. In a wide window they also
// give each order of size its share. It is the default for ANTLR and ABNF.
func Balanced() Option {
	return Option{func(o *syntax.Overrides) { o.Balance = new(true) }}
}

// Uniform has samplers choose no weights: objects of one size are equally likely, or
// as the spec weights them. It is the default for all but ANTLR and ABNF.
func Uniform() Option {
	return Option{func(o *syntax.Overrides) { o.Balance = new(false) }}
}

// Beside gives the folder in which an ANTLR grammar finds its lexer and its imports.
// Without it [Load] takes the folder of the file, and [Parse] reads no file.
func Beside(files fs.FS) Option {
	return Option{func(o *syntax.Overrides) { o.Beside = files }}
}

// Load reads the file at path and parses it as [Parse] does. A file that cannot
// be read gives an [*io/fs.PathError].
func Load(path string, opts ...Option) (*Spec, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, public(err)
	}
	return Parse(path, data, append([]Option{Beside(os.DirFS(filepath.Dir(path)))}, opts...)...)
}

// Parse reads a spec in YAML or JSON, as rules (see [ParseExpr]), as a grammar in
// ANTLR 4 or ABNF, or in the notation of Maple's combstruct, arbogen or boltzmann-brain.
// It tells them apart by content,
// and uses name only in messages. The text may be in UTF-8, UTF-16 or
// Windows-1252.
func Parse(name string, data []byte, opts ...Option) (*Spec, error) {
	d, err := syntax.ReadFile(name, data, overrides(opts))
	if err != nil {
		return nil, public(err)
	}
	return lower(d, opts)
}

// ParseExpr reads rules such as "T = 1 + Z*T*T; F = Seq(Z*T)", one to a line or
// between semicolons. The first is the start class. A single expression needs
// no name, and is called S. Combstruct, arbogen and boltzmann-brain are recognised
// here too.
func ParseExpr(text string, opts ...Option) (*Spec, error) {
	d, err := syntax.ReadExpr("expr", text, overrides(opts))
	if err != nil {
		return nil, public(err)
	}
	return lower(d, opts)
}

// ParseRegex reads a regular expression in the syntax of package regexp. The objects
// are the strings that it matches whole, and their size is their number of
// characters; so all those of one length are equally likely.
func ParseRegex(pattern string, opts ...Option) (*Spec, error) {
	d, err := syntax.ReadRegex("regex", pattern)
	if err != nil {
		return nil, public(err)
	}
	return lower(d, opts)
}

func overrides(opts []Option) (all syntax.Overrides) {
	for _, o := range opts {
		if o.apply != nil {
			o.apply(&all)
		}
	}
	return all
}

func lower(d *syntax.Document, opts []Option) (*Spec, error) {
	g, err := syntax.Lower(d, overrides(opts))
	if err != nil {
		return nil, public(err)
	}
	s := Spec(grammar.Wrap(g))
	return &s, nil
}
