package buffon

import (
	"context"
	"fmt"
	"math/big"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// Geom returns the number of trials up to and including the first success, when
// each succeeds with probability p: k >= 1 with probability p·(1-p)^(k-1). It
// needs 0 < p <= 1, and reads O(1 + log(1/p)) bits.
//
// So the length of a sequence that goes on with probability a is Geom(1-a) - 1.
func Geom(ctx context.Context, b *Bits, p interval.Real) (*big.Int, Safety, error) {
	return operate(ctx, b, func(b *entropy.Bits) *coin {
		c := magnify(b, p, scale{})
		if c == nil {
			outOfRange(b, "Geom", p, fmt.Sprintf("2^-%d <= p <= 1", MaxExponent))
		}
		return c
	}, func(c *coin) *big.Int {
		k := c.trials().failures()
		return k.Add(k, big.NewInt(1))
	})
}

// pivot/64 is where one scale gives way to the next. No safety interval crosses
// it, so it is a number that few would choose for a parameter.
const pivot = 27

// magnify doubles the probability that s makes of p until it is above the pivot,
// and returns that coin. It returns nil if the probability is above 1 or below
// 2^-MaxExponent.
func magnify(b *entropy.Bits, p interval.Real, s scale) *coin {
	x, least := newNumber(b, s.coinOf(p)), interval.FromInt(1).Scale(-MaxExponent)
	for !x.within.Less(least) && x.within.Accuracy() < 8 && x.refine(b) {
		continue
	}
	if b.Err() != nil || x.within.Less(least) || aboveOne(x) {
		return nil
	}
	_, exp := x.within.Frexp()
	for s.shift = min(exp+1, 0); atMost(x.within.Upper().Scale(-s.shift), span(pivot, pivot)); {
		s.shift--
	}
	if s.shift == 0 {
		return newCoin(b, p, s, span(pivot, 64))
	}
	return newCoin(b, p, s, span(pivot, 2*pivot))
}

// trials are independent trials that each succeed with probability q, which is
// 2^-shift times that of toss. They are made a block of 2^shift at a time.
type trials struct {
	b     *entropy.Bits
	shift uint
	toss  func() bool
}

func (c *coin) trials() trials { return trials{c.b, uint(-c.scale.shift), c.toss} }

// rationalTrials succeed with probability num/den, in (0, 1].
func rationalTrials(b *entropy.Bits, num, den *big.Int) trials {
	shift := uint(max(den.BitLen()-num.BitLen()-1, 0))
	scaled := new(big.Int).Lsh(num, shift)
	return trials{b, shift, func() bool { return b.Chance(scaled, den) }}
}

func power(n uint) *big.Int { return new(big.Int).Lsh(big.NewInt(1), n) }

// allFail is true with probability (1-q)^n, for n up to a block.
//
// This is von Neumann's alternating series. Step j is passed with probability
// q·(n-j+1)/j <= 1, so the first j steps with probability C(n,j)·q^j, and the
// first step failed is odd with probability Σ (-1)^j·C(n,j)·q^j.
func (t trials) allFail(n *big.Int) bool {
	left, den := new(big.Int).Set(n), new(big.Int)
	for j := 1; t.b.Again(j); j++ {
		if !t.b.Chance(left, den.Lsh(den.SetInt64(int64(j)), t.shift)) || !t.toss() {
			return j%2 == 1
		}
		left.Sub(left, big.NewInt(1))
	}
	return false
}

// failedBlocks returns the trials in the whole blocks before the first success.
func (t trials) failedBlocks() *big.Int {
	block, sum := power(t.shift), new(big.Int)
	for round := 0; t.b.Again(round) && t.allFail(block); round++ {
		sum.Add(sum, block)
	}
	return sum
}

// failures returns the number of trials before the first success. Its place m in
// its block is independent of the block, and in proportion to (1-q)^m (Bringmann
// and Friedrich).
func (t trials) failures() *big.Int {
	sum := t.failedBlocks()
	for round := 0; t.b.Again(round); round++ {
		if m := t.b.BigN(power(t.shift)); t.allFail(m) {
			return sum.Add(sum, m)
		}
	}
	return sum
}
