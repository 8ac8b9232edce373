// Package uses draws objects of one size that use some classes or alternatives exactly
// so many times, with the exact conditional law.
//
// Where tables by size and uses are small, it draws a rank in them (table.go).
// Otherwise it rejects under a tilt. Multiply the weight of each name by some u > 0.
// That multiplies the weight of an object by u^k if it uses the name k times: by one
// constant for all the objects that are wanted. So under any tilt, the first draw of
// the size that has the uses has the conditional law. The tilt decides only how long
// that takes, and is guessed (tilt.go).
package uses

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/rs/zerolog"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/gauge"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/sample/engine"
)

// Table is what [Sampler.Method] calls the drawing of a rank. It works in integers, and so
// has no constants and no safety intervals.
const Table = "table of uses"

// The budgets for tables, in about nanoseconds: before any tilt is tried, and after
// none has served.
const (
	quickTable = 1 << 25
	slowTable  = 1 << 32
)

// A goal is the objects that are wanted.
type goal struct {
	g       *grammar.Grammar // with its frequencies tuned
	size    int64
	uses    []grammar.Use
	options engine.Options
	log     *zerolog.Logger
}

// Sampler draws the objects of a goal. It is safe for concurrent use.
type Sampler struct {
	goal  goal
	shown *grammar.Grammar
	base  *engine.Sampler // of all the objects of the size

	// One of these is set.
	table *table
	tilt  *tilt

	gauges        sync.Pool
	samples, bits atomic.Uint64
}

// New returns a sampler of the objects of g that have the one size of o and the uses.
// They are read against shown, which is g.Shown() but perhaps for its weights.
func New(ctx context.Context, g, shown *grammar.Grammar, o engine.Options, uses []grammar.Use) (*Sampler, error) {
	if o.Window == nil || o.Window.Min != o.Window.Max {
		return nil, errors.New("a number of uses needs one exact size; give that, or ask for a frequency in the spec")
	}
	base, err := engine.New(ctx, g, o)
	if err != nil {
		return nil, err
	}
	o.X, o.Mean = nil, nil // at one size they bear only on the frequencies
	s := &Sampler{goal: goal{withWeights(g, base.Weight), o.Window.Min, uses, o, cmp.Or(o.Log, new(zerolog.Nop()))}, shown: shown, base: base}
	if err := s.goal.checkSpans(ctx); err != nil {
		return nil, err
	}
	if s.table, err = s.goal.newTable(ctx, quickTable); s.table != nil || err != nil {
		return s, err
	}
	var missed error
	if s.tilt, missed = s.goal.findTilt(ctx, base); missed == nil {
		return s, nil
	}
	if s.table, err = s.goal.newTable(ctx, slowTable); s.table != nil || err != nil {
		return s, err
	}
	if err := s.goal.checkCounts(ctx, slowTable); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("found no object of size %d with %s: there is none, or it is rare under every weight, and no table of uses is within reach; %w",
		s.goal.size, s.goal.describe(s.goal.counts()), missed)
}

// withWeights returns g with other weights, and no frequencies.
func withWeights(g *grammar.Grammar, weight func(grammar.ID) *big.Rat) *grammar.Grammar {
	weighted := *g
	weighted.Nodes = slices.Clone(g.Nodes)
	for id := range weighted.Nodes {
		weighted.Nodes[id].Weight, weighted.Nodes[id].Frequency = weight(grammar.ID(id)), nil
	}
	return &weighted
}

// mayChoose reports whether no method was asked for.
func (o *goal) mayChoose() bool { return o.options.Method == "" || o.options.Method == engine.Auto }

func (o *goal) counts() []int64 {
	counts := make([]int64, len(o.uses))
	for i, use := range o.uses {
		counts[i] = use.Count
	}
	return counts
}

// describe writes numbers of uses of the first names, as in "Leaf=3, Unary=2".
func (o *goal) describe(counts []int64) string {
	names, words := o.g.Names(), make([]string, len(counts))
	for i, count := range counts {
		words[i] = fmt.Sprintf("%s=%d", names.Address(o.uses[i].Node), count)
	}
	return strings.Join(words, ", ")
}

// A counter counts the uses in objects, for one goroutine.
type counter struct {
	gauge  *gauge.Gauge
	wanted []int64
	counts []int64 // in the last object
}

func (o *goal) newCounter() *counter {
	measures := make([]gauge.Measure, len(o.uses))
	for i, use := range o.uses {
		measures[i] = gauge.Measure{Kind: gauge.Uses, Node: use.Node}
	}
	return &counter{gauge: gauge.New(o.g.Shown(), measures), wanted: o.counts()}
}

// hits reports whether an object has the uses that are wanted.
func (c *counter) hits(ctx context.Context, o *code.Flat) (hit bool, err error) {
	c.counts, err = c.gauge.Append(ctx, c.counts[:0], o)
	return slices.Equal(c.counts, c.wanted), err
}

// Sample draws an object into dst, reusing its memory. After an error dst holds no object.
func (s *Sampler) Sample(ctx context.Context, b *entropy.Bits, dst *code.Flat) (err error) {
	before := b.Consumed()
	if s.table != nil {
		err = s.table.draw(ctx, b, dst)
	} else {
		err = s.reject(ctx, b, dst)
	}
	s.bits.Add(b.Consumed() - before)
	if err != nil {
		dst.Grammar, dst.Code, dst.Size = nil, dst.Code[:0], 0
		return err
	}
	dst.Grammar = s.shown
	s.samples.Add(1)
	return nil
}

func (s *Sampler) reject(ctx context.Context, b *entropy.Bits, dst *code.Flat) error {
	c, ok := s.gauges.Get().(*counter)
	if !ok {
		c = s.goal.newCounter()
	}
	defer s.gauges.Put(c)
	most := s.tilt.trials * maxLateness
	for tried := int64(0); s.tilt.met || tried < most; tried++ {
		if err := s.tilt.sampler.Sample(ctx, b, dst); err != nil {
			return err
		}
		if hit, err := c.hits(ctx, dst); hit || err != nil {
			return err
		}
	}
	return fmt.Errorf("none of %d objects had %s, where one in %d was expected to", most, s.goal.describe(c.wanted), s.tilt.trials)
}

// X returns the x of the law without the uses.
func (s *Sampler) X() *big.Rat { return s.base.X() }

// Method names the method.
func (s *Sampler) Method() string {
	if s.table != nil {
		return Table
	}
	return s.tilt.sampler.Method() + ", tilted to the uses"
}

// Stats returns the totals, without the work of [New].
func (s *Sampler) Stats() engine.Stats {
	total := engine.Stats{Attempts: s.samples.Load()}
	if s.tilt != nil {
		total = s.tilt.sampler.Stats()
		total.Attempts -= s.tilt.spent.Attempts
		total.Refinements -= s.tilt.spent.Refinements
	}
	total.Samples, total.Bits = s.samples.Load(), s.bits.Load()
	return total
}
