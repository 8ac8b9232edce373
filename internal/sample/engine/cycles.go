package engine

import (
	"context"
	"fmt"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/internal/sample/distinct"
	"example.com/bgen/mset"
	"example.com/bgen/oracle/interval"
)

// cycles says how a collection comes by its parts. By Burnside's lemma an unlabelled
// collection is drawn with one of its symmetries, whose cycles of length k are
// components drawn at x^k that stand k times.
type cycles uint8

const (
	// cyclesNone: the outcome is a number of components, each standing once.
	cyclesNone cycles = iota
	// cyclesPoisson: the outcome is a number of cycles, and the next site draws
	// the length of each.
	cyclesPoisson
	// cyclesTable: the outcome is an index into the rule's table.
	cyclesTable
	// cyclesOne: there is one cycle, whose length is the rule's least plus the outcome.
	cyclesOne
	// cyclesDrawn: the rule's drawParts gives them.
	cyclesDrawn
	// cyclesDistinct: the rule's distinct plan gives them.
	cyclesDistinct
)

// defaultTableTypes lets one table hold the cycle types of 14 components, or of 0 to 10.
const defaultTableTypes = 140

// msetRule is the rule of an MSet with lo to hi components.
func (m *machine) msetRule(ctx context.Context, s *site, level, lo, hi int) (*rule, error) {
	if hi == grammar.Unbounded && lo <= 1 {
		l, err := law.Poisson(ctx, m.configOf(s, level, "cycles"), m.cycleSum(s, level), lo, hi)
		return &rule{law: l, cycles: cyclesPoisson}, err
	}
	if table := cycleTypes(lo, hi, m.tableTypes); table != nil {
		return m.tableRule(ctx, s, level, table)
	}
	if r, err := m.siftedRule(ctx, s, level, lo, hi); r != nil || err != nil {
		return r, err
	}
	return m.diagramRule(ctx, s, level, lo, hi)
}

// cycleTypes lists the cycle types of lo to hi components, or none if there are
// more than most. They are the paths of the partition diagram.
func cycleTypes(lo, hi, most int) [][]part {
	if hi == grammar.Unbounded || hi > most {
		return nil
	}
	var table [][]part
	for n := lo; n <= hi; n++ {
		for parts := range mset.Types(n) {
			table = append(table, parts)
			if len(table) > most {
				return nil
			}
		}
	}
	return table
}

// powers returns the value of the components of a site at each multiple of a level.
func (m *machine) powers(s *site, level int) func(int) interval.Real {
	return func(i int) interval.Real { return m.component(s, level*i) }
}

// tableRule folds the whole walk on a small diagram into one choice.
func (m *machine) tableRule(ctx context.Context, s *site, level int, table [][]part) (*rule, error) {
	r := &rule{cycles: cyclesTable, table: table}
	if len(table) == 1 {
		return r, nil
	}
	var err error
	r.law, err = law.Choice(ctx, m.configOf(s, level, "cycle type"), len(table),
		func(ctx context.Context, prec uint) (weights []interval.Interval, err error) {
			weights = make([]interval.Interval, len(table))
			for i := 0; i < len(table) && err == nil; i++ {
				weights[i], err = mset.TypeWeight(table[i], m.powers(s, level)).Enclose(ctx, prec)
			}
			return weights, err
		})
	return r, err
}

// siftFrom is the upper bound on components from which siftedRule is tried.
const siftFrom = 256

// lightSum is the mean number of cycles below which a multiset has so few components that
// a diagram can draw them in bulk.
const lightSum = 3

// siftedRule draws the cycles of an MSet without bounds until they meet the
// bounds. It returns nil unless at least one draw in 8 does; no component is
// drawn for the others.
func (m *machine) siftedRule(ctx context.Context, s *site, level, lo, hi int) (*rule, error) {
	kid := m.g.Nodes[s.node].Kids[0]
	if lo == hi || hi != grammar.Unbounded && hi < siftFrom || m.g.Facts[kid].MinSize == 0 {
		return nil, nil
	}
	const prec = 32
	sum, err := m.system.CycleSum(ctx, kid, level, prec)
	if err != nil {
		// With an upper bound the sum need not converge, and then the diagram serves.
		return nil, ctx.Err()
	}
	bounded, err := m.system.Value(ctx, s.node, level, prec)
	if err != nil || !sum.Exp(prec).Less(bounded.Scale(3)) {
		return nil, err
	}
	count, err := law.Poisson(ctx, m.configOf(s, level, "cycles"), m.cycleSum(s, level), 0, grammar.Unbounded)
	if err != nil {
		return nil, err
	}
	lengths, err := m.lengthRule(ctx, s, level)
	if err != nil {
		return nil, err
	}
	r := &rule{cycles: cyclesDrawn, drawParts: func(b *entropy.Bits, parts []part) []part {
		for first := len(parts); b.Alive(); parts = parts[:first] {
			n, total := count.Draw(b), 0
			if n > MaxSize {
				b.Fail(errOver(m.maxSize))
			}
			for ; n > 0 && b.Err() == nil; n-- {
				length := s.length(lengths.law.Draw(b))
				parts, total = addCycle(parts, first, length), total+length
			}
			if total >= lo && (hi == grammar.Unbounded || total <= hi) {
				break
			}
		}
		return parts
	}}
	if sum.Less(interval.FromInt(lightSum)) && lo < siftFrom {
		var diagram memo.Table[struct{}, *rule]
		r.splitParts = func(b *entropy.Bits, count int, each func([]part, int)) {
			ctx := b.Context()
			other, err := diagram.Get(ctx, struct{}{}, func() (*rule, error) { return m.diagramRule(ctx, s, level, lo, hi) })
			if err != nil {
				b.Fail(err)
				return
			}
			other.splitParts(b, count, each)
		}
	}
	return r, nil
}

// addCycle adds one cycle to the parts from first on.
func addCycle(parts []part, first, length int) []part {
	if last := len(parts) - 1; last >= first && parts[last].Length == length {
		parts[last].Count++
		return parts
	}
	return append(parts, part{Length: length, Count: 1})
}

// cycleSum returns the sum of A(x^k)/k over the lengths k that a site draws.
func (m *machine) cycleSum(s *site, level int) interval.Real {
	kid := m.g.Nodes[s.node].Kids[0]
	return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		all, err := m.system.CycleSum(ctx, kid, level, prec)
		if err != nil || s.kind != grammar.PSet {
			return all, err
		}
		even, err := m.system.CycleSum(ctx, kid, 2*level, prec)
		return all.Sub(even.Scale(-1), prec), err
	})
}

// lengthRule draws the length k of a cycle in proportion to A(x^k)/k.
func (m *machine) lengthRule(ctx context.Context, s *site, level int) (*rule, error) {
	l, err := law.Series(ctx, m.configOf(s, level, "cycle length"),
		func(ctx context.Context, i int, prec uint) (interval.Interval, error) {
			k := s.length(i)
			a, err := m.component(s, level*k).Enclose(ctx, prec)
			return a.Quo(interval.FromInt(int64(k)), prec), err
		}, m.cycleSum(s, level))
	return &rule{law: l}, err
}

// psetRule is the rule of a PSet with lo to hi components.
//
// In a multiset, each object of weight t < 1 stands a geometric number of times,
// independently, and that is odd with probability t/(1+t): just its chance of
// being in a set. With bounds, or weights from 1 up, package distinct takes over.
func (m *machine) psetRule(ctx context.Context, s *site, level, lo, hi int) (*rule, error) {
	if lo == 0 && hi == grammar.Unbounded {
		if _, err := m.cycleSum(s, level).Enclose(ctx, 32); err == nil {
			l, err := law.Poisson(ctx, m.configOf(s, level, "cycles"), m.cycleSum(s, level), 0, hi)
			return &rule{law: l, cycles: cyclesPoisson}, err
		} else if ctx.Err() != nil {
			return nil, err
		}
	}
	plan, err := distinct.New(ctx, m.g, s.node, m.x, level, m.powers(s, level), m.configOf(s, level, "set"))
	return &rule{cycles: cyclesDistinct, distinct: plan}, err
}

// necklaceRule draws a rotation of order k, in proportion to φ(k)/k times the sum
// of A(x^k)^j/j over the j that put k·j within the bounds, and then such a j.
func (m *machine) necklaceRule(ctx context.Context, s *site, level, lo, hi int) (*rule, error) {
	orders, err := law.Series(ctx, m.configOf(s, level, "order of the rotation"),
		func(ctx context.Context, i int, prec uint) (interval.Interval, error) {
			k := i + 1
			r, fits := polya.RotationOf(k, lo, hi)
			if !fits {
				return interval.Interval{}, nil
			}
			a, err := m.component(s, level*k).Enclose(ctx, prec)
			if err != nil {
				return a, err
			}
			sum := solve.LogSum(a, r.Least, r.Most, prec)
			return sum.Mul(interval.FromInt(int64(r.Count)), prec).Quo(interval.FromInt(int64(k)), prec), nil
		}, m.value(s.node, level))
	if err != nil {
		return nil, err
	}
	var laws memo.Table[int, *law.Law]
	// patternOf returns nil after a failure.
	patternOf := func(b *entropy.Bits, k int) *law.Law {
		if b.Err() != nil {
			return nil
		}
		l, err := laws.Get(b.Context(), k, func() (*law.Law, error) {
			r, _ := polya.RotationOf(k, lo, hi)
			return law.Logarithmic(b.Context(), m.configOf(s, level, fmt.Sprintf("pattern of order %d", k)), m.component(s, level*k), r.Least, r.Most)
		})
		if err != nil {
			b.Fail(err)
			return nil
		}
		return l
	}
	draw := func(b *entropy.Bits, parts []part) []part {
		k := 1 + orders.Draw(b)
		if l := patternOf(b, k); l != nil {
			parts = append(parts, part{Length: k, Count: max(l.Draw(b), 0)})
		}
		return parts
	}
	split := func(b *entropy.Bits, count int, each func([]part, int)) {
		one := make([]part, 1)
		for _, order := range orders.Split(b, count, nil) {
			l := patternOf(b, 1+order.Value)
			if l == nil {
				return
			}
			for _, pattern := range l.Split(b, order.Count, nil) {
				one[0] = part{Length: 1 + order.Value, Count: pattern.Value}
				each(one, pattern.Count)
			}
		}
	}
	return &rule{cycles: cyclesDrawn, drawParts: draw, splitParts: split}, nil
}

// copiesRule draws a number k of copies in proportion to A(x^k).
func (m *machine) copiesRule(ctx context.Context, s *site, level, lo, hi int) (*rule, error) {
	if lo == hi {
		return &rule{cycles: cyclesOne, least: lo}, nil
	}
	extra, err := law.Series(ctx, m.configOf(s, level, "copies over the least"),
		func(ctx context.Context, i int, prec uint) (interval.Interval, error) {
			if hi != grammar.Unbounded && lo+i > hi {
				return interval.Interval{}, nil
			}
			return m.component(s, level*(lo+i)).Enclose(ctx, prec)
		}, m.value(s.node, level))
	return &rule{law: extra, cycles: cyclesOne, least: lo}, err
}
