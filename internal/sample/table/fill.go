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
	case len(r.Terms) == 0: // One, or a Run
		return one, nil
	case r.forced && r.Terms[0].A == standard.One && n == r.Terms[0].Atoms:
		return f.factors[r.Terms[0].Factor].number, nil
	case r.forced:
		return f.alone(&r.Terms[0], n), nil
	}
	total := newSum()
	f.steps += len(r.Terms)
	for i := range r.Terms {
		term := &r.Terms[i]
		if !term.Has(n) {
			continue
		}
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

// splits are the ways to share a size between the factors of a term. Only the sizes
// that the sparser factor has are tried.
type splits struct {
	listed, other *rule
	sizes         []int32 // of listed, rising
	swapped       bool    // listed is B
	// When listed has size i, other has size whole - copies·i, and the split counts
	// base + slope·i times.
	whole, copies, base, slope int
}

func (t *Table) splits(term *standard.Term, n int) splits {
	a, b, whole := &t.rules[term.A], &t.rules[term.B], n-term.Atoms
	s := splits{listed: a, other: b, whole: whole, copies: term.Copies, base: 1}
	if term.Pointed {
		s.base, s.slope = 0, term.Copies
	}
	if term.Copies > 1 {
		s.sizes = a.between(max((whole-b.Most)/term.Copies, s.least()), (whole-b.Least)/term.Copies)
		return s
	}
	least := max(a.Least, s.least())
	s.sizes = a.between(max(whole-b.Most, least), whole-b.Least)
	if len(s.sizes) <= 2 {
		return s
	}
	if others := b.between(whole-a.Most, whole-least); len(others) < len(s.sizes) {
		s.listed, s.other, s.sizes, s.swapped = b, a, others, true
		s.base, s.slope = s.base+s.slope*whole, -s.slope
	}
	return s
}

// least returns the least size of A that counts.
func (s *splits) least() int { return 1 - s.base }

// at returns the split in which listed has size i: two entries, and how often it counts.
func (s *splits) at(i int32) (listed, other number, times int) {
	return s.listed.at(int(i)), s.other.at(s.whole - s.copies*int(i)), s.base + s.slope*int(i)
}

// ofB returns the size of B when listed has size i.
func (s *splits) ofB(i int32) int32 {
	if s.swapped {
		return i
	}
	return int32(s.whole - s.copies*int(i))
}

// sum adds up the splits.
func (s *splits) sum() sum {
	total := newSum()
	sizes := s.sizes
	if s.listed == s.other && s.copies == 1 && s.slope == 0 {
		// A square has each split twice, but for the middle one.
		if s.whole%2 == 0 {
			middle := s.listed.at(s.whole / 2)
			total.addProduct(middle, middle)
		}
		s.base, sizes = 2, s.listed.between(s.whole-s.listed.Most, (s.whole+1)/2-1)
	}
	// This is total.add, in the loop that takes nearly all the time.
	m, e := total.m, total.e
	listed, other := s.listed.entries, s.other.entries
	least, whole, copies := s.listed.Least, s.whole-s.other.Least, s.copies
	base, slope := s.base, s.slope
	for _, i := range sizes {
		j := whole - copies*int(i)
		if uint(j) >= uint(len(other)) {
			continue
		}
		a, b := listed[int(i)-least], other[j]
		if scale := a.e + b.e; scale > e {
			m, e = float64(m*pow2(e-scale)), scale
		}
		m += float64(float64(float64(a.m*b.m)*float64(base+slope*int(i))) * pow2(a.e+b.e-e))
	}
	return sum{m, e, total.roundings + 3*len(sizes)}
}
