// Package rank numbers the objects of each size, and builds the object that has a
// given number.
//
// This is the recursive method in integers. The objects of a node are the disjoint
// union of some products of smaller sets, whose sizes are in tables. A rank picks one
// product by subtraction, and a rank in each of its factors by division. Every step is
// a bijection, so the ranks below the count give every object exactly once.
//
// The degree of an object is its size, and its uses of some marked nodes if there are
// any, as the number of that point in a [series.Box]. Degrees add as sizes do, so the
// same tables serve for objects with given numbers of uses.
package rank

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"sync"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series"
)

// ErrTooLarge says that the tables would pass [series.MaxBytes].
var ErrTooLarge = fmt.Errorf("the tables of the list need over %d MiB, which is the limit; ask for a smaller size, or fewer uses", series.MaxBytes>>20)

// Table numbers the objects of the start class up to a size. It is safe for concurrent
// use.
type Table struct {
	g       *grammar.Grammar
	box     *series.Box // of degrees
	width   int         // the degrees of one size
	nodes   []entry     // by node
	pascal  [][]nat     // if labelled, the first half of each row
	walkers sync.Pool
}

// An entry holds what is known of a node.
type entry struct {
	counts *row
	own    int // the degree that a use of the node adds by itself
	parts  splitter
	some   selector // of a Quotient or an Unpoint
}

// A splitter takes apart the objects of a product or a collection.
type splitter interface {
	// split appends to w.parts those of the object p, and deals its labels among them.
	// If the context ends, they may be wrong.
	split(w *walker, p part)
}

// A row holds a number for each degree.
type row struct {
	support []int // the degrees whose numbers are not zero, rising
	values  []nat // from the first of those to the last
}

func (r *row) at(degree int) nat {
	if len(r.support) == 0 || uint(degree-r.support[0]) >= uint(len(r.values)) {
		return zero
	}
	return r.values[degree-r.support[0]]
}

// A builder makes a table. Its first failure stays in err, and stops the rest.
type builder struct {
	*Table
	ctx    context.Context
	size   int
	budget int64 // of work; 0 for none
	series.Cost
	err error
}

// New returns the table of the objects up to a size that have at most the given uses.
// It fails with [series.ErrBudget] after about so many nanoseconds of work, unless the
// budget is 0. Weights play no part.
func New(ctx context.Context, g *grammar.Grammar, size int, uses []grammar.Use, budget int64) (*Table, error) {
	if budget == 0 {
		const growth = 3 // a multiset has n² numbers of n bits
		err := series.Forecast(ctx, g, size, growth, func(size int, budget int64) (series.Cost, error) {
			_, cost, err := build(ctx, g, size, uses, budget)
			return cost, err
		})
		if err != nil {
			return nil, err
		}
	}
	t, _, err := build(ctx, g, size, uses, budget)
	return t, err
}

func build(ctx context.Context, g *grammar.Grammar, size int, uses []grammar.Use, budget int64) (_ *Table, cost series.Cost, _ error) {
	limits, marked := []int{size}, []grammar.ID(nil)
	for _, use := range uses {
		limits, marked = append(limits, int(min(use.Count, series.MaxBox))), append(marked, use.Node)
	}
	box, fits := series.NewBox(limits...)
	if !fits {
		return nil, cost, ErrTooLarge
	}
	usesBox, _ := series.NewBox(limits[1:]...)
	counted, g, err := listed(g)
	if err != nil {
		return nil, cost, err
	}
	counts, cost, err := series.Tabulate(ctx, counted, size, marked, usesBox, budget)
	if err != nil {
		return nil, cost, err
	}
	t := &Table{g: g, box: box, width: usesBox.Len(), nodes: make([]entry, len(g.Nodes))}
	b := &builder{Table: t, ctx: ctx, size: size, budget: budget, Cost: cost}
	for id := range b.nodes {
		b.nodes[id].counts = new(row)
		for degree, count := range counts(grammar.ID(id)) {
			b.extend(b.nodes[id].counts, degree, fromBig(count))
		}
	}
	b.Bytes, b.Steep = cost.Bytes, cost.Steep // the rows take over those numbers
	for k, id := range marked {
		b.nodes[id].own, _ = usesBox.Unit(k)
	}
	if g.Labelled {
		b.fillPascal()
	}
	for id := range b.nodes {
		if len(b.nodes[id].counts.support) > 0 && b.ok() {
			b.nodes[id].parts = b.splitter(grammar.ID(id))
		}
	}
	if !b.ok() {
		return nil, b.Cost, b.err
	}
	return t, b.Cost, nil
}

// splitter returns that of a node, or nil if its objects have no parts but one kid.
func (b *builder) splitter(id grammar.ID) splitter {
	switch n := &b.g.Nodes[id]; n.Kind {
	case grammar.Neutral, grammar.Atom, grammar.Class, grammar.Alt, grammar.Union:
		return nil
	case grammar.Product:
		return b.product(n.Kids)
	case grammar.Box:
		return &link{first: n.Kids[0], next: b.counted(&link{first: n.Kids[1], next: end}), takeLeast: true}
	case grammar.Quotient:
		b.nodes[id].some = &polygons{scans: map[int]*scan{}}
		return nil
	case grammar.Unpoint:
		b.nodes[id].some = b.freeTrees(id)
		return nil
	case grammar.Copies: // no selector picks an object that has them
		return nil
	case grammar.Power, grammar.Seq, grammar.Set, grammar.Cycle:
		return b.sequence(id)
	case grammar.MSet, grammar.PSet:
		return b.multiset(id)
	case grammar.Necklace:
		return b.necklace(id)
	case grammar.Point, grammar.Subst, grammar.Slot, grammar.Polygon, grammar.Unrooted:
	}
	panic(b.g.Nodes[id].Kind.Unhandled())
}

// components returns the counts of the components of a node, and the bounds on their
// number, without an upper one that no degree can meet.
func (b *builder) components(id grammar.ID) (kid *row, lo, hi int) {
	kid = b.nodes[b.g.Nodes[id].Kids[0]].counts
	lo, hi = b.g.Arity(id)
	if len(kid.support) == 0 {
		return kid, lo, lo
	}
	if least := b.sizeOf(kid.support[0]); least > 0 && lo < hi && hi >= b.size/least {
		hi = grammar.Unbounded
	}
	return kid, lo, hi
}

// extend sets the number of a degree above all that r has.
func (b *builder) extend(r *row, degree int, value nat) {
	if value == zero {
		return
	}
	if len(r.support) > 0 {
		gap := degree - r.support[0] - len(r.values)
		r.values = append(r.values, make([]nat, gap)...)
		b.hold(int64(gap) * slotBytes)
	}
	r.support, r.values = append(r.support, degree), append(r.values, value)
	b.Bytes += 8 + slotBytes + headerBytes // a row is only as long as the size
	b.hold(value.digitBytes())
}

func (b *builder) fillPascal() {
	for n := 0; n <= b.size && b.ok(); n++ {
		b.pascal = append(b.pascal, slices.Repeat([]nat{one}, n/2+1))
		for k := 1; k <= n/2; k++ {
			b.pascal[n][k] = b.binomial(n-1, k-1).plus(b.binomial(n-1, k))
			b.hold(slotBytes)
			b.holdDigits(b.pascal[n][k])
		}
	}
}

// times is a product, with its work accounted for.
func (b *builder) times(x, y nat) nat {
	b.Work += 16 + (x.digitBytes()/8+1)*(y.digitBytes()/8+1)
	if x.big != nil || y.big != nil {
		b.Work += 2 * headerBytes // to allocate the product, and then a sum
	}
	return x.times(y)
}

// hold accounts for memory, and for the work of filling it.
func (b *builder) hold(bytes int64) {
	b.Bytes += bytes
	b.Steep += bytes
	b.Work += bytes
}

// holdDigits accounts for what a number takes beside its slot. A small one counts as if
// it were big, so that small tables tell how large ones grow.
func (b *builder) holdDigits(n nat) { b.hold(headerBytes + n.digitBytes()) }

func (b *builder) ok() bool {
	switch {
	case b.err != nil:
	case b.Bytes > series.MaxBytes:
		b.err = ErrTooLarge
	case b.budget > 0 && b.Work > b.budget:
		b.err = series.ErrBudget
	default:
		b.err = b.ctx.Err()
	}
	return b.err == nil
}

func (t *Table) binomial(n, k int) nat { return t.pascal[n][min(k, n-k)] }

func (t *Table) sizeOf(degree int) int {
	if t.width == 1 {
		return degree
	}
	return degree / t.width
}

// Degree returns the degree of the objects of a size that have all the uses given to [New].
func (t *Table) Degree(size int) int { return (size+1)*t.width - 1 }

// Point returns the size and then the uses that make up a degree.
func (t *Table) Point(degree int) []int { return t.box.Point(degree) }

// Count returns the number of objects of a degree.
func (t *Table) Count(degree int) *big.Int {
	return new(big.Int).Set(t.nodes[t.g.Start].counts.at(degree).toBig())
}
