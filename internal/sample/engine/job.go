package engine

import (
	"sync/atomic"

	"example.com/bgen/internal/random/entropy"
)

// pollEvery is the number of steps between two looks at the context.
const pollEvery = 1 << 14

// A job is what all methods need for the draw that a goroutine has under way: its
// bits, and an account of its work.
type job struct {
	bits *entropy.Bits
	fuel int // steps until the next poll
	// deadline is the count of bits consumed from which no attempt may start.
	deadline uint64
	// miss is the least by which an attempt has fallen short of the window, if the
	// method says.
	miss int64

	counters *counters
	// attempts, and the bits beyond counted, are not yet in counters.
	attempts, counted uint64
}

// counters is a share of the running totals. Jobs have different ones, each in
// its own cache lines, so that counting does not make goroutines wait.
type counters struct {
	samples, attempts, bits, refinements, precision atomic.Uint64
	_                                               [88]byte
}

// again counts an attempt, and reports whether it may start. If not, the drawer must
// return: the table may take over (see handover.go). So a method must ask only where
// all that it has drawn so far is thrown away, but for a size that is free to choose.
func (j *job) again() bool {
	if j.bits.Consumed() >= j.deadline {
		return false
	}
	j.deadline -= min(j.deadline, workOfAttempt)
	j.attempts++
	return j.bits.Err() == nil && j.spend(1)
}

// spend counts steps of work, and reports whether the draw may go on.
func (j *job) spend(steps int) bool {
	j.fuel -= steps
	return j.fuel >= 0 || j.poll()
}

// poll looks at the context, and reports whether the draw may go on.
func (j *job) poll() bool {
	j.fuel = pollEvery
	j.count()
	return j.bits.Alive()
}

// count adds the attempts and the bits since it last ran to the totals.
func (j *job) count() {
	j.counters.attempts.Add(j.attempts)
	j.counters.bits.Add(j.bits.Consumed() - j.counted)
	j.attempts, j.counted = 0, j.bits.Consumed()
}
