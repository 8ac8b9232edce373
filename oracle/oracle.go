package oracle

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/rs/zerolog"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/oracle/interval"
	"example.com/bgen/spec"
)

// The causes for which an x is refused, for use with [errors.Is]. The error
// itself names the class or construction at fault, and gives the radius.
var (
	// ErrNotPositive says that x is 0, negative or nil.
	ErrNotPositive = solve.ErrNotPositive
	// ErrBeyondRadius says that the generating function is proved to diverge.
	ErrBeyondRadius = solve.ErrBeyondRadius
	// ErrAtRadius says that x could not be told from the radius, at a precision
	// of more than twice its own length.
	ErrAtRadius = solve.ErrAtRadius
	// ErrLimit says that the work would exceed one of the limits in
	// docs/oracle.md.
	ErrLimit = solve.ErrLimit
)

var errNoSpec = errors.New("oracle: no spec was given; make one with package spec")

// Options adjusts the functions of this package. The zero value is the default.
type Options struct {
	// Logger receives the steps of the work at debug level. Nil is silent.
	Logger *zerolog.Logger
}

// Oracle is a spec at an x below the radius of its start class. It is safe for
// concurrent use.
type Oracle struct {
	system  *solve.System
	classes map[string]grammar.ID
	names   []string
}

func grammarOf(s *spec.Spec) (*grammar.Grammar, error) {
	if s == nil || grammar.Of(s) == nil {
		return nil, errNoSpec
	}
	return grammar.Of(s), nil
}

// New proves that the start class of s converges at x.
func New(ctx context.Context, s *spec.Spec, x *big.Rat, opts Options) (*Oracle, error) {
	g, err := grammarOf(s)
	if err != nil {
		return nil, err
	}
	system, err := solve.New(contexts.OrBackground(ctx), g, x, opts.Logger)
	if err != nil {
		return nil, err
	}
	written, images := g.Written(), g.Classes
	if g.Origin != nil {
		images = g.Origin.Classes
	}
	o := &Oracle{system: system, classes: make(map[string]grammar.ID, len(images))}
	for i, id := range written.Classes {
		name := written.Nodes[id].Name
		o.classes[name], o.names = images[i], append(o.names, name)
	}
	return o, nil
}

// Value returns the generating function of the named class at x. Its enclosures
// have a relative width of at most 2^-prec, and an empty class gives exactly 0.
//
// A class that the start class does not reach may diverge at x. Enclose then
// fails with [ErrBeyondRadius] or [ErrAtRadius].
func (o *Oracle) Value(class string) (interval.Real, error) {
	if o == nil || o.system == nil {
		return nil, errors.New("oracle: an Oracle must come from New")
	}
	id, ok := o.classes[source.Compose(class)]
	if !ok {
		return nil, fmt.Errorf("there is no class %s; %s", source.Quote(class), source.Cure(class, o.names, "name one that the spec defines"))
	}
	return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		return o.system.Value(contexts.OrBackground(ctx), id, 1, prec)
	}), nil
}

// Radius returns the radius of convergence of the start class of s. Its
// enclosures have a relative width of at most 2^-prec: convergence is proved at
// the lower end and divergence at the upper.
//
// If the class converges at every x, finite is false and the enclosures have an
// infinite upper end. If s is nil, Enclose fails.
func Radius(s *spec.Spec, opts Options) (r interval.Real, finite bool) {
	g, err := grammarOf(s)
	return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		if err != nil {
			return interval.Interval{}, err
		}
		return solve.Radius(contexts.OrBackground(ctx), g, prec, opts.Logger)
	}), err != nil || !solve.Entire(g)
}
