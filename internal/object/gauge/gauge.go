// Package gauge measures an object straight from its flat code, in one pass and
// without building its tree.
//
// As in the printer of terms, a table takes several decisions at a time. Each of
// its steps holds the totals of the nodes that it passes, and a measure adds those
// up. The tree is the one that is drawn: see [view.Drawn].
package gauge

import (
	"cmp"
	"context"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/view"
)

// Kind says what is measured.
type Kind uint8

// The kinds. The root has depth 0, and the degree of a vertex counts its children.
const (
	Size       Kind = iota
	Uses            // of a class or an alternative
	Largest         // the greatest size of a component of a collection that is in no other
	Height          // the greatest depth
	Width           // the most vertices at one depth
	Leaves          // the vertices of degree 0
	PathLength      // the sum of the depths
	RootDegree
	MaxDegree
)

// Measure is an integer that every object has.
type Measure struct {
	Kind Kind
	Node grammar.ID // whose uses are counted
}

// Gauge takes some measures of the objects of one grammar. It is not safe for
// concurrent use.
type Gauge struct {
	reader   reader
	root     item
	measures []Measure
	reads    bool // some measure needs the code

	previous  int64   // the depth of the last vertex, for Leaves
	component int64   // the size of the last component so far, for Largest
	levels    []int64 // the vertices at each depth, for Width
	siblings  []int64 // the length of the last family at each depth, for MaxDegree
}

// New returns a gauge for the measures.
func New(g *grammar.Grammar, measures []Measure) *Gauge {
	x := &Gauge{measures: measures}
	schema := view.Of(g)
	root, marked := place{form: schema.Root}, []grammar.ID(nil)
	for _, m := range measures {
		x.reads = x.reads || m.Kind != Size
		if m.Kind == Largest {
			root.zone = outside
		}
		if m.Kind == Uses {
			marked = append(marked, m.Node)
		}
	}
	x.reader.table = newTable(schema, marked)
	x.root = x.reader.item(root)
	return x
}

// Append appends the measures of o to values. The measures must differ.
func (x *Gauge) Append(ctx context.Context, values []int64, o *code.Flat) (_ []int64, err error) {
	first := len(values)
	for _, m := range x.measures {
		if values = append(values, 0); m.Kind == Size {
			values[len(values)-1] = o.Size
		}
	}
	if !x.reads {
		return values, nil
	}
	x.previous, x.component, x.levels, x.siblings = 0, 0, x.levels[:0], append(x.siblings[:0], -1) // the root is no child
	x.reader.reset(x.root, o.Code)
	for trace := x.reader.next(); len(trace) > 0 && err == nil; trace = x.reader.next() {
		x.add(values[first:], trace)
		if len(trace) == traceLength {
			err = cmp.Or(room.Ahead(ctx, &x.reader.stack), room.Ahead(ctx, &x.levels), room.Ahead(ctx, &x.siblings))
		}
	}
	x.reader.code = nil
	if len(x.levels) > 0 {
		values[first+slices.Index(x.measures, Measure{Kind: Width})] = slices.Max(x.levels)
	}
	return values, err
}

// add brings the values up to the end of a trace.
func (x *Gauge) add(values []int64, trace []visit) {
	marked := 0
	for i, m := range x.measures {
		switch m.Kind {
		case Size:
		case Uses:
			values[i] += uses(trace, marked)
			marked++
		case Largest:
			values[i] = max(values[i], x.largest(trace))
		case Height:
			values[i] = max(values[i], height(trace))
		case Width:
			x.addLevels(trace)
		case Leaves:
			values[i] += x.leaves(trace)
		case PathLength:
			values[i] += pathLength(trace)
		case RootDegree:
			values[i] += rootDegree(trace)
		case MaxDegree:
			values[i] = max(values[i], x.maxDegree(trace))
		}
	}
}

func uses(trace []visit, marked int) (sum int64) {
	for _, v := range trace {
		sum += v.step.uses[marked]
	}
	return sum
}

func (x *Gauge) largest(trace []visit) (most int64) {
	size := x.component
	for _, v := range trace {
		if v.step.opens {
			size = 0
		}
		size += v.step.atoms
		most = max(most, size)
	}
	x.component = size
	return most
}

func height(trace []visit) (most int64) {
	for _, v := range trace {
		depth := v.depth + int64(v.step.height)
		if v.step.vertices == 0 {
			depth = 0
		}
		most = max(most, depth)
	}
	return most
}

// leaves counts the vertices, less those that the next in preorder hangs from. The
// first vertex of a step has the depth of its item.
func (x *Gauge) leaves(trace []visit) (sum int64) {
	previous := x.previous
	for _, v := range trace {
		s := v.step
		some := -int64(s.vertices) >> 63 // all ones if there is a vertex
		sum += int64(s.vertices-s.parents) + (previous-v.depth)>>63&some
		previous += (v.depth + int64(s.last) - previous) & some
	}
	x.previous = previous
	return sum
}

func pathLength(trace []visit) (sum int64) {
	for _, v := range trace {
		sum += v.depth*int64(v.step.vertices) + int64(v.step.depthSum)
	}
	return sum
}

func rootDegree(trace []visit) (sum int64) {
	for _, v := range trace {
		if uint64(v.depth) <= 1 {
			sum += int64(v.step.levels[1-v.depth])
		}
	}
	return sum
}

func (x *Gauge) addLevels(trace []visit) {
	levels := x.levels
	for _, v := range trace {
		levels = cover(levels, v.depth)
		to, from := (*[depthWidth]int64)(levels[v.depth:]), &v.step.levels
		to[0], to[1], to[2], to[3] = to[0]+int64(from[0]), to[1]+int64(from[1]), to[2]+int64(from[2]), to[3]+int64(from[3])
		to[4], to[5], to[6], to[7] = to[4]+int64(from[4]), to[5]+int64(from[5]), to[6]+int64(from[6]), to[7]+int64(from[7])
	}
	x.levels = levels
}

// maxDegree adds the top vertices of each step to the family that is open at their
// depth. The families below that are the step's own.
func (x *Gauge) maxDegree(trace []visit) (most int64) {
	siblings := x.siblings
	for _, v := range trace {
		siblings = cover(siblings, v.depth)
		to, from := (*[depthWidth + 1]int64)(siblings[v.depth:]), &v.step.children
		to[0] += int64(v.step.levels[0])
		to[1], to[2], to[3], to[4] = int64(from[0]), int64(from[1]), int64(from[2]), int64(from[3])
		to[5], to[6], to[7], to[8] = int64(from[4]), int64(from[5]), int64(from[6]), int64(from[7])
		most = max(most, to[0], int64(v.step.degree))
	}
	x.siblings = siblings
	return most
}

// cover lengthens counts with zeros, to past what a step from a depth can reach.
func cover(counts []int64, depth int64) []int64 {
	for int64(len(counts)) <= depth+depthWidth {
		counts = append(counts, 0)
	}
	return counts
}
