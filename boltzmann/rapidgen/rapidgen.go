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
	"sync"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/edit"
	"example.com/bgen/internal/object/fold"
	"example.com/bgen/internal/random/entropy"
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

type source struct {
	sampler *boltzmann.Sampler
	plan    *fold.Plan // nil for objects

	mu     sync.Mutex
	editor *edit.Editor
	// Shrinking replays nearly the same numbers thousands of times, so the
	// last sample and the path of its search are kept.
	seed   uint64
	sample *edit.Case
	path   []turn
}

type turn struct {
	accepted bool // the answer that led here
	search   *edit.Search
}

func (s *source) draw(t *rapid.T) edit.Case {
	if s.sampler == nil {
		t.Fatal("rapidgen: no sampler: make one with boltzmann.Compile, or a generator with boltzmann.For")
	}
	script := drawScript(t)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sample == nil || script.seed != s.seed {
		bits := entropy.New(script.seed)
		o, err := s.sampler.Sample(t.Context(), (*buffon.Bits)(bits))
		if err != nil {
			t.Fatal(err)
		}
		flat := (*code.Handle)(o).Flat()
		s.seed, s.path = script.seed, nil
		s.sample = &edit.Case{Flat: *flat, Leaves: s.plan.Draw(flat.Code, bits)}
	}
	if len(script.answers) == 0 {
		return *s.sample
	}
	result := s.search(script.answers).Object()
	if result.Weight() > script.ceiling {
		t.Skip("rapidgen: a simpler case is known")
	}
	return result
}

// search returns the search of the sample after the given answers.
func (s *source) search(answers []bool) *edit.Search {
	if s.editor == nil {
		s.editor = edit.New(s.sample.Grammar)
	}
	if len(s.path) == 0 {
		s.path = []turn{{search: s.editor.Shrink(*s.sample)}}
	}
	for n, accepted := range answers {
		search := s.path[n].search
		if _, open := search.Proposal(); !open {
			return search
		}
		if n+1 == len(s.path) || s.path[n+1].accepted != accepted {
			next := search.Reject
			if accepted {
				next = search.Accept
			}
			s.path = append(s.path[:n+1], turn{accepted, next()})
		}
	}
	return s.path[len(answers)].search
}
