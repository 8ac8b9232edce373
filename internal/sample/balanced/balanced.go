// Package balanced draws objects under weights that let every alternative turn up.
//
// In a wide window one x would give nearly all samples one order of size, and some
// alternatives occur only in small objects and others only in large ones. So the window
// is cut into bands, each a third as high as the one above, and each equally likely. Within
// a band the engine draws as ever; so the law at one size is that of the weights.
package balanced

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"sync/atomic"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/balance"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/sample/engine"
	"example.com/bgen/internal/series/sizes"
)

const (
	// openWidth is the width of the sizes that weights are chosen for, above the least,
	// where the options give no upper end.
	openWidth = 200
	// ratio is that of the top of a band to the top of the next. A smaller one would
	// make more attempts miss their band.
	ratio = 3
	// lowestTop is the least size at which a band may end. Smaller objects are few.
	lowestTop = 3
)

// Sampler has the methods of an [engine.Sampler]. It is safe for concurrent use.
type Sampler struct {
	given, weighted *grammar.Grammar
	options         engine.Options
	bands           []*engine.Window // from the top; one, which may be nil, if there is no cut

	// The sampler of a band is made when first needed, but for that of the first.
	making   memo.Table[int, *engine.Sampler]
	samplers []atomic.Pointer[engine.Sampler]
}

// Weigh returns g with the weights that [New] chooses.
func Weigh(ctx context.Context, g *grammar.Grammar, o engine.Options) (*grammar.Grammar, error) {
	lo := float64(g.Facts[g.Start].MinSize)
	if o.Window != nil {
		lo = max(lo, float64(o.Window.Min))
	}
	hi := lo + openWidth
	switch {
	case o.Mean != nil:
		lo, _ = o.Mean.Float64()
		hi = lo
	case isClosed(o):
		hi = float64(o.Window.Max)
	}
	return balance.Weigh(ctx, g, lo, hi)
}

func isClosed(o engine.Options) bool {
	return o.Window != nil && o.Window.Max <= min(cmp.Or(o.MaxSize, engine.DefaultMaxSize), engine.MaxSize)
}

// New returns a sampler of g.
func New(ctx context.Context, g *grammar.Grammar, o engine.Options) (s *Sampler, err error) {
	s = &Sampler{given: g, options: o}
	if s.weighted, err = Weigh(ctx, g, o); err != nil {
		return nil, err
	}
	if o.X == nil && o.Mean == nil && isClosed(o) && o.Window.Min >= 0 {
		possible, err := sizes.Of(ctx, g)
		if err != nil {
			return nil, err
		}
		s.bands = cut(*o.Window, possible)
	}
	if len(s.bands) < 2 {
		s.bands = []*engine.Window{o.Window}
	}
	s.samplers = make([]atomic.Pointer[engine.Sampler], len(s.bands))
	_, err = s.sampler(ctx, 0)
	return s, err
}

// cut returns the bands of a window, each of which holds a possible size.
func cut(w engine.Window, possible *sizes.Set) (bands []*engine.Window) {
	least, _ := possible.Next(min(w.Min, grammar.Huge-1))
	top, found := possible.Prev(max(w.Max, 0))
	for found && top >= max(least, w.Min) {
		below := top / ratio
		if below < max(least+least/2, lowestTop) {
			return append(bands, &engine.Window{Min: least, Max: top})
		}
		bands = append(bands, &engine.Window{Min: below + 1, Max: top})
		top, found = possible.Prev(below)
	}
	return bands
}

func (s *Sampler) sampler(ctx context.Context, band int) (*engine.Sampler, error) {
	if made := s.samplers[band].Load(); made != nil {
		return made, nil
	}
	return s.making.Get(ctx, band, func() (*engine.Sampler, error) {
		o := s.options
		o.Window = s.bands[band]
		made, err := engine.New(ctx, s.weighted, o)
		if err == nil {
			s.samplers[band].Store(made)
		}
		return made, err
	})
}

// Sample draws an object into dst, which holds none after an error.
func (s *Sampler) Sample(ctx context.Context, b *entropy.Bits, dst *code.Flat) error {
	dst.Grammar, dst.Size = nil, 0
	band := b.IntN(len(s.bands))
	if err := b.TakeErr(); err != nil {
		return err
	}
	sampler, err := s.sampler(ctx, band)
	if err == nil {
		err = sampler.Sample(ctx, b, dst)
	}
	if err == nil {
		dst.Grammar = s.given.Shown()
	}
	return err
}

// X returns the x of the highest band.
func (s *Sampler) X() *big.Rat { return s.samplers[0].Load().X() }

// Method names the method of the highest band.
func (s *Sampler) Method() string {
	method := s.samplers[0].Load().Method()
	if len(s.bands) > 1 {
		return fmt.Sprintf("%s, in the highest of %d bands of sizes", method, len(s.bands))
	}
	return method
}

// Stats returns the totals of all the bands.
func (s *Sampler) Stats() (total engine.Stats) {
	for i := range s.samplers {
		if sampler := s.samplers[i].Load(); sampler != nil {
			own := sampler.Stats()
			total.Samples += own.Samples
			total.Attempts += own.Attempts
			total.Bits += own.Bits
			total.Refinements += own.Refinements
			total.Precision = max(total.Precision, own.Precision)
		}
	}
	return total
}
