package tune

import (
	"errors"
	"math"
	"math/big"
	"slices"

	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/tune/estimate"
)

// With θ the logarithms of the weights, f the frequencies and N the mean size,
// the weights sought minimise the convex function
//
//	Φ(θ) = min over t of (log C(t, θ))/N - t - f·θ,
//
// whose gradient is the frequencies reached less those wanted. Taking the inner
// minimum first keeps every trial below the radius, and leaves a function that
// stays smooth as N grows: for trees it tends to -log ρ(θ) - f·θ.

// errUnmet says that Φ has no minimum, or none that could be found.
var errUnmet = errors.New("the frequencies cannot be met")

const (
	maxSteps    = 400 // of Newton's method, at one size
	maxHalvings = 48  // of one step
	// converged is the relative error in the frequencies that ends the search.
	converged = Tolerance / 1000
	// closingWork is the steps times nodes spent once failure is certain.
	closingWork = 5000
	// stageRatio is the ratio between the sizes solved for in turn.
	stageRatio = 100
)

// A state is a choice of weights, with the x that gives the mean size.
type state struct {
	shifts []float64
	hint   hint
	size   float64
	point  estimate.Point

	ratios   []float64 // the frequencies reached
	trend    []float64 // the regression of each weight's uses on the size
	gradient []float64
	residual float64 // the greatest relative error of a frequency
	// phi is the value of Φ, and noise its error.
	phi, noise float64
	// extreme says that the weights have run off, and the ratios to their limits.
	// Impossible says that Φ has passed its floor, so that no weights exist.
	extreme, impossible bool
}

// conflicts reports whether a search that ended here has shown that no weights exist.
func (s *state) conflicts() bool { return s.extreme || s.impossible }

// after predicts the x for other shifts. The prediction errs on the low side by
// the curvature, since the radius is concave in them.
func (s *state) after(shifts []float64, curvature float64) hint {
	h := s.hint
	h.wall = wall{}
	h.t = moved(h.t, portable.Dot(s.trend, s.shifts)-portable.Dot(s.trend, shifts)-curvature)
	h.retreat = curvature + min(1, s.point.Mean/max(s.point.Variance, 1e-290))
	return h
}

// evaluate returns the state for some shifts, and leaves the surface there. It
// gives up as soon as Φ is seen to exceed the ceiling.
func (p *problem) evaluate(shifts []float64, excess float64, h hint, ceiling float64) (*state, error) {
	s := &state{shifts: shifts, size: float64(p.least) + excess, trend: make([]float64, len(shifts))}
	price := portable.Dot(p.targets, shifts)
	var err error
	if p.pinned != nil {
		h.t = p.pinned
		s.point, err = p.on.at(p.ctx, h.t, shifts)
	} else {
		a := p.aimAtMean(excess)
		// Close to a branch point the uses are linear in the mean, so there is no
		// need to come closer than float64 allows.
		a.tolerance, a.noisy = slight/10, slight/10
		a.hopeless = func(logValue, above float64) bool { return logValue/s.size-above-price > ceiling }
		var r *reading
		if r, err = p.search(p.on, &a, shifts, &h); err == nil {
			s.point = r.Point
		}
	}
	if errors.Is(err, estimate.ErrDiverges) || err == nil && (s.point.Error > 10*slight || p.g.Subtracts && s.point.Noise > Tolerance/100*s.size) {
		err = errImprecise
	}
	if err != nil {
		p.coarse = p.coarse || errors.Is(err, errImprecise)
		return nil, err
	}
	means, err := p.on.means()
	if err != nil {
		return nil, err
	}
	if p.pinned == nil {
		covariance, err := p.on.Covariance([]float64{1})
		if err != nil {
			return nil, err
		}
		for i := range s.trend {
			s.trend[i] = covariance[i+1] / max(covariance[0], 1e-290)
		}
	}
	// Follow the trend for the rest of the way to the size.
	short := s.size - means[0]
	for i, f := range p.targets {
		ratio := (means[i+1] + float64(short*s.trend[i])) / s.size
		s.ratios, s.gradient = append(s.ratios, ratio), append(s.gradient, ratio-f)
		s.residual = max(s.residual, math.Abs(ratio-f)/f)
	}
	t := toFloat(h.t)
	s.hint, s.phi = h, s.point.LogValue/s.size-t-price
	s.noise = s.point.Noise/s.size + float64(16*portable.Epsilon*(math.Abs(t)+math.Abs(price)+math.Abs(s.phi)))
	if p.pinned == nil {
		s.noise += math.Abs(short) / s.size * min(math.Abs(short), s.point.Mean) / max(s.point.Variance, 1e-9)
	}
	if math.IsNaN(s.residual) {
		return nil, errImprecise
	}
	return s, nil
}

// solve meets the frequencies at a size. With [errUnmet] it returns the last state.
func (p *problem) solve(excess float64) (*state, error) {
	s, err := p.climb(excess)
	if _, isRough := p.on.(rough); err != nil && isRough && (p.coarse && p.g.Subtracts || errors.Is(err, errImprecise)) && p.halted() == nil {
		p.log.Debug().Msg("tuning goes on with certified values")
		p.on = p.certified(p.free)
		s, err = p.climb(excess)
	}
	if errors.Is(err, errImprecise) {
		err = p.unmet(p.marked[0], "no x was found for a mean size of %.6g: try another size", float64(p.least)+excess)
	}
	return s, err
}

// climb solves roughly for smaller sizes first. They are cheaper, and they round
// off the corners that Φ has where singularities compete.
func (p *problem) climb(excess float64) (*state, error) {
	stage := excess
	for floor := max(stageRatio, 10/slices.Min(append([]float64{1}, p.targets...)), float64(p.least)); stage/stageRatio >= floor; {
		stage /= stageRatio
	}
	shifts, h := make([]float64, len(p.free)), coldStart()
	for ; stage < excess/2; stage *= stageRatio {
		s, err := p.minimise(shifts, stage, h, 0.05)
		if err != nil {
			break // what fails at a small size may yet be met
		}
		shifts, h = s.shifts, s.hint
	}
	return p.minimise(shifts, excess, h, converged)
}

// minimise runs Newton's method, damped as by Levenberg and Marquardt so that a
// step is about reach long where Φ is flat. If the frequencies cannot be met, Φ
// falls for ever and the reach grows until a weight leaves all bounds.
func (p *problem) minimise(shifts []float64, excess float64, h hint, goal float64) (*state, error) {
	s, err := p.evaluate(shifts, excess, h, math.Inf(1))
	if err != nil {
		return nil, err
	}
	reach, floor, patience := 2.0, p.floor(s.size), closingWork/len(p.g.Nodes)
	for range maxSteps {
		p.log.Debug().Float64("size", s.size).Float64("error", s.residual).Msg("tuning weights")
		if s.residual <= goal {
			return s, nil
		}
		s.impossible = s.phi < floor-float64(16*s.noise)
		if s.impossible {
			patience-- // the rest is only to tell the user what is possible
		}
		if s.extreme = portable.MaxAbs(s.shifts) > maxLog/8; s.extreme || patience < 0 {
			break
		}
		step, curvature, err := p.direction(s, reach)
		if err != nil {
			return nil, err
		}
		next, share, err := p.advance(s, excess, step, curvature)
		if err != nil {
			return nil, err
		}
		if next == nil || next.residual > s.residual/2 && s.residual <= Tolerance/5 {
			break // rounding has the last word
		}
		switch {
		case share < 1:
			reach = max(reach/16, float64(share*portable.MaxAbs(step)))
		case portable.MaxAbs(step) > reach/8:
			reach = float64(reach * min(max(2, reach/4), 4))
		}
		s = next
	}
	if s.residual <= Tolerance/5 {
		return s, nil
	}
	return s, errUnmet
}

// floor returns a number below which Φ cannot go if the frequencies can be met.
// By Gibbs's inequality NΦ is at least the mean logarithm of the written weights,
// under any law that meets them. A labelled object has the further weight 1/n!,
// for which this allows generously.
func (p *problem) floor(size float64) float64 {
	for id, n := range p.g.Nodes {
		if n.Weight != nil && p.g.Facts[id].Live && n.Weight.Cmp(big.NewRat(1, 1)) < 0 {
			return math.Inf(-1)
		}
	}
	if p.g.Labelled {
		return -20 - float64(2*portable.Log1p(size))
	}
	return -Tolerance
}

// advance takes as much of a step as makes progress, or returns no state.
func (p *problem) advance(s *state, excess float64, step []float64, curvature float64) (*state, float64, error) {
	slope, share := portable.Dot(s.gradient, step), 1.0
	for range maxHalvings {
		shifts := slices.Clone(s.shifts)
		portable.AddScaled(shifts, share, step)
		next, err := p.evaluate(shifts, excess, s.after(shifts, float64(share*share*curvature)), s.phi+float64(16*s.noise)+1e-9)
		if err != nil && !errors.Is(err, errImprecise) && !errors.Is(err, errHopeless) {
			return nil, 0, err
		}
		if err == nil {
			// Near the minimum Φ is too flat to read, and the gradient decides.
			fall, noise := s.phi-next.phi, float64(4*(s.noise+next.noise))
			if fall > noise-float64(0.01*share*slope) ||
				fall > -noise && (next.residual < s.residual/2 || portable.Dot(next.gradient, step) <= 0) {
				return next, share, nil
			}
		}
		if share /= 2; s.residual <= Tolerance/5 {
			break
		}
	}
	return nil, 0, nil
}
