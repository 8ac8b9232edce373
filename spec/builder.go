package spec

import (
	"math/big"
	"path"
	"runtime"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/notation/syntax"
)

// Builder puts a spec together in Go. The zero Builder is empty and ready; it
// must not be copied once used, nor changed by two goroutines at once.
//
// Calls may come in any order, but the first class defined is the start class,
// and alternatives keep the order of their calls. Faults are reported by
// [Builder.Build], with the file and line of the call that holds them.
//
// Weight, Frequency and Text take the name of a class or of an alternative.
// Where a name has several meanings, write "Class.Alt" for an alternative and
// ".Class" for a class.
type Builder struct {
	doc    syntax.Document
	unions map[string]*syntax.Rule // the classes that have alternatives
}

// Class defines a class by one expression.
func (b *Builder) Class(name string, body Expr) {
	b.doc.Rules = append(b.doc.Rules, &syntax.Rule{Name: source.Compose(name), Pos: caller(), Body: body.e})
}

// Alt adds a named alternative to a class, which is the union of them all.
func (b *Builder) Alt(class, name string, body Expr) {
	at, class := caller(), source.Compose(class)
	r := b.unions[class]
	if r == nil {
		if b.unions == nil {
			b.unions = map[string]*syntax.Rule{}
		}
		r = &syntax.Rule{Name: class, Pos: at}
		b.unions[class], b.doc.Rules = r, append(b.doc.Rules, r)
	}
	r.Alts = append(r.Alts, &syntax.Rule{Name: source.Compose(name), Pos: at, Body: body.e})
}

// Weight multiplies the weight of an object by w, which must be positive, at
// each use of the named class or alternative.
func (b *Builder) Weight(name string, w *big.Rat) {
	b.doc.Weights = append(b.doc.Weights, syntax.Number{Name: name, Pos: caller(), Value: clone(w)})
}

// Frequency asks for the weight of the named class or alternative to be tuned,
// so that it is used f times per unit of size on average.
func (b *Builder) Frequency(name string, f *big.Rat) {
	b.doc.Frequencies = append(b.doc.Frequencies, syntax.Number{Name: name, Pos: caller(), Value: clone(f)})
}

// Text gives the named class or alternative a template for the text format.
// In it $1, $2, ... are the factors other than atoms and Neutral(1); ${1:, } joins
// the components of a collection with ", "; $#1, $#2, ... are the labels of the
// atoms; and $$ is a dollar sign.
func (b *Builder) Text(name, template string) {
	b.doc.Texts = append(b.doc.Texts, syntax.Text{Name: name, Pos: caller(), Template: template})
}

// Build checks the definitions so far and returns their spec. The builder stays
// usable, and later calls do not affect the spec.
func (b *Builder) Build(opts ...Option) (*Spec, error) {
	if b == nil {
		b = new(Builder)
	}
	return lower(&b.doc, opts)
}

// caller returns the place of the call to the method that calls it.
func caller() source.Pos {
	if _, file, line, ok := runtime.Caller(2); ok {
		return source.Pos{File: path.Base(file), Line: line}
	}
	return source.Pos{}
}

func clone(r *big.Rat) *big.Rat {
	if r == nil {
		return nil
	}
	return new(big.Rat).Set(r)
}
