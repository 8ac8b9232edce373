package boltzmann

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"runtime"
	"strings"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/derive"
	"example.com/bgen/internal/object/gotype"
)

// For returns a generator of the values of T, derived from the type itself.
//
// The size of a value counts its structs, and the elements of its slices and
// maps. Shapes of one size are equally likely, or as weighted. Booleans, numbers,
// strings, []byte, time.Time and the keys of maps are leaves: they are drawn
// apart from the shape, and are often small or at an edge. A pointer may be nil.
// An interface needs a [OneOf]. Unexported fields are filled in for the types of
// the calling package, and left zero for others.
//
// A struct tag narrows a field, as in `bgen:"len=1..3,range=0..99"`:
//
//	range=A..B   a number from A to B; either end may be left out
//	len=A..B     the length of a string, in characters, or of a slice or a map
//	pattern=RE   a string that RE matches whole; it must come last
//	key.len=...  any of these for the keys of a map
//	nonnil       a pointer that is never nil
//	optional     an interface that may be nil
//	-            a field that is left zero
//
// A setting that does not suit the field goes on to its elements. A type that
// cannot be drawn is an error that gives the path to it.
//
// A type with finitely many shapes needs no options: all are then equally likely.
// To see the derived spec, print the [Sampler.Spec] of [Generator.Sampler].
func For[T any](ctx context.Context, options Options, types ...TypeOption) (*Generator[T], error) {
	catalog := gotype.NewCatalog(callingPackage())
	for _, option := range types {
		if option.apply == nil {
			return nil, errors.New("boltzmann: a TypeOption is zero: make it with OneOf, Using, Tag, FieldTag or Weight")
		}
		if err := option.apply(catalog); err != nil {
			return nil, fmt.Errorf("boltzmann: %w", err)
		}
	}
	s, constructors, err := derive.Spec(reflect.TypeFor[T](), catalog)
	if err != nil {
		return nil, fmt.Errorf("boltzmann: %w", err)
	}
	g := grammar.Of(s)
	if options.X == nil && options.Mean == nil && options.Size == nil && g.Facts[g.Start].MaxSize != grammar.Unbounded {
		options.X = big.NewRat(1, 1)
	}
	sampler, err := Compile(ctx, s, options)
	if err != nil {
		return nil, fmt.Errorf("boltzmann: %s, whose size counts its structs and elements: %w", s.Start(), err)
	}
	return newGenerator[T](sampler, constructors, catalog)
}

// A TypeOption tells [For] how to draw one type, wherever it occurs.
type TypeOption struct{ apply func(*gotype.Catalog) error }

// OneOf lists the alternatives of T.
//
// If T is an interface, each stands for all the values of its dynamic type, as in
// OneOf[Expr](Int{}, &Div{}). Such a pointer is never nil, and the interface is
// nil only if nil is listed.
//
// Any other T is a leaf that takes the very values listed, equally often. The
// first is the simplest.
func OneOf[T any](alternatives ...T) TypeOption {
	values := make([]reflect.Value, len(alternatives))
	for i, alternative := range alternatives {
		values[i] = reflect.ValueOf(&alternative).Elem()
	}
	return TypeOption{func(c *gotype.Catalog) error { return c.OneOf(reflect.TypeFor[T](), values) }}
}

// Using makes every value of a type by calling a function that returns it, and
// perhaps an error. The arguments are drawn, and shrunk, like the fields of a
// struct. Several functions for one type are its alternatives. If each takes that
// same type, as strings.ToLower does, it adjusts a value drawn in the usual way.
//
// If the parameters are all leaves or structs of leaves, the result is a leaf.
// Otherwise a call counts 1 towards the size, and its arguments as usual.
func Using(function any) TypeOption {
	return TypeOption{func(c *gotype.Catalog) error { return c.Using(function) }}
}

// Tag narrows every T as a struct tag would, as in Tag[Percent]("range=0..100").
// The settings of a field take precedence.
func Tag[T any](tag string) TypeOption { return FieldTag[T]("", tag) }

// FieldTag takes the place of the tag of a field of the struct type T, as in
// FieldTag[ast.Ident]("Obj", "-").
func FieldTag[T any](field, tag string) TypeOption {
	return TypeOption{func(c *gotype.Catalog) error { return c.Tag(reflect.TypeFor[T](), field, tag) }}
}

// Weight multiplies the chance of a shape by w for each T in it.
func Weight[T any](w float64) TypeOption {
	return TypeOption{func(c *gotype.Catalog) error { return c.Weigh(reflect.TypeFor[T](), w) }}
}

// callingPackage returns the path of the package that called its caller.
func callingPackage() string {
	var callers [1]uintptr
	runtime.Callers(3, callers[:])
	frame, _ := runtime.CallersFrames(callers[:]).Next()
	// The name is the path, with the dots of its last element escaped, and then a dot.
	last := strings.LastIndexByte(frame.Function, '/') + 1
	name, _, _ := strings.Cut(frame.Function[last:], ".")
	return frame.Function[:last] + strings.ReplaceAll(name, "%2e", ".")
}
