package gotype

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"example.com/bgen/internal/object/leaf"
)

// A variant is a Go type under one tag.
type variant struct {
	typ reflect.Type
	tag tag
}

// Read returns the graph of t. An error names a place in t, starting from path.
func (c *Catalog) Read(t reflect.Type, path string) (*Type, error) { return c.read(t, tag{}, path) }

// A pathError is a fault at one place in a type.
type pathError struct {
	path string
	err  error
}

func (e *pathError) Error() string { return e.path + ": " + e.err.Error() }
func (e *pathError) Unwrap() error { return e.err }

// at gives err a place, unless it has one.
func at(path string, err error) error {
	if _, placed := errors.AsType[*pathError](err); err == nil || placed {
		return err
	}
	return &pathError{path, err}
}

func (c *Catalog) read(typ reflect.Type, narrow tag, path string) (*Type, error) {
	v := variant{typ, narrow.or(c.tags[subject{typ: typ}])}
	if t := c.types[v]; t != nil {
		return t, nil
	}
	t := &Type{Go: typ, Raw: narrow.raw, path: path, reading: true}
	c.types[v] = t
	if err := c.fill(t, v.tag); err != nil {
		clear(c.types) // some of them lead to t
		return nil, at(path, err)
	}
	t.reading = false
	return t, nil
}

// add reads one more part of t, at the given step from it.
func (c *Catalog) add(t *Type, typ reflect.Type, narrow tag, step string) error {
	part, err := c.read(typ, narrow, t.path+step)
	t.Parts = append(t.Parts, part)
	return err
}

func (c *Catalog) fill(t *Type, narrow tag) error {
	kind, given, functions := t.Go.Kind(), c.choices[t.Go], c.functions[t.Go]
	if narrow.raw {
		functions, narrow.raw = nil, kind == reflect.Pointer // which is read again, as not nil
	}
	switch {
	case narrow.skip:
		t.Kind, t.Build = Record, zeroOf(t.Go)
		return nil
	case narrow.optional && kind == reflect.Interface:
		narrow.optional = false
		t.Kind, t.Parts = Union, []*Type{nilOf(t.Go)}
		if functions == nil {
			return cmp.Or(narrow.spent(t.Go), c.alternatives(t, slices.DeleteFunc(slices.Clone(given), reflect.Value.IsNil)))
		}
		return cmp.Or(narrow.spent(t.Go), c.calls(t, functions, tag{}))
	case functions != nil && onlyAdjust(functions):
		narrow.raw = true
		return c.calls(t, functions, narrow)
	case functions != nil:
		narrow.nonNil = narrow.nonNil && kind != reflect.Pointer
		return cmp.Or(narrow.spent(t.Go), c.calls(t, functions, tag{}))
	case kind == reflect.Interface:
		t.Kind = Union
		return cmp.Or(narrow.spent(t.Go), c.alternatives(t, given))
	case given != nil:
		narrow.nonNil = narrow.nonNil && kind != reflect.Pointer
		t.law = leaf.Enum(given)
		return narrow.spent(t.Go)
	case kind == reflect.Struct && t.Go.ConvertibleTo(reflect.TypeFor[time.Time]()):
		return cmp.Or(narrow.spent(t.Go), c.call(t, reflect.ValueOf(instant), tag{}))
	}
	switch kind {
	case reflect.Struct:
		return cmp.Or(narrow.spent(t.Go), c.structure(t))
	case reflect.Pointer:
		return c.pointer(t, narrow)
	case reflect.Array:
		return c.array(t, narrow)
	case reflect.Slice, reflect.Map:
		return c.collection(t, narrow)
	case reflect.Chan, reflect.Func, reflect.UnsafePointer:
		return fmt.Errorf("a %v cannot be drawn: %s", t.Go, skipOrSupply)
	}
	var err error
	t.law, err = scalarLaw(t.Go, narrow)
	return err
}

const skipOrSupply = "skip the field with the tag `bgen:\"-\"`, or supply its values with boltzmann.Using"

func scalarLaw(typ reflect.Type, narrow tag) (law *leaf.Law, err error) {
	switch typ.Kind() {
	case reflect.Bool:
		law = leaf.Bool(typ)
	case reflect.String:
		law, err = narrow.takeText(typ)
	case reflect.Complex64:
		law, err = complexLaw[float32](typ, &narrow)
	case reflect.Complex128:
		law, err = complexLaw[float64](typ, &narrow)
	default:
		law, err = narrow.takeNumber(typ)
	}
	if err != nil {
		return nil, err
	}
	return law, narrow.spent(typ)
}

func complexLaw[Part float32 | float64](typ reflect.Type, narrow *tag) (*leaf.Law, error) {
	part, err := narrow.takeNumber(reflect.TypeFor[Part]())
	return leaf.Record([]*leaf.Law{part, part}, func(parts []reflect.Value) (reflect.Value, error) {
		return reflect.ValueOf(complex(parts[0].Float(), parts[1].Float())).Convert(typ), nil
	}), err
}

func zeroOf(typ reflect.Type) func([]reflect.Value) (reflect.Value, error) {
	return func([]reflect.Value) (reflect.Value, error) { return reflect.Zero(typ), nil }
}

// nilOf returns the option of a pointer or an interface that is nil.
func nilOf(typ reflect.Type) *Type { return &Type{Go: typ, Kind: Record, Build: zeroOf(typ)} }

// alternatives adds to the interface t the dynamic type of each example.
func (c *Catalog) alternatives(t *Type, examples []reflect.Value) error {
	if len(examples) == 0 {
		return fmt.Errorf("%v is an interface: list its types with boltzmann.OneOf[%[1]v], or skip the field with the tag `bgen:\"-\"`", t.Go)
	}
	if slices.ContainsFunc(examples, reflect.Value.IsNil) {
		t.Parts = append(t.Parts, nilOf(t.Go))
	}
	seen := map[reflect.Type]bool{}
	for _, example := range examples {
		if example.IsNil() {
			continue
		}
		typ := example.Elem().Type()
		if seen[typ] {
			return fmt.Errorf("OneOf[%v] has the type %v twice: it lists types, not values, and boltzmann.Weight makes one more common", t.Go, typ)
		}
		seen[typ] = true
		if err := c.add(t, typ, tag{nonNil: typ.Kind() == reflect.Pointer}, fmt.Sprintf(".(%v)", typ)); err != nil {
			return err
		}
	}
	return nil
}

// calls makes t the results of some functions. The tag own is for their parameters of t's type.
func (c *Catalog) calls(t *Type, functions []reflect.Value, own tag) error {
	if len(functions) == 1 && t.Kind != Union {
		return c.call(t, functions[0], own)
	}
	t.Kind = Union
	for _, fn := range functions {
		option := &Type{Go: t.Go, path: t.path}
		t.Parts = append(t.Parts, option)
		if err := c.call(option, fn, own); err != nil {
			return err
		}
	}
	return nil
}

// call makes t the results of fn. With flat parameters it is a leaf.
func (c *Catalog) call(t *Type, fn reflect.Value, own tag) error {
	t.Kind = Record
	t.Build = func(args []reflect.Value) (reflect.Value, error) {
		v, err := Call(fn, args)
		if err != nil {
			return v, fmt.Errorf("making a %v: %w", t.Go, err)
		}
		return v.Convert(t.Go), nil
	}
	for i := range fn.Type().NumIn() {
		var narrow tag
		if fn.Type().In(i) == t.Go {
			narrow = own
		}
		if err := c.add(t, fn.Type().In(i), narrow, fmt.Sprintf("(parameter %d)", i+1)); err != nil {
			return err
		}
	}
	t.Atom = !t.isFlat(map[*Type]bool{})
	if !t.Atom {
		law, err := t.Law()
		t.Kind, t.Parts, t.law = Scalar, nil, law
		return err
	}
	return nil
}

// onlyAdjust reports whether each function takes a value of the concrete type that it returns,
// so that none can make the first.
func onlyAdjust(functions []reflect.Value) bool {
	return !slices.ContainsFunc(functions, func(fn reflect.Value) bool {
		result := fn.Type().Out(0)
		return result.Kind() == reflect.Interface || !slices.Contains(slices.Collect(fn.Type().Ins()), result)
	})
}

// isFlat reports whether the parts of t are scalars, or records of them at any depth.
func (t *Type) isFlat(above map[*Type]bool) bool {
	above[t] = true
	defer delete(above, t)
	return !slices.ContainsFunc(slices.Compact(slices.Clone(t.Parts)), func(p *Type) bool {
		return p.reading || above[p] || p.Kind != Scalar && (p.Kind != Record || !p.isFlat(above))
	})
}

func (c *Catalog) pointer(t *Type, narrow tag) error {
	if !narrow.nonNil {
		narrow.nonNil = true
		t.Kind, t.Parts = Union, []*Type{nilOf(t.Go)}
		return c.add(t, t.Go, narrow, "")
	}
	narrow.nonNil, narrow.raw = false, false
	t.Kind = Record
	t.Build = func(parts []reflect.Value) (reflect.Value, error) { return PointerTo(t.Go, parts[0]), nil }
	return c.add(t, t.Go.Elem(), narrow, "")
}

// PointerTo returns a pointer of type t to a copy of v.
func PointerTo(t reflect.Type, v reflect.Value) reflect.Value {
	p := reflect.New(t.Elem())
	p.Elem().Set(v)
	return p.Convert(t)
}

func (c *Catalog) array(t *Type, narrow tag) error {
	if t.Go.Len() > leaf.MaxLength {
		return fmt.Errorf("%v is longer than the limit of %d: %s", t.Go, leaf.MaxLength, skipOrSupply)
	}
	t.Kind = Record
	t.Build = func(parts []reflect.Value) (reflect.Value, error) {
		v := reflect.New(t.Go).Elem()
		for i, part := range parts {
			v.Index(i).Set(part)
		}
		return v, nil
	}
	if t.Go.Len() == 0 {
		return nil
	}
	err := c.add(t, t.Go.Elem(), narrow, "[]")
	t.Parts = slices.Repeat(t.Parts, t.Go.Len())
	return err
}

func (c *Catalog) collection(t *Type, narrow tag) (err error) {
	t.Kind = Collection
	if t.Lengths, err = narrow.takeLengths(); err != nil {
		return err
	}
	if t.Go.Kind() == reflect.Map {
		if err := c.keys(t, narrow.keys); err != nil {
			return err
		}
		narrow.keys = ""
	}
	if err := c.add(t, t.Go.Elem(), narrow, "[]"); err != nil {
		return err
	}
	if t.Go.Kind() == reflect.Slice && t.Go.Elem() == reflect.TypeFor[byte]() {
		t.law, err = t.Law()
		t.Kind, t.Parts = Scalar, nil
	}
	return err
}

// keys gives the map t its law of keys, and no more entries than it has keys.
func (c *Catalog) keys(t *Type, text string) error {
	narrow, err := parseTag(text)
	if err != nil {
		return err
	}
	key, err := c.read(t.Go.Key(), narrow, t.path+"[key]")
	if err != nil {
		return err
	}
	if key.reading {
		return at(t.path+"[key]", key.recursive())
	}
	if t.Key, err = key.Law(); err != nil {
		return at(t.path+"[key]", err)
	}
	if count, few := t.Key.Count(); few && count < t.Lengths.Most {
		if count < t.Lengths.Least {
			return fmt.Errorf("the tag asks for %d entries, but there are only %d keys", t.Lengths.Least, count)
		}
		t.Lengths.Most = count
	}
	return nil
}
