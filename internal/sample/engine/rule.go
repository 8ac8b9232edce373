package engine

import (
	"context"
	"fmt"
	"math/big"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/internal/sample/distinct"
	"example.com/bgen/oracle/interval"
)

// machine is a program with its constants at one x. It is safe for concurrent
// use: each rule is made when first needed, and is the same whoever asks.
type machine struct {
	*program
	x       *big.Rat
	system  values
	first   uint // bits of the first enclosures
	maxSize int64
	// maxInSets takes its place while a PSet is open.
	maxInSets int64
	// tableTypes is the most cycle types that a multiset draws from one table.
	tableTypes int
	// usualBatchFrom is the batchFrom of a new worker.
	usualBatchFrom int64

	rules memo.Table[ruleKey, *rule]
	names func() []string
}

// values is the part of a solve.System that rules read. Tests put a faulty one in
// its place.
type values interface {
	Value(ctx context.Context, node grammar.ID, level int, prec uint) (interval.Interval, error)
	CycleSum(ctx context.Context, node grammar.ID, level int, prec uint) (interval.Interval, error)
}

type ruleKey struct{ site, level int }

// A rule is the law of a site at a level.
type rule struct {
	law      *law.Law // nil if the outcome is constant, or is not one number
	constant int

	// How the outcome of a collection becomes its parts; see cycles.go.
	cycles    cycles
	table     [][]part
	least     int
	drawParts func(b *entropy.Bits, parts []part) []part
	// splitParts, if set, draws count lists of parts as a histogram, and gives each its bars.
	splitParts func(b *entropy.Bits, count int, each func(parts []part, times int))
	distinct   *distinct.Plan
}

// item is an object that a distinct.Plan has listed.
type item = distinct.Item

func (r *rule) draw(b *entropy.Bits) int {
	if r.law == nil {
		return r.constant
	}
	return r.law.Draw(b)
}

// split appends the histogram of count draws.
func (r *rule) split(b *entropy.Bits, count int, dst []law.Tally) []law.Tally {
	if r.law == nil {
		return append(dst, law.Tally{Value: r.constant, Count: count})
	}
	return r.law.Split(b, count, dst)
}

func (m *machine) rule(ctx context.Context, id, level int) (*rule, error) {
	return m.rules.Get(ctx, ruleKey{id, level}, func() (*rule, error) { return m.newRule(ctx, &m.sites[id], level) })
}

// prepare makes the rules that every object needs, so that a spec beyond their
// limits is refused before the first draw.
func (m *machine) prepare(ctx context.Context) error {
	for _, id := range m.root.push {
		if op := m.sites[id].op; op == opRepeat || op == opLabels {
			continue
		}
		if _, err := m.rule(ctx, id, 1); err != nil {
			return err
		}
	}
	return nil
}

func (m *machine) newRule(ctx context.Context, s *site, level int) (*rule, error) {
	switch s.op {
	case opPick:
		return &rule{law: law.Uniform(s.count)}, nil
	case opUnion:
		return m.unionRule(ctx, s, level)
	case opLength:
		return m.lengthRule(ctx, s, level)
	}
	lo, hi := m.g.Arity(s.node)
	if hi == 0 {
		return &rule{cycles: cyclesNone}, nil
	}
	counting := law.Geometric
	switch s.kind.Symmetry() {
	case grammar.Ordered:
	case grammar.Diagonal:
		return m.copiesRule(ctx, s, level, lo, hi)
	case grammar.Cyclic:
		if s.kind.IsPolya() {
			return m.necklaceRule(ctx, s, level, lo, hi)
		}
		counting = law.Logarithmic
	case grammar.Unordered:
		if s.kind.IsDistinct() {
			return m.psetRule(ctx, s, level, lo, hi)
		}
		if s.kind.IsPolya() {
			return m.msetRule(ctx, s, level, lo, hi)
		}
		counting = law.Poisson
	default:
		panic(s.kind.Unhandled())
	}
	if lo == hi {
		return &rule{constant: lo}, nil
	}
	l, err := counting(ctx, m.configOf(s, level, "components"), m.component(s, level), lo, hi)
	return &rule{law: l}, err
}

// unionRule shares [0, 1) among the arms of a union, in written order.
func (m *machine) unionRule(ctx context.Context, s *site, level int) (*rule, error) {
	kids := m.g.Nodes[s.node].Kids
	if live := m.bodies(s); len(live) == 1 {
		for i := range s.arms {
			if &s.arms[i] == live[0] {
				return &rule{constant: i}, nil
			}
		}
	}
	l, err := law.Choice(ctx, m.configOf(s, level, "alternative"), len(kids),
		func(ctx context.Context, prec uint) (weights []interval.Interval, err error) {
			weights = make([]interval.Interval, len(kids))
			for i := 0; i < len(kids) && err == nil; i++ {
				if m.g.Facts[kids[i]].Live {
					weights[i], err = m.system.Value(ctx, kids[i], level, prec)
				}
			}
			return weights, err
		})
	return &rule{law: l}, err
}

// value returns the generating function of a node at a level.
func (m *machine) value(node grammar.ID, level int) interval.Real {
	return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		return m.system.Value(ctx, node, level, prec)
	})
}

// component is value for the components of a collection.
func (m *machine) component(s *site, level int) interval.Real {
	return m.value(m.g.Nodes[s.node].Kids[0], level)
}

func (m *machine) config(name string) law.Config { return law.Config{Name: name, First: m.first} }

// configOf names the law by which a site draws what.
func (m *machine) configOf(s *site, level int, what string) law.Config {
	return m.config(m.nameOf(s.node, level, what))
}

// nameOf names the decision by which a node draws what.
func (m *machine) nameOf(node grammar.ID, level int, what string) string {
	name := m.names()[node]
	if level > 1 {
		name = fmt.Sprintf("%s at x^%d", name, level)
	}
	return name + ": " + what
}

// nameDecisions names each node that makes a decision: by its class if it is the
// whole of it, and otherwise as in Tree.Seq or Tree.Seq#2.
func nameDecisions(g *grammar.Grammar) []string {
	names := make([]string, len(g.Nodes))
	for _, class := range g.Classes {
		seen := map[grammar.Kind]int{}
		var visit func(id grammar.ID, whole bool)
		visit = func(id grammar.ID, whole bool) {
			n := &g.Nodes[id]
			if n.Kind == grammar.Class {
				return
			}
			names[id] = g.Nodes[class].Name
			if !whole && (n.Kind == grammar.Union || n.Kind.IsCollection()) {
				names[id] += "." + n.Kind.String()
				seen[n.Kind]++
				if seen[n.Kind] > 1 {
					names[id] += fmt.Sprintf("#%d", seen[n.Kind])
				}
			}
			for _, kid := range n.Kids {
				visit(kid, false)
			}
		}
		visit(g.Nodes[class].Kids[0], true)
	}
	return names
}
