package ebnf

import (
	"strings"
	"unicode/utf8"

	"example.com/bgen/internal/base/source"
)

// MaxNesting limits the brackets that are open at once in a rule.
const MaxNesting = 200

// Scanner is a place in a text, for a reader by recursive descent. After the first
// failure it is at the end, so that every loop stops.
type Scanner struct {
	Rest string // the text still to read
	Err  error

	length, depth int
	locate        source.Locator
}

// NewScanner returns a scanner at the start of text.
func NewScanner(text string, locate source.Locator) Scanner {
	return Scanner{Rest: text, length: len(text), locate: locate}
}

// Pos returns the place of the rest.
func (s *Scanner) Pos() source.Pos { return s.locate(s.length - len(s.Rest)) }

// Take returns the next n bytes, and passes them.
func (s *Scanner) Take(n int) (text string) {
	text, s.Rest = s.Rest[:n], s.Rest[n:]
	return text
}

// Span returns the length of the run of characters that the rest starts with.
func (s *Scanner) Span(belongs func(rune) bool) int {
	return len(s.Rest) - len(strings.TrimLeftFunc(s.Rest, belongs))
}

// Fail records an error, unless there is one.
func (s *Scanner) Fail(at source.Pos, format string, args ...any) {
	if s.Err == nil {
		s.Err, s.Rest = at.Errorf(format, args...), ""
	}
}

// Unexpected fails because the rest is not what is wanted.
func (s *Scanner) Unexpected(wanted string) {
	found := "the end of the file"
	if _, width := utf8.DecodeRuneInString(s.Rest); width > 0 {
		found = source.Quote(s.Rest[:max(width, s.Span(IsLetter))])
	}
	s.Fail(s.Pos(), "expected %s, but found %s", wanted, found)
}

// Nested calls read for what is in brackets.
func (s *Scanner) Nested(read func()) {
	if s.depth++; s.depth > MaxNesting {
		s.Fail(s.Pos(), "the rule nests deeper than the limit of %d; give an inner part a rule of its own", MaxNesting)
	}
	read()
	s.depth--
}

// IsLetter reports whether r is a letter of ASCII.
func IsLetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }

// IsDigit reports whether r is a digit of ASCII.
func IsDigit(r rune) bool { return '0' <= r && r <= '9' }
