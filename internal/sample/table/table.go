// Package table draws objects of given sizes by the recursive method, exactly.
// docs/tables.md has the proof in full.
//
// For each rule of a standard form and each size, a table holds one floating-point
// number. It is rounded upward, so that it is at least the sum of its options: the
// products of entries that the rule's recurrence adds up. Those numbers are then
// taken for exact. A draw picks an option with probability exactly its weight over
// the entry (choice.go), and goes on into its factors (builder.go). With the tiny
// probability that is left it picks none, and the whole draw starts again.
//
// Along a derivation the entries cancel, so an attempt gives each object with
// probability its weight over the first entry. The first attempt to succeed so has
// the exact law, and no entry ever needs more digits.
package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series/standard"
)

// ErrNoObject says that a window holds no object.
var ErrNoObject = errors.New("no object has a size in the window")

// Options say which law a table serves.
type Options struct {
	// Least is the least size to draw. The greatest is that of the form.
	Least int
	// X gives the sizes their Boltzmann law. Without it they are about equally likely.
	X *big.Rat
	// Precision, unless it is 0, bounds the digits of a uniform that floating point
	// may place. It changes the speed, never the law.
	Precision uint

	// probes, unless it is 0, is how long stocks look for their heavy objects.
	probes int
	// With these, tests make the rare paths common: slack is added to each rounding,
	// as a share of the entry, and step digits of a uniform are read at once.
	slack float64
	step  uint
	// noLists leaves all the listing to probes.
	noLists bool
}

// A Table holds the coefficients of a form. It is safe for concurrent use.
type Table struct {
	Options
	form    *standard.Form
	rules   []rule // parallel to those of the form
	factors []constant
	bytes   int64
	// unlisted says that a PSet takes weighted objects that are not all listed.
	unlisted bool
	// anyOrder says that codes need not be canonical: a lift will order their components,
	// and no PSet compares them before.
	anyOrder bool

	// The sizes to draw. Under an X, each has a power of it, and total bounds the sum
	// of the entries times those.
	sizes  []int32
	powers []constant
	total  number
}

// A rule is one of the form, with its entries.
type rule struct {
	*standard.Rule
	entries []number // by size, from Least on
	support []int32  // the sizes whose entries are not zero
	below   []int32  // by size, from Least on: how many of support are less
	due     []int    // by term, while the table is filled: it has no size still to come below this
	blocks  blocks   // only if multiplied
	// multiplied says that the rule is a factor of a product.
	multiplied bool

	// forced says that each entry is exactly that of its one option.
	forced bool
	// bare says that the one option of size 0 is the empty term. Its entry there is exactly
	// 1, and there is nothing to draw.
	bare bool
	// pointed says that some term is.
	pointed bool
	kind    grammar.Kind // of a Collection
	*powerSet
}

// at returns the entry of a size, which is zero until it is known.
func (r *rule) at(n int) number {
	if i := uint(n - r.Least); i < uint(len(r.entries)) {
		return r.entries[i]
	}
	return zero
}

// between returns the known sizes from lo to hi whose entries are not zero.
func (r *rule) between(lo, hi int) []int32 {
	rank := func(n int) int {
		if n-r.Least >= len(r.below) {
			return len(r.support)
		}
		return int(r.below[n-r.Least])
	}
	lo = max(lo, r.Least)
	if lo > hi || len(r.below) == 0 {
		return nil
	}
	return r.support[rank(lo):rank(min(hi, r.Most)+1)]
}

// New fills the table of a form.
func New(ctx context.Context, form *standard.Form, o Options) (*Table, error) {
	t, err := fillNew(ctx, form, o)
	fluent := true
	if err == nil && t.unlisted && o.probes == 0 {
		fluent, err = t.isFluent(ctx)
	}
	if err == nil && !fluent {
		o.probes = maxProbes
		t, err = fillNew(ctx, form, o)
	}
	return t, cmp.Or(err, ctx.Err())
}

func fillNew(ctx context.Context, form *standard.Form, o Options) (*Table, error) {
	t := &Table{Options: o, form: form, rules: make([]rule, len(form.Rules)), factors: make([]constant, len(form.Factors))}
	g := form.Grammar
	t.anyOrder = g.Origin != nil && g.Origin.Roles != nil && !slices.ContainsFunc(g.Nodes, func(n grammar.Node) bool { return n.Kind.IsDistinct() })
	bytes := CostOf(form).Bytes
	if err := t.hold(ctx, bytes); err != nil {
		return nil, err
	}
	for id := range t.rules {
		t.rules[id].Rule = &form.Rules[id]
	}
	for _, id := range form.Order {
		if err := t.prepare(&t.rules[id]); err != nil {
			return nil, err
		}
	}
	if err := t.fill(ctx); err != nil {
		return nil, err
	}
	return t, t.weighSizes()
}

// hold accounts for memory.
func (t *Table) hold(ctx context.Context, bytes int64) error {
	const between = 1 << 20 // two looks at the memory of the process
	before := t.bytes
	t.bytes += bytes
	switch {
	case t.bytes > MaxBytes:
		return fmt.Errorf("%w: it needs over %d MiB", ErrTooLarge, MaxBytes>>20)
	case t.bytes/between > before/between:
		return room.Check(ctx, bytes)
	}
	return nil
}

// prepare makes room for the entries of r, and rounds its factors.
func (t *Table) prepare(r *rule) (err error) {
	sizes := max(r.Most-r.Least+1, 0)
	r.entries, r.below, r.support = make([]number, 0, sizes), make([]int32, 0, sizes), make([]int32, 0, r.Entries)
	r.due = make([]int, len(r.Terms))
	for i := range r.Terms {
		term := &r.Terms[i]
		r.due[i] = term.Least
		if f, k := &t.form.Factors[term.Factor], &t.factors[term.Factor]; k.m == 0 {
			if *k, err = power(f.Base, f.Power); err != nil {
				return err
			}
		}
		if term.B != standard.One {
			t.rules[term.A].multiplied, t.rules[term.B].multiplied = true, true
		}
		r.pointed = r.pointed || term.Pointed
		r.forced = len(r.Terms) == 1 && term.B == standard.One && (term.Factor == 0 || term.A == standard.One)
	}
	r.bare = r.Op == standard.Sum && isBare(r.Terms)
	r.kind = t.node(r).Kind
	if r.Op == standard.Distinct || r.Op == standard.Plenty || r.Op == standard.Neutrals {
		r.powerSet = &powerSet{}
	}
	return nil
}

// isBare reports whether the only term that has size 0 is 1, and writes nothing.
func isBare(terms []standard.Term) bool {
	hasZero := func(t standard.Term) bool { return t.Least == 0 }
	i := slices.IndexFunc(terms, hasZero)
	if i < 0 || slices.ContainsFunc(terms[i+1:], hasZero) {
		return false
	}
	return terms[i] == standard.Term{Copies: 1, Sizes: terms[i].Sizes}
}

// fill works out the entries by rising size. Each size visits only the rules that
// have begun and not ended.
func (t *Table) fill(ctx context.Context) error {
	order := t.form.Order
	waiting := make([]int, len(order)) // places in order, by the least size of their rules
	for i := range waiting {
		waiting[i] = i
	}
	least := func(i int) int { return t.rules[order[i]].Least }
	slices.SortStableFunc(waiting, func(i, j int) int { return cmp.Compare(least(i), least(j)) })

	f := filler{Table: t, ctx: ctx, lists: map[grammar.ID]*listing{}}
	if t.probes > 0 {
		f.prober = t.NewBuilder()
	}
	var active []int
	for n := 0; len(waiting)+len(active) > 0; n++ {
		if len(active) == 0 {
			n = least(waiting[0])
		}
		running := len(active)
		for len(waiting) > 0 && least(waiting[0]) == n {
			active, waiting = append(active, waiting[0]), waiting[1:]
		}
		if len(active) > running {
			slices.Sort(active)
		}
		kept := active[:0]
		for _, i := range active {
			r := &t.rules[order[i]]
			if err := f.extend(r, n); err != nil {
				return err
			}
			if n < r.Most {
				kept = append(kept, i)
			}
		}
		active = kept
	}
	return nil
}

// weighSizes lists the sizes to draw.
func (t *Table) weighSizes() error {
	root := &t.rules[t.form.Root]
	if t.sizes = root.between(t.Least, t.form.Size); len(t.sizes) == 0 {
		return ErrNoObject
	}
	if t.X == nil || len(t.sizes) == 1 {
		return nil
	}
	total := newSum()
	for _, n := range t.sizes {
		k, err := power(t.X, int64(n-t.sizes[0]))
		if err != nil {
			return err
		}
		t.powers = append(t.powers, k)
		total.addProduct(k.number, root.at(int(n)))
	}
	t.total = t.upper(&total)
	return nil
}

// upper returns the entry for a sum of options.
func (t *Table) upper(s *sum) number {
	if t.slack > 0 {
		s.m *= 1 + t.slack
	}
	return s.upper()
}

// node returns the node of the grammar that r comes from.
func (t *Table) node(r *rule) *grammar.Node { return &t.form.Grammar.Nodes[r.Node] }
