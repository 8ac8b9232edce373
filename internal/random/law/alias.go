package law

import (
	"errors"
	"fmt"
	"math/big"
	"math/bits"

	"example.com/bgen/internal/random/entropy"
)

// MaxAliasBits bounds the number of weights of an Alias times the length of
// their common denominator, and so its memory.
const MaxAliasBits = 1 << 30

// An Alias picks an index in proportion to rational weights, in constant time
// (Walker's method). It is built in integers, so nothing is rounded. It is safe
// for concurrent use.
type Alias struct {
	columns []column // a power of 2 of them, each as likely
	width   uint     // the bits that pick one
	total   *big.Int
}

// A column gives outcomes[0] with probability (digits + rest/total)·2^-32, and
// otherwise outcomes[1].
type column struct {
	digits   cut
	outcomes [2]int32
	rest     *big.Int
}

// aliasDigits is the number of digits of a column's probability held in a word.
const aliasDigits = 32

// NewAlias returns the table of the weights. None may be negative, and one must
// be positive.
func NewAlias(weights []*big.Rat) (*Alias, error) {
	mass, total, err := integers(weights)
	if err != nil {
		return nil, err
	}
	a := &Alias{width: uint(bits.Len(uint(len(mass) - 1))), total: total}
	a.columns = make([]column, 1<<a.width)
	for len(mass) < len(a.columns) {
		mass = append(mass, new(big.Int))
	}
	// Each column holds total. A light outcome is topped up from a heavy one,
	// whose mass left over is then filed again.
	var light, heavy []int32
	file := func(i int32) {
		if mass[i].Cmp(total) < 0 {
			light = append(light, i)
		} else {
			heavy = append(heavy, i)
		}
	}
	for i, m := range mass {
		m.Lsh(m, a.width)
		file(int32(i))
	}
	for len(light) > 0 {
		l, h := light[len(light)-1], heavy[len(heavy)-1]
		light, heavy = light[:len(light)-1], heavy[:len(heavy)-1]
		mass[h].Add(mass[h], mass[l]).Sub(mass[h], total)
		file(h)
		digits, rest := new(big.Int).QuoRem(mass[l].Lsh(mass[l], aliasDigits), total, mass[l])
		lo := digits.Uint64() << (63 - aliasDigits)
		a.columns[l] = column{cut{lo, lo + uint64(rest.Sign())<<(63-aliasDigits)}, [2]int32{l, h}, rest}
	}
	for _, h := range heavy { // the masses average total, so these equal it
		a.columns[h] = column{digits: cut{one, one}, outcomes: [2]int32{h, h}}
	}
	return a, nil
}

// integers returns integers in proportion to the weights, and their sum.
func integers(weights []*big.Rat) (mass []*big.Int, total *big.Int, err error) {
	common, factor := big.NewInt(1), new(big.Int)
	for i, w := range weights {
		if w == nil || w.Sign() < 0 {
			return nil, nil, fmt.Errorf("weight %d is %v: it must be 0 or more", i, w)
		}
		common.Mul(common, factor.Quo(w.Denom(), factor.GCD(nil, nil, common, w.Denom())))
		if int64(len(weights))*int64(common.BitLen()) > MaxAliasBits {
			return nil, nil, fmt.Errorf("%d weights over a common denominator of %d bits or more are too large for an alias table: use simpler denominators", len(weights), common.BitLen())
		}
	}
	total = new(big.Int)
	for _, w := range weights {
		m := new(big.Int).Mul(w.Num(), factor.Quo(common, w.Denom()))
		mass = append(mass, m)
		total.Add(total, m)
	}
	if total.Sign() == 0 {
		return nil, nil, errors.New("no weight is positive")
	}
	return mass, total, nil
}

// Draw returns an index, or -1 if b has failed.
func (a *Alias) Draw(b *entropy.Bits) int {
	for b.Err() == nil {
		word, have := b.Window()
		c, x := &a.columns[word>>(64-a.width)], word<<a.width>>1
		// The first digit in which x leaves the enclosure settles the draw. A
		// sentinel stops the count at the last digit held.
		second := (c.digits.lo - 1 - x) >> 63
		edge := c.digits.lo ^ (c.digits.lo^(c.digits.hi-1))&-second
		differ := x ^ edge
		n := a.width + uint(bits.LeadingZeros64(differ|1<<(63-aliasDigits)))
		if n > have {
			b.Need(have + 1)
			continue
		}
		b.Skip(n)
		if differ>>(63-aliasDigits) == 0 && b.Chance(c.rest, a.total) {
			second = 0
		}
		if b.Err() == nil {
			return int(c.outcomes[second])
		}
	}
	return -1
}
