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

// Grow is [slices.Grow] within the limit. An empty slice lets go of its array first.
//
// It also keeps a large slice from holding up the process. The runtime copies and clears
// what append allocates in one call that nothing can interrupt, and for gigabytes of new
// pages that takes seconds, in which no timer or signal is served.
func Grow[E any](ctx context.Context, s *[]E, n int) error {
	length, capacity := int64(len(*s)), int64(cap(*s))
	if int64(n) <= capacity-length {
		return nil
	}
	// A slice that is being filled gets half as much again, and one that is reused a little.
	items := max(length+int64(n), length*3/2, capacity*17/16)
	bytes := items * int64(reflect.TypeFor[E]().Size())
	if bytes < small {
		*s = slices.Grow(*s, n)
		return nil
	}
	if length == 0 {
		*s = nil
	}
	if err := admit(ctx, bytes); err != nil {
		return err
	}
	grown := make([]E, length, items)
	if err := Copy(ctx, grown, *s); err != nil {
		return err
	}
	*s = grown
	return nil
}

// Reserve empties a slice, and makes room in it for n items.
func Reserve[E any](ctx context.Context, s *[]E, n int) error {
	*s = (*s)[:0]
	return Grow(ctx, s, n)
}

// Resize gives a slice n items, whatever they hold. After an error it is empty.
func Resize[E any](ctx context.Context, s *[]E, n int) error {
	err := Reserve(ctx, s, n)
	if err == nil {
		*s = (*s)[:n]
	}
	return err
}

// Ahead serves a loop that appends to a slice, and calls it at every [Stride]. It returns
// the error of ctx, or else grows a long slice before append would.
func Ahead[E any](ctx context.Context, s *[]E) error {
	if err := ctx.Err(); err != nil || len(*s) < Stride {
		return err
	}
	return Grow(ctx, s, lead)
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
