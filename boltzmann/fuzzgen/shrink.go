package fuzzgen

import (
	"errors"
	"flag"
	"runtime/debug"
	"sync/atomic"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/object/edit"
	"example.com/bgen/internal/object/term"
)

// maxTries bounds the cases that one search for a smaller case tries.
const maxTries = 2000

// Shrink returns the least value that it can find, starting from that of data,
// for which fails still returns true. It calls fails at most 2,000 times.
func (d *Decoder[T]) Shrink(data []byte, fails func(T) bool) (value T, err error) {
	if value, err = d.Decode(data); err != nil || fails == nil {
		return value, err
	}
	return d.value(d.shrink(d.decode(data), fails))
}

// shrink passes over the cases for which a constructor fails.
func (d *Decoder[T]) shrink(c edit.Case, fails func(T) bool) edit.Case {
	search := d.editor.Shrink(c)
	for range maxTries {
		proposal, open := search.Proposal()
		if !open {
			break
		}
		if value, err := d.value(proposal); err == nil && fails(value) {
			search = search.Accept()
		} else {
			search = search.Reject()
		}
	}
	return search.Object()
}

// A runner runs the target of one fuzz test.
type runner[T any] struct {
	*Decoder[T]
	target func(*testing.T, T)
	shrunk atomic.Bool // one failure is enough to shrink
}

func (r *runner[T]) run(t *testing.T, data []byte) {
	c := r.decode(data)
	value, err := r.value(c)
	if errors.Is(err, boltzmann.ErrNoText) {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
	var least *edit.Case
	t.Cleanup(func() {
		if t.Failed() {
			r.report(t, "", c)
		}
		if least != nil {
			r.report(t, "least failing ", *least)
		}
	})
	if isWorker() {
		r.target(t, value)
		return
	}
	defer func() { // so that it also runs after t.Fatal
		if t.Failed() && !r.shrunk.Swap(true) {
			least = new(r.shrink(c, func(value T) bool {
				return !t.Run("smaller", func(t *testing.T) { r.guarded(t, value) })
			}))
		}
	}()
	r.guarded(t, value)
}

// guarded runs the target, and makes a panic a failure that the process survives.
func (r *runner[T]) guarded(t *testing.T, value T) {
	defer func() {
		if p := recover(); p != nil {
			t.Errorf("panic: %v\n%s", p, debug.Stack())
		}
	}()
	r.target(t, value)
}

// report logs a case. Its value is made anew, as the target may have changed it.
func (r *runner[T]) report(t *testing.T, which string, c edit.Case) {
	t.Logf("%sobject: %s", which, term.String(&c.Flat))
	if value, err := r.value(c); err == nil {
		t.Logf("%svalue: %#v", which, value)
	}
}

// isWorker reports whether this process runs inputs for go test -fuzz, which
// then minimises them itself, with a call for each try.
func isWorker() bool {
	f := flag.Lookup("test.fuzzworker")
	return f != nil && f.Value.String() == "true"
}
