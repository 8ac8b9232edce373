// Package hitting bounds the law of the time at which a Markov chain first
// reaches a target. The bounds are certified: all rounding is outward, and mass
// that is pruned is reported, never spread over what remains.
//
// The paths of the chain form a diagram. Column n holds the states that the chain
// can be in after n steps, each with its mass, and the target absorbs. The chain
// may be far too large to list, or infinite: pruning keeps the likeliest
// successors of each node and the heaviest nodes of each column. Only two columns
// are in memory at once.
//
// [Mean] bounds the mean of that time, by solving the chain.
package hitting

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"example.com/bgen/internal/base/contexts"
)

// Limits on one column of the diagram, before it is pruned.
const (
	MaxNodes = 1 << 20 // states
	MaxArcs  = 1 << 24 // moves that lead to them
)

// ErrTooWide reports a column beyond [MaxNodes] or [MaxArcs].
var ErrTooWide = errors.New("the path diagram is too wide")

// Chain is a Markov chain in discrete time.
type Chain[S comparable] interface {
	// Moves returns the ways of leaving x, in an order that depends on x alone.
	// Their probabilities sum to at most 1; the rest is the chance of staying at x.
	Moves(x S) ([]Move[S], error)
}

// Move is a step to another state.
type Move[S comparable] struct {
	To S
	P  Prob
}

// Options says how to prune the diagram. The zero value prunes nothing.
// Ties go to the state that was met first.
type Options[S comparable] struct {
	// Successors, if positive, keeps that many of the likeliest successors of each
	// node. A node that may stay where it is counts as one of its own successors.
	Successors int
	// Nodes, if positive, keeps that many of the heaviest nodes of each column.
	Nodes int
	// Allow, if set, keeps only the moves that it accepts. Staying is always allowed.
	Allow func(from, to S) bool
}

// Step bounds the law of the hitting time T at one value.
type Step struct {
	N int // the number of steps taken

	Exactly float64 // a lower bound on P(T = N)
	Within  float64 // a lower bound on P(T ≤ N)
	AtMost  float64 // an upper bound on P(T ≤ N): what arrived and all that was discarded

	Discarded float64 // an upper bound on the mass pruned so far; 0 if there is none
	Nodes     int     // the states kept in column N, besides the target
}

// Times yields a Step for N = 0, 1, …, steps, for the chain that starts at from.
// After an error it yields nothing more.
func Times[S comparable](ctx context.Context, chain Chain[S], from, to S, steps int, opts Options[S]) iter.Seq2[Step, error] {
	ctx = contexts.OrBackground(ctx)
	return func(yield func(Step, error) bool) {
		switch {
		case chain == nil:
			yield(Step{}, errors.New("hitting: the chain is nil"))
			return
		case steps < 0 || opts.Successors < 0 || opts.Nodes < 0:
			yield(Step{}, errors.New("hitting: the steps, successors and nodes must not be negative"))
			return
		}
		d := newPaths(chain, from, to, opts)
		for n := 0; yield(d.step(n), nil) && n < steps; n++ {
			if err := d.advance(ctx); err != nil {
				yield(Step{}, fmt.Errorf("step %d: %w", n+1, err))
				return
			}
		}
	}
}
