package fold

import (
	"fmt"
	"reflect"

	"example.com/bgen/internal/object/gotype"
	"example.com/bgen/internal/object/leaf"
	"example.com/bgen/internal/object/view"
)

// Function is a constructor. Those that package derive makes say what each
// parameter is. For those that a user writes, it is worked out from their types.
type Function struct {
	Params []Param
	Result reflect.Type
	Call   caller

	written reflect.Type // of a user's function
}

// Param is a parameter of a constructor: the next field, unless it is a leaf.
type Param struct {
	Type reflect.Type
	Leaf *leaf.Law
	Key  *leaf.Law // for a field that is a map, if not the usual law
}

// call makes r call the function of f.
func (c *compiler) call(f *view.Form, r *rule) error {
	fn, name := c.funcs[f], c.address(f)
	if fn.written != nil && int64(fn.written.NumIn()) < f.Fields {
		return fmt.Errorf("constructor %q is a %v: it must be a function of %s", name, fn.written, describe(f))
	}
	isChar := fn.Result.Kind() == reflect.Int32 || fn.Result.Kind() == reflect.Uint8
	if !fn.Result.AssignableTo(r.typ) && (r.typ != characterType || !isChar) {
		return fmt.Errorf("constructor %q returns %v, but %s is %v", name, fn.Result, r.where, r.typ)
	}
	if c.probing {
		return nil
	}
	params, err := c.params(f, fn)
	if err != nil {
		return fmt.Errorf("constructor %q is a %v: it must be a function of %s, and of leaves: %w", name, fn.written, describe(f), err)
	}
	r.action, r.fn = call, fn.Call
	fields := f.Expand()
	for i, p := range params {
		if p.Leaf != nil {
			r.leaves, r.places = append(r.leaves, p.Leaf), append(r.places, i)
			continue
		}
		kid := c.want(fields[len(r.kids)], p.Type, fmt.Sprintf("parameter %d of %q", i+1, name))
		if p.Key != nil {
			kid.key = p.Key
		}
		r.kids = append(r.kids, kid)
	}
	if r.leaves != nil {
		r.own = leaf.Record(r.leaves, nil)
	}
	return nil
}

// params gives each field of f to the next parameter that can take it. The
// parameters that are left over are leaves.
func (c *compiler) params(f *view.Form, fn *Function) ([]Param, error) {
	if fn.written == nil {
		return fn.Params, nil
	}
	fields, params := f.Expand(), make([]Param, fn.written.NumIn())
	for i := range params {
		t := fn.written.In(i)
		params[i].Type = t
		if len(fields) > 0 && (len(fields) == len(params)-i || c.fits(fields[0], t)) {
			fields = fields[1:]
			continue
		}
		var err error
		if params[i].Leaf, err = c.lawOf(t, fmt.Sprintf("parameter %d", i+1)); err != nil {
			return nil, err
		}
	}
	return params, nil
}

// A caller calls a constructor on values that are assignable to its parameters.
type caller = func(args []reflect.Value) (reflect.Value, error)

// callerOf returns the caller for fn. Most constructors take and return only the
// generator's own type T, and those are called without reflect's slow Call.
func callerOf[T any](fn reflect.Value, name string) caller {
	switch f := fn.Interface().(type) {
	case func() T:
		return func([]reflect.Value) (reflect.Value, error) { return valueOf(f()), nil }
	case func(T) T:
		return func(a []reflect.Value) (reflect.Value, error) { return valueOf(f(as[T](a[0]))), nil }
	case func(T, T) T:
		return func(a []reflect.Value) (reflect.Value, error) { return valueOf(f(as[T](a[0]), as[T](a[1]))), nil }
	case func([]T) T:
		return func(a []reflect.Value) (reflect.Value, error) { return valueOf(f(as[[]T](a[0]))), nil }
	}
	return func(a []reflect.Value) (reflect.Value, error) {
		v, err := gotype.Call(fn, a)
		if err != nil {
			return v, fmt.Errorf("constructor %q: %w", name, err)
		}
		return v, nil
	}
}

func valueOf[T any](x T) reflect.Value {
	if v := reflect.ValueOf(x); v.IsValid() {
		return v
	}
	return reflect.Zero(reflect.TypeFor[T]()) // a nil interface
}

func as[T any](v reflect.Value) T {
	if x, ok := reflect.TypeAssert[T](v); ok {
		return x
	}
	var x T // v is a nil interface, or its type is only assignable to T
	reflect.ValueOf(&x).Elem().Set(v)
	return x
}
