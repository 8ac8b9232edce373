package sizes

import (
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/series/enumerate"
)

// The limits on what is learnt about the components of a PSet.
const (
	maxListed  = 1 << 12 // objects listed one by one, beyond the lower bound
	countAfter = 1 << 6  // of those, after which counting is tried as well
	maxCounted = 1 << 9  // the greatest size counted
)

// choices is what a PSet can choose among the smallest objects of its kid.
//
// The sizes of a PSet depend on how many objects each size has. Take the
// smallest objects one by one. Letting the others repeat gives too many sizes,
// and taking at most one of them too few; where the two agree, both are right.
// They come to agree: of two large components, one can give way to a small one
// that is congruent to it and still free, while the other makes up the size.
type choices struct {
	id, kid grammar.ID
	lo, hi  int

	// layers[j] holds the sizes of j distinct objects among those taken. Without
	// an upper bound, layers[lo] stands for lo or more.
	layers  []set
	rest    int64 // no other object is smaller
	listed  int
	counted bool

	// The layers come from base and the last chain listed, which may yet grow.
	base  []set
	chain chain
}

// top returns the last layer that there can be.
func (c *choices) top() int { return max(c.lo, c.hi) }

// newChoices returns nil if the PSet has too few components to repeat one, or
// too many to follow.
func (a *analysis) newChoices(id grammar.ID) *choices {
	c := &choices{id: id, kid: a.g.Nodes[id].Kids[0], base: []set{single(0)}}
	if c.lo, c.hi = a.g.Arity(id); c.hi == 0 || c.hi == 1 {
		return nil
	}
	if c.hi == a.g.Facts[c.kid].Objects {
		c.hi = grammar.Unbounded
	}
	if a.lists == nil {
		a.lists = enumerate.BySize(a.g, a.root)
		a.lists.Steps = int(a.steps / 8)
	}
	if !a.ration(a.most(), func() bool { return a.list(c, c.lo+2) }) {
		a.exact, a.floors[id] = false, a.smallest(c)
		return nil
	}
	return c
}

// smallest returns the least size of the PSet, or less if listing runs out.
func (a *analysis) smallest(c *choices) (total int64) {
	var size int64
	for rank := range c.lo {
		next, ok, _ := a.lists.Size(a.ctx, c.kid, rank)
		if !ok {
			return grammar.AddSizes(total, grammar.MulSizes(size, int64(c.lo-rank)))
		}
		size, total = next, grammar.AddSizes(total, next)
	}
	return total
}

// learn takes in more objects, and reports whether it could.
func (a *analysis) learn(c *choices) bool {
	if extra := c.listed - c.lo; extra >= countAfter && !c.counted {
		c.counted = true
		if a.count(c) {
			return true
		}
	} else if extra >= maxListed {
		return false
	}
	// Small steps for a large bound, where each object is dear.
	return c.listed > 0 && a.list(c, c.listed+max(c.listed-c.lo, 2))
}

// list takes the first n objects. If it fails, c is as it was.
func (a *analysis) list(c *choices, n int) bool {
	next, chains := *c, []chain{c.chain}
	for ; ; next.listed++ {
		size, ok, err := a.lists.Size(a.ctx, c.kid, next.listed)
		if err != nil {
			return false
		}
		if next.rest = size; !ok {
			next.rest = grammar.Huge
		}
		if next.listed == n || next.rest == grammar.Huge {
			break
		}
		if !chains[len(chains)-1].extend(size) {
			chains = append(chains, chain{sizes: []int64{size}})
		}
	}
	if next.listed == c.listed && c.listed > 0 || c.pairs(chains) > a.steps/stepsPerPair {
		return false
	}
	next.layers = c.base
	for _, next.chain = range chains {
		next.base, next.layers = next.layers, a.takeChain(c, next.layers, next.chain)
	}
	if a.spent() {
		return false
	}
	*c = next
	return true
}

// count takes every object up to some size, from their numbers: listing cannot
// get past a size that has millions. If it fails, c is as it was.
func (a *analysis) count(c *choices) bool {
	upto := int64(maxCounted / 4)
	if most := a.g.Facts[c.kid].MaxSize; most != grammar.Unbounded {
		upto = min(most, maxCounted)
	}
	if cost := int64(len(a.g.Nodes)) * (upto + upto*upto/64); upto < c.rest || cost > a.steps/2 || !a.spend(cost) {
		return false
	}
	counts, err := series.Counts(a.ctx, a.g, c.kid, int(upto))
	if err != nil {
		return false
	}
	next := *c
	next.layers, next.rest, next.listed = []set{single(0)}, upto+1, 0
	for size, count := range counts {
		n := grammar.Huge
		if count.BitLen() <= 62 {
			n = count.Int64()
		}
		if c.hi != grammar.Unbounded {
			n = min(n, int64(c.hi))
		}
		// Some of the bundles 1, 2, 4, … and the remainder make any number to n.
		for bundle := int64(1); n > 0; n, bundle = n-bundle, min(2*bundle, n-bundle) {
			a.take(&next, int64(size), bundle)
		}
	}
	if a.spent() {
		return false
	}
	*c = next
	return true
}

// take adds the choice of a bundle of so many objects of one size.
func (a *analysis) take(c *choices, size, bundle int64) {
	top, more := int64(c.top()), single(grammar.MulSizes(size, bundle))
	known := int64(len(c.layers))
	if grown := min(known+bundle, top+1) - known; a.spend(grown) {
		c.layers = append(c.layers, make([]set, grown)...)
	}
	for j := known - 1; j >= 0 && !a.spent(); j-- {
		if to := min(j+bundle, top); to == j+bundle || c.hi == grammar.Unbounded {
			c.layers[to] = a.union(c.layers[to], a.add(c.layers[j], more))
		}
	}
}

// perhaps returns the sizes of the PSet if the objects not taken may repeat.
func (a *analysis) perhaps(c *choices) set {
	rest := a.sets[c.kid].from(c.rest)
	var all, exactly set // exactly has k components
	last := len(c.layers) - 1
	for k, layer := range c.layers {
		if exactly = a.union(a.add(exactly, rest), layer); k >= c.lo && k < last {
			all = a.union(all, exactly)
		}
	}
	hi := c.hi
	if hi != grammar.Unbounded {
		hi -= last
	}
	return a.union(all, a.add(exactly, a.repeat(rest, max(c.lo-last, 0), hi)))
}

// surely returns the sizes of the PSet with at most one object not taken.
func (a *analysis) surely(c *choices) set {
	var whole, short set
	for k, layer := range c.layers {
		if k >= c.lo {
			whole = a.union(whole, layer)
		}
		if k+1 >= c.lo && k != c.hi {
			short = a.union(short, layer)
		}
	}
	return a.union(whole, a.add(short, a.sets[c.kid].from(c.rest)))
}
