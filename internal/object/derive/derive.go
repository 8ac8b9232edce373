// Package derive makes a spec of a Go type, with the constructors that turn its
// objects into values.
//
// Each type that has more than one shape, or a size, is a class. A record is a
// product, a union a sum, and a collection a sequence. A value has one shape and
// a shape is one object, so the law of objects is that of shapes. A map is the
// sequence of its values: the keys are drawn apart, and do not depend on them,
// so putting the entries in order of key keeps the law.
package derive

import (
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"example.com/bgen/internal/object/fold"
	"example.com/bgen/internal/object/gotype"
	"example.com/bgen/internal/object/leaf"
	"example.com/bgen/internal/object/view"
	"example.com/bgen/spec"
)

type deriver struct {
	builder   spec.Builder
	functions map[string]any
	names     map[*gotype.Type]string
	uses      map[string]int // of each name, before it is made unique
	classes   []*gotype.Type // in the order of their names
}

// Spec returns the spec of typ, and the functions for [fold.Compile].
func Spec(typ reflect.Type, types *gotype.Catalog) (*spec.Spec, map[string]any, error) {
	root, err := types.Read(typ, Name(typ))
	if err != nil {
		return nil, nil, err
	}
	if err := root.CheckFinite(); err != nil {
		return nil, nil, err
	}
	d := deriver{functions: map[string]any{}, names: map[*gotype.Type]string{}, uses: map[string]int{}}
	d.ref(root)
	for i := 0; i < len(d.classes); i++ {
		if err := d.define(d.classes[i]); err != nil {
			return nil, nil, err
		}
	}
	if err := d.weigh(types); err != nil {
		return nil, nil, err
	}
	s, err := d.builder.Build()
	return s, d.functions, err
}

// qualifier matches the package before the name of a type, and the mark after
// the name of one that is declared in a function.
var qualifier = regexp.MustCompile(`[\pL\pN_./%~-]+\.|·\d+`)

// Name returns the name of typ without packages, and cut short if it is long.
func Name(typ reflect.Type) string {
	const longest = 60
	name := []rune(qualifier.ReplaceAllString(strings.ReplaceAll(typ.String(), "interface {}", "any"), ""))
	return strings.TrimSpace(string(name[:min(len(name), longest)]))
}

// ref returns a reference to the class of t. A pointer that cannot be nil is
// called &T, and a name that is taken gets a number.
func (d *deriver) ref(t *gotype.Type) spec.Expr {
	if d.names[t] == "" {
		name := Name(t.Go)
		if t.Kind == gotype.Record && t.Go.Kind() == reflect.Pointer && !t.Atom {
			name = "&" + strings.TrimPrefix(name, "*")
		}
		d.uses[name]++
		if n := d.uses[name]; n > 1 {
			name = fmt.Sprintf("%s'%d", name, n)
		}
		d.names[t], d.classes = name, append(d.classes, t)
	}
	return spec.Ref(d.names[t])
}

func (d *deriver) define(t *gotype.Type) error {
	name := d.names[t]
	switch {
	case t.IsLeaf():
		law, err := t.Law()
		d.builder.Class(name, spec.Neutral(1))
		d.functions[name] = identity(fold.Param{Type: t.Go, Leaf: law})
		return err
	case t.Kind == gotype.Record:
		return d.record(name, t)
	case t.Kind == gotype.Union:
		d.union(name, t)
	default:
		bound := spec.Between(t.Lengths.Least, t.Lengths.Most)
		if t.Lengths.Most == leaf.MaxLength && !t.Lengths.Stated {
			bound = spec.AtLeast(t.Lengths.Least)
		}
		d.builder.Class(name, spec.Seq(spec.Product(spec.Atom(), d.ref(t.Parts[0])), bound))
		d.functions[name] = identity(fold.Param{Type: t.Go, Key: t.Key})
	}
	return nil
}

// identity returns the function that gives its one argument.
func identity(p fold.Param) *fold.Function {
	return &fold.Function{Params: []fold.Param{p}, Result: p.Type, Call: func(args []reflect.Value) (reflect.Value, error) {
		return args[0], nil
	}}
}

func (d *deriver) record(name string, t *gotype.Type) (err error) {
	fn := &fold.Function{Params: make([]fold.Param, len(t.Parts)), Result: t.Go, Call: t.Build}
	var factors []spec.Expr
	if t.Atom {
		factors = append(factors, spec.Atom())
	}
	for i, part := range t.Parts {
		fn.Params[i].Type = part.Go
		if !part.IsLeaf() {
			factors = append(factors, d.ref(part))
		} else if fn.Params[i].Leaf, err = part.Law(); err != nil {
			return err
		}
	}
	if t.Go.Kind() == reflect.Array && !t.Atom {
		factors = []spec.Expr{spec.Power(factors[0], len(factors))}
	}
	d.builder.Class(name, spec.Product(factors...))
	d.functions[name] = fn
	return nil
}

func (d *deriver) union(name string, t *gotype.Type) {
	var terms []spec.Expr
	for i, part := range t.Parts {
		if !part.IsNil() || len(t.Parts) == 1 {
			terms = append(terms, d.ref(part))
			continue
		}
		terms = append(terms, spec.Neutral(1))
		d.functions[name+view.IndexName(i)] = &fold.Function{Result: t.Go, Call: part.Build}
	}
	d.builder.Class(name, spec.Union(terms...))
}

// weigh gives each weight to the classes of its type, but not to a union that
// only chooses among such classes and nil, nor to a value before it is adjusted.
func (d *deriver) weigh(types *gotype.Catalog) error {
	unused := maps.Clone(types.Weights())
	for _, t := range d.classes {
		again := t.Raw || t.Kind == gotype.Union && t.Parts[len(t.Parts)-1].Go == t.Go
		if w := types.Weights()[t.Go]; w != nil && !again {
			d.builder.Weight("."+d.names[t], w)
			delete(unused, t.Go)
		}
	}
	if len(unused) == 0 {
		return nil
	}
	first := slices.MinFunc(slices.Collect(maps.Keys(unused)), func(a, b reflect.Type) int { return strings.Compare(a.String(), b.String()) })
	return fmt.Errorf("%v has a weight, but is no part of any shape: name a struct, or an alternative as OneOf has it", first)
}
