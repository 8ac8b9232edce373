package rapidgen

import (
	"context"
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

// A source turns scripts into cases.
type source struct {
	sampler *boltzmann.Sampler
	plan    *fold.Plan // nil without constructors

	mu     sync.Mutex
	editor *edit.Editor
	// Shrinking replays nearly the same scripts thousands of times, so the latest
	// trails are kept, the newest first. A test may draw several cases.
	trails []*trail
}

const maxTrails = 8

// A trail is a sample and the searches that some answers lead through.
type trail struct {
	seed     uint64
	sample   edit.Case
	answers  []bool
	searches []*edit.Search // after no answer, one, and so on; none if there are no answers
}

func (s *source) draw(t *rapid.T) edit.Case {
	if s.sampler == nil {
		t.Fatal("rapidgen: no sampler: make one with boltzmann.Compile, or a generator with boltzmann.For")
	}
	script := drawScript(t)
	found, err := s.trail(t.Context(), script)
	if err != nil {
		t.Fatal(err)
	}
	if len(script.answers) == 0 {
		return found.sample
	}
	result := found.searches[len(script.answers)].Object()
	if result.Weight() > script.ceiling {
		t.Skip("rapidgen: a simpler case is known")
	}
	return result
}

// trail returns a trail that starts with the seed and the answers of a script.
func (s *source) trail(ctx context.Context, script script) (best *trail, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	shared := -1
	for _, t := range s.trails {
		if n := commonPrefix(t.answers, script.answers); t.seed == script.seed && n > shared {
			best, shared = t, n
		}
	}
	if best == nil {
		if best, err = s.sample(ctx, script.seed); err != nil {
			return nil, err
		}
		shared = 0
	}
	if shared < len(script.answers) {
		best = s.branch(best, shared, script.answers)
	}
	others := slices.DeleteFunc(s.trails, func(t *trail) bool { return t == best })
	s.trails = slices.Insert(others[:min(len(others), maxTrails-1)], 0, best)
	return best, nil
}

func commonPrefix(a, b []bool) (n int) {
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

func (s *source) sample(ctx context.Context, seed uint64) (*trail, error) {
	bits := entropy.New(seed)
	o, err := s.sampler.Sample(ctx, (*buffon.Bits)(bits))
	if err != nil {
		return nil, err
	}
	flat := (*code.Handle)(o).Flat()
	return &trail{seed: seed, sample: edit.Case{Flat: *flat, Leaves: s.plan.Draw(flat.Code, bits)}}, nil
}

// branch returns the trail of some answers, of which so many are those of from.
func (s *source) branch(from *trail, shared int, answers []bool) *trail {
	if s.editor == nil {
		s.editor = edit.New(from.sample.Grammar)
	}
	t := &trail{seed: from.seed, sample: from.sample, answers: answers}
	if from.searches == nil {
		t.searches = []*edit.Search{s.editor.Shrink(t.sample)}
	} else {
		t.searches = slices.Clone(from.searches[:shared+1])
	}
	search := t.searches[shared]
	for _, accepted := range answers[shared:] {
		switch _, open := search.Proposal(); {
		case open && accepted:
			search = search.Accept()
		case open:
			search = search.Reject()
		}
		t.searches = append(t.searches, search)
	}
	return t
}
