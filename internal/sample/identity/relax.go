// Package identity reduces trees whose siblings must differ, such as T = Z*PSet(T), to
// labelled trees with no such condition, which the cycle lemma draws in linear time.
//
// Call a tree small up to some size K, and large otherwise. A large tree is a node, a
// set of small subtrees and a set of large ones. The relaxed grammar counts h large
// subtrees as a labelled Set does: as the h! orders of a tuple, each with weight 1/h!.
// A set of up to J small subtrees stands there for its size alone, weighted by the
// number of such sets. More than J are counted like the large ones.
//
// Lifting a relaxed object picks a uniform set for each such size, and fails if two
// siblings are equal or a bound does not hold. The relaxed objects that lift to one
// tree have, together, just its weight. So the first to be lifted is uniform, whatever
// K and J are. They are chosen so that a lift seldom fails.
package identity

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/law"
)

// ErrShape says that a grammar is not of the kind that can be relaxed.
var ErrShape = errors.New("it needs one recursive class without weights, each term of which has atoms and one PSet of that class at most")

// maxLeast bounds the subtrees that a PSet may be required to have.
const maxLeast = 16

// A Relaxation is a relaxed grammar, with what it takes to lift its objects. It is
// safe for concurrent use.
type Relaxation struct {
	// Grammar is labelled. Its labels mean nothing.
	Grammar *grammar.Grammar

	small        *smallSets
	largestSmall int64  // K
	few          int    // J
	root, large  []form // the arms of the start class, and of the large trees
}

// A form is an arm of a relaxed class: any shape of one outline, its small subtrees,
// and a Set of large ones.
type form struct {
	shapes []shape
	// sizes are the arms of the choice of the small subtrees. It is nil if they are many.
	sizes []sized
}

// sized is the sets of small subtrees of one size that a form allows.
type sized struct {
	size    int64
	members *law.Alias
}

// Relax returns the relaxation of g for objects of at least the size n.
func Relax(ctx context.Context, g *grammar.Grammar, n int64) (*Relaxation, error) {
	tree, ok := treeClass(g)
	if !ok || g.Nodes[tree].Kind != grammar.Class || g.Facts[tree].MinSize == 0 ||
		slices.ContainsFunc(g.Nodes, func(n grammar.Node) bool { return n.Weight != nil }) {
		return nil, ErrShape
	}
	start := unalias(g, g.Start)
	shapes, ok := shapesOf(g, tree, g.Nodes[tree].Kids[0], 0)
	roots, rootsOK := shapesOf(g, tree, g.Nodes[start].Kids[0], 0)
	if !ok || !rootsOK {
		return nil, ErrShape
	}
	// With about one small subtree a node, J + 1 of them come at one node in (J + 1)!.
	r := &Relaxation{Grammar: &grammar.Grammar{Labelled: true}}
	for odds := int64(1); odds < 4*n; odds *= int64(r.few + 1) {
		r.few++
	}
	for _, s := range slices.Concat(shapes, roots) {
		if s.least > maxLeast || s.size > n {
			return nil, ErrShape
		}
		r.few = max(r.few, s.least)
	}
	bins, err := smallBins(ctx, g, tree, n)
	if err != nil {
		return nil, err
	}
	if len(bins) == 0 {
		return nil, ErrShape
	}
	r.small, r.largestSmall = countSets(bins, r.few), bins[len(bins)-1].size

	w := writer{Relaxation: r}
	w.subtree = w.class(nil)
	r.large = w.define(w.subtree, shapes, r.largestSmall)
	r.Grammar.Start, r.root = w.subtree, r.large
	if start != tree {
		r.Grammar.Start = w.class(nil)
		r.root = w.define(r.Grammar.Start, roots, -1)
	}
	if w.err == nil {
		_, w.err = r.Grammar.Check()
	}
	return r, w.err
}

// A writer makes the relaxed grammar.
type writer struct {
	*Relaxation
	subtree grammar.ID // the class of large trees
	err     error
}

// define gives a class the trees of some shapes that are over a size, and returns its arms.
func (w *writer) define(class grammar.ID, shapes []shape, over int64) (forms []form) {
	var arms []grammar.ID
	add := func(f form, small grammar.ID, least, most int) {
		forms = append(forms, f)
		own := w.weighted(big.NewRat(int64(len(f.shapes)), 1), f.shapes[0].size)
		arms = append(arms, w.add(grammar.Node{Kind: grammar.Product, Kids: []grammar.ID{own, small, w.set(w.subtree, least, most)}}))
	}
	for _, alike := range byOutline(shapes) {
		s := alike[0]
		// An upper bound beyond J is left to the lift.
		open := s.most == grammar.Unbounded || s.most > w.few
		last := s.most
		if open {
			last = max(s.least, 1)
			add(form{shapes: alike}, w.set(w.oneSmall(), w.few+1, grammar.Unbounded), 0, grammar.Unbounded)
		}
		for large := range last + 1 {
			sizes, choice := w.fewSmall(func(p portion) bool {
				count := large + p.members
				return count >= s.least && (open || count <= s.most) && (large > 0 || s.size+p.size > over)
			})
			switch {
			case sizes == nil:
			case open && large == last:
				add(form{alike, sizes}, choice, large, grammar.Unbounded)
			default:
				add(form{alike, sizes}, choice, large, large)
			}
		}
	}
	body := w.union(arms)
	w.Grammar.Nodes[class].Kids = []grammar.ID{body}
	return forms
}

// fewSmall returns the choice of a size for the sets of the allowed portions.
func (w *writer) fewSmall(allowed func(portion) bool) (sizes []sized, choice grammar.ID) {
	bySize := map[int64][]*big.Rat{}
	for p, ways := range w.small.all() {
		if !allowed(p) {
			continue
		}
		for len(bySize[p.size]) <= p.members {
			bySize[p.size] = append(bySize[p.size], new(big.Rat))
		}
		bySize[p.size][p.members].SetInt(ways)
	}
	var arms []grammar.ID
	for _, size := range slices.Sorted(maps.Keys(bySize)) {
		total := new(big.Rat)
		for _, ways := range bySize[size] {
			total.Add(total, ways)
		}
		members, err := law.NewAlias(bySize[size])
		w.err = errors.Join(w.err, err)
		sizes, arms = append(sizes, sized{size, members}), append(arms, w.weighted(total, size))
	}
	return sizes, w.union(arms)
}

// oneSmall returns the choice of the bin of one small tree.
func (w *writer) oneSmall() grammar.ID {
	var arms []grammar.ID
	for _, b := range w.small.bins {
		arms = append(arms, w.weighted(big.NewRat(int64(len(b.codes)), 1), b.size))
	}
	return w.union(arms)
}

func (w *writer) add(n grammar.Node) grammar.ID {
	w.Grammar.Nodes = append(w.Grammar.Nodes, n)
	return grammar.ID(len(w.Grammar.Nodes) - 1)
}

func (w *writer) class(weight *big.Rat, kids ...grammar.ID) grammar.ID {
	id := w.add(grammar.Node{Kind: grammar.Class, Name: fmt.Sprint("Relaxed", len(w.Grammar.Classes)), Weight: weight, Kids: kids})
	w.Grammar.Classes = append(w.Grammar.Classes, id)
	return id
}

func (w *writer) weighted(weight *big.Rat, size int64) grammar.ID {
	return w.class(weight, w.atoms(size))
}

func (w *writer) atoms(size int64) grammar.ID {
	return w.add(grammar.Node{Kind: grammar.Power, Count: int(size), Kids: []grammar.ID{w.add(grammar.Node{Kind: grammar.Atom})}})
}

func (w *writer) set(of grammar.ID, least, most int) grammar.ID {
	return w.add(grammar.Node{Kind: grammar.Set, Kids: []grammar.ID{of}, Min: least, Max: most})
}

// union returns a union of the arms, and of empty ones if they are fewer than two.
func (w *writer) union(arms []grammar.ID) grammar.ID {
	for len(arms) < 2 {
		arms = append(arms, w.add(grammar.Node{Kind: grammar.Neutral}))
	}
	return w.add(grammar.Node{Kind: grammar.Union, Kids: arms})
}
