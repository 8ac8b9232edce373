package boltzmann

import (
	"context"
	"errors"
	"iter"
	"reflect"
	"slices"
	"sync/atomic"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/fold"
)

// Constructors gives, by name, the function that makes a Go value of each named
// alternative, and of each class that is not a union. An alternative without a
// name is called as in its term: T#2 is the second of class T. A name that the
// spec uses twice is written Class.Alternative, or .Class for the class.
//
// A function takes the fields of its alternative in order, and returns one
// value. Unlabelled atoms and the neutral object 1 are not fields.
//
//	Field                                 Parameter
//	a class                               a type that all its functions' results are assignable to
//	a collection                          a slice, or a final variadic parameter
//	a product inside a collection         a struct with an exported field for each of its own
//	a collection of atoms, as Seq(Z)      an integer: its length
//	a labelled atom                       an integer: its label, from 1
//	a number, as 10, or a union as Z + Z  an integer: which object, from 0
//
// A class or an unnamed alternative that has exactly one field may go without
// a function, and then stands for that field.
type Constructors map[string]any

// Generator makes values of type T from samples. It is safe for concurrent use
// if its constructors are.
type Generator[T any] struct {
	sampler *Sampler
	plan    *fold.Plan
	known   atomic.Pointer[grammar.Grammar] // the last one found to match the plan
}

// NewGenerator returns a generator that draws objects from s and builds a value
// from each, bottom up. It checks every constructor against the spec, and fails
// if one is missing, has the wrong type, or names nothing.
func NewGenerator[T any](s *Sampler, constructors Constructors) (*Generator[T], error) {
	if s == nil || s.Spec() == nil {
		return nil, errors.New("boltzmann: NewGenerator needs a sampler made by Compile")
	}
	plan, err := fold.Compile[T](grammar.Of(s.Spec()), constructors)
	if err != nil {
		return nil, err
	}
	return &Generator[T]{sampler: s, plan: plan}, nil
}

var errNoGenerator = errors.New("boltzmann: the generator was not made by NewGenerator")

// Sampler returns the sampler that g draws from.
func (g *Generator[T]) Sampler() *Sampler {
	if g == nil {
		return nil
	}
	return g.sampler
}

// Sample draws one value.
func (g *Generator[T]) Sample(ctx context.Context, bits *buffon.Bits) (value T, err error) {
	if g.Sampler() == nil {
		return value, errNoGenerator
	}
	o, err := g.sampler.Sample(ctx, bits)
	if err != nil {
		return value, err
	}
	return g.Build(o)
}

// Samples yields the values of the objects that [Sampler.Samples] yields: without
// end, or until an error, which comes last.
func (g *Generator[T]) Samples(ctx context.Context, seed uint64) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var value T
		if g.Sampler() == nil {
			yield(value, errNoGenerator)
			return
		}
		for o, err := range g.sampler.Samples(ctx, seed) {
			var value T
			if err == nil {
				value, err = g.Build(o)
			}
			if !yield(value, err) || err != nil {
				return
			}
		}
	}
}

// Build returns the value of o, which may come from any sampler of the same spec.
// The constructors are called in postorder, and not through recursion.
func (g *Generator[T]) Build(o *Object) (value T, err error) {
	if g.Sampler() == nil {
		return value, errNoGenerator
	}
	if o.empty() {
		return value, errors.New("boltzmann: the object holds nothing: sample into it first")
	}
	if from := o.flat().Grammar; from != g.known.Load() {
		if !sameObjects(from, grammar.Of(g.sampler.Spec())) {
			return value, errors.New("boltzmann: the object comes from another spec than the generator's")
		}
		g.known.Store(from)
	}
	err = g.plan.Run(o.flat().Code, reflect.ValueOf(&value).Elem())
	return value, err
}

// sameObjects reports whether a and b differ in no more than weights and text.
func sameObjects(a, b *grammar.Grammar) bool {
	return a.Start == b.Start && a.Labelled == b.Labelled && slices.EqualFunc(a.Nodes, b.Nodes, func(m, n grammar.Node) bool {
		return m.Kind == n.Kind && m.Name == n.Name && m.Count == n.Count &&
			m.Min == n.Min && m.Max == n.Max && slices.Equal(m.Kids, n.Kids)
	})
}
