package law

import (
	"context"
	"sync/atomic"

	"example.com/bgen/internal/random/entropy"
)

// A lazy is a part of a law that is built when a draw first needs it.
//
// There is no lock, so no draw waits on the context of another. Goroutines that
// race build equal values, and an error is not remembered.
type lazy[T any] struct{ atomic.Pointer[T] }

// get returns the value, or fails b and returns nil.
func (l *lazy[T]) get(b *entropy.Bits, build func(context.Context) (*T, error)) *T {
	if v := l.Load(); v != nil {
		return v
	}
	if !b.Alive() {
		return nil
	}
	v, err := build(b.Context())
	if err != nil {
		b.Fail(err)
		return nil
	}
	l.CompareAndSwap(nil, v)
	return l.Load()
}
