package engine

import (
	"context"
	"fmt"
	"math/bits"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/mset"
	"example.com/bgen/oracle/interval"
)

// diagrams draws the parts of an MSet with bounds: the number of components, and then
// a walk on the partition diagram.
type diagrams struct {
	m             *machine
	site          *site
	level, lo, hi int

	extra *law.Law // the number of components, less lo
	// A diagram serves every smaller number, so a few of doubling sizes are enough.
	samplers memo.Table[int, *mset.Sampler]
	tables   memo.Table[int, *rule] // by the number of components
}

func (m *machine) diagramRule(ctx context.Context, s *site, level, lo, hi int) (*rule, error) {
	d := &diagrams{m: m, site: s, level: level, lo: lo, hi: hi, extra: law.Uniform(1)}
	var err error
	if lo != hi {
		d.extra, err = law.Series(ctx, m.configOf(s, level, "components over the least"), d.weight, m.value(s.node, level))
	}
	return &rule{cycles: cyclesDrawn, drawParts: d.draw, splitParts: d.split}, err
}

// weight encloses that of the multisets with extra components over the least.
func (d *diagrams) weight(ctx context.Context, extra int, prec uint) (interval.Interval, error) {
	n := d.lo + extra
	if d.hi != grammar.Unbounded && n > d.hi {
		return interval.Interval{}, nil
	}
	sampler, err := d.samplerFor(ctx, n)
	if err != nil {
		return interval.Interval{}, err
	}
	return sampler.Weight(n).Enclose(ctx, prec)
}

func (d *diagrams) samplerFor(ctx context.Context, n int) (*mset.Sampler, error) {
	most := max(n, min(max(1<<bits.Len(uint(n)), 8), mset.MaxComponents))
	if d.hi != grammar.Unbounded {
		most = min(most, d.hi)
	}
	return d.samplers.Get(ctx, most, func() (*mset.Sampler, error) {
		name := d.m.configOf(d.site, d.level, fmt.Sprintf("diagram %d", most)).Name
		sampler, err := mset.New(ctx, most, d.m.powers(d.site, d.level), mset.Options{Name: name, Precision: d.m.first})
		if err != nil && ctx.Err() == nil {
			err = d.m.g.Nodes[d.site.node].Pos.Errorf("%v", err)
		}
		return sampler, err
	})
}

func (d *diagrams) draw(b *entropy.Bits, parts []part) []part {
	return d.walk(b, d.lo+d.extra.Draw(b), parts)
}

// walk appends the parts of a multiset of n components.
func (d *diagrams) walk(b *entropy.Bits, n int, parts []part) []part {
	if b.Err() != nil {
		return parts
	}
	ctx := b.Context()
	sampler, err := d.samplerFor(ctx, n)
	if err == nil {
		parts, err = sampler.Draw(ctx, (*buffon.Bits)(b), n, parts)
		b.SetContext(ctx)
	}
	b.Fail(err)
	return parts
}

// split draws a histogram of the numbers of components, and then one of the cycle types
// for each number that has few.
func (d *diagrams) split(b *entropy.Bits, count int, each func([]part, int)) {
	var parts []part
	var types []law.Tally
	for _, t := range d.extra.Split(b, count, nil) {
		n := d.lo + t.Value
		if r := d.tableFor(b, n); r != nil {
			types = r.split(b, t.Count, types[:0])
			for i := 0; i < len(types) && b.Err() == nil; i++ {
				each(r.table[types[i].Value], types[i].Count)
			}
			continue
		}
		for left := t.Count; left > 0 && b.Alive(); left-- {
			parts = d.walk(b, n, parts[:0])
			each(parts, 1)
		}
	}
}

// One histogram holds the cycle types of up to bulkComponents, which has bulkTypes.
const bulkComponents, bulkTypes = 30, 5604

// tableFor returns the rule for n components, if they have few cycle types.
func (d *diagrams) tableFor(b *entropy.Bits, n int) *rule {
	if n > bulkComponents || b.Err() != nil {
		return nil
	}
	r, err := d.tables.Get(b.Context(), n, func() (*rule, error) {
		return d.m.tableRule(b.Context(), d.site, d.level, cycleTypes(n, n, bulkTypes))
	})
	if err != nil {
		b.Fail(err)
		return nil
	}
	return r
}
