package fold

import "reflect"

// A caller calls a constructor on values that are assignable to its parameters.
type caller func(args []reflect.Value) reflect.Value

// callerOf returns the caller for fn. Most constructors take and return only the
// generator's own type T, and those are called without reflect's slow Call.
func callerOf[T any](fn reflect.Value) caller {
	switch f := fn.Interface().(type) {
	case func() T:
		return func([]reflect.Value) reflect.Value { return valueOf(f()) }
	case func(T) T:
		return func(a []reflect.Value) reflect.Value { return valueOf(f(as[T](a[0]))) }
	case func(T, T) T:
		return func(a []reflect.Value) reflect.Value { return valueOf(f(as[T](a[0]), as[T](a[1]))) }
	case func([]T) T:
		return func(a []reflect.Value) reflect.Value { return valueOf(f(as[[]T](a[0]))) }
	}
	if fn.Type().IsVariadic() {
		return func(a []reflect.Value) reflect.Value { return fn.CallSlice(a)[0] }
	}
	return func(a []reflect.Value) reflect.Value { return fn.Call(a)[0] }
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
