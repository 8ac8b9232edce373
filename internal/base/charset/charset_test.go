package charset_test

import (
	"slices"
	"testing"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"example.com/bgen/internal/base/charset"
	"example.com/bgen/internal/testkit"
)

// edges holds the characters at which sets are most likely to go wrong.
var edges = []rune{0, 1, 2, 126, 127, 128, 129, 0xd7fe, 0xd7ff, 0xd800, 0xdfff, 0xe000, unicode.MaxRune - 1, unicode.MaxRune}

// drawSet returns a set, and the same as a function.
func drawSet(t *rapid.T) (charset.Set, func(rune) bool) {
	ranges := make([]charset.Range, rapid.IntRange(0, 3).Draw(t, "ranges"))
	for i := range ranges {
		ranges[i] = charset.Range{Lo: rapid.SampledFrom(edges).Draw(t, "lo"), Hi: rapid.SampledFrom(edges).Draw(t, "hi")}
	}
	return charset.Of(ranges...), func(r rune) bool {
		return utf8.ValidRune(r) && slices.ContainsFunc(ranges, func(in charset.Range) bool { return in.Lo <= r && r <= in.Hi })
	}
}

func TestSetsAndTheirAlphabet(t *testing.T) {
	testkit.Check(t, 300, func(t *rapid.T) {
		a, inA := drawSet(t)
		b, inB := drawSet(t)
		alphabet := charset.NewAlphabet([]charset.Set{a, b})
		for _, r := range edges {
			if a.Has(r) != inA(r) || a.Union(b).Has(r) != (inA(r) || inB(r)) || a.Minus(b).Has(r) != (inA(r) && !inB(r)) {
				t.Fatalf("%v and %v go wrong at %U", a, b, r)
			}
			if below := a.Minus(charset.Of(charset.Range{Lo: r, Hi: unicode.MaxRune})); inA(r) && a.Nth(below.Len()) != r {
				t.Fatalf("%U is not number %d of %v", r, below.Len(), a)
			}
			class := alphabet.Class(r)
			if alphabet.Classes[class].Has(r) != utf8.ValidRune(r) || slices.Contains(alphabet.Members[1], class) != inB(r) {
				t.Fatalf("%U is in class %d of %v", r, class, alphabet.Classes)
			}
		}
		if len(alphabet.Classes) > 4 || a.Len()+a.Complement().Len() != 0x110000-0x800 {
			t.Fatalf("%v and %v have the classes %v", a, b, alphabet.Classes)
		}
	})
}
