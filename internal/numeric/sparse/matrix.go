package sparse

import (
	"math"
	"slices"
)

// Matrix holds I - J and its factors in float64.
type Matrix struct {
	*Plan
	entries, factors []float64 // parallel to columns
	work             []float64
}

// NewMatrix returns a matrix of the plan's pattern. Its rows are yet to be set.
func (p *Plan) NewMatrix() *Matrix {
	e := len(p.columns)
	all := make([]float64, 2*e+len(p.diagonal))
	return &Matrix{Plan: p, entries: all[:e], factors: all[e : 2*e], work: all[2*e:]}
}

// SetRow moves row i of J out of a dense vector, leaving zeros in its place.
func (m *Matrix) SetRow(i int, row []float64) {
	k := m.step[i]
	for e := m.start[k]; e < m.start[k+1]; e++ {
		j := m.order[m.columns[e]]
		m.entries[e] = -row[j]
		row[j] = 0
	}
	m.entries[m.diagonal[k]]++
}

// Factor prepares for [Matrix.Solve], and reports whether the spectral radius
// of J is below 1.
func (m *Matrix) Factor() bool {
	// The radius is below 1 exactly when all the pivots of I - J are positive.
	// Dropping fill only raises them.
	if !m.decompose() {
		return false
	}
	if m.complete() {
		return true
	}
	// It is also below 1 exactly when some positive v has (I - J)v > 0, and then
	// any v with that property is positive.
	v := slices.Repeat([]float64{1}, len(m.work))
	return m.gmres(v, false, 0.5/math.Sqrt(float64(len(v)))) && slices.Min(v) > 0
}

// decompose finds the triangular factors, and reports whether every pivot is positive.
func (m *Matrix) decompose() bool {
	w := m.work
	positive := true
	for k, d := range m.diagonal {
		from, to := m.start[k], m.start[k+1]
		for e := from; e < to; e++ {
			w[m.columns[e]] = m.entries[e]
		}
		for _, j := range m.columns[from:d] {
			w[j] /= m.factors[m.diagonal[j]]
			m.scatter(w, -w[j], m.factors, m.diagonal[j]+1, m.start[j+1])
		}
		for e := from; e < to; e++ {
			m.factors[e] = w[m.columns[e]]
		}
		if !(w[k] > 0) {
			positive = false
			m.factors[d] = 1 // the factors can still precondition
		}
	}
	return positive
}

// Solve overwrites b with the solution of the system or of its transpose, and
// reports whether it found one.
func (m *Matrix) Solve(b []float64, transposed bool) bool {
	for k, i := range m.order {
		m.work[k] = b[i]
	}
	ok := true
	if m.complete() {
		m.substitute(m.work, transposed)
	} else {
		ok = m.gmres(m.work, transposed, tolerance)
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
