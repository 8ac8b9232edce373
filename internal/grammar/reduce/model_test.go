package reduce_test

import (
	"fmt"
	"iter"
	"maps"
	"math/big"
	"slices"
	"strings"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
)

// The model builds the objects of a grammar as written, straight from the definitions,
// and tells them apart by trying every symmetry. It knows no generating function.

// An object does not change once a model holds it.
type object struct {
	kind  grammar.Kind // Product stands for all that is ordered
	tag   string
	kids  []*object // of a vertex of an Unrooted: its object, and then its subtrees
	marks string
	label int
	// weight is that of this node alone, or nil.
	weight *big.Rat
}

// key is the same for two objects exactly when they are isomorphic.
func (o *object) key() string {
	if o.kind == grammar.Unrooted {
		return o.marks + slices.Min(o.rootings(nil))
	}
	keys := make([]string, len(o.kids))
	for i, kid := range o.kids {
		keys[i] = kid.key()
	}
	switch {
	case o.kind == grammar.Atom:
		return fmt.Sprint(o.marks, "z", o.label)
	case o.kind == grammar.Class:
		return o.marks + keys[0]
	case o.kind.IsUnordered():
		slices.Sort(keys)
	case o.kind.IsCyclic():
		keys = leastTurn(keys, o.kind == grammar.Polygon)
	}
	return o.marks + o.tag + "(" + strings.Join(keys, ",") + ")"
}

func leastTurn(ring []string, reflects bool) []string {
	var turns [][]string
	for i := range ring {
		turns = append(turns, slices.Concat(ring[i:], ring[:i]))
		if reflects {
			turns = append(turns, slices.Concat(ring[i:], ring[:i]))
			slices.Reverse(turns[len(turns)-1])
		}
	}
	return slices.MinFunc(turns, slices.Compare)
}

// rooted returns the key of the tree at a vertex, without subtree skip and with others.
func (o *object) rooted(skip int, others []string) string {
	keys := slices.Clone(others)
	for i, kid := range o.kids[1:] {
		if i != skip {
			keys = append(keys, kid.kids[0].rooted(-1, nil))
		}
	}
	slices.Sort(keys)
	return o.kids[0].key() + "{" + strings.Join(keys, ",") + "}"
}

// rootings returns the keys of a tree for each choice of root below o.
func (o *object) rootings(above []string) []string {
	keys := []string{o.rooted(-1, above)}
	for i, kid := range o.kids[1:] {
		keys = append(keys, kid.kids[0].rootings([]string{o.rooted(i, above)})...)
	}
	return keys
}

func (o *object) atoms() (atoms []*object) {
	if o.kind == grammar.Atom {
		return []*object{o}
	}
	for _, kid := range o.kids {
		atoms = append(atoms, kid.atoms()...)
	}
	return atoms
}

func (o *object) totalWeight() *big.Rat {
	w := big.NewRat(1, 1)
	if o.weight != nil {
		w.Set(o.weight)
	}
	for _, kid := range o.kids {
		w.Mul(w, kid.totalWeight())
	}
	return w
}

// replace returns o with f(i, atom) for its atom number i.
func (o *object) replace(f func(i int, atom object) *object) *object {
	next := 0
	var visit func(o *object) *object
	visit = func(o *object) *object {
		if o.kind == grammar.Atom {
			next++
			return f(next-1, *o)
		}
		c := *o
		c.kids = nil
		for _, kid := range o.kids {
			c.kids = append(c.kids, visit(kid))
		}
		return &c
	}
	return visit(o)
}

func (o *object) leastLabel() int {
	return slices.MinFunc(o.atoms(), func(a, b *object) int { return a.label - b.label }).label
}

// boxed reports whether the least label of each Box is in its first factor.
func (o *object) boxed() bool {
	if o.kind == grammar.Box && o.leastLabel() != o.kids[0].leastLabel() {
		return false
	}
	return !slices.ContainsFunc(o.kids, func(kid *object) bool { return !kid.boxed() })
}

// wrap returns an object that adds nothing to the key of o.
func wrap(o *object) *object { return &object{kind: grammar.Class, kids: []*object{o}} }

// A model holds the shapes of each node, by size.
type model struct {
	g       *grammar.Grammar
	size    int // the next to build
	shapes  [][][]*object
	planted map[*grammar.Node][][]*object // the subtrees of an Unrooted, by size
	fuel    int
}

func newModel(g *grammar.Grammar) *model {
	return &model{g: g, shapes: make([][][]*object, len(g.Nodes)), planted: map[*grammar.Node][][]*object{}}
}

// unique drops the objects that have the key of an earlier one.
func unique(objects []*object, key func(*object) string) []*object {
	seen := map[string]bool{}
	return slices.DeleteFunc(objects, func(o *object) bool {
		k := key(o)
		defer func() { seen[k] = true }()
		return seen[k]
	})
}

// next returns the objects of the start class with the next size, by key, or nil if
// that is too much work.
func (m *model) next() map[string]*object {
	g, size := m.g, m.size
	m.size, m.fuel = size+1, 15_000
	for id := range m.shapes {
		m.shapes[id] = append(m.shapes[id], nil)
	}
	for _, component := range g.Strata() {
		for grew := true; grew && m.fuel >= 0; grew = grew && g.Recursive(component) {
			grew = false
			for _, id := range component {
				built := unique(m.build(&g.Nodes[id], size), (*object).key)
				m.shapes[id][size], grew = built, grew || len(built) > len(m.shapes[id][size])
			}
		}
	}
	for id := range g.Nodes {
		if n := &g.Nodes[id]; n.Kind == grammar.Unrooted {
			trees := m.trees(n, size, 0, max(n.Max-1, grammar.Unbounded))
			m.planted[n] = append(m.planted[n], unique(trees, func(o *object) string { return o.rooted(-1, nil) }))
		}
	}
	if m.fuel < 0 {
		return nil
	}
	found := map[string]*object{}
	for _, shape := range m.shapes[g.Start][size] {
		for labels := range labellings(g.Labelled, size) {
			if m.fuel--; m.fuel < 0 {
				return nil
			}
			o := shape.replace(func(i int, atom object) *object { atom.label = labels[i]; return &atom })
			if o.boxed() {
				found[o.key()] = o
			}
		}
	}
	return found
}

func labellings(labelled bool, size int) iter.Seq[[]int] {
	all := map[string][]int{"": nil}
	for n := range size {
		longer := map[string][]int{}
		for _, labels := range all {
			for at := 0; at <= n; at++ {
				next := slices.Insert(slices.Clone(labels), at, 0)
				if labelled {
					next[at] = n + 1
				}
				longer[fmt.Sprint(next)] = next
			}
		}
		all = longer
	}
	return maps.Values(all)
}

// tuples returns the lists of count objects with a total size, where of(i, n) gives
// those of size n for place i.
func (m *model) tuples(count, size int, of func(i, n int) []*object) (lists [][]*object) {
	if count == 0 && size == 0 {
		return [][]*object{nil}
	}
	for n := 0; n <= size && count > 0 && m.fuel >= 0; n++ {
		last := of(count-1, n)
		if len(last) == 0 {
			continue
		}
		for _, before := range m.tuples(count-1, size-n, of) {
			for _, o := range last {
				lists = append(lists, append(slices.Clone(before), o))
			}
			if m.fuel -= len(last); m.fuel < 0 {
				return nil
			}
		}
	}
	return lists
}

// build returns the shapes of a node with a size, some of them several times.
func (m *model) build(n *grammar.Node, size int) (built []*object) {
	kid := func(i, size int) []*object { return m.shapes[n.Kids[min(i, len(n.Kids)-1)]][size] }
	switch {
	case n.Kind == grammar.Atom && size == 1:
		return []*object{{kind: grammar.Atom}}
	case n.Kind == grammar.Neutral && size == 0:
		for i := range n.Count {
			built = append(built, &object{kind: grammar.Product, tag: fmt.Sprint(i)})
		}
	case n.Kind == grammar.Point:
		for _, o := range kid(0, size) {
			for marked := range size {
				built = append(built, o.replace(func(i int, atom object) *object {
					if i == marked {
						atom.marks += n.Pos.String()
					}
					return &atom
				}))
			}
		}
	case n.Kind == grammar.Subst:
		for atoms := range size + 1 {
			for _, outer := range kid(1, atoms) {
				for _, inner := range m.tuples(atoms, size, func(_, size int) []*object { return kid(0, size) }) {
					built = append(built, outer.replace(func(i int, atom object) *object {
						return &object{kind: grammar.Class, kids: inner[i : i+1], marks: atom.marks}
					}))
				}
			}
		}
	case n.Kind == grammar.Unrooted:
		return m.trees(n, size, n.Min, n.Max)
	case n.Kind.Operation() == grammar.OpSum:
		for i := range n.Kids {
			for _, o := range kid(i, size) {
				built = append(built, sum(n, i, o))
			}
		}
	case len(n.Kids) > 0:
		lo, hi := n.Min, n.Max
		if !n.Kind.IsCollection() {
			lo, hi = max(n.Count, len(n.Kids)), max(n.Count, len(n.Kids))
		}
		for count := lo; count <= hi || hi == grammar.Unbounded && count <= size; count++ {
			for _, parts := range m.tuples(count, size, kid) {
				if !n.Kind.IsDistinct() || distinct(parts) {
					built = append(built, &object{kind: n.Kind, kids: parts})
				}
			}
		}
	}
	return built
}

func sum(n *grammar.Node, alternative int, o *object) *object {
	if n.Kind == grammar.Union {
		return &object{kind: grammar.Product, tag: fmt.Sprint("#", alternative), kids: []*object{o}}
	}
	return &object{kind: grammar.Class, kids: []*object{o}, weight: n.Weight}
}

func distinct(parts []*object) bool {
	keys := map[string]bool{}
	for _, o := range parts {
		keys[o.key()] = true
	}
	return len(keys) == len(parts)
}

// trees returns the plane trees of an Unrooted whose root has lo to hi subtrees.
func (m *model) trees(n *grammar.Node, size, lo, hi int) (trees []*object) {
	part := func(i, size int) (parts []*object) {
		if i == 0 {
			return m.shapes[n.Kids[0]][size]
		}
		for j := 0; size < len(m.planted[n]) && j < len(m.planted[n][size]); j++ {
			parts = append(parts, wrap(m.planted[n][size][j]))
		}
		return parts
	}
	for count := lo; count < size && (count <= hi || hi == grammar.Unbounded); count++ {
		for _, parts := range m.tuples(1+count, size, part) {
			trees = append(trees, &object{kind: grammar.Unrooted, kids: parts})
		}
	}
	return trees
}

// read returns the object of the model that a code of a shown grammar stands for.
func read(flat *code.Flat) *object {
	var w code.Walker
	w.Reset(flat.Grammar, flat.Grammar.Start, flat.Code)
	w.Next()
	nodes := map[*object]*grammar.Node{}
	var next func() *object
	next = func() *object {
		n, value, subtree := &flat.Grammar.Nodes[w.ID], w.Value, w.Subtree
		o := &object{kind: n.Kind}
		for leaf := w.Leaving; !leaf && w.Next() && w.Entering; {
			o.kids = append(o.kids, next())
		}
		switch {
		case n.Kind == grammar.Atom:
			o.label = value
		case n.Kind == grammar.Neutral:
			o.tag = fmt.Sprint(value)
		case subtree:
			o = wrap(o)
		case n.Kind.Operation() == grammar.OpSum:
			o = sum(n, value, o.kids[0])
		}
		nodes[o] = n
		if n.Kind == grammar.Point {
			atoms := o.atoms()
			marked := slices.IndexFunc(atoms, func(atom *object) bool { return atom.label == w.Value })
			if !flat.Grammar.Labelled {
				marked = w.Value - 1
			}
			place := o
			for nodes[place] == nil || !nodes[place].IsMarkedBy(n) {
				place = place.kids[slices.IndexFunc(place.kids, func(kid *object) bool { return slices.Contains(kid.atoms(), atoms[marked]) })]
			}
			place.marks += n.Pos.String()
		}
		return o
	}
	return next()
}
