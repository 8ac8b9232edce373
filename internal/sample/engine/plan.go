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

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/numeric/tune"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/internal/series/sizes"
	"example.com/bgen/mset"
)

// Options are those of boltzmann.Compile.
type Options struct {
	X, Mean *big.Rat
	Window  *Window
	Method  string // one of Methods, or empty for Auto
	MaxSize int64
	First   uint
	Log     *zerolog.Logger

	// With these, tests bring to small objects the paths that only large ones take.
	batchFrom int64
	noTables  bool
	firstWork uint64
}

// defaultBatchFrom is the number of decisions from which a histogram is quicker.
const defaultBatchFrom = 8

// A planner holds what the plans of all methods start from. No choice that they
// make with it can change the law.
type planner struct {
	Options
	// named says that a method was asked for, and is to run even if it is slow.
	named bool
	// unmarked is the methods that may draw what the method marking marks.
	unmarked []method

	g      *grammar.Grammar // with its frequencies tuned, and pruned to the window
	x      *big.Rat         // of the law; nil while it is free to choose
	system *solve.System    // at x
	tuned  tune.Result      // the last choice of the tuner

	window   Window // Options.Window, narrowed to sizes that occur
	possible *sizes.Set

	// What several methods ask for, once one has.
	compiled  *program
	searchX   *big.Rat
	forWindow *machine
}

// New returns a sampler of g.
func New(ctx context.Context, g *grammar.Grammar, o Options) (*Sampler, error) {
	among, err := methodsFor(o.Method)
	if err = cmp.Or(err, o.settle(), checkMultisets(g)); err != nil {
		return nil, err
	}
	p := &planner{Options: o, named: len(among) == 1, g: g}
	p.unmarked = slices.DeleteFunc(slices.Clone(methods), func(m method) bool { return m.name == Marking })
	var sets []sizes.Set
	if o.Window != nil {
		if sets, err = p.fixWindow(ctx); err != nil {
			return nil, err
		}
	}
	thinFrom, err := p.fixPointedLaw(ctx)
	if err != nil {
		return nil, err
	}
	unpruned := *p
	if o.Window != nil {
		if err := p.prune(ctx, sets); err != nil {
			return nil, err
		}
	}
	chosen, name, err := p.choose(ctx, among)
	if err != nil {
		return nil, err
	}
	o.Log.Debug().Str("method", name).Msg("compiled")

	s := &Sampler{g: g, method: name, first: o.First, log: o.Log, usual: &runner{plan: chosen}}
	s.thinFrom, s.tuned = thinFrom, unpruned.g
	recorded := unpruned
	if p.x == nil {
		// The x that was chosen may be beyond the radius of what was pruned.
		recorded = *p
		recorded.x = chosen.x
	}
	s.x = sync.OnceValue(recorded.someX)
	s.planRecorded = func(ctx context.Context) (*plan, error) {
		if !isLocal(recorded.g) {
			return nil, fmt.Errorf("there are no safety intervals to report: %w", needsTable)
		}
		atX := recorded
		atX.x = s.x()
		return planRecorded(ctx, &atX)
	}
	return s, nil
}

// someX returns the x of the law. Where a method has done without one, any would
// do: it is then one that suits the window, or 1 if none is found.
func (p *planner) someX() *big.Rat {
	if p.x != nil {
		return p.x
	}
	if isLocal(p.g) {
		if x, err := p.xToRun(context.Background()); err == nil {
			return x
		}
	}
	return big.NewRat(1, 1)
}

// checkMultisets refuses a multiset that no diagram can hold.
func checkMultisets(g *grammar.Grammar) error {
	for id, n := range g.Nodes {
		if n.Kind == grammar.MSet && n.Min == n.Max && n.Min > mset.MaxComponents && g.Facts[id].Live {
			return n.Pos.Errorf("a multiset of exactly %d components is over the limit of %d", n.Min, mset.MaxComponents)
		}
	}
	return nil
}

// fixWindow narrows the window, and returns the possible sizes of each node.
func (p *planner) fixWindow(ctx context.Context) ([]sizes.Set, error) {
	if err := p.g.Covers(min(p.Window.Max, p.MaxSize)); err != nil {
		return nil, err
	}
	sets, err := sizes.Below(ctx, p.g, p.g.Start)
	if err != nil {
		return nil, err
	}
	p.possible = &sets[p.g.Start]
	p.window, err = p.Window.narrow(p.g, p.possible, p.MaxSize)
	if err == nil && p.g.Labelled {
		// Each label is held twice: in the permutation, and in the code.
		err = room.Check(ctx, 2*code.LabelBytes*p.window.Min)
	}
	return sets, err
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
		p.x = new(big.Rat).Set(p.X)
		if frequencies {
			tuned, err = tune.AtX(ctx, p.g, p.x, p.Log)
		}
	case frequencies:
		tuned, err = tune.ForWindow(ctx, p.g, p.window.Min, min(p.window.Max, p.MaxSize), p.Log)
	}
	p.g, p.tuned = tuned.Grammar, tuned
	if err == nil && p.x != nil {
		p.system, err = p.oracleAt(ctx, p.g, p.x)
	}
	return err
}

// xIsFree reports whether any x gives the law: none was asked for, or there is one size.
func (p *planner) xIsFree() bool { return p.x == nil || p.window.Min == p.window.Max }

// needsNarrowWindow is the test of a method that picks a size and then meets it.
func (p *planner) needsNarrowWindow() error {
	switch w := p.window; {
	case p.Window == nil:
		return noWindow
	case w.Max > p.MaxSize:
		return openWindow
	case w.Max/4 > w.Min && !p.named:
		return otherQuicker // in a wide window, rejection soon succeeds
	}
	return nil
}

// program returns the program of the grammar, with no class set apart.
func (p *planner) program() *program {
	if p.compiled == nil {
		p.compiled = compile(p.g, noClass)
	}
	return p.compiled
}

// machineForWindow returns the program at an x at which the window is common.
func (p *planner) machineForWindow(ctx context.Context) (*machine, error) {
	if p.forWindow != nil {
		return p.forWindow, nil
	}
	x, err := p.xToRun(ctx)
	if err != nil {
		return nil, err
	}
	p.forWindow, err = p.machineAt(ctx, p.program(), x)
	return p.forWindow, err
}

// tiltFrom returns what turns the law of the sizes on m into the one asked for.
func (p *planner) tiltFrom(m *machine) *tilt {
	if p.xIsFree() {
		return nil
	}
	return newTilt(m, p.x, p.window)
}

// xToRun returns the x of the law if objects in the window are common there, and
// otherwise the nearest at which they are.
func (p *planner) xToRun(ctx context.Context) (*big.Rat, error) {
	w := Window{p.window.Min, min(p.window.Max, p.MaxSize)}
	if p.xIsFree() {
		return p.xForSearch(ctx)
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

// xForSearch returns the x that suits the window best, whatever that of the law is.
func (p *planner) xForSearch(ctx context.Context) (*big.Rat, error) {
	if p.searchX != nil {
		return p.searchX, nil
	}
	w := Window{p.window.Min, min(p.window.Max, p.MaxSize)}
	x, err := p.xFor(ctx, w)
	larger, ok := p.possible.Next(16 * w.Min)
	if ok && err == nil && p.tuned.Mean < float64(w.Min)/32 && !p.program().has(grammar.PSet) {
		// Nearly all attempts are tiny, and a search ends the large ones cheaply.
		x, err = p.xFor(ctx, Window{larger, larger})
	}
	p.searchX = x
	return x, err
}

func (p *planner) xFor(ctx context.Context, w Window) (*big.Rat, error) {
	tuned, err := tune.ForWindow(ctx, p.g, w.Min, w.Max, p.Log)
	p.tuned = tuned
	return tuned.X, err
}

// oracleAt certifies x, unless the tuner has just done so.
func (p *planner) oracleAt(ctx context.Context, g *grammar.Grammar, x *big.Rat) (*solve.System, error) {
	if p.tuned.Grammar == g && p.tuned.X == x {
		return p.tuned.System, nil
	}
	return solve.New(ctx, g, x, p.Log)
}

func (p *planner) machineAt(ctx context.Context, prog *program, x *big.Rat) (*machine, error) {
	system, err := p.oracleAt(ctx, prog.g, x)
	if err != nil {
		return nil, err
	}
	return p.machine(prog, x, system), nil
}

func (p *planner) machine(prog *program, x *big.Rat, system values) *machine {
	m := &machine{program: prog, x: x, system: system, first: p.First, maxSize: p.MaxSize, maxInSets: p.limitInSets(), usualBatchFrom: p.batchFrom}
	if !p.noTables {
		m.tableTypes = defaultTableTypes
	}
	m.names = sync.OnceValue(func() []string { return nameDecisions(prog.g) })
	return m
}
