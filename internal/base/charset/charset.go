// Package charset holds sets of characters, and cuts an alphabet into the classes
// that some sets tell apart.
package charset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Range is the characters from Lo to Hi, both included.
type Range struct{ Lo, Hi rune }

// Set is an immutable set of Unicode scalar values. It never holds a surrogate,
// which UTF-8 cannot write. The zero Set is empty.
type Set struct {
	ranges []Range // ascending, with a gap after each
	upTo   []int   // the number of characters up to the end of each range
}

const firstSurrogate, lastSurrogate = 0xd800, 0xdfff

// Of returns the union of the ranges.
func Of(ranges ...Range) Set {
	var parts []Range
	for _, r := range ranges {
		parts = append(parts, Range{r.Lo, min(r.Hi, firstSurrogate-1)}, Range{max(r.Lo, lastSurrogate+1), min(r.Hi, unicode.MaxRune)})
	}
	parts = slices.DeleteFunc(parts, func(r Range) bool { return r.Lo > r.Hi })
	slices.SortFunc(parts, func(a, b Range) int { return cmp.Compare(a.Lo, b.Lo) })
	var s Set
	for _, r := range parts {
		if last := len(s.ranges) - 1; last >= 0 && r.Lo <= s.ranges[last].Hi+1 {
			s.ranges[last].Hi = max(s.ranges[last].Hi, r.Hi)
		} else {
			s.ranges = append(s.ranges, r)
		}
	}
	count := 0
	for _, r := range s.ranges {
		count += int(r.Hi-r.Lo) + 1
		s.upTo = append(s.upTo, count)
	}
	return s
}

// OfRunes returns the set of the given characters.
func OfRunes(runes ...rune) Set {
	ranges := make([]Range, len(runes))
	for i, r := range runes {
		ranges[i] = Range{r, r}
	}
	return Of(ranges...)
}

// OfPairs returns the union of ranges given as in regexp/syntax: each low end is
// followed by its high end.
func OfPairs(ends []rune) Set {
	var ranges []Range
	for pair := range slices.Chunk(ends, 2) {
		ranges = append(ranges, Range{pair[0], pair[1]})
	}
	return Of(ranges...)
}

// OfTables returns the union of tables of package unicode.
func OfTables(tables ...*unicode.RangeTable) Set {
	var ranges []Range
	add := func(lo, hi, stride rune) {
		if stride == 1 {
			ranges = append(ranges, Range{lo, hi})
			return
		}
		for r := lo; r <= hi; r += stride {
			ranges = append(ranges, Range{r, r})
		}
	}
	for _, table := range tables {
		for _, r := range table.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range table.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return Of(ranges...)
}

// Ranges returns the ranges of s in ascending order. The caller must not change them.
func (s Set) Ranges() []Range { return s.ranges }

// Len returns the number of characters in s.
func (s Set) Len() int {
	if len(s.upTo) == 0 {
		return 0
	}
	return s.upTo[len(s.upTo)-1]
}

// Nth returns the character of s that has n smaller ones, for 0 <= n < s.Len().
func (s Set) Nth(n int) rune {
	i, _ := slices.BinarySearch(s.upTo, n+1)
	return s.ranges[i].Hi - rune(s.upTo[i]-n-1)
}

// Has reports whether r is in s.
func (s Set) Has(r rune) bool {
	i, _ := slices.BinarySearchFunc(s.ranges, r, func(a Range, r rune) int { return cmp.Compare(a.Hi, r) })
	return i < len(s.ranges) && s.ranges[i].Lo <= r
}

// Union returns the characters that are in s or in t.
func (s Set) Union(t Set) Set { return Of(slices.Concat(s.ranges, t.ranges)...) }

// Complement returns the characters that are not in s.
func (s Set) Complement() Set {
	var gaps []Range
	next := rune(0)
	for _, r := range s.ranges {
		gaps, next = append(gaps, Range{next, r.Lo - 1}), r.Hi+1
	}
	return Of(append(gaps, Range{next, unicode.MaxRune})...)
}

// Minus returns the characters of s that are not in t.
func (s Set) Minus(t Set) Set { return s.Complement().Union(t).Complement() }

// String returns s as a class of a regular expression, in ASCII.
func (s Set) String() string {
	var b strings.Builder
	put := func(r rune) {
		switch {
		case r < ' ' || r > '~':
			fmt.Fprintf(&b, `\x{%X}`, r)
		case strings.ContainsRune(`\[]^-`, r):
			b.WriteString(`\` + string(r))
		default:
			b.WriteRune(r)
		}
	}
	for _, r := range s.ranges {
		put(r.Lo)
		if r.Hi > r.Lo+1 {
			b.WriteByte('-')
		}
		if r.Hi > r.Lo {
			put(r.Hi)
		}
	}
	return "[" + b.String() + "]"
}
