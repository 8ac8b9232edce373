package solve

import (
	"math/big"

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
	case n.Kind == grammar.Atom:
		return scalar(1, nil, 1)
	case n.Kind == grammar.Neutral:
		return scalar(0, nil, n.Count)
	case len(n.Parts()) == 0:
		return scalar(0, nil, 1)
	case n.Kind == grammar.Power || n.Kind.IsCollection():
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
	if kind == grammar.Power || kind == grammar.Seq {
		var all spectrum
		for i, power := s.min, l.power(a, s.min); i <= s.max && l.budget >= 0; i++ {
			if all = append(all, power...); i < s.max {
				power = l.times(power, a)
			}
		}
		return l.merge(all)
	}
	byCount := []spectrum{scalar(0, nil, 1)}
	for n := 1; n <= s.max && l.budget >= 0; n++ {
		var sum spectrum
		for j := 1; j <= n; j++ {
			switch {
			case kind == grammar.PSet && j%2 == 0:
				sum = append(sum, l.times(l.dilate(a, j, -1), byCount[n-j])...)
			case kind != grammar.Necklace:
				sum = append(sum, l.times(l.dilate(a, j, 1), byCount[n-j])...)
			case n%j == 0:
				sum = append(sum, l.times(scalar(0, nil, grammar.Totient(j)), l.power(l.dilate(a, j, 1), n/j))...)
			}
		}
		sum = l.merge(sum)
		for i := range sum {
			sum[i].count = new(big.Int).Quo(sum[i].count, big.NewInt(int64(n)))
		}
		byCount = append(byCount, sum)
	}
	var all spectrum
	for n := s.min; n < len(byCount); n++ {
		all = append(all, byCount[n]...)
	}
	return l.merge(all)
}

// dilate returns sign times the j-th power sum of a.
func (l *lister) dilate(a spectrum, j, sign int) (b spectrum) {
	for _, m := range a {
		for _, p := range l.power(scalar(m.size, m.weight, 1), j) {
			b = append(b, monomial{p.size, p.weight, new(big.Int).Mul(m.count, big.NewInt(int64(sign)))})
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
