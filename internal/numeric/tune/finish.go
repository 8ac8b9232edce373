package tune

import (
	"errors"
	"math"
	"math/big"

	"example.com/bgen/internal/numeric/tune/estimate"
	"example.com/bgen/oracle/interval"
)

// finish searches for x under the present weights. It searches again among
// certified values if float64 cannot tell, or if the oracle finds it to be wrong.
func (t *tuner) finish(a aim) (Result, error) {
	if t.least == t.greatest {
		return t.measure(big.NewRat(1, 1))
	}
	r, err := t.finishRoughly(&a)
	if errors.Is(err, errImprecise) || refused(err) {
		t.log.Debug().Msg("tuning goes on with certified values")
		r, err = t.finishFinely(&a)
	}
	if errors.Is(err, errImprecise) || refused(err) {
		start := &t.g.Nodes[t.g.Start]
		err = start.Pos.Errorf("found no x that gives %s a size near %.6g, short of coming within %g of the radius: try a smaller size, or give x",
			start.Name, a.least+a.mean, closest)
	}
	return r, err
}

func (t *tuner) finishRoughly(a *aim) (Result, error) {
	on := t.rough(nil)
	if a.window { // the radius need only be right to well within 1/n
		on.Relax(slight / (1 + a.least + a.mean))
	}
	r, err := t.search(on, a, nil, &t.start)
	if err != nil {
		return Result{}, err
	}
	trust := Tolerance / 5
	if a.window && t.g.Subtracts && r.Variance < float64(r.Mean*r.Mean) {
		trust = slight // the deviation may be far below the mean
	} else if a.window {
		trust = coarse
	}
	if r.Error > trust {
		r, err = t.recalibrate(a, r)
		if err != nil {
			return Result{}, err
		}
	}
	if !a.window {
		return t.roundForMean(a, r)
	}
	x := a.roundForWindow(r)
	p, err := on.at(t.ctx, logOf(x), nil)
	if errors.Is(err, estimate.ErrDiverges) || err == nil && !(p.Error <= trust) {
		p, err = t.certified(nil).measure(t.g, x)
	}
	if err != nil {
		return Result{}, err
	}
	result, err := t.certify(x, p.Mean, p.Variance)
	if err == nil && r.walled {
		err = t.checkWall(result, moved(r.t, 2*a.margin))
	}
	return result, err
}

func (t *tuner) finishFinely(a *aim) (Result, error) {
	on := t.certified(nil)
	_, mean := math.Frexp(t.start.point.Mean)
	_, variance := math.Frexp(t.start.point.Variance)
	on.bits = max(on.bits, variance-mean+flatBits+2)
	on.expect(mean, variance)
	t.start.wall.doubt = 1 // rounding has moved it
	a.tolerance = max(a.tolerance, 3*slight)
	r, err := t.search(on, a, nil, &t.start)
	if err != nil {
		return Result{}, err
	}
	if !a.window {
		return t.roundForMean(a, r)
	}
	x := a.roundForWindow(r)
	p, err := on.measure(t.g, x)
	if err != nil {
		return Result{}, err
	}
	return t.certify(x, p.Mean, p.Variance)
}

// roundForWindow returns a short x for a reading. It rounds down, away from the radius.
func (a *aim) roundForWindow(r *reading) *big.Rat {
	width := min(0.02, a.slack(r)/r.rate, 0.05/a.mean)
	return shortest(big.NewRat(1, 1), moved(r.t, -width), width)
}

// roundForMean takes the last step from a reading to a short x, which keeps the
// mean within a tenth of the tolerance.
func (t *tuner) roundForMean(a *aim, r *reading) (Result, error) {
	gap, _ := a.gap(r, 0)
	_, slope := a.scale(a.mean)
	width := min(Tolerance, Tolerance/10*min(1, float64(slope*(a.least+a.mean)))/r.rate)
	x := shortest(big.NewRat(1, 1), moved(r.t, min(max(gap/r.rate, -maxLastStep), maxLastStep)), width)
	step := distance(r.t, logOf(x))
	variance := float64(r.Variance * (1 + float64((1+t.start.steepness)*r.rate*step)))
	result, err := t.certify(x, r.Mean+float64(r.Variance*step), variance)
	if err != nil {
		return Result{}, err
	}
	return t.confirm(result, a.least+a.mean)
}

// recalibrate corrects a float64 reading next to a branch point by a single
// certified value, which costs a tenth of a search among them. It returns the
// reading at the aim, or [errImprecise] if there is no such branch point.
//
// Rounding errors there do no more than move the radius, so the reading is right
// for some x, and its value says for which: with m the mean, 1/m is linear in
// log C and 1/m² in log x.
func (t *tuner) recalibrate(a *aim, r *reading) (*reading, error) {
	if r.Critical != 1 || t.start.wall.t != nil || t.g.Subtracts || math.Abs(t.start.steepness-2) > 0.005+float64(r.Error/4) {
		return nil, errImprecise
	}
	const prec = 64
	at := newLog(toFloat(r.t))
	logValue, err := t.logValue(expOf(at, 2*prec), prec)
	if refused(err) {
		err = errImprecise
	}
	if err != nil {
		return nil, err
	}
	excess := r.Mean - a.least
	over := toFloat(interval.FromFloat64(r.LogValue).Sub(logValue, prec).Lo())
	// These are the mean of the reading over the true one, and over that wanted.
	actual, wanted := 1+over*r.rate/excess, excess/a.mean
	step := (float64(actual*actual) - float64(wanted*wanted)) / (2 * r.rate)
	p := r.Point
	p.Mean, p.Variance = a.least+a.mean, r.Variance/float64(wanted*wanted*wanted)
	return a.read(moved(at, step), p), nil
}
