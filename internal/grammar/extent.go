package grammar

import "container/heap"

// Huge is the value at which sizes saturate.
const Huge int64 = 1 << 62

// AddSizes returns a + b, or Huge if that is less, for a and b from 0 to Huge.
func AddSizes(a, b int64) int64 { return a + min(b, Huge-a) }

// MulSizes returns a × b, or Huge if that is less, for a and b from 0 to Huge.
func MulSizes(a, b int64) int64 {
	if b != 0 && a > Huge/b {
		return Huge
	}
	return a * b
}

// Arity returns the least and greatest number of components that a collection
// or a power can really have, given how many objects its kid has. The greatest
// may be Unbounded. The node must not be empty.
func (g *Grammar) Arity(id ID) (lo, hi int) {
	n := &g.Nodes[id]
	switch objects := g.Facts[n.Kids[0]].Objects; {
	case n.Kind == Power:
		return n.Count, n.Count
	case objects == 0:
		return 0, 0
	case n.Kind.IsDistinct() && objects != Unbounded && (n.Max == Unbounded || n.Max > objects):
		return n.Min, objects
	}
	return n.Min, n.Max
}

type sized struct {
	id   ID
	size int64
}

type bySize []sized

func (h bySize) Len() int           { return len(h) }
func (h bySize) Less(i, j int) bool { return h[i].size < h[j].size }
func (h bySize) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *bySize) Push(x any)        { *h = append(*h, x.(sized)) }
func (h *bySize) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// findMinSizes is Knuth's extension of Dijkstra's algorithm to grammars: no
// object is smaller than its parts, so sizes can be settled in rising order.
func (g *Grammar) findMinSizes(users [][]ID) {
	var queue bySize
	settled := make([]bool, len(g.Nodes))
	factors := make([]int, len(g.Nodes))
	sum := make([]int64, len(g.Nodes))
	for id, f := range g.Facts {
		if f.Neutrals != 0 {
			heap.Push(&queue, sized{ID(id), 0})
		} else if g.Nodes[id].Kind == Atom {
			heap.Push(&queue, sized{ID(id), 1})
		}
	}
	for len(queue) > 0 {
		next := heap.Pop(&queue).(sized)
		if settled[next.id] {
			continue
		}
		settled[next.id], g.Facts[next.id].MinSize = true, next.size
		for _, user := range users[next.id] {
			if settled[user] || g.Facts[user].Empty {
				continue
			}
			size := next.size
			switch n := &g.Nodes[user]; {
			case n.Kind.Operation() == OpProduct:
				sum[user] = AddSizes(sum[user], size)
				if factors[user]++; factors[user] < len(n.Kids) {
					continue
				}
				size = sum[user]
			case n.Kind.IsDistinct() && size == 0:
				if neutrals := g.Facts[next.id].Neutrals; neutrals != Unbounded {
					size = int64(max(0, n.Min-neutrals))
				}
			case n.Kind.HasComponents():
				lo, _ := g.Arity(user)
				size = MulSizes(size, int64(lo))
			}
			heap.Push(&queue, sized{user, size})
		}
	}
}

// findMaxSizes takes the components of the nodes that are not empty.
func (g *Grammar) findMaxSizes(components [][]ID) {
	for _, component := range components {
		recursive := g.Recursive(component)
		for _, id := range component {
			if g.Facts[id].MaxSize = Unbounded; !recursive {
				g.Facts[id].MaxSize = g.maxSize(id)
			}
		}
	}
}

func (g *Grammar) maxSize(id ID) int64 {
	n := &g.Nodes[id]
	var size int64
	for _, kid := range n.Parts() {
		switch part := g.Facts[kid].MaxSize; {
		case part == Unbounded:
			return Unbounded
		case n.Kind.Operation() == OpProduct:
			size = AddSizes(size, part)
		default:
			size = max(size, part)
		}
	}
	if n.Kind == Atom {
		return 1
	}
	if !n.Kind.HasComponents() {
		return size
	}
	if _, hi := g.Arity(id); hi != Unbounded {
		return MulSizes(size, int64(hi))
	}
	if n.Kind.IsDistinct() {
		return Huge
	}
	return Unbounded
}
