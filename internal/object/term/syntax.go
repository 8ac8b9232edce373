package term

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"
	"unicode"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/view"
)

// Syntax is a way to punctuate the tree of an object.
type Syntax uint8

const (
	// Term is Node(Leaf,Node(Leaf,Leaf)).
	//
	// It is injective because a reader who has the grammar can recover every
	// decision: the alternatives of a union have distinct names, a name ends
	// where punctuation starts, and a collection shows each component.
	Term Syntax = iota
	// JSON is {"name":"Node","args":[…]}, with arrays for collections and tuples.
	JSON
)

// around returns the text before and after the fields or components of f.
func (s Syntax) around(f *view.Form) (before, after string) {
	only := f.Only()
	switch {
	case f.Kind == view.Tuple && only != nil:
		return "", ""
	case s == JSON && f.Name == "":
		return "[", "]"
	case s == JSON:
		return `{"name":` + quoteJSON(f.Name) + `,"args":[`, "]}"
	case f.Kind == view.List:
		return Brackets(f.Of)
	case f.Name != "" && (f.Fields == 0 || only != nil && only.Kind == view.List):
		return head(f), ""
	}
	return head(f) + "(", ")"
}

// beforeMark returns the text before the number of a marked atom.
func (s Syntax) beforeMark() string {
	if s == JSON {
		return ""
	}
	return "@"
}

// aroundIndex returns the text before and after the number of a neutral object.
func (s Syntax) aroundIndex() (before, after string) {
	if s == JSON {
		return `{"name":"#`, `","args":[]}`
	}
	return "#", ""
}

// Brackets returns the brackets of a collection in a term.
func Brackets(of grammar.Kind) (before, after string) {
	switch of.Symmetry() {
	case grammar.Ordered:
		return "[", "]"
	case grammar.Cyclic:
		return "<", ">"
	case grammar.Unordered, grammar.Diagonal:
		return "{", "}"
	}
	panic(of.Unhandled())
}

// head returns the name of a record, quoting the part that the user wrote
// unless it is a plain word.
func head(f *view.Form) string {
	switch f.Kind {
	case view.Tuple:
		return f.Name
	case view.Unnamed:
		index := view.IndexName(f.Count)
		if f.Name == index {
			return index
		}
		return quote(f.Class) + index
	}
	return quote(f.Name)
}

func quote(name string) string {
	word := name != "" && (name[0] < '0' || name[0] > '9')
	if word && !strings.ContainsFunc(name, func(r rune) bool {
		return r != '_' && !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark)
	}) {
		return name
	}
	return strconv.Quote(name)
}

func quoteJSON(name string) string {
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	_ = e.Encode(name) // a string always encodes
	return strings.TrimSuffix(b.String(), "\n")
}
