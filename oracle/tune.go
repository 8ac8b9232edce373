package oracle

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/rs/zerolog"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/notation/specerr"
	"example.com/bgen/internal/numeric/tune"
	"example.com/bgen/spec"
)

// A Goal says how [Tune] is to choose x. Make one with [ForMean], [ForWindow]
// or [AtX].
type Goal struct {
	reach func(context.Context, *grammar.Grammar, *zerolog.Logger) (tune.Result, error)
}

// ForMean asks for the x at which the expected size is mean, to within one part
// in a million. The mean must lie strictly between the least and greatest sizes
// of the class, unless they are equal, and between 10^-18 and 10^18.
func ForMean(mean *big.Rat) Goal {
	mean = copyRat(mean)
	return Goal{func(ctx context.Context, g *grammar.Grammar, log *zerolog.Logger) (tune.Result, error) {
		return tune.ForMean(ctx, g, mean, log)
	}}
}

// ForWindow asks for an x at which rejection soon finds a size from lo to hi.
// The frequencies then describe objects of about that size.
func ForWindow(lo, hi int64) Goal {
	return Goal{func(ctx context.Context, g *grammar.Grammar, log *zerolog.Logger) (tune.Result, error) {
		return tune.MeasuredWindow(ctx, g, lo, hi, log)
	}}
}

// AtX keeps x as given, so that only the weights are tuned.
func AtX(x *big.Rat) Goal {
	x = copyRat(x)
	return Goal{func(ctx context.Context, g *grammar.Grammar, log *zerolog.Logger) (tune.Result, error) {
		return tune.AtX(ctx, g, x, log)
	}}
}

func copyRat(r *big.Rat) *big.Rat {
	if r == nil {
		return nil
	}
	return new(big.Rat).Set(r)
}

// A Tuning is a choice of x and of weights. It does not change, and is safe for
// concurrent use.
type Tuning struct{ result tune.Result }

// Tune chooses x to suit the goal, and a weight for each class or alternative
// that has a frequency, so that its expected uses divided by the expected size
// is that frequency to within one part in a million.
//
// The numbers chosen are short decimals, the same on every platform. They come
// from approximate arithmetic, but x is proved to be below the radius, and
// sampling with them is exact. A frequency that cannot be met is reported by a
// [*spec.Error] at the class or alternative, and too much work by [ErrLimit].
func Tune(ctx context.Context, s *spec.Spec, goal Goal, opts Options) (*Tuning, error) {
	g, err := grammarOf(s)
	if err != nil {
		return nil, err
	}
	if goal.reach == nil {
		return nil, errors.New("there is no goal to tune for: use ForMean, ForWindow or AtX")
	}
	result, err := goal.reach(contexts.OrBackground(ctx), g, opts.Logger)
	if err != nil {
		return nil, specerr.Public(err)
	}
	result.System = nil // its values are not worth their memory here
	return &Tuning{result}, nil
}

// found returns the result, which is zero unless t came from Tune.
func (t *Tuning) found() tune.Result {
	if t == nil {
		return tune.Result{}
	}
	return t.result
}

// X returns a copy of x.
func (t *Tuning) X() *big.Rat { return copyRat(t.found().X) }

// Spec returns the spec with its frequencies replaced by the weights found,
// which [spec.Spec.Weights] lists.
func (t *Tuning) Spec() *spec.Spec {
	if t.found().Grammar == nil {
		return nil
	}
	s := spec.Spec(grammar.Wrap(t.result.Grammar))
	return &s
}

// Mean returns the expected size at x, with no window.
func (t *Tuning) Mean() float64 { return t.found().Mean }

// MeanChecked reports whether certified values have confirmed [Tuning.Mean] to one
// part in a million. They have unless they are out of easy reach, as for partitions
// with a mean of 10^9. The mean is then an estimate in floating point.
func (t *Tuning) MeanChecked() bool { return t.found().Checked }

// Deviation returns the standard deviation of the size at x, with no window.
func (t *Tuning) Deviation() float64 { return t.found().Deviation }

// A Bin is the probability that the size is from Min to Max inclusive.
type Bin struct {
	Min, Max    int64
	Probability float64
}

// ErrIrregular is returned by [Tuning.Histogram] for a law that it cannot
// approximate, such as one with separate peaks at large sizes, or a mean over 10^12.
var ErrIrregular = tune.ErrIrregular

// Histogram approximates the law of the size at x, with no window, by at most
// the given number of ascending bins, up to 10,000. They leave out a probability
// of about 0.001. They are equally wide, unless the tail is so heavy, as it is
// for trees, that they have to grow geometrically.
//
// Small sizes are counted exactly. The rest come from the saddle-point method,
// which is good to a few per cent for poles, branch points, logarithms and
// concentrated laws.
func (t *Tuning) Histogram(ctx context.Context, bins int) ([]Bin, error) {
	if t.found().Grammar == nil {
		return nil, errors.New("oracle: a Tuning must come from Tune")
	}
	found, err := tune.Histogram(contexts.OrBackground(ctx), t.result, bins)
	if err != nil {
		return nil, fmt.Errorf("no histogram: %w", err)
	}
	histogram := make([]Bin, len(found))
	for i, b := range found {
		histogram[i] = Bin(b)
	}
	return histogram, nil
}
