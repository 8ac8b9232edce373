// Package enumerate lists the objects of the nodes of an unlabelled grammar,
// each exactly once, from the smallest or from the heaviest. The lists are
// deterministic and lazy: n objects take about n log n steps a node, however
// large or sparse their sizes.
//
// An object is a choice of ranks in the lists of its parts. Every choice but
// the first has one parent that is no worse, and becomes a candidate once that
// parent is listed and the parts it names are. A node whose next object is
// wanted lists its best candidate, once the nodes it uses have answered. Within
// a recursion they cannot all answer first, so the best candidate of all the
// waiting nodes goes next: whatever is still to come is built on one of those
// candidates, and so is no smaller.
package enumerate

import (
	"context"
	"errors"
	"math"
	"math/big"

	"example.com/bgen/internal/grammar"
)

// The limits of one [Lists].
const (
	MaxSteps = 1 << 22 // candidates, unless Lists.Steps is lowered
	MaxBytes = 1 << 28 // of codes
)

// ErrLimit says that listing would pass a limit.
var ErrLimit = errors.New("the objects to list are too many or too large")

// ErrMerged says that listing has come to a node of a core in which several objects
// stand for one that users see (see [grammar.Origin]). Package rank lists those.
var ErrMerged = errors.New("the objects of a Polygon or an Unrooted cannot be listed one size after another")

// Lists holds the objects listed so far for each node. It is not safe for
// concurrent use. It survives the end of a context, but no other error.
type Lists struct {
	// Steps is how many more candidates may be made.
	Steps int

	g       *grammar.Grammar
	atom    float64 // the cost of an atom
	weighed bool    // whether weights have a cost
	lists   map[grammar.ID]*list
	depth   map[grammar.ID]int // the place of each node's component, callees first
	agenda  queue              // holds the best candidate of every wanted list
	toArm   []*list
	toPrice []*item
	serial  int
	bytes   int64
	merged  bool // see ErrMerged
}

// BySize lists objects in rising order of size, for the nodes that the roots
// reach.
func BySize(g *grammar.Grammar, roots ...grammar.ID) *Lists {
	l := &Lists{Steps: MaxSteps, g: g, lists: map[grammar.ID]*list{}, depth: map[grammar.ID]int{}}
	for i, component := range g.Components(roots...) {
		for _, id := range component {
			l.depth[id] = i
		}
	}
	return l
}

// ByWeight lists objects in falling order of x^size times their weight. The
// order is a guide: it rests on rounded logarithms, and a factor above 1 inside
// a recursion can make an object late.
func ByWeight(g *grammar.Grammar, x *big.Rat, roots ...grammar.ID) *Lists {
	l := BySize(g, roots...)
	l.atom, l.weighed = -log2(x), true
	return l
}

// log2 finds the digits of a logarithm by squaring, so that it is the same on
// every platform.
func log2(r *big.Rat) float64 {
	var mantissa big.Float
	exp := new(big.Float).SetPrec(53).SetRat(r).MantExp(&mantissa)
	m, _ := mantissa.Float64()
	m *= 2
	var fraction float64
	for digit := 1; digit <= 52; digit++ {
		if m = float64(m * m); m >= 2 {
			m, fraction = m/2, fraction+math.Ldexp(1, -digit)
		}
	}
	return float64(exp-1) + fraction
}

// Size returns the size of the object of a node at a rank, counted from 0, or
// false if there are not that many. It saturates at [grammar.Huge].
func (l *Lists) Size(ctx context.Context, node grammar.ID, rank int) (int64, bool, error) {
	it, err := l.find(ctx, node, rank)
	if it == nil {
		return 0, false, err
	}
	return it.size, true, nil
}

// Object returns the object of a node at a rank, or false if there is none.
func (l *Lists) Object(ctx context.Context, node grammar.ID, rank int) (Object, bool, error) {
	it, err := l.find(ctx, node, rank)
	if it == nil {
		return Object{}, false, err
	}
	if err := l.spell(it); err != nil {
		return Object{}, false, err
	}
	return *it.object, true, nil
}

// UpTo returns the objects of a node up to a size, smallest first.
func UpTo(ctx context.Context, g *grammar.Grammar, node grammar.ID, size int64) ([]Object, error) {
	var objects []Object
	for l := BySize(g, node); ; {
		if next, ok, err := l.Size(ctx, node, len(objects)); !ok || next > size {
			return objects, err
		}
		o, _, err := l.Object(ctx, node, len(objects))
		if err != nil {
			return nil, err
		}
		objects = append(objects, o)
	}
}

func (l *Lists) find(ctx context.Context, node grammar.ID, rank int) (*item, error) {
	if l.g.Labelled {
		return nil, errors.New("enumerate: the grammar is labelled")
	}
	if rank < 0 || !l.has(node, rank) {
		return nil, nil
	}
	root := l.want(node, rank)
	for step := 0; len(root.items) <= rank; step++ {
		if step&0xff == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		switch {
		case l.merged:
			return nil, ErrMerged
		case l.Steps < 0:
			return nil, ErrLimit
		case len(l.toPrice) > 0:
			l.price(pop(&l.toPrice))
		case len(l.toArm) > 0:
			l.arm(pop(&l.toArm))
		case len(l.agenda) > 0:
			l.publish(l.agenda.pop())
		default:
			return nil, nil
		}
	}
	return root.items[rank], nil
}

func pop[T any](stack *[]T) T {
	last := (*stack)[len(*stack)-1]
	*stack = (*stack)[:len(*stack)-1]
	return last
}
