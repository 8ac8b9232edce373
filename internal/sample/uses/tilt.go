package uses

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/sample/engine"
)

const (
	maxRounds = 80  // tilts that are tried
	maxTilt   = 600 // the logarithm of the greatest factor on a weight
	// A round draws objects in batches, and stops early if they are far from the goal.
	batch, maxBatches = 8, 4
	// ridge is added to every variance, as if the uses were spread over the unit round
	// them. A normal density of that variance peaks at 1.
	ridge = 1 / (2 * math.Pi)

	// A tilt is dropped if so many times the trials that it should need find no object.
	// That is not tested if it could take over maxProofAtoms.
	maxWait       = 30
	maxProofAtoms = 1 << 28
	// maxLateness is the same number for a sample of a goal that no object is known to meet.
	maxLateness = 250
)

// A tilt is a sampler of the size under which the goal is common.
type tilt struct {
	sampler *engine.Sampler
	trials  int64        // about how many of its objects it takes to hit the goal
	met     bool         // one has, so every draw will end
	spent   engine.Stats // in finding it
}

// A pilot draws the objects from which a tilt is guessed. Its bits are always the same,
// so the tilt depends on the goal alone.
type pilot struct {
	ctx     context.Context
	counter *counter
	bits    *entropy.Bits
	object  code.Flat
	nearest []int64 // the uses that have come nearest to the goal
}

// findTilt looks for the factors on the weights that make the mean uses at the size those
// that are wanted. The mean and the covariance of the uses are the first two derivatives
// of a convex function of the factors' logarithms. So this is Newton's method, on
// estimates from samples.
func (o *goal) findTilt(ctx context.Context, sampler *engine.Sampler) (*tilt, error) {
	p := &pilot{ctx: ctx, counter: o.newCounter(), bits: entropy.New(0)}
	logs, steps := make([]float64, len(o.uses)), stepper{reach: 2, growth: 2}
	for range maxRounds {
		e, err := p.survey(sampler)
		if err != nil {
			return nil, err
		}
		o.log.Debug().Floats64("logs", logs).Float64("distance", math.Sqrt(e.distance)).Msg("tilted to the uses")
		if e.near() {
			return p.confirm(sampler, e, o)
		}
		if portable.AddScaled(logs, steps.scale(e.step), e.step); portable.MaxAbs(logs) > maxTilt {
			break
		}
		if sampler, err = engine.New(ctx, o.tilted(logs), o.options); err != nil {
			return nil, err
		}
	}
	return nil, p.missed(o)
}

// A stepper sets the length of Newton's steps. Far from the goal the samples say little
// but its direction, so a step is short at first, longer while the steps make no headway,
// and halved when it turns back.
type stepper struct {
	last          []float64 // Newton's last step
	taken         float64   // the length that it was given
	reach, growth float64
}

// scale returns the factor on a step.
func (s *stepper) scale(step []float64) float64 {
	length := portable.MaxAbs(step)
	taken := min(length, s.reach)
	switch {
	case s.last == nil:
	case portable.Dot(step, s.last) < 0:
		s.reach, s.growth = s.taken/2, 1.25
		taken = min(length, s.reach)
	case length > float64(0.75*portable.MaxAbs(s.last)):
		taken = max(taken, float64(s.growth*s.taken))
		s.reach = max(s.reach, taken)
	}
	s.last, s.taken = step, taken
	return taken / length
}

// tilted returns the grammar with the weight of each name multiplied by about e^log.
func (o *goal) tilted(logs []float64) *grammar.Grammar {
	g := withWeights(o.g, func(id grammar.ID) *big.Rat { return o.g.Nodes[id].Weight })
	for i, use := range o.uses {
		n := &g.Nodes[use.Node]
		factor, _ := new(big.Float).SetPrec(24).SetFloat64(portable.Exp(logs[i])).Rat(nil)
		if n.Weight != nil {
			factor.Mul(factor, n.Weight)
		}
		n.Weight = factor
	}
	return g
}

// draw draws one object, and reports whether it is wanted.
func (p *pilot) draw(sampler *engine.Sampler) (bool, error) {
	if err := sampler.Sample(p.ctx, p.bits, &p.object); err != nil {
		return false, err
	}
	hit, err := p.counter.hits(p.ctx, &p.object)
	if err != nil {
		return false, err
	}
	if p.nearest == nil || p.gap(p.counter.counts) < p.gap(p.nearest) {
		p.nearest = slices.Clone(p.counter.counts)
	}
	return hit, nil
}

func (p *pilot) gap(counts []int64) (sum float64) {
	for i, count := range counts {
		sum += math.Abs(float64(count - p.counter.wanted[i]))
	}
	return sum
}

func (p *pilot) missed(o *goal) error {
	return fmt.Errorf("the nearest that was drawn had %s", o.describe(p.nearest))
}

// survey estimates where the goal lies in the law of a sampler.
func (p *pilot) survey(sampler *engine.Sampler) (e estimate, err error) {
	var gaps [][]float64 // for each name, from each object to the goal
	for range p.counter.wanted {
		gaps = append(gaps, nil)
	}
	hits := 0
	for range maxBatches {
		for range batch + 2*len(gaps) {
			hit, err := p.draw(sampler)
			if err != nil {
				return e, err
			}
			if hit {
				hits++
			}
			for i, count := range p.counter.counts {
				gaps[i] = append(gaps[i], float64(p.counter.wanted[i]-count))
			}
		}
		if e = newEstimate(gaps, hits); e.far() {
			break
		}
	}
	return e, nil
}

// confirm returns the tilt of a sampler, unless its objects prove to miss the goal.
func (p *pilot) confirm(sampler *engine.Sampler, e estimate, o *goal) (*tilt, error) {
	trials := int64(min(2*e.trials, 1<<40))
	found, affordable := e.hits > 0, grammar.MulSizes(maxWait*trials, o.size) <= maxProofAtoms
	for wait := maxWait * trials; !found && affordable; wait-- {
		var err error
		if found, err = p.draw(sampler); err != nil {
			return nil, err
		}
		if !found && wait == 0 {
			return nil, p.missed(o)
		}
	}
	return &tilt{sampler, trials, found, sampler.Stats()}, nil
}

// An estimate is what some objects say of the goal, if their uses have a normal law.
type estimate struct {
	hits     int
	step     []float64 // Newton's, in the logarithms of the weights
	distance float64   // the square of that from the mean to the goal, in deviations
	trials   float64   // 1 over the density at the mean
}

func (e estimate) near() bool { return e.hits > 3 || e.distance <= float64(len(e.step))/4 }
func (e estimate) far() bool  { return e.distance > 16*float64(len(e.step)) }

func newEstimate(gaps [][]float64, hits int) estimate {
	names, objects := len(gaps), float64(len(gaps[0]))
	mean, centred := make([]float64, names), make([][]float64, names)
	for i, row := range gaps {
		ones := slices.Repeat([]float64{1}, len(row))
		mean[i], centred[i] = portable.Dot(row, ones)/objects, slices.Clone(row)
		portable.AddScaled(centred[i], -mean[i], ones)
	}
	// Gauss-Jordan elimination on the covariance beside the mean. As that is positive
	// definite, no pivot is 0.
	rows := make([][]float64, names)
	for i := range rows {
		for j := range names {
			rows[i] = append(rows[i], portable.Dot(centred[i], centred[j])/(objects-1))
		}
		rows[i][i] += ridge
		rows[i] = append(rows[i], mean[i])
	}
	e := estimate{hits: hits, step: make([]float64, names), trials: 1}
	for i, pivot := range rows {
		e.trials = float64(e.trials * math.Sqrt(float64(2*math.Pi*max(pivot[i], ridge))))
		for j, row := range rows {
			if j != i {
				portable.AddScaled(row, -row[i]/pivot[i], pivot)
			}
		}
	}
	for i, row := range rows {
		e.step[i] = row[names] / row[i]
	}
	e.distance = portable.Dot(e.step, mean)
	return e
}
