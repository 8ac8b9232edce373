package engine

import (
	"fmt"
	"math"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/canon"
	"example.com/bgen/internal/sample/distinct"
	"example.com/bgen/mset"
)

// A part is Count components, each drawn at x^Length and standing Length times.
type part = mset.Part

// A collection is a set or a cycle whose components are being built.
type collection struct {
	tape  *tape
	start canon.Mark
	// Its parts and finished components are the last ones of the worker.
	firstPart, firstComponent int
	// part is being built; left of its components have not been started.
	part, left int
	repeats    bool // a component stands more than once
	// recycler is nil until two light objects of a recursive PSet are equal.
	recycler *distinct.Recycler

	component canon.Mark
	// The worker's fields of the same names, as the collection or its component began.
	size, sizeAtComponent int64
	limit, leastLabel     int64
}

// openCollection draws the parts of a collection and starts its first component.
func (w *worker) openCollection(l *tape) bool {
	if !w.load(l) {
		return false
	}
	s, first := l.site, len(w.parts)
	var heavy []item
	if l.rule.cycles == cyclesDistinct {
		heavy = w.drawDistinct(l)
	} else {
		w.drawParts(l)
	}
	if w.bits.Err() != nil {
		return false
	}
	count := int64(len(heavy))
	for _, p := range w.parts[first:] {
		count += int64(p.Length) * int64(p.Count)
	}
	if count == 0 || count == 1 && l.rule.cycles != cyclesDistinct {
		w.parts = w.parts[:first]
		w.write(int(count))
		if count == 1 {
			w.enter(&s.body)
		}
		return true
	}

	w.collections = append(w.collections, collection{})
	b := &w.collections[len(w.collections)-1]
	b.tape, b.start, b.firstPart, b.firstComponent, b.part = l, w.out.Mark(), first, len(w.components), first-1
	b.size, b.limit, b.leastLabel = w.size, w.limit, w.leastLabel
	if s.kind == grammar.PSet {
		w.openSets++
		w.limit = w.maxInSets
	}
	if !w.fits(s.body.least, w.level, count) {
		return true
	}
	if count > math.MaxInt32 {
		w.bits.Fail(errTooManyParts)
		return false
	}
	w.write(int(count))
	for _, it := range heavy {
		mark := w.out.Mark()
		w.out.Code = append(w.out.Code, it.Code...)
		w.components = w.out.Add(w.components, &mark, it.Size)
		w.size = grammar.AddSizes(w.size, scaled(it.Size, w.level, 1))
	}
	return w.advance(b)
}

// drawParts appends the parts of a collection to w.parts, from the tape or fresh.
func (w *worker) drawParts(l *tape) {
	r := l.rule
	if r.cycles == cyclesDrawn {
		if len(l.hand) == 0 && !l.refill(w.bits) {
			w.parts = r.drawParts(w.bits, w.parts)
			return
		}
		for range w.next(l) {
			length := w.next(l)
			w.parts = append(w.parts, part{Length: length, Count: w.next(l)})
		}
		return
	}
	k := w.next(l)
	switch {
	case k < 0:
	case r.cycles == cyclesOne:
		w.parts = append(w.parts, part{Length: r.least + k, Count: 1})
	case r.cycles == cyclesTable:
		for _, p := range r.table[k] { //nolint:staticcheck // as in enter
			w.parts = append(w.parts, p)
		}
	case r.cycles == cyclesPoisson:
		limit := w.limit
		if l.site.kind == grammar.PSet {
			limit = w.maxInSets
		}
		if k > MaxSize || k > unrolled && scaled(l.site.body.least, l.level, int64(k)) > limit-w.size {
			// Whatever their lengths, so many cycles pass a limit, as the caller will find.
			w.parts = append(w.parts, part{Length: 1, Count: k})
			return
		}
		w.drawLengths(l, k)
	case k > 0:
		w.parts = append(w.parts, part{Length: 1, Count: k})
	}
}

// drawLengths appends to w.parts so many cycles of a collection whose rule is cyclesPoisson.
func (w *worker) drawLengths(l *tape, count int) {
	lengths := &l.level.tapes[l.id+1]
	for first := len(w.parts); count > 0; count-- {
		i := w.next(lengths)
		if i < 0 || !w.spend(1) {
			return
		}
		w.parts = addCycle(w.parts, first, lengths.site.length(i))
	}
}

// drawDistinct returns the listed objects of a bounded PSet, and appends a part
// for those still to draw.
func (w *worker) drawDistinct(l *tape) []item {
	heavy, light := l.rule.distinct.Draw(w.bits, nil)
	if light > 0 {
		w.parts = append(w.parts, part{Length: 1, Count: light})
	}
	return heavy
}

// advance starts the next component of the innermost collection, or closes it.
func (w *worker) advance(b *collection) bool {
	if b.left == 0 {
		b.part++
		if b.part == len(w.parts) {
			return w.closeCollection(b)
		}
		b.left, b.repeats = w.parts[b.part].Count, b.repeats || w.parts[b.part].Length > 1
		w.level = w.deeper(b.tape.level, w.parts[b.part].Length)
		if w.level == nil {
			return false
		}
	}
	b.left--
	b.component, b.sizeAtComponent = w.out.Mark(), w.size
	b.leastLabel, w.leastLabel = min(b.leastLabel, w.leastLabel), math.MaxInt64
	w.stack = append(w.stack, markComponent)
	w.enter(&b.tape.site.body)
	return true
}

// closeComponent takes the component just built into the innermost collection.
func (w *worker) closeComponent() bool {
	b := &w.collections[len(w.collections)-1]
	key := w.leastLabel
	if !w.g.Labelled {
		key = w.size - b.sizeAtComponent
		if w.level.k > 1 {
			key /= int64(w.level.k)
		}
	}
	w.components = w.out.Add(w.components, &b.component, key)
	c := &w.components[len(w.components)-1]
	switch s := b.tape.site; {
	case s.kind == grammar.MSet || s.kind == grammar.Copies:
		c.Copies = w.parts[b.part].Length
	case s.kind == grammar.Cycle && s.body.least > 0 && len(w.components)-b.firstComponent > 1:
		// A cycle starts at its least label, so it can only be cut before a
		// component with a lower one than all before: about log n of them.
		if key > w.components[len(w.components)-2].Key {
			w.components = canon.Join(w.components)
		}
	}
	if b.tape.rule.distinct != nil && !w.isLight(b, c) {
		// Condition by drawing again.
		w.out.Rewind(b.component)
		w.size, w.components = b.sizeAtComponent, w.components[:len(w.components)-1]
		b.left++
	}
	return w.advance(b)
}

// closeCollection puts the components of the innermost collection in canonical order.
func (w *worker) closeCollection(b *collection) bool {
	l, list, rounds := b.tape, w.components[b.firstComponent:], 1
	if l.site.kind.IsCyclic() {
		w.out.Rotate(list)
		rounds = w.parts[b.firstPart].Length
	} else {
		w.out.Sort(list)
	}
	if l.rule.cycles == cyclesDistinct && w.recycle(b) {
		return w.bits.Err() == nil && w.advance(b)
	}
	w.level, w.limit, w.leastLabel = l.level, b.limit, min(b.leastLabel, w.leastLabel)
	w.collections, w.components, w.parts = w.collections[:len(w.collections)-1], w.components[:b.firstComponent], w.parts[:b.firstPart]

	if l.site.kind == grammar.PSet {
		w.openSets--
		drawn := len(list)
		list, w.size = w.out.KeepOdd(list), b.size
		if l.rule.cycles == cyclesDistinct && len(list) < drawn {
			// The plan counts on all being different. Outside a recursion it starts afresh.
			w.out.Rewind(b.start)
			w.stack = append(w.stack, l.id)
			return true
		}
		for i := range list {
			w.size += list[i].Key * int64(l.level.k)
		}
	}
	if b.repeats {
		// Copies of parts of size 0 multiply a code without writing it.
		length := int64(w.out.Len())
		for i := range list {
			length = grammar.AddSizes(length, grammar.MulSizes(int64(list[i].Len()), int64(list[i].Copies*rounds-1)))
		}
		if length > maxCode {
			w.bits.Fail(errTooManyParts)
			return false
		}
	}
	w.out.Replace(b.start, list, rounds)
	return w.bits.Err() == nil
}

// length returns the cycle length that outcome i of an opLength site stands for.
// An even number of copies changes nothing in a PSet, which so has odd ones only.
func (s *site) length(i int) int {
	if s.kind == grammar.PSet {
		return 2*i + 1
	}
	return i + 1
}

// errOver is the failure of an object that passed the limit on size.
func errOver(limit int64) error { return fmt.Errorf("%w: its size is over %d", ErrTooLarge, limit) }
