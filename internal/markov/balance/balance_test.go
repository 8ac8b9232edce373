package balance

import (
	"context"
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/bgen/oracle/interval"
)

// withLaw returns a chain whose law is in proportion to the weights. Its flows are a sum of
// cycles, so they balance, and the chain is not reversible.
func withLaw(weights []*big.Rat, cycles ...[]int) *Chain {
	var arcs []Arc
	var rates []interval.Real
	for i, cycle := range cycles {
		for at, x := range cycle {
			arcs = append(arcs, Arc{int32(x), int32(cycle[(at+1)%len(cycle)]), int32(len(rates))})
			rates = append(rates, interval.Exact(new(big.Rat).Quo(big.NewRat(int64(i%5+1), 3), weights[x])))
		}
	}
	return New(len(weights), arcs, rates)
}

func checkLaw(t *testing.T, c *Chain, weights []*big.Rat, prec uint) {
	t.Helper()
	law, err := c.Law(t.Context(), prec)
	if err != nil {
		t.Fatal(err)
	}
	var total big.Rat
	for _, w := range weights {
		total.Add(&total, w)
	}
	for x, p := range law {
		want := new(big.Rat).Quo(weights[x], &total)
		if !p.Contains(want) || !p.Upper().Sub(p.Lower(), prec).Less(one.Scale(8-int(prec))) {
			t.Fatalf("at %d bits, state %d of %d has %v, want %s", prec, x, len(law), p, want.FloatString(20))
		}
	}
}

func TestRandomChains(t *testing.T) {
	for n, eliminated := range map[int]bool{1: true, 2: true, 7: true, 60: true, 500: false} {
		r := rand.New(rand.NewPCG(1, uint64(n)))
		weights := make([]*big.Rat, n)
		for x := range weights {
			weights[x] = big.NewRat(1+r.Int64N(1000), 7)
		}
		c := withLaw(weights, r.Perm(n), r.Perm(n), r.Perm(n), r.Perm(n), r.Perm(n)[:n/2])
		for _, prec := range []uint{32, 64, 300} {
			checkLaw(t, c, weights, prec)
		}
		rates, _, _ := c.lowRates(t.Context(), 128)
		plan, _ := c.reduction(t.Context(), cheapWork+cheapWorkPerArc*int64(len(c.entries)))
		if (plan != nil) != eliminated || !eliminated && c.iterate(t.Context(), rates, 128) == nil {
			t.Errorf("%d states took the wrong method", n)
		}
	}
}

// Two wells, with a ridge between them that is 3^400 times less likely.
func TestStiffChainKeepsEveryDigit(t *testing.T) {
	const half = 400
	var weights []*big.Rat
	var cycles [][]int
	for x := range 2*half + 1 {
		weights = append(weights, new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(3), big.NewInt(int64(max(x-half, half-x))), nil)))
		if x > 1 {
			cycles = append(cycles, []int{x - 2, x - 1, x})
		}
	}
	c := withLaw(weights, cycles...)
	checkLaw(t, c, weights, 64)
	if law, _ := c.Law(t.Context(), 64); slices.ContainsFunc(law, func(p interval.Interval) bool { return p.Accuracy() < 64 }) {
		t.Errorf("the ridge has %v", law[half])
	}
}

func TestRatesTooFarApartAreAnError(t *testing.T) {
	huge := interval.Exact(new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), 1<<20)))
	var arcs []Arc
	for x := range int32(1000) {
		arcs = append(arcs, Arc{x, x + 1, 0}, Arc{x + 1, x, 1})
	}
	if _, err := New(1001, arcs, []interval.Real{huge, interval.Exact(big.NewRat(1, 1))}).Law(t.Context(), 64); !errors.Is(err, errRange) {
		t.Errorf("got the error %v", err)
	}
}

// A plan that was cut short must not be remembered as one that takes too much work.
func TestCancellationIsNotRemembered(t *testing.T) {
	weights := []*big.Rat{big.NewRat(1, 1), big.NewRat(2, 1), big.NewRat(3, 1)}
	c := withLaw(weights, []int{0, 1, 2})
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := c.reduction(endsOnUse{ctx, cancel}, maxWork); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
	if plan, err := c.reduction(t.Context(), maxWork); plan == nil {
		t.Errorf("afterwards there is no plan, and the error %v", err)
	}
}

// endsOnUse is a context that ends once something starts to watch it.
type endsOnUse struct {
	context.Context
	cancel func()
}

func (c endsOnUse) Done() <-chan struct{} {
	c.cancel()
	return c.Context.Done()
}
