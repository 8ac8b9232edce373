// Package cftp is coupling from the past: the one doubling loop, and the bounds
// that do not depend on a model. A state that it returns has exactly the
// stationary law.
package cftp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"sync/atomic"

	"example.com/bgen/buffon"
)

// Bound follows a set that contains the current state of every trajectory.
type Bound[S, E any] interface {
	// Reset makes the set hold all states.
	Reset()
	// Apply advances the set by each event in turn. It returns the work done,
	// in units of about one state moved through a table.
	Apply(events []E) (work int64)
	// State returns a copy of the only state in the set, if there is only one.
	State() (S, bool)
	// Digest returns a number that changes when the set shrinks.
	Digest() uint64
}

// Boxed is a Bound that lies between two states.
type Boxed[S any] interface {
	Box() (lo, hi S)
}

// Plan describes a sampler.
type Plan[S, E any] struct {
	About
	// Draw fills dst with independent events. They must depend on the bits alone,
	// and not on how a run of events is cut into calls.
	Draw     func(bits *buffon.Bits, dst []E) error
	NewBound func() Bound[S, E]
}

// About is the part of a Plan that does not depend on its types.
type About struct {
	Method   string
	MaxSteps int64 // 0: go back for as long as the bound keeps shrinking
	Patience int64 // the steps to go back before a still bound is taken to be stuck
	Refusal  error // a proof that the bound never closes

	// Advise, if not nil, lists what else to try when the limit is reached.
	Advise func(context.Context) []string
}

// advice returns the start of a list of cures, which the caller ends.
func (a About) advice(ctx context.Context) string {
	if a.Advise == nil {
		return ""
	}
	cures := a.Advise(ctx)
	if len(cures) == 0 {
		return ""
	}
	return strings.Join(cures, ", ") + ", or "
}

// The default limit. The set at time 0 can only shrink as the start recedes, and in
// a chain that couples it goes on shrinking, however slowly, at every few doublings.
// So the loop gives up only after StallRounds doublings and StallWork units of work
// (a few seconds) that change nothing, and never within the plan's Patience.
// Five doublings are too few: a balanced queue with batches stays still for that long,
// and then couples, in a few runs of every thousand.
const (
	StallRounds = 7
	StallWork   = 1 << 28
)

const (
	maxSteps = 1 << 62
	recent   = 1 << 14 // this many of the latest events are kept, not drawn again
	batch    = 1 << 10 // events drawn at a time
	pollWork = 1 << 18 // work between looks at the context
	drawWork = 2
)

// Errors of the loop and of the checks before it.
var (
	ErrStepLimit  = errors.New("no coupling within the step limit")
	ErrNoCoupling = errors.New("the chain cannot couple")
	ErrReducible  = errors.New("the chain is not irreducible")
	ErrTooLarge   = errors.New("too large")
)

// Loop is a sampler, with the type of its events erased. It is safe for concurrent use.
type Loop[S any] struct {
	about   About
	applied atomic.Int64
	workers sync.Pool // of worker[S]
}

// About describes the loop. A nil loop has nothing to say.
func (l *Loop[S]) About() About {
	if l == nil {
		return About{}
	}
	return l.about
}

// Applied returns the number of events applied so far, over all samples.
func (l *Loop[S]) Applied() int64 {
	if l == nil {
		return 0
	}
	return l.applied.Load()
}

// Limits ends a run early. A zero field sets no limit.
type Limits struct {
	Steps int64 // the furthest to go back
	Work  int64
	Box   bool // at the limit, return the box and no error
}

// Result is the outcome of a run.
type Result[S any] struct {
	Lo, Hi S     // the state at time 0, twice, or else the box around it
	Steps  int64 // how far back the last round began
	Work   int64
}

type worker[S any] interface {
	run(ctx context.Context, bits *buffon.Bits, limits Limits) (Result[S], error)
}

// New returns the loop of a plan.
func New[S, E any](plan Plan[S, E]) (*Loop[S], error) {
	if plan.MaxSteps < 0 {
		return nil, fmt.Errorf("the step limit is %d: it must be positive, or 0 for the default", plan.MaxSteps)
	}
	l := &Loop[S]{about: plan.About}
	l.workers.New = func() any {
		return &doubler[S, E]{loop: l, draw: plan.Draw, bound: plan.NewBound()}
	}
	return l, nil
}

// Direct returns a Loop that couples nothing: draw gives the stationary law itself.
func Direct[S any](method string, draw func(context.Context, *buffon.Bits) (S, error)) *Loop[S] {
	l := &Loop[S]{about: About{Method: method}}
	l.workers.New = func() any { return direct[S](draw) }
	return l
}

type direct[S any] func(context.Context, *buffon.Bits) (S, error)

func (d direct[S]) run(ctx context.Context, bits *buffon.Bits, _ Limits) (Result[S], error) {
	x, err := d(ctx, bits)
	return Result[S]{Lo: x, Hi: x}, err
}

// Run draws one state, or a box around it.
func (l *Loop[S]) Run(ctx context.Context, bits *buffon.Bits, limits Limits) (Result[S], error) {
	switch {
	case l == nil || l.workers.New == nil:
		return Result[S]{}, errors.New("perfect: the sampler was not made by a constructor")
	case bits == nil:
		return Result[S]{}, errors.New("perfect: the bits are nil")
	case l.about.Refusal != nil && !limits.Box:
		return Result[S]{}, l.about.Refusal
	}
	if limits.Steps == 0 {
		limits.Steps = l.about.MaxSteps
	}
	w := l.workers.Get().(worker[S])
	defer l.workers.Put(w)
	return w.run(ctx, bits, limits)
}

// Fastest returns the loop that does the least work on a few trial samples, or nil if none
// finishes a short trial. Loops over the same events return the same state from the same
// bits, so the choice changes nothing but the time.
func Fastest[S any](ctx context.Context, loops ...*Loop[S]) *Loop[S] {
	const trials = 4
	var best *Loop[S]
	least := int64(ShortTrial)
	for _, l := range loops {
		if work := l.trial(ctx, trials, least); work < least {
			best, least = l, work
		}
	}
	return best
}

// ShortTrial is the work that a trial may take without being noticed: some milliseconds.
const ShortTrial = 1 << 22

// Couples reports whether a repeatable trial sample takes less than the given work.
func (l *Loop[S]) Couples(ctx context.Context, work int64) bool { return l.trial(ctx, 1, work) < work }

// TrialBits returns the bits of trial sample i: the last streams of the last seed.
//
// A trial may choose between coupling and solving. Were its bits those of a real sample, that
// sample would be kept only when it couples early, which biases its law.
func TrialBits(i uint64) *buffon.Bits {
	bits := buffon.NewBits(math.MaxUint64)
	bits.Seek(math.MaxUint64 - i)
	return bits
}

// trial returns the work of some samples, or the budget if they need as much or fail.
func (l *Loop[S]) trial(ctx context.Context, samples uint64, budget int64) (work int64) {
	defer l.applied.Store(0)
	for i := uint64(0); i < samples && work < budget; i++ {
		r, err := l.Run(ctx, TrialBits(i), Limits{Steps: maxSteps, Work: budget - work})
		if err != nil {
			return budget
		}
		work += r.Work
	}
	return work
}
