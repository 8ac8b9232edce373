package engine

import (
	"context"
	"math"
	"math/big"
	"math/bits"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// A renewal is independent runs of one body, laid end to end. Their holes are left
// open. The length of a run is a linear form in its size and its holes.
type renewal struct {
	body *body
	form point
	// mean and variance are a guess at the length of a run, from a pilot that
	// covered the length surveyed. They only say how many runs to draw at once.
	mean, variance, surveyed float64
}

const (
	// maxStride bounds the runs that are drawn at once, and their expected length.
	maxStride = 1 << 26
	// pilotBatches is the number of batches from which a pilot guesses.
	pilotBatches = 64
)

// A survey is what a pilot found of the runs of a body.
type survey struct {
	runs    float64 // in each batch
	batches [pilotBatches]point
}

// survey draws batches of runs of about the given length in all. Its bits are fixed,
// so what it finds depends on the machine alone.
func (m *machine) survey(ctx context.Context, b *body, length int64) (*survey, error) {
	w := newCutter(m, &job{bits: entropy.New(0), counters: new(counters)})
	w.bits.SetContext(ctx)
	length = min(length, maxStride)
	batch := func(runs int64) point {
		w.begin()
		w.limit = 16 * length
		w.add(b, w.first, runs)
		w.drain()
		return point{min(w.size, w.limit), w.takeHoles()}
	}
	runs := int64(1)
	for p := batch(runs); p.size+p.holes < length/2 && runs < maxStride; p = batch(runs) {
		runs *= 2
	}
	s := &survey{runs: float64(runs)}
	for i := range s.batches {
		s.batches[i] = batch(runs)
	}
	return s, w.bits.Err()
}

// moments returns the mean and the variance of a linear form on one run.
func (s *survey) moments(form point) (mean, variance float64) {
	for _, p := range s.batches {
		mean += float64(form.at(p))
	}
	mean /= pilotBatches
	for _, p := range s.batches {
		gap := float64(form.at(p)) - mean
		variance += float64(gap * gap)
	}
	return mean / s.runs, variance / (pilotBatches - 1) / s.runs
}

func (s *survey) renewal(b *body, form point) renewal {
	mean, variance := s.moments(form)
	mean = max(mean, 1.0/maxStride)
	return renewal{b, form, mean, variance, mean * s.runs * pilotBatches}
}

// stride returns a number of runs that should stay within a length. Passing it means
// going over the batch run by run, so a longer batch keeps more deviations clear.
func (r *renewal) stride(length, batchFrom int64) int64 {
	if float64(length) < float64(r.mean*float64(batchFrom)) {
		return 1
	}
	length = min(length, maxStride)
	deviation := math.Sqrt(r.variance * (1 + float64(length)/r.surveyed)) // with the error of the mean
	margin := float64((1 + float64(bits.Len64(uint64(length)))/4) * deviation)
	// The root of runs·mean + margin·√runs = length, squared.
	root := (math.Sqrt(float64(margin*margin)+float64(4*r.mean*float64(length))) - margin) / (2 * r.mean)
	if runs := int64(min(root*root, maxStride)); runs >= batchFrom {
		return runs
	}
	return 1
}

// cover finds the run that covers a position, and leaves it alone on the tapes of
// w. It returns the run, and the offset of the position in it. A run that is sure to
// have a size over most is left unfinished, and given the size grammar.Huge. The
// offset is negative after a failure.
func (r *renewal) cover(w *worker, position, most int64) (run point, offset int64) {
	w.replaying = false
	for w.bits.Err() == nil && position >= 0 {
		count := int64(1)
		if w.replaying {
			w.markPlayed()
		} else {
			w.begin()
			count = r.stride(position, w.batchFrom)
		}
		w.size, w.limit = 0, position+most
		if r.form.size == 0 {
			w.limit = grammar.Huge / 2
		}
		w.add(r.body, w.first, count)
		ended := w.drain()
		run = point{w.size, w.takeHoles()}
		if !ended || run.holes > maxPending {
			run.size = grammar.Huge
		}
		switch {
		case run.size < grammar.Huge && r.form.at(run) <= position:
			position -= r.form.at(run)
		case count > 1:
			w.replayFromMarks()
		case w.bits.Err() == nil:
			w.keepLastPlayed()
			return run, position
		}
	}
	return run, -1
}

// A pointing draws a run with one unit of its length marked: it gives each run and
// each offset in it with the probability of the run, times one constant κ. So runs
// come in proportion to their length.
//
// It takes the run that covers a geometric position of ratio q. If u(t) is the
// expected number of runs that start at t, then run v with offset o comes with
// probability Σ u(t)·P(v)·(1-q)·q^(t+o). That is P(v)·q^o times a constant, and
// keeping it with probability q^(span-o) leaves no trace of o.
type pointing struct {
	renewal
	geometric *law.Law
}

// newPointing returns the pointing for offsets below span.
func (m *machine) newPointing(ctx context.Context, r renewal, span int64) (*pointing, error) {
	// A further position is more often kept, and costs little more once runs come in bulk.
	mean := span * int64(1+bits.Len64(uint64(span))/2)
	ratio := interval.Exact(big.NewRat(mean, mean+1))
	geometric, err := law.Geometric(ctx, law.Config{Name: "position"}, ratio, 0, grammar.Unbounded)
	return &pointing{r, geometric}, err
}

// draw is cover at a geometric position, with offsets below span made equally
// likely. It reports false if the draw is not kept.
func (p *pointing) draw(w *worker, span, most int64) (run point, offset int64, ok bool) {
	run, offset = p.cover(w, p.geometric.Draw64(w.bits), most)
	return run, offset, offset >= 0 && offset < span && p.survives(w.bits, span-offset)
}

// survives is true with probability q^steps.
func (p *pointing) survives(b *entropy.Bits, steps int64) bool {
	return p.geometric.Draw64(b) >= steps
}
