package linear

import (
	"math"
	"slices"

	"example.com/bgen/oracle/interval"
)

// core solves what elimination has left, by iterating in float64.
//
// Near the radius I - J is almost singular, far beyond what float64 resolves.
// But only one eigenvalue is to blame, and holding one unknown fixed removes
// it. So the last unknown is kept out of the iteration, and its pivot is found
// at the working precision by iterative refinement.
type core struct {
	*Factors
	scale    []number
	block    *matrix  // the others' equations, in units of scale
	response []number // the solution of those when the last unknown is 1
	gain     number   // 1 over its pivot
	stable   bool
}

const (
	balanceSweeps = 12
	pivotBits     = 24 // the accuracy wanted of the last pivot
)

func newCore(f *Factors, scale []number) *core {
	c := &core{Factors: f, scale: scale}
	c.balance()
	rows := f.plan.rows
	last := len(rows) - 1
	c.block = &matrix{start: []int{0}}
	for i, row := range rows[:last] {
		for _, r := range row {
			if r.index == i {
				c.block.diagonal = append(c.block.diagonal, len(c.block.col))
			}
			if r.index != last {
				c.block.col = append(c.block.col, r.index)
				c.block.value = append(c.block.value, toFloat(f.a[r.slot].Mul(scale[r.index], 64).Quo(scale[i], 64), 0))
			}
		}
		c.block.start = append(c.block.start, len(c.block.col))
	}

	c.response = make([]number, len(rows))
	c.response[last] = interval.FromInt(1)
	residual := make([]number, last)
	for bits := toleranceBits; ; bits += toleranceBits {
		for i := range residual {
			residual[i] = f.dot(c.response[i].Neg(), rows[i], c.response)
		}
		step, converged := c.iterate(residual)
		for i := range residual {
			c.response[i] = f.add(c.response[i], step[i])
		}
		c.gain = f.inverse(f.dot(number{}, rows[last], c.response))
		if _, lost := c.gain.Frexp(); !converged || bits >= min(lost+pivotBits, int(f.arithmetic)) {
			c.stable = converged && c.gain.Sign() > 0 && !c.opposes()
			return c
		}
	}
}

// opposes reports whether the response is clearly negative somewhere, which
// it cannot be unless the block alone has spectral radius above 1.
func (c *core) opposes() bool {
	v, _ := c.floats(c.response)
	return slices.Min(v) < -1.0/(1<<pivotBits)
}

// balance raises the scale until no equation gives much more than its unknown's
// own, so that the scaled coefficients fit a float64.
func (c *core) balance() {
	for range balanceSweeps {
		settled := true
		for i, row := range c.plan.rows {
			if sum := c.dot(number{}, row, c.scale); c.scale[i].Scale(4).Less(sum) {
				c.scale[i], settled = sum, false
			}
		}
		if settled {
			return
		}
	}
}

// toFloat returns about a·2^-shift.
func toFloat(a number, shift int) float64 {
	frac, exp := a.Frexp()
	return math.Ldexp(frac, exp-shift)
}

// floats returns b in units of scale·2^shift, with the greatest entry near 1.
func (c *core) floats(b []number) (v []float64, shift int) {
	scaled := make([]number, len(b))
	shift = -interval.MaxExp
	for i := range b {
		if scaled[i] = b[i].Quo(c.scale[i], 64); !b[i].IsZero() {
			_, exp := scaled[i].Frexp()
			shift = max(shift, exp)
		}
	}
	v = make([]float64, len(b))
	for i := range b {
		v[i] = toFloat(scaled[i], shift)
	}
	return v, shift
}

// iterate solves the block for b, and returns the result with a 0 appended.
func (c *core) iterate(b []number) (z []number, converged bool) {
	v, shift := c.floats(b)
	v, converged = c.block.gmres(v)
	z = make([]number, len(b)+1)
	for i := range b {
		z[i] = c.mul(interval.FromFloat64(v[i]).Scale(shift), c.scale[i])
	}
	return z, converged
}

func (c *core) solve(b []number) []number {
	last := len(b) - 1
	z, _ := c.iterate(b[:last])
	held := c.mul(c.dot(b[last], c.plan.rows[last], z), c.gain)
	for i := range z {
		z[i] = c.add(z[i], c.mul(held, c.response[i]))
	}
	return z
}
