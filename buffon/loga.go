package buffon

import (
	"context"
	"fmt"
	"math/big"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// Loga returns k >= 1 with probability in proportion to p^k/k: the logarithmic
// law. It needs 0 < p < 1, and reads O(1 + log(1/(1-p))) bits.
func Loga(ctx context.Context, b *Bits, p interval.Real) (*big.Int, Safety, error) {
	return operate(ctx, b, func(b *entropy.Bits) *coin {
		c := magnify(b, p, scale{origin: big.NewInt(1), negative: true}) // of 1 - p
		if c == nil || newNumber(b, p).hi.IsZero() {
			outOfRange(b, "Loga", p, fmt.Sprintf("0 < p <= 1 - 2^-%d", MaxExponent))
		}
		return c
	}, func(stop *coin) *big.Int {
		if stop.scale.shift == 0 {
			return big.NewInt(shortLoga(stop))
		}
		return longLoga(stop.trials())
	})
}

// shortLoga is Duchon's machine. It counts k uniforms below p before one above,
// and starts again unless the first is the greatest, which has probability 1/k.
//
// Uniforms known to be below p are in the same order as fresh ones would be. So
// the first needs no draw against p, which would take 1/p attempts.
func shortLoga(stop *coin) int64 {
	var first Uniform
	k := int64(1)
	for round := 0; !stop.toss() && stop.b.Again(round); round++ {
		var next Uniform
		if k++; !next.less(stop.b, &first) {
			k, first = 1, Uniform{}
		}
	}
	return k
}

// longLoga serves p near 1, where shortLoga would take 1/(1-p) steps. Its trials
// fail with probability p, and a block holds 2^s of them.
//
// It picks an octave j from 0 to s, and the number d of blocks that fail, which
// has probability c·p^(d·2^s) for some c. It goes on if d = 0 and j < s, with
// k = 2^j + m, or if d > 0 and j = s, with k = d·2^s + m, where m is uniform below
// 2^j. It keeps k with probability 2^j/k, times the power of p still missing. So
// each round gives k with probability c/(s+1)·p^k/k.
func longLoga(t trials) *big.Int {
	for round := 0; t.b.Again(round); round++ {
		j := uint(t.b.Uint64N(uint64(t.shift) + 1))
		done := t.failedBlocks()
		if (done.Sign() > 0) != (j == t.shift) {
			continue
		}
		octave := power(j)
		missing := t.b.BigN(octave)
		if j < t.shift {
			missing.Add(missing, octave)
		}
		if k := done.Add(done, missing); t.b.Chance(octave, k) && t.allFail(missing) {
			return k
		}
	}
	return nil
}
