package cftp

import "slices"

// graph visits the nodes that the arcs from x lead to.
type graph = func(x int32, visit func(y int32))

// Gap returns two nodes of a directed graph on 0 to n-1 such that no path leads from
// the first to the second, if there are any.
func Gap(n int, arcs graph) (from, to int, found bool) {
	if y := slices.Index(depths(n, arcs, 0), unreached); y >= 0 {
		return 0, y, true
	}
	from = slices.Index(depths(n, reversed(n, arcs), 0), unreached)
	return from, 0, from >= 0
}

// divide returns two nodes from which no paths lead to a common node, if there are any:
// that is, if the graph has several closed classes.
//
// It searches backwards from each node not yet met. The last such root is in a closed
// class: a node that it leads to was met by no earlier search, which would have met the
// root too, and so leads back to it.
func divide(n int, arcs graph) (x, y int, found bool) {
	back, depth := reversed(n, arcs), slices.Repeat([]int32{unreached}, n)
	for root := range n {
		if depth[root] == unreached {
			x = root
			search(back, root, depth)
		}
	}
	y = slices.Index(depths(n, back, x), unreached)
	return x, y, y >= 0
}

func reversed(n int, arcs graph) graph {
	// After both passes, the arcs into y come from sources[start[y]:start[y+1]].
	start := make([]int32, n+2)
	var sources []int32
	var x int32
	count := func(y int32) { start[y+2]++ }
	place := func(y int32) {
		sources[start[y+1]] = x
		start[y+1]++
	}
	for x = 0; int(x) < n; x++ {
		arcs(x, count)
	}
	for y := 2; y < len(start); y++ {
		start[y] += start[y-1]
	}
	sources = make([]int32, start[n+1])
	for x = 0; int(x) < n; x++ {
		arcs(x, place)
	}
	return func(y int32, visit func(int32)) {
		for _, x := range sources[start[y]:start[y+1]] {
			visit(x)
		}
	}
}

const unreached = -1

// depths returns the distance of each node from root.
func depths(n int, arcs graph, root int) []int32 {
	depth := slices.Repeat([]int32{unreached}, n)
	search(arcs, root, depth)
	return depth
}

// search gives a depth to root, and to the nodes that it leads to through those with none.
func search(arcs graph, root int, depth []int32) {
	depth[root] = 0
	queue := []int32{int32(root)}
	var x int32
	visit := func(y int32) {
		if depth[y] == unreached {
			depth[y] = depth[x] + 1
			queue = append(queue, y)
		}
	}
	for i := 0; i < len(queue); i++ {
		x = queue[i]
		arcs(x, visit)
	}
}
