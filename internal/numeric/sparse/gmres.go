package sparse

import (
	"math"
	"slices"

	"example.com/bgen/internal/numeric/portable"
)

const (
	tolerance = 1e-13 // of the residual, relative to the right-hand side
	rounding  = 1e-13 // and relative to the solution, where it stalls
	maxBasis  = 250   // vectors kept between restarts
	maxCycles = 8     // each of which starts from the residual of the last
)

func norm(x []float64) float64 { return math.Sqrt(portable.Dot(x, x)) }

// gmres solves in place by the method of Saad and Schultz, with restarts.
func (m *Matrix) gmres(x []float64, transposed bool, tolerance float64) bool {
	b := slices.Clone(x)
	residual := slices.Clone(b)
	goal := float64(tolerance * norm(b))
	clear(x)
	for range maxCycles {
		done := m.cycle(residual, transposed, goal)
		portable.AddScaled(x, 1, residual)
		if done || m.abandoned() {
			return done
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
	for k := 0; k < maxBasis && !done && length > 0 && !m.abandoned(); k++ {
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
		cos = append(cos, h[k]/r)
		sin = append(sin, length/r)
		h[k] = r
		upper = append(upper, h)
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
