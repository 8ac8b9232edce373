package chaintest

import (
	"fmt"
	"math/big"
)

// Generated lists the states that start leads to, for a chain given by its generator: jumps
// calls back with each state that x can jump to, and the rate, which may be 0. Each jump is an
// event of its own, and so the result serves for its law, not for coupling.
func Generated[S any](start S, jumps func(x S, jump func(y S, rate *big.Rat))) *Chain[S] {
	c := &Chain[S]{States: []S{start}, index: map[string]int{fmt.Sprint(start): 0}}
	var arcs [][2]int
	for x := 0; x < len(c.States); x++ {
		jumps(c.States[x], func(y S, rate *big.Rat) {
			if rate.Sign() == 0 {
				return
			}
			if c.Index(y) < 0 {
				c.index[fmt.Sprint(y)], c.States = len(c.States), append(c.States, y)
			}
			arcs, c.Rates = append(arcs, [2]int{x, c.Index(y)}), append(c.Rates, rate)
		})
	}
	for _, arc := range arcs {
		images := make([]int, len(c.States))
		for x := range images {
			images[x] = x
		}
		images[arc[0]] = arc[1]
		c.Next = append(c.Next, images)
	}
	return c
}
