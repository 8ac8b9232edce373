package tune

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/shape"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/numeric/tune/estimate"
	"example.com/bgen/oracle/interval"
)

const (
	leastStepBits = 48
	// flatBits is how much smaller a second difference must be than the first.
	flatBits = 25
)

// certified is the surface as package solve gives it, with derivatives by
// differences. It is slow, but as precise as need be: next to the radius, and
// where the terms of a PSet cancel. Every step is downwards, away from the radius.
type certified struct {
	*tuner
	tuned []grammar.ID
	bits  int // a difference is taken over a step of 2^-bits
	spare int // bits that a large variance makes needless

	// The last point, and the logarithms found near it.
	weighted *shape.Shape
	x        *big.Rat
	system   *solve.System
	logs     map[[2]int]interval.Interval
}

func (t *tuner) certified(tuned []grammar.ID) *certified {
	return &certified{tuner: t, tuned: tuned, bits: leastStepBits}
}

func (c *certified) prec() uint { return uint(2*c.bits + 40 - c.spare) }

// expect suits the step and the precision to a mean and a variance, given their
// binary exponents. It reports whether they were good enough already.
func (c *certified) expect(mean, variance int) bool {
	// The mean changes by its own size over a step of 2^-scale.
	scale, spare := variance-max(0, mean), max(0, variance+16)
	if len(c.tuned) > 0 || variance < 8 {
		spare = 0
	}
	ok := c.bits >= scale+flatBits && c.spare <= spare+8
	if c.spare = spare; c.bits < scale+flatBits {
		if scale > c.bits-4 { // a step that is far too long passes for the scale
			scale += c.bits / 4
		}
		c.bits = scale + flatBits + 3
	}
	return ok
}

func (c *certified) at(_ context.Context, t *big.Float, shifts []float64) (estimate.Point, error) {
	g := c.g
	for i, shift := range shifts {
		g = reweighted(g, c.tuned[i:i+1], shortest(weightOf(g, c.tuned[i]), newLog(shift), 0x1p-60))
	}
	p, err := c.measure(g, expOf(t, uint(c.bits+64)))
	if refused(err) {
		err = estimate.ErrDiverges
	}
	return p, err
}

// refused reports whether err says that x is not below the radius.
func refused(err error) bool {
	return errors.Is(err, solve.ErrBeyondRadius) || errors.Is(err, solve.ErrAtRadius)
}

// none stands for no variable; 0 is x, and i > 0 is tuned weight i-1.
const none = -1

// lowered returns log C with variables i and j each lowered by one step.
func (c *certified) lowered(i, j int) (interval.Interval, error) {
	key := [2]int{min(i, j), max(i, j)}
	if v, ok := c.logs[key]; ok {
		return v, nil
	}
	unit := new(big.Int).Lsh(big.NewInt(1), uint(c.bits))
	ratio := new(big.Rat).SetFrac(new(big.Int).Sub(unit, big.NewInt(1)), unit)
	g, x := c.weighted, new(big.Rat).Set(c.x)
	for _, k := range key {
		if k == 0 {
			x.Mul(x, ratio)
		} else if k != none {
			g = reweighted(g, c.tuned[k-1:k], new(big.Rat).Mul(weightOf(g, c.tuned[k-1]), ratio))
		}
	}
	system := c.system
	if key[1] != none {
		var err error
		system, err = c.solveAt(g, x)
		if err != nil {
			return interval.Interval{}, err
		}
	}
	v, err := c.logOfValue(system, c.prec())
	if err == nil {
		c.logs[key] = v
	}
	return v, err
}

// logValue encloses log C(x) to within 2^-prec.
func (t *tuner) logValue(x *big.Rat, prec uint) (interval.Interval, error) {
	system, err := solve.Try(t.ctx, t.g, x, t.budget, nil)
	if err != nil {
		return interval.Interval{}, err
	}
	return t.logOfValue(system, prec)
}

// logOfValue is [tuner.logValue] at the x and the weights of a system.
func (t *tuner) logOfValue(system *solve.System, prec uint) (interval.Interval, error) {
	v, err := system.Value(t.ctx, t.g.Start, 1, prec)
	return v.Log(prec + 64), err
}

// derivatives returns that in variable i, and the second in i and j.
func (c *certified) derivatives(i, j int) (first, second *big.Float, err error) {
	var v [4]interval.Interval
	for k, pair := range [...][2]int{{none, none}, {i, none}, {none, j}, {i, j}} {
		if v[k], err = c.lowered(pair[0], pair[1]); err != nil {
			return nil, nil, err
		}
	}
	prec := c.prec() + 32
	near, far := v[0].Sub(v[1], prec), v[2].Sub(v[3], prec)
	return near.Scale(c.bits).Hi(), near.Sub(far, prec).Scale(2 * c.bits).Hi(), nil
}

// measure moves to x, under the weights of g.
func (c *certified) measure(g *shape.Shape, x *big.Rat) (estimate.Point, error) {
	system, err := c.solveAt(g, x)
	if err != nil {
		return estimate.Point{}, err
	}
	c.weighted, c.x, c.system = g, x, system
	for {
		c.logs = map[[2]int]interval.Interval{}
		mean, variance, err := c.derivatives(0, 0)
		if err != nil {
			return estimate.Point{}, err
		}
		if !c.expect(mean.MantExp(nil), variance.MantExp(nil)) {
			continue
		}
		logValue := toFloat(c.logs[[2]int{none, none}].Hi())
		return estimate.Point{LogValue: logValue, Mean: toFloat(mean), Variance: toFloat(variance), Error: 1.0 / (1 << flatBits)}, nil
	}
}

// solveAt returns the oracle at x. It starts from the last point, if there is one.
func (c *certified) solveAt(g *shape.Shape, x *big.Rat) (*solve.System, error) {
	if c.system == nil {
		return solve.Try(c.ctx, g, x, c.budget, nil)
	}
	return c.system.Near(c.ctx, g, x)
}

func (c *certified) means() ([]float64, error) {
	means := make([]float64, 1+len(c.tuned))
	for i := range means {
		mean, _, err := c.derivatives(i, i)
		if err != nil {
			return nil, err
		}
		means[i] = toFloat(mean)
	}
	return means, nil
}

// Covariance multiplies v by the Hessian.
func (c *certified) Covariance(v []float64) ([]float64, error) {
	product, column := make([]float64, 1+len(c.tuned)), make([]float64, 1+len(c.tuned))
	for j, scale := range v {
		for i := 0; i < len(column) && scale != 0; i++ {
			_, second, err := c.derivatives(i, j)
			if err != nil {
				return nil, err
			}
			column[i] = toFloat(second)
		}
		portable.AddScaled(product, scale, column)
	}
	return product, nil
}

func weightOf(g *shape.Shape, id grammar.ID) *big.Rat {
	if w := g.Nodes[id].Weight; w != nil {
		return w
	}
	return big.NewRat(1, 1)
}

// reweighted returns g with new weights for some nodes, and no frequencies.
func reweighted(g *shape.Shape, ids []grammar.ID, weights ...*big.Rat) *shape.Shape {
	copied := *g.Grammar
	copied.Nodes = slices.Clone(g.Nodes)
	for id := range copied.Nodes {
		copied.Nodes[id].Frequency = nil
	}
	for i, id := range ids {
		copied.Nodes[id].Weight = weights[i]
	}
	return g.Reweighted(&copied)
}
