package syntax

import (
	"fmt"
	"strings"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
)

// anonymous names the class of a text that is a single expression.
const anonymous = "S"

// readRules reads `T = 1 + Z*T*T; U = Seq(T)`, or one expression alone.
func readRules(name, text string) (*Document, error) {
	p, d := newParser(name, text, plain), &Document{File: name}
	if p.token.kind != end && !p.peek().is("=") && !p.peek().is(":=") {
		d.Anonymous = true
		d.Rules = []*Rule{{Name: anonymous, Pos: p.pos}}
		d.Rules[0].Body = p.sum(p.power)
		if p.accept(";"); p.token.kind != end {
			p.unexpected(`+ or *, or rules such as "A = Z; B = A * A"`)
		}
	}
	for p.token.kind != end {
		d.Rules = append(d.Rules, p.rule("=", func() *Expr { return p.sum(p.power) }))
		if !p.accept(";") && !p.accept(",") && p.token.kind != end && (p.pos.Line == p.line || !p.peek().is("=")) {
			p.unexpected(`+, * or ";"`)
		}
	}
	p.refuseShadows(d.Rules)
	return d, p.err
}

// rule reads a name, the sign that defines it, and a body.
func (p *parser) rule(sign string, body func() *Expr) *Rule {
	r := new(Rule)
	r.Name, r.Pos = p.name("the name of a class")
	p.expect(sign)
	r.Body = body()
	return r
}

// refuseShadows fails if Z or ε could also mean a class.
func (p *parser) refuseShadows(rules []*Rule) {
	if uses := p.shadowed(rules); len(uses) > 0 {
		e, meaning, spelling := uses[0], "the atom", "<z>"
		if e.Kind == grammar.Neutral {
			meaning, spelling = "the neutral object", "1"
		}
		p.fail(e.Pos, "%s is both a class and %s; rename the class, or write `%[1]s` for it and %[3]s for %[2]s", e.Name, meaning, spelling)
	}
}

// sum reads a union of products of factors.
func (p *parser) sum(factor func() *Expr) *Expr {
	return p.chain(grammar.Union, "+", func() *Expr { return p.chain(grammar.Product, "*", factor) })
}

func (p *parser) chain(kind grammar.Kind, operator string, item func() *Expr) *Expr {
	at := p.pos
	items := p.list(operator, item)
	if len(items) == 1 {
		return items[0]
	}
	return p.node(kind, at, items...)
}

// power reads a primary and perhaps an exponent.
func (p *parser) power() *Expr {
	at := p.pos
	e := p.primary()
	if p.token.kind != raised && !p.accept("^") {
		return e
	}
	e = p.raise(e, at)
	if p.token.kind == raised || p.token.is("^") {
		p.fail(p.pos, "a power of a power has two readings; add parentheses, as in (A^2)^3")
	}
	return e
}

func (p *parser) raise(base *Expr, at source.Pos) *Expr {
	e := p.node(grammar.Power, at, base)
	e.Count = p.whole("the exponent", MaxBound)
	return e
}

func (p *parser) primary() (e *Expr) {
	t, at := p.token, p.pos
	switch {
	case t.kind == number:
		return p.neutral(at, p.whole("the number of neutral objects", MaxNeutral))
	case t.is("("):
		p.parenthesised(func() { e = p.sum(p.power) })
		return e
	case t.is("<"):
		return p.angled()
	}
	name, _ := p.name("a class, Z, a number or a construction")
	if t.kind == word {
		if kind, ok := builtinKind(name); ok {
			return p.builtin(kind, name, at)
		}
		if p.token.is("(") {
			return p.construction(name, at)
		}
	}
	return p.reference(name, at)
}

// builtinKind recognises the atom and the neutral object, as typed and as typeset.
func builtinKind(name string) (kind grammar.Kind, ok bool) {
	switch name {
	case "Z", "𝒵":
		return grammar.Atom, true
	case "ε", "ϵ", "𝜀", "𝜖":
		return grammar.Neutral, true
	}
	return 0, false
}

// constructionKind recognises the name of a construction in any letter case.
func constructionKind(name string) (kind grammar.Kind, ok bool) {
	switch strings.ToLower(name) {
	case "seq", "sequence":
		return grammar.Seq, true
	case "set":
		return grammar.Set, true
	case "cycle", "cyc":
		return grammar.Cycle, true
	case "mset", "multiset":
		return grammar.MSet, true
	case "pset", "powerset":
		return grammar.PSet, true
	case "polygon":
		return grammar.Polygon, true
	case "unrooted":
		return grammar.Unrooted, true
	case "point":
		return grammar.Point, true
	case "subst":
		return grammar.Subst, true
	case "box":
		return grammar.Box, true
	}
	return 0, false
}

// arguments reads the expressions of a construction: two for Subst and Box, and
// otherwise one.
func (p *parser) arguments(kind grammar.Kind, argument func() *Expr) []*Expr {
	first := argument()
	if kind != grammar.Subst && kind != grammar.Box {
		return []*Expr{first}
	}
	if !p.accept(",") {
		p.unexpected(fmt.Sprintf(`"," and a second class, as in %v(A, B)`, kind))
	}
	return []*Expr{first, argument()}
}

// construction reads what follows the name in Seq(A), Seq(A, 2..), mset_9(A) or Box(A, B).
func (p *parser) construction(name string, at source.Pos) *Expr {
	base, subscript, subscripted := strings.Cut(name, "_")
	kind, ok := constructionKind(base)
	if !ok || subscripted && (!kind.IsCollection() || subscript == "" || span(subscript, isDigit) < len(subscript)) {
		p.fail(at, "unknown construction %s; %s", source.Quote(name), source.Cure(name,
			[]string{"Seq", "Set", "Cycle", "MSet", "PSet", "Sequence", "Multiset", "PowerSet", "Polygon", "Unrooted", "Point", "Subst", "Box"},
			"use Seq, Set, Cycle, MSet, PSet, Polygon, Unrooted, Point, Subst or Box, and write a union with + and a product with *"))
	}
	e := p.node(kind, at)
	if subscripted {
		n := p.wholeOf(subscript, at, "the bound", MaxBound)
		e.Bounds = []Bound{{n, n, true}}
	}
	p.parenthesised(func() {
		e.Kids = p.arguments(kind, func() *Expr { return p.sum(p.power) })
		if kind.IsCollection() && !subscripted && p.accept(",") {
			e.Bounds = []Bound{p.interval()}
		}
	})
	return e
}

// interval reads 3, 2.., ..5 or 2..5.
func (p *parser) interval() (b Bound) {
	open := p.token.is("..")
	if !open {
		if p.token.kind != number {
			p.unexpected("a number of components, as in 3, 2.., ..5 or 2..5")
		}
		b.Min = p.whole("the bound", MaxBound)
	}
	switch {
	case !p.accept(".."):
		b.Max, b.HasMax = b.Min, true
	case open || p.token.kind == number:
		b.Max, b.HasMax = p.whole("the bound", MaxBound), true
	}
	if p.token.kind != end && !p.token.is(")") {
		p.unexpected(`")" after a bound such as 3, 2.., ..5 or 2..5`)
	}
	return b
}
