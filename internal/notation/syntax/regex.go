package syntax

import (
	"strconv"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/notation/regex"
)

// ReadRegex reads a regular expression. Each state of its automaton becomes a class,
// with an alternative for each edge and one for the end, so that the objects are the
// strings.
func ReadRegex(name, pattern string) (*Document, error) {
	states, err := regex.Compile(name, pattern)
	if err != nil {
		return nil, err
	}
	d, at := &Document{File: name, Defaults: grammar.Defaults{Text: true}}, source.Pos{File: name}
	className := func(state int) string { return "S" + strconv.Itoa(state) }
	for i, s := range states {
		class := &Rule{Name: className(i), Pos: at}
		add := func(name string, factors []*Expr, pieces ...grammar.Piece) {
			alt := &Rule{Name: class.Name + ":" + name, Pos: at, Body: &Expr{Kind: grammar.Product, Kids: factors}}
			class.Alts = append(class.Alts, alt)
			d.Texts = append(d.Texts, Text{Name: alt.Name, Pos: at, Pieces: pieces})
		}
		if s.Final {
			add("end", nil)
		}
		for _, e := range s.Edges {
			atom, next := &Expr{Kind: grammar.Atom}, &Expr{Kind: grammar.Class, Name: className(e.To)}
			if e.Chars.Len() == 1 {
				add(next.Name, []*Expr{atom, next}, grammar.Piece{Text: string(e.Chars.Nth(0))}, grammar.Piece{Field: 1})
				continue
			}
			which := &Expr{Kind: grammar.Neutral, Count: e.Chars.Len()}
			add(next.Name, []*Expr{atom, which, next}, grammar.Piece{Field: 1, Chars: &grammar.Chars{Set: e.Chars}}, grammar.Piece{Field: 2})
		}
		d.Rules = append(d.Rules, class)
	}
	return d, nil
}
