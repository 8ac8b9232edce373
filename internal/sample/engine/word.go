package engine

import (
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/law"
)

// word is the fast form of trees for when one decision settles each node and
// none is in the context. The nodes are then a word with one letter each, which
// is dealt and turned in place.
type word struct {
	site  int
	roots int64
	arms  []int // the holes in each arm of a union
	holes int   // or else those in each component of a collection

	// plain says that the word is the object's code as it stands.
	plain bool
	// known says that the law of the word given N is simple enough to skip trials.
	known bool
	// leaf and fork are the two arms of a union that is known.
	leaf, fork int
}

// wordScratch is a worker's memory for words.
type wordScratch struct {
	tallies []law.Tally
	steps   []int
	bitmap  []uint64
	bytes   []byte
	few     []uint32
}

// smallLetters is the number of decisions whose code is one byte.
const smallLetters = 0x80

// newWord returns the fast form of t, or nil.
func newWord(t *trees) *word {
	onlyHoles := func(sites []int) bool { return !slices.ContainsFunc(sites, func(id int) bool { return id != t.hole }) }
	node := t.node()
	if len(node.open) != 1 || !onlyHoles(t.root.open) {
		return nil
	}
	s := &t.sites[node.open[0]]
	wd := &word{site: node.open[0], roots: int64(len(t.root.open)), holes: len(s.body.open)}
	wd.plain = !t.g.Labelled && len(node.push) == 1 && onlyHoles(t.root.push)
	bodies := t.bodies(s)
	for _, b := range bodies {
		if !onlyHoles(b.open) {
			return nil
		}
		wd.plain = wd.plain && onlyHoles(b.push)
	}
	switch s.kind {
	case grammar.Union:
		wd.arms = make([]int, len(s.arms))
		for i, kid := range t.g.Nodes[s.node].Kids {
			if wd.arms[i] = len(s.arms[i].open); wd.arms[i] > 0 {
				wd.fork = i
			} else if t.g.Facts[kid].Live {
				wd.leaf = i
			}
		}
		wd.known = len(bodies) == 2
	case grammar.Seq, grammar.Set:
		_, most := t.runs(s)
		wd.known = most == grammar.Unbounded
	default:
		return nil
	}
	wd.known = wd.known && !t.line.broken
	return wd
}

// fromTrial spells the histogram that a trial left on the tape.
func (wd *word) fromTrial(w *worker, nodes int64, code []byte) bool {
	l := &w.first.lanes[wd.site]
	counts, top := w.word.steps[:0], 0
	add := func(value, count int) {
		for top = max(top, value); len(counts) <= value; {
			counts = append(counts, 0)
		}
		counts[value] += count
	}
	for _, t := range l.tallies {
		add(t.Value, t.Count)
	}
	for _, k := range l.singles {
		add(int(k), 1)
	}
	w.word.steps, w.word.tallies = counts, w.word.tallies[:0]
	for value, count := range counts {
		if count > 0 {
			w.word.tallies = append(w.word.tallies, law.Tally{Value: value, Count: count})
		}
	}
	size := w.size
	w.begin()
	w.size = size
	if wd.plain && top < smallLetters {
		return wd.finishPlain(w, w.word.dealBytes(w.bits, grown(code, nodes)))
	}
	l.singles = law.Deal(w.bits, w.word.tallies, l.singles)
	return wd.finish(w, code)
}

// fromSize draws a known word of the given number of nodes. Its letters must
// fill all holes but the roots; every such word has the same weight, but for the
// factorials of a labelled set.
func (wd *word) fromSize(w *worker, size, nodes int64, code []byte) bool {
	w.begin()
	w.size = size
	l, n, children := &w.first.lanes[wd.site], int(nodes), int(nodes-wd.roots)
	switch l.site.kind {
	case grammar.Union:
		forks := children / wd.arms[wd.fork]
		w.word.tallies = append(w.word.tallies[:0], law.Tally{Value: wd.leaf, Count: n - forks}, law.Tally{Value: wd.fork, Count: forks})
		if wd.plain && len(wd.arms) <= smallLetters {
			return wd.finishPlain(w, w.word.dealBytes(w.bits, grown(code, nodes)))
		}
		l.singles = law.Deal(w.bits, w.word.tallies, l.singles)
	case grammar.Seq:
		// A uniform composition: n - 1 bars among the components.
		items := children/wd.holes + n - 1
		w.word.bitmap = subset(w.bits, items, n-1, w.word.bitmap)
		if wd.plain {
			if code = grown(code, nodes); gaps(w.word.bitmap, items, code) < smallLetters {
				return wd.finishPlain(w, code)
			}
		}
		l.singles = grown(l.singles, nodes)
		gaps(w.word.bitmap, items, l.singles)
	default:
		// A multinomial: each component picks its node.
		l.singles = grown(l.singles, nodes)
		scatter(w.bits, children/wd.holes, l.singles)
	}
	return wd.finish(w, code)
}

func grown[T byte | uint32](s []T, n int64) []T { return slices.Grow(s[:0], int(n))[:n] }

// finishPlain turns a word into the object.
func (wd *word) finishPlain(w *worker, letters []byte) bool {
	w.out.Reset(nil)
	if !w.bits.Alive() {
		return false
	}
	w.word.bytes = turn(letters, cutOf(letters, wd.steps(w, smallLetters-1), wd.shift(w)), w.word.bytes)
	w.out.Code = letters
	return w.bits.Err() == nil
}

// finish turns the word on the tape, and builds the object from it.
func (wd *word) finish(w *worker, code []byte) bool {
	l := &w.first.lanes[wd.site]
	w.touch(l)
	if !w.bits.Alive() {
		return false
	}
	l.dealt = turn(l.singles, cutOf(l.singles, wd.steps(w, int(slices.Max(l.singles))), wd.shift(w)), l.dealt)
	return w.build(code)
}

// shift picks one of the rotations that give a forest.
func (wd *word) shift(w *worker) int { return w.bits.IntN(int(wd.roots)) }

// steps returns what each letter up to top adds to the number of open holes.
func (wd *word) steps(w *worker, top int) []int {
	steps := w.word.steps[:0]
	for _, holes := range wd.arms {
		steps = append(steps, holes-1)
	}
	for k := 0; wd.arms == nil && k <= top; k++ {
		steps = append(steps, k*wd.holes-1)
	}
	w.word.steps = steps
	return steps
}

// cutOf returns the length of the shortest prefix whose steps add up to the
// least sum of any prefix, plus shift.
func cutOf[T byte | uint32](letters []T, steps []int, shift int) int {
	sum, lowest, cut := 0, 0, 0
	for i, k := range letters {
		if sum += steps[k]; sum < lowest {
			lowest, cut = sum, i+1
		}
	}
	if shift > 0 {
		for sum, cut = 0, 0; sum != lowest+shift; cut++ {
			sum += steps[letters[cut]]
		}
	}
	return cut
}
