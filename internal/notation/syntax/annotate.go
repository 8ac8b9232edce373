package syntax

import (
	"math/big"
	"slices"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
)

// annotate gives classes and alternatives their weights, frequencies and templates.
func (l *lowering) annotate() error {
	d := l.doc
	if len(d.Weights)+len(d.Frequencies)+len(d.Texts) == 0 {
		return nil
	}
	names := l.g.Names()
	// A node takes one weight or one frequency, since tuning sets the weight.
	numbered, worded := map[grammar.ID]source.Pos{}, map[grammar.ID]source.Pos{}
	claim := func(taken map[grammar.ID]source.Pos, what, name string, at source.Pos) (*grammar.Node, error) {
		id, err := names.Lookup(name)
		if err != nil {
			return nil, at.Errorf("%v", err)
		}
		if first, ok := taken[id]; ok {
			return nil, at.Errorf("%s already has %s, on line %d; keep only one", source.Quote(name), what, first.Line)
		}
		taken[id] = at
		return &l.g.Nodes[id], nil
	}
	for i, number := range slices.Concat(d.Weights, d.Frequencies) {
		n, err := claim(numbered, "a weight or a frequency (which tunes the weight)", number.Name, number.Pos)
		switch {
		case err != nil:
		case i < len(d.Weights):
			n.Weight, err = number.positive("weight")
		default:
			n.Frequency, err = number.positive("frequency")
		}
		if err != nil {
			return err
		}
	}
	// Reading a template needs to know which other classes have one.
	owners := make([]*grammar.Node, len(d.Texts))
	for i, t := range d.Texts {
		n, err := claim(worded, "a template", t.Name, t.Pos)
		if err != nil {
			return err
		}
		owners[i], n.Text = n, new(grammar.Template)
	}
	for i, n := range owners {
		var err error
		if n.Text.Pieces, err = l.template(d.Texts[i], n.Kids[0]); err != nil {
			return err
		}
	}
	return nil
}

// positive returns a copy of the number, if it is one that a spec may hold.
func (n Number) positive(what string) (*big.Rat, error) {
	if n.Value == nil || n.Value.Sign() <= 0 {
		return nil, n.Pos.Errorf("the %s of %s must be above 0; to rule an alternative out, remove it", what, source.Quote(n.Name))
	}
	if err := source.CheckDigits(n.Value); err != nil {
		return nil, n.Pos.Errorf("the %s of %s: %v", what, source.Quote(n.Name), err)
	}
	return new(big.Rat).Set(n.Value), nil
}
