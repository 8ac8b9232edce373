package rna

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/perfect/hitting"
)

// CheckWidth tells at once whether the folding from a structure is too wide to follow for so
// many steps without pruning. Its error then matches [hitting.ErrTooWide]: more structures
// than [hitting.MaxNodes] lie within that many moves. It counts them without listing them.
//
// If direct is not empty, only the structures on direct paths to it count: see [Direct].
func (c *Chain) CheckWidth(ctx context.Context, from, direct Structure, steps int) error {
	ctx = contexts.OrBackground(ctx)
	w := census{Chain: c}
	var err error
	w.from, err = c.partners(from)
	if err != nil {
		return err
	}
	if direct != "" {
		w.direct, err = c.partners(direct)
		if err != nil {
			return err
		}
	}
	if steps < 0 {
		return errors.New("rna: the steps must not be negative")
	}
	for radius := 1; ; radius *= 2 { // the count costs the square of the radius
		counts, err := w.byDistance(ctx, min(radius, steps))
		if err != nil {
			return err
		}
		within := int64(0)
		for distance, count := range counts {
			within += count
			if within > hitting.MaxNodes {
				return fmt.Errorf("%w: the sequence is too long to follow without pruning, as over %d structures lie within %d moves of the start; "+
					"keep only %d nodes, say, or take at most %d steps", hitting.ErrTooWide, hitting.MaxNodes, distance, hitting.MaxNodes/(c.pairs+1), distance-1)
			}
		}
		if radius >= steps || len(counts) <= radius {
			return nil
		}
	}
}

// census counts structures by their distance from one: the pairs that just one of the two has.
type census struct {
	*Chain
	from, direct []int // the partner of each base; direct may be nil
}

// tally holds a count for each distance, with no zero at its end. Counts stop just above
// hitting.MaxNodes.
type tally []int64

// addProduct adds the product of a and b, at a further distance and up to a radius.
func (t tally) addProduct(a, b tally, further, radius int) tally {
	for i, x := range a {
		for j := 0; x != 0 && j < len(b) && further+i+j <= radius; j++ {
			if d := further + i + j; b[j] != 0 {
				for len(t) <= d {
					t = append(t, 0)
				}
				t[d] = min(t[d]+x*b[j], hitting.MaxNodes+1)
			}
		}
	}
	return t
}

// byDistance counts by the recurrence of Nussinov and Jacobson: the first base of a stretch is
// unpaired, or pairs with another and cuts it in two. A pair of the start that is lost counts
// at its first base.
func (w census) byDistance(ctx context.Context, radius int) (tally, error) {
	n := len(w.from)
	opens := func(i int) int { return min(max(w.from[i]-i, 0), 1) }
	empty := tally{1}
	stretch := make([][]tally, n+1) // by first base, then length
	stretch[n] = []tally{empty}
	for i := n - 1; i >= 0; i-- {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		row := slices.Grow([]tally{empty}, n-i)
		kept := w.direct != nil && w.from[i] != unpaired && w.from[i] == w.direct[i] // by every direct path
		for _, rest := range stretch[i+1] {
			var t tally
			if !kept {
				t = t.addProduct(empty, rest, opens(i), radius)
			}
			row = append(row, t)
		}
		for k := i + 1; k < n; k++ {
			inside, change := stretch[i+1][k-i-1], 1+opens(i)+opens(k)
			if w.from[i] == k {
				change = 0
			} else if !w.canPair(i, k) || w.direct != nil && w.direct[i] != k {
				continue
			}
			if first := slices.IndexFunc(inside, func(count int64) bool { return count != 0 }); first < 0 || change+first > radius {
				continue
			}
			for length, rest := range stretch[k+1] {
				row[k+1-i+length] = row[k+1-i+length].addProduct(inside, rest, change, radius)
			}
		}
		stretch[i] = row
	}
	return stretch[0][n], nil
}
