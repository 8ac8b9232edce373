package perfect

import (
	"errors"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/markov/cftp"
)

// Tracker follows all the trajectories of a chain at once, in any way that it likes:
// it holds a set that contains the current state of each. Implement it when states
// are too large to copy at each step, or events too many to list. A Tracker is used
// by one goroutine at a time.
type Tracker[S, E any] interface {
	// Reset makes the set hold every state.
	Reset()
	// Apply replaces the set by one that contains its image under the event.
	Apply(event E)
	// Spread measures the set. It is 0 exactly when the set is one state, and should
	// fall as the set shrinks: by that the sampler tells a slow chain from a stuck one.
	Spread() int
	// State returns a copy of the only state. It is called only when Spread is 0.
	State() S
}

// New returns a sampler for the chain whose events come from draw, and whose states
// the trackers follow. An event is drawn again, from the same bits, each time that it
// is needed, so draw must depend on the bits alone and keep no hold on them; it may
// pass them to the draws of package buffon, but not to another sampler, which would
// replay them too. For a real-valued event, settle in draw every comparison that some
// state might need.
func New[S, E any](draw func(*buffon.Bits) (E, error), newTracker func() Tracker[S, E], opts Options) (*Sampler[S], error) {
	if draw == nil || newTracker == nil || newTracker() == nil {
		return nil, errors.New("perfect: New needs a function that draws events and one that returns trackers")
	}
	return sampler(cftp.Plan[S, E]{
		About: cftp.About{MaxSteps: opts.MaxSteps},
		Draw: func(bits *buffon.Bits, dst []E) (err error) {
			for i := 0; i < len(dst) && err == nil; i++ {
				dst[i], err = draw(bits)
			}
			return err
		},
		NewBound: func() cftp.Bound[S, E] { return tracked[S, E]{newTracker()} },
	})
}

// tracked makes a Bound of a Tracker.
type tracked[S, E any] struct{ Tracker[S, E] }

func (t tracked[S, E]) Apply(events []E) int64 {
	for _, e := range events {
		t.Tracker.Apply(e)
	}
	return callWork * int64(len(events))
}

func (t tracked[S, E]) State() (x S, ok bool) {
	if t.Spread() != 0 {
		return x, false
	}
	return t.Tracker.State(), true
}

func (t tracked[S, E]) Digest() uint64 { return uint64(t.Spread()) }
