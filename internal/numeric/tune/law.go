package tune

import (
	"errors"
	"math"
	"math/big"
	"slices"

	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/tune/estimate"
	"example.com/bgen/internal/series"
)

// ErrIrregular says that a size law is not of a shape that can be approximated.
var ErrIrregular = errors.New("the law of the size cannot be approximated")

const (
	// Sizes up to maxExact are counted exactly, while that takes under about
	// exactWork multiplications of words.
	maxExact, exactWork = 256, 1e6
	// pace is the distance between saddle points, in deviations.
	pace = 0.125
	// faint is the probability of a cell at which a tail is given up.
	faint    = 2e-5
	maxCells = 2000
	// standOff is how far below log x the saddle points of a heavy tail start.
	// Sizes that need a closer look seldom have any mass to speak of.
	standOff = 1e-7
)

// A cell spreads a probability evenly over the real sizes between two ends.
type cell struct{ from, to, mass float64 }

// A law is the distribution of the size at some x, less the least size.
type law struct {
	*tuner
	rough  rough
	t      *big.Float
	centre estimate.Point
	heavy  bool // the deviation is far above the mean

	cells  []cell // ascending
	period int64  // of the sizes that were counted
}

// at evaluates at log x + shift.
func (l *law) at(shift float64) (estimate.Point, error) {
	t := moved(l.t, shift)
	p, err := l.rough.at(l.ctx, t, nil)
	nearRadius := l.centre.Variance > 1e11*l.centre.Mean
	if err == nil && p.Error < slight/10 || errors.Is(err, estimate.ErrDiverges) && shift > 0 && !nearRadius {
		return p, err
	}
	return l.certified(nil).at(l.ctx, t, nil)
}

// newLaw returns the law at the x of a result, with no cells yet.
func (t *tuner) newLaw(r Result) (*law, error) {
	l := &law{tuner: t, rough: t.rough(nil), t: logOf(r.X), heavy: r.Deviation > 2*(r.Mean-float64(t.least))}
	p, err := l.rough.at(t.ctx, l.t, nil)
	if err != nil || p.Error > coarse || p.Noise > slight {
		logValue, err := t.logValue(r.X, 32)
		if err != nil {
			return nil, err
		}
		p.LogValue = toFloat(logValue.Lo())
	}
	l.centre = estimate.Point{LogValue: p.LogValue, Mean: r.Mean, Variance: float64(r.Deviation * r.Deviation)}
	return l, nil
}

// count finds the probabilities of the smallest sizes, and returns their sum.
func (l *law) count() (mass float64, err error) {
	var terms []*big.Rat
	wanted := l.centre.Mean-float64(8*math.Sqrt(l.centre.Variance)) < maxExact
	for n, words := 8, 1; wanted && n <= maxExact && mass < 1-faint; n *= 2 {
		if float64(len(l.g.Nodes))*float64(n*n)*float64(words) > exactWork {
			break
		}
		if terms, err = series.Weighted(l.ctx, l.g.Grammar, l.g.Start, 1, n); err != nil {
			return 0, err
		}
		l.cells, l.period, mass = nil, 0, 0
		for size, c := range terms {
			if c.Sign() == 0 {
				continue
			}
			// A fraction costs a greatest common divisor at each step.
			words = max(words, 1+c.Num().BitLen()/128+c.Denom().BitLen()/32)
			p := portable.Exp(portable.LogRat(c) + float64(float64(size)*toFloat(l.t)) - l.centre.LogValue)
			excess := int64(size) - l.least
			l.cells, mass = append(l.cells, cell{float64(excess) - 0.5, float64(excess) + 0.5, p}), mass+p
			for excess != 0 {
				l.period, excess = excess, l.period%excess
			}
		}
	}
	if l.period = max(1, l.period); l.cells == nil {
		// As x falls to 0, C(x)/x^least falls to the weight of the least size.
		const far = 30
		p, err := l.at(-far)
		if err != nil {
			return 0, err
		}
		mass = portable.Exp(p.LogValue - l.centre.LogValue + float64(far*float64(l.least)))
		l.cells = []cell{{-0.5, 0.5, mass}}
	}
	return mass, nil
}

// A saddle is a size, with the shift of log x that makes it the biased mean.
type saddle struct {
	shift, size float64
	deviation   float64 // roughly, of the biased law
	// height is the logarithm of the density there, but for the Gaussian factor.
	height float64
}

// saddleAt applies the saddle-point method to the size-biased law, whose
// generating function is xC'(x). That is unbounded at a branch point or a
// logarithm as at a pole, so the law is near a gamma or a normal one, for which
// the method has exactly the right shape. It fails on C itself for trees.
func (l *law) saddleAt(shift float64) (saddle, error) {
	p, err := l.at(shift)
	mean := p.Mean - float64(l.least)
	if err != nil || !(mean > 0) {
		return saddle{}, errors.Join(err, estimate.ErrDiverges)
	}
	size := mean + p.Variance/mean
	return saddle{
		shift: shift, size: size, deviation: math.Sqrt(p.Variance) + size - mean,
		height: p.LogValue - l.centre.LogValue - float64(shift*(size+float64(l.least))) + portable.Log(mean/size),
	}, nil
}

// walk returns the cells on one side of the centre, outwards, down to a floor.
func (l *law) walk(from saddle, sign, floor float64) (cells []cell, err error) {
	step := pace / from.deviation
	var variances, shifts []float64
	for range maxCells {
		to, err := l.saddleAt(from.shift + float64(sign*step))
		if err != nil && (l.ctx.Err() != nil || !errors.Is(err, estimate.ErrDiverges)) {
			return nil, err
		}
		width := float64(sign * (to.size - from.size))
		if err != nil || float64(width*step) > 4*pace*pace {
			step /= 2
			continue
		}
		if !(width > 0) {
			return cells, nil
		}
		// The width over the step is the variance of the biased law.
		c := cell{min(from.size, to.size), max(from.size, to.size),
			float64(portable.Exp((from.height+to.height)/2) * math.Sqrt(width*step/(2*math.Pi)))}
		if c.to <= floor && sign < 0 || c.mass < faint && to.height < from.height {
			return cells, nil
		}
		variances, shifts = append(variances, width/step), append(shifts, (from.shift+to.shift)/2)
		if c.to > floor && c.mass > 20*faint && twoPeaked(variances, shifts) {
			return nil, ErrIrregular
		}
		cells, from = append(cells, c), to
		step = min(2*step, float64(pace*math.Sqrt(step/width)))
	}
	return nil, ErrIrregular
}

// twoPeaked reports whether the last three variances show an excess kurtosis
// close to -2, which only a law with two separate peaks has.
func twoPeaked(v, at []float64) bool {
	if len(v) < 3 {
		return false
	}
	v, at = v[len(v)-3:], at[len(at)-3:]
	bend := ((v[2]-v[1])/(at[2]-at[1]) - (v[1]-v[0])/(at[1]-at[0])) / (at[2] - at[0])
	return v[1] > 1 && bend < -0.7*v[1]*v[1]
}

// approximate adds the cells beyond those counted, given their total mass.
func (l *law) approximate(mass float64) error {
	floor := l.cells[len(l.cells)-1].to + float64(float64(l.period-1)/2)
	shift := 0.0
	if l.heavy && standOff*l.centre.Variance > l.centre.Mean {
		shift = -standOff
	}
	centre, err := l.saddleAt(shift)
	if err != nil {
		return err
	}
	cells, err := l.walk(centre, -1, floor)
	if err != nil {
		return err
	}
	slices.Reverse(cells)
	upper, err := l.walk(centre, 1, floor)
	if err != nil {
		return err
	}
	counted, total := len(l.cells), 0.0
	for _, c := range append(cells, upper...) {
		if c.to > floor {
			if c.from < floor {
				c.from, c.mass = floor, c.mass*(c.to-floor)/(c.to-c.from)
			}
			l.cells, total = append(l.cells, c), total+c.mass
		}
	}
	// The method is off by a factor that is known to be near 1.
	if math.Abs(total-mass) > 0.01+mass/3 {
		return ErrIrregular
	}
	for i := counted; i < len(l.cells); i++ {
		l.cells[i].mass = float64(l.cells[i].mass * (mass / total))
	}
	return nil
}
