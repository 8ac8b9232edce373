package linear

import (
	"math"
	"slices"
)

// Every product here is converted to float64, which forbids fusing it with an
// addition: the guesses, and so the enclosures, must not depend on the processor.

const (
	toleranceBits = 36  // by which one solution reduces the residual
	krylovSize    = 60  // vectors kept between restarts
	maxRestarts   = 200 // a restart that gains little ends the iteration sooner
)

// matrix is J by rows, each in rising order of columns and with its diagonal.
type matrix struct {
	start, diagonal, col []int
	value                []float64
}

func (m *matrix) sum(from, to int, v []float64) (sum float64) {
	for k := from; k < to; k++ {
		sum += float64(m.value[k] * v[m.col[k]])
	}
	return sum
}

// apply returns (I - J)v.
func (m *matrix) apply(v []float64) []float64 {
	w := make([]float64, len(v))
	for i := range w {
		w[i] = v[i] - m.sum(m.start[i], m.start[i+1], v)
	}
	return w
}

// precondition approximates (I - J)⁻¹v by a Gauss-Seidel sweep each way.
func (m *matrix) precondition(v []float64) []float64 {
	w := make([]float64, len(v))
	for i, d := range m.diagonal {
		w[i] = (v[i] + m.sum(m.start[i], d, w)) / (1 - m.value[d])
	}
	for i, d := range slices.Backward(m.diagonal) {
		w[i] += m.sum(d+1, m.start[i+1], w) / (1 - m.value[d])
	}
	return w
}

func inner(v, w []float64) (sum float64) {
	for i := range v {
		sum += float64(v[i] * w[i])
	}
	return sum
}

func addMultiple(v []float64, c float64, w []float64) {
	for i := range v {
		v[i] += float64(c * w[i])
	}
}

// normalise scales v to length 1, if it is not 0, and returns its former length.
func normalise(v []float64) float64 {
	norm := math.Sqrt(inner(v, v))
	if norm > 0 {
		for i := range v {
			v[i] /= norm
		}
	}
	return norm
}

// gmres solves (I - J)z = b by Saad and Schultz's method, with restarts.
func (m *matrix) gmres(b []float64) (z []float64, converged bool) {
	z = make([]float64, len(b))
	start := math.Sqrt(inner(b, b))
	goal, previous := math.Ldexp(start, -toleranceBits), math.Inf(1)
	for range maxRestarts {
		r := slices.Clone(b)
		addMultiple(r, -1, m.apply(z))
		norm := normalise(r)
		if norm <= goal || !(norm < 0.9*previous) {
			// Rounding may stall an ill-conditioned system a little short of the goal.
			return z, norm <= math.Ldexp(start, -toleranceBits/2)
		}
		previous = norm
		addMultiple(z, norm, m.precondition(m.minimise(r, goal/norm/2)))
	}
	return z, false
}

// minimise returns the vector of the Krylov space of the unit vector r that
// leaves the least residual.
func (m *matrix) minimise(r []float64, goal float64) []float64 {
	basis := [][]float64{r}
	var columns [][]float64 // of the Hessenberg matrix, made triangular by rotations
	var cos, sin []float64
	g := []float64{1}
	for k := 0; k < krylovSize && math.Abs(g[k]) > goal; k++ {
		w := m.apply(m.precondition(basis[k]))
		h := make([]float64, k+2)
		for i, v := range basis {
			h[i] = inner(v, w)
			addMultiple(w, -h[i], v)
		}
		h[k+1] = normalise(w)
		for i := range k {
			h[i], h[i+1] = float64(cos[i]*h[i])+float64(sin[i]*h[i+1]), float64(cos[i]*h[i+1])-float64(sin[i]*h[i])
		}
		length := normalise(h[k:])
		cos, sin = append(cos, h[k]), append(sin, h[k+1])
		h[k] = length
		g = append(g, -sin[k]*g[k])
		g[k] *= cos[k]
		basis, columns = append(basis, w), append(columns, h)
	}
	z := make([]float64, len(r))
	for k, h := range slices.Backward(columns) {
		c := g[k] / h[k]
		addMultiple(g[:k], -c, h)
		addMultiple(z, c, basis[k])
	}
	return z
}
