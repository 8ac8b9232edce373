package syntax

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/lexical"
)

// template reads the template of a class or an alternative with the given body.
//
//	$1 ${1}    the first field        ${1:, }    its components, joined by ", "
//	$|1|       its size               ${-1:, }   the same components, last first
//	$#1 ${#1}  the first atom's label $#         the same
//	$$         a dollar sign          $}         a brace, inside a separator
//
// terminals.go has those for bytes, characters and tokens. Every other use of $ is
// refused, which leaves room for later ones.
func (l *lowering) template(t Text, body grammar.ID) ([]grammar.Piece, error) {
	if t.Pieces != nil {
		return t.Pieces, nil
	}
	if !utf8.ValidString(t.Template) {
		return nil, t.Pos.Errorf("the template of %s is not valid UTF-8; convert it", source.Quote(t.Name))
	}
	s := shape{g: l.g, fields: l.g.Fields(body)}
	for _, f := range l.g.Factors(body) {
		if l.g.Nodes[f].Kind == grammar.Atom {
			s.atoms++
		}
	}
	var (
		pieces  []grammar.Piece
		text    strings.Builder
		dropped bool
	)
	flush := func() {
		if text.Len() > 0 {
			pieces = append(pieces, grammar.Piece{Text: text.String()})
			text.Reset()
		}
	}
	for rest := t.Template; rest != ""; {
		before, after, found := strings.Cut(rest, "$")
		if text.WriteString(before); !found {
			break
		}
		if c, tail, ok := cutEscape(after); ok {
			text.WriteByte(c)
			rest = tail
			continue
		}
		piece, tail, err := s.reference(after)
		blank := piece.Label > 0 && !l.g.Labelled && !l.substitutes
		if err == nil && blank && l.doc.Labelling != Labelled {
			err = errors.New(`atoms have no labels in an unlabelled spec; remove the $#, or add "labelled: true"`)
		}
		if err != nil {
			at := t.Pos
			if t.Locate != nil {
				at = t.Locate(len(t.Template) - len(after) - 1)
			}
			return nil, at.Errorf("in the template of %s, %v", source.Quote(t.Name), err)
		}
		if rest = tail; blank {
			dropped = true
			continue
		}
		flush()
		pieces = append(pieces, piece)
	}
	if flush(); dropped {
		l.g.Warnings = append(l.g.Warnings, &source.Error{Pos: t.Pos,
			Msg: fmt.Sprintf("the labels in the template of %s are left out, as the spec is read as unlabelled", source.Quote(t.Name))})
	}
	return pieces, nil
}

// A shape is what a template can refer to.
type shape struct {
	g      *grammar.Grammar
	fields []grammar.ID
	atoms  int
}

// reference reads what follows a $, and returns the text after it.
func (s shape) reference(text string) (piece grammar.Piece, rest string, err error) {
	switch {
	case startsChars(text):
		piece.Chars, rest, err = readChars(text)
		return piece, rest, err
	case strings.HasPrefix(text, "<"):
		piece.Tokens, rest, err = readTokens(s.g.Lexer, text[1:])
		return piece, rest, err
	}
	rest, braced := strings.CutPrefix(text, "{")
	label, size := strings.HasPrefix(rest, "#"), strings.HasPrefix(rest, "|")
	piece.Reversed = braced && strings.HasPrefix(rest, "-")
	if label || size || piece.Reversed {
		rest = rest[1:]
	}
	digits := rest[:span(rest, isDigit)]
	rest = rest[len(digits):]
	if digits == "" && !label {
		return piece, "", errors.New("a $ must start $1, ${1}, ${1:separator}, the size $|1|, the label $#, the byte $xFF or the class $[a-z]; write $$ for a dollar sign")
	}
	n := 1
	if digits != "" {
		n, _ = strconv.Atoi(digits) // the greatest int if there are too many
	}
	switch {
	case label && (n < 1 || n > s.atoms):
		return piece, "", fmt.Errorf("there is no atom %.20s: the expression has %d among its factors, counted from 1", cmp.Or(digits, "1"), s.atoms)
	case label:
		piece.Label = n
	case n < 1 || n > len(s.fields):
		return piece, "", fmt.Errorf("there is no field $%.20s: the expression has %d, counted from 1 and leaving out Z and 1; "+
			"write ${1}0 for a field and then a digit", digits, len(s.fields))
	case size && !strings.HasPrefix(rest, "|"):
		return piece, "", fmt.Errorf("this $| is not closed; write $|%d| for the size of the field", n)
	case size:
		piece.Size, rest = n, rest[1:]
	default:
		piece.Field = n
	}
	if !braced {
		return piece, rest, nil
	}
	if piece.Field > 0 && startsChars(rest) {
		if piece.Chars, rest, err = s.numberedChars(n, rest); err != nil {
			return piece, "", err
		}
	}
	after, joined := strings.CutPrefix(rest, ":")
	joined = joined && piece.Field > 0
	if (joined || piece.Reversed) && !s.joins(s.fields[n-1]) {
		return piece, "", fmt.Errorf("field %d is not a collection, or has a template of its own; "+
			"write $%[1]d, and put the separator in the template that holds the collection", n)
	}
	if joined {
		if piece.Text, rest, err = separator(after); err != nil {
			return piece, "", err
		}
	}
	if rest, braced = strings.CutPrefix(rest, "}"); !braced {
		return piece, "", errors.New("this ${ is not closed; write ${1} or ${1:separator}")
	}
	return piece, rest, nil
}

// joins reports whether a separator would have any effect on a field.
func (s shape) joins(field grammar.ID) bool {
	n := &s.g.Nodes[field]
	if n.Kind == grammar.Class && n.Text == nil {
		n = &s.g.Nodes[n.Kids[0]]
	}
	return n.Kind.IsCollection() && n.Kind != grammar.Unrooted
}

// separator reads up to a closing brace.
func separator(text string) (joiner, rest string, err error) {
	var b strings.Builder
	for text != "" && text[0] != '}' {
		c, after, ok := text[0], text[1:], true
		switch {
		case strings.HasPrefix(text, "$}"):
			c, after = '}', text[2:]
		case c == '$':
			c, after, ok = cutEscape(after)
		}
		if !ok {
			return "", "", errors.New("a separator is plain text; write $$ for a dollar sign in it, and $} for a brace")
		}
		b.WriteByte(c)
		text = after
	}
	return b.String(), text, nil
}

// formatTemplate is the inverse of [lowering.template].
func formatTemplate(t *grammar.Template, l *lexical.Lexer) string {
	var b strings.Builder
	for i, p := range t.Pieces {
		escaped := escape(p.Text)
		digitNext := i+1 < len(t.Pieces) && t.Pieces[i+1].Field == 0 && span(t.Pieces[i+1].Text, isDigit) > 0
		switch {
		case p.Chars != nil:
			b.WriteString(formatChars(p))
		case p.Tokens != nil:
			b.WriteString(formatTokens(l, *p.Tokens))
		case p.Label > 0:
			fmt.Fprintf(&b, "${#%d}", p.Label)
		case p.Size > 0:
			fmt.Fprintf(&b, "$|%d|", p.Size)
		case p.Reversed:
			fmt.Fprintf(&b, "${-%d:%s}", p.Field, strings.ReplaceAll(escaped, "}", "$}"))
		case p.Field == 0:
			b.WriteString(escaped)
		case p.Text != "":
			fmt.Fprintf(&b, "${%d:%s}", p.Field, strings.ReplaceAll(escaped, "}", "$}"))
		case digitNext:
			fmt.Fprintf(&b, "${%d}", p.Field)
		default:
			fmt.Fprintf(&b, "$%d", p.Field)
		}
	}
	return b.String()
}
