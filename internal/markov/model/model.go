// Package model reads the model files of bgen perfect and bgen hitting, with the
// decoding, limits and messages of specs. What makes a model valid is left to the
// packages that run it; their errors are traced back to the file.
package model

import (
	"errors"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/markov/cftp"
)

// The kinds of model that each command reads.
var kinds = map[string][]string{
	"perfect": {"closed", "open", "events", "ising"},
	"hitting": {"rna", "chain"},
}

// reader reads a file, and keeps the first error. After that it returns zero values.
type reader struct {
	root *source.Node
	err  error
}

// open parses a file for a command, and returns the kind of its model.
func open(name string, data []byte, command string) (*reader, string, error) {
	text, err := source.Decode(name, data)
	if err != nil {
		return nil, "", err
	}
	root, err := source.ParseYAML(name, text)
	if err != nil {
		return nil, "", err
	}
	known := kinds[command]
	list := strings.Join(known, ", ")
	node, _ := child(root, "model")
	if node == nil {
		if classes, _ := child(root, "classes"); classes != nil {
			return nil, "", root.Pos.Errorf("this is a spec, not a model; run bgen --spec on it")
		}
		return nil, "", root.Pos.Errorf("the file does not say what it models; add a line such as \"model: %s\" (the models are %s)", known[0], list)
	}
	written, err := node.Text("the model")
	if err != nil {
		return nil, "", err
	}
	kind := strings.ToLower(written)
	if slices.Contains(known, kind) {
		return &reader{root: root}, kind, nil
	}
	for other, theirs := range kinds {
		if slices.Contains(theirs, kind) {
			return nil, "", node.Pos.Errorf("the model %s is not for bgen %s; run bgen %s", kind, command, other)
		}
	}
	return nil, "", node.Pos.Errorf("unknown model %s; %s", source.Quote(written), source.Cure(kind, known, "the models are "+list))
}

// child returns the item of n with an index, or its value with a key, and the place
// of that item or key. A key in another case will do if none matches exactly.
func child(n *source.Node, step string) (found *source.Node, at source.Pos) {
	if n.IsList() {
		items, _ := n.List("")
		if i, err := strconv.Atoi(step); err == nil && i >= 0 && i < len(items) {
			return items[i], items[i].Pos
		}
		return nil, at
	}
	entries, _ := n.Mapping("") // a scalar has none
	for _, e := range entries {
		if e.Key == step || found == nil && strings.EqualFold(e.Key, step) {
			found, at = e.Value, e.Pos
		}
	}
	return found, at
}

// locate gives a fault in a model the nearest place in the file.
func (r *reader) locate(err error) error {
	field, ok := errors.AsType[*cftp.FieldError](err)
	if !ok {
		return err
	}
	node, pos := r.root, r.root.Pos
	for _, step := range field.Path {
		next, at := child(node, step)
		if next == nil {
			break
		}
		node, pos = next, at
	}
	return pos.Errorf("%v", err)
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// read applies a method of Node to n, unless n is absent or reading has failed.
func read[T any](r *reader, n *source.Node, what string, method func(*source.Node, string) (T, error)) (value T) {
	if n != nil && r.err == nil {
		value, r.err = method(n, what)
	}
	return value
}

// fields reads a mapping. The required and optional keys are separated by spaces.
func (r *reader) fields(n *source.Node, what, required, optional string) map[string]*source.Node {
	return read(r, n, what, func(n *source.Node, what string) (map[string]*source.Node, error) {
		fields, err := n.Fields(what, strings.Fields(required+" "+optional)...)
		maps.DeleteFunc(fields, func(key string, value *source.Node) bool {
			return value.SaysNull() && !slices.Contains(strings.Fields(required), key)
		})
		for _, key := range strings.Fields(required) {
			if err == nil && fields[key] == nil {
				err = n.Pos.Errorf("%s lacks the key %s; add it", what, key)
			}
		}
		return fields, err
	})
}

func (r *reader) mapping(n *source.Node, what string) []source.Entry {
	return read(r, n, what, (*source.Node).Mapping)
}

func (r *reader) list(n *source.Node, what string) []*source.Node {
	return read(r, n, what, (*source.Node).List)
}

func (r *reader) name(n *source.Node, what string) string {
	return read(r, n, what, (*source.Node).Name)
}

// names reads a list of names, each of which is an item.
func (r *reader) names(n *source.Node, item, what string) (names []string) {
	for _, name := range r.list(n, what) {
		names = append(names, r.name(name, item+" in "+what))
	}
	return names
}

func (r *reader) rat(n *source.Node, what string) *big.Rat {
	return read(r, n, what, (*source.Node).Rat)
}

func (r *reader) integer(n *source.Node, what string, lo, hi int) int {
	return int(read(r, n, what, func(n *source.Node, what string) (int64, error) {
		return n.Int(what, int64(lo), int64(hi))
	}))
}

// says reports whether n is there and is the given word, in any case.
func says(n *source.Node, word string) bool {
	if n == nil {
		return false
	}
	text, err := n.Text("")
	return err == nil && strings.EqualFold(text, word)
}

// infinite reports whether n is there and is a word for infinity.
func infinite(n *source.Node) bool {
	return slices.ContainsFunc([]string{"inf", ".inf", "infinite", "infinity", "∞"}, func(word string) bool { return says(n, word) })
}

// limit reads a positive integer, or as 0 the word none or inf.
func (r *reader) limit(n *source.Node, what string, most int) int {
	if says(n, "none") || infinite(n) {
		return 0
	}
	return r.integer(n, what, 1, most)
}

// refuse fails if n has one of some keys, which belong to another kind of model.
func (r *reader) refuse(n *source.Node, keys, why string) {
	for _, key := range strings.Fields(keys) {
		if found, at := child(n, key); found != nil {
			r.fail(at.Errorf("the key %s %s", key, why))
		}
	}
}
