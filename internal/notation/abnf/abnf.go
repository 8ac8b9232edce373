// Package abnf reads the Augmented BNF of RFC 5234 and RFC 7405, with the lists of
// HTTP. One atom is a character, and a range is one choice.
//
// A rule ends where the next name and "=" begin, whatever the indentation. So rules
// read the same flush left, indented, or with the page breaks of an RFC among them.
package abnf

import (
	"cmp"
	"regexp"
	"strings"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/notation/ebnf"
)

// core defines the rules that every grammar has unless it defines them itself.
const core = `
ALPHA = %x41-5A / %x61-7A    BIT = "0" / "1"      CHAR = %x01-7F     CR = %x0D
CRLF = CR LF                 CTL = %x00-1F / %x7F DIGIT = %x30-39    DQUOTE = %x22
HEXDIG = DIGIT / "A" / "B" / "C" / "D" / "E" / "F"                   HTAB = %x09
LF = %x0A                    LWSP = *(WSP / CRLF WSP)                OCTET = %x00-FF
SP = %x20                    VCHAR = %x21-7E      WSP = SP / HTAB
`

// Starts reports whether text starts as ABNF does. So may rules in other notations.
func Starts(text string) bool {
	p := newParser("", text)
	return p.atRule()
}

// sign matches what only ABNF has, of the notations that [Starts] lets through.
var sign = regexp.MustCompile(`\A\s*(;|\w+-)|(?m)^[^#/\n]*("|%[bdxsiBDXSI]|=/|[\w)\]] +/ +[\w(\[])`)

// Shows reports whether text, which may not be valid, was plainly meant as ABNF.
func Shows(text string) bool { return sign.MatchString(text) }

// Read reads a grammar. An empty start stands for the first rule.
func Read(name, text, start string) (*ebnf.Grammar, error) {
	p := newParser(name, text)
	rules := p.rules()
	if p.Err != nil {
		return nil, p.Err
	}
	if len(rules) == 0 {
		return nil, p.Pos().Errorf("the grammar has no rules; define at least one")
	}
	builtIn := newParser("the core rules", core)
	g, spelling := &ebnf.Grammar{File: name, Rules: map[string]*ebnf.Rule{}}, map[string]string{}
	rules = append(rules, builtIn.rules()...)
	for _, r := range rules {
		key := strings.ToLower(r.Name)
		if spelling[key] == "" {
			spelling[key], g.Rules[r.Name] = r.Name, r
		} else if p.extendedOnly[key] { // a core rule that the file only adds to
			own := g.Rules[spelling[key]].Body
			own.Kids = append(r.Body.Kids, own.Kids...)
		}
	}
	spelt := func(name string) string { return cmp.Or(spelling[strings.ToLower(name)], name) }
	for _, e := range append(p.refs, builtIn.refs...) {
		e.Name = spelt(e.Name)
	}
	for _, t := range append(p.terminals, builtIn.terminals...) {
		t.settle(p.greatest <= 0xff)
	}
	return g, g.Choose(spelt(cmp.Or(start, rules[0].Name)))
}

func newParser(name, text string) *parser {
	p := &parser{Scanner: ebnf.NewScanner(text, source.Locate(name, text)), extendedOnly: map[string]bool{}}
	p.skipBlanks()
	return p
}
