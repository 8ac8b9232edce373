package shape

import "example.com/bgen/internal/grammar"

// A Witness names an object of a node, by way of those of earlier nodes: a
// union takes that of Kid, and a collection as few components as it may.
type Witness struct{ ID, Kid grammar.ID }

// Witnesses returns one for each live node, after those that it needs.
func (s *Shape) Witnesses() []Witness {
	var order []Witness
	waiting := make([]int, len(s.Nodes))
	users := make([][]grammar.ID, len(s.Nodes))
	for i := range s.Nodes {
		id, n := grammar.ID(i), &s.Nodes[i]
		switch {
		case !s.Facts[id].Live:
		case len(n.Parts()) == 0 || n.Kind.IsCollection() && n.Min == 0:
			order = append(order, Witness{ID: id})
		default:
			waiting[id] = 1
			if n.Kind == grammar.Product {
				waiting[id] = len(n.Kids)
			}
			for _, kid := range n.Kids {
				users[kid] = append(users[kid], id)
			}
		}
	}
	for i := 0; i < len(order); i++ {
		for _, user := range users[order[i].ID] {
			waiting[user]--
			if waiting[user] == 0 {
				order = append(order, Witness{user, order[i].ID})
			}
		}
	}
	return order
}
