package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"sync"

	"github.com/rs/zerolog"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/numeric/tune"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/internal/series/sizes"
	"example.com/bgen/mset"
	"example.com/bgen/oracle/interval"
)

// Options are those of boltzmann.Compile.
type Options struct {
	X, Mean *big.Rat
	Window  *Window
	MaxSize int64
	First   uint
	Log     *zerolog.Logger

	// With these, tests bring to small objects the paths that only large ones take.
	batchFrom    int64
	noTables     bool
	alwaysSpine  bool
	alwaysSparse bool
	alwaysFringe bool
}

// defaultBatchFrom is the number of decisions from which a histogram is quicker.
const defaultBatchFrom = 8

// planner makes the choices of New. None of them can change the law.
type planner struct {
	Options
	g      *grammar.Grammar // with its frequencies tuned
	x      *big.Rat         // of the law; nil while it is free to choose
	system *solve.System    // at x

	window   Window
	possible *sizes.Set
}

// New returns a sampler of g.
func New(ctx context.Context, g *grammar.Grammar, o Options) (*Sampler, error) {
	if err := o.settle(); err != nil {
		return nil, err
	}
	for id, n := range g.Nodes {
		if n.Kind == grammar.MSet && n.Min == n.Max && n.Min > mset.MaxComponents && g.Facts[id].Live {
			return nil, n.Pos.Errorf("a multiset of exactly %d components is over the limit of %d", n.Min, mset.MaxComponents)
		}
	}
	p, s := &planner{Options: o, g: g}, &Sampler{g: g}
	var sets []sizes.Set
	var err error
	if o.Window != nil {
		if sets, err = sizes.Below(ctx, g, g.Start); err != nil {
			return nil, err
		}
		p.possible = &sets[g.Start]
		if p.window, err = o.Window.narrow(g, p.possible, o.MaxSize); err != nil {
			return nil, err
		}
	}
	if err := p.fixLaw(ctx); err != nil {
		return nil, err
	}

	if o.Window == nil {
		s.x, s.usual = p.x, p.runner(p.machine(compile(p.g, noClass), p.x, p.system), free{})
	} else {
		unpruned := *p
		if err := p.prune(ctx, sets); err != nil {
			return nil, err
		}
		if s.usual, err = p.forWindow(ctx); err != nil {
			return nil, err
		}
		if p.x == nil {
			p.x = s.usual.x
			unpruned = *p
		}
		s.x, s.plain = p.x, unpruned.plain
	}
	o.Log.Debug().Stringer("method", s.usual.method).Int("sites", len(s.usual.sites)).Msg("compiled")
	return s, s.usual.prepare(ctx)
}

// settle checks the options and fills in the defaults.
func (o *Options) settle() error {
	switch {
	case o.X == nil && o.Mean == nil && o.Window == nil:
		return errors.New("nothing says how large objects should be: give x, a mean size or a window of sizes")
	case o.X != nil && o.Mean != nil:
		return errors.New("a mean size sets x: give one or the other")
	case o.MaxSize < 0:
		return fmt.Errorf("the limit on size is %d: it must be positive", o.MaxSize)
	case o.First == 1 || o.First > law.MaxFirst:
		return fmt.Errorf("the precision is %d: it must be from 2 to %d bits", o.First, law.MaxFirst)
	}
	o.MaxSize = min(cmp.Or(o.MaxSize, DefaultMaxSize), MaxSize)
	o.First, o.batchFrom = cmp.Or(o.First, law.DefaultFirst), cmp.Or(o.batchFrom, defaultBatchFrom)
	if o.Log == nil {
		o.Log = new(zerolog.Nop())
	}
	return nil
}

// fixLaw tunes the weights, and finds and certifies x unless it is free.
func (p *planner) fixLaw(ctx context.Context) (err error) {
	tuned := tune.Result{Grammar: p.g}
	frequencies := slices.ContainsFunc(p.g.Nodes, func(n grammar.Node) bool { return n.Frequency != nil })
	switch {
	case p.Mean != nil:
		tuned, err = tune.ForMean(ctx, p.g, p.Mean, p.Log)
		p.x = tuned.X
	case p.X != nil:
		if p.x = new(big.Rat).Set(p.X); frequencies {
			tuned, err = tune.AtX(ctx, p.g, p.x, p.Log)
		}
	case frequencies:
		tuned, err = tune.ForWindow(ctx, p.g, p.window.Min, min(p.window.Max, p.MaxSize), p.Log)
	}
	if p.g = tuned.Grammar; err == nil && p.x != nil {
		p.system, err = solve.New(ctx, p.g, p.x, p.Log)
	}
	return err
}

// forWindow picks the method for a window, and an x to run it at.
func (p *planner) forWindow(ctx context.Context) (*runner, error) {
	w := p.window
	// Given one size, x has no bearing on the law.
	free := p.x == nil || w.Min == w.Max
	// In a wide window, plain rejection soon succeeds.
	narrow := w.Max <= p.MaxSize && w.Max/4 <= w.Min
	var t *trees
	if narrow {
		if t = newTrees(p.g, w.Min); t != nil && (t.word != nil || t.peak < reach && w.Max-w.Min <= w.Min/64) {
			return p.forTrees(ctx, t, free)
		}
	}

	prog := compile(p.g, noClass)
	whole := prog.has(grammar.PSet)
	x, err := p.xToRun(ctx, free, whole)
	if err != nil {
		return nil, err
	}
	m, err := p.machineAt(ctx, prog, x)
	if err != nil {
		return nil, err
	}
	r := &rejection{Window: w, whole: whole}
	if !free {
		r.tilt = newTilt(m, p.x, w)
	}
	if narrow && !r.whole {
		s, err := newSpine(ctx, m, w.Max, p.alwaysSpine)
		if err != nil {
			return nil, err
		}
		// A search takes a Seq in bulk, and so is quicker unless the window is tight.
		if s != nil && (m.sites[s.sites[0]].op != opSeq || w.Max-w.Min <= w.Min/1024 || p.alwaysSpine) {
			return p.runner(m, &forcedEnd{s, w.uniform(p.possible), r.tilt}), nil
		}
	}
	if t != nil && (w.Min >= sparseFrom && w.Max-w.Min <= w.Min/sparseFrom || p.alwaysSparse) {
		if r, err := p.forTrees(ctx, t, free); r != nil || err != nil {
			return r, err
		}
	}
	if width := w.Max - w.Min; narrow && free && (w.Min >= fringeFrom && width*width <= w.Min/4 || p.alwaysFringe) {
		if prog := newFringeProgram(p.g); prog != nil {
			return p.runner(p.machine(prog, x, m.system), &fringe{w.uniform(p.possible)}), nil
		}
	}
	return p.runner(m, r), nil
}

// fringeFrom is the size from which a fringe is quicker than a search.
const fringeFrom = 64

// sparseFrom is the ratio of a window's sizes to its width from which trials with
// unbounded nodes are quicker than a search.
const sparseFrom = 512

// xToRun returns the x of the law if objects in the window are common there, and
// otherwise the nearest at which they are.
func (p *planner) xToRun(ctx context.Context, free, whole bool) (*big.Rat, error) {
	w := Window{p.window.Min, min(p.window.Max, p.MaxSize)}
	if free {
		tuned, err := tune.ForWindow(ctx, p.g, w.Min, w.Max, p.Log)
		if larger, ok := p.possible.Next(16 * w.Min); ok && err == nil && !whole && tuned.Mean < float64(w.Min)/32 {
			// Nearly all attempts are tiny, and a search ends the large ones cheaply.
			return p.xFor(ctx, Window{larger, larger})
		}
		return tuned.X, err
	}
	if least, _ := p.possible.Next(0); w.Min > least {
		if x, err := p.xFor(ctx, Window{w.Min, w.Min}); err != nil || p.x.Cmp(x) < 0 {
			return x, err
		}
	}
	if greatest, _ := p.possible.Prev(grammar.Huge - 1); w == p.window && w.Max < greatest {
		if x, err := p.xFor(ctx, Window{w.Max, w.Max}); err != nil || p.x.Cmp(x) > 0 {
			return x, err
		}
	}
	return p.x, nil
}

func (p *planner) xFor(ctx context.Context, w Window) (*big.Rat, error) {
	tuned, err := tune.ForWindow(ctx, p.g, w.Min, w.Max, p.Log)
	return tuned.X, err
}

// forTrees runs the cycle lemma. It returns nil if the nodes are unbounded and few.
func (p *planner) forTrees(ctx context.Context, t *trees, free bool) (*runner, error) {
	// A trial succeeds in proportion to x^size, and is no dearer nearer the radius.
	w := p.window
	larger, _ := p.possible.Next(16 * w.Max)
	x, err := p.xFor(ctx, Window{larger, larger})
	if err != nil {
		return nil, err
	}
	m, err := p.machineAt(ctx, t.program, x)
	if err != nil {
		return nil, err
	}
	c := &cycleLemma{trees: t, pick: w.uniform(p.possible)}
	if t.peak == reach {
		if c.sparse, err = p.newSparse(ctx, m, t); c.sparse == nil {
			return nil, err
		}
	}
	if free {
		return p.runner(m, c), nil
	}
	ratio := interval.Exact(new(big.Rat).Quo(p.x, x))
	over, err := law.Geometric(ctx, m.config("size"), ratio, 0, int(w.Max-w.Min))
	c.least, c.pick = w.Min, func(b *entropy.Bits) int64 { return w.Min + int64(max(over.Draw(b), 0)) }
	return p.runner(m, c), err
}

// plain returns the runner that meets the window with no short cut.
func (p *planner) plain(ctx context.Context) (*runner, error) {
	m, err := p.machineAt(ctx, compile(p.g, noClass), p.x)
	if err != nil {
		return nil, err
	}
	r := p.runner(m, &rejection{Window: p.window, whole: m.has(grammar.PSet)})
	r.batchFrom = neverBatch
	return r, nil
}

func (p *planner) machineAt(ctx context.Context, prog *program, x *big.Rat) (*machine, error) {
	system, err := solve.New(ctx, prog.g, x, p.Log)
	return p.machine(prog, x, system), err
}

func (p *planner) machine(prog *program, x *big.Rat, system values) *machine {
	m := &machine{program: prog, x: x, system: system, first: p.First, maxSize: p.MaxSize, log: p.Log}
	if !p.noTables {
		m.tableTypes = defaultTableTypes
	}
	m.names = sync.OnceValue(func() []string { return nameDecisions(prog.g) })
	return m
}

func (p *planner) runner(m *machine, how method) *runner {
	return &runner{machine: m, method: how, batchFrom: p.batchFrom}
}

// prepare makes the rules that every object needs, so that a spec beyond their
// limits is refused before the first draw.
func (m *machine) prepare(ctx context.Context) error {
	for _, id := range m.root.push {
		if op := m.sites[id].op; op == opRepeat || op == opLabels {
			continue
		}
		if _, err := m.rule(ctx, id, 1); err != nil {
			return err
		}
	}
	return nil
}
