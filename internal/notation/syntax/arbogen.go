package syntax

import (
	"math"
	"strings"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
)

// readArbogen reads `set min 10  T ::= <z> + <z> * T * SEQ(T)`.
func readArbogen(name, text string) (*Document, error) {
	p, d := newParser(name, text, arbogen), &Document{File: name}
	p.settings(d)
	for p.token.kind != end {
		if p.atSetting() {
			p.fail(p.pos, "settings come before the rules; move this one up")
		}
		d.Rules = append(d.Rules, p.rule("::=", func() *Expr { return p.sum(p.arbogenFactor) }))
		if !p.accept(";") && p.token.kind != end && !p.peek().is("::=") && !p.atSetting() {
			p.unexpected("+, * or the next rule")
		}
	}
	if p.err != nil {
		return nil, p.err
	}
	d.complete()
	return d, nil
}

func (p *parser) arbogenFactor() (e *Expr) {
	inside := func() { e = p.sum(p.arbogenFactor) }
	switch at := p.pos; {
	case p.token.is("<"):
		return p.angled()
	case p.token.is("("):
		p.parenthesised(inside)
		return e
	case p.token.kind == word && p.peek().is("("):
		if !p.token.isWord("seq") {
			p.fail(at, "arbogen's format has no construction %s, only SEQ; write the spec in YAML for the others", source.Quote(p.token.text))
		}
		p.advance()
		p.parenthesised(inside)
		return p.node(grammar.Seq, at, e)
	case p.token.isName() && p.peek().is("::="):
		p.fail(at, "the rule before this one is unfinished; end it with a class, <z> or <1>")
	}
	return p.reference(p.name("a class, <z>, <1> or SEQ"))
}

// angled reads <z>, <z^3> or <1>.
func (p *parser) angled() *Expr {
	at := p.pos
	p.expect("<")
	e := p.neutral(at, 1)
	if p.token.isWord("z") {
		e.Kind = grammar.Atom
	} else if p.token.kind != number || p.token.text != "1" {
		p.unexpected("<z>, <z^3> or <1>")
	}
	if p.advance(); e.Kind == grammar.Atom && p.accept("^") {
		e = p.raise(e, at)
	}
	p.expect(">")
	return e
}

func (p *parser) atSetting() bool { return p.token.isWord("set") && p.peek().kind == word }

// The ends of arbogen's window where a file sets only the other.
const arbogenMin, arbogenMax = 10, 20

// settings reads the leading `set KEY VALUE` lines. As in arbogen, the first value
// of a key holds.
func (p *parser) settings(d *Document) {
	seen := map[string]source.Pos{}
	for p.atSetting() {
		p.advance()
		key, at := p.name("a setting")
		key = strings.ToLower(key)
		if p.token.kind != number && p.token.kind != word || p.peek().is("::=") {
			p.unexpected("a value for " + source.Quote(key))
		}
		switch first, repeated := seen[key]; {
		case repeated:
			d.warn(at, "%s is already set on line %d, and as in arbogen that value holds", source.Quote(key), first.Line)
			at = first
		case key == "min":
			d.Defaults.MinSize = p.setting(key, p.token.text)
		case key == "max":
			d.Defaults.MaxSize = p.setting(key, p.token.text)
		case key == "seed":
			d.Defaults.Seed, d.Defaults.HasSeed = uint64(p.setting(key, p.token.text)), true
		default:
			d.warn(at, "the setting %s is ignored; only min, max and seed apply", source.Quote(key))
		}
		seen[key] = at
		p.advance()
		p.accept(";")
	}
	minAt, hasMin := seen["min"]
	_, hasMax := seen["max"]
	window := &d.Defaults
	window.HasSize = hasMin || hasMax
	switch {
	case hasMin && hasMax && window.MinSize > window.MaxSize:
		p.fail(minAt, "min is %d, above max, which is %d; swap them", window.MinSize, window.MaxSize)
	case hasMin && !hasMax && window.MinSize > arbogenMax:
		window.MinSize, window.HasSize = 0, false
		d.warn(minAt, `a min above %d is ignored without max; add a line "set max N"`, arbogenMax)
	case hasMin && !hasMax:
		window.MaxSize = arbogenMax
	case !hasMin && window.MaxSize >= arbogenMin:
		window.MinSize = arbogenMin
	}
}

// setting returns the value of a key, a whole number that stands at the next token.
func (p *parser) setting(key, value string) int64 {
	n, err := source.ParseInt(value, 0, math.MaxInt64)
	if err != nil {
		p.fail(p.pos, "%s: %v", key, err)
	}
	return n
}

// complete defines each undefined name as a neutral object, as arbogen does.
// That turns a slip into a different class, so a likely one gets a warning.
func (d *Document) complete() {
	const mostChecked = 20 // each check scans all the rules
	defined, names := definedNames(d.Rules), ruleNames(d.Rules)
	references(d.Rules, func(e *Expr) {
		if defined[e.Name] {
			return
		}
		if len(d.Rules)-len(names) < mostChecked {
			cure := source.Cure(e.Name, names, "")
			if strings.EqualFold(e.Name, "z") {
				cure = "did you mean <z>?"
			}
			if cure != "" {
				d.warn(e.Pos, "%s is not defined, so it is a neutral object; %s", source.Quote(e.Name), cure)
			}
		}
		defined[e.Name] = true
		d.Rules = append(d.Rules, &Rule{Name: e.Name, Pos: e.Pos, Body: &Expr{Kind: grammar.Neutral, Count: 1, Pos: e.Pos}})
	})
}
