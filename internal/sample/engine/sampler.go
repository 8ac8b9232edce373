package engine

import (
	"context"
	"math"
	"math/big"
	"sync"
	"sync/atomic"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
)

// Sampler draws objects of one grammar under one law. It is safe for concurrent use.
type Sampler struct {
	g     *grammar.Grammar // as given: the machines may run an equivalent one
	x     *big.Rat
	usual *runner
	// plain makes the runner for draws under a recorder: one that has the
	// constants at x, and compares a uniform with them for each decision.
	plain     func(ctx context.Context) (*runner, error)
	plainOnce memo.Table[struct{}, *runner]

	shards    [16]counters
	nextShard atomic.Uint32
}

// A runner is a method on a machine, with its idle workers.
type runner struct {
	*machine
	method    method
	batchFrom int64
	workers   sync.Pool
}

// neverBatch is a batchFrom that no search reaches.
const neverBatch = math.MaxInt64

// counters is a share of the running totals. Workers have different ones, each in
// its own cache lines, so that counting does not make goroutines wait.
type counters struct {
	samples, attempts, bits, refinements, precision atomic.Uint64
	_                                               [88]byte
}

// Stats are the totals of a Sampler so far.
type Stats struct {
	Samples, Attempts, Bits, Refinements uint64
	Precision                            uint
}

// X returns the x of the law.
func (s *Sampler) X() *big.Rat { return new(big.Rat).Set(s.x) }

// Method names the method.
func (s *Sampler) Method() string { return s.usual.method.String() }

// Stats returns the totals, which include the attempts of draws under way.
func (s *Sampler) Stats() Stats {
	total := Stats{Precision: s.usual.first}
	for i := range s.shards {
		c := &s.shards[i]
		total.Samples += c.samples.Load()
		total.Attempts += c.attempts.Load()
		total.Bits += c.bits.Load()
		total.Refinements += c.refinements.Load()
		total.Precision = max(total.Precision, uint(c.precision.Load()))
	}
	return total
}

// Sample draws an object into dst, reusing its memory. After an error dst holds
// no object.
func (s *Sampler) Sample(ctx context.Context, b *entropy.Bits, dst *code.Flat) error {
	dst.Grammar, dst.Code, dst.Size = nil, dst.Code[:0], 0
	if err := ctx.Err(); err != nil {
		return err
	}
	r := s.usual
	if b.Recorder() != nil && s.plain != nil {
		var err error
		if r, err = s.plainOnce.Get(ctx, struct{}{}, func() (*runner, error) { return s.plain(ctx) }); err != nil {
			return err
		}
	}
	w, ok := r.workers.Get().(*worker)
	if !ok {
		w = newWorker(r.machine, &s.shards[s.nextShard.Add(1)%uint32(len(s.shards))])
	}
	b.SetContext(ctx)
	w.bits, w.batchFrom, w.counted = b, r.batchFrom, b.Consumed()
	refinements := b.Refinements()

	if r.method.draw(w, dst.Code) {
		dst.Grammar, dst.Code, dst.Size = s.g, w.out.Finish(), w.size
		w.counters.samples.Add(1)
	}

	w.count()
	if refinements = b.Refinements() - refinements; refinements > 0 {
		w.counters.refinements.Add(refinements)
		raise(&w.counters.precision, uint64(b.Precision()))
		r.log.Debug().Uint64("refinements", refinements).Uint("precision", b.Precision()).Msg("refined constants")
	}
	b.SetContext(context.Background())
	w.bits, w.out.Code = nil, nil
	r.workers.Put(w)
	return b.TakeErr()
}

// count adds the attempts and the bits since it last ran to the totals.
func (w *worker) count() {
	w.counters.attempts.Add(w.attempts)
	w.counters.bits.Add(w.bits.Consumed() - w.counted)
	w.attempts, w.counted = 0, w.bits.Consumed()
}

func raise(most *atomic.Uint64, to uint64) {
	for old := most.Load(); old < to && !most.CompareAndSwap(old, to); {
		old = most.Load()
	}
}
