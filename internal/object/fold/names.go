package fold

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/gotype"
	"example.com/bgen/internal/object/view"
)

// takesFunction reports whether f has a name for a function to be given under.
func takesFunction(f *view.Form) bool {
	return f.Kind == view.Class || f.Kind == view.Alt || f.Kind == view.Unnamed && f.Name != view.IndexName(f.Count)
}

// address returns the name under which the function for f is given.
func (c *compiler) address(f *view.Form) string {
	if f.Kind == view.Unnamed {
		return f.Name
	}
	return c.names.Address(f.Node)
}

// bind finds the form of each function.
func bind(s *view.Schema, names *grammar.Names, callerOf func(reflect.Value, string) caller, funcs map[string]any) (map[*view.Form]*Function, error) {
	named, unnamed := map[grammar.ID]*view.Form{}, map[string]*view.Form{}
	for _, f := range s.Forms {
		switch {
		case f.Kind == view.Unnamed && takesFunction(f):
			unnamed[f.Name] = f
		case f.Kind == view.Class || f.Kind == view.Alt || f.Kind == view.Choice:
			named[f.Node] = f
		}
	}
	bound := map[*view.Form]*Function{}
	for _, name := range slices.Sorted(maps.Keys(funcs)) {
		f, fn := unnamed[name], reflect.ValueOf(funcs[name])
		if f == nil {
			id, err := names.Lookup(name)
			if err != nil {
				return nil, fmt.Errorf("constructors: %w", err)
			}
			f = named[id]
		}
		derived, _ := funcs[name].(*Function)
		switch {
		case f.Kind == view.Choice:
			return nil, fmt.Errorf("constructor %q names a union: give a function to each of its alternatives, such as %q", name, f.Kids[0].Name)
		case bound[f] != nil:
			return nil, fmt.Errorf("constructor %q is the second for %q: remove one", name, f.Name)
		case derived != nil:
			bound[f] = derived
		case fn.Kind() != reflect.Func || fn.IsNil():
			return nil, fmt.Errorf("constructor %q is %#v: it must be a function", name, funcs[name])
		case !gotype.Constructs(fn.Type()):
			return nil, fmt.Errorf("constructor %q is a %v: it must return exactly one value, and perhaps an error", name, fn.Type())
		default:
			bound[f] = &Function{Result: fn.Type().Out(0), Call: callerOf(fn, name), written: fn.Type()}
		}
	}
	for _, f := range s.Forms { // a function serves all the clones that Subst has made
		if f.Kind == view.Unnamed && takesFunction(f) && bound[unnamed[f.Name]] != nil {
			bound[f] = bound[unnamed[f.Name]]
		} else if original := named[s.Grammar.Original(f.Node)]; named[f.Node] == f && bound[original] != nil {
			bound[f] = bound[original]
		}
	}
	return bound, nil
}

// describe counts and lists the fields of a record.
func describe(f *view.Form) string {
	const listed = 8
	switch {
	case f.Fields == 0:
		return "no fields"
	case f.Fields > listed:
		return fmt.Sprintf("%d fields", f.Fields)
	}
	text, before := fmt.Sprintf("%d fields", f.Fields), " ("
	if f.Fields == 1 {
		text = "1 field"
	}
	for _, field := range f.Expand() {
		text, before = text+before+describeField(field), ", "
	}
	return text + ")"
}

func describeField(f *view.Form) string {
	switch {
	case f.Kind == view.List:
		return "a collection of " + describeField(f.Kids[0])
	case f.Kind == view.Label:
		return "a label"
	case f.Kind == view.Index:
		return "a number"
	case f.Name != "":
		return f.Name
	case f.Kind == view.Choice:
		return "a union"
	}
	return "a product"
}
