package sparse

import (
	"math"
	"slices"

	"example.com/bgen/internal/numeric/tune/portable"
)

// Matrix holds I - J and its factors.
type Matrix struct {
	*Plan
	entries, factors []float64 // parallel to columns
	work             []float64
}

// NewMatrix returns a matrix of the plan's pattern. Its rows are yet to be set.
func (p *Plan) NewMatrix() *Matrix {
	e := len(p.columns)
	all := make([]float64, 2*e+len(p.order))
	return &Matrix{Plan: p, entries: all[:e], factors: all[e : 2*e], work: all[2*e:]}
}

// SetRow moves row i of J out of a dense vector, leaving zeros in its place.
func (m *Matrix) SetRow(i int, row []float64) {
	k := m.step[i]
	for e := m.start[k]; e < m.start[k+1]; e++ {
		j := m.order[m.columns[e]]
		m.entries[e], row[j] = -row[j], 0
	}
	m.entries[m.diagonal[k]]++
}

// Factor prepares for [Matrix.Solve], and reports whether the spectral radius
// of J is below 1.
func (m *Matrix) Factor() bool {
	// The radius is below 1 exactly when all the pivots of I - J are positive.
	// Dropping fill only raises them.
	w := m.work
	for k := range m.order {
		from, to := m.start[k], m.start[k+1]
		for e := from; e < to; e++ {
			w[m.columns[e]] = m.entries[e]
		}
		for _, j := range m.columns[from:m.diagonal[k]] {
			c := w[j] / m.factors[m.diagonal[j]]
			w[j] = c
			for e := m.diagonal[j] + 1; e < m.start[j+1]; e++ {
				w[m.columns[e]] -= float64(c * m.factors[e])
			}
		}
		for e := from; e < to; e++ {
			m.factors[e] = w[m.columns[e]]
		}
		if !(w[k] > 0) {
			return false
		}
	}
	if m.complete {
		return true
	}
	// It is also below 1 exactly when some positive v has (I - J)v > 0, and then
	// any v with that property is positive.
	v := slices.Repeat([]float64{1}, len(w))
	return m.iterate(v, false, 0.5/math.Sqrt(float64(len(v)))) && slices.Min(v) > 0
}

// Solve overwrites b with the solution of the system or of its transpose, and
// reports whether it found one.
func (m *Matrix) Solve(b []float64, transposed bool) bool {
	for k, i := range m.order {
		m.work[k] = b[i]
	}
	ok := true
	if m.complete {
		m.substitute(m.work, transposed)
	} else {
		ok = m.iterate(m.work, transposed, tolerance)
	}
	for k, i := range m.order {
		b[i] = m.work[k]
	}
	return ok
}

// substitute divides x by the factors.
func (m *Matrix) substitute(x []float64, transposed bool) {
	if transposed {
		for k, d := range m.diagonal {
			x[k] /= m.factors[d]
			m.scatter(x, -x[k], m.factors, d+1, m.start[k+1])
		}
		for k, d := range slices.Backward(m.diagonal) {
			m.scatter(x, -x[k], m.factors, m.start[k], d)
		}
		return
	}
	for k, d := range m.diagonal {
		x[k] -= m.gather(x, m.factors, m.start[k], d)
	}
	for k, d := range slices.Backward(m.diagonal) {
		x[k] = (x[k] - m.gather(x, m.factors, d+1, m.start[k+1])) / m.factors[d]
	}
}

// multiply returns the product of x with I - J or its transpose.
func (m *Matrix) multiply(x []float64, transposed bool) []float64 {
	y := make([]float64, len(x))
	for k := range x {
		if transposed {
			m.scatter(y, x[k], m.entries, m.start[k], m.start[k+1])
		} else {
			y[k] = m.gather(x, m.entries, m.start[k], m.start[k+1])
		}
	}
	return y
}

func (m *Matrix) gather(x, values []float64, from, to int32) (sum float64) {
	for e := from; e < to; e++ {
		sum += float64(values[e] * x[m.columns[e]])
	}
	return sum
}

func (m *Matrix) scatter(x []float64, c float64, values []float64, from, to int32) {
	for e := from; e < to; e++ {
		x[m.columns[e]] += float64(c * values[e])
	}
}

const (
	tolerance = 1e-13 // of the residual, relative to the right-hand side
	rounding  = 1e-13 // and relative to the solution, where it stalls
	maxBasis  = 250   // vectors kept by GMRES
	maxCycles = 8     // of GMRES, each from the residual of the last
)

func norm(x []float64) float64 { return math.Sqrt(portable.Dot(x, x)) }

// iterate solves in place by restarted GMRES.
func (m *Matrix) iterate(x []float64, transposed bool, tolerance float64) bool {
	b := slices.Clone(x)
	residual, goal := slices.Clone(b), float64(tolerance*norm(b))
	clear(x)
	for range maxCycles {
		done := m.cycle(residual, transposed, goal)
		portable.AddScaled(x, 1, residual)
		if done {
			return true
		}
		copy(residual, b)
		portable.AddScaled(residual, -1, m.multiply(x, transposed))
	}
	return false
}

// cycle overwrites b with the best solution in one Krylov space, and reports
// whether its residual is below the goal or lost in rounding.
func (m *Matrix) cycle(b []float64, transposed bool, goal float64) (done bool) {
	var (
		basis, upper [][]float64 // upper holds the columns of a triangular matrix
		cos, sin, y  []float64
		next         = slices.Clone(b)
		length       = norm(b)
		rhs          = []float64{length}
	)
	done = length <= goal
	for k := 0; k < maxBasis && !done && length > 0; k++ {
		for i := range next {
			next[i] /= length
		}
		basis = append(basis, next)
		copy(b, next)
		m.substitute(b, transposed)
		next = m.multiply(b, transposed)
		h := make([]float64, k+1)
		for i, v := range basis {
			h[i] = portable.Dot(next, v)
			portable.AddScaled(next, -h[i], v)
		}
		for i := range k {
			h[i], h[i+1] = float64(cos[i]*h[i])+float64(sin[i]*h[i+1]), float64(cos[i]*h[i+1])-float64(sin[i]*h[i])
		}
		length = norm(next)
		r := norm([]float64{h[k], length})
		cos, sin = append(cos, h[k]/r), append(sin, length/r)
		h[k], upper = r, append(upper, h)
		rhs = append(rhs, float64(-sin[k]*rhs[k]))
		rhs[k] = float64(cos[k] * rhs[k])

		y = append(y[:0], rhs[:k+1]...)
		for i, column := range slices.Backward(upper) {
			y[i] /= column[i]
			portable.AddScaled(y, -y[i], column[:i])
		}
		done = math.Abs(rhs[k+1]) <= max(goal, float64(rounding*norm(y)))
	}
	clear(b)
	for i, v := range basis {
		portable.AddScaled(b, y[i], v)
	}
	m.substitute(b, transposed)
	return done
}
