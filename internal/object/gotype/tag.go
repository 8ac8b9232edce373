package gotype

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"example.com/bgen/internal/object/leaf"
)

// tagKey is the key of the struct tags that this package reads.
const tagKey = "bgen"

// A tag narrows a type. Each setting is used up by the outermost type that it
// suits, and is otherwise handed on to the elements or to what is pointed at.
type tag struct {
	skip     bool
	nonNil   bool
	optional bool
	bounds   string // as in 1..9
	lengths  string // the same, one for each level, with commas between
	pattern  string
	keys     string // the tag for the keys of a map
	raw      bool   // the value is drawn as if its type had no functions; no user writes this
}

// parseTag reads settings with commas between them. A pattern takes all the rest.
func parseTag(text string) (t tag, err error) {
	for text != "" {
		setting, rest, _ := strings.Cut(text, ",")
		name, value, _ := strings.Cut(setting, "=")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		if name == "pattern" || name == "key.pattern" {
			setting, rest = text, ""
			_, value, _ = strings.Cut(text, "=")
		}
		switch {
		case name == "-":
			t.skip = true
		case name == "nonnil" && value == "":
			t.nonNil = true
		case name == "optional" && value == "":
			t.optional = true
		case name == "range" && value != "" && t.bounds == "":
			t.bounds = value
		case name == "len" && value != "":
			t.lengths += value + ","
		case name == "pattern" && value != "":
			t.pattern = value
		case strings.HasPrefix(name, "key."):
			t.keys = strings.TrimPrefix(t.keys+","+strings.Replace(setting, "key.", "", 1), ",")
		default:
			return t, fmt.Errorf("the tag has %q: write range=A..B, len=A..B, pattern=RE, nonnil, optional or -", setting)
		}
		text = rest
	}
	return t, nil
}

// or fills in from u the settings that t lacks.
func (t tag) or(u tag) tag {
	return tag{
		skip: t.skip || u.skip, nonNil: t.nonNil || u.nonNil, optional: t.optional || u.optional,
		bounds: cmp.Or(t.bounds, u.bounds), lengths: cmp.Or(t.lengths, u.lengths),
		pattern: cmp.Or(t.pattern, u.pattern), keys: cmp.Or(t.keys, u.keys), raw: t.raw,
	}
}

// spent returns an error if t has a setting left, which nothing in typ can use.
func (t tag) spent(typ reflect.Type) error {
	for _, s := range []struct {
		left       bool
		name, suit string
	}{
		{t.nonNil, "nonnil", "a pointer"},
		{t.optional, "optional", "an interface"},
		{t.bounds != "", "range", "a number"},
		{t.lengths != "", "len", "a string, a slice or a map"},
		{t.pattern != "", "pattern", "a string"},
		{t.keys != "", "key", "a map"},
	} {
		if s.left {
			return fmt.Errorf("the tag has %s, which is for %s that is drawn in the usual way, and not for %v", s.name, s.suit, typ)
		}
	}
	return nil
}

// takeLengths uses up the first len of t.
func (t *tag) takeLengths() (leaf.Lengths, error) {
	var text string
	text, t.lengths, _ = strings.Cut(t.lengths, ",")
	least, most, err := parseBounds("len", text, 0, leaf.MaxLength, func(s string) (int, error) {
		n, err := strconv.Atoi(s)
		if n < 0 || n > leaf.MaxLength {
			err = strconv.ErrRange
		}
		return n, err
	})
	return leaf.Lengths{Least: least, Most: most, Stated: text != "" && !strings.HasSuffix(text, "..")}, err
}

// takeText uses up the len and the pattern of t, and returns the law of a string type.
func (t *tag) takeText(typ reflect.Type) (*leaf.Law, error) {
	lengths, err := t.takeLengths()
	pattern := t.pattern
	t.pattern = ""
	if err != nil || pattern == "" {
		return leaf.String(typ, lengths), err
	}
	return leaf.Pattern(typ, pattern, lengths)
}

// takeNumber uses up the range of t, and returns the law of a real number type.
func (t *tag) takeNumber(typ reflect.Type) (*leaf.Law, error) {
	text, width := t.bounds, typ.Bits()
	t.bounds = ""
	switch zero := reflect.Zero(typ); {
	case zero.CanInt():
		top := int64(math.MaxInt64) >> (64 - width)
		lo, hi, err := parseBounds("range", text, -top-1, top, func(s string) (int64, error) { return strconv.ParseInt(s, base(s), width) })
		return leaf.Int(typ, lo, hi), err
	case zero.CanUint():
		top := uint64(math.MaxUint64) >> (64 - width)
		lo, hi, err := parseBounds("range", text, 0, top, func(s string) (uint64, error) { return strconv.ParseUint(s, base(s), width) })
		return leaf.Uint(typ, lo, hi), err
	}
	top := math.MaxFloat64
	if width == 32 {
		top = math.MaxFloat32
	}
	lo, hi, err := parseBounds("range", text, -top, top, func(s string) (float64, error) {
		x, err := strconv.ParseFloat(s, width)
		if math.IsNaN(x) {
			err = strconv.ErrSyntax
		}
		return x, err
	})
	return leaf.Float(typ, lo, hi), err
}

// base returns the base for strconv that reads s as in Go, but 010 as ten.
func base(s string) int {
	if strings.ContainsAny(s, "xXoObB_") {
		return 0
	}
	return 10
}

// parseBounds reads A..B, A.., ..B, A or nothing. An end that is left out is
// the one given, and both are after an error.
func parseBounds[N cmp.Ordered](name, text string, least, most N, parse func(string) (N, error)) (lo, hi N, err error) {
	from, to, both := strings.Cut(text, "..")
	if !both {
		to = from
	}
	ends := [2]N{least, most}
	for i, end := range [2]string{strings.TrimSpace(from), strings.TrimSpace(to)} {
		if end == "" {
			continue
		}
		if ends[i], err = parse(end); err != nil {
			return least, most, fmt.Errorf("the tag has %s=%s: write A..B, with numbers from %v to %v", name, text, least, most)
		}
	}
	if ends[0] > ends[1] {
		return least, most, fmt.Errorf("the tag has %s=%s, which is empty: put the lower end first", name, text)
	}
	return ends[0], ends[1], nil
}
