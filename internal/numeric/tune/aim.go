package tune

import (
	"math"
	"math/big"

	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/tune/estimate"
)

// heavyTail is a ratio of the biased size to the mean that no pole gives.
const heavyTail = 100

// maxLastStep is the longest change of log x that is trusted to a tangent.
const maxLastStep = 1e-4

// An aim says at which x a search stops. Sizes count from the least.
type aim struct {
	least, span float64
	mean        float64
	// The search stops sooner if E[N²]/(1 + E[N]), the typical size of the object
	// in which a generated atom lies, reaches biased; or if it finds the radius
	// within margin of log x. Zero stands for never.
	biased, margin float64
	// noisy, if not zero, sets biased to where rounding errors grow to this, or
	// else to where the tail is heavy.
	noisy float64
	// tolerance is the error allowed in the mean: relative, or for a window in
	// deviations if that is less.
	tolerance float64
	window    bool
	// hopeless, if not nil, can end the search on seeing log C at a point below
	// the aim, and a log x above it.
	hopeless func(logValue, above float64) bool
}

func (t *tuner) aimAtMean(excess float64) aim {
	return aim{least: float64(t.least), span: t.span(), mean: excess, tolerance: Tolerance / 1000}
}

// aimAtWindow makes rejection cheap. An attempt that is cut short at size n
// costs E[min(N, n)]. For a pole or a concentrated law the mean should be n. For
// a branch point the cost per success is least near 1 - x/ρ = 1/(4n), which is
// where the biased size is 2n. A singularity too faint to move either is kept at
// the same distance: coming closer could gain a factor e^(1/4) at most.
func (t *tuner) aimAtWindow(excess float64) aim {
	a := aim{least: float64(t.least), span: t.span(), mean: excess, tolerance: 0.05, window: true}
	if math.IsInf(a.span, 1) {
		a.biased, a.margin = 2*max(excess, 1), max(0.25/max(excess, 4), 1e-11)
	}
	return a
}

// A reading is the law of the size at one x, seen from an aim.
type reading struct {
	estimate.Point
	t *big.Float // log x
	// height is the logarithm of the mean, or its logit for a finite class, and
	// rate is the derivative of that in t.
	height, rate float64
	// walled says that the search stopped here, short of its aim, for the radius.
	walled bool
}

// resolution is the least distance from an end that a float64 mean can show.
func (a *aim) resolution(end float64) float64 { return max(float64(end*1e-13), 1e-290) }

// scale returns the height of a mean, and its derivative in the mean.
func (a *aim) scale(excess float64) (height, slope float64) {
	excess = max(excess, a.resolution(a.least))
	if math.IsInf(a.span, 1) {
		return portable.Log(excess), 1 / excess
	}
	room := max(a.span-excess, a.resolution(a.least+a.span))
	return portable.Log(excess / room), 1/excess + 1/room
}

func (a *aim) read(t *big.Float, p estimate.Point) *reading {
	height, slope := a.scale(p.Mean - a.least)
	return &reading{Point: p, t: t, height: height, rate: float64(max(p.Variance, 1e-290) * slope)}
}

// slack returns the error allowed in the height.
func (a *aim) slack(r *reading) float64 {
	if a.window {
		return float64(a.tolerance * min(1, r.rate/math.Sqrt(max(r.Variance, 1e-290))))
	}
	_, slope := a.scale(a.mean)
	return min(0.5, max(min(a.tolerance, float64(maxLastStep*r.rate)), Tolerance/1000, float64(64*a.resolution(a.least+a.mean)*slope)))
}

// gap returns how far the height has yet to rise, and the error allowed. The
// variance is taken to grow as the mean to the power 1 + steepness.
func (a *aim) gap(r *reading, steepness float64) (gap, slack float64) {
	goal, _ := a.scale(a.mean)
	gap, slack = goal-r.height, a.slack(r)
	rise, loose := a.biasedGap(r)
	if g := rise / max(0.5, steepness+1/(1+max(0, r.Mean-a.least))); g < gap {
		return g, loose
	}
	return gap, slack
}

// biasedGap returns how far the logarithm of the biased size may yet rise, and the
// error allowed in the height if that ends the search.
func (a *aim) biasedGap(r *reading) (gap, slack float64) {
	m := max(0, r.Mean-a.least)
	biased := (max(r.Variance, 1e-290) + float64(m*m)) / (1 + m)
	switch {
	case a.noisy > 0:
		return portable.Log(max(heavyTail*(1+m)/biased, a.noisy/max(r.Error, 1e-290))), 0.5
	case a.biased > 0:
		return portable.Log(a.biased / biased), 0.05
	}
	return math.Inf(1), 0
}
