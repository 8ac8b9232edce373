package engine

import (
	"context"
	"math/big"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// contexts draws the context of a cut, with its r holes left open, in proportion to
// r times its probability. There are three ways.
//
// A bounded context, with at most R holes, is kept with probability r/R.
//
// Any context can be pointed, with the length r + size, and kept if the offset is
// below r. A pointing has a span W, so this serves the short contexts: those of a
// length below W. A long one comes with any of W offsets, and is finished by a plain
// search, which gives a forest with its probability. A trial, at a gain of W, gives it
// W/r times that, so both kinds of object get the factor W.
//
// Where r is large, as in a mapping, a pointing passes over many contexts that cannot
// be drawn in bulk. If their size is bounded they are then drawn at a larger x', at
// which a tree has the value T' in place of T. With the length r and the ratio
// q = T/T', context c and offset o come in proportion to P'(c)·q^o. Keeping that with
// probability q^(r-o)·(x/x')^size leaves P(c) for each of the r offsets.
type contexts struct {
	machine *machine
	most    point // bounds on the size and on the holes

	pointing *pointing // nil for the first way
	span     int64     // W for the second, and otherwise 0
	tilt     *tilt     // from x' to x for the third
}

// newContexts picks the way for the cut of f.
func (p *planner) newContexts(ctx context.Context, f *forests) (*contexts, error) {
	const mostWaste = 16 // of contexts, by keeping one with probability r/R
	least, m := p.window.Min, f.machine
	c := &contexts{machine: m, most: f.context}
	small := c.most.size < least
	if small && c.most.holes <= mostWaste {
		return c, nil
	}
	s, err := m.survey(ctx, &m.root, least)
	if err != nil {
		return nil, err
	}
	holes, _ := s.moments(point{holes: 1})
	r := s.renewal(&m.root, point{1, 1})
	switch {
	case !p.named && 16*(r.variance/r.mean+r.mean) > float64(least):
		// The context is much of the object, and leaves little for trials to do.
		return nil, otherQuicker
	case small && c.most.holes < reach && float64(c.most.holes) <= mostWaste*holes:
		return c, nil
	case small && 64*holes*holes >= float64(least):
		if err := p.drawFromAbove(ctx, c); c.pointing != nil || err != nil {
			return c, err
		}
	}
	// A short context leaves more than half of the size to the forest.
	c.span = max(1, min(least/2, f.mostGain(least-least/2)))
	c.pointing, err = m.newPointing(ctx, r, c.span)
	return c, err
}

// drawFromAbove sets c up for the third way, unless x has no room below the radius.
func (p *planner) drawFromAbove(ctx context.Context, c *contexts) error {
	const mostHalvings = 12
	m := c.machine
	raised := func(parts int64) *big.Rat { return new(big.Rat).Mul(m.x, big.NewRat(parts+1, parts)) }
	for halvings := range mostHalvings {
		parts := p.window.Max << halvings
		if ok, err := solve.Converges(ctx, m.g, raised(parts)); !ok || err != nil {
			continue
		}
		above, err := p.machineAt(ctx, m.program, raised(2*parts))
		if err != nil {
			return err
		}
		s, err := above.survey(ctx, &m.root, p.window.Min)
		if err != nil {
			return err
		}
		class := m.sites[m.hole].node
		ratio := interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
			prec += 64 // the two values are close
			low, err := m.system.Value(ctx, class, 1, prec)
			if err != nil {
				return low, err
			}
			high, err := above.system.Value(ctx, class, 1, prec)
			return low.Quo(high, prec), err
		})
		geometric, err := law.Geometric(ctx, m.config("hole"), ratio, 0, grammar.Unbounded)
		c.machine, c.tilt = above, newTilt(above, m.x, Window{})
		c.pointing = &pointing{s.renewal(&m.root, point{holes: 1}), geometric}
		return err
	}
	return ctx.Err()
}

// gain returns the gain of the trials for objects of at least the given size.
func (c *contexts) gain(f *forests, size int64) int64 {
	if c.span > 0 {
		return c.span
	}
	return f.mostGain(size - c.most.size)
}

// draw tries to leave a context for an object of size n on the tapes of w.
func (c *contexts) draw(w *worker, n int64) (context point, long, ok bool) {
	switch {
	case c.pointing == nil:
		w.begin()
		w.limit = n
		w.add(&w.root, w.first, 1)
		ok = w.drain()
		context = point{w.size, w.takeHoles()}
		all := c.most.holes
		return context, false, ok && (context.holes == all || int64(w.bits.Uint64N(uint64(all))) < context.holes)
	case c.span > 0:
		context, offset, ok := c.pointing.draw(w, c.span, n)
		long = context.size+context.holes >= c.span
		return context, long, ok && context.size <= n && (long || offset < context.holes)
	}
	context, offset := c.pointing.cover(w, c.pointing.geometric.Draw64(w.bits), n)
	ok = offset >= 0 && context.size < n && c.pointing.survives(w.bits, context.holes-offset)
	return context, false, ok && c.tilt.keeps(w.bits, context.size)
}
