package enumerate

import "container/heap"

// queue is a heap of candidates, best first.
type queue []*item

func (q *queue) push(it *item) { heap.Push(q, it) }
func (q *queue) pop() *item    { return heap.Pop(q).(*item) }

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)   { *q = append(*q, x.(*item)) }
func (q *queue) Pop() any     { return pop((*[]*item)(q)) }

func (q queue) Less(i, j int) bool {
	switch a, b := q[i], q[j]; {
	case a.list.depth != b.list.depth:
		return a.list.depth < b.list.depth
	case a.cost != b.cost:
		return a.cost < b.cost
	case a.size != b.size:
		return a.size < b.size
	default:
		return a.serial < b.serial
	}
}
