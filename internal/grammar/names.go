package grammar

import (
	"fmt"
	"strings"

	"example.com/bgen/internal/base/source"
)

// Alternatives returns the Alt nodes of a class in written order, or nil if the
// class is one expression. The caller must not change them.
func (g *Grammar) Alternatives(class ID) []ID {
	body := g.Nodes[class].Kids
	if n := &g.Nodes[body[0]]; n.Kind == Union {
		body = n.Kids
	}
	if g.Nodes[body[0]].Kind != Alt {
		return nil
	}
	return body
}

// Names finds classes and alternatives by the names that users give them.
//
// Each answers to its own name. Since names may recur, an alternative also
// answers to "Class.Alt", and a class to ".Class".
type Names struct {
	g        *Grammar
	meanings map[string][]ID
	full     map[ID]string
	all      []string // the keys of meanings, in written order
}

// Names indexes the classes and alternatives, in linear time.
func (g *Grammar) Names() *Names {
	if g.Origin != nil {
		g = g.Origin.Written
	}
	x := &Names{g: g, meanings: map[string][]ID{}, full: map[ID]string{}}
	add := func(id ID, owner string) {
		name := g.Nodes[id].Name
		x.full[id] = owner + "." + name
		for _, key := range [...]string{name, x.full[id]} {
			if x.meanings[key] == nil {
				x.all = append(x.all, key)
			}
			x.meanings[key] = append(x.meanings[key], id)
		}
	}
	for _, class := range g.Classes {
		if g.Original(class) != class {
			continue
		}
		add(class, "")
		for _, alt := range g.Alternatives(class) {
			add(alt, g.Nodes[class].Name)
		}
	}
	return x
}

// Lookup returns the one Class or Alt node that answers to name. The error
// gives the cause and the cure, and the caller adds the place.
func (x *Names) Lookup(name string) (ID, error) {
	ids := x.meanings[source.Compose(name)]
	switch len(ids) {
	case 0:
		return 0, fmt.Errorf("no class or alternative is named %s; %s", source.Quote(name),
			source.Cure(name, x.all, "use a name that the spec defines"))
	case 1:
		return ids[0], nil
	}
	var choices []string
	for _, id := range ids[:min(len(ids), 4)] {
		choices = append(choices, fmt.Sprintf("%s for the %s", source.Quote(x.full[id]), x.role(id)))
	}
	return 0, fmt.Errorf("%s is ambiguous, with %d meanings; write %s", source.Quote(name), len(ids), strings.Join(choices, " or "))
}

func (x *Names) role(id ID) string {
	if x.g.Nodes[id].Kind == Class {
		return "class"
	}
	return "alternative"
}

// Address returns the shortest name by which [Names.Lookup] finds a Class or
// Alt node. Only names that themselves hold dots can leave a node without one.
func (x *Names) Address(id ID) string {
	id = x.g.Original(id)
	if name := x.g.Nodes[id].Name; len(x.meanings[name]) == 1 {
		return name
	}
	return x.full[id]
}
