package syntax

import (
	"cmp"
	"slices"
	"strings"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
)

// A mapleParser reads the rules of one of combstruct's grammars.
type mapleParser struct {
	*parser
	values map[string]token // of the variables that earlier statements have set
}

// readMaple reads `{S = Prod(Z, Set(S))}` or `[S, {...}, labeled]`, alone or among
// other statements.
func readMaple(name, text string, o Overrides) (*Document, error) {
	p, d := mapleParser{parser: newParser(name, text, maple)}, &Document{File: name, Labelling: Unlabelled}
	p.err = nil // what comes before the grammar need not be Maple
	w := survey(text)
	switch {
	case w.unclosed.kind == fault:
		return nil, p.place(w.unclosed).Errorf("%s", w.unclosed.text)
	case len(w.grammars) == 0 && !w.brace.is("{"):
		return nil, p.pos.Errorf("there is no grammar here; write one out in full, as in [S, {S = Set(Z)}, labeled]")
	case len(w.grammars) == 0: // reading it will say what is wrong
		w.grammars = []*mapleGrammar{{offset: w.brace.offset}}
	}
	g := w.choose(source.Compose(o.Start))
	p.values = survey(text[:g.offset]).values
	p.seek(g.offset)
	at := p.pos
	if g.operand {
		p.fail(at, "this grammar is only part of what its statement computes, and no Maple is run here; write the result out as one set")
	}
	d.Rules = p.rules()
	if !g.nested && !p.atEndOfStatement() && p.pos.Line == p.line {
		p.unexpected("the end of the spec")
	}
	if len(w.grammars) > 1 && w.definitions(o.Start) != 1 {
		d.warn(at, "the file holds %d grammars, and this one was taken; for another, name one of its classes with --class, or give it a file of its own",
			len(w.grammars))
	}
	p.apply(g.uses, d, o)
	return d, p.err
}

// apply takes the start class and the labelling from the first use that gives each,
// and warns of a use that differs in what no option settles.
func (p mapleParser) apply(uses []mapleUse, d *Document, o Overrides) {
	if i := slices.IndexFunc(uses, func(u mapleUse) bool { return o.Start != "" && u.start.text == o.Start }); i > 0 {
		uses = uses[i : i+1]
	}
	if len(uses) > 0 {
		d.Labelling = labellingOf(uses[0].labelling)
	}
	for i, use := range uses {
		labelling := labellingOf(use.labelling)
		if d.Start == "" && use.start.isName() {
			d.Start, d.StartPos = use.start.text, p.place(use.start)
		}
		switch {
		case i == 0 && use.stray != token{}:
			p.fail(p.place(use.stray), `expected "," or "]" after the grammar, as in [S, {S = Set(Z)}, labeled]`)
		case i == 0 && labelling == Unstated:
			p.fail(p.place(use.labelling), "expected labeled or unlabeled, found %s", source.Quote(use.labelling.text))
		case o.Labelling == Unstated && labelling != Unstated && labelling != d.Labelling:
			d.warn(p.place(cmp.Or(use.labelling, use.start)),
				"the grammar is used both labeled and unlabeled, and its first use was taken; choose with --labelled or --unlabelled")
			return
		case o.Start == "" && cmp.Or(use.start.text, d.Start) != d.Start:
			d.warn(p.place(use.start), "the start class is %s, as in the first use of the grammar; for this one, give --class", source.Quote(d.Start))
			return
		}
	}
}

// place returns the position of any token, which the parser may have passed.
func (p mapleParser) place(t token) source.Pos {
	return source.Locate(p.pos.File, p.lexer.text)(t.offset)
}

// rules reads `{S = Prod(Z, Set(S))}`, or such rules without the braces.
func (p mapleParser) rules() (rules []*Rule) {
	braced := p.accept("{")
	for more := true; more; {
		rules = append(rules, p.rule("=", p.term))
		more = p.accept(",") || !braced && p.atNextRule()
	}
	const cure = " (combstruct writes Union(A, B) and Prod(A, B))"
	switch {
	case braced && !p.accept("}"):
		p.unexpected(`"," or "}"` + cure)
	case !braced && !p.atEndOfStatement():
		p.unexpected(`"," or the end of the rules` + cure)
	}
	for _, e := range p.shadowed(rules) {
		e.Kind = grammar.Class // Maple lets a rule redefine Z
	}
	return rules
}

// atNextRule reports whether a rule follows, and passes a semicolon before it.
func (p mapleParser) atNextRule() bool {
	if _, second := p.lexer.ahead(); p.token.is(";") && second.is("=") {
		p.advance()
	}
	return p.peek().is("=")
}

// atEndOfStatement also takes a word on a new line for the end, as Maple's worksheets
// need no semicolon.
func (p mapleParser) atEndOfStatement() bool {
	return p.token.kind == end || p.token.is(";") || p.token.is(":") || p.pos.Line > p.line && p.token.kind != symbol
}

// count reads a whole number, or a variable that holds one.
func (p mapleParser) count(what string) int {
	if p.atCount() && p.token.kind == word {
		p.token = p.values[p.token.text]
	}
	return p.whole(what, MaxBound)
}

func (p mapleParser) atCount() bool {
	return p.token.kind == number || p.token.kind == word && p.values[p.token.text].kind == number
}

// operands reads the arguments of Union or Prod, where B$2 stands for B, B.
func (p mapleParser) operands() (all []*Expr) {
	for more := true; more; more = p.accept(",") {
		e, copies := p.term(), 1
		if p.accept("$") {
			copies = p.count("the number of copies")
			p.addTerms(copies, e.Pos)
		}
		all = append(all, slices.Repeat([]*Expr{e}, copies)...)
	}
	return all
}

func (p mapleParser) term() *Expr {
	quoted := p.token.kind == literal
	name, at := p.name("a class, Z, Atom, Epsilon or a construction")
	if quoted {
		return p.reference(name, at)
	}
	if p.token.is("(") {
		return p.construction(name, at)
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

func (p mapleParser) construction(name string, at source.Pos) *Expr {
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
			e.Kids = p.operands()
			return
		}
		e.Kids = p.arguments(kind, p.term)
		for kind.IsCollection() && p.accept(",") {
			e.Bounds = append(e.Bounds, p.cardinality()...)
		}
	})
	return e
}

// cardinality reads `card = 3`, `0 < card` or `1 <= card <= 3`.
func (p mapleParser) cardinality() (bounds []Bound) {
	if p.atCount() {
		n := p.count("the bound")
		bounds = append(bounds, p.cardBound(p.comparison(true), n))
	}
	if !p.token.isWord("card") {
		p.unexpected("a bound such as card = 3 or 1 <= card")
	}
	if p.advance(); len(bounds) == 0 || !p.token.is(")") && !p.token.is(",") {
		bounds = append(bounds, p.cardBound(p.comparison(false), p.count("the bound")))
	}
	return bounds
}

// comparison reads an operator, and returns it as it would stand after card.
func (p mapleParser) comparison(beforeCard bool) string {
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
func (p mapleParser) cardBound(operator string, n int) Bound {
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
