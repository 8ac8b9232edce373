// Package room keeps a process within a limit on its memory, which a context carries.
//
// Go cannot recover from an allocation that fails, so whatever grows with the size of an
// object asks first. What it is measured against is the live heap of the whole process,
// which needs no account of the many small things. A refusal only ever ends the work
// with an error: no choice of a method, and so no result, depends on the limit.
package room

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

const (
	// small is the least request that is worth a look at the heap.
	small = 256 << 10
	// watchEvery is how often [WithLimit] looks at the heap unasked.
	watchEvery = 20 * time.Millisecond
)

// ErrLimit matches the error of work that does not fit.
var ErrLimit = errors.New("not enough memory")

type (
	limitKey struct{}
	gateKey  struct{}
)

// WithLimit returns a context that carries a limit, or [Default] if bytes is not above 0.
// It also ends, with the error for a cause, if small allocations pass the limit.
func WithLimit(ctx context.Context, bytes int64) (context.Context, context.CancelFunc) {
	if bytes <= 0 {
		bytes = Default()
	}
	ctx, cancel := context.WithCancelCause(context.WithValue(ctx, limitKey{}, bytes))
	go func() {
		ticker := time.NewTicker(watchEvery)
		defer ticker.Stop()
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
				if err := fit(bytes, 0); err != nil {
					cancel(err)
				}
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

// Limit returns the limit that holds under ctx.
func Limit(ctx context.Context) int64 {
	if bytes, ok := ctx.Value(limitKey{}).(int64); ok {
		return bytes
	}
	return Default()
}

// A Gate is told of each large buffer that is about to grow, and may wait or refuse. It
// lets goroutines that draw at once take turns with what only one of them has room for.
type Gate func(bytes int64) error

// WithGate returns a context under which [Grow] and [Ahead] first call gate.
func WithGate(ctx context.Context, gate Gate) context.Context {
	return context.WithValue(ctx, gateKey{}, gate)
}

// Check returns an error unless so many more bytes fit. It passes no gate, so it suits
// what goroutines share and wait for.
func Check(ctx context.Context, bytes int64) error {
	if bytes < small {
		return nil
	}
	return fit(Limit(ctx), bytes)
}

// Used returns the bytes of the heap, with any garbage that is not yet collected.
func Used() int64 {
	used, _ := measure()
	return used
}

// measure returns the bytes in use, and those that the heap has mapped and can use again.
func measure() (used, free int64) {
	const prefix = "/memory/classes/heap/"
	s := [...]metrics.Sample{{Name: prefix + "objects:bytes"}, {Name: prefix + "stacks:bytes"}, {Name: prefix + "free:bytes"}, {Name: prefix + "released:bytes"}}
	metrics.Read(s[:])
	return int64(s[0].Value.Uint64() + s[1].Value.Uint64()), int64(s[2].Value.Uint64() + s[3].Value.Uint64())
}

// fit returns an error unless the live heap and so many more bytes are within a limit.
func fit(limit, bytes int64) error {
	used := Used()
	// It takes two collections to empty a sync.Pool.
	for round := 0; round < 2 && bytes <= limit && used+bytes > limit; round++ {
		runtime.GC()
		used = Used()
	}
	if need := used + min(bytes, math.MaxInt64-used); need > limit {
		return fmt.Errorf("%w: this needs at least %s, and the limit is %s", ErrLimit, Format(need), Format(limit))
	}
	return nil
}

// largestBlock is the largest block that [admit] has let through.
var largestBlock atomic.Int64

// admit returns an error unless one block of so many bytes may be allocated.
//
// Within the limit the system may still refuse it: the heap never gives addresses back,
// and a block needs them in one piece. One that is no larger than an earlier block can
// take that one's place. Any other is taken to need new addresses.
func admit(ctx context.Context, bytes int64) error {
	if gate, ok := ctx.Value(gateKey{}).(Gate); ok {
		if err := gate(bytes); err != nil {
			return err
		}
	}
	if err := fit(Limit(ctx), bytes); err != nil {
		return err
	}
	if !canMap(bytes) {
		runtime.GC()
		if _, free := measure(); bytes > min(free, largestBlock.Load()) {
			return fmt.Errorf("%w: the system will not give this process %s more", ErrLimit, Format(bytes))
		}
	}
	if bytes > largestBlock.Load() {
		largestBlock.Store(bytes)
	}
	return nil
}

// Format writes a number of bytes for people.
func Format(bytes int64) string {
	size, units := float64(bytes), []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"}
	for size >= 1024 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprintf("%.4g %s", math.Ceil(size*100)/100, units[0])
}
