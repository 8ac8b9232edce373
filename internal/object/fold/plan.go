// Package fold builds Go values from objects by calling the user's functions.
// Every type is checked against the grammar beforehand, so that running a plan
// makes no call of the wrong type. It never recurses on an object's depth.
package fold

import (
	"fmt"
	"reflect"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/view"
)

// Plan says how to make a value of each object of a grammar. It does not change
// once compiled.
type Plan struct {
	schema *view.Schema
	root   *rule
}

// A rule makes a value of one type from one form.
type rule struct {
	action action
	typ    reflect.Type
	fn     caller
	kids   []*rule // for fields, options, or the component
	where  string  // the place that wants the value, for errors
}

type action uint8

const (
	call      action = iota // call fn on the fields
	pass                    // take the value of the one field
	choose                  // follow the rule of the option taken
	fillSlice               // collect the components
	fillTuple               // set the fields of a struct
	number                  // the label, the index or the option
	length                  // the number of components
)

type request struct {
	form *view.Form
	typ  reflect.Type
}

type compiler struct {
	grammar  *grammar.Grammar
	names    *grammar.Names
	funcs    map[*view.Form]reflect.Value
	callerOf func(reflect.Value) caller
	rules    map[request]*rule
	pending  []request
}

// Compile returns the plan that makes values of type T with funcs.
func Compile[T any](g *grammar.Grammar, funcs map[string]any) (*Plan, error) {
	schema := view.Of(g)
	names := g.Names()
	bound, err := bind(schema, names, funcs)
	if err != nil {
		return nil, fmt.Errorf("boltzmann: %w", err)
	}
	c := compiler{grammar: g, names: names, funcs: bound, callerOf: callerOf[T], rules: map[request]*rule{}}
	root := c.want(schema.Root, reflect.TypeFor[T](), "the generator's type")
	for i := 0; i < len(c.pending); i++ {
		if err := c.fill(c.pending[i].form, c.rules[c.pending[i]]); err != nil {
			return nil, fmt.Errorf("boltzmann: %w", err)
		}
	}
	return &Plan{schema, root}, nil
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
		return r.setInteger(number, "a label")
	case view.Index:
		return r.setInteger(number, fmt.Sprintf("one of %d neutral objects", f.Count))
	case view.List:
		return c.list(f, r)
	case view.Choice:
		if f.Numbered && !slices.ContainsFunc(f.Kids, c.hasFunction) && (f.Name == "" || isInteger(r.typ)) {
			return r.setInteger(number, "a union of alternatives without names or fields")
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
	}
	return fmt.Errorf("alternative %s of a union nested in class %q needs a constructor: make that union a class of its own", f.Name, f.Class)
}

func (c *compiler) hasFunction(f *view.Form) bool { return c.funcs[f].IsValid() }

func (c *compiler) call(f *view.Form, r *rule) error {
	r.action, r.fn = call, c.callerOf(c.funcs[f])
	t, name := c.funcs[f].Type(), c.address(f)
	if int64(t.NumIn()) != f.Fields {
		return fmt.Errorf("constructor %q is a %v: it must be a function of %s", name, t, describe(f))
	}
	if !t.Out(0).AssignableTo(r.typ) {
		return fmt.Errorf("constructor %q returns %v, but %s is %v", name, t.Out(0), r.where, r.typ)
	}
	for i, field := range f.Expand() {
		r.kids = append(r.kids, c.want(field, t.In(i), fmt.Sprintf("parameter %d of %q", i+1, name)))
	}
	return nil
}

func (c *compiler) list(f *view.Form, r *rule) error {
	component := f.Kids[0]
	switch bare := component.Kind == view.Tuple && component.Fields == 0; {
	case r.typ.Kind() == reflect.Slice:
		r.action, r.kids = fillSlice, []*rule{c.want(component, r.typ.Elem(), "the element type of "+r.where)}
		return nil
	case bare:
		return r.setInteger(length, "the length of a collection")
	}
	return fmt.Errorf("%s is %v, but must be a slice: it stands for a collection in class %q", r.where, r.typ, f.Class)
}

func (c *compiler) tuple(f *view.Form, r *rule) error {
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

func isInteger(t reflect.Type) bool { return t.Kind() >= reflect.Int && t.Kind() <= reflect.Uint64 }

func (r *rule) setInteger(a action, what string) error {
	if r.action = a; !isInteger(r.typ) {
		return fmt.Errorf("%s is %v, but must be an integer type: it stands for %s", r.where, r.typ, what)
	}
	return nil
}
