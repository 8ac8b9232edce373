package solve

import "example.com/bgen/internal/grammar"

// closed encloses a symmetric collection from its kid's value at one level. The
// power sums lie between 0 and the powers of a, which give the labelled
// construction and the sequence.
func (t *tier) closed(id grammar.ID, a enclosure) (value, slope enclosure) {
	n, s := &t.Nodes[id], t.span(id)
	if n.Kind.IsDistinct() {
		return t.closedSubsets(a, s, t.neutrals(n.Kids[0]))
	}
	value, slope = t.plain(id, a)
	v, d := t.sequences(a, s)
	return value.Hull(v), slope.Hull(d)
}

// closedSubsets first chooses among n components of weight 1, which no level
// makes small. Sets of j of the others, whose total is r, weigh 1 for j = 0, r
// for j = 1, and otherwise from 0 to r^j/j!.
func (t *tier) closedSubsets(a enclosure, s span, n int) (value, slope enclosure) {
	r, ways := t.sub(a, integer(n)), one()
	for i := 0; ; i++ {
		var v, d enclosure
		if s.max == 0 {
			v = one()
		} else if v, d = t.sets(positive(r), s); s.min > 1 {
			v, d = upTo(v), upTo(d)
		} else {
			least, leastSlope := t.sequences(positive(r), span{s.min, 1})
			v, d = v.Hull(least), d.Hull(leastSlope)
		}
		value, slope = t.add(value, t.mul(ways, v)), t.add(slope, t.mul(ways, d))
		if i == n || s.max == 0 || !t.running() {
			break
		}
		s, ways = s.fewer(), t.over(t.mul(ways, integer(n-i)), i+1)
	}
	if r.Lower().Sign() < 0 { // the bound is flat there
		slope = upTo(slope)
	}
	return value, slope
}

// neutrals returns the number of a node's objects of size 0 if each weighs 1,
// and otherwise 0. Iterations start from those objects.
func (m *model) neutrals(id grammar.ID) int {
	count, known := m.units[id]
	if n := &m.Nodes[id]; !known {
		if count = max(m.Facts[id].Neutrals, 0); isWeighted(n) {
			count = 0
		}
		// Nodes with objects of size 0 form no cycle.
		for _, kid := range n.Parts() {
			if count > 0 && m.Facts[kid].Neutrals != 0 && m.neutrals(kid) == 0 {
				count = 0
			}
		}
		m.units[id] = count
	}
	return count
}

// origin returns the values from which the iterations of a component start.
func (m *model) origin(c *component) []enclosure {
	y := make([]enclosure, len(c.Unknowns))
	if c.Distinct {
		for i, id := range c.Unknowns {
			y[i] = integer(m.neutrals(id))
		}
	}
	return y
}
