package antlr

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/bgen/internal/base/charset"
	"example.com/bgen/internal/base/source"
)

// A set is characters as written. Only its ranges are subject to caseInsensitive.
type set struct {
	ranges     []charset.Range
	properties charset.Set
}

// chars returns the characters of s. If case is ignored, a range stands for its lower
// and upper case where both its ends are of one case and the two are equally long.
func (s set) chars(ignoreCase bool) charset.Set {
	ranges := slices.Clone(s.properties.Ranges())
	for _, r := range s.ranges {
		lower := charset.Range{Lo: unicode.ToLower(r.Lo), Hi: unicode.ToLower(r.Hi)}
		upper := charset.Range{Lo: unicode.ToUpper(r.Lo), Hi: unicode.ToUpper(r.Hi)}
		if ignoreCase && (lower.Lo == r.Lo) == (lower.Hi == r.Hi) && lower.Hi-lower.Lo == upper.Hi-upper.Lo {
			ranges = append(ranges, lower, upper)
		} else {
			ranges = append(ranges, r)
		}
	}
	return charset.Of(ranges...)
}

// quoted passes a token that ends with the given byte, and returns its inside too.
func (p *parser) quoted(closing byte) (w word, inside string) {
	width := quotedWidth(p.Rest, closing)
	switch width {
	case 0:
		p.Fail(p.Pos(), "this %c is not closed on its line; end it with %c", p.Rest[0], closing)
	case len("''"):
		p.Fail(p.Pos(), "%s is empty; remove it", p.Rest[:width])
	default:
		w = p.token(width)
		w.text = visible(w.text)
		p.echo[len(p.echo)-1] = w.text
		return w, w.text[1 : len(w.text)-1]
	}
	return word{}, ""
}

// visible escapes the characters of a literal or a set that would not survive in YAML.
func visible(text string) string {
	var b strings.Builder
	escaped := false
	for _, r := range text {
		switch {
		case unicode.IsPrint(r) && r != utf8.RuneError:
			b.WriteRune(r)
		case escaped:
			fmt.Fprintf(&b, "u{%X}", r)
		default:
			fmt.Fprintf(&b, `\u{%X}`, r)
		}
		escaped = r == '\\' && !escaped
	}
	return b.String()
}

// char reads a character or an escape at the start of text.
func (p *parser) char(text string, at source.Pos) (r rune, rest string) {
	escaped := text[0] == '\\' && len(text) > 1
	if escaped {
		text = text[1:]
	}
	r, width := utf8.DecodeRuneInString(text)
	rest = text[width:]
	if i := strings.IndexRune("nrtbf", r); escaped && i >= 0 {
		return rune("\n\r\t\b\f"[i]), rest
	}
	if !escaped || r != 'u' {
		return r, rest
	}
	digits, whole := rest[:min(len(rest), 4)], len(rest) >= 4
	if braced, ok := strings.CutPrefix(rest, "{"); ok {
		digits, rest, whole = strings.Cut(braced, "}")
	} else {
		rest = rest[len(digits):]
	}
	n, err := strconv.ParseUint(digits, 16, 32)
	if err != nil || !whole || n > unicode.MaxRune {
		p.Fail(at, `an escape here is not a character; write \u00E9 or \u{1F600}`)
		return 0, ""
	}
	return rune(n), rest
}

func (p *parser) literal() *node {
	w, text := p.quoted('\'')
	n := &node{op: opLiteral, word: w}
	for text != "" {
		var r rune
		r, text = p.char(text, w.pos)
		if last := len(n.runes) - 1; last >= 0 && utf16.DecodeRune(n.runes[last], r) != utf8.RuneError {
			n.runes[last] = utf16.DecodeRune(n.runes[last], r)
		} else {
			n.runes = append(n.runes, r)
		}
	}
	return n
}

func (p *parser) literalOrRange() *node {
	from := p.literal()
	if !p.accept("..") {
		return from
	}
	if !p.starts("'") {
		p.Unexpected("a character in quotes")
		return from
	}
	to := p.literal()
	if len(from.runes) != 1 || len(to.runes) != 1 || !p.inLexer {
		p.Fail(from.pos, "a range is of single characters, and belongs in a lexer rule")
		return from
	}
	return &node{op: opSet, word: from.word, set: set{ranges: []charset.Range{p.span(from.runes[0], to.runes[0], from.pos)}}}
}

func (p *parser) span(lo, hi rune, at source.Pos) charset.Range {
	if lo > hi {
		p.Fail(at, "the range from %q to %q is empty; write the smaller end first", lo, hi)
	}
	return charset.Range{Lo: lo, Hi: hi}
}

// bracketed reads a set such as [a-z\p{Greek}].
func (p *parser) bracketed() (s set) {
	w, text := p.quoted(']')
	seen := map[string]bool{}
	for text != "" {
		if strings.HasPrefix(text, `\p{`) || strings.HasPrefix(text, `\P{`) {
			escape, rest, _ := strings.Cut(text, "}")
			if text = rest; !seen[escape] {
				seen[escape], s.properties = true, s.properties.Union(p.property(escape, w.pos))
			}
			continue
		}
		lo, rest := p.char(text, w.pos)
		hi := lo
		if len(rest) > 1 && rest[0] == '-' {
			hi, rest = p.char(rest[1:], w.pos)
		}
		s.ranges, text = append(s.ranges, p.span(lo, hi, w.pos)), rest
	}
	return s
}

// property returns the characters of an escape such as \p{L, which lacks its brace.
func (p *parser) property(escape string, at source.Pos) charset.Set {
	chars, known := property(escape[len(`\p{`):])
	if !known {
		p.warnings = append(p.warnings, &source.Error{Pos: at,
			Msg: fmt.Sprintf("the Unicode property %s is not known, so no character is drawn for it; write its ranges out", source.Quote(escape[len(`\p{`):]))})
	}
	if known && escape[1] == 'P' {
		return chars.Complement()
	}
	return chars
}
