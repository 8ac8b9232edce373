package tune

import (
	"context"
	"fmt"
	"math"

	"example.com/bgen/internal/numeric/portable"
)

const (
	// MaxBins is the most bins that a histogram can have.
	MaxBins = 10_000
	// maxHistogramMean is where rounding begins to swamp the saddle points.
	maxHistogramMean = 1e12
	// omitted is the most probability that a histogram leaves out at each end.
	omitted = 0.0005
)

// Bin is the probability that the size is from Min to Max.
type Bin struct {
	Min, Max    int64
	Probability float64
}

// Histogram approximates the law of the size at r.X by at most the given number
// of consecutive bins. They are equal, unless the tail is so heavy that they
// have to grow geometrically.
func Histogram(ctx context.Context, r Result, bins int) ([]Bin, error) {
	if bins < 1 || bins > MaxBins {
		return nil, fmt.Errorf("a histogram has from 1 to %d bins, not %d", MaxBins, bins)
	}
	t, err := newTuner(ctx, r.Grammar, nil)
	if err != nil {
		return nil, err
	}
	if t.least == t.greatest {
		return []Bin{{t.least, t.least, 1}}, nil
	}
	if !(r.Mean <= maxHistogramMean) {
		return nil, fmt.Errorf("%w with a mean over %g", ErrIrregular, maxHistogramMean)
	}
	l, err := t.newLaw(r)
	if err != nil {
		return nil, err
	}
	mass, err := l.count()
	if err == nil && mass < 1-omitted/2 {
		err = l.approximate(1 - mass)
	}
	if err != nil {
		return nil, err
	}

	// Every bin starts at a possible size and spans whole periods.
	period := float64(l.period)
	from, last := math.Floor(l.quantile(omitted)/period+0.5), math.Floor(l.quantile(1-omitted)/period+0.5)
	width := math.Ceil((last + 1 - from) / float64(bins))
	var histogram []Bin
	for ; from <= last; from += width {
		if l.heavy {
			growth := portable.Expm1(portable.Log((last+2)/(from+1)) / float64(bins-len(histogram)))
			width = max(1, math.Floor(float64((from+1)*growth)+0.5))
		}
		b := Bin{Min: t.least + int64(from)*l.period, Max: t.least + int64(from+width)*l.period - 1}
		if width == 1 {
			b.Max = b.Min
		}
		if t.greatest >= 0 {
			b.Max = min(b.Max, t.greatest)
		}
		b.Probability = l.between(float64((from-0.5)*period), float64((from+width-0.5)*period))
		if histogram = append(histogram, b); len(histogram) == bins {
			break
		}
	}
	return histogram, nil
}

// quantile returns the real size below which lies a given probability.
func (l *law) quantile(p float64) float64 {
	for _, c := range l.cells {
		if p < c.mass {
			return c.from + float64((c.to-c.from)*(p/c.mass))
		}
		p -= c.mass
	}
	return l.cells[len(l.cells)-1].to - 0.5
}

// between returns the probability of the real sizes between two ends.
func (l *law) between(from, to float64) (mass float64) {
	for _, c := range l.cells {
		mass += c.mass * max(0, min(to, c.to)-max(from, c.from)) / (c.to - c.from)
	}
	return mass
}
