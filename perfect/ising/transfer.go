package ising

import (
	"context"
	"fmt"
	"math/big"

	"example.com/bgen/buffon"
	"example.com/bgen/diagram"
	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/oracle/interval"
	"example.com/bgen/perfect"
)

// maxTransferNodes bounds the sites of a grid that is solved, times 2 to the power of its
// shorter side.
const maxTransferNodes = 1 << 20

// transferNodes returns that product, or an error if it is too great.
func (g Grid) transferNodes() (int64, error) {
	const widest = 30
	nodes := int64(g.Rows*g.Columns) << min(g.Rows, g.Columns, widest)
	if nodes > maxTransferNodes {
		return 0, fmt.Errorf("the grid is %w to solve: its sites, times 2 to the power of its shorter side, must be at most %d",
			cftp.ErrTooLarge, maxTransferNodes)
	}
	return nodes, nil
}

// choice is a spin, as a bit, and how many of its two earlier neighbours differ from it.
type choice struct{ up, clashes int }

// transfer draws by the transfer matrix: the sites are chosen line after line, and a node of
// the diagram holds the latest line of spins. The weight of a state is a product over its
// choices, so RandState draws from the law itself, at any temperature.
func (g Grid) transfer(ctx context.Context) (*cftp.Loop[[]int], error) {
	if _, err := g.transferNodes(); err != nil {
		return nil, err
	}
	sites, width := g.Rows*g.Columns, min(g.Rows, g.Columns)
	choices := []choice{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {1, 2}}
	d, err := diagram.Complete(ctx, diagram.Space[choice, int]{
		Length: sites,
		Values: func(int) []choice { return choices },
		Step: func(k, line int, c choice) (int, bool) {
			clashes := 0
			if k%width > 0 {
				clashes += line&1 ^ c.up
			}
			if k >= width {
				clashes += line>>(width-1) ^ c.up
			}
			if k == sites-1 { // every path ends at node 0
				return 0, clashes == c.clashes
			}
			return (line<<1 | c.up) % (1 << width), clashes == c.clashes
		},
	})
	if err != nil {
		return nil, err
	}
	weights := map[choice]interval.Real{}
	for _, c := range choices {
		weights[c] = g.weight(c)
	}
	walker, err := diagram.NewSampler(ctx, d, func(_ int, c choice) interval.Real { return weights[c] }, diagram.Options{Name: "grid"})
	if err != nil {
		return nil, err
	}
	return cftp.Direct(string(perfect.Solve), func(ctx context.Context, bits *buffon.Bits) ([]int, error) {
		spins, k := make([]int, sites), 0
		err := walker.Walk(ctx, bits, nil, func(c choice) bool {
			site := k
			if width < g.Columns { // the lines are columns
				site = k%width*g.Columns + k/width
			}
			spins[site], k = 2*c.up-1, k+1
			return true
		})
		return spins, err
	}), nil
}

// weight returns the factor of a choice, against that of the likeliest.
func (g Grid) weight(c choice) interval.Real {
	cost := big.NewRat(int64(c.clashes), 1)
	if g.Field != nil && g.Field.Sign() == 1-2*c.up {
		cost.Add(cost, new(big.Rat).Abs(g.Field))
	}
	cost.Mul(cost, g.Beta)
	var known memo.Table[uint, interval.Interval] // every site asks
	return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		return known.Get(ctx, prec, func() (interval.Interval, error) {
			prec += 32 // for exponents of up to 2^21
			return interval.FromRat(cost, prec).Neg().Scale(1).Exp(prec), nil
		})
	})
}
