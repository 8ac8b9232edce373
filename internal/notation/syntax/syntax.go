// Package syntax turns the text of a specification into a checked grammar, and
// back, in time linear in the text.
//
// Each notation has a reader that yields a [Document], as the Go builder does.
// [Lower] is then the one place that resolves names and enforces the limits, so
// that all of them accept the same specifications.
package syntax

import (
	"fmt"
	"io/fs"
	"math/big"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/lexical"
)

// The limits on a specification. Package spec documents them.
const (
	MaxClasses    = 100_000
	MaxNesting    = 200
	MaxBound      = 1_000_000
	MaxNeutral    = 1_000_000_000
	MaxTerms      = 2_000_000
	MaxNameLength = 200
)

// Expr is an expression as written. Kind Class is a reference to Name, and
// kinds Set and Cycle do not yet say whether they are labelled.
type Expr struct {
	Kind   grammar.Kind
	Kids   []*Expr
	Name   string
	Count  int
	Bounds []Bound // all of which must hold
	Pos    source.Pos
}

// Bound limits the number of components.
type Bound struct {
	Min, Max int
	HasMax   bool
}

// Rule defines a class, by a body or by named alternatives. An alternative is
// a rule with a body.
type Rule struct {
	Name string
	Pos  source.Pos
	Body *Expr
	Alts []*Rule // nil if it has a body
}

// Number is the weight or the frequency of a class or an alternative.
type Number struct {
	Name  string
	Pos   source.Pos
	Value *big.Rat
}

// Text is the template of a class or an alternative.
type Text struct {
	Name     string
	Pos      source.Pos
	Template string
	Locate   source.Locator  // into Template; nil if it comes from no file
	Pieces   []grammar.Piece // in place of Template, from a reader that makes its own
}

// Labelling says whether atoms carry labels.
type Labelling uint8

// The labellings.
const (
	Unstated Labelling = iota
	Unlabelled
	Labelled
)

// Document is a specification as written.
type Document struct {
	File      string
	Rules     []*Rule
	Anonymous bool   // the text is one expression, so it cannot mention its class
	Start     string // if empty, the first rule
	StartPos  source.Pos
	Started   bool // the reader has seen to the start that overrides
	Labelling Labelling

	Weights, Frequencies []Number
	Texts                []Text
	Lexer                *lexical.Lexer

	Defaults grammar.Defaults
	Warnings []*source.Error
}

// Overrides take the place of what a document says.
type Overrides struct {
	Start     string
	Labelling Labelling
	Balance   *bool // true also sets the document's weights and frequencies aside
	Beside    fs.FS // the files that an ANTLR grammar may name
}

func (d *Document) warn(at source.Pos, format string, args ...any) {
	d.Warnings = append(d.Warnings, &source.Error{Pos: at, Msg: fmt.Sprintf(format, args...)})
}

// references calls visit for each mention of a class in rules that were read
// from text, and so nest no deeper than the parser allows.
func references(rules []*Rule, visit func(*Expr)) {
	var walk func(e *Expr)
	walk = func(e *Expr) {
		if e.Kind == grammar.Class {
			visit(e)
		}
		for _, kid := range e.Kids {
			walk(kid)
		}
	}
	for _, r := range rules {
		if references(r.Alts, visit); r.Body != nil {
			walk(r.Body)
		}
	}
}
