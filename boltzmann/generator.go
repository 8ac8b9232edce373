package boltzmann

import (
	"context"
	"errors"
	"hash/crc32"
	"iter"
	"slices"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/fold"
	"example.com/bgen/internal/object/gotype"
	"example.com/bgen/internal/random/entropy"
)

// Constructors gives, by name, the function that makes a Go value of each named
// alternative, and of each class that is not a union. An alternative without a
// name is called as in its term: T#2 is the second of class T. A name that the
// spec uses twice is written Class.Alternative, or .Class for the class.
//
// A function takes the fields of its alternative in order, and returns one
// value, and perhaps an error. Unlabelled atoms and the neutral object 1 are not
// fields.
//
//	Field                                 Parameter
//	a class                               a type that all its functions' results are assignable to
//	a collection                          a slice, a final variadic parameter, a map, or a string
//	at most one, as Seq(A, ..1) or 1 + A  also a pointer or an interface, which is nil for none
//	a product inside a collection         a struct with an exported field for each of its own
//	a collection of atoms, as Seq(Z)      an integer: its length; or as for any collection, of leaves
//	a labelled atom                       an integer: its label, from 1
//	the mark of a Point                   an integer: which atom, from 1
//	an Unrooted                           as a product of its vertex and a slice of such trees
//	a number, as 10, or a union as Z + Z  an integer: which object, from 0; a bool if there are two
//
// A pointer to any of these will also do. Each field goes to the next parameter
// that can take it. Those left over are leaves: they may have any type that is
// not recursive, and are drawn apart from the object, as by [For].
//
// A class or an unnamed alternative that has exactly one field may go without
// a function, and then stands for that field.
type Constructors map[string]any

// Generator makes values of type T from samples. It is safe for concurrent use
// if its constructors are.
type Generator[T any] fold.Handle[Sampler, T]

func (g *Generator[T]) parts() *fold.Parts[Sampler, T] { return (*fold.Handle[Sampler, T])(g).Parts() }

// NewGenerator returns a generator that draws objects from s and builds a value
// from each, bottom up. It checks every constructor against the spec, and fails
// if one is missing, has the wrong type, or names nothing.
func NewGenerator[T any](s *Sampler, constructors Constructors) (*Generator[T], error) {
	if s == nil || s.Spec() == nil {
		return nil, errors.New("boltzmann: NewGenerator needs a sampler made by Compile")
	}
	return newGenerator[T](s, constructors, gotype.NewCatalog(callingPackage()))
}

func newGenerator[T any](s *Sampler, constructors Constructors, types *gotype.Catalog) (*Generator[T], error) {
	plan, err := fold.Compile[T](grammar.Of(s.Spec()).Shown(), constructors, types)
	if err != nil {
		return nil, err
	}
	g := new(Generator[T])
	g.parts().Sampler, g.parts().Plan = s, plan
	return g, nil
}

var errNoGenerator = errors.New("boltzmann: the generator was not made by NewGenerator or For")

// Sampler returns the sampler that g draws from.
func (g *Generator[T]) Sampler() *Sampler {
	if g == nil {
		return nil
	}
	return g.parts().Sampler
}

// Sample draws one value: an object, and then its leaves.
func (g *Generator[T]) Sample(ctx context.Context, bits *buffon.Bits) (value T, err error) {
	if g.Sampler() == nil {
		return value, errNoGenerator
	}
	o, err := g.Sampler().Sample(ctx, bits)
	if err != nil {
		return value, err
	}
	source := (*entropy.Bits)(bits)
	leaves := g.parts().Plan.Draw(o.flat().Code, source)
	if err := source.TakeErr(); err != nil {
		return value, err
	}
	return g.parts().Value(o.flat(), leaves)
}

// Samples yields values of the objects that [Sampler.Samples] yields: without
// end, or until an error, which comes last.
func (g *Generator[T]) Samples(ctx context.Context, seed uint64) iter.Seq2[T, error] {
	return streams(ctx, seed, g.Sample)
}

// Build returns a value of o, which may come from any sampler of the same spec.
// The constructors are called in postorder, and not through recursion. Leaves
// are drawn from a seed that depends on o alone.
func (g *Generator[T]) Build(o *Object) (value T, err error) {
	if g.Sampler() == nil {
		return value, errNoGenerator
	}
	if o.empty() {
		return value, errors.New("boltzmann: the object holds nothing: sample into it first")
	}
	p, flat := g.parts(), o.flat()
	if p.Plan != nil && flat.Grammar != p.Known.Load() {
		if !sameObjects(flat.Grammar, grammar.Of(p.Sampler.Spec()).Shown()) {
			return value, errors.New("boltzmann: the object comes from another spec than the generator's")
		}
		p.Known.Store(flat.Grammar)
	}
	if !p.Plan.HasLeaves() {
		return p.Value(flat, nil)
	}
	return p.Value(flat, p.Plan.Draw(flat.Code, entropy.New(uint64(crc32.ChecksumIEEE(flat.Code)))))
}

// sameObjects reports whether a and b differ in no more than weights and text.
func sameObjects(a, b *grammar.Grammar) bool {
	return a.Start == b.Start && a.Labelled == b.Labelled && slices.EqualFunc(a.Nodes, b.Nodes, func(m, n grammar.Node) bool {
		return m.Kind == n.Kind && m.Name == n.Name && m.Count == n.Count &&
			m.Min == n.Min && m.Max == n.Max && slices.Equal(m.Kids, n.Kids)
	})
}
