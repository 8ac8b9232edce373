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

// A dialect says which comments, quotes and names a lexer knows beyond the usual.
type dialect uint8

const (
	plain   dialect = iota
	arbogen         // names may hold hyphens
	maple           // (* comments *), prompts, 'names' and "strings"
	haskell         // -- and {- comments -}; a name has no index
)

// A lexer serves every notation but YAML and the grammars of text.
type lexer struct {
	text    string
	offset  int
	dialect dialect
	last    token
}

func (l *lexer) scan() token {
	if closer := l.skipBlanks(); closer != "" {
		return token{fault, "this comment is never closed; end it with " + closer, l.offset}
	}
	start, rest := l.offset, l.text[l.offset:]
	kind, text, width := l.classify(rest)
	l.offset += width
	l.last = token{kind, text, start}
	return l.last
}

// ahead returns the next two tokens, and does not pass them.
func (l *lexer) ahead() (first, second token) {
	scout := *l
	return scout.scan(), scout.scan()
}

// skipBlanks passes blanks and comments. It stops at a comment with no end, and
// returns what would close it.
func (l *lexer) skipBlanks() (closer string) {
	for {
		rest := strings.TrimLeft(l.text[l.offset:], " \t\n")
		l.offset = len(l.text) - len(rest)
		var width int
		switch starts := func(s string) bool { return strings.HasPrefix(rest, s) }; {
		case starts("#"), starts("//"), l.dialect == haskell && starts("--"):
			line, _, _ := strings.Cut(rest, "\n")
			width = len(line)
		case starts("/*"):
			width, closer = commentWidth(rest, "*/", false), "*/"
		case l.dialect == haskell && starts("{-"):
			width, closer = commentWidth(rest, "-}", false), "-}"
		case l.dialect == maple && starts("(*"):
			width, closer = commentWidth(rest, "*)", true), "*)"
		case l.dialect == maple && (starts("\\\n") || starts(">") && l.atPrompt()):
			width = 1
		default:
			return ""
		}
		if width == 0 {
			return closer
		}
		l.offset += width
	}
}

// commentWidth measures the comment that the first two characters of s open. It is 0
// for one with no end.
func commentWidth(s, closer string, nests bool) int {
	for n, depth := 2, 1; n < len(s); n++ {
		switch {
		case strings.HasPrefix(s[n:], closer):
			n++
			depth--
			if depth == 0 {
				return n + 1
			}
		case nests && strings.HasPrefix(s[n:], s[:2]):
			n++
			depth++
		}
	}
	return 0
}

// atPrompt reports whether the next character, a ">", is Maple's prompt: it starts
// a line, and compares nothing with card.
func (l *lexer) atPrompt() bool {
	before, after := strings.TrimRight(l.text[:l.offset], " \t"), l.text[l.offset+1:]
	compares := strings.HasPrefix(after, "=") || l.last.isWord("card") ||
		l.last.kind == number && strings.HasPrefix(strings.TrimSpace(after), "card")
	return (before == "" || strings.HasSuffix(before, "\n")) && !compares
}

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹"

func (l *lexer) classify(s string) (kind tokenKind, text string, width int) {
	r, size := utf8.DecodeRuneInString(s)
	switch {
	case s == "":
		return end, "", 0
	case r == '`':
		return scanLiteral(s)
	case l.dialect == maple && (r == '\'' || r == '"'):
		return l.scanQuoted(s)
	case r == '_' || unicode.IsLetter(r):
		width = l.wordWidth(s)
		return word, source.Compose(strings.ReplaceAll(s[:width], " ", "")), width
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

// wordWidth measures a name such as Tree, B', x₁ or A[1, 2].
func (l *lexer) wordWidth(s string) int {
	n := span(s, func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) ||
			r == '_' || r == '\'' || '₀' <= r && r <= '₉' || r == '-' && l.dialect == arbogen
	})
	for l.dialect != haskell && strings.HasPrefix(s[n:], "[") {
		index := span(s[n+1:], func(r rune) bool { return unicode.IsLetter(r) || isDigit(r) || strings.ContainsRune(",_ -", r) })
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

// mapleQuote matches a name in single quotes, or a string on one line.
var mapleQuote = lazyRegexp(`\A(?:'{1,2}[\pL_][\pL\pM\pN_\[\], ]*'{1,2}|"(?:[^"\\\n]|\\.)*")`)

// scanQuoted reads what starts with one of Maple's quotes. Single ones only put off
// evaluation, so they leave a word as it is. A string is taken for a name.
func (l *lexer) scanQuoted(s string) (kind tokenKind, text string, width int) {
	quoted := mapleQuote().FindString(s)
	inside := strings.Trim(quoted, s[:1])
	switch {
	case quoted != "" && s[0] == '"':
		return literal, source.Compose(inside), len(quoted)
	case quoted != "" && l.wordWidth(inside) == len(inside):
		kind, text, _ = l.classify(inside)
		return kind, text, len(quoted)
	case s[0] == '"': // never closed
		line, _, _ := strings.Cut(s, "\n")
		return symbol, `"`, len(line)
	}
	return symbol, "'", 1
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// span returns the length of the longest prefix of s whose characters satisfy f.
func span(s string, f func(rune) bool) int { return len(s) - len(strings.TrimLeftFunc(s, f)) }
