package rank

import (
	"slices"

	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/grammar"
)

// necklace splits an unlabelled cycle. Its letters are the components, ordered by
// degree and then by rank. Necklaces go by their least rotations, repeated for ever, in
// lexicographic order; where there is an upper bound, by their number of letters first.
//
// The least rotation is found a letter at a time, from the number of necklaces that
// come after all those that start with a word w. In such a necklace, every position
// starts a match of w that ends at a letter greater than w's. As w is the start of a
// least rotation, each of its borders is followed by a letter no greater than w's
// next, so that no match is under way after that letter. The necklace thus falls in
// just one way into blocks: a proper prefix of w, and a letter greater than w's next.
// Conversely every cycle of blocks is such a necklace. So they are counted as the
// necklaces of blocks are, by Pólya's sum.
type necklace struct {
	kid     grammar.ID
	lo, hi  int
	degrees []int // of the letters, rising
	before  []nat // the number of letters below each of those, and of all
}

// A trail is the last necklace of one node and degree that a walker has made. The next
// in a list starts with most of the same letters.
type trail struct {
	lengths []nat // if bounded, the number of necklaces of each length
	length  int   // of this one, or 0 if unbounded
	letters []letter
}

type trailKey struct {
	node   grammar.ID
	degree int
}

// A letter also holds what is known of the word that ends with it.
type letter struct {
	index  nat // among all letters
	class  int // its degree is degrees[class]
	degree int // of the word
	period int // the least of the word
	// The necklaces that start with the word are those that from after to upTo - 1
	// others come after.
	after, upTo nat
}

// A block is a kind of block, and how many there are of it.
type block struct {
	letters, degree int
	count           nat
}

func (b *builder) necklace(id grammar.ID) splitter {
	kid, lo, hi := b.components(id)
	k := &necklace{kid: b.g.Nodes[id].Kids[0], lo: lo, hi: hi, degrees: kid.support, before: []nat{zero}}
	for i, degree := range k.degrees {
		k.before = append(k.before, k.before[i].plus(kid.at(degree)))
	}
	b.hold(int64(max(lo, hi)+1) * int64(b.box.Len()) * slotBytes) // a walker's grid
	return k
}

func (k *necklace) split(w *walker, p part) {
	t, all := k.trail(w, &p)
	after := all.minus(one).minus(p.rank)
	var passed *letter
	if i := slices.IndexFunc(t.letters, func(l letter) bool { return after.less(l.after) || !after.less(l.upTo) }); i >= 0 {
		if after.less(t.letters[i].after) {
			passed = &t.letters[i]
		}
		t.letters = t.letters[:i]
	}
	for ; !t.complete(p.degree) && w.ctx.Err() == nil; passed = nil {
		k.extend(w, t, p.degree, after, all, passed)
	}
	for _, l := range t.letters {
		w.parts = append(w.parts, part{node: k.kid, degree: k.degrees[l.class], rank: l.index.minus(k.before[l.class])})
	}
}

// trail returns the trail for p, with the number of necklaces of its length, and leaves
// in p its rank among those.
func (k *necklace) trail(w *walker, p *part) (*trail, nat) {
	t := w.trails[trailKey{p.node, p.degree}]
	if t == nil {
		t = new(trail)
		w.trails[trailKey{p.node, p.degree}] = t
	}
	if k.hi == grammar.Unbounded {
		return t, w.nodes[p.node].counts.at(p.degree)
	}
	if t.lengths == nil {
		t.lengths = w.cycles(k.appendBlocks(w, nil, 0, 0, zero, p.degree), p.degree, k.hi)
	}
	length := k.lo
	for ; length < k.hi && !p.rank.less(t.lengths[length]); length++ {
		p.rank = p.rank.minus(t.lengths[length])
	}
	if t.length != length {
		t.length, t.letters = length, t.letters[:0]
	}
	return t, t.lengths[length]
}

func (t *trail) complete(degree int) bool {
	if t.length > 0 {
		return len(t.letters) == t.length
	}
	return len(t.letters) > 0 && t.letters[len(t.letters)-1].degree == degree
}

// extend adds the next letter of the necklace that so many of all come after. It is
// the least letter that leaves no more than those after the word. If passed is not nil,
// that letter is known to leave more.
func (k *necklace) extend(w *walker, t *trail, degree int, after, all nat, passed *letter) {
	word, n := letter{upTo: all}, len(t.letters)
	least := zero // a smaller letter would make a smaller rotation
	var blocks []block
	for i, l := range t.letters {
		blocks = k.appendBlocks(w, blocks, i, word.degree, l.index.plus(one), degree)
		word = l
	}
	if n > 0 {
		least = t.letters[n-word.period].index
	}
	next, from := word, least
	if passed != nil {
		next.upTo, from = passed.after, passed.index.plus(one)
	}
	suffices := func(index nat) bool {
		later := k.count(w, k.appendBlocks(w, blocks, n, word.degree, index.plus(one), degree), degree, t.length)
		if after.less(later) {
			next.upTo = later
			return false
		}
		next.after = later
		return true
	}
	lastOf := func(class nat) nat { return k.before[class.word+1].minus(one) }
	fitting, _ := slices.BinarySearch(k.degrees, degree-word.degree+1)
	class := firstTrue(small(k.classOf(from)), small(fitting-1), func(class nat) bool { return suffices(lastOf(class)) })
	if next.class = int(class.word); from.less(k.before[next.class]) {
		from = k.before[next.class]
	}
	next.index = firstTrue(from, lastOf(class), suffices)
	next.degree += k.degrees[next.class]
	if n == 0 || least.less(next.index) {
		next.period = n + 1
	}
	t.letters = append(t.letters, next)
}

// classOf returns the index of the degree of a letter, or their number if it is past the last.
func (k *necklace) classOf(index nat) int {
	class, _ := slices.BinarySearchFunc(k.before, index.plus(one), nat.compare)
	return class - 1
}

// appendBlocks appends the blocks within a degree that are a prefix, of so many letters
// and some degree, and then a letter from least on.
func (k *necklace) appendBlocks(w *walker, blocks []block, letters, prefix int, least nat, degree int) []block {
	for class := k.classOf(least); class < len(k.degrees) && prefix+k.degrees[class] <= degree; class++ {
		if w.box.Within(k.degrees[class], degree-prefix) {
			blocks = append(blocks, block{letters + 1, prefix + k.degrees[class], k.before[class+1].minus(least)})
		}
		least = k.before[class+1]
	}
	return blocks
}

// count returns the number of cycles of blocks that have a degree and so many letters,
// or for a length of 0, any number of them within the bounds.
func (k *necklace) count(w *walker, blocks []block, degree, length int) nat {
	if length > 0 {
		return w.cycles(blocks, degree, length)[length]
	}
	count := w.cycles(blocks, degree, 0)[0]
	if k.lo > 1 {
		for _, short := range w.cycles(blocks, degree, k.lo-1)[1:] {
			count = count.minus(short)
		}
	}
	return count
}

// cycles returns the numbers of cycles of blocks that have a degree, by their letters up
// to most. If most is 0 it returns their total, and all blocks must have a size.
//
// Let the extent of a cycle be its letters, or else its size, and P the number of
// cyclic sequences of blocks with one unit of extent marked. Such a sequence is one
// block, marked, or a shorter one with a block added at its end. The cycles of extent e
// are then the sum of φ(q)·P/e, with P for the pattern that makes them when repeated q times.
func (w *walker) cycles(blocks []block, degree, most int) []nat {
	w.grid = append(w.grid[:0], make([]nat, (most+1)*(degree+1))...)
	cell := func(letters, d int) *nat { return &w.grid[letters*(degree+1)+d] }
	blocks = mergeBlocks(blocks, most)
	for _, b := range blocks {
		*cell(b.letters, b.degree) = b.count.times(small(w.extent(b.letters, b.degree)))
	}
	for i := range w.grid {
		letters, d := i/(degree+1), i%(degree+1)
		if w.grid[i] == zero || w.ctx.Err() != nil {
			continue
		}
		for _, b := range blocks {
			if letters+b.letters <= most && w.box.Within(b.degree, degree-d) {
				longer := cell(letters+b.letters, d+b.degree)
				*longer = longer.plus(w.grid[i].times(b.count))
			}
		}
	}
	counts, point := make([]nat, most+1), w.box.Point(degree)
	for letters := min(most, 1); letters <= most; letters++ {
		extent := w.extent(letters, degree)
		for q := 1; q <= extent; q++ {
			if letters%q == 0 && !slices.ContainsFunc(point, func(coordinate int) bool { return coordinate%q != 0 }) {
				counts[letters] = counts[letters].plus(cell(letters/q, degree/q).times(small(polya.Totient(q))))
			}
		}
		counts[letters] = counts[letters].over(extent)
	}
	return counts
}

func (w *walker) extent(letters, degree int) int {
	if letters > 0 {
		return letters
	}
	return w.sizeOf(degree)
}

// mergeBlocks returns the blocks of up to so many letters. If most is 0 it returns all,
// with their letters forgotten, and so with one entry for each degree.
func mergeBlocks(blocks []block, most int) []block {
	if most > 0 {
		return slices.DeleteFunc(slices.Clone(blocks), func(b block) bool { return b.letters > most })
	}
	var merged []block
	for _, b := range blocks {
		merged = append(merged, make([]block, max(b.degree+1-len(merged), 0))...)
		merged[b.degree] = block{degree: b.degree, count: merged[b.degree].count.plus(b.count)}
	}
	return slices.DeleteFunc(merged, func(b block) bool { return b.count == zero })
}
