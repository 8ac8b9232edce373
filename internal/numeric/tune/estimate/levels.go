package estimate

import (
	"math"

	"example.com/bgen/internal/grammar"
)

// Near x = 1 a Pólya sum has millions of terms, but they vary slowly with the
// level, which need not be an integer. So high levels are evaluated only on a
// grid, and long sums become integrals. The cost is logarithmic in 1/(1-x).
const (
	// gridBits is the number of significant bits in a level that is evaluated.
	gridBits = 7
	// exactTerms is the length at which a sum turns to quadrature. It is longer
	// for necklaces, where Euler's totient is only smooth on average.
	exactTerms, exactNecklaceTerms = 64, 1024
	// maxLevel is beyond any sum that converges at an x which float64 tells from 1.
	maxLevel = 0x1p70
	// interpolationNoise is the error of a level between those of the grid.
	interpolationNoise = 1e-11
)

// gridSpacing returns the distance between the levels evaluated near a level.
func gridSpacing(level float64) float64 {
	_, exp := math.Frexp(level)
	return math.Ldexp(1, exp-gridBits)
}

// power returns the slot of a node at any level above the one being recorded.
func (m *Model) power(id grammar.ID, level float64) slot {
	spacing := max(1, gridSpacing(level))
	below := float64(math.Floor(level/spacing) * spacing)
	if below == level {
		return m.at(id, level)
	}
	var grid [6]float64
	grid[2] = below
	for i := 2; i > 0; i-- {
		grid[i-1] = grid[i] - max(1, gridSpacing(grid[i]*0.999))
	}
	for i := 2; i < 5; i++ {
		grid[i+1] = grid[i] + max(1, gridSpacing(grid[i]))
	}
	var edges [len(grid)]edge
	for i, at := range grid {
		lagrange := 1.0
		for _, other := range grid {
			if other != at {
				lagrange = float64(lagrange * ((level - other) / (at - other)))
			}
		}
		edges[i] = edge{a: m.at(id, at), slope: lagrange}
	}
	s := m.linear(0, edges[:]...)
	m.ops[s].noise += interpolationNoise
	return s
}

// A summation gathers the terms A(x^(level·j)) of a Pólya sum, for rising j.
type summation struct {
	*Model
	kid      grammar.ID
	level    float64
	previous float64 // the logarithm of the last term
	small    float64 // and of one that no longer counts
}

// startSum begins a sum that is added to a first term at least e^scale.
func (m *Model) startSum(kid grammar.ID, level, scale float64) summation {
	return summation{m, kid, level, math.Inf(1), scale + m.cut}
}

// term returns term j, and whether later ones can matter.
func (s *summation) term(j float64) (slot, bool) {
	p := s.power(s.kid, float64(s.level*j))
	v := s.value(p)
	switch {
	case v < -1 && v > s.previous-1e-6:
		// Terms below 1 must fall. These are what cancellation has left.
		return p, false
	case v > s.previous+1e-9 || j > maxLevel:
		// The terms are log-convex in j: once they rise, they rise for ever.
		s.fail(ErrDiverges)
	}
	s.previous = v
	return p, v > s.small && s.err == nil
}

// integrate offers terms and weights whose sum is that of a smooth function
// over the integers after last, to which [eulerMaclaurin] must be added.
func (s *summation) integrate(last int, add func(p slot, j, weight float64)) {
	gauss := [...][2]float64{ // Gauss and Legendre's eight points on [-1, 1]
		{-0.9602898564975363, 0.10122853629037626}, {-0.7966664774136267, 0.22238103445337448},
		{-0.525532409916329, 0.31370664587788727}, {-0.1834346424956498, 0.362683783378362},
		{0.1834346424956498, 0.362683783378362}, {0.525532409916329, 0.31370664587788727},
		{0.7966664774136267, 0.22238103445337448}, {0.9602898564975363, 0.10122853629037626},
	}
	s.previous = math.Inf(1)
	for half, more := (float64(last)+0.5)/2, true; more; half *= 2 {
		for _, point := range gauss {
			var p slot
			j := float64(half * (3 + point[0]))
			p, more = s.term(j)
			add(p, j, float64(half*point[1]))
		}
	}
}

// eulerMaclaurin returns the weight of term j in a sum whose terms after last
// are replaced by an integral. It is 0 from last+3 on.
func eulerMaclaurin(j, last int) float64 {
	const first, third = 1.0 / 24, 17.0 / 5760
	if j < last-1 {
		return 1
	}
	return [...]float64{1 + third, 1 - first - 3*third, first + 3*third, -third}[j-last+1]
}

// euler returns the weight of term j in an alternating sum that is cut at
// last+2, by averaging the partial sums over and over.
func euler(j, last int) float64 {
	if j < last-5 {
		return 1
	}
	return [...]float64{255, 247, 219, 163, 93, 37, 9, 1}[j-last+5] / 256
}

// tail returns the slot of the sum over j ≥ 2 of A(x^j)/j for an MSet, and of
// (-1)^j A(x^j)/j for a PSet.
func (m *Model) tail(id grammar.ID, level float64) slot {
	at := place{id, true, level}
	if s := m.recall(at); s != one || m.err != nil {
		return s
	}
	n, base := &m.g.Nodes[id], len(m.terms)
	// The first term is at least the square root of the second.
	s := m.startSum(n.Kids[0], level, float64(m.value(m.power(n.Kids[0], 2*level))/2))
	more := true
	for j := 2; more && j <= exactTerms+2; j++ {
		var p slot
		weight := eulerMaclaurin(j, exactTerms)
		if n.Kind.IsDistinct() {
			weight = float64(1-j%2*2) * euler(j, exactTerms)
		}
		p, more = s.term(float64(j))
		m.gather(p, one, weight/float64(j))
	}
	if more && !n.Kind.IsDistinct() {
		s.integrate(exactTerms, func(p slot, j, weight float64) { m.gather(p, one, weight/j) })
	}
	m.remember(at, m.total(base))
	m.misses, m.broken = m.misses+1, m.err != nil
	return m.recall(at)
}
