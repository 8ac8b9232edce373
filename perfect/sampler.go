package perfect

import (
	"context"
	"fmt"
	"iter"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/markov/cftp"
)

// Errors match these by [errors.Is].
var (
	// ErrStepLimit: the states had not met when the sampler reached its limit.
	ErrStepLimit = cftp.ErrStepLimit
	// ErrNoCoupling: they provably never meet, or never under this method.
	ErrNoCoupling = cftp.ErrNoCoupling
	// ErrReducible: some state cannot be reached from some other.
	ErrReducible = cftp.ErrReducible
)

// Limits on a chain whose states are listed, by [NewStates] or the method [States].
const (
	MaxStates      = cftp.MaxStates      // 2^21
	MaxTransitions = cftp.MaxTransitions // states times events: 2^25
)

// Limits on a chain that is solved, by [NewSolved] or the method [Solve].
const (
	MaxSolvedStates      = cftp.MaxSolvedStates      // 2^17
	MaxSolvedTransitions = cftp.MaxSolvedTransitions // states times events: 2^23
)

// Method names a way to follow all the states of a ready-made model.
type Method string

// The methods. A model refuses those that are not valid for it.
const (
	Auto     Method = "auto"     // a valid one that is quick; the empty Method means the same
	States   Method = "states"   // the set of states itself
	Monotone Method = "monotone" // the least and the greatest state
	Envelope Method = "envelope" // a box around the states
	Split    Method = "split"    // a box, and then its states once they are few
	Stagger  Method = "stagger"  // Split, with some events made to happen apart, so that batches cannot keep states in step
	Diagram  Method = "diagram"  // a diagram whose paths include the states
	Product  Method = "product"  // no coupling: the law has a product form
	Solve    Method = "solve"    // no coupling: the balance equations are solved
)

// Options adjusts a [Sampler]. The zero value suits most uses.
type Options struct {
	// MaxSteps is the furthest back, in events, that a sample may start. With 0 the
	// sampler goes back for as long as that narrows the states at time 0, and fails
	// once seven doublings and a few seconds of work have changed nothing.
	MaxSteps int64
}

// Sampler draws states of type S from the stationary law of one chain. It is safe
// for concurrent use with distinct bit sources, if the chain's methods are, and what
// it draws depends on the bits alone.
//
// Seeded bits are replayed in constant memory. Those of a reader or a rand.Source
// cannot be, so they are stored until the sample is complete.
type Sampler[S any] cftp.Loop[S]

func (s *Sampler[S]) loop() *cftp.Loop[S] { return (*cftp.Loop[S])(s) }

func sampler[S, E any](plan cftp.Plan[S, E]) (*Sampler[S], error) {
	loop, err := cftp.New(plan)
	return (*Sampler[S])(loop), err
}

// Sample returns a state with exactly the stationary law.
func (s *Sampler[S]) Sample(ctx context.Context, bits *buffon.Bits) (S, error) {
	x, _, err := s.Couple(ctx, bits)
	return x, err
}

// Couple is Sample, and also returns the coupling time, rounded up to a power of
// two: how many events before time 0 the run that succeeded began. It is 0 under
// [Product] and [Solve], which couple nothing.
func (s *Sampler[S]) Couple(ctx context.Context, bits *buffon.Bits) (x S, steps int64, err error) {
	r, err := s.loop().Run(contexts.OrBackground(ctx), bits, cftp.Limits{})
	return r.Lo, r.Steps, err
}

// Samples yields independent samples without end, or until one fails. Sample i is
// drawn from stream i of the seed.
func (s *Sampler[S]) Samples(ctx context.Context, seed uint64) iter.Seq2[S, error] {
	return func(yield func(S, error) bool) {
		bits := buffon.NewBits(seed)
		for i := uint64(0); ; i++ {
			bits.Seek(i)
			if x, err := s.Sample(ctx, bits); !yield(x, err) || err != nil {
				return
			}
		}
	}
}

// Bounds goes back at most the given number of steps, and returns the box at time 0
// whether or not it has closed. A state with exactly the stationary law lies between
// lo and hi, so their means bound the mean of any increasing function. It needs a
// sampler that follows a box: an envelope, split or not, or a monotone ready-made model.
func (s *Sampler[S]) Bounds(ctx context.Context, bits *buffon.Bits, steps int64) (lo, hi S, err error) {
	if steps < 1 {
		return lo, hi, fmt.Errorf("perfect: Bounds needs at least 1 step, not %d", steps)
	}
	r, err := s.loop().Run(contexts.OrBackground(ctx), bits, cftp.Limits{Steps: steps, Box: true})
	return r.Lo, r.Hi, err
}

// Method returns the method in use, never [Auto]. It is empty for a [Tracker].
func (s *Sampler[S]) Method() Method { return Method(s.loop().About().Method) }

// Events returns the number of events applied so far, replays included.
// It may be called while samples are being drawn, to show progress.
func (s *Sampler[S]) Events() int64 { return s.loop().Applied() }
