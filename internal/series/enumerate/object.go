package enumerate

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
)

// Object is an object of a node. Its slices are shared and must not be changed.
type Object struct {
	Code []byte // canonical, as package code defines it, read from the node
	Size int64
	Uses []Use // by rising node
}

// Use says how often an object uses a node that has a weight.
type Use struct {
	Node  grammar.ID
	Count int64
}

// Weight returns the product of the weights that o uses.
func (o Object) Weight(g *grammar.Grammar) *big.Rat {
	product := big.NewRat(1, 1)
	for _, use := range o.Uses {
		w, n := g.Nodes[use.Node].Weight, big.NewInt(use.Count)
		product.Mul(product, new(big.Rat).SetFrac(new(big.Int).Exp(w.Num(), n, nil), new(big.Int).Exp(w.Denom(), n, nil)))
	}
	return product
}

// run is a part and how many times in a row it comes.
type run struct {
	part  *item
	count int
}

func compareRuns(r, s run) int {
	if r.part == s.part {
		return 0
	}
	a, b := r.part.object, s.part.object
	return cmp.Or(cmp.Compare(a.Size, b.Size), cmp.Compare(len(a.Code), len(b.Code)), bytes.Compare(a.Code, b.Code))
}

// runs returns the parts of a listed item, by position.
func (l *Lists) runs(it *item) []run {
	kind := it.list.node.Kind
	switch kind.Operation() {
	case grammar.OpNeutral, grammar.OpAtom:
		return nil
	case grammar.OpSum:
		return []run{{l.lists[it.list.node.Kids[it.which]].items[it.raise], 1}}
	case grammar.OpProduct, grammar.OpComponents:
	}
	var runs []run
	for link, end := it, it.which; end > 0; {
		switch {
		case link.pos == end-1:
			runs = append(runs, run{l.part(it, link.pos, link.raise), 1})
			link = link.prev
		case kind == grammar.Product || kind.IsDistinct():
			runs = append(runs, run{l.part(it, end-1, 0), 1})
		default:
			runs = append(runs, run{l.part(it, end-1, 0), end - 1 - link.pos})
		}
		end -= runs[len(runs)-1].count
	}
	slices.Reverse(runs)
	return runs
}

// spell writes out an item and, first, those of its parts that need it.
func (l *Lists) spell(root *item) error {
	for stack := []*item{root}; len(stack) > 0; {
		it := stack[len(stack)-1]
		if it.object != nil {
			pop(&stack)
			continue
		}
		runs, depth := l.runs(it), len(stack)
		for _, r := range runs {
			if r.part.object == nil {
				stack = append(stack, r.part)
			}
		}
		if len(stack) == depth {
			if err := l.assemble(it, runs); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *Lists) assemble(it *item, runs []run) error {
	o, n := &Object{Size: it.size}, it.list.node
	var length int64
	for _, r := range runs {
		length += int64(r.count) * int64(len(r.part.object.Code))
		for _, use := range r.part.object.Uses {
			o.Uses = append(o.Uses, Use{use.Node, grammar.MulSizes(use.Count, int64(r.count))})
		}
	}
	if n.Weight != nil {
		o.Uses = append(o.Uses, Use{it.list.id, 1})
	}
	o.Uses = mergeUses(o.Uses)
	l.bytes += 16*int64(len(o.Uses)) + int64(len(runs))
	if n.Kind.IsNamed() {
		o.Code, length, runs = runs[0].part.object.Code, 0, nil
	}
	if l.bytes += length; l.bytes > MaxBytes || it.size == grammar.Huge {
		return ErrLimit
	}
	switch {
	case n.Kind == grammar.Union || n.Kind.IsCollection():
		o.Code = binary.AppendUvarint(make([]byte, 0, length+1), uint64(it.which))
	case n.Kind == grammar.Neutral && n.Count > 1:
		o.Code = binary.AppendUvarint(nil, uint64(it.raise))
	}
	switch n.Kind.Symmetry() {
	case grammar.Ordered, grammar.Diagonal:
	case grammar.Unordered:
		slices.SortFunc(runs, compareRuns)
	case grammar.Cyclic:
		runs = leastRotation(runs)
	}
	for _, r := range runs {
		o.Code = append(o.Code, bytes.Repeat(r.part.object.Code, r.count)...)
	}
	it.object = o
	return nil
}

func mergeUses(uses []Use) []Use {
	slices.SortFunc(uses, func(a, b Use) int { return cmp.Compare(a.Node, b.Node) })
	var merged []Use
	for _, use := range uses {
		if last := len(merged) - 1; last >= 0 && merged[last].Node == use.Node {
			merged[last].Count = grammar.AddSizes(merged[last].Count, use.Count)
		} else {
			merged = append(merged, use)
		}
	}
	return merged
}

func leastRotation(runs []run) []run {
	if len(runs) < 2 {
		return runs
	}
	var beads []run
	for _, r := range runs {
		beads = append(beads, slices.Repeat([]run{{r.part, 1}}, r.count)...)
	}
	best := code.LeastRotation(beads, compareRuns)
	return slices.Concat(beads[best:], beads[:best])
}
