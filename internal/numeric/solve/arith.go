package solve

import (
	"math/big"

	"example.com/bgen/oracle/interval"
)

// tiny is an exponent at which sums stop whatever their size, before underflow
// keeps their terms from falling.
const tiny = -interval.MaxExp + 1024

func one() enclosure          { return interval.FromInt(1) }
func integer(n int) enclosure { return interval.FromInt(int64(n)) }

// unknown is [0, ∞].
func unknown() enclosure { return interval.New(new(big.Float), nil) }

// upTo is [0, the upper end of a].
func upTo(a enclosure) enclosure { return a.Hull(enclosure{}) }

// atLeast is [the lower end of a, ∞].
func atLeast(a enclosure) enclosure { return a.Add(unknown(), interval.MaxExp) }

// lower returns the lower end of a, or 0 if that is more.
func lower(a enclosure) enclosure {
	if a.Sign() <= 0 {
		return enclosure{}
	}
	return a.Lower()
}

// positive replaces each number in a by 0 where it is negative.
func positive(a enclosure) enclosure {
	if a.Sign() > 0 {
		return a
	}
	a, _ = upTo(a).Intersect(unknown())
	return a
}

// tighten intersects two enclosures of one number.
func tighten(a, b enclosure) enclosure {
	a, _ = a.Intersect(b)
	return a
}

// capped lowers each end of a that is above the upper end of most.
func capped(a, most enclosure) enclosure {
	if most.Less(a) {
		return most.Upper()
	}
	return tighten(a, upTo(most))
}

// larger returns the greater of two points.
func larger(a, b enclosure) enclosure { return a.Hull(b).Upper() }

func abs(a enclosure) enclosure { return larger(a, a.Neg()) }

// exponent returns an e with a < 2^e, within 1 of the least.
func exponent(a enclosure) int {
	frac, exp := a.Frexp()
	switch {
	case frac <= 0:
		return -interval.MaxExp
	case frac > 1:
		return interval.MaxExp
	}
	return exp
}

func (t *tier) add(a, b enclosure) enclosure { return a.Add(b, t.prec) }
func (t *tier) sub(a, b enclosure) enclosure { return a.Sub(b, t.prec) }
func (t *tier) mul(a, b enclosure) enclosure { return a.Mul(b, t.prec) }

func (t *tier) over(a enclosure, n int) enclosure { return a.Quo(integer(n), t.prec) }

// geometric encloses 1 + r + r² + … for r ≥ 0. Where that is infinite, any
// number is a lower bound; a large one lets divergence show further up.
func (t *tier) geometric(r enclosure) enclosure {
	switch {
	case r.Less(one()):
		return one().Quo(t.sub(one(), r), t.prec)
	case lower(r).Less(one()):
		return atLeast(t.geometric(lower(r)))
	}
	return atLeast(one().Scale(t.goal))
}

// negligible reports whether a adds nothing that matters to sum.
func (t *tier) negligible(a, sum enclosure) bool {
	return exponent(a) <= max(exponent(sum)-t.goal-2, tiny)
}

// cancels reports whether a difference has lost too much of its minuend.
func (t *tier) cancels(difference, minuend enclosure) bool {
	return difference.Sign() <= 0 || exponent(minuend)-exponent(difference) > t.goal/4
}

// factorial encloses n!.
func (t *tier) factorial(n int) enclosure {
	f, ok := t.factorials[n]
	if !ok {
		f = one()
		for i := 2; i <= n; i++ {
			f = t.mul(f, integer(i))
		}
		t.factorials[n] = f
	}
	return f
}
