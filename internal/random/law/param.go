package law

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/bgen/oracle/interval"
)

const (
	// maxBound bounds min and max, so that sums of two offsets fit an int64.
	maxBound = 1 << 61
	// minGap is the least 1 - p of an unbounded geometric or logarithmic law.
	// Nearer to 1, overflow would be the usual outcome.
	minGap = 0x1p-56
	// guessBits is the accuracy of the estimates that give laws their shape.
	guessBits = 32
	// negligible is a magnitude below which an estimate need not be accurate.
	negligible = 0x1p-100
	// endless is the number of outcomes of an unbounded law.
	endless = -1
)

// A family is a law in proportion to p^k times a coefficient, for k in a range.
//
// The estimates only choose among methods and sizes of table, all of which are
// exact, except where a comment bounds the effect of their error.
type family struct {
	cfg  Config
	p    interval.Real
	min  int64
	n    int64   // of outcomes, or endless
	near float64 // p, to guessBits bits, unless it is negligible or capped
}

func newFamily(ctx context.Context, cfg Config, p interval.Real, lo, hi int) (*family, error) {
	cfg, err := cfg.resolve()
	switch {
	case err != nil:
		return nil, err
	case p == nil:
		return nil, cfg.blame(errors.New("the parameter is nil"))
	case lo < 0 || hi < lo && hi != -1:
		return nil, cfg.blame(fmt.Errorf("no outcome lies between %d and %d", lo, hi))
	case int64(max(lo, hi)) > maxBound:
		return nil, cfg.blame(fmt.Errorf("%w: a bound is above %d", ErrOverflow, int64(maxBound)))
	}
	f := &family{cfg: cfg, p: p, min: int64(lo), n: endless}
	if hi >= 0 {
		f.n = int64(hi) - int64(lo) + 1
	}
	if f.near, _, err = estimate(ctx, cfg, p, guessBits, negligible); err == nil && f.near < 0 {
		err = cfg.blame(fmt.Errorf("the parameter %.6g is negative", f.near))
	}
	return f, err
}

// estimate returns a float64 within the relative error slack <= 2^-accuracy of
// x. If |x| < tiny it may return 0, and it caps |x| between about 2^-400 and 2^400.
func estimate(ctx context.Context, cfg Config, x interval.Real, accuracy int, tiny float64) (near, slack float64, err error) {
	small := interval.FromFloat64(tiny)
	for prec := max(cfg.First, DefaultFirst); prec <= MaxPrecision; prec *= 2 {
		v, err := x.Enclose(ctx, prec)
		if err != nil {
			return 0, 0, err
		}
		if got := v.Accuracy(); got > accuracy {
			frac, exp := v.Frexp()
			return math.Ldexp(frac, min(max(exp, -400), 400)), math.Ldexp(1, 1-min(got, 50)), nil
		}
		if v.Less(small) && small.Neg().Less(v) {
			return 0, 0, nil
		}
	}
	return 0, 0, cfg.blame(ErrPrecision)
}

// derive returns the real f(x).
func derive(x interval.Real, f func(v interval.Interval, work uint) interval.Interval) interval.Real {
	return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		v, err := x.Enclose(ctx, prec)
		return f(v, workPrec(prec, 1)), err
	})
}

func complement(v interval.Interval, prec uint) interval.Interval {
	return interval.FromInt(1).Sub(v, prec)
}

func inverse(v interval.Interval, prec uint) interval.Interval {
	return interval.FromInt(1).Quo(v, prec)
}

// gap estimates 1 - p. It refuses an unbounded law whose p is not below 1.
func (f *family) gap(ctx context.Context) (float64, error) {
	gap, _, err := estimate(ctx, f.cfg, derive(f.p, complement), 4, 0x1p-64)
	switch {
	case err != nil || f.n != endless:
	case gap < 0:
		err = f.cfg.blame(fmt.Errorf("the parameter %.6g is above 1, and there is no upper bound", f.near))
	case gap < minGap:
		err = f.cfg.blame(fmt.Errorf("%w: the parameter is within %.2g of 1, and there is no upper bound", ErrOverflow, minGap))
	}
	return gap, err
}

// without returns what is left of n outcomes, which may be endless, after k.
func without(n, k int64) int64 {
	if n == endless {
		return endless
	}
	return n - k
}

// atMost returns the least of k and the n outcomes, which may be endless.
func atMost(n, k int64) int64 {
	if n == endless {
		return k
	}
	return min(n, k)
}
