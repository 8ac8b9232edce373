package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/bgen/internal/base/source"
)

type tokenKind uint8

const (
	end     tokenKind = iota
	word              // a name or a keyword
	literal           // a name in backquotes, which is never a keyword
	number            // unsigned, perhaps with decimals or an exponent
	raised            // digits in superscript, given as plain ones
	symbol            // an operator, or a character that means nothing
	fault             // text is a message
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

func (t token) is(s string) bool     { return t.kind == symbol && t.text == s }
func (t token) isWord(s string) bool { return t.kind == word && strings.EqualFold(t.text, s) }
func (t token) isName() bool         { return t.kind == word || t.kind == literal }

// A lexer serves every notation but YAML.
type lexer struct {
	text    string
	offset  int
	arbogen bool // names may hold hyphens
}

func (l *lexer) scan() token {
	if !l.skipBlanks() {
		return token{fault, "this comment is never closed; end it with */", l.offset}
	}
	start, rest := l.offset, l.text[l.offset:]
	kind, text, width := l.classify(rest)
	l.offset += width
	return token{kind, text, start}
}

// skipBlanks passes blanks and comments. It stops at a comment with no end.
func (l *lexer) skipBlanks() bool {
	for {
		rest := strings.TrimLeft(l.text[l.offset:], " \t\n")
		l.offset = len(l.text) - len(rest)
		switch {
		case strings.HasPrefix(rest, "#"), strings.HasPrefix(rest, "//"):
			line, _, _ := strings.Cut(rest, "\n")
			l.offset += len(line)
		case strings.HasPrefix(rest, "/*"):
			comment, _, closed := strings.Cut(rest[2:], "*/")
			if !closed {
				return false
			}
			l.offset += len(comment) + len("/**/")
		default:
			return true
		}
	}
}

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹"

func (l *lexer) classify(s string) (kind tokenKind, text string, width int) {
	r, size := utf8.DecodeRuneInString(s)
	switch {
	case s == "":
		return end, "", 0
	case r == '`':
		return scanLiteral(s)
	case r == '_' || unicode.IsLetter(r):
		width = l.wordWidth(s)
		return word, source.Compose(s[:width]), width
	case isDigit(r), r == '.' && span(s[1:], isDigit) > 0:
		width = numberWidth(s)
		return number, s[:width], width
	case strings.ContainsRune(superscripts, r):
		width = span(s, func(r rune) bool { return strings.ContainsRune(superscripts, r) })
		lower := func(r rune) rune {
			return '0' + rune(utf8.RuneCountInString(superscripts[:strings.IndexRune(superscripts, r)]))
		}
		return raised, strings.Map(lower, s[:width]), width
	case strings.ContainsRune("×·⋅∗⋆", r):
		return symbol, "*", size
	case r == '≤':
		return symbol, "<=", size
	case r == '≥':
		return symbol, ">=", size
	}
	for _, long := range [...]string{"::=", ":=", "<=", ">=", ".."} {
		if strings.HasPrefix(s, long) {
			return symbol, long, len(long)
		}
	}
	return symbol, s[:size], size
}

// wordWidth measures a name such as Tree, B', x₁ or A[1,2].
func (l *lexer) wordWidth(s string) int {
	n := span(s, func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) ||
			r == '_' || r == '\'' || '₀' <= r && r <= '₉' || r == '-' && l.arbogen
	})
	for strings.HasPrefix(s[n:], "[") {
		index := span(s[n+1:], func(r rune) bool { return unicode.IsLetter(r) || isDigit(r) || r == ',' || r == '_' })
		if index == 0 || !strings.HasPrefix(s[n+1+index:], "]") {
			break
		}
		n += index + len("[]")
	}
	return n
}

// numberWidth measures a number, leaving the dots of "2..5" alone.
func numberWidth(s string) int {
	n := span(s, isDigit)
	for _, mark := range [...]string{".", "e", "E", "e-", "E-", "e+", "E+"} {
		if rest, ok := strings.CutPrefix(s[n:], mark); ok && span(rest, isDigit) > 0 {
			n += len(mark) + span(rest, isDigit)
		}
	}
	return n
}

// scanLiteral reads a name in backquotes, where two of them stand for one.
func scanLiteral(s string) (kind tokenKind, text string, width int) {
	for width = 1; ; width++ {
		i := strings.IndexAny(s[width:], "`\n")
		if i < 0 || s[width+i] == '\n' {
			return fault, "this name is never closed; end it with a backquote", 0
		}
		if width += i + 1; !strings.HasPrefix(s[width:], "`") {
			return literal, source.Compose(strings.ReplaceAll(s[1:width-1], "``", "`")), width
		}
	}
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// span returns the length of the longest prefix of s whose characters satisfy f.
func span(s string, f func(rune) bool) int { return len(s) - len(strings.TrimLeftFunc(s, f)) }
