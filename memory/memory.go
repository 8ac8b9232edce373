// Package memory limits the memory that sampling, counting, listing and rendering take,
// so that work which will not fit ends with an error and not with the process.
//
// The limit travels in a context, as a deadline does. It is on the live heap of the whole
// process, not on one call. It never changes a result: work either gives what it would
// with no limit, or fails with [ErrLimit].
package memory

import (
	"context"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/base/room"
)

// ErrLimit matches the error of work that does not fit. A draw that fails so is not
// tried again, because that would change the law.
var ErrLimit = room.ErrLimit

// WithLimit returns a context under which the heap is kept to so many bytes, or to the
// default of [Limit] if bytes is 0 or less. Call the function when the work is done.
//
// A large allocation that would pass the limit is refused beforehand. If small ones pass
// it, the context ends within some milliseconds, and [context.Cause] matches [ErrLimit].
//
// Garbage does not count. To bound that too, call [runtime/debug.SetMemoryLimit].
func WithLimit(ctx context.Context, bytes int64) (context.Context, context.CancelFunc) {
	return room.WithLimit(contexts.OrBackground(ctx), bytes)
}

// Limit returns the bytes that large allocations are held to under ctx. By default
// that is 7/8 of the memory of the machine or of the process's control group, or 3/4 of
// the addresses that the process has left, whichever is least.
func Limit(ctx context.Context) int64 { return room.Limit(contexts.OrBackground(ctx)) }
