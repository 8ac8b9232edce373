package cftp

import (
	"context"
	"fmt"
	"math/big"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/markov/balance"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// Limits on a chain whose balance equations are solved.
const (
	MaxSolvedStates      = 1 << 17
	MaxSolvedTransitions = 1 << 23 // states times events
)

// Solvable is like [Listable], for a chain that is to be solved.
func Solvable(states int64, events int) error {
	if states > MaxSolvedStates || states*int64(events) > MaxSolvedTransitions {
		return fmt.Errorf("the model is %w to solve: the limits are %d states, and %d states times events",
			ErrTooLarge, MaxSolvedStates, MaxSolvedTransitions)
	}
	return nil
}

// Solved returns a Loop that draws from the solution of the balance equations of t, which
// must have one closed class. The events have the given rates, which are positive.
func Solved[S any](ctx context.Context, method string, t *Table, rates []*big.Rat, state func(x int) S) (*Loop[S], error) {
	member, _, _ := t.Divide()
	var class []int // the other states are transient, and have probability 0
	place := depths(t.n, t.arcs, member)
	for x, depth := range place {
		if depth != unreached {
			place[x], class = int32(len(class)), append(class, x)
		}
	}
	var arcs []balance.Arc
	exact := make([]interval.Real, len(rates))
	for e, next := range t.next {
		exact[e] = interval.Exact(rates[e])
		for _, x := range class {
			if y := next[x]; int(y) != x {
				arcs = append(arcs, balance.Arc{From: place[x], To: place[y], Rate: int32(e)})
			}
		}
	}
	choice, err := law.Choice(ctx, law.Config{Name: "stationary law"}, len(class), balance.New(len(class), arcs, exact).Law)
	if err != nil {
		return nil, err
	}
	return Direct(method, func(ctx context.Context, bits *buffon.Bits) (x S, err error) {
		stream := (*entropy.Bits)(bits)
		stream.SetContext(ctx)
		if i := choice.Draw(stream); i >= 0 {
			x = state(class[i])
		}
		return x, stream.TakeErr()
	}), nil
}
