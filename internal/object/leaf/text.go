package leaf

import (
	"reflect"
	"strings"
	"unicode"
)

// ascii lists the first 128 characters, the simplest first. The others follow
// in the order of Unicode.
const ascii = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789" +
	" !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~" +
	"\n\t\r\x00\x01\x02\x03\x04\x05\x06\a\b\v\f\x0e\x0f" +
	"\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1a\x1b\x1c\x1d\x1e\x1f\x7f"

const (
	letters        = 26 // the ranks of a to z come first
	printable      = 95 // and then the rest of printable ASCII
	firstSurrogate = 0xD800
	surrogates     = 0x800

	// Chars is the number of characters.
	Chars = unicode.MaxRune + 1 - surrogates
)

// awkward holds characters that programs often get wrong: those with a meaning
// in common formats, the ends of each length in UTF-8, and those that change
// length with their case, combine, or take no room.
var awkward = []rune("\x00\t\n\r \"'\\/<&%,\x7f\u0080\u00a0éßİ\u0301\u07ff\u0800\u200b\u2028\u212a世\ufeff\ufffd\uffff\U00010000😀\U0010ffff")

// Char returns the character of a given rank.
func Char(rank uint64) rune {
	switch {
	case rank < uint64(len(ascii)):
		return rune(ascii[rank])
	case rank < firstSurrogate:
		return rune(rank)
	}
	return rune(min(rank, Chars-1) + surrogates)
}

// rankOf is the inverse of Char.
func rankOf(r rune) uint64 {
	switch {
	case int(r) < len(ascii):
		return uint64(strings.IndexByte(ascii, byte(r)))
	case r < firstSurrogate:
		return uint64(r)
	}
	return uint64(r - surrogates)
}

// An alphabet draws the rank of a character.
type alphabet func(Bits) uint64

func lowerCase(b Bits) uint64      { return b.Uint64N(letters) }
func printableASCII(b Bits) uint64 { return b.Uint64N(printable) }

func anyChar(b Bits) uint64 {
	switch b.Uint64N(8) {
	case 0, 1:
		return printableASCII(b)
	case 2:
		return b.Uint64N(0x800)
	case 3:
		return b.Uint64N(Chars)
	}
	return rankOf(pick(b, awkward...))
}

func drawAlphabet(b Bits) alphabet { return pick(b, lowerCase, printableASCII, anyChar) }

// Rune is the law of one character.
var Rune = &Law{
	layout: layout{most: Chars - 1},
	count:  Chars,
	draw:   func(b Bits) Choice { return Choice{N: drawAlphabet(b)(b)} },
	value:  func(c Choice) (reflect.Value, error) { return reflect.ValueOf(Char(c.N)), nil },
}

// String returns the law of a string type: valid UTF-8, with lengths that count
// characters. The parts are their ranks.
func String(t reflect.Type, lengths Lengths) *Law {
	l := list(Rune, lengths, longText)
	l.draw = func(b Bits) Choice {
		c := Choice{List: true, Parts: make([]Choice, lengths.draw(b, longText))}
		next := drawAlphabet(b)
		for i := range c.Parts {
			c.Parts[i].N = next(b)
		}
		return c
	}
	l.value = scalar(t, func(v reflect.Value, c Choice) {
		var text strings.Builder
		for i := range lengths.of(c) {
			text.WriteRune(Char(c.part(i).N))
		}
		v.SetString(text.String())
	})
	return l
}
