package antlr

import (
	"strings"
	"unicode"

	"example.com/bgen/internal/notation/ebnf"
)

// A scanner stands at the start of a token: it passes the blanks after each.
type scanner struct {
	ebnf.Scanner
	echo    []string // the tokens of the current rule, but for code
	inLexer bool     // that is a lexer rule, where brackets hold characters
}

func isNameRune(r rune) bool {
	return r == '_' || r == '·' || unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark)
}

// isBlank takes in what editors leave between words: special spaces, invisible marks,
// and the end-of-file mark of DOS.
func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == '\x1a' }

// commentWidth returns the length of the comment that text starts with: 0 if there is
// none, and -1 if it does not end.
func commentWidth(text string) int {
	if strings.HasPrefix(text, "//") {
		line, _, _ := strings.Cut(text, "\n")
		return len(line)
	}
	rest, ok := strings.CutPrefix(text, "/*")
	if !ok {
		return 0
	}
	if end := strings.Index(rest, "*/"); end >= 0 {
		return end + len("/**/")
	}
	return -1
}

// afterBlanks returns text without its first blanks and whole comments.
func afterBlanks(text string) string {
	for {
		text = strings.TrimLeftFunc(text, isBlank)
		width := commentWidth(text)
		if width <= 0 {
			return text
		}
		text = text[width:]
	}
}

func (s *scanner) skipBlanks() {
	if s.Rest = afterBlanks(s.Rest); s.starts("/*") {
		s.Fail(s.Pos(), "this comment is never closed; end it with */")
	}
}

func (s *scanner) starts(text string) bool { return strings.HasPrefix(s.Rest, text) }

// isAhead reports whether a symbol or a whole word is next.
func (s *scanner) isAhead(token string) bool {
	return s.starts(token) && (!ebnf.IsLetter(rune(token[0])) || s.Span(isNameRune) == len(token))
}

// token passes the next n bytes as a token.
func (s *scanner) token(n int) word {
	w := word{pos: s.Pos(), text: s.Take(n)}
	s.echo = append(s.echo, w.text)
	s.skipBlanks()
	return w
}

func (s *scanner) accept(token string) bool {
	ahead := s.isAhead(token)
	if ahead {
		s.token(len(token))
	}
	return ahead
}

// acceptBlock passes a keyword and a brace. Without the brace the keyword is a name.
func (s *scanner) acceptBlock(keyword string) bool {
	return s.isAhead(keyword) && strings.HasPrefix(afterBlanks(s.Rest[len(keyword):]), "{") && s.accept(keyword) && s.accept("{")
}

func (s *scanner) expect(token string) {
	if !s.accept(token) {
		s.Unexpected(`"` + token + `"`)
	}
}

func (s *scanner) identifier(what string) word {
	n := s.Span(isNameRune)
	if n == 0 {
		s.Unexpected(what)
	}
	return s.token(n)
}

// skipNested passes code between two brackets, if that is next.
func (s *scanner) skipNested(opening, closing byte) bool {
	if s.Rest == "" || s.Rest[0] != opening {
		return false
	}
	at := s.Pos()
	for depth := 0; s.Rest != ""; {
		width := 1
		switch c := s.Rest[0]; c {
		case opening:
			depth++
		case closing:
			depth--
		case '\\':
			width = min(2, len(s.Rest))
		case '"', '\'':
			width = max(quotedWidth(s.Rest[:min(len(s.Rest), maxStringInCode)], c), 1)
		case '/':
			if width = commentWidth(s.Rest); width < 0 {
				width = len(s.Rest)
			}
		}
		if s.Take(max(width, 1)); depth == 0 {
			s.skipBlanks()
			return true
		}
	}
	s.Fail(at, "this %c is never closed; end it with %c", opening, closing)
	return true
}

// maxStringInCode bounds the search for the end of what may be a lone quote.
const maxStringInCode = 1000

// quotedWidth returns the length of text up to and with an unescaped closing byte on
// its first line, or 0 if there is none.
func quotedWidth(text string, closing byte) int {
	for i := 1; i < len(text) && text[i] != '\n'; i++ {
		switch text[i] {
		case '\\':
			i++
		case closing:
			return i + 1
		}
	}
	return 0
}
