package fold

import (
	"fmt"
	"reflect"
	"strings"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/leaf"
	"example.com/bgen/internal/object/view"
)

// A character is what each component of a string must make: of a number, of a
// function's rune or byte, or else as a leaf.
type character rune

var characterType = reflect.TypeFor[character]()

// list fills in the rule for a collection.
func (c *compiler) list(f *view.Form, r *rule) error {
	component, most := f.Kids[0], c.grammar.Nodes[f.Node].Max
	element := "the element type of " + r.where
	switch kind := r.typ.Kind(); {
	case kind == reflect.Slice:
		r.action, r.kids = fillSlice, []*rule{c.want(component, r.typ.Elem(), element)}
	case kind == reflect.String && c.fits(component, characterType):
		r.action, r.kids = fillString, []*rule{c.want(component, characterType, element)}
	case kind == reflect.Map && component.Kind == view.Tuple && component.Fields == 2:
		entry := reflect.StructOf([]reflect.StructField{{Name: "Key", Type: r.typ.Key()}, {Name: "Value", Type: r.typ.Elem()}})
		r.action, r.kids = fillMap, []*rule{c.want(component, entry, "an entry of "+r.where)}
	case kind == reflect.Map:
		if err := c.drawKeys(r, most); err != nil {
			return err
		}
		r.action, r.kids = fillMap, []*rule{c.want(component, r.typ.Elem(), element)}
	case isNilable(r.typ) && most == 1:
		r.action, r.kids = optional, []*rule{c.want(component, r.typ, r.where)}
	case component.Kind == view.Tuple && component.Fields == 0:
		return r.setNumber(length, most+1, "the length of a collection")
	default:
		return fmt.Errorf("%s is %v, but must be a slice or a map: it stands for a collection in class %q", r.where, r.typ, f.Class)
	}
	return nil
}

// drawKeys gives r the law of the keys of a map with at most so many entries.
func (c *compiler) drawKeys(r *rule, most int) (err error) {
	if r.key != nil {
		return nil
	}
	if r.key, err = c.lawOf(r.typ.Key(), "the key type of "+r.where); err != nil {
		return err
	}
	if keys, few := r.key.Count(); few && (most == grammar.Unbounded || most > keys) {
		return fmt.Errorf("%s is %v, which has only %d keys: bound the collection in the spec", r.where, r.typ, keys)
	}
	return nil
}

func makeSlice(t reflect.Type, elements []reflect.Value) reflect.Value {
	v := reflect.MakeSlice(t, len(elements), len(elements))
	for i, element := range elements {
		v.Index(i).Set(element)
	}
	return v
}

func makeString(t reflect.Type, characters []reflect.Value) reflect.Value {
	var text strings.Builder
	for _, c := range characters {
		if c.CanInt() {
			text.WriteRune(rune(c.Int()))
		} else {
			text.WriteByte(byte(c.Uint()))
		}
	}
	return reflect.ValueOf(text.String()).Convert(t)
}

// makeMap makes a map of pairs, in which a later key replaces an equal one.
func makeMap(t reflect.Type, pairs []reflect.Value) (reflect.Value, error) {
	v := reflect.MakeMapWithSize(t, len(pairs))
	for _, pair := range pairs {
		if !pair.Field(0).Comparable() {
			return v, fmt.Errorf("a %v cannot have the key %#v", t, pair.Field(0))
		}
		v.SetMapIndex(pair.Field(0), pair.Field(1))
	}
	return v, nil
}

// makeKeyed makes a map whose keys are leaves.
func makeKeyed(t reflect.Type, law *leaf.Law, keys []leaf.Choice, elements []reflect.Value) (reflect.Value, error) {
	entries := leaf.NewEntries(t, law, len(elements))
	for i, element := range elements {
		if err := entries.Add(keys[i], element); err != nil {
			return entries.Map, err
		}
	}
	return entries.Map, nil
}
