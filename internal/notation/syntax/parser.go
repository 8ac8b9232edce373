package syntax

import (
	"fmt"
	"slices"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
)

// A parser holds what the readers share. Its first error sticks, and ends the
// input, so that every loop stops and no caller has to check along the way.
type parser struct {
	lexer  lexer
	locate source.Locator
	token  token      // the next one
	pos    source.Pos // of token
	line   int        // of the token before
	err    error

	depth    int     // open parentheses
	terms    int     // expressions made
	builtins []*Expr // the uses of words such as Z
}

func newParser(name, text string, d dialect) *parser {
	p := &parser{lexer: lexer{dialect: d}}
	p.reset(text, source.Locate(name, text))
	return p
}

// reset points the parser at more text of the same document.
func (p *parser) reset(text string, locate source.Locator) {
	p.lexer.text, p.lexer.offset, p.locate = text, 0, locate
	p.advance()
}

// seek makes the token at an offset the next one.
func (p *parser) seek(offset int) {
	p.lexer.offset = offset
	p.advance()
}

func (p *parser) advance() {
	if p.err != nil {
		return
	}
	p.line = p.pos.Line
	p.token = p.lexer.scan()
	p.pos = p.locate(p.token.offset)
	if p.token.kind == fault {
		p.fail(p.pos, "%s", p.token.text)
	}
}

// peek returns the token after the next.
func (p *parser) peek() token {
	ahead := p.lexer
	return ahead.scan()
}

func (p *parser) fail(at source.Pos, format string, args ...any) {
	if p.err == nil {
		p.err, p.token = at.Errorf(format, args...), token{kind: end}
	}
}

func (p *parser) accept(s string) bool {
	found := p.token.is(s)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(s string) {
	if !p.accept(s) {
		p.unexpected(source.Quote(s))
	}
}

// unexpected fails at the next token.
func (p *parser) unexpected(wanted string) {
	found, cure := source.Quote(p.token.text), ""
	switch p.token.kind {
	case end:
		found = "nothing more"
	case symbol:
		switch p.token.text {
		case "|", "∪", "⊕", "⊔":
			cure = "; write a union with +"
		case "-", "−", "–", "/":
			cure = "; there is no subtraction, division or negative number, and an unusual name goes in `backquotes`"
		case "*":
			cure = "; write a power with ^, and a repetition with Seq"
		case `"`, "'", "“", "‘":
			cure = "; literal text belongs in a template, and an unusual name in `backquotes`"
		}
	}
	p.fail(p.pos, "expected %s, found %s%s", wanted, found, cure)
}

// name reads the name of a class.
func (p *parser) name(wanted string) (string, source.Pos) {
	if !p.token.isName() {
		p.unexpected(wanted)
	}
	name, at := p.token.text, p.pos
	p.advance()
	return name, at
}

// whole reads a whole number up to limit.
func (p *parser) whole(what string, limit int) int {
	if p.token.kind != number && p.token.kind != raised {
		p.unexpected(what + ", which is a whole number")
		return 0
	}
	n := p.wholeOf(p.token.text, p.pos, what, limit)
	p.advance()
	return n
}

func (p *parser) wholeOf(text string, at source.Pos, what string, limit int) int {
	r, err := source.ParseRat(text)
	switch {
	case err != nil:
		p.fail(at, "%v", err)
	case !r.IsInt():
		p.fail(at, "%s must be a whole number, not %s; to scale an alternative, give it a weight", what, source.Quote(text))
	case !r.Num().IsInt64() || r.Num().Int64() > int64(limit):
		p.fail(at, "%s", overLimit(what, source.Quote(text), limit))
	default:
		return int(r.Num().Int64())
	}
	return 0
}

func overLimit(what, value string, limit int) string {
	return fmt.Sprintf("%s is %s, over the limit of %d; use a smaller one", what, value, limit)
}

// node makes an expression. Lower counts terms again, with the powers written
// out; counting here too keeps a huge file from filling memory first.
func (p *parser) node(kind grammar.Kind, at source.Pos, kids ...*Expr) *Expr {
	p.addTerms(1, at)
	return &Expr{Kind: kind, Kids: kids, Pos: at}
}

func (p *parser) addTerms(n int, at source.Pos) {
	p.terms += n
	if p.terms > MaxTerms {
		p.fail(at, tooManyTerms, MaxTerms)
	}
}

func (p *parser) neutral(at source.Pos, count int) *Expr {
	e := p.node(grammar.Neutral, at)
	e.Count = count
	return e
}

func (p *parser) reference(name string, at source.Pos) *Expr {
	e := p.node(grammar.Class, at)
	e.Name = name
	return e
}

// builtin makes the atom or the neutral object for a word that a class of the
// same name would put in doubt. Such words are settled by [parser.shadowed].
func (p *parser) builtin(kind grammar.Kind, name string, at source.Pos) *Expr {
	e := p.node(kind, at)
	e.Name, e.Count = name, 1
	p.builtins = append(p.builtins, e)
	return e
}

// shadowed returns the uses of built-in words that name one of the rules too.
func (p *parser) shadowed(rules []*Rule) []*Expr {
	defined := definedNames(rules)
	return slices.DeleteFunc(p.builtins, func(e *Expr) bool { return !defined[e.Name] })
}

func definedNames(rules []*Rule) map[string]bool {
	defined := make(map[string]bool, len(rules))
	for _, r := range rules {
		defined[r.Name] = true
	}
	return defined
}

// parenthesised calls inside between "(" and ")".
func (p *parser) parenthesised(inside func()) {
	open := p.pos
	p.expect("(")
	if p.depth++; p.depth > MaxNesting {
		p.fail(open, tooDeep, MaxNesting)
	} else {
		inside()
	}
	p.depth--
	if p.token.kind == end {
		p.fail(open, `this parenthesis is never closed; add ")"`)
	}
	p.expect(")")
}

// list reads one or more items between separators.
func (p *parser) list(separator string, item func() *Expr) []*Expr {
	items := []*Expr{item()}
	for p.accept(separator) {
		items = append(items, item())
	}
	return items
}
