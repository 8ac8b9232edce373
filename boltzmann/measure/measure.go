// Package measure takes measures of objects, such as the height of a tree or its
// uses of an alternative, and sums up many of them in bounded memory.
package measure

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/gauge"
	"example.com/bgen/spec"
)

// A Measure names an integer that every object has.
type Measure string

// The measures. From Height on they are of the tree that the format "edges" shows,
// whose root has depth 0.
const (
	Size Measure = "size" // the number of atoms
	// Largest is the size of the largest component of the outermost collection, or of
	// any of them if several stand side by side. It is 0 if there is no component.
	Largest    Measure = "largest"
	Height     Measure = "height"      // the greatest depth
	Width      Measure = "width"       // the most vertices at one depth
	Leaves     Measure = "leaves"      // the vertices that have no child
	PathLength Measure = "path-length" // the sum of the depths
	RootDegree Measure = "root-degree" // the children of the root
	MaxDegree  Measure = "max-degree"  // the most children of a vertex
)

const usesPrefix = "uses:"

// Uses is the number of uses of a class or an alternative.
func Uses(name string) Measure { return Measure(usesPrefix + name) }

// names lists the measures by their kind.
var names = []string{
	gauge.Size: string(Size), gauge.Uses: usesPrefix + "NAME", gauge.Largest: string(Largest),
	gauge.Height: string(Height), gauge.Width: string(Width), gauge.Leaves: string(Leaves),
	gauge.PathLength: string(PathLength), gauge.RootDegree: string(RootDegree), gauge.MaxDegree: string(MaxDegree),
}

func (m Measure) resolve(g *grammar.Grammar) (gauge.Measure, error) {
	if name, ok := strings.CutPrefix(string(m), usesPrefix); ok {
		node, err := g.Names().Lookup(name)
		return gauge.Measure{Kind: gauge.Uses, Node: node}, err
	}
	kind := slices.Index(names, string(m))
	if kind < 0 {
		cure := source.Cure(string(m), names, "the measures are "+strings.Join(names, ", "))
		if _, err := g.Names().Lookup(string(m)); err == nil {
			cure = "to count its uses, write " + source.Quote(string(Uses(string(m))))
		}
		return gauge.Measure{}, fmt.Errorf("unknown measure %s; %s", source.Quote(string(m)), cure)
	}
	if m == Largest && !hasCollection(g) {
		return gauge.Measure{}, fmt.Errorf("%s is the size of a component, but the objects of %s hold no Seq, Set or other collection", m, g.Nodes[g.Start].Name)
	}
	return gauge.Measure{Kind: gauge.Kind(kind)}, nil
}

func hasCollection(g *grammar.Grammar) bool {
	for id, n := range g.Nodes {
		if g.Facts[id].Live && n.Kind.IsCollection() {
			return true
		}
	}
	return false
}

// A Meter takes some measures of the objects of one spec, all in one pass over each.
// It keeps its tables from one object to the next, and is not safe for concurrent use.
type Meter struct {
	grammar  *grammar.Grammar
	gauge    *gauge.Gauge
	columns  []int // where each measure that was asked for is among the distinct ones
	distinct []int64
}

// NewMeter returns a meter for the objects of s.
func NewMeter(s *spec.Spec, measures ...Measure) (*Meter, error) {
	if s == nil || grammar.Of(s) == nil {
		return nil, errors.New("no spec: make one with spec.Parse, spec.Load or a spec.Builder")
	}
	m := &Meter{grammar: grammar.Of(s).Shown()}
	var distinct []gauge.Measure
	for _, measure := range measures {
		resolved, err := measure.resolve(m.grammar)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(distinct, resolved) {
			distinct = append(distinct, resolved)
		}
		m.columns = append(m.columns, slices.Index(distinct, resolved))
	}
	m.gauge = gauge.New(m.grammar, distinct)
	return m, nil
}

// Append appends the measures of o to values, in the order given to [NewMeter].
func (m *Meter) Append(values []int64, o *boltzmann.Object) ([]int64, error) {
	return m.AppendContext(context.Background(), values, o)
}

// AppendContext is [Meter.Append], but fails if ctx ends or its limit on memory is met.
func (m *Meter) AppendContext(ctx context.Context, values []int64, o *boltzmann.Object) (_ []int64, err error) {
	if m == nil || m.gauge == nil {
		return values, errors.New("no meter: make one with measure.NewMeter")
	}
	if o == nil || (*code.Handle)(o).Flat().Grammar != m.grammar {
		return values, errors.New("the object is not one of the meter's spec")
	}
	m.distinct, err = m.gauge.Append(contexts.OrBackground(ctx), m.distinct[:0], (*code.Handle)(o).Flat())
	if err != nil {
		return values, err
	}
	for _, column := range m.columns {
		values = append(values, m.distinct[column])
	}
	return values, nil
}
