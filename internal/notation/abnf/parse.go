package abnf

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/notation/ebnf"
)

// MaxRepeat limits the numbers of a repetition.
const MaxRepeat = 1_000_000

// A parser stands at the start of a token: it passes the blanks after each.
type parser struct {
	ebnf.Scanner
	refs         []*ebnf.Expr
	terminals    []terminal
	greatest     rune            // of their values
	extendedOnly map[string]bool // the rules, in lower case, that have "=/" and no "="
}

// pageBreak matches the line that ends a page of an RFC, or that starts one.
var pageBreak = regexp.MustCompile(`^([^=;"]*\[Page \d+\]|(RFC \d+|Internet-Draft)  .*\d{4}) *$`)

// afterBlanks returns text without its first blanks, comments and page breaks.
func afterBlanks(text string) string {
	for {
		rest := strings.TrimLeft(text, " \t\n")
		flushLeft := strings.HasSuffix(text[:len(text)-len(rest)], "\n")
		if !flushLeft && !strings.HasPrefix(rest, ";") {
			return rest
		}
		line, _, _ := strings.Cut(rest, "\n")
		if !strings.HasPrefix(line, ";") && !pageBreak.MatchString(line) {
			return rest
		}
		text = rest[len(line):]
	}
}

func (p *parser) skipBlanks() { p.Rest = afterBlanks(p.Rest) }

func (p *parser) accept(token string) bool {
	ahead := strings.HasPrefix(p.Rest, token)
	if ahead {
		p.Take(len(token))
		p.skipBlanks()
	}
	return ahead
}

// nameWidth returns the length of the name that is next, or 0.
func (p *parser) nameWidth() int {
	if p.Rest == "" || !ebnf.IsLetter(rune(p.Rest[0])) {
		return 0
	}
	return p.Span(func(r rune) bool { return ebnf.IsLetter(r) || ebnf.IsDigit(r) || r == '-' || r == '_' })
}

func (p *parser) name() string {
	name := p.Take(p.nameWidth())
	p.skipBlanks()
	return name
}

func (p *parser) atRule() bool {
	n := p.nameWidth()
	return n > 0 && strings.HasPrefix(afterBlanks(p.Rest[n:]), "=")
}

// rules reads the whole text. The body of each rule is a Choice.
func (p *parser) rules() (rules []*ebnf.Rule) {
	byName := map[string]*ebnf.Rule{}
	for p.Rest != "" {
		if !p.atRule() {
			p.unexpected(`an element, "/" or the next rule`)
			break
		}
		r := &ebnf.Rule{Pos: p.Pos(), Name: p.name()}
		extends := p.accept("=/")
		if !extends {
			p.accept("=")
		}
		r.Body = p.alternation()
		key := strings.ToLower(r.Name)
		switch first := byName[key]; {
		case first == nil:
			byName[key], p.extendedOnly[key], rules = r, extends, append(rules, r)
		case extends || p.extendedOnly[key]:
			first.Body.Kids = append(first.Body.Kids, r.Body.Kids...)
			p.extendedOnly[key] = p.extendedOnly[key] && extends
		default:
			p.Fail(r.Pos, `rule %s is already defined on line %d, as names ignore case; write "=/" to add to it`, r.Name, first.Pos.Line)
		}
	}
	return rules
}

// unexpected fails, with the cure for the slips that other notations lead to.
func (p *parser) unexpected(wanted string) {
	switch {
	case strings.HasPrefix(p.Rest, "|"):
		p.Fail(p.Pos(), `ABNF has no "|"; write "/" between alternatives`)
	case strings.IndexAny(p.Rest, "'‘“") == 0:
		p.Fail(p.Pos(), `a string takes plain double quotes; write "abc", or %%s"abc" if its case matters`)
	default:
		p.Unexpected(wanted)
	}
}

func (p *parser) alternation() *ebnf.Expr {
	e := &ebnf.Expr{Op: ebnf.Choice, Pos: p.Pos()}
	for more := true; more; more = p.accept("/") {
		sequence := &ebnf.Expr{Op: ebnf.Sequence, Pos: p.Pos(), Kids: []*ebnf.Expr{p.repetition()}}
		for p.Rest != "" && !strings.ContainsRune("/)]", rune(p.Rest[0])) && !p.atRule() {
			sequence.Kids = append(sequence.Kids, p.repetition())
		}
		e.Kids = append(e.Kids, sequence)
	}
	return e
}

// count reads a number of repetitions, if there is one.
func (p *parser) count(otherwise int) int {
	at, digits := p.Pos(), p.Take(p.Span(ebnf.IsDigit))
	if digits == "" {
		return otherwise
	}
	n, err := strconv.Atoi(digits)
	if err != nil || n > MaxRepeat {
		p.Fail(at, "the count %s is over the limit of %d; leave it out", source.Quote(digits), MaxRepeat)
	}
	return n
}

func (p *parser) repetition() *ebnf.Expr {
	at, least := p.Pos(), p.count(grammar.Unbounded)
	most, operator := least, ""
	if strings.IndexAny(p.Rest[:min(len(p.Rest), 1)], "*#") == 0 {
		operator = p.Take(1)
		least, most = max(least, 0), p.count(grammar.Unbounded)
	}
	if most != grammar.Unbounded && least > most {
		p.Fail(at, "a repetition cannot be at least %d and at most %d times; put the lower bound first", least, most)
	}
	p.skipBlanks()
	switch e := p.element(); {
	case operator == "#":
		return p.list(e, least, most, at)
	case least == grammar.Unbounded:
		return e
	default:
		return repeat(e, least, most, at)
	}
}

func repeat(e *ebnf.Expr, least, most int, at source.Pos) *ebnf.Expr {
	return &ebnf.Expr{Op: ebnf.Repeat, Kids: []*ebnf.Expr{e}, Min: least, Max: most, Pos: at}
}

// list returns a list of HTTP as a sender writes it, with a comma and a space between
// its elements. They are mentioned twice, so nesting lists would double the work.
func (p *parser) list(e *ebnf.Expr, least, most int, at source.Pos) *ebnf.Expr {
	if most == 0 {
		return repeat(e, 0, 0, at)
	}
	if most != grammar.Unbounded {
		most--
	}
	if hasList(e) {
		p.Fail(at, "this list holds another; give the inner one a rule of its own")
	}
	next := &ebnf.Expr{Op: ebnf.Sequence, Kids: []*ebnf.Expr{p.text(", ", false, at), e}, Pos: at}
	list := &ebnf.Expr{Op: ebnf.Sequence, Name: "#", Kids: []*ebnf.Expr{e, repeat(next, max(least-1, 0), most, at)}, Pos: at}
	return repeat(list, min(least, 1), 1, at)
}

func hasList(e *ebnf.Expr) bool {
	found := e.Name == "#"
	for _, kid := range e.Kids {
		found = found || hasList(kid)
	}
	return found
}

func (p *parser) element() (e *ebnf.Expr) {
	at := p.Pos()
	group := func(closing string) {
		p.Nested(func() { e = p.alternation() })
		if !p.accept(closing) {
			p.unexpected(fmt.Sprintf("%q for the bracket on line %d", closing, at.Line))
		}
	}
	switch {
	case p.accept("("):
		group(")")
		return e
	case p.accept("["):
		group("]")
		return repeat(e, 0, 1, at)
	case strings.HasPrefix(p.Rest, "<"):
		return p.prose()
	case strings.HasPrefix(p.Rest, `"`):
		return p.quoted(true, at)
	case strings.HasPrefix(p.Rest, "%"):
		return p.percent()
	case p.nameWidth() == 0 || p.atRule():
		p.unexpected(`a name, a string, a value such as %x41, "(" or "["`)
	}
	e = &ebnf.Expr{Op: ebnf.Ref, Name: p.name(), Pos: at}
	p.refs = append(p.refs, e)
	return e
}

func (p *parser) prose() *ebnf.Expr {
	at, end := p.Pos(), strings.IndexByte(p.Rest, '>')
	if end < 0 {
		p.Fail(at, "this < is never closed; end it with >")
	}
	prose := p.Take(end + 1)
	p.skipBlanks()
	return &ebnf.Expr{Op: ebnf.Fault, Pos: at,
		Name: fmt.Sprintf("the prose %s cannot be sampled; write it as ABNF, or start from a rule that does not reach it", source.Quote(prose))}
}
