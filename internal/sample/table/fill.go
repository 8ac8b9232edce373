package table

import (
	"context"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series/standard"
)

// pollEvery is the number of steps between two looks at the context.
const pollEvery = 1 << 16

// A filler is a table whose entries are being worked out.
type filler struct {
	*Table
	ctx   context.Context
	steps int // since the last look at the context
	lists map[grammar.ID]*listing
	// prober, unless it is nil, looks for the heavy objects that lists leave out.
	prober *Builder
}

// extend gives r its entry of size n, which is the next.
func (f *filler) extend(r *rule, n int) error {
	entry := zero
	if r.Has(n) {
		var err error
		if entry, err = f.entry(r, n); err != nil {
			return err
		}
	}
	r.entries, r.below = append(r.entries, entry), append(r.below, int32(len(r.support)))
	if r.multiplied {
		r.blocks.append(entry)
	}
	if entry.m != 0 {
		r.support = append(r.support, int32(n))
		if max(entry.e, -entry.e) > maxExponent {
			return errRange
		}
	}
	if f.steps++; f.steps < pollEvery {
		return nil
	}
	f.steps = 0
	return f.ctx.Err()
}

func (f *filler) entry(r *rule, n int) (number, error) {
	switch r.Op {
	case standard.Plenty:
		return f.plenty(r, n)
	case standard.Distinct:
		return f.distinct(r, n)
	case standard.Neutrals:
		return f.neutrals(r)
	case standard.Unpoint:
		whole, share := f.alone(&r.Terms[0], n), newSum()
		share.add(whole.m/float64(n), whole.e)
		return f.upper(&share), nil
	}
	switch {
	case len(r.Terms) == 0, n == 0 && r.bare: // the first is One, or a Run
		return one, nil
	case r.forced && r.Terms[0].A == standard.One && n == r.Terms[0].Atoms:
		return f.factors[r.Terms[0].Factor].number, nil
	case r.forced:
		return f.alone(&r.Terms[0], n), nil
	}
	total := newSum()
	f.steps += len(r.Terms)
	for i, due := range r.due {
		if n < due || !r.Terms[i].Has(n) {
			continue
		}
		term := &r.Terms[i]
		r.due[i] = n + term.Period
		factor := f.factors[term.Factor].number
		if term.B == standard.One {
			total.addProduct(factor, f.alone(term, n))
			continue
		}
		splits := f.splits(term, n)
		f.steps += len(splits.sizes)
		part := splits.sum()
		if term.Pointed {
			part.m /= float64(n)
		}
		total.add(float64(part.m*factor.m), part.e+factor.e)
		total.roundings += part.roundings
	}
	return f.upper(&total), nil
}

// alone returns the entry of the A of a term that has no B, when the term has size n.
func (t *Table) alone(term *standard.Term, n int) number {
	n -= term.Atoms
	if term.Copies > 1 {
		if uint32(n)%uint32(term.Copies) != 0 {
			return zero
		}
		n /= term.Copies
	}
	return t.rules[term.A].at(n)
}
