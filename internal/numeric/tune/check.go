package tune

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"

	"example.com/bgen/internal/numeric/effort"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/numeric/tune/estimate"
	"example.com/bgen/oracle/interval"
)

// The work that one call may do. Each node of the grammar adds a ten-thousandth.
const (
	// patience is for a call that nothing else can stand in for.
	patience = 10 * effort.Second
	// A sampler can turn to tables of coefficients, which cost about the square of
	// the size. Its window gets as much, within these bounds.
	leastForWindow, mostForWindow = effort.Second / 2, 4 * effort.Second
	// checkWork is for one check of a mean or of a singularity, on top of those.
	checkWork = effort.Second / 2
)

// allow sets the work that is left to do, and returns what was.
func (t *tuner) allow(work int64) int64 {
	return t.budget.Reset(work + work/10_000*int64(len(t.g.Nodes)))
}

// halted returns the reason, if there is one, that no more work may be done.
func (t *tuner) halted() error { return cmp.Or(t.ctx.Err(), t.budget.Spend(0)) }

// conclude puts an error in words, or frees a result's oracle from the budget.
func (t *tuner) conclude(r Result, err error) (Result, error) {
	if errors.Is(err, effort.ErrSpent) {
		return Result{}, fmt.Errorf("%w: tuning %s takes too much work, as it can with a PSet or with large bounds: try another size, or give x",
			solve.ErrLimit, t.g.Nodes[t.g.Start].Name)
	}
	if errors.Is(err, estimate.ErrTooLarge) {
		return Result{}, fmt.Errorf("%w: %w", solve.ErrLimit, err)
	}
	if err != nil {
		return Result{}, err
	}
	t.budget.Reset(effort.Unlimited)
	return r, nil
}

// certify returns the result at x, once the oracle has proved x below the radius.
func (t *tuner) certify(x *big.Rat, mean, variance float64) (Result, error) {
	system, err := solve.Try(t.ctx, t.g, x, t.budget, t.log)
	if refused(err) {
		t.log.Debug().Msg("the oracle disagrees about x")
	}
	return Result{Grammar: t.g.Grammar, X: x, System: system, Mean: mean, Deviation: math.Sqrt(max(0, variance))}, err
}

// outOfReach reports whether err says that the oracle has no answer.
func outOfReach(err error) bool {
	return errors.Is(err, effort.ErrSpent) || errors.Is(err, solve.ErrLimit)
}

// checkWall returns [errImprecise] if the class converges at a log x, just above
// that of a result, where the search took it not to.
func (t *tuner) checkWall(r Result, wall *big.Float) error {
	defer t.budget.Reset(t.allow(checkWork / 8))
	_, err := r.System.Near(t.ctx, t.g, expOf(wall, 64))
	switch {
	case err == nil:
		t.log.Debug().Msg("the oracle disagrees about the radius")
		return errImprecise
	case refused(err) || outOfReach(err):
		return nil
	}
	return err
}

// confirm has the oracle prove that the mean at r.X is within [Tolerance] of want,
// and returns [errImprecise] if it is not. A result whose values are out of the
// oracle's reach is returned unchecked.
func (t *tuner) confirm(r Result, want float64) (Result, error) {
	defer t.budget.Reset(t.allow(checkWork))
	// Over this change of log x the mean moves by a quarter of the tolerance.
	excess := max(want-float64(t.least), float64(want*1e-13))
	_, exp := math.Frexp(Tolerance / 4 * min(1, excess/float64(r.Deviation*r.Deviation)))
	// The second step is for a singularity too faint to show in the deviation.
	for _, bits := range [...]int{1 - exp, 33 - exp} {
		mean, err := t.encloseMean(r, bits)
		switch {
		case outOfReach(err):
			return r, nil
		case refused(err):
		case err != nil:
			return r, err
		case interval.FromFloat64(want*(1-Tolerance)).Less(mean) && mean.Less(interval.FromFloat64(want*(1+Tolerance))):
			r.Checked = true
			return r, nil
		}
	}
	t.log.Debug().Msg("the oracle disagrees about the mean")
	return r, errImprecise
}

// encloseMean encloses the mean at r.X from values 2^-bits to either side. The mean
// is the slope of log C against log x, which is convex. So it lies between the
// slopes of the chords that end at r.X.
func (t *tuner) encloseMean(r Result, bits int) (interval.Interval, error) {
	_, exp := math.Frexp(r.Mean * Tolerance / 16)
	prec := uint(max(bits+1-exp, 16))
	centre, err := t.logOfValue(r.System, prec)
	if err != nil {
		return interval.Interval{}, err
	}
	working := prec + uint(bits) + 96
	var slopes [2]interval.Interval
	for i, sign := range [...]int64{-1, 1} {
		unit := new(big.Int).Lsh(big.NewInt(1), uint(bits))
		ratio := new(big.Rat).SetFrac(new(big.Int).Add(unit, big.NewInt(sign)), unit)
		system, err := r.System.Near(t.ctx, t.g, new(big.Rat).Mul(r.X, ratio))
		if err != nil {
			return interval.Interval{}, err
		}
		end, err := t.logOfValue(system, prec)
		if err != nil {
			return interval.Interval{}, err
		}
		slopes[i] = end.Sub(centre, working).Quo(interval.FromRat(ratio, working).Log(working), working)
	}
	return slopes[0].Hull(slopes[1]), nil
}

// measure returns the result at x, with its mean checked.
func (t *tuner) measure(x *big.Rat) (Result, error) {
	r, err := t.certify(x, float64(t.least), 0)
	if refused(err) {
		_, fuller := solve.New(t.ctx, t.g.Grammar, x, nil) // it gives the radius
		err = cmp.Or(fuller, err)
	}
	if err != nil {
		return Result{}, err
	}
	return t.remeasure(r)
}

// remeasure finds the mean and the deviation of a result anew, and checks the mean.
func (t *tuner) remeasure(r Result) (Result, error) {
	if t.least == t.greatest {
		r.Checked = true
		return r, nil
	}
	p, err := t.rough(nil).at(t.ctx, logOf(r.X), nil)
	if err == nil && p.Error <= Tolerance/5 {
		r.Mean, r.Deviation = p.Mean, math.Sqrt(max(0, p.Variance))
		if r.Mean < 1e-290 { // it has underflowed, and no relative error can be checked
			return r, nil
		}
		r, err = t.confirm(r, r.Mean)
		if !errors.Is(err, errImprecise) {
			return r, err
		}
	}
	p, err = t.certified(nil).measure(t.g, r.X)
	if err != nil {
		return r, err
	}
	r.Mean, r.Deviation = p.Mean, math.Sqrt(max(0, p.Variance))
	return t.confirm(r, r.Mean)
}
