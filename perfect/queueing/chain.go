package queueing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/markov/balance"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// bound follows a set of states through numbered events.
type bound = cftp.Bound[[]int, int32]

// follower is a method that couples, made ready for one model.
type follower struct {
	method  perfect.Method
	bound   func() bound
	boxed   bool  // it gives bounds
	refusal error // a proof that it never couples
}

// chain is a finite model of any kind. It has the methods that need only a list of the
// states, chooses between coupling and solving, and knows what to advise.
type chain struct {
	rates  []*big.Rat // of the events, all positive
	least  int64      // it has at least this many states
	lister func(context.Context, cftp.Limit) (*listing, error)
	shrink string // how to give the model fewer states
	opts   perfect.Options

	needsStagger func(context.Context) bool // nil but for a model of events

	events     *cftp.Events
	small      memo.Table[struct{}, *listing] // nil if the chain is too large to solve
	unsolvable bool                           // solving it has been tried in vain
}

func public(loop *cftp.Loop[[]int], err error) (*perfect.Sampler[[]int], error) {
	if err != nil {
		return nil, err
	}
	return (*perfect.Sampler[[]int])(loop), nil
}

// The work of a trial whose rival is to solve the chain: about what that would cost for
// each transition, and never more than a second or so.
const (
	workPerTransition = 256
	longTrial         = 1 << 26
)

// coupled returns the sampler of the only follower or, under Auto, of the fastest. If none
// is quick, Auto solves a small chain instead. The first follower is the safest.
func (c *chain) coupled(ctx context.Context, method perfect.Method, followers ...follower) (*cftp.Loop[[]int], error) {
	loops := make([]*cftp.Loop[[]int], len(followers))
	for i, f := range followers {
		var err error
		loops[i], err = c.loop(f)
		if err != nil {
			return nil, err
		}
	}
	if method != perfect.Auto || len(loops) == 1 && cftp.Solvable(c.least, len(c.rates)) != nil {
		return loops[0], nil
	}
	if best := cftp.Fastest(ctx, loops...); best != nil {
		return best, nil
	}
	l, err := c.smallListing(ctx)
	if err != nil {
		return nil, err
	}
	if l != nil && !loops[0].Couples(ctx, min(workPerTransition*l.table.Size(), longTrial)) {
		solved, err := c.solved(ctx, l)
		if !errors.Is(err, balance.ErrTooHard) {
			return solved, err
		}
		c.unsolvable = true
	}
	return loops[0], cmp.Or(followers[0].refusal, context.Cause(ctx))
}

// rescue solves a small chain under Auto, when there is a reason why it cannot be coupled.
func (c *chain) rescue(ctx context.Context, method perfect.Method, reason error) (*cftp.Loop[[]int], error) {
	if method == perfect.Auto && c.solvable(ctx) {
		return c.listed(ctx, perfect.Solve)
	}
	return nil, reason
}

// listed returns the sampler of the method States or Solve.
func (c *chain) listed(ctx context.Context, method perfect.Method) (*cftp.Loop[[]int], error) {
	limit := cftp.Listable
	if method == perfect.Solve {
		limit = cftp.Solvable
	}
	l, err := c.list(ctx, limit)
	switch {
	case errors.Is(err, cftp.ErrTooLarge):
		return nil, fmt.Errorf("%w; use the method auto, or %s", err, c.shrink)
	case err != nil:
		return nil, err
	case method == perfect.Solve:
		return c.solved(ctx, l)
	case l.obstacle != nil:
		return nil, l.obstacle
	}
	return c.loop(l.follower())
}

func (c *chain) list(ctx context.Context, limit cftp.Limit) (*listing, error) {
	if err := limit(c.least, len(c.rates)); err != nil {
		return nil, err
	}
	return c.lister(ctx, limit)
}

func (c *chain) solved(ctx context.Context, l *listing) (*cftp.Loop[[]int], error) {
	return cftp.Solved(ctx, string(perfect.Solve), l.table, c.rates, l.state)
}

// smallListing lists the chain if it is small enough to solve, and otherwise returns nil.
func (c *chain) smallListing(ctx context.Context) (*listing, error) {
	return c.small.Get(ctx, struct{}{}, func() (*listing, error) {
		l, err := c.list(ctx, cftp.Solvable)
		if errors.Is(err, cftp.ErrTooLarge) {
			return nil, nil
		}
		return l, err
	})
}

func (c *chain) solvable(ctx context.Context) bool {
	l, err := c.smallListing(ctx)
	return l != nil && err == nil
}

func (c *chain) loop(f follower) (*cftp.Loop[[]int], error) {
	if c.events == nil {
		events, err := cftp.NewEvents(c.rates)
		if err != nil {
			return nil, err
		}
		c.events = events
	}
	return c.driven(c.events, f)
}

// driven returns the sampler in which f follows the given events.
func (c *chain) driven(events *cftp.Events, f follower) (*cftp.Loop[[]int], error) {
	plan := cftp.PlanOf(events, string(f.method), c.opts.MaxSteps, f.bound)
	plan.Refusal = f.refusal
	plan.Advise = func(ctx context.Context) []string { return c.advise(ctx, f) }
	return cftp.New(plan)
}

// advise lists what else would work for this model when f has failed. It names the methods
// States and Stagger only after seeing them couple.
func (c *chain) advise(ctx context.Context, f follower) (cures []string) {
	l, err := c.smallListing(ctx)
	if err != nil {
		return nil
	}
	if l != nil && !c.unsolvable {
		cures = append(cures, "use the method solve")
	}
	if l != nil && f.method != perfect.States {
		if states, err := c.loop(l.follower()); err == nil && states.Couples(ctx, cftp.ShortTrial) {
			cures = append(cures, "use the method states")
		}
	}
	if l == nil && f.method != perfect.Stagger && c.needsStagger != nil && c.needsStagger(ctx) {
		cures = append(cures, "use the method stagger")
	}
	if f.boxed {
		cures = append(cures, "ask for bounds")
	}
	if l == nil {
		most := min(cftp.MaxSolvedStates, cftp.MaxSolvedTransitions/len(c.rates))
		cures = slices.Insert(cures, 0, fmt.Sprintf("%s (a chain of up to %d states needs no coupling)", c.shrink, most))
	}
	if l == nil && c.stiff() {
		cures = slices.Insert(cures, 0, "bring the rates closer together (nearly every step is spent on the fastest events)")
	}
	return cures
}

// stiff reports whether some event is far faster than the median one.
func (c *chain) stiff() bool {
	const far = 10_000
	rates := slices.SortedFunc(slices.Values(c.rates), (*big.Rat).Cmp)
	bar := new(big.Rat).Mul(rates[(len(rates)-1)/2], big.NewRat(far, 1))
	return rates[len(rates)-1].Cmp(bar) >= 0
}
