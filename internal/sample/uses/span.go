package uses

import (
	"context"
	"fmt"

	"example.com/bgen/internal/grammar"
)

// The limits on working out spans. Past them, nothing is known.
const (
	maxSpanWork  = 1 << 27 // pairs of spans that are added
	maxSpanCells = 1 << 24 // spans that are held
	maxUses      = 1 << 29 // so that no sum overflows
)

// A span holds some integers: lo and hi are the least and the greatest, and step is the
// greatest common divisor of their differences. It is empty if lo > hi.
type span struct{ lo, hi, step int32 }

var noSpan = span{lo: 1}

func spanOf(values []int64) span {
	s := noSpan
	for _, v := range values {
		s = s.join(span{int32(v), int32(v), 0})
	}
	return s
}

func (s span) empty() bool { return s.lo > s.hi }

func (s span) holds(v int64) bool {
	return int64(s.lo) <= v && v <= int64(s.hi) && (int32(v)-s.lo)%max(s.step, 1) == 0
}

func (s span) join(t span) span {
	switch {
	case s.empty():
		return t
	case t.empty():
		return s
	}
	return span{min(s.lo, t.lo), max(s.hi, t.hi), gcd(gcd(s.step, t.step), max(s.lo-t.lo, t.lo-s.lo))}
}

func (s span) plus(t span) span {
	if s.empty() || t.empty() {
		return noSpan
	}
	return span{s.lo + t.lo, s.hi + t.hi, gcd(s.step, t.step)}
}

func gcd(a, b int32) int32 {
	for b != 0 && a != 1 {
		a, b = b, a%b
	}
	return a
}

func (s span) String() string {
	switch {
	case s.lo == s.hi:
		return fmt.Sprint(s.lo)
	case s.step > 1:
		return fmt.Sprintf("from %d to %d in steps of %d", s.lo, s.hi, s.step)
	}
	return fmt.Sprintf("from %d to %d", s.lo, s.hi)
}

// A multiple is the uses of a node, times a factor.
type multiple struct {
	node   grammar.ID
	factor int32
}

// spans works out the span of a sum of uses over the objects of one size. That is
// counting with join for sum and plus for product. Order and symmetry make no
// difference to it, so every collection is read as a sequence. A PSet and the like then
// seem to have more objects than they do, and a span is only a bound.
type spans struct {
	ctx   context.Context
	g     *grammar.Grammar
	size  int
	work  int64
	exact bool // the last span is no mere bound

	gates  []*gate
	period int
	failed bool
}

// A gate has a span for each size: the join of some gates, shifted, or a product.
type gate struct {
	terms   []*gate
	shift   int32
	a, b    *gate
	atom    bool
	hasZero bool // it has an object of size 0

	values []span
	// From settled on, the values at each residue of the period are all empty, or have one
	// step and ends that grow linearly.
	settled int
	busy    bool
}

func newSpans(ctx context.Context, g *grammar.Grammar, size int64) *spans {
	return &spans{ctx: ctx, g: g, size: int(size)}
}

// of returns the span of a sum, or false if that passes a limit. All calls share the
// limit on work.
func (s *spans) of(sum []multiple) (span, bool) {
	s.build()
	for _, m := range sum {
		s.gates[m.node].shift = m.factor
	}
	s.period, s.failed = 1, int64(len(s.gates))*int64(s.size) > maxSpanCells
	for i := 0; i < len(s.gates) && !s.failed; i++ {
		s.gates[i].values = make([]span, 0, s.size+1)
	}
	for n := 0; n <= s.size && !s.failed; n++ {
		if n >= 16 && n&(n-1) == 0 {
			s.choosePeriod(n)
		}
		for _, g := range s.gates {
			s.at(g, n)
		}
		s.work += int64(len(s.gates))
		s.failed = s.failed || s.work > maxSpanWork || s.ctx.Err() != nil
	}
	if s.failed || s.at(s.gates[s.g.Start], s.size).empty() {
		return noSpan, false
	}
	return s.at(s.gates[s.g.Start], s.size), true
}

// build makes a gate for each node, at its index, and then those that they need.
func (s *spans) build() {
	s.gates, s.exact = make([]*gate, len(s.g.Nodes)), true
	for id, facts := range s.g.Facts {
		s.gates[id] = &gate{hasZero: facts.Live && facts.MinSize == 0}
	}
	one := s.add(&gate{hasZero: true})
	for id := range s.g.Nodes {
		n, g := &s.g.Nodes[id], s.gates[id]
		if !s.g.Facts[id].Live {
			continue
		}
		s.exact = s.exact && !n.Kind.IsDistinct() && n.Kind.Symmetry() != grammar.Diagonal && n.Kind != grammar.Box
		switch n.Kind.Operation() {
		case grammar.OpNeutral:
		case grammar.OpAtom:
			g.atom = true
		case grammar.OpSum:
			for _, kid := range n.Kids {
				g.terms = append(g.terms, s.gates[kid])
			}
		case grammar.OpProduct:
			g.a, g.b = s.gates[n.Kids[0]], s.gates[n.Kids[1]]
			for _, kid := range n.Kids[2:] {
				g.b = s.product(g.b, s.gates[kid])
			}
		case grammar.OpComponents:
			kid := s.gates[n.Kids[0]]
			lo, hi := s.g.Arity(grammar.ID(id))
			more := s.add(&gate{terms: []*gate{one, kid}, hasZero: true})
			if hi == grammar.Unbounded {
				more.terms[1] = s.product(kid, more)
			} else {
				more = s.power(more, hi-lo, one)
			}
			g.a, g.b = s.power(kid, lo, one), more
		}
	}
}

func (s *spans) add(g *gate) *gate {
	s.gates = append(s.gates, g)
	return g
}

func (s *spans) product(a, b *gate) *gate {
	return s.add(&gate{a: a, b: b, hasZero: a.hasZero && b.hasZero})
}

func (s *spans) power(a *gate, k int, one *gate) *gate {
	switch k {
	case 0:
		return one
	case 1:
		return a
	}
	half := s.power(a, k/2, one)
	if k%2 == 0 {
		return s.product(half, half)
	}
	return s.product(a, s.product(half, half))
}

// at returns the span of a gate at size n, once those of all smaller sizes are known.
func (s *spans) at(g *gate, n int) span {
	if n < len(g.values) {
		return g.values[n]
	}
	if g.busy { // only distinctness keeps the spec finite
		s.failed = true
		return noSpan
	}
	g.busy = true
	value := noSpan
	switch {
	case n == 0 && !g.hasZero:
	case g.a != nil:
		value = s.convolve(g.a, g.b, n)
	case g.terms != nil:
		for _, term := range g.terms {
			value = value.join(s.at(term, n))
		}
		value = value.plus(span{g.shift, g.shift, 0})
	case n == 0 || n == 1 && g.atom:
		value = span{}
	}
	if max(value.hi, -value.lo) >= maxUses {
		s.failed, value = true, noSpan
	}
	g.busy, g.values = false, append(g.values, value)
	if !g.regular(n, s.period) {
		g.settled = n + 1
	}
	return value
}

// convolve returns the span of a product. Between two settled factors, moving one period
// of size from one to the other changes both ends of the span linearly. So the splits
// within two periods of the unsettled sizes give the ends and the step of all, and the
// time is linear in n once the gates have settled.
func (s *spans) convolve(a, b *gate, n int) span {
	first, last := 1, n-1
	if a.hasZero {
		first = 0
	}
	if b.hasZero {
		last = n
	}
	low, high := max(a.settled, 1)+2*s.period, n-max(b.settled, 1)-2*s.period
	value := noSpan
	for i := first; i <= last; i++ {
		if i == low && i < high {
			i = high
		}
		value = value.join(s.at(a, i).plus(s.at(b, n-i)))
		s.work++
	}
	return value
}

// regular reports whether the value at size n goes on from those one and two periods before.
func (g *gate) regular(n, period int) bool {
	if n < 2*period {
		return false
	}
	x, y, z := g.values[n-2*period], g.values[n-period], g.values[n]
	if x.empty() || y.empty() || z.empty() {
		return x.empty() && y.empty() && z.empty()
	}
	return x.step == y.step && y.step == z.step && y.lo-x.lo == z.lo-y.lo && y.hi-x.hi == z.hi-y.hi
}

// settle returns the size from which the values so far are regular.
func (g *gate) settle(period int) int {
	n := len(g.values)
	for n > 0 && g.regular(n-1, period) {
		n--
	}
	return n
}

// choosePeriod takes the period that leaves the fewest splits to try, below size n.
func (s *spans) choosePeriod(n int) {
	best := n
	for period := 1; 4*period < best; period++ {
		settled := 0
		for i := 0; i < len(s.gates) && settled+2*period < best; i++ {
			from := s.gates[i].settle(period)
			settled = max(settled, from)
			s.work += int64(n - from)
		}
		if settled+2*period < best {
			best, s.period = settled+2*period, period
		}
	}
	for _, g := range s.gates {
		g.settled = g.settle(s.period)
	}
}
