package sizes

import (
	"slices"

	"example.com/bgen/internal/grammar"
)

// repeat returns the sums of lo to hi members of a; hi may be Unbounded.
func (c *algebra) repeat(a set, lo, hi int) set {
	if hi == grammar.Unbounded {
		return c.add(c.times(a, lo), c.star(a))
	}
	if lo == hi {
		return c.times(a, lo)
	}
	return c.add(c.times(a, lo), c.times(c.union(single(0), a), hi-lo))
}

// times returns the sums of k members of a.
func (c *algebra) times(a set, k int) set {
	switch k {
	case 0:
		return single(0)
	case 1:
		return a
	}
	half := c.times(a, k/2)
	if k%2 == 0 {
		return c.add(half, half)
	}
	return c.add(c.add(half, half), a)
}

func multiples(n int64) set { return progression(0, n, grammar.Huge) }

// star returns the sums of any number of members of a.
func (c *algebra) star(a set) set {
	if a = a.from(1); a.empty() {
		return single(0)
	}
	o := a.outline()
	all := multiples(gcd(o.first, o.stride))
	if all.step == o.first || !c.spend(overhead) {
		return all
	}
	sums := multiples(o.first)
	if generators := a.generators(o.first); generators != nil {
		// Sums are kept modulo the least member, so each step is linear in it.
		for _, n := range generators {
			// The sums so far take n fewer than 2^i times. If 2^i times more adds
			// nothing, they are closed under adding it, and so under adding n.
			for before := (set{}); n < grammar.Huge && !same(before, sums) && !c.spent(); n *= 2 {
				before, sums = sums, c.union(sums, c.add(sums, single(n)))
			}
		}
	} else {
		if o.last == grammar.Huge {
			sums = single(0) // an endless member is enough to bring the doubling to an end
		}
		sums = c.add(sums, c.union(single(0), a))
		for before := (set{}); !same(before, sums) && !c.spent(); {
			before, sums = sums, c.add(sums, sums)
		}
	}
	if c.spent() {
		return all
	}
	return sums
}

// generators returns members of s, rising, that leave every remainder modulo m
// that s does, and as early. It returns nil if they are many.
func (s set) generators(m int64) []int64 {
	const few = 64
	var found []int64
	for _, r := range s.runs {
		for i := range min(r.length(s.step), m/gcd(m, s.step)) {
			if found = append(found, r.first+i*s.step); len(found) > few {
				return nil
			}
		}
	}
	slices.Sort(found)
	return found
}
