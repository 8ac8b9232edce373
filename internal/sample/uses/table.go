package uses

import (
	"cmp"
	"context"
	"errors"
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/series/rank"
)

// A table draws by rank. It counts the objects by the uses that are wanted, and by
// those of every other name that has a weight. The objects of one degree then have one
// weight: so it draws a degree in proportion to its total weight, in integers, and then
// a uniform rank.
type table struct {
	ranks   *rank.Table
	degrees []int
	ends    []*big.Int // the total weight of each degree and those before it, scaled
}

// newTable returns the table of a goal, or nil if there is none within the budget. It
// refuses a goal that has no object.
func (o *goal) newTable(ctx context.Context, budget int64) (*table, error) {
	if !o.mayChoose() || hasPolygon(o.g) || !o.mayFit(o.uses, budget) {
		return nil, nil
	}
	marked := slices.Clone(o.uses)
	for id, n := range o.g.Nodes {
		node := grammar.ID(id)
		if n.Weight == nil || !o.g.Facts[id].Live || slices.ContainsFunc(o.uses, func(u grammar.Use) bool { return u.Node == node }) {
			continue
		}
		s, known := newSpans(ctx, o.g, o.size).of([]multiple{{node, 1}})
		if marked = append(marked, grammar.Use{Node: node, Count: int64(s.hi)}); !known || !o.mayFit(marked, budget) {
			return nil, ctx.Err()
		}
	}
	ranks, err := rank.New(ctx, o.g, int(o.size), marked, budget)
	if err != nil {
		return nil, unlessTooLarge(err)
	}
	t := &table{ranks: ranks}
	total := new(big.Int)
	for degree := ranks.Degree(int(o.size)); degree >= 0; degree-- {
		point := ranks.Point(degree)
		if point[0] != int(o.size) || !slices.EqualFunc(point[1:][:len(o.uses)], o.uses, func(k int, u grammar.Use) bool { return int64(k) == u.Count }) {
			break // the degrees that are wanted are the last
		}
		weight := ranks.Count(degree)
		for i := len(o.uses); i < len(marked); i++ {
			w, k := o.g.Nodes[marked[i].Node].Weight, int64(point[1+i])
			weight.Mul(weight.Mul(weight, power(w.Num(), k)), power(w.Denom(), marked[i].Count-k))
		}
		if weight.Sign() > 0 {
			total = weight.Add(weight, total)
			t.degrees, t.ends = append(t.degrees, degree), append(t.ends, total)
		}
	}
	if total.Sign() == 0 {
		return nil, cmp.Or(o.checkCounts(ctx, slowTable), o.refusal(len(o.uses), "bgen count --by shows what occurs"))
	}
	return t, nil
}

// hasPolygon reports whether g has a Polygon, whose ranks are found only by a long search.
func hasPolygon(g *grammar.Grammar) bool {
	for id := range g.Nodes {
		if g.Nodes[id].Kind == grammar.Quotient && g.Facts[id].Live {
			return true
		}
	}
	return false
}

// mayFit reports whether tables by size and by some uses are worth trying on a budget.
func (o *goal) mayFit(marked []grammar.Use, budget int64) bool {
	degrees := o.size + 1
	for _, use := range marked {
		degrees = grammar.MulSizes(degrees, min(use.Count, grammar.Huge)+1)
	}
	return grammar.MulSizes(degrees, degrees) <= budget
}

// unlessTooLarge returns err, or nil if it says only that a table is out of reach.
func unlessTooLarge(err error) error {
	if errors.Is(err, series.ErrBudget) || errors.Is(err, series.ErrTooLarge) || errors.Is(err, rank.ErrTooLarge) {
		return nil
	}
	return err
}

func power(z *big.Int, k int64) *big.Int { return new(big.Int).Exp(z, big.NewInt(k), nil) }

func (t *table) draw(ctx context.Context, b *entropy.Bits, dst *code.Flat) error {
	i := 0
	if len(t.degrees) > 1 {
		u := b.BigN(t.ends[len(t.ends)-1])
		i, _ = slices.BinarySearchFunc(t.ends, u.Add(u, big.NewInt(1)), (*big.Int).Cmp)
	}
	k := b.BigN(t.ranks.Count(t.degrees[i]))
	if err := b.TakeErr(); err != nil {
		return err
	}
	return t.ranks.Object(ctx, t.degrees[i], k, dst)
}
