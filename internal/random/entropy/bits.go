// Package entropy hands out random bits one stream at a time, in order, with
// none skipped and none used twice.
//
// What a draw returns and how many bits it consumes depend on the stream alone.
// Looking ahead is invisible: it consumes nothing and never fails.
package entropy

import "context"

// Bits is a stream of fair bits, together with what the draws made from it
// have to report: the first failure, counters and safety intervals.
//
// Failure is sticky. Once Err is not nil, results mean nothing, and a loop
// that waits for some pattern of bits must ask Again in order to end.
//
// The zero value is stream 0 of seed 0. A seeded Bits may be copied by
// assignment, and the copy yields the same bits. A Bits is not safe for
// concurrent use.
type Bits struct {
	detour bool // err != nil || recorder != nil: one test for the fast paths
	cursor
	heads   heads
	foreign *foreign // nil when seeded
	mark    Position

	ctx         context.Context
	err         error
	recorder    *Recorder
	refinements uint64
	precision   uint
}

// A cursor is a position in the stream. The unread bits are the top n of word,
// then the top spareN of spare, then whatever the source gives next. The other
// bits of word and spare are 0.
type cursor struct {
	word, spare uint64
	n, spareN   uint
	fetched     uint64 // bits taken from the source
	stream      stream
}

// Window returns the bits in view without consuming them: the top n of word,
// the rest being 0. There may be none; Fill brings more.
func (b *Bits) Window() (word uint64, n uint) { return b.word, b.n }

// Skip consumes n of the bits in view.
func (b *Bits) Skip(n uint) {
	b.word <<= n
	b.n -= n
}

// TrySkip consumes n < 64 bits if they are in view, and reports whether it did.
// It declines after a failure and under a recorder, which makes it the one
// test that a table look-up needs. It also declines any n > 64.
func (b *Bits) TrySkip(n uint) bool {
	if n > b.n || b.detour {
		return false
	}
	b.word <<= n & 63
	b.n -= n
	return true
}

// Fill brings 64 bits into view, or fewer if a reader has no more at hand.
// It is not an error that none come.
func (b *Bits) Fill() {
	if b.foreign != nil {
		b.fillForeign()
		return
	}
	n := b.n
	b.word |= b.spare >> n
	if n+b.spareN < 64 {
		n += b.spareN
		b.spare, b.spareN = b.generate(), 64
		b.fetched += 64
		b.word |= b.spare >> (n & 63)
	}
	b.spare <<= 64 - n
	b.n, b.spareN = 64, b.spareN-(64-n)
}

// Turn is Skip(64) and then Fill, for a window that is full.
func (b *Bits) Turn() {
	if b.foreign != nil || b.stream.phase <= headWords {
		b.Skip(64)
		b.Fill()
		return
	}
	fresh, n := b.stream.own.Uint64(), b.spareN&63 // Fill never leaves a whole spare word
	b.word, b.spare = b.spare|fresh>>n, fresh<<(63-n)<<1
	b.fetched += 64
}

func (b *Bits) fillForeign() {
	had := b.n
	if b.pour(); b.n < 64 {
		b.spare, b.spareN = b.foreign.next(b.n == had)
		b.fetched += uint64(b.spareN)
		b.pour()
	}
}

// pour moves as many spare bits as fit into the window.
func (b *Bits) pour() {
	moved := min(64-b.n, b.spareN)
	b.word |= b.spare >> b.n
	b.spare <<= moved
	b.n += moved
	b.spareN -= moved
}

// Need brings at least n <= 64 bits into view. If the source ends first, it
// fails the stream and returns false.
func (b *Bits) Need(n uint) bool {
	for b.n < n {
		had := b.n
		if b.Fill(); b.n == had {
			b.Fail(&SourceError{Bits: b.fetched, Err: b.foreign.err})
			return false
		}
	}
	return true
}

// Take consumes n <= 64 bits and returns them as an integer.
func (b *Bits) Take(n uint) uint64 {
	if b.n < n && !b.Need(n) {
		return 0
	}
	v := b.word >> (64 - n)
	b.Skip(n)
	return v
}

// Bit consumes one bit.
func (b *Bits) Bit() uint64 { return b.Take(1) }

// Uint64 consumes 64 bits.
func (b *Bits) Uint64() uint64 {
	if b.foreign != nil || b.spareN != 0 {
		return b.Take(64)
	}
	// With no spare bits a new word can go through the window in one step.
	fresh := b.generate()
	b.fetched += 64
	v := b.word | fresh>>b.n
	b.word = fresh << (64 - b.n)
	return v
}

// Err returns the first failure, or nil.
func (b *Bits) Err() error { return b.err }

// Fail records err, unless a failure is recorded already.
func (b *Bits) Fail(err error) {
	if b.err == nil && err != nil {
		b.err, b.detour = err, true
	}
}

// TakeErr returns the failure and clears it, so that a public entry point can
// report it and leave the stream usable. A source that has ended fails again.
func (b *Bits) TakeErr() error {
	err := b.err
	if err != nil {
		b.err, b.detour = nil, b.recorder != nil
	}
	return err
}

// SetContext sets the context that slow paths obey and pass to oracles.
func (b *Bits) SetContext(ctx context.Context) { b.ctx = ctx }

// Context returns the context that was set, or else the background.
func (b *Bits) Context() context.Context {
	if b.ctx == nil {
		return context.Background()
	}
	return b.ctx
}

// Alive fails the stream if its context has ended, and reports whether there
// has been no failure.
func (b *Bits) Alive() bool {
	if b.ctx != nil {
		b.Fail(b.ctx.Err())
	}
	return b.err == nil
}

// Consumed returns the number of bits consumed, over all streams.
func (b *Bits) Consumed() uint64 { return b.fetched - uint64(b.n+b.spareN) }

// Refined notes that a draw had to climb to enclosures of prec bits.
func (b *Bits) Refined(prec uint) {
	b.refinements++
	b.precision = max(b.precision, prec)
}

// Refinements returns the number of calls of Refined.
func (b *Bits) Refinements() uint64 { return b.refinements }

// Precision returns the highest precision given to Refined, or 0.
func (b *Bits) Precision() uint { return b.precision }
