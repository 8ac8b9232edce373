package law

import (
	"math/big"

	"example.com/bgen/internal/random/entropy"
)

// record narrows the safety intervals of the two thresholds around outcome k.
// The draw read the n bits of prefix. The lower threshold is known to be at
// least floor, and the upper one at most ceiling.
//
// The outcome stands while both stay outside the cell of U. But later draws
// stand only if this one also reads the same number of bits, so the threshold
// that called for the last bit must stay in the half of the cell that this bit
// ruled out. Where its enclosure juts out of that half, as around a dyadic
// number, it was the enclosure that called for the bit, and the interval takes
// it in.
func (l *ladder) record(b *entropy.Bits, k int, prefix *big.Int, n uint, floor, ceiling *big.Float) {
	if l.cfg.fixed {
		return
	}
	edge := func(cells int64) *big.Float { return dyadic(new(big.Int).Add(prefix, big.NewInt(cells)), n) }
	var lowest, highest *big.Float
	if prefix.Bit(0) == 1 {
		if lowest = edge(-1); floor.Cmp(lowest) < 0 {
			lowest = floor
		}
	} else if highest = edge(2); ceiling.Cmp(highest) > 0 {
		highest = ceiling
	}
	if k > 0 {
		b.Recorder().Narrow(l.cfg.Name, int64(k-1), lowest, edge(0))
	}
	if k < l.outcomes-1 {
		b.Recorder().Narrow(l.cfg.Name, int64(k), edge(1), highest)
	}
}

// recordWord is record for a draw settled on the first rung.
func (l *ladder) recordWord(b *entropy.Bits, k int, word uint64, n uint) {
	integer := func(v uint64) *big.Int { return new(big.Int).SetUint64(v) }
	l.record(b, k, integer(word>>(64-n)), n, dyadic(integer(l.cuts[k].lo), 63), dyadic(integer(l.cuts[k+1].hi), 63))
}

// dyadic returns units·2^-places exactly.
func dyadic(units *big.Int, places uint) *big.Float {
	f := new(big.Float).SetInt(units)
	return f.SetMantExp(f, -int(places))
}
