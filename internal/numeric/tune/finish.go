package tune

import (
	"cmp"
	"errors"
	"math"
	"math/big"

	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/numeric/tune/estimate"
	"example.com/bgen/oracle/interval"
)

// finish searches for x under the present weights, and rounds it.
func (t *tuner) finish(a aim) (Result, error) {
	if t.least == t.greatest {
		return Result{t.g.Grammar, big.NewRat(1, 1), float64(t.least), 0}, nil
	}
	model := estimate.New(t.g, nil)
	if a.window { // the radius need only be right to well within 1/n
		model.Relax(slight / (1 + a.least + a.mean))
	}
	var on surface = rough{model}
	r, err := t.search(on, &a, nil, &t.start)
	trust := Tolerance / 5
	if a.window && t.g.Subtracts && (err != nil || r.Variance < float64(r.Mean*r.Mean)) {
		trust = slight // the deviation may be far below the mean
	} else if a.window {
		trust = coarse
	}
	if err == nil && r.Error > trust {
		r, err = t.recalibrate(&a, r)
	}
	if errors.Is(err, errImprecise) {
		t.log.Debug().Msg("tuning goes on with certified values")
		fine := t.certified(nil)
		_, mean := math.Frexp(t.start.point.Mean)
		_, variance := math.Frexp(t.start.point.Variance)
		fine.bits = max(fine.bits, variance-mean+flatBits+2)
		fine.expect(mean, variance)
		on = fine
		a.tolerance = max(a.tolerance, 3*slight)
		r, err = t.search(on, &a, nil, &t.start)
	}
	if errors.Is(err, errImprecise) {
		err = t.g.Nodes[t.g.Start].Pos.Errorf("found no x that gives %s a size near %.6g, short of coming within %g of the radius: try a smaller size, or give x",
			t.g.Nodes[t.g.Start].Name, a.least+a.mean, closest)
	}
	if err != nil {
		return Result{}, err
	}
	one := big.NewRat(1, 1)
	if a.window { // round down, away from the radius
		width := min(0.02, a.slack(r)/r.rate, 0.05/a.mean)
		x := shortest(one, moved(r.t, -width), width)
		return t.measureOn(on, x, trust)
	}
	// Aim the last step, and keep the mean within a tenth of the tolerance.
	gap, _ := a.gap(r, 0)
	_, slope := a.scale(a.mean)
	width := min(Tolerance, Tolerance/10*min(1, float64(slope*(a.least+a.mean)))/r.rate)
	x := shortest(one, moved(r.t, min(max(gap/r.rate, -maxLastStep), maxLastStep)), width)
	step := distance(r.t, logOf(x))
	variance := float64(r.Variance * (1 + float64((1+t.start.steepness)*r.rate*step)))
	return Result{t.g.Grammar, x, r.Mean + float64(r.Variance*step), math.Sqrt(max(0, variance))}, nil
}

// measure finds the mean and deviation at x.
func (t *tuner) measure(x *big.Rat) (Result, error) {
	return t.measureOn(rough{estimate.New(t.g, nil)}, x, Tolerance/5)
}

func (t *tuner) measureOn(on surface, x *big.Rat, trust float64) (Result, error) {
	var p estimate.Point
	err := errImprecise
	if model, ok := on.(rough); ok {
		p, err = model.At(t.ctx, portable.LogRat(x), nil)
	}
	if err != nil || !(p.Error <= trust) {
		p, err = t.certified(nil).measure(t.g, x)
	}
	if refused(err) {
		_, fuller := solve.New(t.ctx, t.g.Grammar, x, nil) // it gives the radius
		err = cmp.Or(fuller, err)
	}
	if err != nil {
		return Result{}, err
	}
	return Result{t.g.Grammar, x, p.Mean, math.Sqrt(max(0, p.Variance))}, nil
}

// recalibrate corrects a float64 reading next to a branch point by a single
// certified value, which costs a tenth of a search among them. It returns the
// reading at the aim, or [errImprecise] if there is no such branch point.
//
// Rounding errors there do no more than move the radius, so the reading is right
// for some x, and its value says for which: with m the mean, 1/m is linear in
// log C and 1/m² in log x.
func (t *tuner) recalibrate(a *aim, r *reading) (*reading, error) {
	if r.Critical != 1 || t.g.Subtracts || math.Abs(t.start.steepness-2) > 0.005+float64(r.Error/4) {
		return nil, errImprecise
	}
	const prec = 64
	at := newLog(toFloat(r.t))
	x, _ := interval.New(at, at).Exp(2 * prec).Lo().Rat(nil)
	logValue, err := t.logValue(t.g, x, prec)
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
