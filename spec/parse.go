package spec

import (
	"cmp"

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

// Load reads the file at path and parses it as [Parse] does. A file that cannot
// be read gives an [*io/fs.PathError].
func Load(path string, opts ...Option) (*Spec, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, public(err)
	}
	return Parse(path, data, opts...)
}

// Parse reads a spec in YAML or JSON, as rules (see [ParseExpr]), or in the
// notation of Maple's combstruct or of arbogen. It tells them apart by content,
// and uses name only in messages. The text may be in UTF-8, UTF-16 or
// Windows-1252.
func Parse(name string, data []byte, opts ...Option) (*Spec, error) {
	d, err := syntax.ReadFile(name, data)
	if err != nil {
		return nil, public(err)
	}
	return lower(d, opts)
}

// ParseExpr reads rules such as "T = 1 + Z*T*T; F = Seq(Z*T)", one to a line or
// between semicolons. The first is the start class. A single expression needs
// no name, and is called S. Combstruct and arbogen are recognised here too.
func ParseExpr(text string, opts ...Option) (*Spec, error) {
	d, err := syntax.ReadExpr("expr", text)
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

func lower(d *syntax.Document, opts []Option) (*Spec, error) {
	var overrides syntax.Overrides
	for _, o := range opts {
		if o.apply != nil {
			o.apply(&overrides)
		}
	}
	g, err := syntax.Lower(d, overrides)
	if err != nil {
		return nil, public(err)
	}
	s := Spec(grammar.Wrap(g))
	return &s, nil
}
