package table

import (
	"math"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/canon"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series/standard"
)

// A part is a component of a collection, of which only the size is known so far.
type part struct {
	task
	// It is one of a group of parts that must differ, and has so many before it.
	earlier, group int32
	item           *item  // the component itself, if it is listed
	probed         *stock // that it is an unlisted object of, if that avoids derivations
}

// A collection is a set or a cycle whose components are being built.
type collection struct {
	kind  grammar.Kind
	start canon.Mark
	// Its parts and finished components are the last ones of the builder.
	firstPart, firstComponent int
	part                      int // that is being built

	component  canon.Mark
	leastLabel int64 // the builder's, but for the present component
	redraws    int64 // of the present component
	// seen holds the codes of the present group, if that is large.
	seen map[string]bool
}

// smallGroup is the largest group whose members are compared pair by pair.
const smallGroup = 16

// open draws the parts of a collection, and returns the task for the first.
func (b *Builder) open(r *rule, n int32) (next task, ok bool) {
	if n == 0 && b.rules[r.Terms[0].A].bare {
		b.write(0)
		return next, true
	}
	first := len(b.parts)
	if !b.drawParts(task{r.Terms[0].A, n, 1}) {
		return next, false
	}
	parts, count := b.parts[first:], int64(0)
	for i := range parts {
		count += int64(parts[i].copies)
	}
	if count > maxParts {
		b.bits.Fail(ErrParts)
		return next, false
	}
	asDrawn := r.kind.IsOrdered() || b.anyOrder && count == int64(len(parts))
	if count == 0 || asDrawn || count == 1 && parts[0].item == nil && parts[0].probed == nil {
		b.write(int(count))
		for i := len(parts) - 1; i >= 0; i-- {
			b.stack = append(b.stack, parts[i].task)
		}
		b.parts = b.parts[:first]
		return next, true
	}
	b.collections = append(b.collections, collection{})
	c := &b.collections[len(b.collections)-1]
	c.kind, c.start, c.leastLabel = r.kind, b.out.Mark(), b.leastLabel
	c.firstPart, c.firstComponent, c.part = first, len(b.components), first
	b.write(int(count))
	return b.startComponent(c), true
}

// drawParts appends to b.parts the components that a derivation reaches.
func (b *Builder) drawParts(next task) bool {
	b.pending = b.pending[:0]
	for ok := true; ok; {
		if b.fuel--; b.fuel < 0 && !b.poll() {
			break
		}
		if next.rule == standard.One {
			if len(b.pending) == 0 {
				return true
			}
			next, b.pending = b.pending[len(b.pending)-1], b.pending[:len(b.pending)-1]
		}
		switch r := &b.rules[next.rule]; r.Op {
		case standard.Component:
			b.addPart(next)
			next = task{}
		case standard.Distinct:
			next, ok = b.takeDistinct(r, int(next.size))
		case standard.Neutrals:
			next, ok = task{}, b.take(r.stocks[0], r.Count)
		default:
			next, ok = b.expand(next, &b.pending)
		}
	}
	return false
}

// addPart appends a part. It is filled in place, as a copy would have to wait for the
// stores that made it.
func (b *Builder) addPart(t task) *part {
	b.parts = append(b.parts, part{})
	p := &b.parts[len(b.parts)-1]
	p.task = t
	return p
}

// startComponent returns the task for the present part of the innermost collection.
func (b *Builder) startComponent(c *collection) task {
	p := &b.parts[c.part]
	c.component, b.leastLabel = b.out.Mark(), math.MaxInt64
	b.stack = append(b.stack, task{rule: endOfComponent})
	if p.item != nil {
		b.out.Code = append(b.out.Code, p.item.code...)
		return task{}
	}
	if p.probed != nil {
		// No fork leads here: a derivation that comes here is never avoided.
		b.fork = p.probed.avoided
		if b.record != nil {
			b.record.broken = true
		}
	}
	return task{p.rule, p.size, 1}
}

// closeComponent takes the component just built into the innermost collection, and
// returns the task for the next.
func (b *Builder) closeComponent() (next task, ok bool) {
	c := &b.collections[len(b.collections)-1]
	p := &b.parts[c.part]
	key := int64(p.size)
	if c.kind.IsLabelled() {
		key, c.leastLabel = b.leastLabel, min(c.leastLabel, b.leastLabel)
	}
	b.components = b.out.Add(b.components, &c.component, key)
	last := len(b.components) - 1
	switch {
	case p.probed != nil && p.probed.codes[string(b.out.Bytes(&b.components[last]))]:
		return next, false
	case !c.kind.IsCyclic():
		b.components[last].Copies = int(p.copies)
	case c.kind.IsLabelled() && last > c.firstComponent && key > b.components[last-1].Key:
		// A cycle starts at its least label, so it is never cut here.
		b.components = canon.Join(b.components)
	}
	if p.group > 1 && b.isRepeat(c, p) {
		// At most group - 1 of group or more objects are taken, so fair bits are this
		// unlucky with a probability under 2^-1000.
		if c.redraws++; c.redraws > 1000*int64(p.group) {
			b.bits.Fail(entropy.ErrNotRandom)
			return next, false
		}
		b.out.Rewind(c.component)
		b.components = b.components[:last]
	} else {
		c.part, c.redraws = c.part+1, 0
	}
	if c.part == len(b.parts) {
		return next, b.close(c)
	}
	return b.startComponent(c), true
}

// isRepeat reports whether the last component is equal to an earlier one of its group.
func (b *Builder) isRepeat(c *collection, p *part) bool {
	group := b.components[len(b.components)-1-int(p.earlier):]
	last := &group[p.earlier]
	if p.group <= smallGroup {
		for i := range p.earlier {
			if b.out.Compare(&group[i], last) == 0 {
				return true
			}
		}
		return false
	}
	if p.earlier == 0 {
		c.seen = map[string]bool{}
	}
	code := b.out.Bytes(last)
	if c.seen[string(code)] {
		return true
	}
	c.seen[string(code)] = true
	return false
}

// close puts the components of the innermost collection in canonical order. It
// reports false if a PSet has a repeat.
func (b *Builder) close(c *collection) bool {
	list, rounds := b.components[c.firstComponent:], 1
	if c.kind.IsCyclic() {
		b.out.Rotate(list)
		rounds = int(b.parts[c.firstPart].copies)
	} else {
		b.out.Sort(list)
	}
	length := int64(b.out.Len())
	for i := range list {
		if c.kind.IsDistinct() && i > 0 && b.out.Compare(&list[i-1], &list[i]) == 0 {
			return false
		}
		length += int64(list[i].Len()) * int64(list[i].Copies*rounds-1)
	}
	if length > maxParts {
		b.bits.Fail(ErrParts)
		return false
	}
	b.out.Replace(c.start, list, rounds)
	b.leastLabel = c.leastLabel
	b.collections, b.components, b.parts = b.collections[:len(b.collections)-1], b.components[:c.firstComponent], b.parts[:c.firstPart]
	return true
}
