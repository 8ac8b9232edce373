package main

import (
	"context"
	"fmt"
	"math/big"
	"regexp"
	"runtime/debug"
	"strings"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/base/source"
	"example.com/bgen/memory"
)

const (
	// leastHeap is the least that the collector is held to, as it needs some room to work in.
	leastHeap = 16 << 20
	// heapOfJob is the part of the limit for which a run may have one job. It covers the
	// buffers that are too small to be asked for.
	heapOfJob = 16 << 20
	// Jobs draw at once while they hold no more than 1/sharedPart of the free memory, and
	// their waiting text no more than 1/textPart of the limit.
	sharedPart, textPart = 8, 32
)

// limitMemory returns a context with a limit, which is the default if bytes is 0. It has
// the collector keep garbage within that too.
func limitMemory(ctx context.Context, bytes int64) (context.Context, context.CancelFunc) {
	ctx, cancel := memory.WithLimit(ctx, bytes)
	before := debug.SetMemoryLimit(-1) // from GOMEMLIMIT
	debug.SetMemoryLimit(min(before, memory.Limit(ctx)+leastHeap))
	return ctx, func() {
		cancel()
		debug.SetMemoryLimit(before)
	}
}

// jobsWithin returns how many jobs to make so many items with, if no more than jobs.
func jobsWithin(ctx context.Context, jobs, items int64) int64 {
	return max(min(jobs, items, memory.Limit(ctx)/heapOfJob), 1)
}

// shareOf returns how large the heap may grow before jobs take turns.
func shareOf(ctx context.Context) int64 {
	used := room.Used()
	return used + (memory.Limit(ctx)-used)/sharedPart
}

// admit is the [room.Gate] of a job. Past the share, only the batch with the turn may grow
// a buffer. That one waits for no other, and has nearly all that a single job would have.
func (j *job) admit(bytes int64) error {
	q := j.queue
	if room.Used()+bytes*q.jobs <= q.share {
		return nil
	}
	j.swollen = true
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.err == nil && !j.batch.hasTurn.Load() {
		q.changed.Wait()
	}
	return q.err
}

var byteCount = regexp.MustCompile(`^(.*[\d.]) *(?:([kmgt])(i?b?)|b)?$`)

// parseBytes reads 2GiB, 1.5G, 500MB or 1e9. As in GNU's tools, G is GiB, and GB is 10^9.
func parseBytes(text string) (int64, error) {
	wrong := fmt.Errorf("%s is not an amount of memory; write one such as 500MiB or 2GiB", source.Quote(text))
	parts := byteCount.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if parts == nil {
		return 0, wrong
	}
	amount, err := source.ParseRat(parts[1])
	if err != nil {
		return 0, wrong
	}
	base := big.NewRat(1024, 1)
	if parts[3] == "b" {
		base = big.NewRat(1000, 1)
	}
	for range strings.Index(" kmgt", parts[2]) {
		amount.Mul(amount, base)
	}
	bytes := new(big.Int).Quo(amount.Num(), amount.Denom())
	if bytes.Sign() <= 0 || bytes.BitLen() > 62 {
		return 0, wrong
	}
	return bytes.Int64(), nil
}
