package syntax

import (
	"slices"
	"strings"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
)

// readCombstruct reads Maple's `{S = Prod(Z, Set(S))}` or `[S, {...}, labeled]`,
// perhaps as the statement `name := ...;`.
func readCombstruct(name, text string) (*Document, error) {
	p, d := newParser(name, text, false), &Document{File: name, Labelling: Unlabelled}
	if p.peek().is(":=") {
		p.advance()
		p.advance()
	}
	long := p.accept("[")
	if long {
		d.Start, d.StartPos = p.name("the start class, as in [S, {S = Set(Z)}, labeled]")
		p.expect(",")
	}
	p.expect("{")
	for more := true; more; more = p.accept(",") {
		d.Rules = append(d.Rules, p.rule("=", p.mapleTerm))
	}
	if !p.accept("}") {
		p.unexpected(`"," or "}" (combstruct writes Union(A, B) and Prod(A, B))`)
	}
	if long {
		if p.accept(",") {
			d.Labelling = p.labelling()
		}
		p.expect("]")
	}
	if _ = p.accept(";") || p.accept(":"); p.token.kind != end {
		p.unexpected("the end of the spec")
	}
	for _, e := range p.shadowed(d.Rules) {
		e.Kind = grammar.Class // Maple lets a rule redefine Z
	}
	return d, p.err
}

func (p *parser) labelling() Labelling {
	name, at := p.name("labeled or unlabeled")
	switch strings.ToLower(name) {
	case "labeled", "labelled":
		return Labelled
	case "unlabeled", "unlabelled":
		return Unlabelled
	}
	p.fail(at, "expected labeled or unlabeled, found %s", source.Quote(name))
	return Unstated
}

func (p *parser) mapleTerm() *Expr {
	quoted := p.token.kind == literal
	name, at := p.name("a class, Z, Atom, Epsilon or a construction")
	if quoted {
		return p.reference(name, at)
	}
	if p.token.is("(") {
		return p.mapleConstruction(name, at)
	}
	switch kind, ok := builtinKind(name); {
	case ok:
		return p.builtin(kind, name, at)
	case name == "Atom":
		return p.builtin(grammar.Atom, name, at)
	case name == "Epsilon":
		return p.builtin(grammar.Neutral, name, at)
	}
	return p.reference(name, at)
}

func (p *parser) mapleConstruction(name string, at source.Pos) *Expr {
	kind, ok := constructionKind(name)
	switch lower := strings.ToLower(name); {
	case lower == "union":
		kind = grammar.Union
	case lower == "prod":
		kind = grammar.Product
	case !ok:
		known := []string{"Union", "Prod", "Sequence", "Set", "PowerSet", "Cycle", "Subst"}
		p.fail(at, "unknown construction %s; %s", source.Quote(name), source.Cure(name, known, "use one of "+strings.Join(known, ", ")))
	}
	e := p.node(kind, at)
	p.parenthesised(func() {
		if kind == grammar.Union || kind == grammar.Product {
			e.Kids = p.list(",", p.mapleTerm)
			return
		}
		e.Kids = p.arguments(kind, p.mapleTerm)
		for kind.IsCollection() && p.accept(",") {
			e.Bounds = append(e.Bounds, p.cardinality()...)
		}
	})
	return e
}

// cardinality reads `card = 3`, `0 < card` or `1 <= card <= 3`.
func (p *parser) cardinality() (bounds []Bound) {
	if p.token.kind == number {
		n := p.whole("the bound", MaxBound)
		bounds = append(bounds, p.cardBound(p.comparison(true), n))
	}
	if !p.token.isWord("card") {
		p.unexpected("a bound such as card = 3 or 1 <= card")
	}
	if p.advance(); len(bounds) == 0 || !p.token.is(")") && !p.token.is(",") {
		bounds = append(bounds, p.cardBound(p.comparison(false), p.whole("the bound", MaxBound)))
	}
	return bounds
}

// comparison reads an operator, and returns it as it would stand after card.
func (p *parser) comparison(beforeCard bool) string {
	operators := []string{"<", "<=", "=", ">=", ">"}
	i := slices.IndexFunc(operators, p.token.is)
	if i < 0 {
		p.unexpected("=, <, <=, > or >=")
		return ""
	}
	if p.advance(); beforeCard {
		slices.Reverse(operators)
	}
	return operators[i]
}

// cardBound returns the meaning of `card operator n`.
func (p *parser) cardBound(operator string, n int) Bound {
	switch operator {
	case ">":
		return Bound{Min: n + 1}
	case ">=":
		return Bound{Min: n}
	case "<":
		if n == 0 {
			p.fail(p.pos, "card cannot be below 0; write card = 0 for no component")
		}
		return Bound{Max: n - 1, HasMax: true}
	case "<=":
		return Bound{Max: n, HasMax: true}
	}
	return Bound{Min: n, Max: n, HasMax: true}
}
