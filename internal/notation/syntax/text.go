package syntax

import (
	"strings"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/notation/abnf"
	"example.com/bgen/internal/notation/ebnf"
)

// isABNF tells ABNF from rules, which start alike: "a = 1*b" is both. Whatever is
// sound as rules is rules.
func isABNF(text string) bool {
	if !abnf.Starts(text) {
		return false
	}
	if d, err := readRules("", text); err == nil && d.isClosed() {
		return false
	}
	if abnf.Shows(text) && !mapleSign().MatchString(text) {
		return true
	}
	g, err := abnf.Read("", text, "")
	if err == nil {
		_, err = g.Classes()
	}
	return err == nil
}

// fromEBNF returns the document of what a reader has returned.
func fromEBNF(g *ebnf.Grammar, err error) (*Document, error) {
	if err != nil {
		return nil, err
	}
	classes, err := g.Classes()
	if err != nil {
		return nil, err
	}
	d := &Document{File: g.File, Lexer: g.Lexer, Warnings: g.Warnings, Started: true, Defaults: grammar.Defaults{Text: true, Balance: true}}
	for _, c := range classes {
		class := &Rule{Name: c.Name, Pos: c.Pos}
		for _, alt := range c.Alts {
			body, pieces := product(alt.Symbols)
			address := "." + c.Name
			if alt.Name == "" {
				class.Body = body
			} else {
				class.Alts, address = append(class.Alts, &Rule{Name: alt.Name, Pos: alt.Pos, Body: body}), c.Name+"."+alt.Name
			}
			d.Texts = append(d.Texts, Text{Name: address, Pos: alt.Pos, Pieces: pieces})
		}
		d.Rules = append(d.Rules, class)
	}
	return d, nil
}

// product returns the expression and the template of a row of symbols.
func product(symbols []ebnf.Symbol) (e *Expr, pieces []grammar.Piece) {
	e = &Expr{Kind: grammar.Product}
	var literal strings.Builder
	add := func(next ...grammar.Piece) {
		if literal.Len() > 0 {
			pieces = append(pieces, grammar.Piece{Text: literal.String()})
			literal.Reset()
		}
		pieces = append(pieces, next...)
	}
	fields := 0
	for _, s := range symbols {
		if s.Class == nil {
			e.Kids = append(e.Kids, &Expr{Kind: grammar.Atom})
			if literal.WriteString(s.Piece.Text); s.Piece.IsDrawn() {
				add(s.Piece)
			}
			continue
		}
		field := &Expr{Kind: grammar.Class, Name: s.Class.Name}
		if s.Min != 1 || s.Max != 1 {
			field = &Expr{Kind: grammar.Seq, Kids: []*Expr{field}, Bounds: []Bound{{s.Min, s.Max, true}}}
		}
		fields++
		e.Kids = append(e.Kids, field)
		add(grammar.Piece{Field: fields})
	}
	add()
	return e, pieces
}
