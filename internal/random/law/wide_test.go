package law

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"example.com/bgen/oracle/interval"
)

func TestWideTableAgreesWithTheLadder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name   string
		n      int
		weight func() int64
		least  float64 // of the share that the table settles
	}{
		{"equal", 300, func() int64 { return 1 }, 0.99},
		{"dyadic", 256, func() int64 { return 1 }, 0.99},
		{"uneven", 1000, func() int64 { return 2 + random.Int64N(7) }, 0.95},
		{"with zeros", 100, func() int64 { return random.Int64N(3) }, 0.5},
		{"skewed", 200, func() int64 { return 1 << random.IntN(50) }, 0.5},
	} {
		weights := make([]*big.Rat, c.n)
		for i := range weights {
			weights[i] = big.NewRat(c.weight(), 1)
		}
		for _, first := range []uint{2, 9, 14, 18, DefaultFirst} {
			for _, enclose := range []func(*big.Rat, uint) interval.Interval{blur, interval.FromRat} {
				l := must(Choice(ctx, Config{First: first}, c.n, enclosing(enclose, weights)))
				// Every prefix that the table can tell apart.
				width, settled := l.wide.width+8, 0.0
				for prefix := range uint64(1) << width {
					word := prefix<<(64-width) | -(random.Uint64()&1)>>width
					k, n := l.wide.locate(word)
					if n > 64 {
						continue
					}
					settled++
					if wantK, wantN, sure := l.only.locate(word); k != wantK || n != wantN || !sure {
						t.Fatalf("%s from %d bits: %#x gives %d in %d bits, want %d in %d (sure: %t)", c.name, first, word, k, n, wantK, wantN, sure)
					}
				}
				if settled /= float64(int(1) << width); first == DefaultFirst && settled < c.least {
					t.Errorf("%s: the table settles only %.3f of the draws", c.name, settled)
				}
			}
		}
	}
}
