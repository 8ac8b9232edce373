package tune

import (
	"errors"
	"math"
	"math/big"
	"slices"

	"example.com/bgen/internal/numeric/portable"
)

// With x fixed, the frequencies are no longer the gradient of a convex function.
// But each mean size has its own weights and its own x, so what is left to find
// is one number: the size whose x is the one given.

const (
	// The search is over heights, as in a [reading]. It starts at a size near
	// 1000 and goes no further from there than to near 10^-9 or 10^15.
	firstHeight, maxClimb = 7, 28
	// lastStride is the step at which an end of the possible sizes is given up.
	lastStride = 1e-6
)

// A trial is the solution at one size.
type trial struct {
	*state
	height float64
	miss   float64 // its log x, less the one given
}

// excessAt inverts the height of a mean.
func (t *tuner) excessAt(height float64) float64 {
	return 1 / (portable.Exp(-height) + 1/t.span())
}

// meetFrequenciesAt replaces the grammar by one whose weights meet the
// frequencies at x.
func (t *tuner) meetFrequenciesAt(x *big.Rat) error {
	p, err := t.newProblem()
	if p == nil || t.least == t.greatest {
		if err == nil {
			err = t.meetFrequencies(0)
		}
		return err
	}
	shifts := make([]float64, len(p.marked))
	var size float64
	if p.free != nil || p.sizeFromTies() > 0 {
		if shifts, size, err = p.fit(logOf(x)); err != nil {
			return err
		}
	}
	if size == 0 {
		size = math.Inf(1)
	}
	if err := p.checkTies(size); err != nil {
		return err
	}
	// Rounding must not move the radius by much of its distance from x.
	weights, _ := p.round(p.marked, shifts, Tolerance/10/min(max(1, p.sensitivity), 1e12))
	for i, shift := range shifts {
		if shift == 0 {
			weights[i] = t.g.Nodes[p.marked[i]].Weight
		}
	}
	t.g = reweighted(t.g, p.marked, weights...)
	return nil
}

// sizeFromTies returns the mean size that the frequencies force, if they do:
// with leaves = nodes + 1, their frequencies differ by its reciprocal.
func (p *problem) sizeFromTies() float64 {
	for _, x := range p.ties {
		if limit := p.implied(x); !p.agrees(x, limit) {
			if size := x.constant / (p.wanted[x.count] - limit); size > float64(p.least) && size < float64(p.least)+p.span() {
				return size
			}
		}
	}
	return 0
}

// fit returns the shifts of all marked weights, and the mean size, at log x = t.
func (p *problem) fit(t *big.Float) (shifts []float64, size float64, err error) {
	forced := p.sizeFromTies()
	if forced == 0 {
		if err := p.checkTies(math.Inf(1)); err != nil {
			return nil, 0, err
		}
	}
	var s *state
	if forced > 0 {
		if s, err = p.solve(forced - float64(p.least)); err == nil {
			s.settle()
		}
	} else {
		s, err = p.findSize(t)
	}
	if errors.Is(err, errUnmet) {
		err = p.blame(s)
	}
	if err != nil {
		return nil, 0, err
	}
	scalable := slices.IndexFunc(p.ties, func(x tie) bool { return x.factors[0] != 0 })
	if math.Abs(distance(t, s.hint.t)) > s.tolerance() && (forced == 0 || scalable < 0) {
		s = p.polish(s, t)
	}
	shifts = make([]float64, len(p.marked))
	for i, id := range p.free {
		shifts[slices.Index(p.marked, id)] = s.shifts[i]
	}
	p.sensitivity = s.point.Variance / s.point.Mean * float64(len(shifts))
	miss := distance(t, s.hint.t)
	if math.Abs(miss) <= s.tolerance() {
		return shifts, s.size, nil
	}
	// A tie that involves the size lets the weights stand in for a change of x.
	if scalable >= 0 {
		x := p.ties[scalable]
		shifts[x.count-1] += miss / x.factors[0]
		for i, factor := range x.factors {
			if i > 0 {
				shifts[i-1] -= factor * miss / x.factors[0]
			}
		}
		return shifts, s.size, nil
	}
	return nil, 0, p.unmet(p.marked[0], "the nearest x that allows the frequencies is %s: give a size or a mean instead of x",
		brief(shortest(big.NewRat(1, 1), s.hint.t, Tolerance)))
}

// polish moves a solution to log x = t, or returns it as it is. Next to the least
// size that the frequencies allow, x is too sensitive to be found from the size.
// So this fixes x, meets the uses that a size calls for, and adjusts that size
// by the secant method until it is the mean.
func (p *problem) polish(rough *state, t *big.Float) *state {
	p.pinned = t
	s, size := rough, rough.size
	var lastSize, lastOver float64
	for i := range maxHalvings {
		var err error
		if s, err = p.minimise(s.shifts, size-float64(p.least), s.hint, converged); err != nil {
			break
		}
		over := s.point.Mean - size
		if math.Abs(over) <= Tolerance/10*size {
			return s
		}
		step := over
		if i > 0 {
			step = over * (size - lastSize) / (lastOver - over)
		}
		if !(math.Abs(step) < size/4) || math.Abs(size/rough.size-1) > 0.5 {
			break
		}
		lastSize, lastOver, size = size, over, size+step
	}
	return rough
}

// settle moves x the last of the way to the mean size.
func (s *state) settle() {
	s.hint.t = moved(s.hint.t, (s.size-s.point.Mean)/s.point.Variance*min(1, s.point.Mean/s.size))
}

// tolerance returns the change of log x that the frequencies do not notice.
func (s *state) tolerance() float64 {
	return max(Tolerance/5*min(1, s.point.Mean/s.point.Variance), 8*portable.Epsilon)
}

// findSize returns the solution whose log x is t, or else the nearest.
func (p *problem) findSize(t *big.Float) (*state, error) {
	var best *trial
	var failure error
	try := func(height float64, from *trial) *trial {
		var s *state
		if from == nil {
			s, failure = p.solve(p.excessAt(height))
		} else {
			s, failure = p.minimise(from.shifts, p.excessAt(height), from.hint, converged)
		}
		if failure != nil {
			if best == nil && s != nil && (p.failed == nil || s.conflicts() || !p.failed.conflicts()) {
				p.failed = s
			}
			return nil
		}
		s.settle()
		r := &trial{s, height, distance(t, s.hint.t)}
		if best == nil || math.Abs(r.miss) < math.Abs(best.miss) {
			best = r
		}
		return r
	}
	done := func() bool { return p.halted() != nil || math.Abs(best.miss) <= best.tolerance()/2 }

	// Some frequencies are possible only in large objects, and some only in small.
	middle := min(firstHeight, portable.Log(p.span()))
	var first *trial
	for _, offset := range [...]float64{0, 7, -4, -6, -7, -9, 14} {
		if first = try(middle+offset, nil); first != nil || p.halted() != nil {
			break
		}
	}
	if first == nil {
		if p.failed != nil && p.halted() == nil {
			return p.failed, errUnmet
		}
		return nil, failure
	}
	for _, stride := range [...]float64{-1, 1} {
		a, b, walled := first, (*trial)(nil), false
		for !done() && b == nil && math.Abs(stride) > lastStride && math.Abs(a.height-middle) < maxClimb {
			switch next := try(a.height+stride, a); {
			case next == nil:
				stride, walled = stride/4, true
			case (next.miss > 0) != (a.miss > 0):
				b = next
			case walled && math.Abs(next.miss) >= math.Abs(a.miss):
				stride = 0 // the wrong way
			default:
				if a = next; !walled {
					stride = min(max(2*stride, -4), 4)
				}
			}
		}
		// The Illinois form of false position.
		for i, weight := 0, a.miss; b != nil && !done() && i < maxSteps && a.height != b.height; i++ {
			next := try(b.height-b.miss*(b.height-a.height)/(b.miss-weight), best)
			if next == nil {
				break
			}
			if weight /= 2; (next.miss > 0) != (b.miss > 0) {
				a, weight = b, b.miss
			}
			b = next
		}
		if b != nil {
			break
		}
	}
	return best.state, p.halted()
}
