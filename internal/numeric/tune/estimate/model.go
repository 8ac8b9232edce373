// Package estimate evaluates a generating function and its derivatives in
// float64, with the same result on every platform. It proves nothing, but says
// how far its answers can be trusted.
//
// Everything is held as a logarithm, so no value overflows. As a function of
// log x and the logarithms of the weights, log C is convex; its gradient is the
// expected size and uses of each weight, and its Hessian their covariance.
package estimate

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/effort"
	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/shape"
)

var (
	// ErrDiverges says that x appears to be beyond the radius.
	ErrDiverges = errors.New("the generating function diverges")
	// ErrTooLarge says that an evaluation would take more than maxEdges steps.
	ErrTooLarge = errors.New("tuning handles an MSet or a PSet of up to about 5,000 components, or any bound too large to matter: change the bounds, or give x")
)

const (
	// maxEdges bounds the length of the tape, and its memory to under 1 GiB.
	maxEdges = 1 << 24
	// firstHorizon is the level up to which recursive classes keep their
	// symmetries, until an evaluation shows that they matter further out.
	firstHorizon = 16
	maxHorizon   = 1 << 40
)

// Point is the law of the size at some x.
type Point struct {
	LogValue       float64 // log C(x)
	Mean, Variance float64
	// Noise estimates the error of LogValue, and Error the relative one of Mean.
	Noise, Error float64
	// Critical counts the recursive systems that are close to singular.
	Critical int
}

// Model evaluates one grammar, starting each time from its last solution. It is
// not safe for concurrent use.
type Model struct {
	tape
	g       *shape.Shape
	nodes   []node
	tuned   int
	horizon float64
	cut     float64 // the logarithm of the share at which a Pólya sum stops
	budget  *effort.Budget

	// See [Model.closed]. An evaluation takes the lower bounds if it is to understate,
	// and has overstated if it took an upper bound where there is a lower one.
	understate, overstated bool

	ctx       context.Context
	err       error
	broken    bool           // err arose in a remembered value
	memo      map[place]slot // above level 1, and the tails of sums
	first     []slot         // level 1, by node; zero until known
	misses    int            // counts what has been added to the two above
	terms     []term         // a stack of the sums being gathered
	weight    []float64      // the sensitivity of the result to each slot
	change    []float64
	bent, tmp []float64
}

type node struct {
	system    *system // nil unless the node is recursive
	input     slot    // of a tuned weight, or one
	logWeight float64
	floor     float64 // scratch for [Model.floor]
}

// A place is a node at a level: x and every weight raised to that power.
type place struct {
	id    grammar.ID
	tail  bool // stands for the terms of the node's Pólya sum after the first
	level float64
}

// New returns a model of g in which the weights of the given nodes can vary.
// Its evaluations draw on the budget.
func New(g *shape.Shape, tuned []grammar.ID, budget *effort.Budget) *Model {
	m := &Model{
		g: g, nodes: make([]node, len(g.Nodes)), tuned: len(tuned), horizon: firstHorizon, cut: negligible, budget: budget,
		memo: map[place]slot{}, first: make([]slot, len(g.Nodes)),
	}
	for id := range g.Nodes {
		if w := g.Nodes[id].Weight; w != nil {
			m.nodes[id].logWeight = portable.LogRat(w)
		}
	}
	for i, id := range tuned {
		m.nodes[id].input = inputs + 1 + slot(i)
	}
	m.findSystems()
	return m
}

// Relax saves levels by letting Pólya sums be off by about the given share,
// which the errors of a [Point] do not count.
func (m *Model) Relax(share float64) {
	m.cut, m.horizon = max(negligible, portable.Log(share)), firstHorizon/4
}

// At evaluates the start class at x = e^t, with tuned weight i multiplied by
// e^shifts[i].
func (m *Model) At(ctx context.Context, t float64, shifts []float64) (Point, error) {
	for ; ; m.horizon *= 2 {
		m.understate = false
		p, truncation, err := m.evaluate(ctx, t, shifts)
		switch {
		case m.horizon >= maxHorizon:
		case errors.Is(err, ErrDiverges) && m.overstated:
			// The bounds above the horizon may be all that diverges.
			m.understate = true
			if _, _, err = m.evaluate(ctx, t, shifts); err == nil {
				continue
			}
		case err == nil && truncation > max(4*p.Noise, portable.Exp(m.cut)*p.Mean):
			continue
		}
		if err != nil {
			return Point{}, err
		}
		variance, ok := m.along([]float64{1})
		if !ok || !(math.Abs(p.Mean)+math.Abs(variance) < math.MaxFloat64) {
			return Point{}, ErrDiverges
		}
		p.Variance, p.Noise = variance, p.Noise+truncation
		// Noise is as bad as a change of Noise/Mean in log x.
		p.Error += p.Noise * math.Abs(variance) / float64((1+p.Mean)*(1+p.Mean))
		return p, nil
	}
}

// evaluate records the start class at the present horizon. The point has no
// variance yet, and its errors leave out the truncation, which the horizon causes.
func (m *Model) evaluate(ctx context.Context, t float64, shifts []float64) (p Point, truncation float64, err error) {
	m.ctx, m.err, m.broken, m.overstated = ctx, nil, false, false
	m.tape = tape{ops: m.ops[:0], edges: m.edges[:0], blocks: m.blocks[:0], doubts: m.doubts[:0], work: m.work}
	clear(m.memo)
	clear(m.first)
	m.linear(0)
	m.linear(t)
	for _, shift := range shifts {
		m.linear(shift)
	}
	root := m.at(m.g.Start, 1)
	if !m.alive() {
		return Point{}, 0, m.err
	}
	m.weight, m.tmp = m.zeros(m.weight), m.zeros(m.tmp)
	m.weight[root] = 1
	if !m.backward(m.weight, m.tmp) {
		return Point{}, 0, ErrDiverges
	}
	p = Point{LogValue: m.value(root), Mean: m.weight[inputs]}
	for _, b := range m.blocks {
		if b.critical {
			p.Critical++
		}
	}
	for s := inputs; s < m.next(); s++ {
		o := &m.ops[s]
		noise := float64(math.Abs(m.weight[s]) * o.noise)
		p.Noise += noise
		if o.logSum && o.noise > 1e3*portable.Epsilon*(1+math.Abs(o.value)) { // its terms cancel
			p.Error += noise
		}
	}
	for _, d := range m.doubts {
		truncation += float64(math.Abs(m.weight[d.at]) * d.size)
	}
	return p, truncation, nil
}

// zeros returns a zero for each slot, reusing v.
func (m *Model) zeros(v []float64) []float64 { return append(v[:0], make([]float64, len(m.ops))...) }

// along returns the second derivative in a direction of the inputs.
func (m *Model) along(direction []float64) (float64, bool) {
	m.work += int64(len(m.edges))
	m.change, m.bent = m.zeros(m.change), m.zeros(m.bent)
	copy(m.change[inputs:], direction)
	ok := m.forward(m.change)
	return m.bend(m.bent, m.weight, m.change), ok
}

// Means returns the expected size, then the expected uses of each tuned weight,
// at the last point evaluated, which must have succeeded.
func (m *Model) Means() []float64 {
	return slices.Clone(m.weight[inputs:][:1+m.tuned])
}

// Covariance multiplies v by the covariance matrix of the counts in [Model.Means].
func (m *Model) Covariance(v []float64) ([]float64, error) {
	if _, ok := m.along(v); !ok || !m.backward(m.bent, m.tmp) {
		return nil, ErrDiverges
	}
	return slices.Clone(m.bent[inputs:][:1+m.tuned]), m.ctx.Err()
}

func (m *Model) fail(err error) slot {
	if m.err == nil {
		m.err = err
	}
	return one
}

// alive reports whether the evaluation is to go on. Long loops call it.
func (m *Model) alive() bool {
	if len(m.edges) > maxEdges {
		m.fail(ErrTooLarge)
	}
	m.fail(m.ctx.Err())
	m.fail(m.budget.Spend(m.work))
	m.work = 0
	return m.err == nil
}

func (m *Model) recall(p place) slot {
	if p.level == 1 && !p.tail {
		return m.first[p.id]
	}
	return m.memo[p]
}

func (m *Model) remember(p place, s slot) {
	if p.level == 1 && !p.tail {
		m.first[p.id] = s
	} else {
		m.memo[p] = s
	}
}

// at returns the slot of a node at a level, recording it if need be.
func (m *Model) at(id grammar.ID, level float64) slot {
	p := place{id: id, level: level}
	if s := m.recall(p); s != one || m.err != nil {
		return s
	}
	if system := m.nodes[id].system; system != nil {
		m.solve(system, level)
	} else {
		m.remember(p, m.record(id, level))
	}
	m.misses, m.broken = m.misses+1, m.err != nil
	return m.recall(p)
}
