package engine

import (
	"context"
	"math"
	"math/big"
	"sync"
	"sync/atomic"

	"github.com/rs/zerolog"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
)

// Sampler draws objects of one grammar under one law. It is safe for concurrent use.
type Sampler struct {
	g      *grammar.Grammar // as given: the machines may run an equivalent one
	x      func() *big.Rat
	tuned  *grammar.Grammar // has the weights of the law
	method string
	first  uint // bits of the first enclosures
	log    *zerolog.Logger

	// thinFrom, unless it is 0, is the least size of the objects, which come with their
	// weights multiplied by their sizes.
	thinFrom int64

	usual *runner
	// planRecorded serves draws under a recorder, unless the usual plan can.
	planRecorded func(ctx context.Context) (*plan, error)
	recorded     memo.Table[struct{}, *runner]

	shards    [16]counters
	nextShard atomic.Uint32
}

// A runner is a plan, with the drawers that no goroutine is using.
type runner struct {
	*plan
	idle sync.Pool // of *hand
}

// A drawer is kept for the next draw unless its code was over both keptCode bytes
// and 1/keptPart of the limit on memory. Its buffers are then too large to
// be held by a goroutine that may not need them.
const keptCode, keptPart = 1 << 16, 512

// A hand is a drawer with the job that it works for.
type hand struct {
	job
	drawer drawer
	lifter *lifter // made when first needed
}

// Stats are the totals of a Sampler so far.
type Stats struct {
	Samples, Attempts, Bits, Refinements uint64
	Precision                            uint
}

// X returns the x of the law.
func (s *Sampler) X() *big.Rat { return new(big.Rat).Set(s.x()) }

// Weight returns the weight of a node in the law, with frequencies tuned, or nil for 1.
func (s *Sampler) Weight(id grammar.ID) *big.Rat { return s.tuned.Nodes[id].Weight }

// Method names the method.
func (s *Sampler) Method() string { return s.method }

// Stats returns the totals, which include the attempts of draws under way.
func (s *Sampler) Stats() Stats {
	total := Stats{Precision: s.first}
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
	r, err := s.runnerFor(ctx, b)
	if err != nil {
		return err
	}
	h, ok := r.idle.Get().(*hand)
	if !ok {
		h = &hand{job: job{counters: &s.shards[s.nextShard.Add(1)%uint32(len(s.shards))]}}
		h.drawer = r.newDrawer(&h.job)
	}
	b.SetContext(ctx)
	h.bits, h.counted, h.deadline = b, b.Consumed(), math.MaxUint64
	before := b.Refinements()

	dst.Grammar = s.g
	if h.drawThinned(dst, s.thinFrom) && h.show(dst) {
		h.counters.samples.Add(1)
	} else {
		dst.Grammar, dst.Code, dst.Size = nil, dst.Code[:0], 0
	}

	h.count()
	if refinements := b.Refinements() - before; refinements > 0 {
		h.counters.refinements.Add(refinements)
		raise(&h.counters.precision, uint64(b.Precision()))
		s.log.Debug().Uint64("refinements", refinements).Uint("precision", b.Precision()).Msg("refined constants")
	}
	b.SetContext(context.Background())
	h.bits = nil
	if length := int64(len(dst.Code)); length < keptCode || length < room.Limit(ctx)/keptPart {
		r.idle.Put(h)
	}
	return b.TakeErr()
}

func (s *Sampler) runnerFor(ctx context.Context, b *entropy.Bits) (*runner, error) {
	if b.Recorder() == nil || s.usual.records {
		return s.usual, nil
	}
	return s.recorded.Get(ctx, struct{}{}, func() (*runner, error) {
		recorded, err := s.planRecorded(ctx)
		return &runner{plan: recorded}, err
	})
}

func raise(most *atomic.Uint64, to uint64) {
	for old := most.Load(); old < to && !most.CompareAndSwap(old, to); {
		old = most.Load()
	}
}
