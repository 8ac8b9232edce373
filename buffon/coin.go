package buffon

import (
	"context"
	"fmt"
	"math/big"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// Safety is the safety interval of one or more draws. It contains their
// parameter, perhaps as an end. Any rational strictly inside it, given the same
// bits, gives the same results and reads the same number of bits. Over N draws
// it is about 1/N wide, so about log2 N bits of the parameter were used.
//
// One case is weaker. If an enclosure straddles a point that a draw turns on, as
// for 1/2 given by enclosures that never close, it is the enclosure that sets how
// many bits are read. The interval then takes that enclosure in: every comparison
// made still holds throughout, but a replay may read fewer bits.
//
// The zero value stands for no draws: a nil end is no bound.
type Safety struct{ Lo, Hi *big.Rat }

// Intersect returns the safety interval of the draws of both s and t. It shares
// their ends.
func (s Safety) Intersect(t Safety) Safety {
	if s.Lo == nil || t.Lo != nil && t.Lo.Cmp(s.Lo) > 0 {
		s.Lo = t.Lo
	}
	if s.Hi == nil || t.Hi != nil && t.Hi.Cmp(s.Hi) < 0 {
		s.Hi = t.Hi
	}
	return s
}

// String returns the ends as fractions, such as "(1/4, 3/8)".
func (s Safety) String() string {
	end := func(r *big.Rat, none string) string {
		if r == nil {
			return none
		}
		return r.RatString()
	}
	return "(" + end(s.Lo, "-inf") + ", " + end(s.Hi, "inf") + ")"
}

// A coin is the only way in which a machine meets its parameter, so every
// comparison narrows the safety interval.
type coin struct {
	b     *entropy.Bits
	scale scale
	x     *number
	safe  interval.Interval // of x
}

// probabilities returns [0, 1].
func probabilities() interval.Interval { return interval.FromInt(1).Hull(interval.Interval{}) }

// span returns [lo/64, hi/64].
func span(lo, hi int64) interval.Interval {
	return interval.FromInt(lo).Hull(interval.FromInt(hi)).Scale(-6)
}

// newCoin returns the coin of p. The machine would have chosen the same scale for
// any x in regime, which is where the safety interval starts.
func newCoin(b *entropy.Bits, p interval.Real, s scale, regime interval.Interval) *coin {
	c := &coin{b: b, scale: s, x: newNumber(b, s.coinOf(p)), safe: probabilities()}
	c.narrow(regime)
	return c
}

func (c *coin) narrow(to interval.Interval) { c.safe, _ = c.safe.Intersect(to.Hull(c.x.within)) }

// toss is true with probability x.
//
// The uniform stops at the first digit in which it differs from x. So the same
// toss, digit for digit, comes from exactly the numbers in the neighbouring cell.
func (c *coin) toss() bool {
	var u Uniform
	heads := u.below(c.b, c.x)
	if heads {
		c.narrow(u.end().Hull(u.edge(2)))
	} else {
		c.narrow(u.edge(-1).Hull(u.start))
	}
	return heads
}

func (c *coin) safety() Safety {
	lo, hi := c.safe.Lower(), c.safe.Upper()
	if c.scale.negative {
		lo, hi = hi, lo
	}
	return Safety{c.scale.parameter(lo), c.scale.parameter(hi)}
}

// operate runs a machine: setUp checks the parameter and makes its coin, or
// fails the stream, and draw tosses it.
func operate[T any](ctx context.Context, b *Bits, setUp func(*entropy.Bits) *coin, draw func(*coin) T) (result T, safety Safety, err error) {
	err = b.run(ctx, func(b *entropy.Bits) {
		if c := setUp(b); b.Err() == nil {
			if v := draw(c); b.Err() == nil {
				result, safety = v, c.safety()
			}
		}
	})
	return result, safety, err
}

// outOfRange fails the stream with the value of p and the range it has to lie in.
func outOfRange(b *entropy.Bits, law string, p interval.Real, want string) {
	if n := newNumber(b, p); b.Err() == nil {
		b.Fail(fmt.Errorf("%s needs %s, but p is in %v", law, want, n.within))
	}
}

// Bernoulli is true with probability p, from 0 to 1: exactly when the uniform
// whose digits are the bits is below p. It reads 2 bits on average, or fewer if
// p is a dyadic rational.
func Bernoulli(ctx context.Context, b *Bits, p interval.Real) (bool, Safety, error) {
	return operate(ctx, b, func(b *entropy.Bits) *coin {
		return newCoin(b, p, scale{}, probabilities())
	}, func(c *coin) bool {
		valid := func() bool { return c.x.within.Sign() >= 0 && !aboveOne(c.x) }
		heads := valid() && c.toss()
		if !valid() { // the toss may have refined p
			outOfRange(c.b, "Bernoulli", p, "0 <= p <= 1")
		}
		return heads
	})
}

// aboveOne reports whether x is known to exceed 1. Of a rational that is always
// known, however near 1 it is.
func aboveOne(x *number) bool {
	one := interval.FromInt(1)
	if _, meet := x.within.Intersect(one); meet {
		r, ok := interval.Rational(x.real)
		return ok && r.Num().Cmp(r.Denom()) > 0
	}
	return one.Less(x.within)
}
