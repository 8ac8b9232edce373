package grammar

import (
	"strconv"
	"strings"

	"example.com/bgen/internal/base/source"
)

// CopyMark makes a name that of a copy: expr@2 stands for expr in another context. An
// alternative whose name starts with it is a copy of none. Balancing and coverage take
// all the copies of an alternative for one.
const CopyMark = "@"

// Original returns a name without its mark of a copy.
func Original(name string) string {
	original, _, _ := strings.Cut(name, CopyMark)
	return original
}

// The ways at a collection.
const (
	Stop = iota // it has fewer components than it may
	More        // it has more components than it must
)

// Branch is one way to go on at a node: a kid of a union by its index, Stop or More at
// a collection, or 0 at an alternative that is the only one of its class.
type Branch struct {
	Node ID
	Way  int
}

// Alternative is a branch as users know it, with all its copies.
type Alternative struct {
	Name     string // empty for branches that are copies of none
	Pos      source.Pos
	Branches []Branch
}

// AllAlternatives returns the alternatives that objects of the start class can use,
// named or not, in written order.
func (g *Grammar) AllAlternatives() []Alternative {
	l := &lister{Grammar: g, places: map[listed]int{}}
	for _, id := range g.Classes {
		if g.Facts[id].Live {
			l.class, l.repeats = Original(g.Nodes[id].Name), map[string]int{}
			body := g.Nodes[id].Kids[0]
			if g.Nodes[body].Kind == Alt {
				l.follow(Branch{Node: body}, body, "")
			} else {
				l.list(body, l.class)
			}
		}
	}
	return l.found
}

type lister struct {
	*Grammar
	found   []Alternative
	places  map[listed]int
	class   string
	repeats map[string]int // how often each name has come up in the class
}

type listed struct {
	class, name string
	repeat      int
}

// list adds the branches within an expression, which is known by a name.
func (l *lister) list(id ID, name string) {
	n := &l.Nodes[id]
	if n.Kind == Class || !l.Facts[id].Live {
		return
	}
	if l.HasChoiceOfLength(id) {
		l.add(Branch{id, Stop}, name+" "+n.Kind.String()+":stop", n.Pos, false)
		l.add(Branch{id, More}, name+" "+n.Kind.String()+":more", n.Pos, false)
	}
	for i, kid := range n.Parts() {
		if n.Kind != Union {
			l.list(kid, name)
		} else if l.Facts[kid].Live {
			l.follow(Branch{id, i}, kid, name+"#"+strconv.Itoa(i+1))
		}
	}
}

// HasChoiceOfLength reports whether a node that is not empty is a collection with
// several numbers of components.
func (g *Grammar) HasChoiceOfLength(id ID) bool {
	if !g.Nodes[id].Kind.IsCollection() {
		return false
	}
	lo, hi := g.Arity(id)
	return lo != hi
}

// follow adds a branch that leads to a kid, and then those within the kid.
func (l *lister) follow(b Branch, kid ID, name string) {
	n := &l.Nodes[kid]
	switch {
	case n.Kind != Alt:
		l.add(b, name, l.Nodes[b.Node].Pos, false)
		l.list(kid, name)
		return
	case Original(n.Name) == "", strings.HasPrefix(n.Name, l.class+":"):
		name = Original(n.Name)
	default:
		name = l.class + "." + Original(n.Name)
	}
	l.add(b, name, n.Pos, true)
	if name == "" {
		name = l.class
	}
	l.list(n.Kids[0], name)
}

func (l *lister) add(b Branch, name string, at source.Pos, named bool) {
	key := listed{l.class, name, l.repeats[name]}
	if !named {
		l.repeats[name]++
	}
	if _, ok := l.places[key]; !ok {
		l.places[key], l.found = len(l.found), append(l.found, Alternative{Name: name, Pos: at})
	}
	own := &l.found[l.places[key]]
	own.Branches = append(own.Branches, b)
}
