package balance

import (
	"example.com/bgen/internal/grammar"
)

// A flow is the linear equations that the expected uses satisfy. There is a row for
// each choice, and a column for each branch. A class that is one expression has a row
// and a column too, which keeps the equations sparse.
type flow struct {
	g       *grammar.Grammar
	rows    map[grammar.ID]int
	entered []float64 // by row: how often from outside, which is the right-hand side
	columns []column
	places  map[grammar.Branch]int // in columns
	// atoms is the size that every object has before any choice.
	atoms float64
}

type column struct {
	terms []term  // 1 for its own choice, less what it enters; a row may recur
	atoms float64 // that one use adds
	share float64 // of its logarithm in the sum: the copies of an alternative share 1
}

// plainShare is the share of a class that is one expression. It has no alternative, but
// the search needs every share to be positive.
const plainShare = 1e-5

type term struct {
	row   int
	value float64
}

func newFlow(g *grammar.Grammar) *flow {
	f := &flow{g: g, rows: map[grammar.ID]int{}, places: map[grammar.Branch]int{}}
	for _, alt := range g.AllAlternatives() {
		for _, b := range alt.Branches {
			f.addBranch(b, 1/float64(len(alt.Branches)))
		}
	}
	for _, id := range g.Classes {
		if g.Facts[id].Live && f.choice(id) == id {
			f.addBranch(grammar.Branch{Node: id}, plainShare)
		}
	}
	var root column
	f.enter(&root, g.Start, 1)
	f.atoms = root.atoms
	for _, t := range root.terms {
		f.entered[t.row] -= t.value
	}
	return f
}

// choice returns the node whose row counts the uses of a class.
func (f *flow) choice(class grammar.ID) grammar.ID {
	body := f.g.Nodes[class].Kids[0]
	if kind := f.g.Nodes[body].Kind; kind == grammar.Union || kind == grammar.Alt {
		return body
	}
	return class
}

func (f *flow) row(id grammar.ID) int {
	if _, ok := f.rows[id]; !ok {
		f.rows[id], f.entered = len(f.entered), append(f.entered, 0)
	}
	return f.rows[id]
}

func (f *flow) addBranch(b grammar.Branch, share float64) {
	n := &f.g.Nodes[b.Node]
	c := column{terms: []term{{f.row(b.Node), 1}}, share: share}
	switch {
	case !n.Kind.IsCollection():
		f.enter(&c, n.Kids[b.Way], 1)
	case b.Way == grammar.More:
		// Stop is the room that is left, as a share of all: so it is positive just when
		// the mean number of components is below its bound.
		c.terms[0].value = 0
		if lo, hi := f.g.Arity(b.Node); hi != grammar.Unbounded {
			c.terms[0].value = 1 / float64(hi-lo)
		}
		f.enter(&c, n.Kids[0], 1)
	}
	f.places[b], f.columns = len(f.columns), append(f.columns, c)
}

// enter adds to c the atoms and the choices of an expression, so many times.
func (f *flow) enter(c *column, id grammar.ID, times float64) {
	n := &f.g.Nodes[id]
	if times == 0 || !f.g.Facts[id].Live {
		return
	}
	switch {
	case n.Kind == grammar.Atom:
		c.atoms += times
		return
	case n.Kind == grammar.Class:
		c.terms = append(c.terms, term{f.row(f.choice(id)), -times})
		return
	case n.Kind == grammar.Union:
		c.terms = append(c.terms, term{f.row(id), -times})
		return
	case f.g.HasChoiceOfLength(id):
		c.terms = append(c.terms, term{f.row(id), -times})
	}
	if n.Kind.HasComponents() {
		lo, _ := f.g.Arity(id)
		times = float64(times * float64(lo))
	}
	for _, kid := range n.Parts() {
		f.enter(c, kid, times)
	}
}

// fixMean adds the equation of the mean size.
func (f *flow) fixMean(mean float64) {
	for i := range f.columns {
		if c := &f.columns[i]; c.atoms > 0 {
			c.terms = append(c.terms, term{len(f.entered), c.atoms})
		}
	}
	f.entered = append(f.entered, mean-f.atoms)
}

func (f *flow) meanSize(uses []float64) float64 {
	mean := f.atoms
	for i, c := range f.columns {
		mean += float64(c.atoms * uses[i])
	}
	return mean
}
