// Package antlr reads the grammars of ANTLR 4: combined or split, with their imports.
// One atom is a token. Actions and predicates cannot be run, and are ignored.
package antlr

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/lexical"
	"example.com/bgen/internal/notation/ebnf"
)

const endOfFile = "EOF"

// Recognise reports whether text starts as a grammar does.
func Recognise(text string) bool {
	s := scanner{Scanner: ebnf.NewScanner(text, source.Locate("", text))}
	s.skipBlanks()
	_ = s.accept("lexer") || s.accept("parser")
	return s.accept("grammar") && s.Span(isNameRune) > 0
}

// Read reads a parser's grammar, and those that it names from beside, which may be
// nil. An empty start leaves the start rule to be guessed.
func Read(name, text, start string, beside fs.FS) (*ebnf.Grammar, error) {
	l := &loader{dir: filepath.Dir(name), beside: beside}
	f, err := l.whole(name, text)
	if err != nil {
		return nil, err
	}
	rules := slices.DeleteFunc(slices.Clone(f.rules), func(r *rule) bool { return isToken(r.text) })
	if len(rules) == 0 {
		return nil, f.pos.Errorf("grammar %s has no parser rule; give the parser's file, and the lexer is found beside it", f.name)
	}
	vocabulary, err := l.vocabulary(f)
	if err != nil {
		return nil, err
	}
	g := &ebnf.Grammar{File: name, Rules: map[string]*ebnf.Rule{}}
	if g.Lexer, err = vocabulary.lexer(); err != nil {
		return nil, err
	}
	g.Warnings = slices.Clone(f.warnings)
	if vocabulary != f {
		g.Warnings = append(g.Warnings, vocabulary.warnings...)
	}
	if l.code.Line > 0 {
		g.Warnings = append(g.Warnings, &source.Error{Pos: l.code,
			Msg: "actions and predicates, of which this is the first, are ignored; samples may break what they check"})
	}
	c := converter{Grammar: g, sets: map[string]*[]lexical.Token{}}
	for _, r := range rules {
		g.Rules[r.text] = &ebnf.Rule{Name: r.text, Body: c.expr(r.body), Pos: r.pos}
	}
	return g, g.Choose(cmp.Or(start, guessStart(rules)))
}

// ReadLexer reads a lexer grammar that imports nothing.
func ReadLexer(text string, locate source.Locator) (*lexical.Lexer, []*source.Error, error) {
	f, err := parse(text, locate)
	if err == nil {
		err = new(loader).merge(f, f)
	}
	if err != nil {
		return nil, nil, err
	}
	l, err := f.lexer()
	return l, f.warnings, err
}

// guessStart returns the first rule that reads the end of the file and that no other
// uses, or else the first.
func guessStart(rules []*rule) string {
	used, ending := map[string]bool{}, map[*rule]bool{}
	for _, r := range rules {
		r.body.walk(func(n *node) {
			if n.op == opName && n.text != r.text {
				used[n.text], ending[r] = true, ending[r] || n.text == endOfFile
			}
		})
	}
	return rules[max(slices.IndexFunc(rules, func(r *rule) bool { return ending[r] && !used[r.text] }), 0)].text
}

// A loader reads the files of one grammar.
type loader struct {
	dir    string // for messages
	beside fs.FS
	merged map[string]bool // into the grammar being read
	code   source.Pos
}

// whole reads a grammar with all that it imports.
func (l *loader) whole(name, text string) (*file, error) {
	f, err := parse(text, source.Locate(name, text))
	if err != nil {
		return nil, err
	}
	l.merged = map[string]bool{f.name: true}
	return f, l.merge(f, f)
}

// merge gives root the rules of f, and then of its imports, that it does not have.
func (l *loader) merge(root, f *file) error {
	l.code = cmp.Or(l.code, f.code)
	defined := map[string]*rule{}
	for _, r := range f.rules {
		if first := defined[r.text]; first != nil {
			return r.pos.Errorf("rule %s is already defined on line %d; rename one of the two, or join them with |", r.text, first.pos.Line)
		}
		defined[r.text] = r
	}
	for _, r := range root.rules {
		delete(defined, r.text)
	}
	for _, r := range f.rules {
		if defined[r.text] != nil {
			root.rules = append(root.rules, r)
		}
	}
	for _, imported := range f.imports {
		if l.merged[imported.text] {
			continue
		}
		name, text, err := l.open(imported)
		if err != nil {
			return err
		}
		l.merged[imported.text] = true
		next, err := parse(text, source.Locate(name, text))
		if err == nil {
			root.warnings = append(root.warnings, next.warnings...)
			err = l.merge(root, next)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// vocabulary returns the grammar that holds the lexer of f.
func (l *loader) vocabulary(f *file) (*file, error) {
	named, ok := f.options["tokenVocab"]
	hasLexer := slices.ContainsFunc(f.rules, func(r *rule) bool { return isToken(r.text) })
	if f.kind != "parser" && (hasLexer || !ok) {
		return f, nil
	}
	name, text, err := l.open(cmp.Or(named, word{strings.TrimSuffix(f.name, "Parser") + "Lexer", f.pos}))
	if err != nil {
		return nil, err
	}
	return l.whole(name, text)
}

// open returns the name and the text of the file of a grammar.
func (l *loader) open(grammar word) (name, text string, err error) {
	base := path.Base(strings.Trim(grammar.text, "'")) + ".g4"
	if l.beside == nil {
		return "", "", grammar.pos.Errorf("this needs the file %s; read the grammar with spec.Load, or give the option spec.Beside", base)
	}
	name = filepath.Join(l.dir, base)
	f, err := l.beside.Open(base)
	if errors.Is(err, fs.ErrNotExist) {
		return "", "", grammar.pos.Errorf("this needs the file %s, which does not exist; put it beside the grammar", name)
	}
	if err != nil {
		return "", "", grammar.pos.Errorf("%v", err)
	}
	defer f.Close() //nolint:errcheck // the file is only read
	data, err := source.Read(name, f)
	if err == nil {
		text, err = source.DecodeVerbatim(name, data)
	}
	return name, text, err
}

// A converter turns parser rules into expressions.
type converter struct {
	*ebnf.Grammar
	sets map[string]*[]lexical.Token // by the tokens that they leave out
}

func (c converter) expr(n *node) *ebnf.Expr {
	e := &ebnf.Expr{Pos: n.pos}
	switch n.op {
	case opName, opLiteral:
		return c.name(n)
	case opAny, opNot, opSet:
		return c.allBut(n)
	case opRepeat:
		e.Op, e.Max = ebnf.Repeat, grammar.Unbounded
		switch n.text[0] {
		case '?':
			e.Max = 1
		case '+':
			e.Min = 1
		}
	case opSequence:
		e.Op, e.Label = ebnf.Sequence, n.text
	case opBlock:
		e.Op = ebnf.Choice
	}
	for _, kid := range n.kids {
		e.Kids = append(e.Kids, c.expr(kid))
	}
	return e
}

func (c converter) name(n *node) *ebnf.Expr {
	e := &ebnf.Expr{Pos: n.pos}
	switch t, defined := c.Lexer.Names[n.text]; {
	case n.op == opName && !isToken(n.text):
		e.Op, e.Name = ebnf.Ref, n.text
	case n.text == endOfFile:
		e.Op = ebnf.End
	case !defined:
		e.Op, e.Name = ebnf.Void, fmt.Sprintf("no lexer rule gives the token %s", n.text)
	case !c.Lexer.HasText(t):
		e.Op, e.Name = ebnf.Void, fmt.Sprintf("the token %s is skipped, or other lexer rules win on all its text", n.text)
	default:
		e.Piece.Tokens = &[]lexical.Token{t}
	}
	return e
}

// allBut returns a terminal for any token that n does not name.
func (c converter) allBut(n *node) *ebnf.Expr {
	excluded := map[lexical.Token]bool{}
	n.walk(func(n *node) {
		if t, ok := c.Lexer.Names[n.text]; ok && (n.op == opName || n.op == opLiteral) {
			excluded[t] = true
		}
	})
	key := fmt.Sprint(slices.Sorted(maps.Keys(excluded)))
	if c.sets[key] == nil {
		var tokens []lexical.Token
		for t := range lexical.Token(len(c.Lexer.Tokens)) {
			if !excluded[t] && c.Lexer.HasText(t) {
				tokens = append(tokens, t)
			}
		}
		c.sets[key] = &tokens
	}
	if len(*c.sets[key]) == 0 {
		return &ebnf.Expr{Op: ebnf.Void, Name: "this set holds no token", Pos: n.pos}
	}
	return &ebnf.Expr{Piece: grammar.Piece{Tokens: c.sets[key]}, Pos: n.pos}
}
