package syntax

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/lexical"
	"example.com/bgen/internal/notation/regex"
)

// This file reads and writes the parts of a template that stand for bytes, characters
// and tokens:
//
//	$xFF     a byte
//	$[a-z]   a character drawn from a class    ${1[a-z]}   the one that field 1 numbers
//	$b[a-z]  the same, written as one byte     ${1b[a-z]}  the same, written as one byte
//	$<ID>    a token of the lexer              $<ID|'+'>   one drawn from several

// cutEscape reads the $$ or the $xFF whose $ came before text.
func cutEscape(text string) (c byte, rest string, ok bool) {
	if rest, ok = strings.CutPrefix(text, "$"); ok {
		return '$', rest, true
	}
	if len(text) < len("xFF") || text[0] != 'x' {
		return 0, "", false
	}
	n, err := strconv.ParseUint(text[1:3], 16, 8)
	return byte(n), text[3:], err == nil
}

// escape is the inverse of [cutEscape].
func escape(text string) string {
	var b strings.Builder
	for text != "" {
		r, width := utf8.DecodeRuneInString(text)
		switch {
		case r == '$':
			b.WriteString("$$")
		case r == utf8.RuneError && width == 1:
			fmt.Fprintf(&b, "$x%02X", text[0])
		default:
			b.WriteRune(r)
		}
		text = text[width:]
	}
	return b.String()
}

func startsChars(text string) bool { return strings.HasPrefix(strings.TrimPrefix(text, "b"), "[") }

func readChars(text string) (chars *grammar.Chars, rest string, err error) {
	chars = new(grammar.Chars)
	text, chars.Bytes = strings.CutPrefix(text, "b")
	if chars.Set, rest, err = regex.CutClass(text); err != nil {
		return nil, "", err
	}
	if chars.Bytes && chars.Set.Nth(chars.Set.Len()-1) > 0xff {
		return nil, "", errors.New(`a class of bytes goes up to \xFF; leave the b out for characters in UTF-8`)
	}
	return chars, rest, nil
}

// numberedChars reads the class of characters that a field numbers.
func (s shape) numberedChars(field int, text string) (chars *grammar.Chars, rest string, err error) {
	if chars, rest, err = readChars(text); err != nil {
		return nil, "", err
	}
	if n := &s.g.Nodes[s.fields[field-1]]; n.Kind != grammar.Neutral || n.Count != chars.Set.Len() {
		return nil, "", fmt.Errorf("the class has %d characters, so field %d must be the number %[1]d, as in Z * %[1]d", chars.Set.Len(), field)
	}
	return chars, rest, nil
}

func formatChars(p grammar.Piece) string {
	class := p.Chars.Set.String()
	if p.Chars.Bytes {
		class = "b" + class
	}
	if p.Field > 0 {
		return fmt.Sprintf("${%d%s}", p.Field, class)
	}
	return "$" + class
}

// readTokens reads what follows $<.
func readTokens(l *lexical.Lexer, text string) (*[]lexical.Token, string, error) {
	if l == nil {
		return nil, "", errors.New(`$< starts a token, which needs the key "lexer:"; write $$ for a dollar sign`)
	}
	var tokens []lexical.Token
	for {
		end := tokenWidth(text)
		if end == len(text) {
			return nil, "", errors.New("this $< is not closed; write $<NAME> or $<'literal'>")
		}
		name := text[:end]
		t, ok := l.Names[name]
		if !ok {
			return nil, "", fmt.Errorf("the lexer has no token %s; %s", source.Quote(name), source.Cure(name, slices.Sorted(maps.Keys(l.Names)), "give it a rule"))
		}
		if !l.HasText(t) {
			return nil, "", fmt.Errorf("no text gives the token %s: it is skipped, or earlier rules match all that it does", source.Quote(name))
		}
		tokens = append(tokens, t)
		if text[end] == '>' {
			return &tokens, text[end+1:], nil
		}
		text = text[end+1:]
	}
}

// tokenWidth returns the length of text up to a > or a | that is not in quotes.
func tokenWidth(text string) int {
	for i, quoted := 0, false; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '\'':
			quoted = !quoted
		case !quoted && (c == '>' || c == '|'):
			return i
		}
	}
	return len(text)
}

func formatTokens(l *lexical.Lexer, tokens []lexical.Token) string {
	var names []string
	for _, t := range tokens {
		names = append(names, l.Tokens[t])
	}
	return "$<" + strings.Join(names, "|") + ">"
}
