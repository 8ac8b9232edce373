package law

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"sort"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

// A rung holds enclosures of the thresholds in units of 2^-prec, with the same
// sentinels as the cuts.
type rung struct {
	prec   uint
	lo, hi []*big.Int
	above  lazy[rung]
}

// climb finishes a draw whose first n bits, the top of word, fell in an
// enclosure on the first rung. It keeps those bits: a new uniform would favour
// the outcomes that are quickly settled.
//
// It goes up only while the cell of U lies inside an enclosure, where no bit
// could help, and otherwise reads a bit. So it never waits for a digit of a
// threshold, which for a dyadic one might never be known.
func (l *ladder) climb(b *entropy.Bits, word uint64, n uint) int {
	// The cell runs from first to last inclusive, in units of 2^-prec.
	first, last := new(big.Int).SetUint64(word>>(64-n)), new(big.Int)
	prec, next := n, &l.above
	for want := 2 * l.cfg.First; ; want *= 2 {
		r := next.get(b, func(ctx context.Context) (*rung, error) { return l.newRung(ctx, want) })
		if r == nil {
			return 0
		}
		b.Refined(r.prec)
		first.Lsh(first, r.prec-prec)
		prec, next = r.prec, &r.above
		last.Add(first, power(prec-n)).Sub(last, big.NewInt(1))
		for {
			k := sort.Search(len(r.lo), func(i int) bool { return r.lo[i].Cmp(first) > 0 }) - 1
			if last.Cmp(r.hi[k]) < 0 {
				break
			}
			if first.Cmp(r.hi[k]) >= 0 && last.Cmp(r.lo[k+1]) < 0 {
				if b.Recorder() != nil {
					l.record(b, k, first.Rsh(first, prec-n), n, dyadic(r.lo[k], prec), dyadic(r.hi[k+1], prec))
				}
				return k
			}
			n++
			if b.Bit() == 1 {
				first.SetBit(first, int(prec-n), 1)
			} else {
				last.SetBit(last, int(prec-n), 0)
			}
			if b.Err() != nil || n%256 == 0 && !b.Alive() {
				return 0
			}
		}
	}
}

func power(n uint) *big.Int { return new(big.Int).Lsh(big.NewInt(1), n) }

func (l *ladder) newRung(ctx context.Context, prec uint) (*rung, error) {
	if prec > MaxPrecision {
		return nil, l.cfg.blame(ErrPrecision)
	}
	n, unit := l.outcomes, power(prec)
	r := &rung{prec: prec, lo: make([]*big.Int, n+1), hi: make([]*big.Int, n+1)}
	r.lo[0], r.hi[0], r.lo[n], r.hi[n] = new(big.Int), new(big.Int), unit, unit
	err := l.thresholds(ctx, prec, func(i int, below, above share) {
		lo, hi := below.units(prec), above.units(prec)
		if lo.Cmp(r.lo[i]) < 0 {
			lo = r.lo[i]
		}
		r.lo[i+1], r.hi[i+1] = lo, hi.Sub(unit, hi)
	})
	if err != nil {
		return nil, err
	}
	for i := n - 1; i > 0; i-- {
		if r.hi[i].Cmp(r.hi[i+1]) > 0 {
			r.hi[i] = r.hi[i+1]
		}
	}
	return r, nil
}

// thresholds visits each threshold with lower bounds of the shares of the
// weight below it and above it, from the weights at prec bits.
func (l *ladder) thresholds(ctx context.Context, prec uint, visit func(i int, below, above share)) error {
	n := l.outcomes
	weights, err := l.enclose(ctx, prec)
	if err != nil {
		return err
	}
	work := workPrec(prec, int64(n))
	// Summing from each end avoids a subtraction, which would widen the shares.
	after := make([]interval.Interval, n+1)
	for i := n - 1; i >= 0; i-- {
		if weights[i].Sign() < 0 {
			return l.cfg.blame(fmt.Errorf("weight %d is negative: %v", i, weights[i]))
		}
		after[i] = after[i+1].Add(nonNegative(weights[i]), work)
	}
	if after[0].IsZero() {
		return l.cfg.blame(errors.New("all the weights are 0"))
	}
	var before interval.Interval
	for i, w := range weights[:n-1] {
		if i%64 == 63 && ctx.Err() != nil {
			return ctx.Err()
		}
		before = before.Add(nonNegative(w), work)
		visit(i, leastShare(before, after[i+1], work), leastShare(after[i+1], before, work))
	}
	return nil
}

func (l *ladder) enclose(ctx context.Context, prec uint) ([]interval.Interval, error) {
	weights, err := l.weights(ctx, prec)
	if err == nil && len(weights) != l.outcomes {
		err = l.cfg.blame(fmt.Errorf("%d weights for %d outcomes", len(weights), l.outcomes))
	}
	return weights, err
}

// workPrec is a precision at which n operations lose nothing of prec bits.
func workPrec(prec uint, n int64) uint { return max(prec+uint(bits.Len64(uint64(n)))+8, 64) }

// nonNegative drops the negative part of an enclosure of a weight.
func nonNegative(w interval.Interval) interval.Interval {
	if w.Sign() == 0 && !w.IsZero() {
		w, _ = w.Intersect(unbounded())
	}
	return w
}

// unbounded returns [0, +∞).
func unbounded() interval.Interval { return interval.New(new(big.Float), nil) }

// A share is a single point of [0, 1].
type share struct{ interval.Interval }

// leastShare bounds part/(part + other) from below, where not both are 0.
func leastShare(part, other interval.Interval, prec uint) share {
	if other.IsZero() {
		return share{interval.FromInt(1)}
	}
	if part.Sign() <= 0 || !other.IsFinite() {
		return share{}
	}
	part = part.Lower()
	return share{part.Quo(part.Add(other.Upper(), prec), prec).Lower()}
}

// word rounds s down to prec <= wordBits binary places, in the units of a cut.
func (s share) word(prec uint) uint64 {
	frac, exp := s.Frexp() // truncates, so it keeps a lower bound
	places := uint64(frac*(1<<53)) >> uint(53-int(prec)-exp)
	return places << (63 - prec)
}

// units rounds s down to a number of units of 2^-prec.
func (s share) units(prec uint) *big.Int {
	n, _ := s.Scale(int(prec)).Lo().Int(nil)
	return n
}
