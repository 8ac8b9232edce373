package grammar

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/bgen/internal/base/source"
)

// warnings names the empty classes, and the outermost empty expressions of the
// other classes, in the order of the file.
func (g *Grammar) warnings() []*source.Error {
	var found []*source.Error
	warn := func(id ID, what string) {
		found = append(found, &source.Error{
			Pos: g.Nodes[id].Pos,
			Msg: fmt.Sprintf("%s has no object, so it never occurs: %s", what, g.whyEmpty(id)),
		})
	}
	for id := range g.Nodes {
		n := &g.Nodes[id]
		if g.Facts[id].Empty {
			if n.Kind == Class {
				warn(ID(id), "class "+n.Name)
			}
			continue
		}
		for i, kid := range n.Parts() {
			switch k := &g.Nodes[kid]; {
			case !g.Facts[kid].Empty || k.Kind == Class:
			case k.Kind == Alt:
				warn(kid, "alternative "+k.Name)
			case n.Kind == Union:
				warn(kid, fmt.Sprintf("alternative %d of this union", i+1))
			default:
				warn(kid, fmt.Sprintf("the component of this %v", n.Kind))
			}
		}
	}
	slices.SortStableFunc(found, func(a, b *source.Error) int {
		return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column))
	})
	return found
}

// whyEmpty gives a cause and a cure. It looks no further than the next class,
// so that warning of every class takes linear time.
func (g *Grammar) whyEmpty(root ID) string {
	for id := root; ; {
		n := &g.Nodes[id]
		i := slices.IndexFunc(n.Kids, func(kid ID) bool { return g.Facts[kid].Empty })
		switch {
		case n.Kind == Neutral:
			return "0 stands for no object at all; the neutral object is 1"
		case i < 0 && n.Kind == Point:
			return "Point needs an atom to mark, and its objects all have size 0"
		case i < 0:
			return fmt.Sprintf("a PSet of %d distinct components has only %d to choose from; lower the bound, or use MSet",
				n.Min, g.Facts[n.Kids[0]].Objects)
		}
		id = n.Kids[i]
		if id == root {
			return "its recursion never ends; add an alternative that does not use it, such as Z or 1"
		}
		if kid := &g.Nodes[id]; kid.Kind == Class {
			return fmt.Sprintf("it needs an object of %s, which has none; give %[1]s an alternative that ends, such as Z or 1", kid.Name)
		}
	}
}
