// Package ebnf holds what the readers of ANTLR and ABNF share: rules with choices and
// repetitions, and their reduction to classes that bgen can sample.
//
// Every choice becomes a class with named alternatives (classes.go). What has no
// sentence is dropped (trim.go), as is what the lexer cannot give (restrict.go), and
// loops that add no size are rewritten (loops.go). The last two steps make copies of
// classes and of alternatives, which are named as [grammar.CopyMark] says.
package ebnf

import (
	"fmt"
	"maps"
	"slices"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/lexical"
)

// MaxSymbols limits the symbols in the classes that are made from a grammar.
const MaxSymbols = 1_000_000

// Op says what an expression derives.
type Op uint8

// The operators.
const (
	Terminal Op = iota // Expr.Piece, of size 1
	End                // nothing, and no token may follow
	Ref                // what the rule Expr.Name derives
	Sequence           // each kid in turn
	Choice             // one kid
	Repeat             // the kid, from Expr.Min to Expr.Max times
	Void               // no sentence; Expr.Name is the warning
	Fault              // Expr.Name is the error, should the start rule reach it
)

// Expr is a part of a rule.
type Expr struct {
	Op       Op
	Kids     []*Expr
	Name     string
	Piece    grammar.Piece
	Min, Max int    // Max may be [grammar.Unbounded]
	Label    string // the name of a kid of a Choice, if it has one
	Pos      source.Pos
}

// Rule is a named expression.
type Rule struct {
	Name string
	Body *Expr
	Pos  source.Pos
}

// Grammar is a grammar of text as written.
type Grammar struct {
	File     string
	Rules    map[string]*Rule // a Ref to any other is an error, should the start rule reach it
	Start    *Rule
	Lexer    *lexical.Lexer // nil if the terminals are characters
	Warnings []*source.Error
}

// Choose makes the named rule the start.
func (g *Grammar) Choose(name string) error {
	if g.Start = g.Rules[name]; g.Start == nil {
		return g.undefined("the start rule", name, source.Pos{File: g.File})
	}
	return nil
}

func (g *Grammar) undefined(what, name string, at source.Pos) error {
	return at.Errorf("%s %s is not defined; %s", what, source.Quote(name), source.Cure(name, slices.Sorted(maps.Keys(g.Rules)), "define it, or name another"))
}

// Class is a rule, or a choice within one.
type Class struct {
	Name string
	Alts []Alt
	Pos  source.Pos
}

// Alt is an alternative. It has no name if its class never had another.
type Alt struct {
	Name    string
	Symbols []Symbol
	Pos     source.Pos
}

// Symbol is from Min to Max sentences of a class or, if Class is nil, a terminal.
type Symbol struct {
	Class    *Class
	Min, Max int
	Piece    grammar.Piece

	end bool // the end of the text, until restrict has seen to it
}

func one(c *Class) Symbol { return Symbol{Class: c, Min: 1, Max: 1} }

// Classes returns classes with the same sentences as g, the start class first. Each
// has a sentence, and finitely many derivations of each size. It adds to g.Warnings.
func (g *Grammar) Classes() ([]*Class, error) {
	r := &reducer{Grammar: g, copies: map[string]int{}}
	start, err := r.classify()
	if err != nil {
		return nil, err
	}
	for _, c := range trim(start) {
		if g.Rules[c.Name] != nil {
			g.warn(c.Pos, "rule %s has no sentence, so it is left out", c.Name)
		}
	}
	if len(start.Alts) == 0 {
		return nil, start.Pos.Errorf("rule %s has no sentence: %s", start.Name, r.whyEmpty())
	}
	if g.Lexer != nil {
		if start, err = r.restrict(start); err != nil {
			return nil, err
		}
	}
	if r.unloop(start); r.symbols > MaxSymbols {
		return nil, start.Pos.Errorf("with its empty loops rewritten the grammar is over the limit of %d symbols; remove them, as in (a?)*", MaxSymbols)
	}
	trim(start)
	return reached(start), nil
}

// A reducer holds what the steps share.
type reducer struct {
	*Grammar
	copies  map[string]int // how many of each class there are
	symbols int            // made by the current step
	void    *Expr          // the first that was reached
}

func (g *Grammar) warn(at source.Pos, format string, args ...any) {
	g.Warnings = append(g.Warnings, &source.Error{Pos: at, Msg: fmt.Sprintf(format, args...)})
}

func (r *reducer) whyEmpty() string {
	if r.void != nil {
		return "its recursion never ends, or it needs what has no text: " + r.void.Name
	}
	return "its recursion never ends; give it, or a rule that it needs, an alternative that does"
}

// copyOf returns a class with no alternatives yet, named as the next copy of c.
func (r *reducer) copyOf(c *Class) *Class {
	name := grammar.Original(c.Name)
	r.copies[name]++
	return &Class{Name: numbered(name, r.copies[name]+1), Pos: c.Pos}
}

func numbered(name string, n int) string { return fmt.Sprint(name, grammar.CopyMark, n) }
