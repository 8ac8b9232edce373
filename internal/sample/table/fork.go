package table

// A fork is a choice in the drawing of one object, on the way to some derivations
// that are to be avoided. The forks form a trie, whose leaves are those derivations.
//
// Each has a number, left, that is at least the probability that a draw which has
// come so far would avoid them all. A draw at a fork multiplies the total by that, and
// each option by the left of the fork to which it leads, or by 1 if it leaves the trie.
// These cancel along a derivation as entries do. So each one that is not avoided has
// its usual probability, over the left of the first fork.
type fork struct {
	left number
	next map[int]*fork // by the place of an option in the scan
}

// leftAfter returns what an option is multiplied by. The fork may be nil.
func (f *fork) leftAfter(option int) number {
	if f == nil || f.next[option] == nil {
		return one
	}
	return f.next[option].left
}

// A record is the choices of a derivation.
type record struct {
	choices []choice
	listing bool // the options of the last choice are being offered, to be listed
	// broken says that the derivation has a choice that a fork cannot stand for.
	broken bool
}

// A choice is the options of one scan, rounded up, and the place of the one picked.
type choice struct {
	options []number
	total   number
	times   int
	picked  int
}

// avoid adds a derivation to the trie of f.
func (f *fork) avoid(r *record) {
	path := []*fork{f}
	for _, c := range r.choices {
		if f.next == nil {
			f.next = map[int]*fork{}
		}
		if f.next[c.picked] == nil {
			f.next[c.picked] = new(fork)
		}
		f = f.next[c.picked]
		path = append(path, f)
	}
	f.left = zero
	for i := len(r.choices) - 1; i >= 0; i-- {
		c, left := r.choices[i], newSum()
		for place, option := range c.options {
			left.addProduct(option, path[i].leftAfter(place))
		}
		left.m, left.e = left.m/c.total.m/float64(c.times), left.e-c.total.e
		left.roundings += 2
		path[i].left = left.upper()
	}
}

// lists starts the scan in which the options of a choice are put on record, if that
// is due, and otherwise ends it.
func (c *chooser) lists() bool {
	r := c.record
	if r.listing = !r.listing && c.digits == 0 && c.exact == nil; r.listing {
		r.choices = append(r.choices, choice{total: c.total, times: c.times})
	}
	return r.listing
}

// offerAside is offer for a chooser that is at a fork, keeps a record, or is exact.
func (c *chooser) offerAside(f, a, b number, k int) bool {
	if r := c.record; r != nil && r.listing {
		option := newSum()
		option.add(float64(float64(f.m*a.m)*float64(b.m*float64(k))), f.e+a.e+b.e)
		option.roundings++
		last := &r.choices[len(r.choices)-1]
		last.options = append(last.options, option.upper())
		return false
	}
	left := c.fork.leftAfter(c.offered)
	if c.exact != nil {
		return c.offerExactly(k, f, a, b, left)
	}
	return c.offerRoughly(number{float64(f.m * left.m), f.e + left.e}, a, b, k)
}

// follow notes the option that has been picked.
func (c *chooser) follow() {
	if r := c.record; r != nil {
		r.choices[len(r.choices)-1].picked = c.offered - 1
	}
	if c.fork != nil {
		c.fork = c.fork.next[c.offered-1]
	}
}

// maxForked is the most equal options that a fork may have.
const maxForked = 1 << 10

// uniform picks one of n equal options.
func (c *chooser) uniform(n int) (k int, ok bool) {
	if c.record != nil && n > maxForked {
		c.record.broken = true
	}
	if c.fork == nil && !c.probing || n > maxForked {
		return c.bits.IntN(n), true
	}
	for c.start(one, n); c.scanning(); {
		for k = 0; k < n && !c.offer(one, one, one, 1); {
			k++
		}
	}
	return k, c.picked
}
