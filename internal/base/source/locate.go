package source

import (
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// A Locator gives the place in a file of a byte offset into some text. Offsets
// must not decrease from call to call, which keeps a whole scan linear.
type Locator func(offset int) Pos

// Locate returns a locator for text that is the whole of a file.
func Locate(name, text string) Locator {
	pos, done := Pos{File: name, Line: 1, Column: 1}, 0
	return func(offset int) Pos {
		if offset > done {
			for _, r := range text[done:offset] {
				pos.pass(r)
			}
			done = offset
		}
		return pos
	}
}

func (p *Pos) pass(r rune) {
	if r == '\n' {
		p.Line, p.Column = p.Line+1, 0
	}
	p.Column++
}

// Locate returns a locator for the text of a scalar.
//
// YAML folds lines, strips indentation and undoes escapes, but it keeps the
// visible characters in order. So the k-th visible character of the text is
// the k-th that the file spells.
func (n *Node) Locate() Locator {
	c := speller{rest: n.raw, pos: n.Pos, style: n.style}
	switch {
	case n.style&quoted != 0:
		c.skip(1)
	case n.style&block != 0:
		for len(c.rest) > 0 && c.rest[0] != '\n' {
			c.skip(1)
		}
	}
	done := 0
	return func(offset int) Pos {
		for done < offset {
			r, width := utf8.DecodeRuneInString(n.text[done:])
			if done += width; !unicode.IsSpace(r) {
				c.skipBlanks()
				c.skip(c.width())
			}
		}
		if offset < len(n.text) {
			c.skipBlanks()
		}
		return c.pos
	}
}

// A speller walks over a scalar as the file spells it.
type speller struct {
	rest  []rune
	pos   Pos
	style yaml.Style
}

func (c *speller) skip(n int) {
	for ; n > 0 && len(c.rest) > 0; n-- {
		c.pos.pass(c.rest[0])
		c.rest = c.rest[1:]
	}
}

func (c *speller) skipBlanks() {
	for len(c.rest) > 0 {
		switch e := c.escape(); {
		case unicode.IsSpace(c.rest[0]):
			c.skip(1)
		case e == 'n' || e == 'r' || e == 't' || unicode.IsSpace(e):
			c.skip(2)
		default:
			return
		}
	}
}

// escape returns the letter of the backslash escape that comes next, or 0.
func (c *speller) escape() rune {
	if c.style&yaml.DoubleQuotedStyle != 0 && len(c.rest) > 1 && c.rest[0] == '\\' {
		return c.rest[1]
	}
	return 0
}

// width returns how many characters of the file spell the next one.
func (c *speller) width() int {
	switch c.escape() {
	case 0:
		if c.style&yaml.SingleQuotedStyle != 0 && len(c.rest) > 0 && c.rest[0] == '\'' {
			return 2
		}
		return 1
	case 'x':
		return len(`\x00`)
	case 'u':
		return len(`\u0000`)
	case 'U':
		return len(`\U00000000`)
	}
	return 2
}
