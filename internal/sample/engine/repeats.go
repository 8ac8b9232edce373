package engine

import "example.com/bgen/internal/object/canon"

// This file is the builder's part in the plans of package distinct.

// isLight reports whether a component just built may stay in a bounded PSet: it is
// neither listed nor settled.
func (w *worker) isLight(b *collection, c *canon.Component) bool {
	plan := b.tape.rule.distinct
	if c.Key <= plan.MaxHeavySize() && plan.Heavy(w.out.Bytes(c), c.Key) {
		return false
	}
	return b.recycler == nil || !b.recycler.Settled(w.out.Bytes(c))
}

// recycle settles the repeated objects among the sorted components of a bounded PSet.
// It reports whether there were any, and so more to draw in their place. It leaves
// alone a set that is to start afresh.
func (w *worker) recycle(b *collection) bool {
	list := w.components[b.firstComponent:]
	kept := list[:0]
	for rest := list; len(rest) > 0; {
		c, copies := rest[0], 1
		for copies < len(rest) && w.out.Compare(&c, &rest[copies]) == 0 {
			copies++
		}
		rest = rest[copies:]
		if copies > 1 && b.recycler == nil {
			b.recycler = b.tape.rule.distinct.Recycle(w.parts[b.firstPart].Count)
			if b.recycler == nil {
				return false
			}
		}
		if copies == 1 || b.recycler.Settle(w.bits, w.out.Bytes(&c)) {
			kept = append(kept, c)
			copies--
		}
		w.size -= scaled(c.Key, b.tape.level, int64(copies))
	}
	w.components = w.components[:b.firstComponent+len(kept)]
	b.part, b.left = b.firstPart, len(list)-len(kept)
	return b.left > 0
}
