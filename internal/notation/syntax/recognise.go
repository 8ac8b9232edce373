package syntax

import (
	"regexp"
	"strings"
	"sync"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/notation/abnf"
	"example.com/bgen/internal/notation/antlr"
)

type reader func(name, text string) (*Document, error)

// ReadFile reads a file in any notation.
func ReadFile(name string, data []byte, o Overrides) (*Document, error) {
	if text, err := source.DecodeVerbatim(name, data); err == nil && antlr.Recognise(text) {
		return fromEBNF(antlr.Read(name, text, o.Start, o.Beside))
	}
	text, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	if isABNF(text) && !isBrain(text) {
		return fromEBNF(abnf.Read(name, text, o.Start))
	}
	return readClasses(name, text, o, readYAML)
}

// ReadExpr reads any notation but YAML and the grammars of text, whose messages
// would not help with a mistyped rule on a command line.
func ReadExpr(name, text string, o Overrides) (*Document, error) {
	text, err := source.Decode(name, []byte(text))
	if err != nil {
		return nil, err
	}
	return readClasses(name, text, o, readRules)
}

// readClasses tells a notation by its first tokens. No YAML spec starts in any of
// these ways, since its first token, after at most a brace, is a key and a colon.
//
// A Maple worksheet can start in any way. It is tried last, so that whatever is sound
// as rules or as YAML is read as that.
func readClasses(name, text string, o Overrides, read reader) (*Document, error) {
	l := lexer{text: text, dialect: arbogen}
	t := [...]token{l.scan(), l.scan(), l.scan()}
	switch {
	case t[0].kind == word && t[1].is("::="), t[0].isWord("set") && t[1].kind == word:
		return readArbogen(name, text)
	case isBrain(text):
		return readBrain(name, text, o)
	case t[0].is("["), t[0].is("{") && t[1].isName() && t[2].is("="), t[1].is(":=") && (t[2].is("{") || t[2].is("[")):
		return readMaple(name, text, o)
	case t[0].isName() && (t[1].is("=") || t[1].is(":=")):
		read = readRules
	case strings.HasPrefix(strings.TrimSpace(text), "/") && !t[0].is("{") && !t[1].is(":"):
		return readArbogen(name, text) // a comment that YAML does not have, and no key after it
	}
	d, err := read(name, text)
	if (err != nil || !d.isClosed()) && isWorksheet(text) {
		return readMaple(name, text, o)
	}
	return d, err
}

// isClosed reports whether d defines every class that it mentions.
func (d *Document) isClosed() bool {
	defined, closed := definedNames(d.Rules), true
	references(d.Rules, func(e *Expr) { closed = closed && defined[e.Name] })
	return closed
}

var (
	classesKey = lazyRegexp(`(?im)(^|[{,])\s*["']?classes["']?\s*:($|[^=])`)
	mapleSign  = lazyRegexp(`(?m)^[> ]*restart *[;:]|\bwith *\( *combstruct\b|\bcombstruct(\[|:-)`)
)

// lazyRegexp compiles a pattern when it is first needed, and not at the start of every run.
func lazyRegexp(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// isWorksheet reports whether text, which may not be valid, was plainly meant as Maple.
func isWorksheet(text string) bool {
	return !classesKey().MatchString(text) && (survey(text).evident || mapleSign().MatchString(text))
}
