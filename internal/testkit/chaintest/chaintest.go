// Package chaintest is the plain, slow model that perfect samplers are tested against.
package chaintest

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/perfect"
)

// Chain is a small chain, written out.
type Chain[S any] struct {
	States []S
	Rates  []*big.Rat
	Next   [][]int // by event, then state

	index map[string]int
}

// New lists a chain. Two states are the same if they print the same.
func New[S any](states []S, rates []*big.Rat, next func(x S, event int) S) *Chain[S] {
	c := &Chain[S]{States: states, Rates: rates, index: map[string]int{}}
	for i, x := range states {
		c.index[fmt.Sprint(x)] = i
	}
	for e := range rates {
		images := make([]int, len(states))
		for i, x := range states {
			images[i] = c.Index(next(x, e))
		}
		c.Next = append(c.Next, images)
	}
	return c
}

// Index returns the number of a state, or -1.
func (c *Chain[S]) Index(x S) int {
	if i, ok := c.index[fmt.Sprint(x)]; ok {
		return i
	}
	return -1
}

// Stationary solves the balance equations in rationals. It returns nil unless the
// chain is irreducible, that is, unless they have one solution and it is positive.
func (c *Chain[S]) Stationary() []*big.Rat {
	n := len(c.States)
	a := make([][]big.Rat, n) // row y: the flow into y, less the flow out, is 0
	for y := range a {
		a[y] = make([]big.Rat, n+1)
	}
	for e, images := range c.Next {
		for x, y := range images {
			if x != y {
				a[y][x].Add(&a[y][x], c.Rates[e])
				a[x][x].Sub(&a[x][x], c.Rates[e])
			}
		}
	}
	for x := range a[n-1] { // one equation is redundant: make it say that the sum is 1
		a[n-1][x].SetInt64(1)
	}
	var factor, term big.Rat
	for k := range n {
		pivot := slices.IndexFunc(a[k:], func(row []big.Rat) bool { return row[k].Sign() != 0 })
		if pivot < 0 {
			return nil
		}
		a[k], a[k+pivot] = a[k+pivot], a[k]
		for i, row := range a {
			if i != k && row[k].Sign() != 0 {
				factor.Quo(&row[k], &a[k][k])
				for j := k; j <= n; j++ {
					row[j].Sub(&row[j], term.Mul(&factor, &a[k][j]))
				}
			}
		}
	}
	law := make([]*big.Rat, n)
	for x, row := range a {
		if law[x] = new(big.Rat).Quo(&row[n], &row[x]); law[x].Sign() <= 0 {
			return nil
		}
	}
	return law
}

// Fit is a χ² test of n samples against a law on the states.
func (c *Chain[S]) Fit(sampler *perfect.Sampler[S], law []*big.Rat, n int) error {
	counts, weights := make([]int, len(law)), make([]float64, len(law))
	for i, p := range law {
		weights[i], _ = p.Float64()
	}
	for x, err := range sampler.Samples(context.Background(), 1) {
		if err != nil {
			return err
		}
		i := c.Index(x)
		if i < 0 {
			return fmt.Errorf("%v is not a state", x)
		}
		counts[i]++
		if n--; n == 0 {
			break
		}
	}
	return testkit.Fit(counts, weights)
}

// Control returns a sampler on the real loop that follows every state. If fresh is
// set it makes the classic mistake: each time that it starts further back, it ignores
// the loop's events and draws new ones.
func (c *Chain[S]) Control(fresh bool) (*perfect.Sampler[S], error) {
	table, err := buffon.NewAlias(c.Rates)
	if err != nil {
		return nil, err
	}
	own := buffon.NewBits(2) // shared, since the loop may take a new tracker at any time
	return perfect.New(table.Draw, func() perfect.Tracker[S, int] {
		return &control[S]{chain: c, swap: func(e int) int {
			if fresh {
				e, _ = table.Draw(own) // seeded bits never fail
			}
			return e
		}}
	}, perfect.Options{})
}

type control[S any] struct {
	chain *Chain[S]
	swap  func(event int) int
	set   []int
}

func (t *control[S]) Reset() {
	t.set = t.set[:0]
	for x := range t.chain.States {
		t.set = append(t.set, x)
	}
}

func (t *control[S]) Apply(event int) {
	next := t.chain.Next[t.swap(event)]
	for i, x := range t.set {
		t.set[i] = next[x]
	}
	slices.Sort(t.set)
	t.set = slices.Compact(t.set)
}

func (t *control[S]) Spread() int { return len(t.set) - 1 }
func (t *control[S]) State() S    { return t.chain.States[t.set[0]] }
