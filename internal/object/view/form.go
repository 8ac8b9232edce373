// Package view reads the flat code of an object as a tree, the same tree for
// every output format, for walks and for typed generators. It never recurses
// on the depth of an object.
//
// The tree is that of a term. Products are flattened into records, unlabelled
// atoms that are mere factors are counted instead of shown, and a union gives
// way to the alternative that was taken.
package view

import (
	"math"
	"slices"
	"strconv"
	"sync"

	"example.com/bgen/internal/grammar"
)

// Kind says what a form stands for.
type Kind uint8

// The first four kinds are records: they have a fixed number of fields.
const (
	Class   Kind = iota // a class that is not a union
	Alt                 // a named alternative
	Unnamed             // an alternative known only by its place in the union
	Tuple               // a component of a collection that is an atom or a product
	List                // a collection; Kids[0] is its component
	Label               // a labelled atom
	Index               // one of Count neutral objects
	Choice              // one of Kids, which are records; with a single kid it reads nothing
	Repeat              // Count copies of the fields Kids
)

// IsRecord reports whether k has a fixed number of fields.
func (k Kind) IsRecord() bool { return k <= Tuple }

// Form is a place in the grammar, as a reader of objects sees it.
type Form struct {
	Kind  Kind
	ID    int        // its index in Schema.Forms
	Node  grammar.ID // the node that it comes from
	Class string     // the class in whose rule it is written
	Kids  []*Form
	Count int // for an unnamed alternative, its index

	// Name is the written name. An unnamed alternative is called T#2 if it is
	// the second of class T, and #2 in a nested union. A tuple without fields
	// is called Z or Z^k after its atoms.
	Name string
	// Text is the template of a class or an alternative, or nil.
	Text *grammar.Template
	// Of is the construction of a List. It is also Unrooted for the Tuple that is a
	// vertex of one, and Point for the Index that is a mark, which counts from 1.
	Of grammar.Kind
	// Fields counts the fields of a record, with repeats written out, and Atoms
	// its share of the size: a label is a field, and counts its own atom. Both
	// saturate at [grammar.Huge].
	Fields, Atoms int64
	// Numbered marks a choice such as Z + Z, whose alternatives have neither
	// names nor fields, so that a number says all there is to say.
	Numbered bool

	nested bool // it is an unnamed alternative of a union that is not a class
}

// Schema holds the forms of a grammar. It takes space in proportion to the
// grammar as written, and does not change once made.
type Schema struct {
	Grammar *grammar.Grammar
	Forms   []*Form
	Root    *Form

	classes map[grammar.ID]*Form
	class   string // the class being read
}

// recent lets objects, which carry only their grammar, share a schema.
var recent sync.Pool

// Of returns the schema of g.
func Of(g *grammar.Grammar) *Schema {
	s, _ := recent.Get().(*Schema)
	if s == nil || s.Grammar != g {
		s = newSchema(g)
	}
	recent.Put(s)
	return s
}

func newSchema(g *grammar.Grammar) *Schema {
	s := &Schema{Grammar: g, classes: make(map[grammar.ID]*Form, len(g.Classes))}
	for _, id := range g.Classes {
		n := &g.Nodes[id]
		s.class = n.Name
		f := s.add(Form{Kind: Class, Node: id, Name: n.Name, Text: n.Text})
		if body := g.Nodes[n.Kids[0]].Kind; body == grammar.Union || body == grammar.Alt {
			f.Kind = Choice
		}
		s.classes[id] = f
	}
	for _, id := range g.Classes {
		f, body := s.classes[id], g.Nodes[id].Kids[0]
		s.class = f.Name
		switch {
		case f.Kind != Choice:
			s.factor(f, body)
		case g.Nodes[body].Kind == grammar.Union:
			s.options(f, g.Nodes[body].Kids)
		default:
			f.Kids = []*Form{s.field(body)}
		}
	}
	s.Root = s.classes[g.Start]
	return s
}

func (s *Schema) add(f Form) *Form {
	f.ID, f.Class = len(s.Forms), s.class
	s.Forms = append(s.Forms, &f)
	return &f
}

// options gives a choice one record for each alternative, with distinct names.
func (s *Schema) options(choice *Form, kids []grammar.ID) {
	uses := map[string]int{}
	for _, id := range kids {
		uses[s.Grammar.Nodes[id].Name]++
	}
	for i, id := range kids {
		n := &s.Grammar.Nodes[id]
		named := n.Kind == grammar.Alt || n.Kind == grammar.Class && s.classes[id].Kind == Class
		if named && uses[n.Name] == 1 {
			choice.Kids = append(choice.Kids, s.field(id))
			continue
		}
		f := s.add(Form{Kind: Unnamed, Node: id, Name: choice.Name + IndexName(i), Count: i, nested: choice.Name == ""})
		s.factor(f, id)
		choice.Kids = append(choice.Kids, f)
	}
	choice.Numbered = !slices.ContainsFunc(choice.Kids, func(f *Form) bool { return f.Kind != Unnamed || f.Fields > 0 })
}

// IndexName names the object or the alternative that has index i, from 0.
func IndexName(i int) string { return "#" + strconv.Itoa(i+1) }

// factor adds the expression at id to the fields and atoms of a record.
func (s *Schema) factor(record *Form, id grammar.ID) {
	switch n := &s.Grammar.Nodes[id]; {
	case n.Kind == grammar.Point:
		s.factor(record, n.Kids[0])
		record.Fields++
		record.Kids = append(record.Kids, s.add(Form{Kind: Index, Node: id, Of: n.Kind, Count: math.MaxInt32}))
	case n.Kind.Operation() == grammar.OpProduct:
		for _, kid := range n.Kids {
			s.factor(record, kid)
		}
	case n.Kind == grammar.Power:
		base := Form{Kind: Repeat, Node: id, Count: n.Count}
		s.factor(&base, n.Kids[0])
		record.Atoms = addTimes(record.Atoms, base.Atoms, n.Count)
		record.Fields = addTimes(record.Fields, base.Fields, n.Count)
		if base.Fields > 0 && n.Count > 0 {
			record.Kids = append(record.Kids, s.add(base))
		}
	case n.Kind == grammar.Neutral && n.Count == 1:
	case n.Kind == grammar.Atom && !s.Grammar.Labelled:
		record.Atoms++
	default:
		record.Fields++
		record.Kids = append(record.Kids, s.field(id))
	}
}

// addTimes returns a + b·k, saturated.
func addTimes(a, b int64, k int) int64 { return grammar.AddSizes(a, grammar.MulSizes(b, int64(k))) }

// field returns the form that shows the expression at id as one subtree.
func (s *Schema) field(id grammar.ID) *Form {
	switch n := &s.Grammar.Nodes[id]; {
	case n.Kind == grammar.Class:
		return s.classes[id]
	case n.Kind == grammar.Alt:
		f := s.add(Form{Kind: Alt, Node: id, Name: n.Name, Text: n.Text})
		s.factor(f, n.Kids[0])
		return f
	case n.Kind == grammar.Union:
		f := s.add(Form{Kind: Choice, Node: id})
		s.options(f, n.Kids)
		return f
	case n.Kind == grammar.Subst || n.Kind == grammar.Slot:
		return s.field(n.Kids[0])
	case n.Kind == grammar.Unrooted:
		vertex := s.add(Form{Kind: Tuple, Node: id, Of: n.Kind})
		s.factor(vertex, n.Kids[0])
		vertex.Fields++
		vertex.Kids = append(vertex.Kids, s.add(Form{Kind: List, Node: id, Of: n.Kind, Kids: []*Form{vertex}}))
		return vertex
	case n.Kind.IsCollection():
		return s.add(Form{Kind: List, Node: id, Of: n.Kind, Kids: []*Form{s.field(n.Kids[0])}})
	case n.Kind == grammar.Atom && s.Grammar.Labelled:
		return s.add(Form{Kind: Label, Node: id, Atoms: 1})
	case n.Kind == grammar.Neutral && n.Count != 1:
		return s.add(Form{Kind: Index, Node: id, Count: n.Count})
	}
	f := s.add(Form{Kind: Tuple, Node: id})
	s.factor(f, id)
	if f.Fields == 0 && f.Atoms > 0 {
		f.Name = "Z"
		if f.Atoms > 1 {
			f.Name += "^" + strconv.FormatInt(f.Atoms, 10)
		}
	}
	return f
}

// IsMark reports whether f is the mark of a Point.
func (f *Form) IsMark() bool { return f.Of == grammar.Point }

// Expand returns the fields of a record with its repeats written out. Callers
// check first that f.Fields is small.
func (f *Form) Expand() []*Form {
	var fields []*Form
	for _, kid := range f.Kids {
		if kid.Kind != Repeat {
			fields = append(fields, kid)
			continue
		}
		once := kid.Expand()
		for range kid.Count {
			fields = append(fields, once...)
		}
	}
	return fields
}

// Only returns the field of a record that has exactly one, and otherwise nil.
func (f *Form) Only() *Form {
	if f.Fields != 1 {
		return nil
	}
	for f = f.Kids[0]; f.Kind == Repeat; {
		f = f.Kids[0]
	}
	return f
}
