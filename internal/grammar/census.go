package grammar

import "example.com/bgen/internal/base/polya"

// many stands for every number of objects from 2^31 up, infinity included.
const many int64 = 1 << 31

// census counts the objects of every node, up to many. With atoms left out it
// counts the objects of size 0.
//
// Emptiness needs counts, as PSet(A, k) has an object only once A has k. So the
// two are found together, in rounds: wake the nodes that have gained an object,
// then count again whatever uses them. A cycle of nodes that all have objects is
// infinite, since going round it turns the deepest object into a deeper one.
// Counts only grow and never pass the truth, so the rounds end at the least
// solution. There is more than one round only where a PSet was waiting.
type census struct {
	g       *Grammar
	users   [][]ID
	search  *search
	atom    int64
	count   []int64
	awake   []bool
	missing []int // of a product: the factors not yet awake
	current []bool
	stale   []bool
}

func (g *Grammar) census(components, users [][]ID, atom int64) []int64 {
	n := len(g.Nodes)
	c := census{
		g: g, users: users, search: newSearch(n), atom: atom, count: make([]int64, n),
		awake: make([]bool, n), missing: make([]int, n), current: make([]bool, n), stale: make([]bool, n),
	}
	for _, component := range components {
		var ready []ID
		for _, id := range component {
			c.current[id], c.missing[id] = true, 0
			for _, kid := range g.Nodes[id].Parts() {
				if !c.awake[kid] {
					c.missing[id]++
				}
			}
			if c.objects(id) > 0 {
				ready = append(ready, id)
			}
		}
		for len(ready) > 0 {
			ready = c.recount(c.wake(ready))
		}
		for _, id := range component {
			c.current[id] = false
		}
	}
	return c.count
}

// wake marks the nodes as having objects, and so too the users that this is
// enough for. It returns the nodes whose counts are now out of date.
func (c *census) wake(ready []ID) (stale []ID) {
	for i := 0; i < len(ready); i++ {
		id := ready[i]
		if c.awake[id] {
			continue
		}
		c.awake[id], c.stale[id] = true, true
		stale = append(stale, id)
		for _, user := range c.users[id] {
			n := &c.g.Nodes[user]
			c.missing[user]--
			if c.current[user] && (n.Kind.Operation() != OpProduct || c.missing[user] == 0) && (!n.Kind.IsDistinct() || n.Min < 2) {
				ready = append(ready, user)
			}
		}
	}
	for i := 0; i < len(stale); i++ {
		for _, user := range c.users[stale[i]] {
			if c.awake[user] && !c.stale[user] && c.count[user] < many {
				c.stale[user] = true
				stale = append(stale, user)
			}
		}
	}
	return stale
}

// recount brings the stale nodes up to date, and returns the PSets that now
// have enough objects to choose from.
func (c *census) recount(stale []ID) (ready []ID) {
	parts := func(id ID) []ID { return c.g.Nodes[id].Parts() }
	for _, component := range c.search.components(stale, parts, func(id ID) bool { return c.stale[id] }) {
		recursive := c.g.Recursive(component)
		for _, id := range component {
			if c.count[id] = many; !recursive {
				c.count[id] = c.objects(id)
			}
		}
	}
	for _, id := range stale {
		c.stale[id] = false
		for _, user := range c.users[id] {
			if n := &c.g.Nodes[user]; n.Kind.IsDistinct() && c.current[user] && !c.awake[user] && c.count[id] >= int64(n.Min) {
				ready = append(ready, user)
			}
		}
	}
	return ready
}

// objects counts a node from the present counts of its kids.
func (c *census) objects(id ID) int64 {
	n := &c.g.Nodes[id]
	switch n.Kind.Operation() {
	case OpNeutral:
		return min(int64(n.Count), many)
	case OpAtom:
		return c.atom
	case OpSum:
		var sum int64
		for _, kid := range n.Kids {
			sum = min(sum+c.count[kid], many)
		}
		return sum
	case OpProduct:
		product := int64(1)
		for _, kid := range n.Kids {
			product = min(product*c.count[kid], many)
		}
		return product
	case OpComponents:
		if n.Kind == Power {
			return collections(Power, c.count[n.Kids[0]], int64(n.Count), int64(n.Count))
		}
		return collections(n.Kind, c.count[n.Kids[0]], int64(n.Min), int64(n.Max))
	}
	panic(n.Kind.Unhandled())
}

// collections counts, up to many, the collections of lo to hi components taken
// from so many objects.
func collections(kind Kind, objects, lo, hi int64) int64 {
	if kind.IsDistinct() && objects < many || objects == 0 {
		if hi == Unbounded || hi > objects {
			hi = objects
		}
	}
	switch {
	case hi == Unbounded:
		return many
	case lo > hi:
		return 0
	case objects == 1:
		return min(hi-lo+1, many)
	}
	// With two objects or more the terms grow, so the sum is soon full.
	var sum int64
	for k := lo; k <= hi && sum < many; k++ {
		switch {
		case k == 0:
			sum++
		case objects == many:
			return many
		default:
			sum += arrangements(kind, objects, k)
		}
	}
	return min(sum, many)
}

// arrangements counts, up to many, the collections of k ≥ 1 components taken from
// two objects or more.
func arrangements(kind Kind, objects, k int64) int64 {
	const long = 40 // there are over 2^k / k sequences or necklaces
	switch kind.Symmetry() {
	case Ordered:
		return min(words(objects, min(k, long)), many)
	case Cyclic:
		fixed := func(_, cycles int) int64 { return words(objects, int64(cycles)) }
		return min(polya.Necklaces(int(min(k, long)), 1, fixed, combineSizes), many)
	case Unordered:
		if kind.IsDistinct() {
			return choose(objects, k)
		}
		return choose(objects+k-1, k)
	case Diagonal:
		return objects
	}
	panic(kind.Unhandled())
}

// choose returns the binomial coefficient, up to many, for k <= n <= 2^32.
func choose(n, k int64) int64 {
	c := int64(1)
	for i := range min(k, n-k) {
		if c = c * (n - i) / (i + 1); c >= many {
			return many
		}
	}
	return c
}

// words counts the words of k letters, up to Huge.
func words(letters, k int64) int64 {
	count := int64(1)
	for range k {
		count = MulSizes(count, letters)
	}
	return count
}

// combineSizes is the arithmetic of counts that saturate at Huge.
func combineSizes(terms []polya.Term[int64], divisor int) int64 {
	var sum int64
	for _, t := range terms {
		sum = AddSizes(sum, MulSizes(int64(t.Coefficient), MulSizes(t.A, t.B)))
	}
	return sum / int64(divisor)
}
