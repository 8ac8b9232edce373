// Package law draws integers from laws whose weights are real numbers known
// only by enclosures. Given fair bits, each outcome has exactly its probability:
// enclosures change how long a draw takes, never what it is likely to give.
//
// A law is a tree of inversions, each of one uniform against a ladder of ever
// tighter thresholds. The first rung is held in words and summarised in a table
// on the next eight bits, which settles most draws.
//
// The result of a draw and the bits it consumes depend on the law and on the
// stream alone, not on the platform nor on what other draws have refined. Laws
// are safe for concurrent use.
package law

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

const (
	// DefaultFirst is the precision of the first rung unless Config says otherwise.
	DefaultFirst = 40
	// MaxPrecision bounds the precision of a rung. Fair bits ask for more with a
	// probability of about 2^-(MaxPrecision/2).
	MaxPrecision = 1 << 20
	// MaxFirst bounds Config.First.
	MaxFirst = MaxPrecision / 2
	// MaxCount bounds the count of a Split or a Binomial, and the mode of a
	// Poisson law.
	MaxCount = 1 << 40
)

var (
	// ErrOverflow matches the error of a draw, or of a whole law, whose outcomes
	// are too large.
	ErrOverflow = errors.New("the number drawn would be too large")
	// ErrPrecision matches the error of a draw that MaxPrecision does not settle.
	ErrPrecision = fmt.Errorf("enclosures of %d bits do not settle the draw: they do not narrow, or the bits are not random", MaxPrecision)
)

// Config holds what all laws have in common.
type Config struct {
	// Name is the name of the constant in safety reports and errors.
	Name string
	// First is the precision of the first rung, from 2 to MaxFirst; rung r has
	// First<<r bits. 0 means DefaultFirst.
	First uint

	fixed bool // the weights are no one's parameter, so safety is not reported
}

func (c Config) resolve() (Config, error) {
	if c.First = cmp.Or(c.First, DefaultFirst); c.First < 2 || c.First > MaxFirst {
		return c, fmt.Errorf("a first precision of %d bits is not between 2 and %d", c.First, MaxFirst)
	}
	return c, nil
}

// part names one of the inversions that make up a law.
func (c Config) part(format string, n int64) Config {
	c.Name += fmt.Sprintf(format, n)
	return c
}

// blame adds the name of the law to an error.
func (c Config) blame(err error) error {
	return fmt.Errorf("%s: %w", cmp.Or(c.Name, "law"), err)
}

// Weights encloses non-negative weights to about prec bits. The result must
// depend on prec alone. It is only read.
type Weights = func(ctx context.Context, prec uint) ([]interval.Interval, error)

// A node is a law on 0, 1, 2, ... Its results mean nothing once b has failed.
type node interface {
	draw(b *entropy.Bits) int64
	// split appends the histogram of count > 0 draws, placed by at, in the order
	// of the draws' values.
	split(b *entropy.Bits, count int, at placement, dst []Tally) []Tally
}

// A placement maps the outcome k of a node to base + step·k, with step ±1.
type placement struct{ base, step int64 }

// value places k. The result is negative if it has overflowed.
func (p placement) value(k int64) int64 { return p.base + p.step*k }

const (
	tableBits = 8
	wideView  = 20   // bits that are nearly always enough for a wide law
	undecided = 0xff // an entry that asks for more bits than are ever in view
)

// Law is a law on the non-negative integers.
type Law struct {
	// table gives, for the next tableBits bits, outcome<<8 | bits consumed.
	table [1 << tableBits]uint32
	root  node
	only  *ladder    // root, if it is a single inversion
	wide  *wideTable // of only, if it has many outcomes, placed from 0
	at    placement
	few   int // the most draws that are quicker made than split
}

// newLaw tabulates the first leaves outcomes of top, which must be the first
// draw of root and, for those outcomes, its result.
func newLaw(root node, at placement, top *ladder, leaves int) *Law {
	l := &Law{root: root, at: at}
	if leaves > 0 && leaves == top.outcomes {
		if l.only = top; leaves > stageWidth && at == (placement{0, 1}) {
			l.wide = newWideTable(top)
		}
	}
	if leaves == 0 || top.outcomes > stageWidth/2 {
		l.few = max(leaves, stageWidth)
	} else {
		l.few = min(8*(top.outcomes-2), fewDraws)
	}
	for i := 0; i < len(l.table); {
		entry, run := uint32(undecided), 1
		if leaves > 0 {
			k, n, sure := top.locate(uint64(i) << (64 - tableBits))
			if v := at.value(int64(k)); sure && n <= tableBits && k < leaves && v < 1<<24 {
				entry, run = uint32(v)<<8|uint32(n), 1<<(tableBits-n)
			}
		}
		for end := i + run; i < end; i++ {
			l.table[i] = entry
		}
	}
	return l
}

// Quick is the part of Draw that inlines: one look-up. If it declines, it has
// consumed nothing, and Draw gives the outcome.
func (l *Law) Quick(b *entropy.Bits) (k int, ok bool) {
	word, _ := b.Window()
	entry := l.table[word>>(64-tableBits)]
	return int(entry >> 8), b.TrySkip(uint(uint8(entry)))
}

// Peek tells what Draw would do on a stream that starts with word, if its table
// knows: the outcome, and the n <= 8 bits that alone decide it. It serves to
// build tables that settle several draws at once.
func (l *Law) Peek(word uint64) (k int, n uint, ok bool) {
	entry := l.table[word>>(64-tableBits)]
	return int(entry >> 8), uint(uint8(entry)), entry != undecided
}

// Draw returns an outcome, or -1 if b has failed.
func (l *Law) Draw(b *entropy.Bits) int {
	if k, ok := l.Quick(b); ok {
		return k
	}
	return toInt(b, l.drawSlowly(b))
}

// Draw64 is Draw for a law whose outcomes may not fit the int of a 32-bit machine.
func (l *Law) Draw64(b *entropy.Bits) int64 {
	if k, ok := l.Quick(b); ok {
		return int64(k)
	}
	k := l.drawSlowly(b)
	if k < 0 || b.Err() != nil {
		b.Fail(ErrOverflow) // an earlier failure stands
		return -1
	}
	return k
}

// drawSlowly is a draw that has not been settled by Quick. It means nothing if b has failed.
func (l *Law) drawSlowly(b *entropy.Bits) int64 {
	if l.wide != nil {
		if _, have := b.Window(); have < wideView && b.Seeded() {
			b.Fill()
		}
		word, _ := b.Window()
		if k, n := l.wide.locate(word); b.TrySkip(n) {
			return int64(k)
		}
	}
	if b.Err() != nil {
		return -1
	}
	if _, have := b.Window(); have < tableBits && b.Seeded() { // a reader might block
		b.Fill()
		if k, ok := l.Quick(b); ok {
			return int64(k)
		}
	}
	if l.only != nil {
		return l.at.value(int64(l.only.pick(b)))
	}
	return l.at.value(l.root.draw(b))
}

// toInt returns the outcome v, or -1 if b has failed or v has overflowed.
func toInt(b *entropy.Bits, v int64) int {
	if uint64(v) > math.MaxInt || b.Err() != nil {
		b.Fail(ErrOverflow) // an earlier failure stands
		return -1
	}
	return int(v)
}

// Choice returns the law on 0 to n-1 with the given weights, of which some may
// be exactly 0. It is the plain inversion of one uniform: the outcomes share
// [0, 1) in their order, and the bits are the digits of the uniform.
func Choice(ctx context.Context, cfg Config, n int, weights Weights) (*Law, error) {
	cfg, err := cfg.resolve()
	if err != nil {
		return nil, err
	}
	if n < 1 || weights == nil {
		return nil, cfg.blame(errors.New("there is nothing to choose from"))
	}
	root := &blocks{count: n, size: 1}
	if err := root.init(ctx, cfg, n, weights); err != nil {
		return nil, err
	}
	return root.law(placement{0, 1}), nil
}

// Uniform returns the uniform law on 0 to n-1. If there is none, its draws fail.
func Uniform(n int) *Law {
	if n < 1 {
		return newLaw(failure{fmt.Errorf("no uniform law on %d outcomes", n)}, placement{}, nil, 0)
	}
	one := interval.Func(func(context.Context, uint) (interval.Interval, error) { return interval.FromInt(1), nil })
	l, err := Geometric(context.Background(), Config{Name: "uniform", fixed: true}, one, 0, n-1)
	if err != nil {
		return newLaw(failure{err}, placement{}, nil, 0)
	}
	return l
}

// A failure is a node whose draws fail.
type failure struct{ err error }

func (f failure) draw(b *entropy.Bits) int64 {
	b.Fail(f.err)
	return 0
}

func (f failure) split(b *entropy.Bits, _ int, _ placement, dst []Tally) []Tally {
	b.Fail(f.err)
	return dst
}
