package sparse

import (
	"math"
	"slices"

	"example.com/bgen/oracle/interval"
)

// A core is the equations that the exact steps leave, solved in float64. Its
// vectors are indexed by step, and only the steps from first on are used.
//
// Near the radius I - J is almost singular, far beyond what float64 resolves.
// But only one eigenvalue is to blame, and holding one unknown fixed removes
// it. So the last unknown is kept out of the iteration, and its pivot is found
// at the working precision by iterative refinement.
type core struct {
	*Factors
	first, last int
	scale       []number
	block       *Matrix  // the equations before the last, in units of scale
	response    []number // their solution when the last unknown is 1
	gain        number   // 1 over its pivot
	stable      bool
}

const (
	balanceSweeps = 12
	pivotBits     = 24 // the accuracy wanted of the last pivot
	roundBits     = 36 // by which one round of refinement reduces the residual
)

func newCore(f *Factors, scale []number) *core {
	c := &core{Factors: f, first: f.plan.exact, last: len(scale) - 1, scale: scale}
	c.balance()
	c.block = c.newBlock()
	c.block.decompose()

	c.response = make([]number, len(scale))
	c.response[c.last] = interval.FromInt(1)
	residual := make([]number, len(scale))
	for bits := roundBits; ; bits += roundBits {
		for k := c.first; k < c.last; k++ {
			residual[k] = c.image(c.response[k].Neg(), k, c.response)
		}
		converged := c.iterate(residual)
		for k := c.first; k < c.last; k++ {
			c.response[k] = c.add(c.response[k], residual[k])
		}
		c.gain = c.inverse(c.image(number{}, c.last, c.response))
		_, lost := c.gain.Frexp()
		if !converged || bits >= min(lost+pivotBits, int(c.arithmetic)) {
			c.stable = converged && c.gain.Sign() > 0 && !c.opposes()
			return c
		}
	}
}

// newBlock rounds the equations before the last to float64.
func (c *core) newBlock() *Matrix {
	p := c.plan
	block := &Plan{start: []int32{0}, done: p.done}
	var entries []float64
	var row []int32
	for k := c.first; k < c.last; k++ {
		row = row[:0]
		for e := p.split(k); e < p.start[k+1] && int(p.columns[e]) < c.last; e++ {
			j := p.columns[e]
			row = append(row, j-int32(c.first))
			entries = append(entries, -toFloat(c.a[e].Mul(c.scale[j], 64).Quo(c.scale[k], 64), 0))
		}
		block.addRow(row)
		entries[block.diagonal[k-c.first]]++
	}
	m := block.NewMatrix()
	copy(m.entries, entries)
	return m
}

// image returns sum plus the product of equation k and z.
func (c *core) image(sum number, k int, z []number) number {
	return c.dot(sum, c.plan.split(k), c.plan.start[k+1], z)
}

// opposes reports whether the response is clearly negative somewhere, which
// it cannot be unless the block alone has spectral radius above 1.
func (c *core) opposes() bool {
	v, _ := c.floats(c.response[c.first:])
	return slices.Min(v) < -1.0/(1<<pivotBits)
}

// balance raises the scale until no equation gives much more than its unknown's
// own, so that the scaled coefficients fit a float64.
func (c *core) balance() {
	for range balanceSweeps {
		settled := true
		for k := c.first; k <= c.last; k++ {
			if sum := c.image(number{}, k, c.scale); c.scale[k].Scale(4).Less(sum) {
				c.scale[k] = sum
				settled = false
			}
		}
		if settled || c.plan.abandoned() {
			return
		}
	}
}

// toFloat returns about a·2^-shift.
func toFloat(a number, shift int) float64 {
	frac, exp := a.Frexp()
	return math.Ldexp(frac, exp-shift)
}

// floats returns b, which starts at the first step of the core, in units of
// scale·2^shift. The greatest entry is then near 1.
func (c *core) floats(b []number) (v []float64, shift int) {
	scaled := make([]number, len(b))
	shift = -interval.MaxExp
	for i := range b {
		scaled[i] = b[i].Quo(c.scale[c.first+i], 64)
		if !b[i].IsZero() {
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

// iterate solves the block in place, and reports whether that converged.
func (c *core) iterate(z []number) bool {
	v, shift := c.floats(z[c.first:c.last])
	converged := c.block.gmres(v, false, 1.0/(1<<roundBits))
	for i, x := range v {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			x, converged = 0, false
		}
		z[c.first+i] = c.mul(interval.FromFloat64(x).Scale(shift), c.scale[c.first+i])
	}
	return converged
}

// solve solves the whole core in place.
func (c *core) solve(z []number) {
	b := z[c.last]
	z[c.last] = number{}
	c.iterate(z)
	held := c.mul(c.image(b, c.last, z), c.gain)
	for k := c.first; k <= c.last; k++ {
		z[k] = c.add(z[k], c.mul(held, c.response[k]))
	}
}
