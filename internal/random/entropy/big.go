package entropy

import (
	"encoding/binary"
	"math/big"
)

// BigN returns a uniform integer in [0, n), for n > 0. It takes as many bits as
// n - 1 has, and tries again less than half the time.
func (b *Bits) BigN(n *big.Int) *big.Int {
	v := new(big.Int).Sub(n, big.NewInt(1))
	width := v.BitLen()
	buf := make([]byte, (width+63)/64*8)
	for round := 1; ; round++ {
		for i := 0; i < len(buf); i += 8 {
			binary.BigEndian.PutUint64(buf[i:], b.Take(uint(min(width-8*(len(buf)-i-8), 64))))
		}
		if v.SetBytes(buf).Cmp(n) < 0 {
			return v
		}
		if !b.Again(round) {
			return v.SetInt64(0)
		}
	}
}

// Chance is true with probability num/den, for den > 0. It compares a uniform
// with the digits that long division gives, which takes 2 bits on average.
func (b *Bits) Chance(num, den *big.Int) bool {
	if num.Cmp(den) >= 0 {
		return true
	}
	for rest, round := new(big.Int).Set(num), 1; rest.Sign() > 0; round++ {
		var digit uint64
		if rest.Lsh(rest, 1).Cmp(den) >= 0 {
			digit = 1
			rest.Sub(rest, den)
		}
		if bit := b.Bit(); bit != digit || !b.Again(round) {
			return bit < digit
		}
	}
	return false
}
