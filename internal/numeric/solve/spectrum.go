package solve

import (
	"math/big"

	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/grammar"
)

// monomial stands for count objects of one size and one weight.
type monomial struct {
	size   int64
	weight *big.Rat
	count  *big.Int
}

// spectrum lists the objects of a finite unlabelled node.
type spectrum []monomial

// spectrumBudget bounds the work of listing a node, in products of words.
// Beyond it the node is treated like an infinite one.
const spectrumBudget = 1 << 17

// spectrum returns the list of a node's objects, or nil if that is too long.
func (m *model) spectrum(id grammar.ID) spectrum {
	if size := m.Facts[id].MaxSize; size == grammar.Unbounded || size > MaxLevel {
		return nil
	}
	list, ok := m.spectra[id]
	if !ok {
		l := &lister{model: m, budget: spectrumBudget, classes: map[grammar.ID]spectrum{}}
		if list = l.list(id); l.budget < 0 {
			list = nil
		}
		m.spectra[id] = list
	}
	return list
}

// lister computes with spectra as polynomials. Once its budget is negative its
// results are empty.
type lister struct {
	*model
	budget  int
	classes map[grammar.ID]spectrum
}

func scalar(size int64, weight *big.Rat, count int) spectrum {
	if weight == nil {
		weight = big.NewRat(1, 1)
	}
	return spectrum{{size, weight, big.NewInt(int64(count))}}
}

func (l *lister) list(id grammar.ID) spectrum {
	if l.budget--; l.Facts[id].Empty || l.budget < 0 {
		return nil
	}
	n := &l.Nodes[id]
	switch {
	case n.Kind == grammar.Quotient || n.Kind == grammar.Unpoint || n.Kind == grammar.Copies:
		l.budget = -1 // taken like an infinite class
		return nil
	case n.Kind == grammar.Atom:
		return scalar(1, nil, 1)
	case n.Kind == grammar.Neutral:
		return scalar(0, nil, n.Count)
	case len(n.Parts()) == 0:
		return scalar(0, nil, 1)
	case n.Kind.HasComponents():
		return l.collection(n.Kind, l.list(n.Kids[0]), l.span(id))
	case n.Kind == grammar.Union:
		var all spectrum
		for _, kid := range n.Kids {
			all = append(all, l.list(kid)...)
		}
		return l.merge(all)
	case l.classes[id] != nil:
		return l.classes[id]
	}
	product := scalar(0, n.Weight, 1)
	for _, kid := range n.Kids {
		product = l.times(product, l.list(kid))
	}
	if n.Kind == grammar.Class {
		l.classes[id] = product
	}
	return product
}

// collection applies Pólya's formulae for each number of components.
func (l *lister) collection(kind grammar.Kind, a spectrum, s span) spectrum {
	if !s.bounded() {
		l.budget = -1
	}
	var all spectrum
	switch one := scalar(0, nil, 1); kind.Symmetry() {
	case grammar.Ordered:
		for i, power := s.min, l.power(a, s.min); i <= s.max && l.budget >= 0; i++ {
			if all = append(all, power...); i < s.max {
				power = l.times(power, a)
			}
		}
	case grammar.Cyclic:
		fixed := func(order, cycles int) spectrum { return l.power(l.dilate(a, order), cycles) }
		for n := s.min; n <= s.max && l.budget >= 0; n++ {
			all = append(all, polya.Necklaces(n, one, fixed, l.combine)...)
		}
	case grammar.Unordered:
		sets := polya.NewSets(one, kind.IsDistinct(), func(j int) spectrum { return l.dilate(a, j) }, l.combine)
		for n := 0; n <= s.max && l.budget >= 0; n++ {
			if layer := sets.At(n); n >= s.min {
				all = append(all, layer...)
			}
		}
	case grammar.Diagonal:
		panic(kind.Unhandled()) // it is never listed
	}
	return l.merge(all)
}

// combine is the arithmetic of spectra.
func (l *lister) combine(terms []polya.Term[spectrum], divisor int) spectrum {
	var sum spectrum
	for _, t := range terms {
		for _, m := range l.times(t.A, t.B) {
			m.count = new(big.Int).Mul(m.count, big.NewInt(int64(t.Coefficient)))
			sum = append(sum, m)
		}
	}
	sum = l.merge(sum)
	for i := range sum {
		sum[i].count = new(big.Int).Quo(sum[i].count, big.NewInt(int64(divisor)))
	}
	return sum
}

// dilate returns the j-th power sum of a.
func (l *lister) dilate(a spectrum, j int) (b spectrum) {
	for _, m := range a {
		for _, p := range l.power(scalar(m.size, m.weight, 1), j) {
			b = append(b, monomial{p.size, p.weight, m.count})
		}
	}
	return b
}

func (l *lister) power(a spectrum, n int) spectrum {
	switch {
	case n == 0:
		return scalar(0, nil, 1)
	case n == 1:
		return a
	case n%2 == 1:
		return l.times(a, l.power(a, n-1))
	}
	half := l.power(a, n/2)
	return l.times(half, half)
}

func (l *lister) times(a, b spectrum) (product spectrum) {
	for _, m := range a {
		for _, n := range b {
			if l.budget < 0 {
				return nil
			}
			p := monomial{m.size + n.size, new(big.Rat).Mul(m.weight, n.weight), new(big.Int).Mul(m.count, n.count)}
			l.budget -= 1 + (p.count.BitLen()+p.weight.Num().BitLen()+p.weight.Denom().BitLen())/64
			product = append(product, p)
		}
	}
	return l.merge(product)
}

// merge adds up like terms, and keeps them in their order of appearance.
func (l *lister) merge(a spectrum) spectrum {
	if len(a) == 1 {
		return a
	}
	type key struct {
		size   int64
		weight string
	}
	index := map[key]int{}
	var merged spectrum
	for _, m := range a {
		k := key{size: m.size}
		if l.weighted {
			k.weight = m.weight.String()
		}
		if i, ok := index[k]; ok {
			merged[i].count = new(big.Int).Add(merged[i].count, m.count)
		} else {
			index[k], merged = len(merged), append(merged, m)
		}
	}
	kept := merged[:0]
	for _, m := range merged {
		if m.count.Sign() != 0 {
			kept = append(kept, m)
		}
	}
	return kept
}
