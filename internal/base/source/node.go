package source

import (
	"math/big"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// Node is a YAML value. Its methods read it as one type, or return an [*Error]
// at its position. Their argument says what the value is, for that message:
// "the rate of queue a".
type Node struct {
	Pos Pos

	kind    yaml.Kind
	style   yaml.Style
	inFlow  bool    // inside { } or [ ]
	text    string  // of a scalar
	kids    []*Node // of a list
	entries []Entry // of a mapping
	raw     []rune  // the file from Pos on, or nil if an anchor is in the way
	extent  int     // what an alias of it costs
}

// Entry is a key of a mapping, in Unicode's composed form, with its value.
type Entry struct {
	Key   string
	Pos   Pos // of the key
	Value *Node
}

// IsMapping reports whether n holds keys and values.
func (n *Node) IsMapping() bool { return n.kind == yaml.MappingNode }

// IsList reports whether n is a list.
func (n *Node) IsList() bool { return n.kind == yaml.SequenceNode }

// IsNull reports whether n is blank, or is null or ~ without quotes.
func (n *Node) IsNull() bool {
	return n.isPlain() && (n.text == "" || n.text == "~" || strings.EqualFold(n.text, "null"))
}

// SaysNull reports whether n is null in so many words, as programs write what is not set.
// A blank is more likely a slip.
func (n *Node) SaysNull() bool { return n.IsNull() && !n.isBlank() }

func (n *Node) isPlain() bool { return n.kind == yaml.ScalarNode && n.style&(quoted|block) == 0 }
func (n *Node) isBlank() bool { return n.isPlain() && n.text == "" }

func (n *Node) describe() string {
	switch {
	case n.IsMapping():
		return "a mapping"
	case n.IsList():
		return "a list"
	}
	return Quote(n.text)
}

// Mapping returns the entries in written order. A null has none.
func (n *Node) Mapping(what string) ([]Entry, error) {
	if !n.IsMapping() && !n.IsNull() {
		return nil, n.Pos.Errorf(`%s must be a mapping, not %s; write "key: value" entries, with a space after each colon`,
			what, n.describe())
	}
	return n.entries, nil
}

// Fields reads a mapping whose keys, in any letter case, are among the known
// ones. Those are in lower case, and so are the keys of the result. A known
// key may list other spellings after it, as in "labelled|labeled".
func (n *Node) Fields(what string, known ...string) (map[string]*Node, error) {
	entries, err := n.Mapping(what)
	if err != nil {
		return nil, err
	}
	names := make([]string, len(known))
	for i, k := range known {
		names[i], _, _ = strings.Cut(k, "|")
	}
	fields, seen := map[string]*Node{}, map[string]Pos{}
	for _, e := range entries {
		key := strings.ToLower(strings.TrimSpace(e.Key))
		i := slices.IndexFunc(known, func(k string) bool { return slices.Contains(strings.Split(k, "|"), key) })
		if i < 0 {
			return nil, e.Pos.Errorf("unknown key %s in %s; %s", Quote(e.Key), what,
				Cure(key, names, "the keys are "+strings.Join(names, ", ")))
		}
		if first, ok := seen[names[i]]; ok {
			return nil, duplicate(e.Key, e.Pos, first)
		}
		fields[names[i]], seen[names[i]] = e.Value, e.Pos
	}
	return fields, nil
}

// List returns the items of a list. A null has none.
func (n *Node) List(what string) ([]*Node, error) {
	if !n.IsList() && !n.IsNull() {
		return nil, n.Pos.Errorf("%s must be a list, not %s; write it as [a, b]", what, n.describe())
	}
	return n.kids, nil
}

// Text returns a scalar as it is written, be it a number, true or null.
func (n *Node) Text(what string) (string, error) {
	switch {
	case n.kind != yaml.ScalarNode:
		return "", n.Pos.Errorf("%s must be a single value, not %s; put text that starts with a bracket in quotes",
			what, n.describe())
	case n.isBlank():
		return "", n.Pos.Errorf("%s is missing; write it after the colon and a space, in quotes if it starts with a symbol", what)
	}
	return n.text, nil
}

// Name returns a scalar in the form that keys have, so that the two compare.
func (n *Node) Name(what string) (string, error) {
	text, err := n.Text(what)
	return Compose(text), err
}

// Rat reads a scalar by [ParseRat].
func (n *Node) Rat(what string) (*big.Rat, error) { return scalar(n, what, ParseRat) }

// Int reads a scalar by [ParseInt].
func (n *Node) Int(what string, lo, hi int64) (int64, error) {
	return scalar(n, what, func(text string) (int64, error) { return ParseInt(text, lo, hi) })
}

// Bool reads true or false, or yes or no, in any letter case.
func (n *Node) Bool(what string) (bool, error) {
	return scalar(n, what, func(text string) (bool, error) {
		switch strings.ToLower(strings.TrimSpace(text)) {
		case "true", "yes", "on":
			return true, nil
		case "false", "no", "off":
			return false, nil
		}
		return false, Pos{}.Errorf("%s is neither true nor false; write one of those", Quote(text))
	})
}

func scalar[T any](n *Node, what string, parse func(string) (T, error)) (value T, err error) {
	text, err := n.Text(what)
	if err != nil {
		return value, err
	}
	if value, err = parse(text); err != nil {
		return value, n.Pos.Errorf("%s: %v", what, err)
	}
	return value, nil
}
