// Package distinct draws a PSet with bounds exactly: a set S of objects of a
// class A, with a number of members within the bounds, has a probability in
// proportion to the product of the weights w(a) of its members. The weight of an
// object includes x^size.
//
// Drawing objects until they differ is hopeless when a few carry nearly all the
// weight, so those are listed. The first ones of the list are the head; the
// others, listed or not, are the rest, of total weight R. An attempt
//
//  1. picks a subset T of the head and a number j, with |T| + j within the
//     bounds, in proportion to w(T)·R^j/j!;
//  2. draws j independent objects of the rest, each in proportion to its weight;
//  3. fails if two of them are equal.
//
// A set U of j different objects comes in j! orders, each with probability
// w(U)/R^j. So an attempt gives T ∪ U in proportion to w(T)·w(U), and the first
// to succeed has the wanted law.
//
// Step 1 is one choice among all the pairs, if they are few. Otherwise take any
// t > 0, put each object of the head in T with odds t·w(a), and draw j from the
// Poisson law of mean t·R. That gives w(T)·R^j/j! times t^k, where k = |T| + j.
// Keep the pair if k is within the bounds, and then with probability t^(b−k),
// where b is the bound that makes this at most 1. With t such that the mean of k
// is near b, about one pair in √k is kept, or more.
//
// In step 2 a choice on the list gives a listed object, or says that the object
// is light: not listed. The caller draws the light ones, by drawing from A until
// [Plan.Heavy] says no. Where that would take too long, the list grows on demand
// instead and no object is light.
//
// Where the PSet is inside its own components, the caller's part of step 3 must not
// fail: each failure would add to the mean offspring of the recursion, which near
// the radius has none to spare. There a coin fails the attempt, with the chance that
// two of the light objects are equal, before any is drawn. If it passes, a [Recycler]
// makes them differ.
//
// The law holds for any head, list and t. They are chosen in floating point, for
// speed alone: the head so that step 3 seldom fails, and the list so that a recycler,
// whose coins are slow to make, seldom has work.
package distinct

import (
	"cmp"
	"math/bits"
	"slices"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
)

// Item is an object of the component class.
type Item struct {
	Code []byte // canonical, read from the component's node; must not be changed
	Size int64
	rank int
}

// Plan draws one PSet at one parameter. It is safe for concurrent use, and what
// it draws depends only on its arguments and the bits.
type Plan struct {
	lo, hi int
	head   []Item
	rest   *block // nil if the head is everything

	// Step 1 is by pairs if there is a table, and otherwise by coins.
	table *law.Law
	pairs []pair
	coins []*law.Law // 1 for each object of the head that is in
	more  *law.Law   // j
	keep  *law.Law   // 1 with probability t or 1/t; nil if t is 1
	bound int

	listed  map[string]struct{} // nil if no object is light
	largest int64               // of the sizes in listed
	light   *lightSets          // nil unless repeats are recycled
}

// pair is an outcome of step 1.
type pair struct {
	subset uint32 // of the head
	more   int
}

// Draw makes attempts until one has no repeat among its listed objects, which
// it appends to dst in no particular order. The caller then draws so many light
// objects, and turns to [Plan.Recycle] if two of those are equal. The results mean
// nothing once b has failed.
func (p *Plan) Draw(b *entropy.Bits, dst []Item) (heavy []Item, light int) {
	for attempt := int64(0); ; attempt++ {
		heavy, more, ok := p.drawHead(b, dst)
		if ok {
			if heavy, light, ok = p.drawRest(b, heavy, more); ok {
				return heavy, light
			}
		}
		if dst = heavy[:len(dst)]; !b.Alive() || !b.Again(p.rounds(attempt)) {
			return dst, 0
		}
	}
}

// rounds counts the attempts in lots of over √k, each of which is likely to hold
// one that succeeds.
func (p *Plan) rounds(attempts int64) int {
	return int(attempts >> (bits.Len(uint(max(p.lo, p.hi)))/2 + 2))
}

// Heavy reports whether an object of the component class is listed, so that the
// caller must draw again to get a light one.
func (p *Plan) Heavy(code []byte, size int64) bool {
	if size > p.largest {
		return false
	}
	_, ok := p.listed[string(code)]
	return ok
}

// MaxHeavySize returns a size above which no object is heavy.
func (p *Plan) MaxHeavySize() int64 { return p.largest }

// drawHead is step 1.
func (p *Plan) drawHead(b *entropy.Bits, dst []Item) (_ []Item, more int, ok bool) {
	if p.table != nil {
		i := p.table.Draw(b)
		if i < 0 {
			return dst, 0, false
		}
		for rank, item := range p.head {
			if p.pairs[i].subset>>rank&1 == 1 {
				dst = append(dst, item)
			}
		}
		return dst, p.pairs[i].more, true
	}
	if p.rest != nil {
		more = p.more.Draw(b)
	}
	k := more
	for rank, coin := range p.coins {
		if coin.Draw(b) == 1 {
			dst, k = append(dst, p.head[rank]), k+1
		}
	}
	if b.Err() != nil || k < p.lo || p.hi >= 0 && k > p.hi {
		return dst, 0, false
	}
	if p.keep != nil {
		for range max(k-p.bound, p.bound-k) {
			if p.keep.Draw(b) != 1 {
				return dst, 0, false
			}
		}
	}
	return dst, more, true
}

// drawRest is steps 2 and 3, as far as the list goes.
func (p *Plan) drawRest(b *entropy.Bits, dst []Item, more int) (_ []Item, light int, ok bool) {
	start := len(dst)
	for range more {
		switch item := p.rest.draw(b); {
		case b.Err() != nil:
			return dst, 0, false
		case item == nil:
			light++
		default:
			dst = append(dst, *item)
		}
	}
	drawn := dst[start:]
	slices.SortFunc(drawn, func(a, b Item) int { return cmp.Compare(a.rank, b.rank) })
	for i := 1; i < len(drawn); i++ {
		if drawn[i-1].rank == drawn[i].rank {
			return dst, 0, false
		}
	}
	return dst, light, p.light == nil || p.light.differ(b, light)
}
