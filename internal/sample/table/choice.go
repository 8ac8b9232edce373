package table

import (
	"math/big"

	"example.com/bgen/internal/random/entropy"
)

const (
	// digitsAtOnce is how many digits of a uniform are read before each scan.
	digitsAtOnce = 16
	// floatDigits is the most digits of a uniform that floating point tries to place.
	floatDigits = 48
	// exactBits is the length of the longest option: four mantissas and a size.
	exactBits = 4*53 + 31
	// maxSpread bounds the digits of the exact sum of the options of one choice.
	maxSpread = 1 << 28
	// sureDigits is such that a constant keeps all but 2^-sureDigits of its number.
	sureDigits = 32
)

// A chooser picks one of several options, each with probability exactly its weight
// over a total, or none of them with the probability that is left.
//
// The options share [0, total) in the order in which they are offered, and a
// uniform U picks the one that holds U·total. The digits read so far confine U to
// a cell, and an option is picked only if it holds the whole cell. That is tried
// in floating point, with a margin for its errors; then with more digits; and at
// last in exact arithmetic. U is the same throughout. The use is
//
//	for c.start(total, 1); c.scanning(); {
//		offer the options in order, until one is taken
//	}
//
// after which c.picked says whether the last one offered is the choice.
type chooser struct {
	bits *entropy.Bits
	// step digits are read at once, and floating point places up to limit of them.
	step, limit uint

	// The draw is at this fork and keeps this record, unless they are nil.
	fork   *fork
	record *record
	// probing says that a draw is to read its bits in the same way with a record as without.
	probing bool

	// The options weigh at most total·times·left together, or about whole·2^unit.
	total, left number
	times       int
	whole       float64
	unit        int64

	u      uint64
	digits uint
	picked bool

	// In units: the cell times the whole, and the sum of the options before the last
	// and with it.
	low, high, before, sum float64
	offered                int

	exact *exactScan // nil until floating point has failed
}

// start begins a choice whose options weigh at most total·times together.
func (c *chooser) start(total number, times int) {
	c.total, c.times, c.left = total, times, one
	if c.fork != nil {
		c.left = c.fork.left
	}
	c.whole, c.unit = float64(float64(total.m*c.left.m)*float64(times)), total.e+c.left.e
	c.u, c.digits, c.picked, c.exact, c.low, c.sum = 0, 0, false, nil, 0, 0
}

// scanning reports whether the options are to be offered, again or for the first time.
func (c *chooser) scanning() bool {
	if c.record != nil && c.lists() {
		return true
	}
	if c.exact != nil || c.digits > 0 && c.settles() {
		c.follow()
		return false
	}
	c.sum, c.offered = 0, 0
	if c.digits+c.step > c.limit {
		c.exact = c.newExactScan()
		return true
	}
	c.u, c.digits = c.u<<c.step|c.bits.Take(c.step), c.digits+c.step
	width := float64(c.whole * pow2(-int64(c.digits)))
	c.low, c.high = float64(float64(int64(c.u))*width), float64(float64(int64(c.u+1))*width)
	return c.bits.Err() == nil
}

// offer puts forward an option of weight f·a·b·k, and reports whether the scan is to
// stop there.
func (c *chooser) offer(f, a, b number, k int) bool {
	if c.exact != nil || c.fork != nil || c.record != nil {
		return c.offerAside(f, a, b, k)
	}
	return c.offerRoughly(f, a, b, k)
}

func (c *chooser) offerRoughly(f, a, b number, k int) bool {
	m := float64(float64(f.m*a.m) * float64(b.m*float64(k)))
	c.before = c.sum
	c.sum += float64(m * pow2(f.e+a.e+b.e-c.unit))
	c.offered++
	return c.sum > c.low
}

// settles reports whether the scan in floating point has made the choice. No quantity
// here is over the whole. An option has been rounded four times, a sum once more for
// each option, an end of the cell three times, and a comparison adds one: together they
// are off by about (offered + 8)·ulp/2 of the whole at most, which is half the margin.
func (c *chooser) settles() bool {
	margin := float64(c.whole * float64(float64(c.offered+8)*ulp))
	if c.sum <= c.low {
		return c.sum+margin <= c.low
	}
	c.picked = (c.before == 0 || c.before+margin <= c.low) && c.high+margin <= c.sum
	return c.picked
}

// keepsOf is true with probability a·b/(total·times).
func (c *chooser) keepsOf(total, a, b number, times int) bool {
	for c.start(total, times); c.scanning(); {
		c.offer(one, a, b, 1)
	}
	return c.picked
}

// An exactScan is a scan in which nothing is rounded. All its numbers are dyadic.
type exactScan struct {
	low, width, sum *big.Float
	digits          int
}

func exactly(m float64) *big.Float { return new(big.Float).SetPrec(big.MaxPrec).SetFloat64(m) }

func (c *chooser) newExactScan() *exactScan {
	c.bits.Refined(exactBits)
	s := &exactScan{low: exactly(float64(c.u)), width: exactly(c.total.m), sum: exactly(0)}
	s.width.Mul(s.width, exactly(c.left.m))
	s.width.Mul(s.width, exactly(float64(c.times)))
	s.width.SetMantExp(s.width, -int(c.digits))
	s.low.Mul(s.low, s.width)
	return s
}

func (c *chooser) offerExactly(k int, factors ...number) bool {
	c.offered++
	option, e := exactly(float64(k)), -c.unit
	for _, f := range factors {
		option.Mul(option, exactly(f.m))
		e += f.e
	}
	if option.Sign() == 0 {
		return false
	}
	if e < -maxSpread {
		c.bits.Fail(errRange)
		return true
	}
	s := c.exact
	s.sum.Add(s.sum, option.SetMantExp(option, int(e)))
	for high := exactly(0); s.sum.Cmp(s.low) > 0; {
		c.picked = high.Add(s.low, s.width).Cmp(s.sum) <= 0
		if s.digits++; c.picked || !c.bits.Again(s.digits) {
			return true
		}
		s.width.SetMantExp(s.width, -1)
		if c.bits.Bit() == 1 {
			s.low.Add(s.low, s.width)
		}
	}
	return false
}

// keeps is true with the probability that turns the number of a constant into its
// exact value: their ratio. A uniform is below that unless its first sureDigits
// digits are all 1, so the ratio is hardly ever worked out.
func (c *chooser) keeps(k *constant) bool {
	if k.exact == nil {
		return true
	}
	for range sureDigits {
		if c.bits.Bit() == 0 {
			return true
		}
	}
	c.bits.Refined(exactBits)
	lost := new(big.Rat).Quo(k.exact(), k.rat())
	lost.Sub(big.NewRat(1, 1), lost)
	lost.Mul(lost, big.NewRat(1<<sureDigits, 1))
	return c.bits.Chance(new(big.Int).Sub(lost.Denom(), lost.Num()), lost.Denom())
}
