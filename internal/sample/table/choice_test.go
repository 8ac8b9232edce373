package table

import (
	"bytes"
	"math/big"
	"testing"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
)

// options weigh 1.7·1.1·3, 0, 2^-400, 1.3 and 1.9/4, out of a total of 8.5.
var (
	total   = scaled(8.5/2, 0)
	options = []struct {
		a, b number
		k    int
	}{{scaled(1.7, 0), scaled(1.1, 0), 3}, {zero, one, 1}, {scaled(1, -400), one, 1}, {one, scaled(1.3, 0), 1}, {scaled(1.9, -2), one, 1}}
)

// choose returns the option picked, or their number if none is.
func choose(c *chooser) (picked int) {
	for c.start(total, 2); c.scanning(); {
		for picked = 0; picked < len(options) && !c.offer(one, options[picked].a, options[picked].b, options[picked].k); {
			picked++
		}
	}
	if !c.picked {
		return len(options)
	}
	return picked
}

// threshold returns the share of the first options.
func threshold(first int) *big.Rat {
	if first > len(options) {
		return big.NewRat(1, 1)
	}
	sum := new(big.Rat)
	for _, o := range options[:first] {
		weight := new(big.Rat).Mul(o.a.rat(), o.b.rat())
		sum.Add(sum, weight.Mul(weight, big.NewRat(int64(o.k), 2)))
	}
	return sum.Quo(sum, total.rat())
}

func TestChoiceOnEveryPrefix(t *testing.T) {
	for _, limit := range []uint{2, floatDigits} {
		masses := must(testkit.Walk(60, func(b *entropy.Bits) (int, error) {
			return choose(&chooser{bits: b, step: 1, limit: limit}), nil
		}))(t)
		if err := masses.Check(func(i int) *big.Rat { return new(big.Rat).Sub(threshold(i+1), threshold(i)) }, 1e-17); err != nil {
			t.Errorf("with %d digits in floating point: %v", limit, err)
		}
	}
}

func TestChoiceNextToEachThreshold(t *testing.T) {
	for _, c := range []struct{ first, below, above int }{{1, 0, 2}, {3, 2, 3}, {4, 3, 4}, {5, 4, 5}} {
		below, above := testkit.Adversary(threshold(c.first), 1000)
		for want, digits := range map[int][]byte{c.below: below, c.above: above} {
			bits := entropy.FromReader(bytes.NewReader(digits))
			if got := choose(&chooser{bits: bits, step: digitsAtOnce, limit: floatDigits}); got != want || bits.Err() != nil {
				t.Errorf("next to threshold %d: got %d and %v, want %d", c.first, got, bits.Err(), want)
			}
		}
	}
}

func TestConstantsAreCorrectedExactly(t *testing.T) {
	k := must(power(big.NewRat(1, 3), 1000))(t)
	ratio := new(big.Rat).Quo(ratPower(big.NewRat(1, 3), 1000), k.rat())
	below, above := testkit.Adversary(ratio, 1000)
	for want, digits := range map[bool][]byte{true: below, false: above} {
		c := chooser{bits: entropy.FromReader(bytes.NewReader(digits))}
		if got := c.keeps(&k); got != want || c.bits.Err() != nil {
			t.Errorf("got %t and %v, want %t", got, c.bits.Err(), want)
		}
	}
}
