package law

import (
	"context"
	"slices"

	"example.com/bgen/internal/random/entropy"
)

// blocks is a law drawn in stages. Its ladder picks one of count blocks of size
// consecutive values or, as one more outcome, the rest beyond them. Another law,
// conditioned on that pick, then gives the offset.
type blocks struct {
	ladder
	count   int
	size    int64
	inner   *blocks // the law within a block; nil if size is 1
	newRest func(context.Context) (*blocks, error)
	rest    lazy[blocks]
	halves  lazy[halves]
}

func (n *blocks) law(at placement) *Law {
	if n.inner != nil {
		return newLaw(n, at, nil, 0)
	}
	return newLaw(n, at, &n.ladder, n.count)
}

func (n *blocks) draw(b *entropy.Bits) (k int64) {
	for round := 0; n != nil && b.Again(round); round++ {
		i := n.pick(b)
		if k += int64(i) * n.size; k < 0 {
			b.Fail(ErrOverflow)
		}
		if i < n.count {
			n = n.inner
		} else {
			n = n.rest.get(b, n.newRest)
		}
	}
	return k
}

func (n *blocks) split(b *entropy.Bits, count int, at placement, dst []Tally) []Tally {
	for round := 0; n != nil && b.Again(round); round++ {
		start := len(dst)
		dst = n.pickMany(b, &n.halves, count, dst)
		end := len(dst)
		if end == start {
			break
		}
		last := dst[end-1]
		for i := start; i < end; i++ {
			dst[i].Value = toInt(b, at.value(int64(dst[i].Value)*n.size))
		}
		rest := placement{int64(dst[end-1].Value), at.step}
		if last.Value == n.count {
			end--
			dst = dst[:end]
		}
		if n.inner != nil {
			// The tallies of the blocks give way to those of their values.
			for _, block := range dst[start:end] {
				dst = n.inner.split(b, block.Count, placement{int64(block.Value), at.step}, dst)
			}
			dst = slices.Delete(dst, start, end)
		}
		if last.Value != n.count {
			break
		}
		n, count, at = n.rest.get(b, n.newRest), last.Count, rest
	}
	return dst
}
