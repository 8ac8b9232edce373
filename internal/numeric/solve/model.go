package solve

import (
	"math/big"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/shape"
)

// model is what is known of a grammar and its weights, whatever x.
type model struct {
	*shape.Shape
	kept     []bool // by node: worth caching
	spectra  map[grammar.ID]spectrum
	units    map[grammar.ID]int // the results of neutrals
	weighted bool
}

type component = shape.Component

func newModel(s *shape.Shape) *model {
	m := &model{Shape: s, kept: make([]bool, len(s.Nodes)), spectra: map[grammar.ID]spectrum{}, units: map[grammar.ID]int{}}
	for id := range s.Nodes {
		n := &s.Nodes[id]
		m.kept[id] = m.kept[id] || n.Kind == grammar.Class || n.Kind.IsCollection()
		if n.Kind.IsCollection() {
			m.kept[n.Kids[0]] = true
		}
		m.weighted = m.weighted || isWeighted(n)
	}
	return m
}

func isWeighted(n *grammar.Node) bool { return n.Weight != nil && n.Weight.Cmp(big.NewRat(1, 1)) != 0 }
