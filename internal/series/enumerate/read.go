package enumerate

import (
	"encoding/binary"
	"maps"
	"slices"

	"example.com/bgen/internal/grammar"
)

// Read returns the object of a node that has the given code, which it shares.
func Read(g *grammar.Grammar, node grammar.ID, code []byte) Object {
	// A task is so many objects of one node in a row.
	type task struct {
		node  grammar.ID
		count int64
	}
	o, uses := Object{Code: code}, map[grammar.ID]int64{}
	decision := func() int64 {
		k, width := binary.Uvarint(code)
		code = code[width:]
		return int64(k)
	}
	for stack := []task{{node, 1}}; len(stack) > 0; {
		t := pop(&stack)
		n := &g.Nodes[t.node]
		decides := n.Kind == grammar.Union || n.Kind.IsCollection() || n.Kind == grammar.Neutral && n.Count > 1
		if t.count == 0 {
			continue
		}
		if t.count > 1 && (decides || n.Kind == grammar.Product) {
			// Their codes come one after another. A power of an atom is counted at once.
			stack = append(stack, task{t.node, t.count - 1})
			t.count = 1
		}
		if n.Weight != nil {
			uses[t.node] = grammar.AddSizes(uses[t.node], t.count)
		}
		switch {
		case n.Kind == grammar.Atom:
			o.Size = grammar.AddSizes(o.Size, t.count)
		case n.Kind == grammar.Power:
			stack = append(stack, task{n.Kids[0], grammar.MulSizes(t.count, int64(n.Count))})
		case n.Kind == grammar.Union:
			stack = append(stack, task{n.Kids[decision()], 1})
		case n.Kind.IsCollection():
			stack = append(stack, task{n.Kids[0], decision()})
		case decides:
			decision()
		default:
			for _, kid := range slices.Backward(n.Kids) {
				stack = append(stack, task{kid, t.count})
			}
		}
	}
	for _, id := range slices.Sorted(maps.Keys(uses)) {
		o.Uses = append(o.Uses, Use{id, uses[id]})
	}
	return o
}
