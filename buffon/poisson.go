package buffon

import (
	"context"
	"fmt"
	"math/big"
	"math/bits"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// smallMean is about the greatest mean that is drawn wholly in small pieces.
const smallMean = 7

// Poisson returns k >= 0 with probability e^-p·p^k/k!. It needs p >= 0, and reads
// O(log(2 + p)) bits.
//
// Poisson laws add. So p is cut into an integer, if it is large, and equal pieces
// of at most 1/2. The safety interval is that of p itself.
func Poisson(ctx context.Context, b *Bits, p interval.Real) (*big.Int, Safety, error) {
	return operate(ctx, b, func(b *entropy.Bits) *coin { return cutMean(b, p) }, func(c *coin) *big.Int {
		var sum int64
		for range 1 << c.scale.shift {
			sum += smallPoisson(c)
		}
		k := big.NewInt(sum)
		if c.scale.origin != nil {
			k.Add(k, integerPoisson(c.b, c.scale.origin))
		}
		return k
	})
}

// cutMean returns the coin of one piece. The cut depends on the least integer n
// with p <= n + pivot/64.
func cutMean(b *entropy.Bits, p interval.Real) *coin {
	x, most := newNumber(b, p), interval.FromInt(1).Scale(MaxExponent)
	refused := func() bool { return x.within.Sign() < 0 || most.Less(x.within) }
	for !refused() && !x.within.Sub(x.within, firstPrec).Less(span(1, 1)) && x.refine(b) {
		continue
	}
	if b.Err() != nil || refused() {
		outOfRange(b, "Poisson", p, fmt.Sprintf("0 <= p <= 2^%d", MaxExponent))
		return nil
	}
	n, accuracy := x.within.Upper().Sub(span(pivot, pivot), x.prec+firstPrec).Hi().Int(nil)
	if accuracy == big.Below {
		n.Add(n, big.NewInt(1))
	}
	s, rest := scale{}, int64(1)
	if n.Cmp(big.NewInt(smallMean)) > 0 {
		s.origin = n.Sub(n, big.NewInt(rest))
	} else {
		rest = n.Int64()
	}
	s.shift = bits.Len64(uint64(2 * rest))
	return newCoin(b, p, s, span(64*(rest-1)+pivot, 64*rest+pivot).Scale(-s.shift))
}

// smallPoisson is Duchon's machine. It counts k uniforms below x before one
// above, and starts again unless they fall, which has probability 1/k!. Uniforms
// known to be below x are in the same order as fresh ones would be.
func smallPoisson(c *coin) (k int64) {
	var last Uniform
	for round := 0; c.toss() && c.b.Again(round); round++ {
		var next Uniform
		if k == 0 || next.less(c.b, &last) {
			k, last = k+1, next
		} else {
			k = 0
		}
	}
	return k
}

// integerPoisson draws from the law of mean n >= 1, by rejection.
//
// Relative to the two modes, n + d has the weight Π n/(n+j) and n - 1 - d the
// weight Π (n-j)/n, over j from 1 to d. With w = ⌊√n⌋, the proposal d has the
// weight 1 up to w, and then falls by r = n/(n+w) a step, which is at least any
// later factor. What is left to accept is a product of factors of at most 1.
func integerPoisson(b *entropy.Bits, n *big.Int) *big.Int {
	w := new(big.Int).Sqrt(n)
	nw, flat := new(big.Int).Add(n, w), new(big.Int).Mul(w, w)
	total, tail := new(big.Int).Add(flat, nw), rationalTrials(b, w, nw)
	for round := 0; b.Again(round); round++ {
		// The flat part weighs w, and the tail 1/(1-r) = (n+w)/w.
		d := new(big.Int)
		if b.Chance(flat, total) {
			d = b.BigN(w)
		} else {
			d.Add(w, tail.failures())
		}
		above := b.Bit() == 1
		if !above && d.Cmp(n) >= 0 {
			continue
		}
		factor := func(j *big.Int) (num, den *big.Int) {
			if above {
				return new(big.Int).Set(n), new(big.Int).Add(n, j)
			}
			return new(big.Int).Sub(n, j), new(big.Int).Set(n)
		}
		overTail := func(j *big.Int) (num, den *big.Int) {
			num, den = factor(j)
			return num.Mul(num, nw), den.Mul(den, n)
		}
		bend := w
		if d.Cmp(w) < 0 {
			bend = d
		}
		if allHold(b, new(big.Int), bend, factor) && allHold(b, bend, d, overTail) {
			if !above {
				d.Not(d) // -1 - d
			}
			return d.Add(n, d)
		}
	}
	return new(big.Int)
}

// allHold is true with probability Π factor(j) over from < j <= to. The factors
// must be below 1 and must not increase.
//
// It looks for a j that fails, but not at each: trials at the worst chance of
// failure, that of the last, leap to the candidates, and each candidate fails with
// the ratio of its own chance to that one.
func allHold(b *entropy.Bits, from, to *big.Int, factor func(j *big.Int) (num, den *big.Int)) bool {
	if from.Cmp(to) >= 0 {
		return true
	}
	failure := func(j *big.Int) (num, den *big.Int) {
		num, den = factor(j)
		return num.Sub(den, num), den
	}
	worst, worstDen := failure(to)
	candidates := rationalTrials(b, worst, worstDen)
	for j, round := new(big.Int).Set(from), 0; b.Again(round); round++ {
		if j.Add(j, candidates.failures()).Add(j, big.NewInt(1)).Cmp(to) > 0 {
			return true
		}
		if num, den := failure(j); b.Chance(num.Mul(num, worstDen), den.Mul(den, worst)) {
			break
		}
	}
	return false
}
