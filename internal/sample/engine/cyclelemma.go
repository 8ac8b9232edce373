package engine

import (
	"context"
	"math/big"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// cycleLemma draws trees, and collections of trees, of an exact size in about
// linear time.
//
// Cut an object at every use of one recursive class at x itself; a use that a
// symmetry repeats stays whole. That leaves a context with r holes, and a forest of r
// trees. A trial draws the context in proportion to r times its probability (see
// contexts), and then gives each forest of the right size with its probability times
// gain/r (see forests). The gain is the same for all, so every object of the size
// comes with its Boltzmann probability times one constant.
type cycleLemma struct {
	*lemmaPlan
	// Three workers hold the context, the first node if that is pointed, and the other
	// nodes. Their tapes are joined once a trial has succeeded.
	outer, pointed, w *worker
	letters           *speller // if the nodes are a word
}

// A lemmaPlan is what the goroutines of a cycleLemma share.
type lemmaPlan struct {
	forests  *forests
	contexts *contexts
	pick     picker
	// least is 0 if a size is picked once and then met. Otherwise it is the least
	// size in the window, and each trial picks anew, so that a size comes in
	// proportion to its chance of being picked times its Boltzmann probability.
	least int64
}

// A window is worth trials from these ratios of its sizes to its width.
const (
	plainNodesFrom   = 64
	pointedNodesFrom = 512
)

func planCycleLemma(ctx context.Context, p *planner) (*plan, error) {
	if err := p.needsNarrowWindow(); err != nil {
		return nil, err
	}
	w := p.window
	if p.program().has(grammar.PSet) {
		return nil, hasPSet
	}
	cuts := cutsOf(p.g, w.Min)
	if len(cuts) == 0 || w.Min == 0 {
		return nil, refusal("it needs a size above 0, and a recursion that branches")
	}
	top := cuts[len(cuts)-1]
	// One kind of tree under a few holes is critical, with no need to look.
	simple := len(cuts) == 1 && top.context.size < w.Min && top.context.holes*top.context.holes <= w.Min
	tight := func(ratio int64) bool { return p.named || w.Min >= ratio && w.Max-w.Min <= w.Min/ratio }
	cheap := simple && (top.word != nil || top.peak < reach && w.Max-w.Min <= w.Min/plainNodesFrom)
	if !cheap && !tight(pointedNodesFrom) {
		return nil, otherQuicker
	}
	m, err := p.machineForTrees(ctx, top, simple)
	if err != nil {
		return nil, err
	}
	l := &lemmaPlan{pick: w.uniform(p.possible)}
	if l.forests, err = p.newForests(ctx, m, cuts); err != nil {
		return nil, err
	}
	if l.forests.first != nil && !tight(pointedNodesFrom) {
		return nil, otherQuicker
	}
	if l.contexts, err = p.newContexts(ctx, l.forests); err != nil {
		return nil, err
	}
	if !p.xIsFree() {
		ratio := interval.Exact(new(big.Rat).Quo(p.x, m.x))
		over, err := law.Geometric(ctx, m.config("size"), ratio, 0, int(w.Max-w.Min))
		if err != nil {
			return nil, err
		}
		l.least, l.pick = w.Min, func(b *entropy.Bits) int64 { return w.Min + int64(max(over.Draw(b), 0)) }
	}
	return &plan{x: m.x, newDrawer: l.newDrawer}, l.forests.machine.prepare(ctx)
}

// machineForTrees returns a machine for a cut, at an x that suits trials.
func (p *planner) machineForTrees(ctx context.Context, c *cut, simple bool) (*machine, error) {
	var x *big.Rat
	var err error
	if simple {
		// A trial succeeds in proportion to x^size, and is no dearer nearer the radius.
		larger, _ := p.possible.Next(16 * p.window.Max)
		x, err = p.xFor(ctx, Window{larger, larger})
	} else {
		x, err = p.xForSearch(ctx)
	}
	if err != nil {
		return nil, err
	}
	return p.machineAt(ctx, c.program, x)
}

func (l *lemmaPlan) newDrawer(j *job) drawer {
	c := &cycleLemma{lemmaPlan: l, outer: newCutter(l.contexts.machine, j), w: newCutter(l.forests.machine, j)}
	if l.forests.first != nil {
		c.pointed = newCutter(l.forests.machine, j)
	}
	if l.forests.word != nil {
		c.letters = &speller{word: l.forests.word, w: c.w}
	}
	return c
}

func (c *cycleLemma) draw(dst *code.Flat) bool {
	w, f, least := c.w, c.forests, c.least
	n := least
	if least == 0 {
		n = c.pick(w.bits)
		least = n
		if f.word != nil && f.word.known && w.again() {
			nodes, _ := f.nodesFor(n-f.root.certain, f.word.roots)
			w.size, w.limit = n, n
			return c.letters.fromSize(nodes, dst)
		}
	}
	gain := c.contexts.gain(f, least)
	for w.again() {
		if c.least != 0 {
			n = c.pick(w.bits)
		}
		context, long, ok := c.contexts.draw(c.outer, n)
		if !ok {
			continue
		}
		var nodes int64
		if long {
			ok = f.search(w, c.pointed, n-context.size, context.holes)
		} else {
			nodes, ok = f.trial(w, c.pointed, n-context.size, context.holes, gain)
			ok = ok && (c.contexts.span == 0 || f.matchSearch(c.pointed))
		}
		if !ok || w.bits.Err() != nil {
			continue
		}
		if c.letters != nil {
			w.size, w.limit = n, n
			return c.letters.fromTrial(nodes, dst)
		}
		if !long && !f.rotate(w, nodes, context.holes) {
			return false
		}
		w.prepend(c.outer)
		w.size, w.limit = n, n
		return w.buildInto(dst)
	}
	return false
}
