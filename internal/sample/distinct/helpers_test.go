package distinct

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/oracle/interval"
)

var errNoValue = errors.New("the components have no value")

// caller plays the engine for the PSet that ends the start class. It draws
// objects of the class by inversion on their list by size.
type caller struct {
	*Plan
	g     *grammar.Grammar
	x     *big.Rat
	level int
	kid   grammar.ID
	lists *enumerate.Lists
	pset  grammar.ID
	power Powers
	small []enumerate.Object
	class *law.Law // on small, and then any larger object

	calls, settled int // objects drawn from the class, and given to a recycler
}

func plan(t testing.TB, text, x string, level int, first uint) (*caller, error) {
	t.Helper()
	return planFor(t, spectest.Grammar(t, text), x, level, first)
}

func planFor(t testing.TB, g *grammar.Grammar, x string, level int, first uint) (*caller, error) {
	t.Helper()
	node := g.Start
	for g.Nodes[node].Kind != grammar.PSet {
		node = g.Nodes[node].Kids[len(g.Nodes[node].Kids)-1]
	}
	c := &caller{g: g, x: new(big.Rat), level: level, kid: g.Nodes[node].Kids[0]}
	c.x.SetString(x)
	c.lists = enumerate.BySize(g, c.kid)
	// Only the components need a value.
	below := *g
	if g.Nodes[c.kid].Kind != grammar.Class {
		t.Fatal("the components must be a class")
	}
	below.Start = c.kid
	if _, err := below.Check(); err != nil {
		t.Fatal(err)
	}
	system, err := solve.New(t.Context(), &below, c.x, nil)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errNoValue, err)
	}
	power := func(j int) interval.Real {
		return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
			return system.Value(ctx, c.kid, level*j, prec)
		})
	}
	c.pset, c.power = node, power
	c.Plan, err = New(t.Context(), g, node, c.x, level, power, law.Config{Name: "PSet", First: first})
	return c, err
}

func mustPlan(t testing.TB, text, x string, level int, first uint) *caller {
	t.Helper()
	c, err := plan(t, text, x, level, first)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// upTo readies the caller to draw sets up to a size. Of a larger light object it
// knows only that much.
func (c *caller) upTo(t testing.TB, size int64) *caller {
	t.Helper()
	if c.listed == nil {
		return c
	}
	var err error
	if c.small, err = enumerate.UpTo(t.Context(), c.g, c.kid, max(size, c.largest)); err != nil {
		t.Fatal(err)
	}
	c.class, err = law.Choice(t.Context(), law.Config{}, len(c.small)+1, func(ctx context.Context, prec uint) (weights []interval.Interval, err error) {
		prec += 64
		rest, err := c.power(1).Enclose(ctx, prec)
		for _, o := range c.small {
			w := interval.FromRat(c.x, prec).Pow(int(o.Size), prec).Mul(interval.FromRat(o.Weight(c.g), prec), prec).Pow(c.level, prec)
			weights, rest = append(weights, w), rest.Sub(w, prec)
		}
		return append(weights, rest), err
	})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func (c *caller) object(rank int) (enumerate.Object, bool) {
	o, ok, err := c.lists.Object(context.Background(), c.kid, rank)
	if err != nil {
		panic(err)
	}
	return o, ok
}

func ratPow(r *big.Rat, n int64) *big.Rat {
	e := big.NewInt(n)
	return new(big.Rat).SetFrac(new(big.Int).Exp(r.Num(), e, nil), new(big.Int).Exp(r.Denom(), e, nil))
}

func (c *caller) weight(o enumerate.Object) *big.Rat {
	w := ratPow(c.x, o.Size)
	return ratPow(w.Mul(w, o.Weight(c.g)), int64(c.level))
}

// sample returns the sorted codes of a set, and its size.
func (c *caller) sample(b *entropy.Bits) (codes []string, size int64) {
	for b.Err() == nil {
		heavy, light := c.Draw(b, nil)
		ranks, ok := c.drawLight(b, light)
		if !ok {
			return []string{"too large"}, grammar.Huge
		}
		if len(slices.Compact(slices.Clone(ranks))) < light {
			continue
		}
		for _, item := range heavy {
			codes, size = append(codes, string(item.Code)), size+item.Size
		}
		for _, rank := range ranks {
			codes, size = append(codes, string(c.small[rank].Code)), size+c.small[rank].Size
		}
		break
	}
	slices.Sort(codes)
	return codes, size
}

// drawLight returns the sorted ranks of n light objects, which differ if the plan
// recycles. It reports false if one is too large.
func (c *caller) drawLight(b *entropy.Bits, n int) (ranks []int, ok bool) {
	r := c.Recycle(n)
	for len(ranks) < n {
		for len(ranks) < n {
			c.calls++
			rank := c.class.Draw(b)
			if rank < 0 || rank == len(c.small) {
				return nil, false
			}
			if o := c.small[rank]; !c.Heavy(o.Code, o.Size) && (r == nil || !r.Settled(o.Code)) {
				ranks = append(ranks, rank)
			}
		}
		slices.Sort(ranks)
		if r == nil {
			break
		}
		drawn := slices.Clone(ranks)
		ranks = slices.DeleteFunc(slices.Compact(ranks), func(rank int) bool {
			if next := slices.Index(drawn, rank) + 1; next == n || drawn[next] != rank {
				return false
			}
			c.settled++
			return !r.Settle(b, c.small[rank].Code)
		})
	}
	return ranks, true
}

// exhaustive checks the mass of each set on the tree of bit prefixes. The sets over
// the given size must hold under 2^-30 of the weight.
func (c *caller) exhaustive(depth uint, size int64, undecided float64) error {
	masses, err := testkit.Walk(depth, func(b *entropy.Bits) (string, error) {
		codes, _ := c.sample(b)
		return key(codes), nil
	})
	if err != nil {
		return err
	}
	weights, total := c.sets(size), new(big.Rat)
	for _, w := range weights {
		total.Add(total, w)
	}
	slack := big.NewRat(1<<30-1, 1<<30)
	return masses.CheckWithin(func(k string) (lo, hi *big.Rat) {
		hi = new(big.Rat)
		if weights[k] != nil {
			hi.Quo(weights[k], total)
		}
		return new(big.Rat).Mul(hi, slack), hi
	}, undecided)
}

func key(codes []string) string { return fmt.Sprintf("%q", codes) }

// sets returns the weight of every set within the bounds up to a size.
func (c *caller) sets(size int64) map[string]*big.Rat {
	weights := map[string]*big.Rat{}
	var extend func(from int, codes []string, room int64, w *big.Rat)
	extend = func(from int, codes []string, room int64, w *big.Rat) {
		if len(codes) >= c.lo {
			weights[key(slices.Sorted(slices.Values(codes)))] = w
		}
		for rank := from; len(codes) != c.hi; rank++ {
			o, ok := c.object(rank)
			if !ok || o.Size*int64(max(c.lo-len(codes), 1)) > room {
				return
			}
			extend(rank+1, append(codes, string(o.Code)), room-o.Size, new(big.Rat).Mul(w, c.weight(o)))
		}
	}
	extend(0, nil, size, big.NewRat(1, 1))
	return weights
}

// fit draws sets, and tests that those up to a size come in proportion to their
// weights.
func (c *caller) fit(b *entropy.Bits, draws int, size int64) error {
	counts, weights := map[string]int{}, map[string]float64{}
	for range draws {
		if codes, got := c.sample(b); got <= size {
			counts[key(codes)]++
		}
	}
	var heaviest big.Rat // float64 could underflow
	sets := c.sets(size)
	for _, w := range sets {
		if w.Cmp(&heaviest) > 0 {
			heaviest.Set(w)
		}
	}
	for k, w := range sets {
		weights[k], _ = new(big.Rat).Quo(w, &heaviest).Float64()
	}
	return errors.Join(b.Err(), testkit.FitMap(counts, weights))
}

// method names the parts of a plan, so that tests can say which they reach.
func (p *Plan) method() string {
	head := "coins"
	switch {
	case p.table != nil:
		head = "table"
	case p.keep != nil && p.bound == p.lo && p.lo != p.hi:
		head = "coins up"
	case p.keep != nil && p.lo != p.hi:
		head = "coins down"
	}
	switch {
	case p.rest == nil:
		return head
	case p.rest.extend != nil:
		return head + ", growing list"
	case len(p.rest.items) > 0:
		return head + ", list, light"
	}
	return head + ", light"
}
