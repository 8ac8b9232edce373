package sizes

import "example.com/bgen/internal/grammar"

// A chain is the sizes of some objects, each equal to the one before or one step
// above it.
//
// The sums of j distinct ones are a whole progression of that step. To go from
// the first j to the last j, move one at a time to the next place: each move
// adds one step or nothing.
type chain struct {
	sizes []int64
	step  int64 // 0 while the sizes are equal
}

// extend adds a size that is no less than the last, if the chain can hold it.
func (c *chain) extend(size int64) bool {
	if len(c.sizes) > 0 {
		switch rise := size - c.sizes[len(c.sizes)-1]; {
		case c.step == 0:
			c.step = rise
		case rise != 0 && rise != c.step:
			return false
		}
	}
	c.sizes = append(c.sizes, size)
	return true
}

// stepsPerPair is about what takeChain spends on one layer and one sum.
const stepsPerPair = 6

// pairs returns how many of those it takes to add the chains to the base of c.
func (c *choices) pairs(chains []chain) (n int64) {
	layers := len(c.base)
	for _, ch := range chains {
		sums := len(ch.sizes)
		if c.hi != grammar.Unbounded {
			sums = min(sums, c.hi)
		}
		n += int64(layers) * int64(sums)
		layers = min(layers+sums, c.top()+1)
	}
	return n
}

// takeChain returns the layers once the objects of a chain may be chosen too.
func (a *analysis) takeChain(c *choices, layers []set, ch chain) []set {
	top, n := c.top(), len(ch.sizes)
	grown := make([]set, min(len(layers)+n, top+1))
	copy(grown, layers)
	var least, most int64
	for i := 1; i <= n && (i <= top || c.hi == grammar.Unbounded) && !a.spent(); i++ {
		least, most = grammar.AddSizes(least, ch.sizes[i-1]), grammar.AddSizes(most, ch.sizes[n-i])
		sums := progression(least, max(ch.step, 1), most)
		for j, layer := range layers {
			if to := min(i+j, top); to == i+j || c.hi == grammar.Unbounded {
				grown[to] = a.union(grown[to], a.add(layer, sums))
			}
		}
	}
	return grown
}
