package rank

import (
	"slices"

	"example.com/bgen/internal/grammar"
)

// A link stands for the parts of an object from one on, where they come in a fixed
// order: nothing, if that is allowed, or a first part and then those of the next link.
//
// That covers products and sequences. It also covers labelled sets and cycles, in their
// canonical order: each component of a set has the least label that is left, and a
// cycle is the component with the least label and then a sequence.
//
// Objects go by the degree of the first part, then by the labels that it takes, then by
// its rank, then by the rank of the rest.
type link struct {
	first     grammar.ID
	next      *link // nil if there is no first part
	mayEnd    bool
	takeLeast bool // the first part has the least label
	counts    *row // nil for a link that is next to none
}

// end is the link after the last part.
var end = &link{mayEnd: true, counts: &row{support: []int{0}, values: []nat{one}}}

func (b *builder) product(factors []grammar.ID) splitter {
	l := end
	for _, factor := range slices.Backward(factors) {
		l = &link{first: factor, next: b.counted(l)}
	}
	return l
}

// sequence returns a chain with a link for each number of components taken, of which
// the last loops if there is no upper bound.
func (b *builder) sequence(id grammar.ID) splitter {
	n := &b.g.Nodes[id]
	_, lo, hi := b.components(id)
	l, taken := end, hi
	if hi == grammar.Unbounded {
		l, taken = &link{first: n.Kids[0], mayEnd: true, takeLeast: n.Kind.IsUnordered()}, lo
		if l.next = l; lo == 0 {
			l.counts = b.nodes[id].counts
		}
	}
	for taken--; taken >= 0 && b.ok(); taken-- {
		takeLeast := n.Kind.IsUnordered() || n.Kind.IsCyclic() && taken == 0
		l = &link{first: n.Kids[0], next: b.counted(l), mayEnd: taken >= lo, takeLeast: takeLeast}
	}
	return l
}

// counted fills in the counts of a link, if it has none.
func (b *builder) counted(l *link) *link {
	if l.counts != nil {
		return l
	}
	b.hold(128)
	l.counts = new(row)
	first, rest := b.nodes[l.first].counts, l.next.counts
	from, to := 0, b.box.Len()-1
	if !l.mayEnd {
		if len(first.support) == 0 || len(rest.support) == 0 {
			return l
		}
		from = first.support[0] + rest.support[0]
	}
	if l.next != l {
		to = min(to, first.last()+rest.last())
	}
	for degree := from; degree <= to && b.ok(); degree++ {
		sum := zero
		if degree == 0 && l.mayEnd {
			sum = one
		}
		for _, d := range first.between(degree-rest.last(), degree) {
			if count := rest.at(degree - d); count != zero && b.box.Within(d, degree) {
				sum = sum.plus(b.times(b.times(first.at(d), count), b.labellings(l, d, degree)))
			}
		}
		b.extend(l.counts, degree, sum)
	}
	return l
}

// last returns the last degree whose number is not zero, or 0.
func (r *row) last() int {
	if len(r.support) == 0 {
		return 0
	}
	return r.support[len(r.support)-1]
}

// between returns the degrees from lo to hi whose numbers are not zero.
func (r *row) between(lo, hi int) []int {
	from, _ := slices.BinarySearch(r.support, lo)
	n, _ := slices.BinarySearch(r.support[from:], hi+1)
	return r.support[from : from+n]
}

// labellings returns the ways to give labels to a first part of some degree, within a whole.
func (t *Table) labellings(l *link, first, whole int) nat {
	switch {
	case !t.g.Labelled:
		return one
	case l.takeLeast:
		return t.binomial(t.sizeOf(whole)-1, t.sizeOf(first)-1)
	}
	return t.binomial(t.sizeOf(whole), t.sizeOf(first))
}

func (l *link) split(w *walker, p part) {
	for ; ; l = l.next {
		if p.degree == 0 && l.mayEnd {
			if p.rank == zero {
				return
			}
			p.rank = p.rank.minus(one)
		}
		w.parts = append(w.parts, l.takeFirst(w, &p))
	}
}

// takeFirst returns the first part of p, and leaves the rest in p.
func (l *link) takeFirst(w *walker, p *part) part {
	first, rest := w.nodes[l.first].counts, l.next.counts
	degrees := first.support
	if least := p.degree - rest.last(); least > degrees[0] {
		degrees = first.between(least, p.degree)
	}
	for _, d := range degrees {
		rests := rest.at(p.degree - d)
		if rests == zero || !w.box.Within(d, p.degree) {
			continue
		}
		pairs := first.at(d).times(rests)
		if all := pairs.times(w.labellings(l, d, p.degree)); !p.rank.less(all) {
			p.rank = p.rank.minus(all)
			continue
		}
		taken := part{node: l.first, degree: d, labels: p.labels}
		if w.g.Labelled {
			var subset nat
			subset, p.rank = p.rank.split(pairs)
			w.dealLabels(w.labels[p.labels:][:w.sizeOf(p.degree)], w.sizeOf(d), subset)
			p.labels += w.sizeOf(d)
		}
		taken.rank, p.rank = p.rank.split(rests)
		p.degree -= d
		return taken
	}
	panic("rank: the parts of an object do not add up to its count")
}

// dealLabels moves to the front of labels the subset of k that has a rank in
// lexicographic order, in which those with the least label come first. Both sides
// still ascend.
func (w *walker) dealLabels(labels []uint32, k int, subset nat) {
	left, taken := w.spareLabels[:0], 0
	for i := 0; taken < k; i++ {
		if with := w.binomial(len(labels)-i-1, k-taken-1); subset.less(with) {
			labels[taken] = labels[i]
			taken++
		} else {
			subset, left = subset.minus(with), append(left, labels[i])
		}
	}
	copy(labels[k:], left)
	w.spareLabels = left
}
