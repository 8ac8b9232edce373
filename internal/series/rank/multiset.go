package rank

import (
	"slices"
	"sort"

	"example.com/bgen/internal/grammar"
)

// multiset splits an MSet or a PSet by the degrees of its components, the greatest
// first: it is a choice of j objects of that degree, and a collection of smaller ones.
//
// Objects go by that degree, then by j, then by the choice, then by the rest.
type multiset struct {
	kid      grammar.ID
	distinct bool
	lo, hi   int
	degrees  []int   // of the components, rising
	choices  [][]nat // [i][j]: the ways to choose j components of degrees[i]
	// ways[taken][d][i] counts the ways to go on, after so many components, with some
	// of the first i degrees that add up to d. It stops at the last degree that is at
	// most d. Without an upper bound, lo stands for any number taken from lo on.
	ways [][][]nat
}

func (b *builder) multiset(id grammar.ID) splitter {
	kid, lo, hi := b.components(id)
	m := &multiset{kid: b.g.Nodes[id].Kids[0], distinct: b.g.Nodes[id].Kind.IsDistinct(), lo: lo, hi: hi, degrees: kid.support}
	last := b.nodes[id].counts.last()
	for d := range last + 1 {
		b.hold(int64(max(lo, hi)+1) * (int64(len(kid.between(0, d))+1)*slotBytes + 24))
	}
	for _, degree := range m.degrees {
		m.choices = append(m.choices, b.choices(m, kid.at(degree), degree, last))
	}
	m.ways = make([][][]nat, max(lo, hi)+1)
	for d := 0; d <= last && b.ok(); d++ {
		fitting := len(kid.between(0, d))
		for taken := range m.ways {
			m.ways[taken] = append(m.ways[taken], make([]nat, fitting+1))
			if d == 0 && taken >= lo {
				m.ways[taken][0][0] = one
			}
		}
		for i := range fitting {
			b.addDegree(m, d, i)
		}
	}
	return m
}

// choices returns the ways to choose 0, 1, … of so many objects of a degree, for as
// many as may fit in the last degree.
func (b *builder) choices(m *multiset, objects nat, degree, last int) []nat {
	choices := []nat{one}
	for j := 0; j != m.hi && (j+1)*degree <= last && (!m.distinct || small(j).less(objects)) && b.ok(); j++ {
		next := objects.plus(small(j))
		if m.distinct {
			next = objects.minus(small(j))
		}
		choices = append(choices, b.times(choices[j], next).over(j+1))
		b.hold(slotBytes)
		b.holdDigits(choices[j+1])
	}
	return choices
}

// addDegree fills in the ways to make d with degrees[i] as well as those before it.
func (b *builder) addDegree(m *multiset, d, i int) {
	for taken := 0; taken < len(m.ways) && (taken&0xf != 0xf || b.ok()); taken++ {
		before := m.ways[taken][d][i]
		sum := before
		for j, rest := 1, d; m.admits(taken, i, j) && b.box.Within(m.degrees[i], rest); j++ {
			rest -= m.degrees[i]
			sum = sum.plus(b.times(m.choices[i][j], m.rests(taken+j, rest, i)))
		}
		if m.ways[taken][d][i+1] = sum; sum != before {
			b.holdDigits(sum)
		}
	}
}

// admits reports whether j components of degrees[i] may follow so many taken.
func (m *multiset) admits(taken, i, j int) bool {
	return j < len(m.choices[i]) && (m.hi == grammar.Unbounded || taken+j <= m.hi)
}

func (m *multiset) row(taken, d int) []nat { return m.ways[min(taken, len(m.ways)-1)][d] }

func (m *multiset) rests(taken, d, i int) nat {
	row := m.row(taken, d)
	return row[min(i, len(row)-1)]
}

func (m *multiset) split(w *walker, p part) {
	defer func() { slices.Reverse(w.parts) }() // nearer to canonical order
	for {
		row := m.row(len(w.parts), p.degree)
		i := sort.Search(len(row), func(i int) bool { return p.rank.less(row[i]) }) - 1
		if i < 0 {
			return
		}
		p.rank = p.rank.minus(row[i])
		for j := 1; ; j++ {
			p.degree -= m.degrees[i]
			rests := m.rests(len(w.parts)+j, p.degree, i)
			if all := m.choices[i][j].times(rests); !p.rank.less(all) {
				p.rank = p.rank.minus(all)
				continue
			}
			var choice nat
			choice, p.rank = p.rank.split(rests)
			m.choose(w, m.degrees[i], j, choice)
			break
		}
	}
}

// choose appends the choice of j components of one degree that has a rank. The set
// c_1 < … < c_j has rank C(c_1, 1) + … + C(c_j, j), and stands for the multiset of the
// c_k - (k-1).
func (m *multiset) choose(w *walker, degree, j int, rank nat) {
	above := w.nodes[m.kid].counts.at(degree).plus(small(j))
	for k := j; k > 0; k-- {
		c := rank
		if k > 1 {
			c = firstTrue(small(k), above, func(c nat) bool { return rank.less(choose(c, k)) }).minus(one)
			rank, above = rank.minus(choose(c, k)), c
		}
		if !m.distinct {
			c = c.minus(small(k - 1))
		}
		w.parts = append(w.parts, part{node: m.kid, degree: degree, rank: c})
	}
}
