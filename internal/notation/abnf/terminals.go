package abnf

import (
	"strconv"
	"strings"
	"unicode"

	"example.com/bgen/internal/base/charset"
	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/notation/ebnf"
)

// A terminal is a character. ABNF does not say how its values are encoded, so its piece
// waits until the whole grammar has been read.
type terminal struct {
	expr   *ebnf.Expr
	values charset.Set
}

// settle writes the values as bytes, or else as code points in UTF-8.
func (t terminal) settle(bytes bool) {
	chars := &grammar.Chars{Set: t.values, Bytes: bytes}
	switch n := t.values.Len(); n {
	case 0:
		t.expr.Op, t.expr.Name = ebnf.Void, "UTF-8 cannot write a surrogate"
	case 1:
		t.expr.Piece.Text = string(chars.Append(nil, 0))
	default:
		chars.Bytes = bytes && t.values.Nth(n-1) > unicode.MaxASCII
		t.expr.Piece.Chars = chars
	}
}

func (p *parser) terminal(at source.Pos, ranges ...charset.Range) *ebnf.Expr {
	e := &ebnf.Expr{Op: ebnf.Terminal, Pos: at}
	p.terminals, p.greatest = append(p.terminals, terminal{e, charset.Of(ranges...)}), max(p.greatest, ranges[0].Hi)
	return e
}

func (p *parser) text(text string, anyCase bool, at source.Pos) *ebnf.Expr {
	e := &ebnf.Expr{Op: ebnf.Sequence, Pos: at}
	for _, r := range text {
		other := r
		if anyCase && ebnf.IsLetter(r) {
			other ^= 'a' ^ 'A'
		}
		if r > unicode.MaxASCII {
			p.greatest = unicode.MaxRune // it was typed as a character, and not as a byte
		}
		e.Kids = append(e.Kids, p.terminal(at, charset.Range{Lo: r, Hi: r}, charset.Range{Lo: other, Hi: other}))
	}
	return e
}

// quoted reads a string, from its opening quote.
func (p *parser) quoted(anyCase bool, at source.Pos) *ebnf.Expr {
	p.Take(1)
	text := p.Take(p.Span(func(r rune) bool { return r != '"' && r != '\n' }))
	if !p.accept(`"`) {
		p.Fail(at, `this string is not closed on its line; end it with ", and write a quote within it as DQUOTE`)
	}
	return p.text(text, anyCase, at)
}

// percent reads %s"abc", %i"abc", %x41, %x41-5A or %x41.42, in any base.
func (p *parser) percent() *ebnf.Expr {
	at, start := p.Pos(), strings.ToLower(p.Rest[:min(len(p.Rest), 3)])
	if start == `%s"` || start == `%i"` {
		p.Take(2)
		return p.quoted(start[1] == 'i', at)
	}
	e := &ebnf.Expr{Op: ebnf.Sequence, Pos: at}
	base := map[string]int{"%b": 2, "%d": 10, "%x": 16}[start[:min(len(start), 2)]]
	if base == 0 {
		p.Fail(at, `a %% must start a value such as %%x41, %%d65 or %%b1000001, or a string such as %%s"abc"`)
		return e
	}
	p.Take(1)
	for more := true; more; more = strings.HasPrefix(p.Rest, ".") {
		lo := p.value(base)
		hi := lo
		if strings.HasPrefix(p.Rest, "-") {
			hi = p.value(base)
		}
		switch {
		case lo > hi:
			p.Fail(at, "this range is empty; write the smaller end first")
		case lo > unicode.MaxRune:
			p.Fail(at, "this value is above %%x10FFFF, the last character; write its bytes instead")
		}
		e.Kids = append(e.Kids, p.terminal(at, charset.Range{Lo: lo, Hi: hi}))
	}
	p.skipBlanks()
	return e
}

// value reads a number, after the one character that announces it.
func (p *parser) value(base int) rune {
	p.Take(min(len(p.Rest), 1))
	at, digits := p.Pos(), p.Take(p.Span(func(r rune) bool { return ebnf.IsDigit(r) || ebnf.IsLetter(r) }))
	n, err := strconv.ParseUint(digits, base, 32)
	if err != nil {
		p.Fail(at, "%s is not a value in base %d; write one as in %%x41, %%x41-5A or %%x41.42", source.Quote(digits), base)
	}
	return rune(min(n, unicode.MaxRune+1))
}
