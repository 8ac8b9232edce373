package tune

import (
	"context"
	"errors"
	"math"
	"math/big"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/numeric/tune/estimate"
)

// errImprecise says that a surface is too coarse for the question put to it.
var errImprecise = errors.New("the values are not precise enough to tune by")

// errHopeless ends a search whose result would be of no use.
var errHopeless = errors.New("the weights tried are worse than the last")

const (
	maxSearch  = 400 // evaluations in one search for x
	maxEscapes = 24  // and in one escape from cancellation
	maxLimits  = 3   // trials in one search that may be out of the oracle's reach
	// closest is as near as a search comes to the radius. A tree of mean size
	// [MaxMean] needs about 10^-37.
	closest = 1e-45
	// maxLog bounds log x and the logarithms of tuned weights.
	maxLog = 1 << 16
	// coarse is the relative error at which a mean is no longer a guide.
	coarse = 0.05
	// slight is an error whose square does not matter.
	slight = 1e-4
)

// A surface is log C as a function of log x and of shifts in the logarithms of
// the tuned weights.
type surface interface {
	// at returns [estimate.ErrDiverges] beyond the radius.
	at(ctx context.Context, t *big.Float, shifts []float64) (estimate.Point, error)
	// means and Covariance are the derivatives at the last point: see [estimate.Model].
	means() ([]float64, error)
	Covariance(v []float64) ([]float64, error)
}

// rough is the surface in float64.
type rough struct{ *estimate.Model }

func (t *tuner) rough(tuned []grammar.ID) rough { return rough{estimate.New(t.g, tuned, t.budget)} }

func (r rough) at(ctx context.Context, t *big.Float, shifts []float64) (estimate.Point, error) {
	return r.At(ctx, toFloat(t), shifts)
}

func (r rough) means() ([]float64, error) { return r.Means(), nil }

// search finds the t that meets an aim, and leaves the surface there. It keeps
// the hint up to date, so that a finer surface can go on after [errImprecise].
func (t *tuner) search(on surface, a *aim, shifts []float64, h *hint) (*reading, error) {
	var (
		below, above      *big.Float // the bracket
		last              *reading
		now               = h.t
		retreat           = h.retreat
		stride            = 1.0 // the longest step while the bracket is open
		best, idle        = math.Inf(1), 0
		_, isRough        = on.(rough)
		limits            []error
		settling, escaped bool
	)
	for range maxSearch {
		p, err := on.at(t.ctx, now, shifts)
		// A trial may overshoot into a limit that the aim is well within.
		if errors.Is(err, solve.ErrLimit) {
			limits = append(limits, err)
		} else if err != nil && !errors.Is(err, estimate.ErrDiverges) {
			return nil, err
		}
		if len(limits) > maxLimits {
			return nil, limits[0]
		}
		r := a.read(now, p)
		gap, slack := a.gap(r, h.steepness)
		t.log.Trace().Float64("log_x", toFloat(now)).Float64("mean", p.Mean).Float64("error", p.Error).AnErr("failure", err).Msg("tuning x")
		usable := err == nil && p.Error <= coarse
		switch {
		case usable && (settling || math.Abs(gap) <= max(slack, p.Error/4)):
			h.t, h.point, r.walled = now, p, settling
			return r, nil
		case usable:
			h.learn(last, r)
			idle++
			if math.Abs(gap) < 0.8*best || h.wall.t != nil && gap > 0 && p.Variance > 8*h.point.Variance {
				best, idle = math.Abs(gap), 0
			}
			last = r
			if gap > 0 {
				below, h.t, h.point = now, now, p
			} else {
				above = now
			}
		case err == nil && t.g.Subtracts && last == nil && !escaped:
			if now, err = t.escape(on, now, above, shifts); err != nil {
				return nil, err
			}
			h.t, escaped = now, true
			continue
		case err == nil && (gap > 0 || t.g.Subtracts && below == nil):
			if last != nil {
				h.t = last.t
			}
			return nil, errImprecise
		default:
			above = now
			idle++
		}

		var next *big.Float
		if last != nil {
			gap, _ = a.gap(last, h.steepness)
			step := h.step(last, a)
			if !(math.Abs(step) <= stride) {
				step, stride = math.Copysign(stride, gap), 2*stride
			}
			next = moved(last.t, step)
		}
		switch {
		case below == nil && !usable:
			next, retreat = moved(now, -retreat), max(4*retreat, min(1e-3, 1024*retreat))
		case below != nil && above != nil && a.hopeless != nil && a.hopeless(h.point.LogValue, toFloat(above)):
			return nil, errHopeless
		case below != nil && above != nil:
			width := distance(below, above)
			if !usable && width < a.margin/2 && limits == nil && (!isRough || !t.g.Subtracts) {
				next, settling = moved(above, -a.margin), true
			} else if width < closest || isRough && toFloat(moved(below, width/4)) == toFloat(below) {
				h.retreat = float64(1024 * width) // rounding may have moved the radius
				return nil, errImprecise
			} else if inside := next.Cmp(below) > 0 && next.Cmp(above) < 0; idle > 2 || !inside && idle > 1 {
				next = moved(below, width/2)
			} else if !inside { // the power law is seldom far out
				next = moved(below, float64(0.875*width))
			}
		}
		if now = next; math.Abs(toFloat(now)) > maxLog {
			break
		}
	}
	return nil, errImprecise
}

// escape looks above log x = low for a point where the terms of a PSet no longer
// cancel, which they do least near x = 1. Even if the aim is lower, certified
// values are far cheaper from there down. The bound high may be nil.
func (t *tuner) escape(on surface, low, high *big.Float, shifts []float64) (*big.Float, error) {
	if high == nil {
		high = newLog(0)
	}
	for range maxEscapes {
		middle := moved(low, distance(low, high)/2)
		switch p, err := on.at(t.ctx, middle, shifts); {
		case errors.Is(err, estimate.ErrDiverges):
			high = middle
		case err != nil || p.Error <= slight:
			return middle, err
		default:
			low = middle
		}
	}
	return nil, errImprecise
}
