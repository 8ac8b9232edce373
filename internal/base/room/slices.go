package room

import (
	"context"
	"reflect"
	"slices"
)

// Stride is the number of steps that a long loop takes between two looks at its context.
const Stride = 1 << 14

// lead is the number of items that [Ahead] makes room for: a few for each step.
const lead = 4 * Stride

// Due reports whether a loop at this step, counted from 0, should look at its context.
func Due(step int) bool { return step&(Stride-1) == Stride-1 }

// Grow is [slices.Grow] within the limit. After an error it returns s.
//
// It also keeps a large slice from holding up the process. The runtime copies and clears
// what append allocates in one call that nothing can interrupt, and for gigabytes of new
// pages that takes seconds, in which no timer or signal is served.
func Grow[E any](ctx context.Context, s []E, n int) ([]E, error) {
	if n <= cap(s)-len(s) {
		return s, nil
	}
	width := int64(reflect.TypeFor[E]().Size())
	// A slice that is being filled gets half as much again, and one that is reused an eighth.
	items := max(int64(len(s))+int64(n), int64(len(s))*3/2, int64(cap(s))*9/8)
	if items*width < small {
		return slices.Grow(s, n), nil
	}
	if err := admit(ctx, items*width); err != nil {
		return s, err
	}
	grown := make([]E, len(s), items)
	if err := Copy(ctx, grown, s); err != nil {
		return s, err
	}
	return grown, nil
}

// Resize returns a slice of n items, whatever they hold, in the place of s if it can.
// After an error the slice is empty.
func Resize[E any](ctx context.Context, s []E, n int) ([]E, error) {
	s, err := Grow(ctx, s[:0], n)
	if err != nil {
		return s, err
	}
	return s[:n], nil
}

// Ahead serves a loop that appends to a slice, and calls it at every [Stride]. It returns
// the error of ctx, or else grows a long slice before append would.
func Ahead[E any](ctx context.Context, s *[]E) error {
	err := ctx.Err()
	if err == nil && len(*s) >= Stride {
		*s, err = Grow(ctx, *s, lead)
	}
	return err
}

// Copy is copy, in pieces between which it looks at ctx. If the slices overlap, dst must
// not start after src.
func Copy[E any](ctx context.Context, dst, src []E) error {
	const piece = 16 * Stride
	for len(src) > piece {
		copy(dst, src[:piece])
		dst, src = dst[piece:], src[piece:]
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	copy(dst, src)
	return nil
}
