package hitting

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/markov/balance"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/oracle/interval"
)

// Limits on the part of a chain that [Mean] explores.
const (
	MaxMeanStates = 1 << 16
	MaxMeanMoves  = 1 << 19
)

// partialStates is how much of a chain is solved when the whole is out of reach.
const partialStates = 1 << 12

// Mean returns certified bounds on the mean hitting time, which is infinite if the chain may
// never arrive. It prunes nothing, and has no limit on the steps.
//
// If it can explore every state that the chain reaches before the target, the two bounds are
// close, or both infinite. Otherwise the upper is infinite, and the lower is the mean time to
// reach either the target or the edge of the states nearest the start.
func Mean[S comparable](ctx context.Context, chain Chain[S], from, to S) (lower, upper float64, err error) {
	ctx = contexts.OrBackground(ctx)
	if chain == nil {
		return 0, 0, errors.New("hitting: the chain is nil")
	}
	if from == to {
		return 0, 0, nil
	}
	r, err := survey(ctx, chain, from, to)
	if err != nil {
		return 0, 0, err
	}
	// A smaller region is easier to solve, and still gives a lower bound.
	n := len(r.moves)
	if n < r.found {
		n = min(n, partialStates)
	}
	for ; ; n = (n + 3) / 4 {
		mean, err := r.exitTime(ctx, n)
		if errors.Is(err, balance.ErrTooHard) {
			continue
		}
		if n < r.found {
			mean.hi = math.Inf(1)
		}
		return mean.lo, mean.hi, err
	}
}

// region is the states nearest the start, which is state 0, in breadth-first order.
type region struct {
	moves [][]Move[int] // of those that were explored
	found int           // with those that the moves lead to
}

// target is the number of the target, beyond any region.
const target = math.MaxInt32

func survey[S comparable](ctx context.Context, chain Chain[S], from, to S) (*region, error) {
	paths := newPaths(chain, from, to, Options[S]{})
	states, index := []S{from}, map[S]int{from: 0, to: target}
	r := &region{}
	for arcs := 0; len(r.moves) < min(len(states), MaxMeanStates) && arcs < MaxMeanMoves; {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		x := states[len(r.moves)]
		fan, err := paths.successors(x)
		if err != nil {
			return nil, err
		}
		var moves []Move[int]
		for _, m := range fan.kept {
			if m.To == x {
				continue
			}
			if m.P.lo == 0 {
				return nil, fmt.Errorf("a move from %s is too unlikely to bound the mean: its probability may be 0", cftp.Clip(fmt.Sprint(x)))
			}
			if _, known := index[m.To]; !known {
				index[m.To], states = len(states), append(states, m.To)
			}
			moves = append(moves, Move[int]{index[m.To], m.P})
		}
		r.moves, arcs = append(r.moves, moves), arcs+len(moves)
	}
	r.found = len(states)
	return r, nil
}

// exitTime bounds the mean time to leave the first n states.
//
// Let every way out lead to one new state, and from there back to the start in one step. By
// Kac's formula, the mean length of that round trip is 1/π of the new state.
func (r *region) exitTime(ctx context.Context, n int) (bounds Prob, err error) {
	const firstPrecision, lastPrecision, enough = 64, 1024, 34
	var rates []interval.Real
	numbers := map[Prob]int32{}
	number := func(p Prob) int32 {
		if _, known := numbers[p]; !known {
			enclosure := interval.FromFloat64(p.lo).Hull(interval.FromFloat64(p.hi))
			numbers[p] = int32(len(rates))
			rates = append(rates, interval.Func(func(context.Context, uint) (interval.Interval, error) { return enclosure, nil }))
		}
		return numbers[p]
	}
	moves := append(slices.Clone(r.moves[:n]), []Move[int]{{0, Prob{1, 1}}})
	var arcs []balance.Arc
	for x, from := range moves {
		for _, m := range from {
			arcs = append(arcs, balance.Arc{From: int32(x), To: int32(min(m.To, n)), Rate: number(m.P)})
		}
	}
	_, _, trapped := cftp.Gap(n+1, func(x int32, visit func(int32)) {
		for _, m := range moves[x] {
			visit(int32(min(m.To, n)))
		}
	})
	if trapped { // every state is reached from the start, so one of them has no way out
		return Prob{math.Inf(1), math.Inf(1)}, nil
	}
	trip, mean := balance.New(n+1, arcs, rates), interval.Interval{}
	for prec := uint(firstPrecision); prec <= lastPrecision; prec *= 2 {
		law, err := trip.Law(ctx, prec)
		if err != nil {
			return Prob{}, cmp.Or(context.Cause(ctx), err)
		}
		one, before := interval.FromInt(1), mean
		mean = one.Quo(law[n], prec).Sub(one, prec)
		if mean.Accuracy() >= enough || before.Accuracy() == mean.Accuracy() && mean.IsFinite() {
			break
		}
	}
	if !mean.IsFinite() {
		return Prob{}, balance.ErrTooHard
	}
	return Enclosed(mean), nil
}
