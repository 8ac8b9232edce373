// Package memo remembers the results of slow computations that goroutines share.
package memo

import (
	"context"
	"sync"
)

// Table computes the value of each key once. The zero Table is ready for use.
type Table[K comparable, V any] struct {
	mu      sync.Mutex
	entries map[K]*entry[V]
}

type entry[V any] struct {
	done  chan struct{}
	value V
	ok    bool
}

// Get returns the value of key, calling compute unless some call has already
// succeeded or is under way. A caller that waits for another stops when its own
// context ends. Failures are not remembered, so one caller's cancellation is
// never another's error.
func (t *Table[K, V]) Get(ctx context.Context, key K, compute func() (V, error)) (V, error) {
	for {
		t.mu.Lock()
		e, found := t.entries[key]
		if !found {
			if t.entries == nil {
				t.entries = map[K]*entry[V]{}
			}
			e = &entry[V]{done: make(chan struct{})}
			t.entries[key] = e
		}
		known := e.ok
		t.mu.Unlock()
		switch {
		case known:
			return e.value, nil
		case !found:
			return t.fill(key, e, compute)
		}
		select {
		case <-e.done:
		case <-ctx.Done():
			var none V
			return none, ctx.Err()
		}
	}
}

func (t *Table[K, V]) fill(key K, e *entry[V], compute func() (V, error)) (value V, err error) {
	ok := false
	defer func() { // even after a panic, nobody is left waiting
		t.mu.Lock()
		defer t.mu.Unlock()
		if e.value, e.ok = value, ok; !ok {
			delete(t.entries, key)
		}
		close(e.done)
	}()
	value, err = compute()
	ok = err == nil
	return value, err
}
