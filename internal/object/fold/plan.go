// Package fold builds Go values from objects by calling the user's functions.
// Every type is checked against the grammar beforehand, so that running a plan
// makes no call of the wrong type. It never recurses on an object's depth.
package fold

import (
	"fmt"
	"reflect"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/gotype"
	"example.com/bgen/internal/object/leaf"
	"example.com/bgen/internal/object/view"
)

// Plan says how to make a value of each object of a grammar. It does not change
// once compiled.
type Plan struct {
	schema *view.Schema
	root   *rule
	leafy  bool // some rule has a leaf
}

// A rule makes a value of one type from one form.
type rule struct {
	action action
	typ    reflect.Type
	fn     caller
	kids   []*rule // for fields, options, or the component
	where  string  // the place that wants the value, for errors

	pointer reflect.Type // if not nil, the type that is wanted: it points to typ
	leaves  []*leaf.Law  // the parameters of fn that are not fields,
	places  []int        // their indices,
	own     *leaf.Law    // and their joint law
	key     *leaf.Law    // of a map whose keys are leaves
}

type action uint8

const (
	call       action = iota // call fn on the fields
	pass                     // take the value of the one field
	choose                   // follow the rule of the option taken
	fillSlice                // collect the components
	fillString               // join the components, which are characters
	fillMap                  // make an entry of each component
	optional                 // take the one child, or else nil
	fillTuple                // set the fields of a struct
	number                   // the label, the index or the option
	length                   // the number of components
)

type request struct {
	form *view.Form
	typ  reflect.Type
}

type compiler struct {
	grammar *grammar.Grammar
	names   *grammar.Names
	funcs   map[*view.Form]*Function
	types   *gotype.Catalog
	probing bool // only the results of functions are checked
	rules   map[request]*rule
	pending []request
}

// Compile returns the plan that makes values of type T with funcs, each
// a Go function or a *[Function]. The leaves of the former are read with types.
func Compile[T any](g *grammar.Grammar, funcs map[string]any, types *gotype.Catalog) (*Plan, error) {
	schema := view.Of(g)
	names := g.Names()
	bound, err := bind(schema, names, callerOf[T], funcs)
	if err != nil {
		return nil, fmt.Errorf("boltzmann: %w", err)
	}
	c := compiler{grammar: g, names: names, funcs: bound, types: types, rules: map[request]*rule{}}
	root := c.want(schema.Root, reflect.TypeFor[T](), "the generator's type")
	if err := c.finish(); err != nil {
		return nil, fmt.Errorf("boltzmann: %w", err)
	}
	p := &Plan{schema: schema, root: root}
	for _, r := range c.rules {
		p.leafy = p.leafy || r.own != nil || r.key != nil
	}
	return p, nil
}

// finish fills in the rules that are wanted. Where a pointer is wanted and
// cannot be made, it makes the value to point to.
func (c *compiler) finish() error {
	for i := 0; i < len(c.pending); i++ {
		f, r := c.pending[i].form, c.rules[c.pending[i]]
		err := c.fill(f, r)
		if err != nil && r.typ.Kind() == reflect.Pointer {
			r.pointer, r.typ = r.typ, r.typ.Elem()
			if c.fill(f, r) == nil {
				continue
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// fits reports whether f can make a typ, if its functions are sound.
func (c *compiler) fits(f *view.Form, typ reflect.Type) bool {
	probe := *c
	probe.probing, probe.rules, probe.pending = true, map[request]*rule{}, nil
	probe.want(f, typ, "")
	return probe.finish() == nil
}

// lawOf returns the law of a leaf of type typ.
func (c *compiler) lawOf(typ reflect.Type, where string) (*leaf.Law, error) {
	if typ == characterType {
		return leaf.Rune, nil
	}
	if typ.Kind() == reflect.Interface {
		return nil, fmt.Errorf("%s: %v is an interface, so it cannot be a leaf", where, typ)
	}
	t, err := c.types.Read(typ, where)
	if err != nil {
		return nil, err
	}
	law, err := t.Law()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", where, err)
	}
	return law, nil
}

// want returns the rule that makes a typ from f, to be filled in later. A form
// that never occurs needs none.
func (c *compiler) want(f *view.Form, typ reflect.Type, where string) *rule {
	if !c.grammar.Facts[f.Node].Live {
		return nil
	}
	r := request{f, typ}
	if c.rules[r] == nil {
		c.rules[r] = &rule{typ: typ, where: where}
		c.pending = append(c.pending, r)
	}
	return c.rules[r]
}

func (c *compiler) fill(f *view.Form, r *rule) error {
	switch f.Kind {
	case view.Label:
		return r.setNumber(number, 0, "a label")
	case view.Index:
		return r.setNumber(number, f.Count, fmt.Sprintf("one of %d neutral objects", f.Count))
	case view.List:
		return c.list(f, r)
	case view.Choice:
		wanted := holds(r.typ, len(f.Kids)) || r.typ.Kind() == reflect.Pointer && holds(r.typ.Elem(), len(f.Kids))
		if f.Numbered && !slices.ContainsFunc(f.Kids, c.hasFunction) && (f.Name == "" || wanted) {
			return r.setNumber(number, len(f.Kids), "a union of alternatives without names or fields")
		}
		r.action = choose
		for _, option := range f.Kids {
			r.kids = append(r.kids, c.want(option, r.typ, r.where))
		}
		return nil
	}
	switch only := f.Only(); {
	case c.hasFunction(f):
		return c.call(f, r)
	case only != nil && f.Kind != view.Alt:
		r.action, r.kids = pass, []*rule{c.want(only, r.typ, r.where)}
		return nil
	case f.Kind == view.Tuple:
		return c.tuple(f, r)
	case takesFunction(f):
		return fmt.Errorf("no constructor for %q: add a function of %s that returns %v", c.address(f), describe(f), r.typ)
	case f.Fields == 0 && isNilable(r.typ):
		r.action = optional
		return nil
	}
	return fmt.Errorf("alternative %s of a union nested in class %q needs a constructor: make that union a class of its own", f.Name, f.Class)
}

func (c *compiler) hasFunction(f *view.Form) bool { return c.funcs[f] != nil }

func (c *compiler) tuple(f *view.Form, r *rule) error {
	if f.Fields == 0 && (r.typ.Kind() != reflect.Struct || r.typ.NumField() > 0) {
		return c.drawn(r)
	}
	r.action = fillTuple
	fits := r.typ.Kind() == reflect.Struct && int64(r.typ.NumField()) == f.Fields
	for i := 0; fits && i < r.typ.NumField(); i++ {
		fits = r.typ.Field(i).IsExported()
	}
	if !fits {
		return fmt.Errorf("%s is %v, but must be a struct of %s, all exported: it stands for a product in class %q",
			r.where, r.typ, describe(f), f.Class)
	}
	for i, field := range f.Expand() {
		to := r.typ.Field(i)
		r.kids = append(r.kids, c.want(field, to.Type, fmt.Sprintf("field %s of %s", to.Name, r.where)))
	}
	return nil
}

// drawn makes r a leaf, which stands for a component that has no fields.
func (c *compiler) drawn(r *rule) error {
	law, err := c.lawOf(r.typ, r.where)
	if err != nil {
		return err
	}
	r.action, r.leaves, r.places = pass, []*leaf.Law{law}, []int{0}
	r.own = leaf.Record(r.leaves, nil)
	return nil
}

func isNilable(t reflect.Type) bool {
	return t.Kind() == reflect.Pointer || t.Kind() == reflect.Interface
}

func isInteger(t reflect.Type) bool { return t.Kind() >= reflect.Int && t.Kind() <= reflect.Uint64 }

// holds reports whether t can stand for one of so many numbers.
func holds(t reflect.Type, numbers int) bool {
	return isInteger(t) || t.Kind() == reflect.Bool && numbers == 2
}

// setNumber makes r give one of so many numbers, or any number if that is 0.
func (r *rule) setNumber(a action, numbers int, what string) error {
	r.action = a
	if !holds(r.typ, numbers) {
		return fmt.Errorf("%s is %v, but must be an integer type: it stands for %s", r.where, r.typ, what)
	}
	return nil
}
