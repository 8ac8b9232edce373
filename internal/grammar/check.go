package grammar

import (
	"fmt"
	"slices"
	"strings"

	"example.com/bgen/internal/base/source"
)

// MaxNeutralParts limits the constructions in one object of size 0. Nothing
// else does: the limits on a sample count atoms.
const MaxNeutralParts = 10_000_000

// Check proves that every class has finitely many objects of each size and
// that the start class has an object, and fills in Facts. Its error is a
// [*source.Error]. The warnings name whatever else can never occur.
//
// It takes about linear time, and does not recurse.
func (g *Grammar) Check() (warnings []*source.Error, err error) {
	if err := g.CheckBounds(); err != nil {
		return nil, err
	}
	all, users := g.all(), g.users()
	written := g.Strata()
	objects, neutrals := g.census(written, users, 1), g.census(written, users, 0)
	g.Facts = make([]Facts, len(all))
	for id := range g.Facts {
		g.Facts[id] = Facts{Empty: objects[id] == 0, Objects: exported(objects[id]), Neutrals: exported(neutrals[id])}
	}
	if err := g.CheckStart(); err != nil {
		return nil, err
	}
	if err := g.checkComponents(); err != nil {
		return nil, err
	}
	order, err := g.checkLoops()
	if err != nil {
		return nil, err
	}
	if err := g.checkNeutralParts(order); err != nil {
		return nil, err
	}
	for _, id := range slices.Concat(g.Components(g.Start)...) {
		g.Facts[id].Live = true
	}
	g.findMinSizes(users)
	g.findMaxSizes(g.Components(all...))
	return g.warnings(), nil
}

// CheckBounds refuses bounds that no number of components meets.
func (g *Grammar) CheckBounds() error {
	for id := range g.Nodes {
		if n := &g.Nodes[id]; n.Kind.IsCollection() && n.Max != Unbounded && n.Min > n.Max {
			return n.Pos.Errorf("%v cannot have at least %d and at most %d components; put the lower bound first", n.Kind, n.Min, n.Max)
		}
	}
	return nil
}

// CheckStart refuses a start class that has no object.
func (g *Grammar) CheckStart() error {
	if start := &g.Nodes[g.Start]; g.Facts[g.Start].Empty {
		return start.Pos.Errorf("class %s has no object: %s", start.Name, g.whyEmpty(g.Start))
	}
	return nil
}

func exported(count int64) int {
	if count == many {
		return Unbounded
	}
	return int(count)
}

// checkComponents refuses components of size 0 where they are not allowed.
func (g *Grammar) checkComponents() error {
	for id := range g.Nodes {
		n := &g.Nodes[id]
		if !n.Kind.IsCollection() || n.Max == 0 || g.Facts[n.Kids[0]].Neutrals == 0 {
			continue
		}
		what := "its component"
		if kid := &g.Nodes[n.Kids[0]]; kid.Kind == Class {
			what += " " + kid.Name
		}
		const cure = "give every component an atom Z"
		switch {
		case n.Kind.IsLabelled():
			return n.Pos.Errorf("labelled %v is ill-founded: %s has an object of size 0, which has no label to tell its copies apart; %s", n.Kind, what, cure)
		case n.Max != Unbounded:
		case n.Kind.IsDistinct():
			return n.Pos.Errorf("PSet needs an upper bound here: %s has an object of size 0; %s, or write a bound as in PSet(A, ..5)", what, cure)
		default:
			return n.Pos.Errorf("%v has infinitely many objects of one size: %s has an object of size 0, which can repeat for ever; %s, or write a bound as in %[1]v(A, ..5)", n.Kind, what, cure)
		}
	}
	return nil
}

// SameSize returns the parts of a node that can hold the whole size of one of
// its objects, all the rest having size 0. After Check these edges form no
// cycle, so the objects of one size can be worked out in their order.
func (g *Grammar) SameSize(id ID) []ID {
	n := &g.Nodes[id]
	parts := n.Parts()
	if len(parts) == 0 {
		return nil
	}
	switch neutrals := g.Facts[parts[0]].Neutrals; {
	case n.Kind.Operation() == OpProduct:
		solid := func(kid ID) bool { return g.Facts[kid].Neutrals == 0 }
		if i := slices.IndexFunc(parts, solid); i >= 0 {
			if slices.ContainsFunc(parts[i+1:], solid) {
				return nil
			}
			return parts[i : i+1]
		}
	case neutrals == Unbounded:
	case n.Kind.IsDistinct() && n.Min > neutrals+1, neutrals == 0 && (n.Min > 1 || n.Kind == Power && n.Count > 1):
		return nil
	}
	return parts
}

func (g *Grammar) sameSizeComponents(roots []ID) [][]ID {
	return newSearch(len(g.Nodes)).components(roots, g.SameSize, func(id ID) bool { return !g.Facts[id].Empty })
}

// SizeOrder returns the nodes that the roots reach and that are not empty, each
// after those in its [Grammar.SameSize].
func (g *Grammar) SizeOrder(roots ...ID) []ID {
	return slices.Concat(g.sameSizeComponents(slices.Concat(g.Components(roots...)...))...)
}

// checkLoops refuses a cycle that adds no size. Otherwise it returns the nodes
// that are not empty, each after those in its SameSize.
func (g *Grammar) checkLoops() ([]ID, error) {
	components := g.sameSizeComponents(g.all())
	for _, component := range components {
		if id := component[0]; len(component) > 1 || slices.Contains(g.SameSize(id), id) {
			return nil, g.loopError(component)
		}
	}
	return slices.Concat(components...), nil
}

// loopError names a shortest loop through the first class of the component.
func (g *Grammar) loopError(component []ID) error {
	inside := make(map[ID]bool, len(component))
	for _, id := range component {
		inside[id] = true
	}
	first := g.Classes[slices.IndexFunc(g.Classes, func(id ID) bool { return inside[id] })]
	from := map[ID]ID{}
	for queue := []ID{first}; len(queue) > 0; queue = queue[1:] {
		for _, kid := range g.SameSize(queue[0]) {
			if _, seen := from[kid]; !seen && inside[kid] {
				from[kid] = queue[0]
				queue = append(queue, kid)
			}
		}
	}
	name := g.Nodes[first].Name
	names := []string{name}
	for id := from[first]; id != first; id = from[id] {
		if n := &g.Nodes[id]; n.Kind.IsNamed() {
			names = append(names, n.Name)
		}
	}
	if g.Origin != nil { // a name has several nodes in a core
		names = slices.Compact(names)
		if len(names) > 1 && names[len(names)-1] == name {
			names = names[:len(names)-1]
		}
	}
	names = append(names, name)
	slices.Reverse(names)
	if len(names) > 12 {
		names = slices.Concat(names[:6], []string{fmt.Sprintf("(%d more)", len(names)-9)}, names[len(names)-3:])
	}
	at := g.Nodes[from[first]].Pos
	if at.Line == 0 {
		at = g.Nodes[first].Pos
	}
	return at.Errorf("class %s has infinitely many objects of one size: the loop %s adds no size; put an atom Z on it, or remove it",
		name, strings.Join(names, " -> "))
}

// checkNeutralParts enforces MaxNeutralParts.
func (g *Grammar) checkNeutralParts(order []ID) error {
	parts := make([]int64, len(g.Nodes)) // of the longest object of size 0
	for _, id := range order {
		if g.Facts[id].Neutrals == 0 {
			continue
		}
		n := &g.Nodes[id]
		var below int64
		for _, kid := range n.Parts() {
			if n.Kind.Operation() == OpProduct {
				below += parts[kid]
			} else {
				below = max(below, parts[kid])
			}
		}
		if below > 0 && n.Kind.HasComponents() {
			_, hi := g.Arity(id)
			if neutrals := g.Facts[n.Kids[0]].Neutrals; n.Kind.IsDistinct() && neutrals != Unbounded {
				hi = min(hi, neutrals)
			}
			below = MulSizes(below, int64(hi))
		}
		if parts[id] = below + 1; parts[id] > MaxNeutralParts {
			return n.Pos.Errorf("an object of size 0 here has over %d parts, which is the limit; give its parts an atom Z, or use fewer", MaxNeutralParts)
		}
	}
	return nil
}
