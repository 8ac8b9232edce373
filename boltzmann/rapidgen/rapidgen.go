// Package rapidgen feeds a [boltzmann.Generator] to pgregory.net/rapid. A
// failing case shrinks to a small object of the same class, with simple leaves.
//
// The cases that rapid generates have the law of the sampler, size window
// included, as nearly as rapid's own seeds allow: fewer than one in a million
// is already cut down, or repeats a seed. Shrinking ignores the law and the
// lower end of the window. It replaces subtrees by the least that fit or by
// their own descendants, drops components, lowers numbers and shortens strings,
// whatever the order of the alternatives in the spec.
package rapidgen

import (
	"errors"
	"slices"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/fold"
)

// Values returns a rapid generator of the values of g. An error from a
// constructor fails the test.
func Values[T any](g *boltzmann.Generator[T]) *rapid.Generator[T] {
	if g == nil {
		g = new(boltzmann.Generator[T])
	}
	parts := (*fold.Handle[boltzmann.Sampler, T])(g).Parts()
	s := &source{sampler: parts.Sampler, plan: parts.Plan}
	return rapid.Custom(func(t *rapid.T) T {
		c := s.draw(t)
		value, err := parts.Value(&c.Flat, c.Leaves)
		if errors.Is(err, boltzmann.ErrNoText) {
			t.Skip(err) // only an object that has been cut down
		}
		if err != nil {
			t.Fatal(err)
		}
		return value
	})
}

// Objects returns a rapid generator of the objects of s.
func Objects(s *boltzmann.Sampler) *rapid.Generator[*boltzmann.Object] {
	source := &source{sampler: s}
	return rapid.Custom(func(t *rapid.T) *boltzmann.Object {
		o := new(boltzmann.Object)
		flat := (*code.Handle)(o).Flat()
		*flat = source.draw(t).Flat
		flat.Code, flat.Text = slices.Clone(flat.Code), slices.Clone(flat.Text) // the caller may sample into it
		return o
	})
}
