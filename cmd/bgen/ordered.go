package main

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/memory"
)

const (
	// batchTime is about how long a batch should take: long enough to hide the
	// cost of handing it over, and short enough for results to flow.
	batchTime = 4 * time.Millisecond
	// buffersPerJob bounds the text that waits for its turn: 32 MiB a job.
	buffersPerJob = 512
)

// A batchFunc writes the n items from number first.
type batchFunc func(ctx context.Context, first, n int64) error

// inOrder has jobs make the items from 0 to count-1 in batches, and writes their
// text to out in order. It ends at the first item, in that order, that fails.
// How the items fall into batches depends on the clock, but the text does not.
//
// newJob is not called concurrently. A job calls it again to let go of large buffers.
// Only the jobs watch the context, so the text ends between two items.
func inOrder(ctx context.Context, out *bufio.Writer, count int64, jobs int, newJob func(w io.Writer) batchFunc) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	q := &queue{out: out, jobs: int64(jobs), cancel: cancel, count: count, unmade: jobs * buffersPerJob}
	if jobs > 1 {
		q.share, q.unmade = shareOf(ctx), int(min(int64(q.unmade), memory.Limit(ctx)/textPart/bufferSize))
	}
	q.changed.L = &q.mu
	var group sync.WaitGroup
	for range jobs {
		group.Go(func() {
			// Made on its own core, a job's state shares no cache line with another's.
			j := &job{queue: q}
			j.work(ctx, newJob)
		})
	}
	group.Wait()
	return q.err
}

// queue deals out the batches. The earliest unwritten one has the turn: its job
// alone writes to out, directly. The others fill buffers, and wait when there
// are none left. The turn needs no buffer, so the queue always moves; and a
// single job always has it, so its text streams out.
type queue struct {
	out    *bufio.Writer
	jobs   int64
	cancel func()
	share  int64 // the size of the heap from which jobs take turns; see [job.admit]

	mu          sync.Mutex
	changed     sync.Cond // the turn has passed, buffers are free, or err is set
	next, count int64
	pending     []*batch // in order
	spare       [][]byte
	unmade      int // buffers that may yet be allocated
	err         error
}

// batch belongs to its job until it is done, and then to whoever has the turn.
type batch struct {
	first, n int64
	held     [][]byte // text made before its turn
	hasTurn  atomic.Bool
	done     bool
	err      error
}

// claim returns a batch of at most size items, or nil when none is wanted.
func (q *queue) claim(size int64) *batch {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.next == q.count {
		return nil
	}
	// Batches shrink towards the end, so that the jobs finish together.
	b := &batch{first: q.next, n: min(size, 1+(q.count-q.next-1)/(2*q.jobs))}
	b.hasTurn.Store(len(q.pending) == 0)
	q.pending = append(q.pending, b)
	q.next += b.n
	return b
}

// finish ends b. If b has the turn, it writes out b and the finished batches
// behind it, and passes the turn on.
func (q *queue) finish(b *batch, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if b.done, b.err = true, err; err != nil {
		q.next = q.count
	}
	for b.done && b.hasTurn.Load() {
		q.mu.Unlock()
		err := cmp.Or(q.release(b), q.out.Flush(), b.err)
		q.mu.Lock()
		q.changed.Broadcast()
		if err != nil {
			q.err, q.next = err, q.count
			q.cancel()
			return
		}
		if q.pending = q.pending[1:]; len(q.pending) == 0 {
			return
		}
		b = q.pending[0]
		b.hasTurn.Store(true)
	}
}

// release writes out what b holds. b must have the turn.
func (q *queue) release(b *batch) (err error) {
	if len(b.held) == 0 {
		return nil
	}
	for _, text := range b.held {
		_, err = q.out.Write(text) // an error is sticky
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.spare, b.held = append(q.spare, b.held...), nil
	q.changed.Broadcast()
	return err
}

// extend waits until b has one more buffer, or the turn.
func (q *queue) extend(b *batch) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	for ; q.err == nil && !b.hasTurn.Load(); q.changed.Wait() {
		if last := len(q.spare) - 1; last >= 0 {
			b.held, q.spare = append(b.held, q.spare[last][:0]), q.spare[:last]
			break
		}
		if q.unmade > 0 {
			b.held, q.unmade = append(b.held, make([]byte, 0, bufferSize)), q.unmade-1
			break
		}
	}
	return q.err
}

// job is a worker, and the writer of its text.
type job struct {
	queue   *queue
	batch   *batch
	swollen bool // it holds buffers that the other jobs need the room of
}

func (j *job) work(ctx context.Context, newJob func(w io.Writer) batchFunc) {
	if j.queue.jobs > 1 {
		ctx = room.WithGate(ctx, j.admit)
	}
	var run batchFunc
	for size := int64(1); ; {
		if j.batch = j.queue.claim(size); j.batch == nil {
			return
		}
		if run == nil {
			j.queue.mu.Lock()
			run = newJob(j)
			j.queue.mu.Unlock()
		}
		start, err := time.Now(), ctx.Err()
		if size = j.batch.n; err == nil {
			err = run(ctx, j.batch.first, size)
		}
		switch took := time.Since(start); {
		case took < batchTime/2:
			size *= 2
		case took > batchTime*2:
			size = (size + 1) / 2
		}
		if j.swollen {
			run, j.swollen = nil, false
		}
		j.queue.finish(j.batch, err)
	}
}

func (j *job) Write(p []byte) (written int, err error) {
	b := j.batch
	for !b.hasTurn.Load() {
		if last := len(b.held) - 1; last >= 0 {
			n := min(len(p)-written, bufferSize-len(b.held[last]))
			b.held[last] = append(b.held[last], p[written:written+n]...)
			if written += n; written == len(p) {
				return written, nil
			}
		}
		if err := j.queue.extend(b); err != nil {
			return written, err
		}
	}
	if err := j.queue.release(b); err != nil {
		return written, err
	}
	n, err := j.queue.out.Write(p[written:])
	return written + n, err
}
