package distinct

import (
	"context"
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"sync"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/oracle/interval"
)

// A Recycler mends the repeats among the light objects of one set, where the PSet is
// inside its own components. Starting afresh would waste whole objects there, each
// with sets of its own, and might never end. A recycler wastes only the copies of an
// object that has come twice.
//
// Let e_n(B) be the weight of the sets of n objects of a class B, at first the light
// objects. The set wants n of B, and holds k ≤ n: a set in proportion to its weight
// among those of k. The caller draws the other n - k independently from B. Given which
// objects then stand more than once, and how often, those that stand once are again a
// set in proportion to its weight, of the class without the repeated objects.
//
// Each repeated object a is then settled. It is a member with the probability
// w(a)·e_(n-1)(B - a)/e_n(B) that it has in the wanted law, by a fresh coin. B loses
// a, and if it is a member n loses 1. As a stood twice, what is held is still at most
// n, and the set is in a state like the one in which it began.
//
// The set so draws A·e_(n-1)/e_n objects of the class at most, on average, which is
// the oracle's own Jacobian: see "Termination" in docs/exactness.md.
type Recycler struct {
	light   *lightSets
	want    int
	settled []enumerate.Object
}

// Recycle returns the recycler of a set for which Draw has asked for so many light
// objects. It returns nil if a repeat is to start the set afresh.
func (p *Plan) Recycle(light int) *Recycler {
	if p.light == nil {
		return nil
	}
	return &Recycler{light: p.light, want: light}
}

// Settle takes a light object that has come more than once, and draws whether it is
// a member. The caller keeps one copy if so and none otherwise, and draws light
// objects in place of the others.
func (r *Recycler) Settle(b *entropy.Bits, code []byte) (member bool) {
	c := r.light.class
	r.settled = append(r.settled, enumerate.Read(c.g, c.kid(), slices.Clone(code)))
	coin, err := r.light.memberCoin(b.Context(), r.want, r.settled)
	b.Fail(err)
	member = err == nil && coin.Draw(b) == 1
	if member {
		r.want--
	}
	return member
}

// Settled reports whether an object has been settled, so that the caller must draw
// again, as for a heavy one.
func (r *Recycler) Settled(code []byte) bool {
	return slices.ContainsFunc(r.settled, func(o enumerate.Object) bool { return slices.Equal(o.Code, code) })
}

// lightSets weighs the sets of light objects. A class inside its own components is
// infinite, so there are sets of every number of them.
type lightSets struct {
	*class
	cfg    law.Config
	listed []enumerate.Object

	differCoins memo.Table[int, *law.Law]
	memberCoins memo.Table[string, *law.Law] // by name

	mu     sync.Mutex
	newton map[uint]*newton // by precision
}

// newton is Newton's identities for the light objects, as far as they have been taken.
type newton struct {
	powers []interval.Interval // p_1, p_2, …
	sets   *polya.Sets[interval.Interval]
}

// differ is true with the probability n!·e_n/e_1^n that n light objects differ. It
// draws none of them.
func (s *lightSets) differ(b *entropy.Bits, n int) bool {
	if n < 2 {
		return true
	}
	coin, err := s.differCoin(b.Context(), n)
	b.Fail(err)
	return err == nil && coin.Draw(b) == 1
}

func (s *lightSets) differCoin(ctx context.Context, n int) (*law.Law, error) {
	return s.differCoins.Get(ctx, n, func() (*law.Law, error) {
		orders := new(big.Rat).SetInt(new(big.Int).MulRange(1, int64(n)))
		return law.Choice(ctx, named(s.cfg, "%d others differ", n), 2, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
			e, err := s.sets(ctx, n, nil, prec+2)
			prec += guardBits
			if err != nil {
				return nil, err
			}
			differ := e[n].Mul(interval.FromRat(orders, prec), prec)
			return []interval.Interval{e[1].Pow(n, prec).Sub(differ, prec), differ}, nil
		})
	})
}

// guardBits covers the roundings of Newton's identities, so that the oracle need not.
const guardBits = 32

// keptSettled is the most settled objects for which a coin is kept for later sets.
const keptSettled = 2

// memberCoin gives 1 with the probability that a set of n light objects has the last
// of the settled ones, given that it has none of the others.
func (s *lightSets) memberCoin(ctx context.Context, n int, settled []enumerate.Object) (*law.Law, error) {
	var weights []string
	for _, o := range settled {
		weights = append(weights, fmt.Sprintf("%s*x^%d", o.Weight(s.g).RatString(), o.Size))
	}
	cfg := named(s.cfg, "a set of %d has the last of %v", n, weights)
	coin := func() (*law.Law, error) {
		return law.Choice(ctx, cfg, 2, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
			prec += 2
			e, err := s.sets(ctx, n, settled, prec)
			if err != nil {
				return nil, err
			}
			return []interval.Interval{e[n], s.weight(settled[len(settled)-1], prec).Mul(e[n-1], prec)}, nil
		})
	}
	if len(settled) > keptSettled {
		return coin()
	}
	return s.memberCoins.Get(ctx, cfg.Name, coin)
}

// sets encloses e_0 to e_n of the light objects less some of them, the last two to
// prec bits. The sums cancel, so it raises its own precision until they are.
func (s *lightSets) sets(ctx context.Context, n int, without []enumerate.Object, prec uint) ([]interval.Interval, error) {
	// Few precisions, since each costs the oracle a solution.
	for work := max(uint(1)<<bits.Len(prec+uint(bits.Len(uint(n)))), 64); ; work *= 2 {
		e, err := s.allSets(ctx, n, work)
		if err != nil {
			return nil, err
		}
		for _, o := range without {
			// A set of i objects has no o, or has it beside i - 1 others.
			w := s.weight(o, work+guardBits)
			for i := 1; i <= n; i++ {
				e[i] = e[i].Sub(w.Mul(e[i-1], work+guardBits), work+guardBits)
			}
		}
		if min(e[n].Accuracy(), e[n-1].Accuracy()) >= int(prec) {
			return e, nil
		}
	}
}

// allSets returns e_0 to e_n of the light objects, from power sums of prec bits.
func (s *lightSets) allSets(ctx context.Context, n int, prec uint) ([]interval.Interval, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	known := s.newton[prec]
	if known == nil {
		known = new(newton)
		power := func(j int) interval.Interval { return known.powers[j-1] }
		known.sets = polya.NewSets(interval.FromInt(1), true, power, polya.Enclosures(prec+guardBits))
		s.newton[prec] = known
	}
	e := []interval.Interval{interval.FromInt(1)}
	for j := 1; j <= n; j++ {
		if j > len(known.powers) {
			p, err := s.powerSum(ctx, j, prec)
			if err != nil {
				return nil, err
			}
			known.powers = append(known.powers, p)
		}
		e = append(e, known.sets.At(j))
	}
	return e, nil
}

// powerSum encloses the sum of the j-th powers of the light weights: that of the
// class, less that of the list.
func (s *lightSets) powerSum(ctx context.Context, j int, prec uint) (interval.Interval, error) {
	sum, err := s.power(j).Enclose(ctx, prec)
	prec += guardBits
	for rest := s.listed; len(rest) > 0 && err == nil; err = ctx.Err() {
		run := 1
		for run < len(rest) && alike(rest[0], rest[run]) {
			run++
		}
		sum = sum.Sub(s.weight(rest[0], prec).Pow(j, prec).Mul(interval.FromInt(int64(run)), prec), prec)
		rest = rest[run:]
	}
	return sum, err
}
