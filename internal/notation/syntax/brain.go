package syntax

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strings"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
)

// brainSize is the size of which boltzmann-brain's frequencies are shares, where a
// file has no @size.
const brainSize = 1000

// A brainParser reads the algebraic data types of boltzmann-brain.
type brainParser struct {
	*parser
	doc *Document
}

// isBrain reports whether text starts with an annotation, or with a definition that
// ends in a dot.
func isBrain(text string) bool {
	l := lexer{text: text, dialect: haskell}
	first, second := l.scan(), l.scan()
	if first.is("@") {
		return second.kind == word
	}
	if !first.isName() || !second.is("=") {
		return false
	}
	t := l.scan()
	for t.isName() || t.kind == number || t.kind == symbol && strings.Contains("()[]|,=", t.text) {
		t = l.scan()
	}
	// No other notation has these comments.
	commented := strings.Contains(text[:first.offset], "--") || strings.Contains(text[:first.offset], "{-")
	plainFirst, _ := (&lexer{text: text}).ahead()
	return t.is(".") || commented && plainFirst != first
}

// readBrain reads `@size 100  T = Leaf (0) | Node T [T] [30].`
func readBrain(name, text string, o Overrides) (*Document, error) {
	d := &Document{File: name}
	p := brainParser{newParser(name, text, haskell), d}
	p.annotations()
	for p.token.kind != end {
		d.Rules = append(d.Rules, p.definition())
	}
	if p.err != nil {
		return nil, p.err
	}
	if names := ruleNames(d.Rules); d.Start+o.Start == "" && len(names) > 0 && names[0] != slices.Min(names) {
		d.warn(d.Rules[0].Pos, "the start class is this one, where boltzmann-brain would take %s, the first in the alphabet; say which with @generate",
			source.Quote(slices.Min(names)))
	}
	return d, nil
}

// annotations reads the leading `@KEY VALUE` lines, of which the last holds.
func (p brainParser) annotations() {
	window := &p.doc.Defaults
	least, most := int64(0), int64(math.MaxInt64)
	for p.accept("@") {
		key, at := p.name("the name of an annotation")
		if p.token.kind == end || p.token.is("@") || p.peek().is("=") {
			p.unexpected("a value for @" + key)
		}
		rest := p.lexer.text[p.token.offset:]
		value := rest[:span(rest, func(r rune) bool { return r > ' ' })]
		value, _, _ = strings.Cut(value, "--")
		switch key {
		case "generate":
			p.doc.Start, p.doc.StartPos = source.Compose(value), p.pos
		case "size":
			window.Mean = p.setting("@size", value)
			if window.Mean == 0 {
				p.fail(p.pos, "@size is the mean size, and must be above 0")
			}
		case "lowerBound":
			least, window.HasSize = p.setting("@lowerBound", value), true
		case "upperBound":
			most, window.HasSize = p.setting("@upperBound", value), true
		case "module", "precision", "maxiter", "withIO", "withLists", "withShow", "colorScheme": // these do not touch the law
		default:
			p.doc.warn(at, "the annotation %s is ignored; only @generate, @size, @lowerBound and @upperBound apply", source.Quote("@"+key))
		}
		if least > most {
			p.fail(at, "@lowerBound is %d, above @upperBound, which is %d; swap them", least, most)
		}
		p.seek(p.token.offset + len(value))
	}
	if window.HasSize {
		window.MinSize, window.MaxSize = least, most
	}
}

// definition reads `T = A | B T.`, or one of the abbreviations `L = [T].` and `P = (T, T).`
func (p brainParser) definition() *Rule {
	switch {
	case p.token.is("@"):
		p.fail(p.pos, "annotations come before the definitions; move this one up")
	case p.token.is("{"), p.peek().is("-"):
		p.fail(p.pos, `boltzmann-brain's rational format is not read; write "A -> B (a) | _" as "A = AB B | End (0)."`)
	}
	r := new(Rule)
	r.Name, r.Pos = p.name("the name of a type")
	p.expect("=")
	switch at := p.pos; {
	case p.token.is("["):
		r.Body = p.argument()
	case p.token.is("("):
		p.parenthesised(func() { r.Body = p.node(grammar.Product, at, p.list(",", p.argument)...) })
	default:
		for more := true; more; more = p.accept("|") {
			r.Alts = append(r.Alts, p.constructor(r.Name))
		}
	}
	if r.Body != nil {
		p.frequency("."+r.Name, 0)
	}
	if !p.accept(".") {
		p.unexpected(`"|", or the "." that ends the definition of ` + source.Quote(r.Name))
	}
	return r
}

// constructor reads `Node T [T] (2) [30]`.
func (p brainParser) constructor(class string) *Rule {
	alt := new(Rule)
	alt.Name, alt.Pos = p.name("a constructor")
	var factors []*Expr
	for p.token.isName() && !p.peek().is("=") || p.token.is("[") && p.peek().kind != number {
		factors = append(factors, p.argument())
	}
	size := 1
	if p.token.is("(") {
		p.parenthesised(func() { size = p.whole("the size", MaxBound) })
	}
	if size > 0 {
		atoms := p.node(grammar.Power, alt.Pos, p.node(grammar.Atom, alt.Pos))
		atoms.Count = size
		factors = slices.Insert(factors, 0, atoms)
	}
	alt.Body = p.node(grammar.Product, alt.Pos, factors...)
	p.frequency(class+"."+alt.Name, size)
	return alt
}

// argument reads T or [T].
func (p brainParser) argument() *Expr {
	at := p.pos
	if !p.accept("[") {
		return p.reference(p.name("a type"))
	}
	e := p.node(grammar.Seq, at, p.reference(p.name("a type")))
	p.expect("]")
	return e
}

// frequency reads the frequency, if any, of a constructor of the given size. A whole
// number is its uses in an object of size @size. A decimal, which the first versions
// of boltzmann-brain took, is the share of the size that it makes up.
func (p brainParser) frequency(name string, size int) {
	if !p.accept("[") {
		return
	}
	if p.token.kind != number {
		p.unexpected("a frequency, such as [250]")
		return
	}
	value, err := source.ParseRat(p.token.text)
	if err != nil {
		p.fail(p.pos, "%v", err)
		return
	}
	per := int64(max(size, 1))
	if span(p.token.text, isDigit) == len(p.token.text) {
		per = cmp.Or(p.doc.Defaults.Mean, brainSize)
	}
	p.doc.Frequencies = append(p.doc.Frequencies, Number{name, p.pos, value.Quo(value, big.NewRat(per, 1))})
	p.advance()
	p.expect("]")
}
