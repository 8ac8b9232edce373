// Package list gives every object of a size once, in a fixed order, and goes straight
// to the object at any place in that order.
package list

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/notation/specerr"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/sample/uses"
	"example.com/bgen/internal/series/rank"
	"example.com/bgen/spec"
	"example.com/bgen/spec/count"
)

// Options says which objects to list.
type Options struct {
	// Size is the sizes to list, the smaller first. It may be open above only if the
	// class is finite.
	Size boltzmann.Window
	// Uses keeps only the objects that use each named class or alternative so many times.
	// At one size, numbers that no object has are refused, with those that can occur.
	Uses boltzmann.Uses
}

// A List is the objects of the start class of a spec that have some sizes, whatever
// their weights. Their order depends on the spec and the options alone. A List holds
// tables of counts and no object, and is safe for concurrent use.
type List struct {
	table   *rank.Table
	degrees []int      // of the sizes that occur
	ends    []*big.Int // the number of objects up to and including each of those
}

// New prepares a list. That takes about as long as counting up to the greatest size,
// and fails as that does, if the tables would pass 1 GiB.
func New(ctx context.Context, s *spec.Spec, options Options) (*List, error) {
	if s == nil || grammar.Of(s) == nil {
		return nil, errors.New("no spec: make one with spec.Parse, spec.Load or a spec.Builder")
	}
	g, least, most := grammar.Of(s), options.Size.Min, options.Size.Max
	if least < 0 || least > most {
		return nil, fmt.Errorf("the sizes %d..%d are no window; they must rise from 0 or more", least, most)
	}
	if err := g.Covers(most); err != nil {
		return nil, err
	}
	if greatest := g.Facts[g.Start].MaxSize; greatest != grammar.Unbounded {
		most = min(most, greatest)
	}
	if most > count.MaxSize {
		return nil, fmt.Errorf("a list must end at a size of %d or less", count.MaxSize)
	}
	wanted, err := g.Uses(options.Uses)
	if err != nil {
		return nil, err
	}
	ctx = contexts.OrBackground(ctx)
	l, err := newList(ctx, g, least, most, wanted)
	if len(wanted) > 0 && least == most && l.Len().Sign() == 0 {
		err = cmp.Or(uses.Check(ctx, g, most, wanted), err)
	}
	if err != nil {
		return nil, specerr.Public(err)
	}
	return l, nil
}

func newList(ctx context.Context, g *grammar.Grammar, least, most int64, wanted []grammar.Use) (*List, error) {
	table, err := rank.New(ctx, g, int(most), wanted, 0)
	if err != nil {
		return nil, err
	}
	l := &List{table: table}
	for size := least; size <= most; size++ {
		degree := l.table.Degree(int(size))
		if n := l.table.Count(degree); n.Sign() > 0 {
			l.degrees, l.ends = append(l.degrees, degree), append(l.ends, n.Add(n, l.Len()))
		}
	}
	return l, nil
}

// Len returns the number of objects.
func (l *List) Len() *big.Int {
	if l == nil || len(l.ends) == 0 {
		return new(big.Int)
	}
	return new(big.Int).Set(l.ends[len(l.ends)-1])
}

// At returns the object at index k, counted from 0, without making those before it.
func (l *List) At(ctx context.Context, k *big.Int) (*boltzmann.Object, error) {
	for o, err := range l.From(ctx, k) {
		return o, err
	}
	return nil, fmt.Errorf("there is no object at index %v: the list has %v", k, l.Len())
}

// All yields the objects in order, each newly allocated, or an error and then no more.
func (l *List) All(ctx context.Context) iter.Seq2[*boltzmann.Object, error] {
	return l.From(ctx, new(big.Int))
}

// From is [List.All] without the first k objects.
func (l *List) From(ctx context.Context, k *big.Int) iter.Seq2[*boltzmann.Object, error] {
	return func(yield func(*boltzmann.Object, error) bool) {
		if l == nil || k == nil || k.Sign() < 0 {
			yield(nil, errors.New("objects need a list from list.New, and an index of 0 or more"))
			return
		}
		one := big.NewInt(1)
		first, _ := slices.BinarySearchFunc(l.ends, new(big.Int).Add(k, one), (*big.Int).Cmp)
		at, length := new(big.Int).Set(k), 0
		if first > 0 {
			at.Sub(at, l.ends[first-1])
		}
		for _, degree := range l.degrees[first:] {
			for n := l.table.Count(degree); at.Cmp(n) < 0; at.Add(at, one) {
				o := new(boltzmann.Object)
				flat := (*code.Handle)(o).Flat()
				flat.Code = make([]byte, 0, length)
				if err := l.table.Object(contexts.OrBackground(ctx), degree, at, flat); err != nil {
					yield(nil, specerr.Public(err))
					return
				}
				if length = len(flat.Code); !yield(o, nil) {
					return
				}
			}
			at.SetInt64(0)
		}
	}
}
