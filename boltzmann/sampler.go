package boltzmann

import (
	"context"
	"errors"
	"iter"
	"math"
	"math/big"

	"github.com/rs/zerolog"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/notation/specerr"
	"example.com/bgen/internal/object/text"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/sample/engine"
	"example.com/bgen/spec"
)

// DefaultMaxSize is the limit on size when [Options.MaxSize] is 0. It is 10^9.
const DefaultMaxSize = engine.DefaultMaxSize

// NoMax is the Max of a [Window] with no upper end.
const NoMax = math.MaxInt64

// ErrTooLarge matches the error of a draw that passed [Options.MaxSize]. The
// draw is not tried again, because that would change the law: to leave out large
// objects, ask for a [Window].
var ErrTooLarge = engine.ErrTooLarge

// Window is the sizes from Min to Max, both included.
type Window struct{ Min, Max int64 }

// Uses gives classes and alternatives, by name, a number of uses each.
type Uses map[string]int64

// Method names a way to draw. docs/sizes.md describes them all.
type Method string

// Auto leaves the choice of a method to [Compile].
const Auto Method = engine.Auto

// Buffon is the algorithm of the talks as written: the machines of package buffon,
// the partition diagram, and plain rejection. It is slow, and the model against
// which the others are tested. [Auto] never picks it.
const Buffon Method = engine.Buffon

// Table is the recursive method. It draws any size that occurs, after filling a
// table in a time that is about quadratic in the size. It needs [Options.Size].
const Table Method = engine.Table

// Methods returns every method, starting with [Auto].
func Methods() []Method {
	var all []Method
	for _, name := range engine.Methods() {
		all = append(all, Method(name))
	}
	return all
}

// Options says which law to draw from. At least one of X, Mean and Size must be
// set, and at most one of X and Mean.
type Options struct {
	// X is the Boltzmann parameter. It must be positive and below the radius.
	X *big.Rat
	// Mean asks for the x at which the expected size is this, before any
	// conditioning on Size.
	Mean *big.Rat
	// Size conditions the law on a window of sizes. Without X or Mean, objects of
	// one size are equally likely, or as weighted, and how likely each size is
	// depends on the method that Compile picks.
	Size *Window
	// Uses conditions the law on exactly so many uses of each named class or alternative.
	// It needs a Size whose ends are equal. Numbers that no object has are refused, with
	// those that can occur.
	Uses *Uses
	// Method is how to draw; empty is [Auto]. No method changes the law at one size,
	// nor the law under X or Mean. One that does not apply is refused with the reason.
	Method Method

	// MaxSize is the size beyond which a draw fails with [ErrTooLarge]. It is
	// DefaultMaxSize if 0, and no object has a size over 2^31 - 1 whatever it is.
	MaxSize int64
	// Precision is the number of bits, 2 or more, of the first enclosure of each
	// constant; 0 asks for the default. It changes the speed, never the law.
	Precision uint
	// Logger, if not nil, is told of tuning, of the method and of refinements.
	Logger *zerolog.Logger
}

// A Sampler draws the objects of a spec. It is safe for concurrent use, so long
// as each goroutine has its own bits and objects. What a draw returns depends on
// the spec, the options and the bits alone.
type Sampler struct {
	spec   *spec.Spec
	engine drawer
	texts  *textDrawer // nil if an object settles its text
}

var errNoSpec = errors.New("no spec: make one with spec.Parse, spec.Load or a spec.Builder")

// Compile prepares to draw from the start class of s. It tunes the weights that
// s gives as frequencies, chooses the others if s is balanced (see [spec.Balanced]),
// and certifies the constants. It refuses an x that is not below the radius, with
// the errors of package oracle, and a window that holds no object, naming the nearest
// sizes that occur. A fault at one place in s, such as a frequency that cannot be met,
// is a [*spec.Error].
func Compile(ctx context.Context, s *spec.Spec, options Options) (*Sampler, error) {
	if s == nil || grammar.Of(s) == nil {
		return nil, errNoSpec
	}
	e, err := newDrawer(contexts.OrBackground(ctx), grammar.Of(s), options)
	if err != nil {
		return nil, specerr.Public(err)
	}
	sampler := &Sampler{spec: s, engine: e}
	if text.IsDrawn(grammar.Of(s).Shown()) {
		sampler.texts = new(textDrawer)
	}
	return sampler, nil
}

func (o Options) engine() engine.Options {
	return engine.Options{
		X: o.X, Mean: o.Mean, Window: (*engine.Window)(o.Size), Method: string(o.Method),
		MaxSize: o.MaxSize, First: o.Precision, Log: o.Logger,
	}
}

// Sample draws one object. It fails if ctx ends, if the bits run out, or if the
// object would be too large.
func (s *Sampler) Sample(ctx context.Context, bits *buffon.Bits) (*Object, error) {
	o := new(Object)
	if err := s.SampleInto(ctx, bits, o); err != nil {
		return nil, err
	}
	return o, nil
}

// SampleInto is [Sampler.Sample] into dst, whose memory it reuses: once dst is
// large enough, a draw does not allocate. After an error dst holds nothing.
func (s *Sampler) SampleInto(ctx context.Context, bits *buffon.Bits, dst *Object) error {
	switch {
	case s.isZero():
		return errors.New("no sampler: make one with boltzmann.Compile")
	case bits == nil:
		return errors.New("no random bits: make them with buffon.NewBits")
	case dst == nil:
		return errors.New("no object to draw into: pass new(boltzmann.Object)")
	}
	ctx, b, flat := contexts.OrBackground(ctx), (*entropy.Bits)(bits), dst.flat()
	flat.HasText = false
	if s.texts == nil {
		return s.engine.Sample(ctx, b, flat)
	}
	err := s.texts.draw(ctx, b, flat, func() error { return s.engine.Sample(ctx, b, flat) })
	if err != nil {
		flat.Grammar, flat.Size = nil, 0
	}
	return err
}

// Samples yields independent objects without end, each newly allocated, or an
// error and then no more. Sample number i is drawn from stream i of the seed
// (see [buffon.Bits.Seek]), and is the one that the bgen command prints.
func (s *Sampler) Samples(ctx context.Context, seed uint64) iter.Seq2[*Object, error] {
	return streams(ctx, seed, s.Sample)
}

// streams yields a draw from each stream of the seed in turn, until one fails.
func streams[T any](ctx context.Context, seed uint64, draw func(context.Context, *buffon.Bits) (T, error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		bits := buffon.NewBits(seed)
		for i := uint64(0); ; i++ {
			bits.Seek(i)
			if value, err := draw(ctx, bits); !yield(value, err) || err != nil {
				return
			}
		}
	}
}

// Spec returns the spec that was compiled.
func (s *Sampler) Spec() *spec.Spec {
	if s.isZero() {
		return nil
	}
	return s.spec
}

func (s *Sampler) isZero() bool { return s == nil || s.engine == nil }

// X returns the parameter that was given, or else the one that Compile chose. [Table]
// needs none: X then tunes one for the window, or returns 1 if it cannot.
func (s *Sampler) X() *big.Rat {
	if s.isZero() {
		return nil
	}
	return s.engine.X()
}

// Method describes, for people, how s meets its window. The wording and the
// choice may change between releases.
func (s *Sampler) Method() string {
	if s.isZero() {
		return ""
	}
	return s.engine.Method()
}

// Stats is the work that a [Sampler] has done.
type Stats struct {
	Samples     uint64 // objects drawn
	Attempts    uint64 // tries at an object, kept or not
	Bits        uint64 // random bits consumed
	Refinements uint64 // times that a draw needed tighter constants
	Precision   uint   // bits of the tightest constants that a draw has used
}

// Stats returns the totals of all goroutines so far. Attempts and Bits grow
// while a long draw is under way, so they can show its progress.
func (s *Sampler) Stats() Stats {
	if s.isZero() {
		return Stats{}
	}
	var textless uint64 // read first, as the engine has counted these by now
	if s.texts != nil {
		textless = s.texts.textless.Load()
	}
	stats := Stats(s.engine.Stats())
	stats.Samples -= textless
	return stats
}
