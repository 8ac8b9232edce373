package cftp

import (
	"fmt"
	"slices"
)

// maxPairWork bounds the pairs of states, times the events, that are searched for two
// states that never meet.
const maxPairWork = 1 << 22

// Gap returns two states such that no run of events leads from the first to the
// second, if there are any.
func (t *Table) Gap() (from, to int, found bool) { return Gap(t.n, t.arcs) }

// Divide returns two states whose futures share no state, if there are any.
// If there are none, the chain has just one stationary law, and x is in its closed class.
func (t *Table) Divide() (x, y int, found bool) { return divide(t.n, t.arcs) }

// Obstacle returns a reason why a chain cannot couple, if it sees one; in a small chain
// it misses none. Every state must be reachable from state 0.
func (t *Table) Obstacle(describe func(x int) string) error {
	// An event that changes nothing is no cure: it removes a period, but merges no states.
	const cure = "describe it by events that move some states and leave others in place"
	// The period divides the difference in length of any two paths to one state.
	depth, period := depths(t.n, t.arcs, 0), int32(0)
	merges := false
	hit := make([]bool, t.n)
	for _, next := range t.next {
		clear(hit)
		for x, y := range next {
			for d := depth[x] + 1 - depth[y]; d != 0 && period != 1; {
				period, d = d, period%d
			}
			merges = merges || hit[y]
			hit[y] = true
		}
	}
	switch {
	case period > 1:
		return fmt.Errorf("%w: it is periodic, with period %d; %s", ErrNoCoupling, period, cure)
	case !merges && t.n > 1:
		return fmt.Errorf("%w: no event sends two states to the same one; %s", ErrNoCoupling, cure)
	}
	if x, y, found := t.strangers(); found {
		return fmt.Errorf("%w: no run of events sends %s and %s to the same state; %s", ErrNoCoupling, describe(x), describe(y), cure)
	}
	return nil
}

// strangers returns two states that no run of events merges. If there are none, all the
// states can be merged, a pair at a time. It does not search a large chain.
func (t *Table) strangers() (x, y int, found bool) {
	n := int32(t.n)
	if int64(n)*int64(n) > int64(maxPairWork/len(t.next)) {
		return 0, 0, false
	}
	// The pair x < y is node x·n + y, and node 0 stands for every pair that has merged.
	pairs := func(pair int32, visit func(int32)) {
		x, y := pair/n, pair%n
		if x >= y {
			visit(0)
			return
		}
		for _, next := range t.next {
			visit(min(next[x], next[y])*n + max(next[x], next[y]))
		}
	}
	pair := slices.Index(depths(t.n*t.n, reversed(t.n*t.n, pairs), 0), unreached)
	return pair / t.n, pair % t.n, pair >= 0
}

func (t *Table) arcs(x int32, visit func(int32)) {
	for _, next := range t.next {
		if y := next[x]; y != x {
			visit(y)
		}
	}
}
