// Package digest sums up streams of integers in bounded memory. What a digest says
// depends on the values alone, never on their order or on how they were shared out
// and merged.
package digest

import (
	"math"
	"math/big"
)

// Moments holds the exact sums of some integers and of their squares. The zero value
// is empty.
type Moments struct {
	Count           int64
	Least, Greatest int64

	sum, squares big.Int
	term, square big.Int // scratch
}

// Add takes in a value.
func (m *Moments) Add(x int64) {
	m.include(1, x, x)
	m.sum.Add(&m.sum, m.term.SetInt64(x))
	m.squares.Add(&m.squares, m.square.Mul(&m.term, &m.term))
}

// Merge takes in the values of other.
func (m *Moments) Merge(other *Moments) {
	if other.Count > 0 {
		m.include(other.Count, other.Least, other.Greatest)
		m.sum.Add(&m.sum, &other.sum)
		m.squares.Add(&m.squares, &other.squares)
	}
}

func (m *Moments) include(count, least, greatest int64) {
	if m.Count > 0 {
		least, greatest = min(least, m.Least), max(greatest, m.Greatest)
	}
	m.Count, m.Least, m.Greatest = m.Count+count, least, greatest
}

// Mean returns the mean, which is 0 if there is no value.
func (m *Moments) Mean() *big.Rat { return new(big.Rat).SetFrac(&m.sum, big.NewInt(max(m.Count, 1))) }

// Variance returns the mean square of the distances from the mean.
func (m *Moments) Variance() *big.Rat {
	mean := m.Mean()
	squares := new(big.Rat).SetFrac(&m.squares, big.NewInt(max(m.Count, 1)))
	return squares.Sub(squares, mean.Mul(mean, mean))
}

// Quantile is how many standard errors a 95% confidence interval reaches to each side.
const Quantile = 1.959963984540054

// Margin returns half the width of a 95% confidence interval for the mean of the
// law that the values were drawn from, by the normal approximation. It is infinite
// for fewer than two values.
func (m *Moments) Margin() float64 {
	if m.Count < 2 {
		return math.Inf(1)
	}
	variance := m.Variance()
	ofMean, _ := variance.Quo(variance, big.NewRat(m.Count-1, 1)).Float64()
	return float64(Quantile * math.Sqrt(ofMean))
}
