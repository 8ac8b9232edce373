package reduce

import "example.com/bgen/internal/grammar"

// An emitter writes terms out as nodes. Only a class may be shared, so each other
// term with several users gets one, and a class that has no need to be is left out.
type emitter struct {
	*reducer
	core   *grammar.Grammar
	origin *grammar.Origin
	users  map[*term]int
	ids    map[*term]grammar.ID
	queue  []*term // the classes that have no body yet
}

// emit returns the core, unchecked, and the image in it of each shown node.
func (r *reducer) emit(origin *grammar.Origin) (*grammar.Grammar, []grammar.ID, error) {
	e := emitter{
		reducer: r, origin: origin, users: map[*term]int{}, ids: map[*term]grammar.ID{},
		core: &grammar.Grammar{Labelled: r.written.Labelled, Defaults: r.written.Defaults, Origin: origin},
	}
	origin.Differences = map[grammar.ID]grammar.Difference{}
	bare := r.unmark(origin)
	e.survey(bare)
	if r.err != nil {
		return nil, nil, r.err
	}
	e.addTallies()
	for _, t := range r.images {
		if e.users[t] != 1 { // it is a class, or only its derivatives are used
			e.node(t)
		}
	}
	for ; len(e.queue) > 0; e.queue = e.queue[1:] {
		t := e.queue[0]
		body := e.body(t)
		e.core.Nodes[e.ids[t]].Kids = []grammar.ID{body}
	}

	images := make([]grammar.ID, len(r.images))
	for id, t := range r.images {
		images[id] = e.ids[t]
	}
	for _, class := range r.shown.Classes[:len(r.written.Classes)] {
		origin.Classes = append(origin.Classes, images[class])
	}
	e.core.Start, origin.Bare = images[r.shown.Start], images[bare]
	if !r.shown.IsLifted() {
		origin.Roles = nil
	}
	return e.core, images, nil
}

// unmark fills in the Points of an origin, and returns the shown node that they mark.
func (r *reducer) unmark(origin *grammar.Origin) grammar.ID {
	bare, id := r.shown.Start, r.shown.Start
	for range r.shown.Nodes { // the chain is a loop if the spec is ill-founded
		n := &r.shown.Nodes[id]
		if !n.Kind.IsNamed() && n.Kind != grammar.Point {
			break
		}
		if n.Kind == grammar.Point {
			origin.Points, bare = append(origin.Points, id), n.Kids[0]
		}
		id = n.Kids[0]
	}
	return bare
}

// survey builds every term, and counts its users. The image of a shown node is
// always emitted, since its facts are wanted, and that of a class is a class.
func (e *emitter) survey(bare grammar.ID) {
	var found []*term
	use := func(t *term, times int) {
		if t == nil {
			return
		}
		if _, seen := e.users[t]; !seen {
			found = append(found, t)
		}
		e.users[t] += times
	}
	for _, t := range e.images {
		use(t, 0)
	}
	for _, class := range e.shown.Classes {
		use(e.images[class], 2)
	}
	use(e.images[bare], 2)
	for i := 0; i < len(found) && e.err == nil; i++ {
		t := e.force(found[i])
		for _, kid := range t.kids {
			use(kid, 1)
		}
		if t.tree != nil {
			use(t.tree.whole, 2)
			use(t.tree.excess, 2)
		}
	}
}

// addTallies starts the core with a node for each written one.
func (e *emitter) addTallies() {
	one := grammar.Node{Kind: grammar.Neutral, Count: 1}
	for range e.written.Nodes {
		e.add(one, grammar.Role{})
	}
	for id, n := range e.written.Nodes {
		if n.Kind.IsNamed() {
			n.Kind, n.Kids, n.Text = grammar.Class, []grammar.ID{e.add(one, grammar.Role{})}, nil
			e.core.Nodes[id] = n
			e.core.Classes = append(e.core.Classes, grammar.ID(id))
		}
	}
}

func (e *emitter) add(n grammar.Node, role grammar.Role) grammar.ID {
	e.core.Nodes, e.origin.Roles = append(e.core.Nodes, n), append(e.origin.Roles, role)
	return grammar.ID(len(e.core.Nodes) - 1)
}

// node returns a node for one use of t.
func (e *emitter) node(t *term) grammar.ID {
	switch {
	case t == nil:
		return e.add(grammar.Node{Kind: grammar.Neutral}, grammar.Role{})
	case t.tally:
		return t.role.Of
	case e.users[t] == 1:
		id := e.body(t)
		e.ids[t] = id
		return id
	}
	if _, ok := e.ids[t]; !ok {
		e.ids[t] = e.add(grammar.Node{Kind: grammar.Class, Name: t.name, Pos: t.pos}, grammar.Role{})
		e.core.Classes = append(e.core.Classes, e.ids[t])
		e.queue = append(e.queue, t)
	}
	return e.ids[t]
}

// body adds the nodes for what t is.
func (e *emitter) body(t *term) grammar.ID {
	kids := make([]grammar.ID, len(t.kids))
	for i, kid := range t.kids {
		kids[i] = e.node(kid)
	}
	switch {
	case t.kind == grammar.Class && t.role.Part == grammar.Helper:
		return kids[0]
	case t.kind == grammar.Class:
		return e.add(grammar.Node{Kind: grammar.Alt, Name: t.name, Kids: kids, Pos: t.pos}, t.role)
	}
	id := e.add(grammar.Node{Kind: t.kind, Kids: kids, Count: t.count, Min: t.min, Max: t.max, Pos: t.pos}, t.role)
	if t.tree != nil {
		e.origin.Differences[id] = grammar.Difference{Whole: e.node(t.tree.whole), Excess: e.node(t.tree.excess)}
	}
	return id
}
