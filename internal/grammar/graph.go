package grammar

import "slices"

// Parts returns the kids that may occur in an object of the node: none for a
// collection of no components or a zeroth power, and otherwise all of them.
func (n *Node) Parts() []ID {
	if n.Kind.IsCollection() && n.Max == 0 || n.Kind == Power && n.Count == 0 {
		return nil
	}
	return n.Kids
}

// Components returns the strongly connected components of the nodes that are
// not empty and that the roots reach through [Node.Parts]. A component comes
// after every one that it uses. It needs the facts of [Grammar.Check].
func (g *Grammar) Components(roots ...ID) [][]ID {
	return newSearch(len(g.Nodes)).components(roots,
		func(id ID) []ID { return g.Nodes[id].Parts() },
		func(id ID) bool { return !g.Facts[id].Empty })
}

// Strata is [Grammar.Components] for all nodes, empty or not. It needs no facts.
func (g *Grammar) Strata() [][]ID {
	return newSearch(len(g.Nodes)).components(g.all(), func(id ID) []ID { return g.Nodes[id].Parts() }, everything)
}

// StronglyConnected returns the components of any graph, given by the edges from each
// vertex. A component comes after every one that it reaches.
func StronglyConnected(edges [][]ID) [][]ID {
	vertices := make([]ID, len(edges))
	for i := range vertices {
		vertices[i] = ID(i)
	}
	return newSearch(len(edges)).components(vertices, func(id ID) []ID { return edges[id] }, everything)
}

// Recursive reports whether a component holds a cycle.
func (g *Grammar) Recursive(component []ID) bool {
	return len(component) > 1 || slices.Contains(g.Nodes[component[0]].Parts(), component[0])
}

func (g *Grammar) all() []ID {
	ids := make([]ID, len(g.Nodes))
	for i := range ids {
		ids[i] = ID(i)
	}
	return ids
}

func everything(ID) bool { return true }

// users returns, for each node, those that have it as a part, once for each use.
func (g *Grammar) users() [][]ID {
	users := make([][]ID, len(g.Nodes))
	for id := range g.Nodes {
		for _, kid := range g.Nodes[id].Parts() {
			users[kid] = append(users[kid], ID(id))
		}
	}
	return users
}

// search is Tarjan's algorithm on an explicit stack. Its tables are left clean,
// so a search costs only what it visits.
type search struct{ index, low []int32 }

func newSearch(nodes int) *search {
	return &search{index: make([]int32, nodes), low: make([]int32, nodes)}
}

// components returns the components reached from roots, callees first. Within
// one, nodes come in the order in which the search left them.
func (s *search) components(roots []ID, edges func(ID) []ID, keep func(ID) bool) [][]ID {
	const closed = 1<<31 - 1
	type frame struct {
		id   ID
		rest []ID
		base int // of left, on entry
	}
	var (
		found   [][]ID
		path    []frame
		left    []ID
		visited int32
	)
	enter := func(id ID) {
		visited++
		s.index[id], s.low[id] = visited, visited
		path = append(path, frame{id, edges(id), len(left)})
	}
	for _, root := range roots {
		if s.index[root] == 0 && keep(root) {
			enter(root)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			id := top.id
			if len(top.rest) > 0 {
				kid := top.rest[0]
				top.rest = top.rest[1:]
				if s.index[kid] != 0 {
					s.low[id] = min(s.low[id], s.index[kid])
				} else if keep(kid) {
					enter(kid)
				}
				continue
			}
			left = append(left, id)
			if s.low[id] == s.index[id] {
				component := slices.Clone(left[top.base:])
				left = left[:top.base]
				for _, member := range component {
					s.index[member] = closed
				}
				found = append(found, component)
			}
			if path = path[:len(path)-1]; len(path) > 0 {
				caller := path[len(path)-1].id
				s.low[caller] = min(s.low[caller], s.low[id])
			}
		}
	}
	for _, component := range found {
		for _, id := range component {
			s.index[id] = 0
		}
	}
	return found
}
