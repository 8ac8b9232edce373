package series

import (
	"context"
	"iter"
	"math/big"

	"example.com/bgen/internal/grammar"
)

// The functions here expand the start class. Each yields the term of every size from 0
// to n as soon as it is known, or an error and then no more. They refuse at once what
// they can tell would pass MaxBytes. Labelled objects count with their labels.

// Each yields the numbers of objects.
func Each(ctx context.Context, g *grammar.Grammar, n int) iter.Seq2[*big.Int, error] {
	return each(ctx, g, integers(), n, func(count *big.Int) *big.Int { return count })
}

// EachWeighted yields the total weights of the objects.
func EachWeighted(ctx context.Context, g *grammar.Grammar, n int) iter.Seq2[*big.Rat, error] {
	return each(ctx, g, rationals(g), n, func(weight *big.Rat) *big.Rat { return weight })
}

// EachBy yields the numbers of objects with 0, 1, … uses of a node, up to the last that
// is not zero.
func EachBy(ctx context.Context, g *grammar.Grammar, marked grammar.ID, n int) iter.Seq2[[]*big.Int, error] {
	return eachBy(ctx, g, integers(), marked, n)
}

// EachWeightedBy is [EachBy] for total weights.
func EachWeightedBy(ctx context.Context, g *grammar.Grammar, marked grammar.ID, n int) iter.Seq2[[]*big.Rat, error] {
	return eachBy(ctx, g, rationals(g), marked, n)
}

func eachBy[T any, P number[T]](ctx context.Context, g *grammar.Grammar, over ring[T], marked grammar.ID, n int) iter.Seq2[[]*T, error] {
	return each(ctx, g, polynomials[T, P](over, []grammar.ID{marked}, nil), n, (*poly[T, P]).row)
}

func (p *poly[T, P]) row() []*T {
	row := make([]*T, len(p.terms))
	for i := range row {
		row[i] = &p.terms[i]
	}
	return row
}

func each[T any, P number[T], V any](ctx context.Context, g *grammar.Grammar, r ring[T], n int, present func(*T) V) iter.Seq2[V, error] {
	return func(yield func(V, error) bool) {
		refusal := Forecast(ctx, g, n, r.growth, func(size int, budget int64) (Cost, error) {
			c := fill[T, P](ctx, g, r, size, budget)
			return c.Cost, c.err
		})
		c := circuit[T, P]{ctx: ctx, g: g, ring: r, err: refusal}
		c.stream(g.Start, 1, n, func(term *T) bool { return yield(present(term), nil) })
		if c.err != nil && c.err != errStopped { //nolint:errorlint // it is never wrapped
			var none V
			yield(none, c.err)
		}
	}
}

// fill returns the circuit of the start class, run up to size n.
func fill[T any, P number[T]](ctx context.Context, g *grammar.Grammar, r ring[T], n int, budget int64) *circuit[T, P] {
	c := &circuit[T, P]{ctx: ctx, g: g, ring: r, budget: budget}
	c.stream(g.Start, 1, n, func(*T) bool { return true })
	return c
}

// A Table yields, for a node, the numbers of its objects that are not zero, by rising
// degree. The degree of an object is its size, then its uses of each marked node, as
// the number of that point in a box. The caller must not change the numbers.
//
// Objects that can be no part of one of the start class in the box may be left out.
type Table func(node grammar.ID) iter.Seq2[int, *big.Int]

// Tabulate counts the objects of every node that the start class reaches, up to size n
// and to the uses in a box, whatever their weights. A budget of 0 allows any work.
func Tabulate(ctx context.Context, g *grammar.Grammar, n int, marked []grammar.ID, uses *Box, budget int64) (Table, Cost, error) {
	if len(marked) == 0 {
		c := fill(ctx, g, integers(), n, budget)
		return c.table(1, func(count *big.Int) []*big.Int { return []*big.Int{count} }), c.Cost, c.err
	}
	c := fill(ctx, g, polynomials(integers(), marked, uses), n, budget)
	return c.table(uses.Len(), (*poly[big.Int, *big.Int]).row), c.Cost, c.err
}

// table reads a circuit whose coefficients are rows of up to width counts.
func (c *circuit[T, P]) table(width int, row func(*T) []*big.Int) Table {
	return func(node grammar.ID) iter.Seq2[int, *big.Int] {
		return func(yield func(int, *big.Int) bool) {
			gate := c.places[place{node, 1}]
			if gate == nil {
				return
			}
			for _, size := range gate.support {
				for uses, count := range row(gate.values[size]) {
					if count.Sign() != 0 && !yield(size*width+uses, count) {
						return
					}
				}
			}
		}
	}
}
