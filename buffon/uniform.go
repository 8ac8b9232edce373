package buffon

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// MaxDigits bounds the binary digits of a [Uniform]. A comparison on fair bits
// needs more with a probability of about 2^-MaxDigits, and then fails.
const MaxDigits = 1 << 16

var errTooClose = fmt.Errorf("%d digits do not settle a comparison: %w", MaxDigits, ErrNotRandom)

// A Uniform is a real number drawn uniformly from [0, 1). Its binary digits are
// read only as comparisons need them, and are kept, so all comparisons are about
// the same number. The zero value is a new uniform with no digit read. It is not
// safe for concurrent use, and a copy goes its own way from the digits it has.
type Uniform struct {
	// The digits confine it to a cell between two single points. With no digit,
	// stop stands for 1.
	start, stop interval.Interval
	digits      int
}

// Bounds returns what is known of u: it lies in [lo, hi).
func (u *Uniform) Bounds() (lo, hi *big.Rat) {
	if u == nil {
		u = new(Uniform)
	}
	return rational(u.start), rational(u.end())
}

// Less reports whether u < v, reading digits of both from b.
func (u *Uniform) Less(b *Bits, v *Uniform) (less bool, err error) {
	if u == nil || v == nil {
		return false, errNilUniform
	}
	err = b.run(context.Background(), func(b *entropy.Bits) { less = u != v && u.less(b, v) })
	return less, err
}

// Below reports whether u < x, reading digits of u from b.
func (u *Uniform) Below(ctx context.Context, b *Bits, x interval.Real) (below bool, err error) {
	if u == nil {
		return false, errNilUniform
	}
	err = b.run(ctx, func(b *entropy.Bits) { below = u.below(b, newNumber(b, x)) })
	return below, err
}

var errNilUniform = errors.New("buffon: the uniform is nil")

func (u *Uniform) end() interval.Interval {
	if u.digits == 0 {
		return interval.FromInt(1)
	}
	return u.stop
}

// edge returns the point that lies the given number of cells from the start of
// the cell of u, exactly.
func (u *Uniform) edge(cells int64) interval.Interval {
	return u.start.Add(interval.FromInt(cells).Scale(-u.digits), uint(u.digits)+2)
}

// read adds a digit, and reports whether it could.
func (u *Uniform) read(b *entropy.Bits) bool {
	if u.digits >= MaxDigits {
		b.Fail(errTooClose)
		return false
	}
	bit := b.Bit()
	if b.Err() != nil || u.digits >= 64 && !b.Alive() {
		return false
	}
	end := u.end()
	u.digits++
	if middle := u.edge(1); bit == 1 {
		u.start, u.stop = middle, end
	} else {
		u.stop = middle
	}
	return true
}

// atMost reports a <= b, for single points.
func atMost(a, b interval.Interval) bool { return !b.Less(a) }

// less splits the wider of the two cells until they are apart.
func (u *Uniform) less(b *entropy.Bits, v *Uniform) bool {
	for !atMost(v.end(), u.start) {
		if atMost(u.end(), v.start) {
			return true
		}
		wider := u
		if v.digits < u.digits {
			wider = v
		}
		if !wider.read(b) {
			break
		}
	}
	return false
}

// below answers once the cell of u lies on one side of the enclosure of x, where
// the answer holds for every digit still unread. It refines x only while the cell
// lies inside the enclosure, so it never waits for a digit of x, which for a
// dyadic number might never be known.
func (u *Uniform) below(b *entropy.Bits, x *number) bool {
	for b.Err() == nil {
		switch end := u.end(); {
		case atMost(end, x.lo):
			return true
		case atMost(x.hi, u.start):
			return false
		case atMost(x.lo, u.start) && atMost(end, x.hi):
			x.refine(b)
		default:
			u.read(b)
		}
	}
	return false
}

// rational returns a single finite point as a rational.
func rational(point interval.Interval) *big.Rat {
	r, _ := point.Lo().Rat(nil)
	return r
}
