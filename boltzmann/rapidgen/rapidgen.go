// Package rapidgen feeds a [boltzmann.Generator] to pgregory.net/rapid. A
// failing case shrinks to a small object of the same class.
//
// The cases that rapid generates have the law of the sampler, size window
// included, as nearly as rapid's own seeds allow: fewer than one in a million
// is already cut down, or repeats a seed. Shrinking ignores the law and the
// lower end of the window. It replaces subtrees by the least that fit or by
// their own descendants, and drops components, whatever the order of the
// alternatives in the spec.
package rapidgen

import (
	"encoding/binary"
	"hash/fnv"
	"math/bits"
	"sync"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/edit"
)

// Values returns a rapid generator of the values of g.
func Values[T any](g *boltzmann.Generator[T]) *rapid.Generator[T] {
	s := &source{sampler: g.Sampler()}
	return rapid.Custom(func(t *rapid.T) T {
		value, err := g.Build(s.draw(t))
		if err != nil {
			t.Fatal(err)
		}
		return value
	})
}

// Objects returns a rapid generator of the objects of s.
func Objects(s *boltzmann.Sampler) *rapid.Generator[*boltzmann.Object] {
	return rapid.Custom((&source{sampler: s}).draw)
}

// rapid shrinks only the numbers that a generator drew, lowering each in turn
// as far as the test still fails. Lowering a sampler's bits would give objects
// that are unrelated, and no smaller. So we draw a seed and then a row of
// answers, which steer a search for a smaller object: 0 accepts its proposal,
// and anything else rejects it. Lowering an answer to 0 is thus trying a cut.
//
// An answer counts only after a run of numbers that are all 0 or 1. Shrinking
// leaves such a run behind it; chance makes one, then a 0, with probability
// 9^-8/18 at each place.
const (
	seedWords  = 4   // rapid favours small numbers, so one would often repeat
	maxAnswers = 192 // rapid's last passes take time quadratic in this
	armingRun  = 8
	// spareAnswers follow the end of a search. Shrinking can never draw more
	// numbers than before, and a late cut may make the search longer.
	spareAnswers = 12
)

var (
	word    = rapid.Uint64()
	ballast = rapid.Bool()
)

type source struct {
	sampler *boltzmann.Sampler

	mu     sync.Mutex
	editor *edit.Editor
	// Shrinking replays nearly the same numbers thousands of times, so the
	// last sample and the path of its search are kept.
	seed   uint64
	sample *code.Flat
	path   []turn
}

type turn struct {
	accepted bool // the answer that led here
	search   *edit.Search
}

func (s *source) draw(t *rapid.T) *boltzmann.Object {
	if s.sampler == nil {
		t.Fatal("rapidgen: no sampler: make one with boltzmann.Compile")
	}
	hash := fnv.New64a()
	for range seedWords {
		hash.Write(binary.LittleEndian.AppendUint64(nil, word.Draw(t, "seed")))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if seed := hash.Sum64(); s.sample == nil || seed != s.seed {
		o, err := s.sampler.Sample(t.Context(), buffon.NewBits(seed))
		if err != nil {
			t.Fatal(err)
		}
		s.seed, s.sample, s.path = seed, (*code.Handle)(o).Flat(), nil
	}
	result := s.answer(t)
	// rapid keeps only changes that draw no more numbers, so drawing more for
	// a larger object stops shrinking from making it grow.
	for range 2 * bits.Len64(uint64(result.Size)+uint64(len(result.Code))) {
		ballast.Draw(t, "ballast")
	}
	o := new(boltzmann.Object)
	flat := (*code.Handle)(o).Flat()
	*flat = result
	flat.Code = append([]byte(nil), result.Code...) // the caller may sample into it
	return o
}

// answer draws the answers, and returns the object that they lead to.
func (s *source) answer(t *rapid.T) code.Flat {
	object, turns, run, over := *s.sample, 0, 0, false
	for left := maxAnswers; left > 0; left-- {
		answer := word.Draw(t, "answer")
		if run >= armingRun && !over {
			search := s.start()
			if _, open := search.Proposal(); open {
				turns++
				search = s.follow(turns, answer == 0)
			}
			object = search.Object()
			if _, open := search.Proposal(); !open {
				over, left = true, min(left, spareAnswers+1)
			}
		}
		if run++; answer > 1 {
			run = 0
		}
	}
	return object
}

func (s *source) start() *edit.Search {
	if s.editor == nil {
		s.editor = edit.New(s.sample.Grammar)
	}
	if len(s.path) == 0 {
		s.path = []turn{{search: s.editor.Shrink(*s.sample)}}
	}
	return s.path[0].search
}

// follow returns the search after n answers, given the last of them.
func (s *source) follow(n int, accepted bool) *edit.Search {
	if n >= len(s.path) || s.path[n].accepted != accepted {
		next := s.path[n-1].search.Reject
		if accepted {
			next = s.path[n-1].search.Accept
		}
		s.path = append(s.path[:n], turn{accepted, next()})
	}
	return s.path[n].search
}
