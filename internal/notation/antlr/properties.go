package antlr

import (
	"strings"
	"sync"
	"unicode"

	"example.com/bgen/internal/base/charset"
)

// property returns the characters that have a Unicode property: a general category, a
// script, a binary property of package unicode, or one derived from those.
func property(name string) (chars charset.Set, known bool) {
	name = looseName(name)
	for _, prefix := range []string{"generalcategory=", "gc=", "script=", "sc="} {
		name = strings.TrimPrefix(name, prefix)
	}
	if find := properties()[name]; find != nil {
		return find(), true
	}
	return chars, false
}

// looseName drops what Unicode ignores in the name of a property.
func looseName(name string) string {
	return strings.ToLower(strings.NewReplacer("_", "", "-", "", " ", "").Replace(name))
}

var properties = sync.OnceValue(func() map[string]func() charset.Set {
	all := map[string]func() charset.Set{}
	define := func(names string, without charset.Set, tables ...*unicode.RangeTable) {
		for name := range strings.FieldsSeq(names) {
			all[looseName(name)] = sync.OnceValue(func() charset.Set { return charset.OfTables(tables...).Minus(without) })
		}
	}
	var none charset.Set
	for _, tables := range []map[string]*unicode.RangeTable{unicode.Properties, unicode.Scripts, unicode.Categories} {
		for name, table := range tables {
			define(name, none, table)
		}
	}
	for alias, name := range unicode.CategoryAliases {
		define(alias, none, unicode.Categories[name])
	}
	define("WSpace Space", none, unicode.White_Space)
	define("Lowercase Lower", none, unicode.Ll, unicode.Other_Lowercase)
	define("Uppercase Upper", none, unicode.Lu, unicode.Other_Uppercase)
	define("Math", none, unicode.Sm, unicode.Other_Math)
	define("Alphabetic Alpha", none, unicode.L, unicode.Nl, unicode.Other_Alphabetic, unicode.Other_Lowercase, unicode.Other_Uppercase)
	define("Alnum", none, unicode.L, unicode.Nl, unicode.Nd, unicode.Other_Alphabetic)
	syntax := charset.OfTables(unicode.Pattern_Syntax, unicode.Pattern_White_Space)
	define("ID_Start IDS", syntax, unicode.L, unicode.Nl, unicode.Other_ID_Start)
	define("ID_Continue IDC", syntax, unicode.L, unicode.Nl, unicode.Other_ID_Start, unicode.Mn, unicode.Mc, unicode.Nd, unicode.Pc, unicode.Other_ID_Continue)
	// The X forms lack the few characters that normalisation turns into something else.
	unstable := syntax.Union(charset.OfPairs([]rune("\u037a\u037a\u309b\u309c\ufc5e\ufc63\ufdfa\ufdfb"))).
		Union(charset.OfRunes([]rune("\ufe70\ufe72\ufe74\ufe76\ufe78\ufe7a\ufe7c\ufe7e")...))
	define("XID_Start XIDS", unstable.Union(charset.OfRunes([]rune("\u0e33\u0eb3\uff9e\uff9f")...)), unicode.L, unicode.Nl, unicode.Other_ID_Start)
	define("XID_Continue XIDC", unstable, unicode.L, unicode.Nl, unicode.Other_ID_Start, unicode.Mn, unicode.Mc, unicode.Nd, unicode.Pc, unicode.Other_ID_Continue)
	return all
})
