package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strings"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/internal/sample/engine"
	"example.com/bgen/internal/sample/uses"
	"example.com/bgen/oracle"
	"example.com/bgen/spec"
)

func sampleCommand() command {
	return command{
		name:    "sample",
		summary: "draw objects (the default)",
		about: `Usage: bgen [sample] --spec FILE --x X [--size A..B] [flags]
       bgen [sample] --spec FILE --size N|A..B [flags]
       bgen [sample] --spec FILE --mean N [flags]

Draws objects of the start class. With --x, an object of size n has probability exactly
x^n / C(x), times its weights. Objects of one size are equally likely, or as weighted.

Examples:
  bgen --expr 'T = 1 + Z*T*T' --x 0.24 --count 10
  bgen --expr 'T = Z * MSet(T)' --size 900..1100 --format svg --output tree.svg
`,
		define: func(f *flagSet) action { return newSampling(f).run },
	}
}

// sampling holds the flags of bgen sample.
type sampling struct {
	flags     *flagSet
	input     *specFlags
	options   boltzmann.Options
	precision int64
	format    render.Format
	measuring *measuring
	draws     *draws
	covering  *covering
	safety    bool
}

func newSampling(f *flagSet) *sampling {
	s := &sampling{flags: f, input: newSpecFlags(f).withBalance()}
	f.ratVar(&s.options.X, "x", "the parameter `X`, an exact number such as 0.24 or 6/25")
	valueVar(f, &s.options.Size, "size", parseWindow, "condition on the size, one number or a range `A..B`; without --x, bgen picks x and the method")
	s.options.Uses = new(boltzmann.Uses)
	f.usesVar(s.options.Uses)
	f.ratVar(&s.options.Mean, "mean", "tune x so that the expected size is `N`")
	f.StringVar((*string)(&s.options.Method), "method", "", "draw by method `M`: "+strings.Join(engine.Methods(), ", "))
	f.formatVar(&s.format)
	s.measuring, s.draws = newMeasuring(f), newDraws(f)
	s.draws.delivery, s.covering = newDelivery(f), newCovering(f)
	f.BoolVar(&s.safety, "safety", false, "report the safety interval of each constant on standard error")
	f.intVar(&s.precision, "precision", 2, law.MaxFirst, "start from enclosures of `BITS` bits; it changes the speed, never the law")
	f.intVar(&s.options.MaxSize, "max-size", 1, math.MaxInt64, "stop with an error if a sample passes size `N` (default 1e9)")
	return s
}

func (f *flagSet) formatVar(into *render.Format) {
	valueVar(f, into, "format", render.ParseFormat, "write format `F`: term, size, json, flat, text, edges, graph, newick, dot or svg "+
		"(default: term, or text for a grammar of text)")
}

func (s *sampling) check() error {
	if s.format == render.SVG && s.draws.count > 1 && !s.measuring.on() && s.draws.delivery.dir == "" {
		return usagef("an SVG file holds one drawing, not %d; give --output-dir, or make one run for each, with the same --seed and --skip 0, 1, 2, ...", s.draws.count)
	}
	return cmp.Or(s.input.check(), s.measuring.check(s.format), s.draws.delivery.check(), s.flags.exclude("x", "mean", "--mean chooses x, so keep one"))
}

// applyDefaults takes from the spec what the flags leave open.
func (s *sampling) applyDefaults(a *app, sp *spec.Spec) error {
	if seed, ok := sp.DefaultSeed(); ok && !s.draws.seeded {
		s.draws.seed, s.draws.seeded = seed, true
	}
	if sp.IsText() && !s.flags.Changed("format") {
		s.format = render.Text
	}
	least, most, hasSize := sp.DefaultSize()
	mean, hasMean := sp.DefaultMean()
	switch o := &s.options; {
	case o.Size != nil:
	case o.X != nil || o.Mean != nil:
		if hasSize {
			a.warn("--x and --mean replace the sizes that the spec sets; add --size %d..%d to keep them", least, most)
		}
	case hasSize:
		o.Size = &boltzmann.Window{Min: least, Max: most}
	case hasMean:
		o.Mean = big.NewRat(mean, 1)
	default:
		return usagef("nothing says how large the objects should be; give --size N, --size A..B, --mean N or --x X")
	}
	return nil
}

func (s *sampling) run(ctx context.Context, a *app) error {
	if err := s.check(); err != nil {
		return err
	}
	if err := s.draws.open(a, s.input.path); err != nil {
		return err
	}
	defer s.draws.close()
	sp, err := s.input.load(a)
	if err != nil {
		return err
	}
	if err := cmp.Or(s.applyDefaults(a, sp), s.measuring.open(sp)); err != nil {
		return err
	}
	a.console.begin(task{name: "preparing the sampler"})
	s.options.Precision, s.options.Logger = uint(s.precision), a.log
	sampler, err := boltzmann.Compile(ctx, sp, s.options)
	if err != nil {
		return usage(s.withCure(err))
	}
	if err := cmp.Or(s.draws.delivery.open(a), s.measuring.begin(a)); err != nil {
		return err
	}
	var safeties []*boltzmann.Safety // of each job
	attempts := func() string { return fmt.Sprint(sampler.Stats().Attempts, " attempts") }
	err = s.draws.run(ctx, a, attempts, func(w io.Writer) drawer {
		var safety *boltzmann.Safety
		if s.safety {
			safety = new(boltzmann.Safety)
			safeties = append(safeties, safety)
		}
		return newObjectDrawer(sampler, s.covering.watch(sp, s.measuring.newWriter(w, s.format)), safety)
	})
	if err == nil {
		reportSafety(a, safeties)
		err = cmp.Or(s.measuring.end(a, s.format, true), s.covering.report(a, sp))
	}
	if s.draws.stats { // x may have yet to be tuned
		s.draws.report(a, samplerStats(sampler, s.safety && s.options.Size != nil)...)
	}
	return s.withCure(err)
}

// withCure names the flags that the library cannot know of.
func (s *sampling) withCure(err error) error {
	size := s.options.Size
	switch {
	case errors.Is(err, boltzmann.ErrTooLarge):
		if s.options.MaxSize >= engine.MaxSize || size != nil && size.Min > engine.MaxSize {
			return fmt.Errorf("%w; no object can pass size %d, so ask for less with --size", err, engine.MaxSize)
		}
		return fmt.Errorf("%w; raise --max-size, or keep below it with --size", err)
	case s.options.X != nil && (errors.Is(err, oracle.ErrBeyondRadius) || errors.Is(err, oracle.ErrAtRadius)):
		if size != nil {
			return fmt.Errorf("%w, or leave --x out", err)
		}
		return fmt.Errorf("%w, or give --size instead", err)
	}
	return err
}

// An objectWriter is what a job does with each object.
type objectWriter func(context.Context, *boltzmann.Object) error

// newObjectDrawer returns a drawer that reuses one object. safety may be nil.
func newObjectDrawer(sampler *boltzmann.Sampler, write objectWriter, safety *boltzmann.Safety) drawer {
	object := new(boltzmann.Object)
	return func(ctx context.Context, bits *buffon.Bits) (err error) {
		if safety == nil {
			err = sampler.SampleInto(ctx, bits, object)
		} else {
			err = sampler.SampleSafety(ctx, bits, object, safety)
		}
		if err != nil {
			return err
		}
		return write(ctx, object)
	}
}

// underSafety names what stands in for a method that meets a size, when safety intervals
// are wanted. A name may have a remark after a comma, which still holds.
func underSafety(method string) string {
	name, _, _ := strings.Cut(method, ",")
	if name == string(boltzmann.Buffon) || name == uses.Table {
		return method
	}
	return "rejection" + method[len(name):]
}

func samplerStats(sampler *boltzmann.Sampler, safetyAtSize bool) []stat {
	totals, method := sampler.Stats(), sampler.Method()
	if safetyAtSize {
		method = underSafety(method)
	}
	return []stat{
		{"x", exactText(sampler.X())},
		{"method", method},
		{"attempts", fmt.Sprint(totals.Attempts)},
		{"highest precision", fmt.Sprint(totals.Precision, " bits")},
	}
}

// reportSafety prints the ends in full: rounded outward an interval would not be
// safe, and rounded inward it might miss its constant.
func reportSafety(a *app, safeties []*boltzmann.Safety) {
	var whole boltzmann.Safety
	for _, safety := range safeties {
		whole.Merge(safety)
	}
	for _, i := range whole.Intervals() {
		a.console.printf("safety: %s %s %s\n", exactText(i.Lo), exactText(i.Hi), i.Constant)
	}
}
