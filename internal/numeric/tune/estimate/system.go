package estimate

import (
	"errors"
	"math"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/shape"
)

const (
	// maxNewton bounds Newton's steps. At worst each one halves the error.
	maxNewton = 200
	// maxGain is the ratio of a step to its residual at which I - h'(y) is singular
	// but for rounding. Beyond a pole the iterates run off to where that is so, and
	// would come to rest where their own rounding hides the residual.
	maxGain = 1e14
	// maxStalled is the most times its expected noise that a residual which has
	// stopped falling is put down to rounding. Each step allows it twice as much.
	maxStalled = 1024
)

// A system is a component, with what its iterations start from.
type system struct {
	*shape.Component
	order []shape.Witness       // its nodes, each after those that its first object needs
	last  map[float64][]float64 // the latest solution at each level
}

func (m *Model) findSystems() {
	systems := map[*shape.Component]*system{}
	for _, w := range m.g.Witnesses() {
		c := m.g.Owner[w.ID]
		if c == nil {
			continue
		}
		if systems[c] == nil {
			systems[c] = &system{Component: c, last: map[float64][]float64{}}
		}
		systems[c].order = append(systems[c].order, w)
		m.nodes[w.ID].system = systems[c]
	}
}

// floor returns a value for each class that counts only its witness.
func (m *Model) floor(s *system, level float64) []float64 {
	for _, id := range s.Outside {
		m.nodes[id].floor = m.value(m.recall(place{id: id, level: level}))
	}
	for _, w := range s.order {
		n, v := &m.g.Nodes[w.ID], m.nodes[w.Kid].floor
		switch {
		case n.Kind == grammar.Class || n.Kind == grammar.Alt:
			v += float64(level * (m.nodes[w.ID].logWeight + m.value(m.nodes[w.ID].input)))
		case n.Kind == grammar.Quotient:
			v -= portable.Log(float64(n.Count))
		case n.Kind == grammar.Product:
			v = 0
			for _, kid := range n.Kids {
				v += m.nodes[kid].floor
			}
		case n.Kind != grammar.Union:
			lo, _ := m.g.Arity(w.ID)
			if v = float64(float64(lo) * v); n.Kind > grammar.Seq {
				v -= portable.LogFactorial(lo)
			}
			if n.Kind == grammar.PSet && lo > 1 { // it has no such object
				v += negligible
			}
		}
		m.nodes[w.ID].floor = v
	}
	y := make([]float64, len(s.Unknowns))
	for i, id := range s.Unknowns {
		y[i] = m.nodes[id].floor
	}
	return y
}

// solve records the least solution of a system y = h(y) at a level.
//
// In logarithms h is increasing and convex everywhere. So from any y where its
// Jacobian has spectral radius below 1, Newton's step lands below the solution,
// and later steps climb to it; a radius of 1 on the way means there is none.
// A PSet spoils that: its logarithm plunges just below the solution. Its steps
// are those for the values themselves, relative to y, and may fail.
func (m *Model) solve(s *system, level float64) {
	for _, id := range s.Outside {
		m.at(id, level)
	}
	if m.err != nil {
		return
	}
	b := block{unknown: m.next(), results: make([]slot, len(s.Unknowns)), matrix: s.Plan().NewMatrix()}
	for _, id := range s.Unknowns {
		m.remember(place{id: id, level: level}, m.linear(0))
	}
	b.from = m.next()

	floor := m.floor(s, level)
	y, warm := s.last[level]
	if !warm {
		y = floor
	}
	y = slices.Clone(y)
	step, noise, previous := make([]float64, len(y)), make([]float64, len(y)), math.Inf(1)
	stalled := 4.0
	for range maxNewton {
		if !m.pass(s, &b, level, y) {
			return
		}
		if m.err != nil || !m.linearise(s, &b, step, noise) {
			if !warm {
				break
			}
			m.err, warm = nil, false // only the starting point is at fault
			copy(y, floor)
			continue
		}
		warm = false
		residual := 0.0 // in units of the noise
		for i, r := range step {
			residual = max(residual, math.Abs(r)/noise[i])
		}
		missed := portable.MaxAbs(step)
		if !b.matrix.Solve(step, false) || portable.MaxAbs(step) > maxGain*missed {
			break
		}
		settled := residual <= 0.25
		if residual > previous/2 && residual <= maxStalled {
			settled, stalled = settled || residual <= stalled, 2*stalled
		}
		for i, d := range step { // a large step from a small residual is the slow climb to a pole
			settled = settled && math.Abs(d) < max(0.1, 4*noise[i])
		}
		if settled {
			for i := range y {
				m.ops[b.unknown+slot(i)].noise = float64(max(0, residual-4) * noise[i])
			}
			s.last[level] = y
			m.blocks = append(m.blocks, b)
			return
		}
		previous = residual
		for i, d := range step {
			switch {
			case !s.Distinct:
				y[i] = max(y[i]+d, floor[i])
			case d > -0.9:
				y[i] += portable.Log1p(d)
			default:
				y[i] = min(m.value(b.results[i]), y[i]-2)
			}
		}
	}
	m.fail(ErrDiverges)
}

// pass records h(y) at the end of the tape. It reports false after a failure
// that no other y would avoid.
func (m *Model) pass(s *system, b *block, level float64, y []float64) bool {
	for i, v := range y {
		m.ops[b.unknown+slot(i)].value = v
	}
	for m.alive() {
		m.rewind(b.from)
		misses := m.misses
		for i, id := range s.Unknowns {
			b.results[i] = m.record(id, level)
		}
		if b.to = m.next(); misses == m.misses {
			break
		}
		b.from = b.to // keep the higher levels that this pass called for
	}
	return m.err == nil || errors.Is(m.err, ErrDiverges) && !m.broken
}

// linearise factors I - h'(y), and stores each residual and its rounding error.
func (m *Model) linearise(s *system, b *block, residual, noise []float64) bool {
	m.tmp = append(m.tmp, make([]float64, max(0, len(m.ops)-len(m.tmp)))...)
	w := m.tmp
	row := w[b.unknown:][:len(noise)]
	clear(row)
	clear(w[b.from:b.to])
	from := b.from
	for i, r := range b.results {
		w[r], residual[i] = 1, m.value(r)-m.value(b.unknown+slot(i))
		if s.Distinct {
			w[r] = portable.Exp(min(max(residual[i], -100), 100))
			residual[i] = portable.Expm1(min(residual[i], 100))
		}
		m.pull(w, from, r+1)
		b.matrix.SetRow(i, row)
		noise[i] = portable.Epsilon
		for ; from <= r; from++ {
			noise[i] += float64(math.Abs(w[from]/w[r]) * m.ops[from].noise)
		}
	}
	return b.matrix.Factor()
}
