package canon

import (
	"bytes"
	"cmp"
	"slices"

	"example.com/bgen/internal/object/code"
)

// Compare orders components by key, then by length of code, then bytewise. It
// reads codes only when they are equally long, so that each is at most half of
// its collection: no byte is read at more than log n depths.
func (b *Buffer) Compare(x, y *Component) int {
	if x.Key != y.Key {
		return cmp.Compare(x.Key, y.Key)
	}
	if x.length != y.length {
		return cmp.Compare(x.length, y.length)
	}
	return bytes.Compare(b.bytes(x, 0), b.bytes(y, 1))
}

// compareAt is Compare, as a step of a long loop. After a failure it stays at that step
// and finds all components equal, which ends the loop in one more pass.
func (b *Buffer) compareAt(step *int, x, y *Component) int {
	if !b.going(*step) {
		return 0
	}
	*step++
	return b.Compare(x, y)
}

// Sort puts list in ascending order.
func (b *Buffer) Sort(list []Component) {
	if len(list) <= 32 || !b.sortByKey(list) {
		b.sortByComparing(list)
		return
	}
	for len(list) > 0 {
		equal := 1
		for equal < len(list) && list[equal].Key == list[0].Key {
			equal++
		}
		b.sortByComparing(list[:equal])
		list = list[equal:]
	}
}

// placeBits bounds the lists that sortByKey takes, which it sorts with no look at the context.
const placeBits = 16

// sortByKey orders list by its keys alone, as plain integers, which moves far less
// memory. It declines a list that is too long, or whose keys are too large.
func (b *Buffer) sortByKey(list []Component) bool {
	if len(list) > 1<<placeBits {
		return false
	}
	b.keys = b.keys[:0]
	for i := range list {
		if uint64(list[i].Key)>>(64-placeBits) != 0 {
			return false
		}
		b.keys = append(b.keys, uint64(list[i].Key)<<placeBits|uint64(i))
	}
	slices.Sort(b.keys)
	b.unsorted = append(b.unsorted[:0], list...)
	for i, key := range b.keys {
		list[i] = b.unsorted[key&(1<<placeBits-1)]
	}
	return true
}

func (b *Buffer) sortByComparing(list []Component) {
	if len(list) > 8 {
		step := 0
		slices.SortFunc(list, func(x, y Component) int { return b.compareAt(&step, &x, &y) })
		return
	}
	// Nearly all sets in a tree are this short, and SortFunc would copy two
	// components for each comparison.
	for i := 1; i < len(list); i++ {
		for j := i; j > 0 && b.Compare(&list[j], &list[j-1]) < 0; j-- {
			list[j], list[j-1] = list[j-1], list[j]
		}
	}
}

// Rotate turns list to its least rotation, in linear time.
func (b *Buffer) Rotate(list []Component) {
	step := 0
	first := code.LeastRotation(list, func(x, y Component) int { return b.compareAt(&step, &x, &y) })
	b.reverse(list[:first])
	b.reverse(list[first:])
	b.reverse(list)
}

// reverse is slices.Reverse, which stops after a failure.
func (b *Buffer) reverse(list []Component) {
	for i, j := 0, len(list)-1; i < j && b.going(i); i, j = i+1, j-1 {
		list[i], list[j] = list[j], list[i]
	}
}

// KeepOdd reduces a sorted list to one copy of each component that stands in it
// an odd number of times.
func (b *Buffer) KeepOdd(list []Component) []Component {
	kept := list[:0]
	for i := range list {
		if last := len(kept) - 1; last >= 0 && b.Compare(&kept[last], &list[i]) == 0 {
			kept = kept[:last]
		} else {
			kept = append(kept, list[i])
		}
	}
	return kept
}
