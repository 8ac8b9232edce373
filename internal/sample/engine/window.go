package engine

import (
	"fmt"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series/sizes"
)

// Window is the sizes from Min to Max.
type Window struct{ Min, Max int64 }

func (w Window) String() string {
	switch {
	case w.Min == w.Max:
		return fmt.Sprintf("size %d", w.Min)
	case w.Max >= grammar.Huge:
		return fmt.Sprintf("size %d or more", w.Min)
	}
	return fmt.Sprintf("a size from %d to %d", w.Min, w.Max)
}

// narrow returns the least window that holds the same objects of g as w.
func (w Window) narrow(g *grammar.Grammar, possible *sizes.Set, maxSize int64) (Window, error) {
	if w.Min < 0 || w.Max < w.Min {
		return w, fmt.Errorf("the sizes %d to %d are no window: give 0 <= least <= greatest", w.Min, w.Max)
	}
	above, anyAbove := possible.Next(min(w.Min, grammar.Huge-1))
	below, anyBelow := possible.Prev(min(w.Max, grammar.Huge-1))
	infinite := g.Facts[g.Start].MaxSize == grammar.Unbounded
	if w.Min > maxSize && infinite || anyAbove && above <= w.Max && above > maxSize {
		return w, fmt.Errorf("%w: %v is over the limit of %d", ErrTooLarge, w, maxSize)
	}
	if anyAbove && above <= w.Max {
		return Window{above, below}, nil
	}

	message := fmt.Sprintf("no object of %s has %v", g.Nodes[g.Start].Name, w)
	least, _ := possible.Next(0)
	switch {
	case !anyAbove && least == below || !anyBelow && !infinite && possible.Count(0, grammar.Huge-1) == 1:
		return w, fmt.Errorf("%s: the only size is %d", message, least)
	case !anyAbove:
		return w, fmt.Errorf("%s: sizes run from %d to %d, so the nearest is %d", message, least, below, below)
	case !anyBelow:
		return w, fmt.Errorf("%s: the nearest is %d, the least size", message, above)
	}
	if above-below == 2 && infinite && possible.Count(0, above) == (above-least)/2+1 && possible.Count(above, above+2000) == 1001 {
		message += ": sizes are " + [...]string{"even", "odd"}[above%2]
	}
	return w, fmt.Errorf("%s; the nearest are %d and %d", message, below, above)
}

// A picker draws a size.
type picker func(b *entropy.Bits) int64

// uniform returns a picker of the possible sizes in w, all equally likely.
func (w Window) uniform(possible *sizes.Set) picker {
	count := uint64(possible.Count(w.Min, w.Max))
	return func(b *entropy.Bits) int64 {
		n, _ := possible.Nth(w.Min, int64(b.Uint64N(count)))
		return n
	}
}
