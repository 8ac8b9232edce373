package engine

import (
	"math"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
)

// word is the fast form of forests for when one decision settles each node and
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

// A speller draws the words of one goroutine.
type speller struct {
	*word
	w *worker

	tallies []law.Tally
	counts  []int
	bitmap  []uint64
	bytes   []byte
	few     []uint32
}

const (
	// smallLetters is the number of decisions whose code is one byte.
	smallLetters = 0x80
	// maxWord bounds the letters of a word. They must fit a code, and with their holes an int.
	maxWord = min(maxCode, math.MaxInt/2)
)

// newWord returns the fast form of t, or nil.
func newWord(t *cut) *word {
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
	switch {
	case s.op == opUnion:
		wd.arms = make([]int, len(s.arms))
		for i, kid := range t.g.Nodes[s.node].Kids {
			wd.arms[i] = len(s.arms[i].open)
			if wd.arms[i] > 0 {
				wd.fork = i
			} else if t.g.Facts[kid].Live {
				wd.leaf = i
			}
		}
		wd.known = len(bodies) == 2
	case s.op == opSeq || s.kind == grammar.Set:
		_, most := t.runs(s)
		wd.known = most == grammar.Unbounded
	default:
		return nil
	}
	wd.known = wd.known && !t.line.broken
	return wd
}

// fromTrial spells the histogram that a trial left on the tape.
func (s *speller) fromTrial(nodes int64, dst *code.Flat) bool {
	w := s.w
	l := &w.first.tapes[s.site]
	counts, top := s.counts[:0], 0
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
	s.counts, s.tallies = counts, s.tallies[:0]
	for value, count := range counts {
		if count > 0 {
			s.tallies = append(s.tallies, law.Tally{Value: value, Count: count})
		}
	}
	size := w.size
	w.begin()
	w.size = size
	if s.plain && top < smallLetters {
		return s.dealPlain(int(nodes), dst)
	}
	l.singles = law.Deal(w.bits, s.tallies, l.singles)
	return s.finish(dst)
}

// fromSize draws a known word of the given number of nodes. Its letters must
// fill all holes but the roots; every such word has the same weight, but for the
// factorials of a labelled set.
func (s *speller) fromSize(nodes int64, dst *code.Flat) bool {
	w := s.w
	if nodes > maxWord {
		w.bits.Fail(errTooManyParts)
		return false
	}
	size := w.size
	w.begin()
	w.size = size
	l, n, children := &w.first.tapes[s.site], int(nodes), int(nodes-s.roots)
	switch l.site.op {
	case opUnion:
		forks := children / s.arms[s.fork]
		s.tallies = append(s.tallies[:0], law.Tally{Value: s.leaf, Count: n - forks}, law.Tally{Value: s.fork, Count: forks})
		if s.plain && len(s.arms) <= smallLetters {
			return s.dealPlain(int(nodes), dst)
		}
		l.singles = law.Deal(w.bits, s.tallies, l.singles)
	case opSeq:
		// A uniform composition: n - 1 bars among the components.
		items := children/s.holes + n - 1
		if !subset(w.bits, items, n-1, &s.bitmap) {
			return false
		}
		if s.plain && entropy.Resize(w.bits, &dst.Code, n) && gaps(w.bits, s.bitmap, items, dst.Code) < smallLetters {
			return s.finishPlain(dst)
		}
		if w.bits.Err() == nil && entropy.Resize(w.bits, &l.singles, n) {
			gaps(w.bits, s.bitmap, items, l.singles)
		}
	default:
		// A multinomial: each component picks its node.
		if entropy.Resize(w.bits, &l.singles, n) {
			scatter(w.bits, children/s.holes, l.singles)
		}
	}
	return s.finish(dst)
}

// dealPlain makes the object of a word of n letters, which are those tallied.
func (s *speller) dealPlain(n int, dst *code.Flat) bool {
	if entropy.Resize(s.w.bits, &dst.Code, n) {
		s.dealBytes(s.w.bits, dst.Code)
	}
	return s.finishPlain(dst)
}

// finishPlain turns the word in dst into the object.
func (s *speller) finishPlain(dst *code.Flat) bool {
	b := s.w.bits
	if !b.Alive() {
		return false
	}
	turn(b, dst.Code, cutOf(b, dst.Code, s.steps(smallLetters-1), s.shift()), &s.bytes)
	dst.Size = s.w.size
	return b.Err() == nil
}

// finish turns the word on the tape, and builds the object from it.
func (s *speller) finish(dst *code.Flat) bool {
	w := s.w
	l := &w.first.tapes[s.site]
	w.touch(l)
	var top uint32
	for from, to := range w.bits.Spans(len(l.singles)) {
		top = max(top, slices.Max(l.singles[from:to]))
	}
	if !w.bits.Alive() {
		return false
	}
	turn(w.bits, l.singles, cutOf(w.bits, l.singles, s.steps(int(top)), s.shift()), &l.dealt)
	return w.bits.Err() == nil && w.buildInto(dst)
}

// shift picks one of the rotations that give a forest.
func (s *speller) shift() int { return s.w.bits.IntN(int(s.roots)) }

// steps returns what each letter up to top adds to the number of open holes.
func (s *speller) steps(top int) []int {
	steps := s.counts[:0]
	for _, holes := range s.arms {
		steps = append(steps, holes-1)
	}
	for k := 0; s.arms == nil && k <= top; k++ {
		steps = append(steps, k*s.holes-1)
	}
	s.counts = steps
	return steps
}

// cutOf returns the length of the shortest prefix whose steps add up to the
// least sum of any prefix, plus shift.
func cutOf[T byte | uint32](b *entropy.Bits, letters []T, steps []int, shift int) int {
	sum, lowest, cut := 0, 0, 0
	for from, to := range b.Spans(len(letters)) {
		total, least, length := lowestPrefix(letters[from:to], steps)
		if sum+least < lowest {
			lowest, cut = sum+least, from+length
		}
		sum += total
	}
	if shift > 0 {
		for sum, cut = 0, 0; sum != lowest+shift && b.Going(cut); cut++ {
			sum += steps[letters[cut]]
		}
	}
	return cut
}

// lowestPrefix returns the sum of the steps of some letters, and the least sum of a prefix
// with the length of the shortest that has it. Inlined in a loop over spans, it would lose
// its registers.
//
//go:noinline
func lowestPrefix[T byte | uint32](letters []T, steps []int) (sum, least, length int) {
	for i, k := range letters {
		sum += steps[k]
		if sum < least {
			least, length = sum, i+1
		}
	}
	return sum, least, length
}
