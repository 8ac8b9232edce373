package tune

import (
	"slices"

	"example.com/bgen/internal/numeric/portable"
)

// A hessian multiplies a change of the shifts by the Hessian of Φ.
type hessian func(v []float64) ([]float64, error)

// scatter multiplies v by the covariance of the uses less their trend.
func (s *state) scatter(on surface, v []float64) ([]float64, error) {
	product, err := on.Covariance(append([]float64{-portable.Dot(s.trend, v)}, v...))
	if err != nil {
		return nil, err
	}
	portable.AddScaled(product[1:], -product[0], s.trend)
	return product[1:], nil
}

// hessian returns that at a state, where the surface must be. It is the scatter
// over the mean size.
//
// A state may have stopped far short of its size, next to the radius. The scatter
// is linear in the mean there, as the uses are. At a [wall] it is far from being in
// proportion to it, so once one has been seen a second point gives the line.
func (p *problem) hessian(s *state) (hessian, error) {
	near, far := 1/s.point.Mean, 0.0
	if p.second.Model == nil && s.hint.wall.t != nil {
		p.second = p.rough(p.free)
	}
	if _, isRough := p.on.(rough); isRough && p.second.Model != nil && p.pinned == nil && s.point.Mean < float64(0.9*s.size) {
		back := 2 * (s.point.Mean - float64(p.least)) / s.point.Variance
		point, err := p.second.at(p.ctx, moved(s.hint.t, -back), s.shifts)
		if rise := s.point.Mean - point.Mean; err == nil && rise > 0 {
			beyond := (s.size - s.point.Mean) / rise
			near, far = (1+beyond)/s.size, -beyond/s.size
		}
	}
	return func(v []float64) ([]float64, error) {
		product := make([]float64, len(v))
		part, err := s.scatter(p.on, v)
		if err != nil {
			return nil, err
		}
		portable.AddScaled(product, near, part)
		if far != 0 {
			part, err = s.scatter(p.second, v)
			if err != nil {
				return nil, err
			}
			portable.AddScaled(product, far, part)
		}
		return product, nil
	}, p.halted()
}

// direction returns the damped step and the curvature of Φ along it. Conjugate
// gradients need only products with the Hessian, which cost about one evaluation
// each however many weights there are.
func (p *problem) direction(s *state, reach float64) (step []float64, curvature float64, err error) {
	times, err := p.hessian(s)
	if err != nil {
		return nil, 0, err
	}
	n := len(p.free)
	scale, residual, scaled := make([]float64, n), make([]float64, n), make([]float64, n)
	precondition := func() float64 {
		for i := range scaled {
			scaled[i] = residual[i] / scale[i]
		}
		return portable.Dot(scaled, residual)
	}
	for i, f := range p.targets {
		scale[i], residual[i] = max(f, s.ratios[i]), -s.gradient[i]
	}
	length := precondition()
	start := portable.MaxAbs(scaled)
	damping, goal := start/reach, float64(start*min(0.01, max(start, 1e-4)))
	step, along := make([]float64, n), slices.Clone(scaled)
	for range 20 + 4*n {
		bent, err := times(along)
		if err != nil {
			return nil, 0, err
		}
		floor := 0.0
		for i := range bent {
			drag := float64(damping * scale[i] * along[i])
			bent[i] += drag
			floor += float64(drag * along[i])
		}
		bend := portable.Dot(along, bent)
		size := length / max(bend, floor)
		portable.AddScaled(step, size, along)
		portable.AddScaled(residual, -size, bent)
		curvature += float64(size * size * max(0, bend-floor))
		next := precondition()
		if !(bend > floor/2) || portable.MaxAbs(scaled) <= goal {
			break
		}
		for i := range along {
			along[i] = scaled[i] + float64(next/length*along[i])
		}
		length = next
	}
	if over := portable.MaxAbs(step) / (2 * reach); over > 1 {
		for i := range step {
			step[i] /= over
		}
		curvature /= float64(over * over)
	}
	return step, curvature, nil
}
