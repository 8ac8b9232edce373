package diagram

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"sync/atomic"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// maxKeptLaws bounds the memory of a sampler. The law of any further node is
// rebuilt at each visit, which changes the speed and not the draws.
const maxKeptLaws = 1 << 17

// ErrNoState reports that there is no state of positive weight to draw.
var ErrNoState = errors.New("diagram: no state has a positive weight")

// Options adjusts a [Sampler]. The zero value suits most uses.
type Options struct {
	// Name starts the name of each of the sampler's constants in safety reports.
	Name string
	// Precision is the number of bits, 2 or more, of the first enclosure of each
	// probability; 0 asks for the default. It changes the speed, never the law.
	Precision uint
}

// Sampler draws a state x of a diagram with probability exactly
//
//	w(0, x[0]) ⋯ w(K-1, x[K-1]) / W,
//
// where W is the sum of those products over the states.
//
// It is safe for concurrent use with distinct bit sources, and the state drawn
// depends only on the bits.
type Sampler[V, N comparable] struct {
	d       *Diagram[V, N]
	weights [][]interval.Real // of each value of each column; nil if no arc has it
	options Options
	first   *table
	tables  memo.Table[uint, *table]    // by precision
	laws    [][]atomic.Pointer[law.Law] // of the arcs of each node, once visited
	kept    atomic.Int64
}

// NewSampler assigns weights to the arcs and nodes of d, in a few operations for
// each arc. weight(k, v) is the non-negative weight of the value v in column k:
// [interval.Exact] of a rational, or any refinable real. A nil function gives
// each the weight 1, and so the uniform law.
//
// Some state must have a positive weight. If none has, the error is [ErrNoState]
// where the enclosures show it. They may not, as no enclosure but a point can
// prove that a real is 0; then there is no law, and draws mean nothing.
func NewSampler[V, N comparable](ctx context.Context, d *Diagram[V, N], weight func(k int, v V) interval.Real, options Options) (*Sampler[V, N], error) {
	if d.empty() {
		return nil, ErrNoState
	}
	if options.Precision == 1 || options.Precision > law.MaxFirst {
		return nil, fmt.Errorf("diagram: Precision must be from 2 to %d bits, not %d", law.MaxFirst, options.Precision)
	}
	if weight == nil {
		one := interval.Exact(big.NewRat(1, 1))
		weight = func(int, V) interval.Real { return one }
	}
	s := &Sampler[V, N]{d: d, options: options}
	for k, c := range d.columns {
		weights := make([]interval.Real, len(d.values[k]))
		for _, a := range c.arcs {
			if weights[a.value] != nil {
				continue
			}
			v := d.values[k][a.value]
			if weights[a.value] = weight(k, v); weights[a.value] == nil {
				return nil, fmt.Errorf("diagram: the weight of %v in column %d is nil", v, k)
			}
		}
		s.weights = append(s.weights, weights)
		s.laws = append(s.laws, make([]atomic.Pointer[law.Law], len(c.ends)))
	}
	var err error
	if s.first, err = s.table(ctx, firstPrecision); err != nil {
		return nil, err
	}
	if _, err := s.start(nil); err != nil {
		return nil, err
	}
	return s, nil
}

// table returns the weights of the nodes to about prec bits.
func (s *Sampler[V, N]) table(ctx context.Context, prec uint) (*table, error) {
	ctx, prec = contexts.OrBackground(ctx), tablePrecision(prec)
	return s.tables.Get(ctx, prec, func() (*table, error) {
		nonNegative := interval.New(new(big.Float), nil)
		values := make([][]interval.Interval, len(s.weights))
		for k, weights := range s.weights {
			values[k] = make([]interval.Interval, len(weights))
			for i, w := range weights {
				if w == nil {
					continue
				}
				v, err := w.Enclose(ctx, prec)
				if err = cmp.Or(err, ctx.Err()); err != nil {
					return nil, err
				}
				v, ok := v.Intersect(nonNegative)
				if !ok {
					return nil, fmt.Errorf("diagram: the weight of %v in column %d is negative", s.d.values[k][i], k)
				}
				values[k][i] = v
			}
		}
		return newTable(ctx, s.d.columns, values, prec)
	})
}

// start returns the node to which prefix leads, unless its weight is plainly 0.
func (s *Sampler[V, N]) start(prefix []V) (int32, error) {
	if s == nil {
		return 0, ErrNoState
	}
	node, ok := s.d.follow(prefix)
	if !ok {
		return 0, ErrNoState
	}
	if s.first.nodes[len(prefix)][node].IsZero() {
		return 0, ErrNoState
	}
	return node, nil
}

// Weight returns the total weight of the ways to complete a prefix, leaving out
// the weights of the prefix itself. With no prefix it is W.
func (s *Sampler[V, N]) Weight(prefix ...V) interval.Real {
	prefix = slices.Clone(prefix)
	return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		node, err := s.start(prefix)
		if errors.Is(err, ErrNoState) {
			return interval.FromInt(0), nil
		}
		t, err := s.table(ctx, prec)
		if err != nil {
			return interval.Interval{}, err
		}
		return t.nodes[len(prefix)][node], nil
	})
}

// RandState appends a random state to dst, in one step for each column. It
// fails if ctx ends, if the bits run out or if a weight cannot be refined.
func (s *Sampler[V, N]) RandState(ctx context.Context, bits *buffon.Bits, dst []V) ([]V, error) {
	state := dst
	err := s.Walk(ctx, bits, nil, func(v V) bool {
		state = append(state, v)
		return true
	})
	if err != nil {
		return dst, err
	}
	return state, nil
}

// Walk draws a state given that it starts with prefix, and passes each later
// term to visit as it is drawn, for as long as visit returns true.
func (s *Sampler[V, N]) Walk(ctx context.Context, bits *buffon.Bits, prefix []V, visit func(V) bool) error {
	if bits == nil || visit == nil {
		return errors.New("diagram: a walk needs a bit source and a visitor")
	}
	ctx = contexts.OrBackground(ctx)
	node, err := s.start(prefix)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	source := (*entropy.Bits)(bits)
	source.SetContext(ctx)
	// An arc a from n to n' is taken with probability w(a)·W(n')/W(n). Along a
	// path the weights of the nodes cancel, but for 1/W at its start.
	for k := len(prefix); k < len(s.d.columns); k++ {
		arcs := s.d.columns[k].from(node)
		i := 0
		if len(arcs) > 1 {
			l, err := s.law(ctx, k, node)
			if err != nil {
				return err
			}
			if i = l.Draw(source); i < 0 {
				break
			}
		}
		if !visit(s.d.values[k][arcs[i].value]) {
			break
		}
		node = arcs[i].to
	}
	return source.TakeErr()
}

// law returns the law of the arc by which a walk leaves a node.
func (s *Sampler[V, N]) law(ctx context.Context, k int, node int32) (*law.Law, error) {
	slot := &s.laws[k][node]
	if l := slot.Load(); l != nil {
		return l, nil
	}
	arcs := s.d.columns[k].from(node)
	config := law.Config{
		Name:  fmt.Sprintf("%s, column %d at %v", cmp.Or(s.options.Name, "diagram"), k, s.d.nodes[k][node]),
		First: s.options.Precision,
	}
	l, err := law.Choice(ctx, config, len(arcs), func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		t, err := s.table(ctx, prec)
		if err != nil {
			return nil, err
		}
		weights := make([]interval.Interval, len(arcs))
		for i, a := range arcs {
			weights[i] = t.through(k, a)
		}
		return weights, nil
	})
	if err == nil && s.kept.Add(1) <= maxKeptLaws {
		slot.Store(l)
	}
	return l, err
}
