// Package tune chooses x, and the weights that have a frequency, as short
// decimals that are the same on every platform.
//
// The search runs in float64, and proves nothing. Package solve then checks what
// it has found: that x is below the radius, and that the mean is as stated. Where
// float64 cannot tell, or was wrong, the search goes on with certified values.
package tune

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/rs/zerolog"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/effort"
	"example.com/bgen/internal/numeric/shape"
	"example.com/bgen/internal/numeric/solve"
)

const (
	// MaxMean is the greatest mean size that can be asked for, and its
	// reciprocal the least.
	MaxMean = 1e18
	// Tolerance bounds the relative error of a tuned mean or frequency.
	Tolerance = 1e-6
	// spread is how far above twice its lower end a wide window is aimed at.
	spread = 1000
	// edge is the distance from the mean to the least or greatest size, when
	// that size is wanted. It then has probability 3/4 or more.
	edge = 0.25
)

// Result is a choice of x and of weights.
type Result struct {
	// Grammar has the tuned weights and no frequencies. It is the grammar given
	// if that had none.
	Grammar *grammar.Grammar
	X       *big.Rat
	// System is the oracle of Grammar at X, which it has proved below the radius.
	System *solve.System
	// Mean and Deviation are those of the size, at X with no window.
	Mean, Deviation float64
	// Checked says that the oracle has confirmed Mean to within [Tolerance].
	Checked bool
}

// ForMean returns the x at which the expected size is mean, with each frequency
// met as a ratio of expectations. The logger may be nil.
func ForMean(ctx context.Context, g *grammar.Grammar, mean *big.Rat, log *zerolog.Logger) (Result, error) {
	if mean == nil {
		return Result{}, errors.New("no mean size is given")
	}
	t, err := newTuner(ctx, g, log)
	if err != nil {
		return Result{}, err
	}
	if err := t.checkMean(mean); err != nil {
		return Result{}, err
	}
	excess, _ := new(big.Rat).Sub(mean, big.NewRat(t.least, 1)).Float64()
	t.allow(patience)
	return t.conclude(t.reach(t.aimAtMean(excess)))
}

// ForWindow returns an x at which rejection soon finds a size from lo to hi,
// with the frequencies met by objects of about that size. The logger may be nil.
//
// It serves a sampler. So the mean is rough and unchecked; and without frequencies
// it gives up, with [solve.ErrLimit], once tables of coefficients would have been
// as quick.
func ForWindow(ctx context.Context, g *grammar.Grammar, lo, hi int64, log *zerolog.Logger) (Result, error) {
	t, err := newTuner(ctx, g, log)
	if err != nil {
		return Result{}, err
	}
	a, err := t.aimBetween(lo, hi)
	if err != nil {
		return Result{}, err
	}
	work := float64(patience)
	if size := a.least + a.mean; !slices.ContainsFunc(g.Nodes, func(n grammar.Node) bool { return n.Frequency != nil }) {
		work = min(max(float64(size*size), leastForWindow), mostForWindow)
	}
	t.allow(int64(work))
	return t.conclude(t.reach(a))
}

// MeasuredWindow chooses as [ForWindow] does, for a caller that reports the choice.
// It is as patient as [ForMean], and checks the mean.
func MeasuredWindow(ctx context.Context, g *grammar.Grammar, lo, hi int64, log *zerolog.Logger) (Result, error) {
	t, err := newTuner(ctx, g, log)
	if err != nil {
		return Result{}, err
	}
	a, err := t.aimBetween(lo, hi)
	if err != nil {
		return Result{}, err
	}
	t.allow(patience)
	r, err := t.reach(a)
	if err != nil {
		return t.conclude(r, err)
	}
	measured, err := t.remeasure(r)
	if outOfReach(err) {
		return t.conclude(r, nil)
	}
	return t.conclude(measured, err)
}

// reach meets the frequencies, and then an aim.
func (t *tuner) reach(a aim) (Result, error) {
	if err := t.meetFrequencies(a.mean); err != nil {
		return Result{}, err
	}
	return t.finish(a)
}

// aimBetween returns the aim for the sizes from lo to hi.
func (t *tuner) aimBetween(lo, hi int64) (aim, error) {
	possible, err := t.g.Sizes(t.ctx)
	if err != nil {
		return aim{}, err
	}
	from, found := possible.Next(max(lo, 0))
	to, anyBelow := possible.Prev(min(hi, grammar.Huge-1))
	if !found || from > hi {
		if found && anyBelow && lo <= hi {
			return aim{}, fmt.Errorf("no size lies in %d..%d: the nearest are %d and %d", lo, hi, to, from)
		}
		return aim{}, fmt.Errorf("no size lies in %d..%d: %s", lo, hi, t.describeSizes())
	}
	excess := float64(from-t.least) + min(float64(to-from)/2, float64(from)+spread)
	return t.aimAtWindow(min(max(excess, edge), t.span()-edge)), nil
}

// AtX keeps x as given, and meets each frequency there as a ratio of
// expectations. The logger may be nil.
func AtX(ctx context.Context, g *grammar.Grammar, x *big.Rat, log *zerolog.Logger) (Result, error) {
	if x == nil || x.Sign() <= 0 {
		return Result{}, solve.ErrNotPositive
	}
	t, err := newTuner(ctx, g, log)
	if err != nil {
		return Result{}, err
	}
	t.allow(patience)
	if err := t.meetFrequenciesAt(x); err != nil {
		return t.conclude(Result{}, err)
	}
	return t.conclude(t.measure(x))
}

// A tuner holds what the steps of one call share.
type tuner struct {
	ctx             context.Context
	g               *shape.Shape
	log             *zerolog.Logger
	least, greatest int64 // sizes; the greatest may be unbounded
	start           hint
	budget          *effort.Budget
}

func newTuner(ctx context.Context, g *grammar.Grammar, log *zerolog.Logger) (*tuner, error) {
	if g == nil {
		return nil, errors.New("there is no specification to tune")
	}
	if err := g.NoOracle(); err != nil {
		return nil, err
	}
	if log == nil {
		nop := zerolog.Nop()
		log = &nop
	}
	s := shape.Of(g)
	least, greatest, err := s.Extent(ctx)
	if err != nil {
		return nil, err
	}
	if least >= grammar.Huge {
		return nil, fmt.Errorf("every object of %s is too large to tune for", g.Nodes[g.Start].Name)
	}
	return &tuner{ctx: ctx, g: s, log: log, least: least, greatest: greatest, start: coldStart(), budget: effort.New(effort.Unlimited)}, ctx.Err()
}

// span returns the distance from the least size to the greatest.
func (t *tuner) span() float64 {
	if t.greatest == grammar.Unbounded {
		return math.Inf(1)
	}
	return float64(t.greatest - t.least)
}

func (t *tuner) describeSizes() string {
	name := t.g.Nodes[t.g.Start].Name
	switch t.greatest {
	case grammar.Unbounded:
		return fmt.Sprintf("the sizes of %s start at %d", name, t.least)
	case t.least:
		return fmt.Sprintf("every object of %s has size %d", name, t.least)
	}
	return fmt.Sprintf("the sizes of %s run from %d to %d", name, t.least, t.greatest)
}

// checkMean refuses a mean that no x gives. As x rises the mean passes through
// every value strictly between the least size and the greatest.
func (t *tuner) checkMean(mean *big.Rat) error {
	above := mean.Cmp(big.NewRat(t.least, 1))
	var cure string
	switch {
	case t.least == t.greatest:
		if above != 0 {
			cure = "the mean is that for every x"
		}
	case t.greatest != grammar.Unbounded && (above <= 0 || mean.Cmp(big.NewRat(t.greatest, 1)) >= 0):
		cure = "the mean must lie strictly between them"
	case above <= 0:
		cure = "the mean must be greater"
	case mean.Cmp(big.NewRat(MaxMean, 1)) > 0 || mean.Cmp(big.NewRat(1, MaxMean)) < 0:
		return fmt.Errorf("the mean size %s is outside the limits of %g and %g", brief(mean), 1/MaxMean, MaxMean)
	}
	if cure == "" {
		return nil
	}
	return fmt.Errorf("no x gives the mean size %s: %s, so %s", brief(mean), t.describeSizes(), cure)
}
