package table

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/oracle/interval"
)

// With weights, a few objects may have nearly all the weight of their size, and a PSet
// would draw them twice. So its stocks list them. Which are listed bears on the
// speed alone.
const (
	// maxListed is about the most objects of a component that are listed in full.
	maxListed = 1 << 10
	// A stock that is probed gives up after maxProbes, and one more for each object of
	// its greatest set, or after lightProbes in a row that find nothing.
	maxProbes   = 1 << 8
	lightProbes = 6
)

// An item is a listed object.
type item struct {
	code   []byte
	uses   uses
	weight constant
}

// uses says to what power the weight of each node is raised in an object.
type uses map[grammar.ID]int64

func (t *Table) newItem(code []byte, u uses) (item, error) {
	nodes, within := slices.Sorted(maps.Keys(u)), interval.FromInt(1)
	for _, node := range nodes {
		within = within.Mul(powerWithin(t.form.Grammar.Nodes[node].Weight, u[node]), constantBits)
	}
	weight, err := enclosed(within, func() *big.Rat {
		product := big.NewRat(1, 1)
		for _, node := range nodes {
			product.Mul(product, ratPower(t.form.Grammar.Nodes[node].Weight, u[node]))
		}
		return product
	})
	return item{code, u, weight}, err
}

// listAll lists all the objects of a stock, if they are among the smallest of their class.
func (f *filler) listAll(s *stock, r *rule) error {
	if f.lists[r.Node] == nil {
		f.lists[r.Node] = &listing{lists: enumerate.BySize(f.form.Grammar, r.Node), bySize: map[int64][]enumerate.Object{}, through: -1}
	}
	objects, err := f.lists[r.Node].ofSize(f, r.Node, int64(s.size))
	if err != nil {
		return err
	}
	for _, o := range objects {
		u := uses{}
		for _, use := range o.Uses {
			u[use.Node] = grammar.MulSizes(use.Count, r.Level)
		}
		it, err := f.newItem(o.Code, u)
		if err != nil {
			return err
		}
		s.listed, s.rest = append(s.listed, it), zero
	}
	return nil
}

// A listing is the smallest objects of a node.
type listing struct {
	lists   *enumerate.Lists // nil once no more are to be listed
	bySize  map[int64][]enumerate.Object
	listed  int
	through int64 // all the objects up to this size are in bySize
}

// ofSize returns all the objects of a size, or none if they are too many to list.
func (l *listing) ofSize(f *filler, node grammar.ID, size int64) ([]enumerate.Object, error) {
	for l.through < size {
		if l.listed > maxListed || f.noLists || l.lists == nil {
			return nil, nil
		}
		o, ok, err := l.lists.Object(f.ctx, node, l.listed)
		switch {
		case errors.Is(err, enumerate.ErrLimit):
			l.lists = nil
		case err != nil:
			return nil, err
		case !ok || o.Size > int64(f.form.Size):
			l.through = grammar.Huge
		default:
			l.bySize[o.Size] = append(l.bySize[o.Size], o)
			l.listed, l.through = l.listed+1, o.Size-1
		}
	}
	return l.bySize[size], nil
}

// probe lists the heavy objects of a stock: those likely to come twice among most.
// It finds them by drawing, from fixed bits, and avoids each derivation that it has
// found. So it gets to the next heaviest however light they are beside the first.
func (f *filler) probe(s *stock, most int) error {
	bits := entropy.New(uint64(s.size))
	bits.SetContext(f.ctx)
	s.avoided, s.codes = &fork{left: one}, map[string]bool{}
	for probes, light := 0, 0; probes < f.probes+most && light < lightProbes && s.rest.m != 0; probes++ {
		light++
		// Keeping a record is slow, so only a draw that is worth it is made again with one.
		again, r := *bits, new(record)
		it, ok := f.prober.probe(s, bits, nil)
		if ok && s.isHeavy(it, most) {
			it, ok = f.prober.probe(s, &again, r)
			if ok && !r.broken {
				f.list(s, it, r)
				light = 0
			}
		}
		if err := cmp.Or(bits.Err(), f.hold(f.ctx, int64(bytesOfFork*len(r.choices)))); err != nil {
			return err
		}
	}
	return nil
}

// isHeavy reports whether an object is listed, or would be worth it.
func (s *stock) isHeavy(it item, most int) bool {
	share := float64(it.weight.m/s.rest.m) * pow2(min(it.weight.e-s.rest.e, 1))
	return s.codes[string(it.code)] || float64(share*float64(most))*float64(most) >= 1
}

// list adds an object to those listed, and one of its derivations to those avoided.
func (f *filler) list(s *stock, it item, r *record) {
	if !s.codes[string(it.code)] {
		s.listed, s.codes[string(it.code)] = append(s.listed, it), true
	}
	s.avoided.avoid(r)
	rest := newSum()
	rest.addProduct(s.all, s.avoided.left)
	s.rest = f.upper(&rest)
}

// probe tries once for an object of a stock, by a derivation that is not avoided.
func (b *Builder) probe(s *stock, bits *entropy.Bits, r *record) (item, bool) {
	var object code.Flat
	b.bits, b.fork, b.record, b.probing, b.uses = bits, s.avoided, r, true, uses{}
	if !b.attempt(s.component, s.size, &object) {
		return item{}, false
	}
	it, err := b.newItem(object.Code, b.uses)
	bits.Fail(err)
	return it, err == nil
}

// isFluent reports whether one of a few attempts succeeds, from fixed bits.
func (t *Table) isFluent(ctx context.Context) (bool, error) {
	const attempts = 8
	b, object := t.NewBuilder(), new(code.Flat)
	b.bits = entropy.New(0)
	b.bits.SetContext(ctx)
	for range attempts {
		if b.attemptAny(object) {
			return true, nil
		}
	}
	if errors.Is(b.bits.Err(), room.ErrLimit) {
		return false, b.bits.Err() // the answer must not depend on the memory at hand
	}
	return false, ctx.Err()
}
