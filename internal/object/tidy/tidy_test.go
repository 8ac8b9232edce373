package tidy

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/testkit"
)

func TestLayoutIsTidy(t *testing.T) {
	const slack = 1e-6
	testkit.Check(t, 300, func(t *rapid.T) {
		parents, widths, path := []int32{-1}, []float64{1}, []int32{0}
		for range rapid.IntRange(0, 150).Draw(t, "vertices") {
			path = path[:max(1, len(path)-rapid.IntRange(0, 2).Draw(t, "up"))]
			parents = append(parents, path[len(path)-1])
			widths = append(widths, float64(rapid.IntRange(1, 9).Draw(t, "width")))
			path = append(path, int32(len(parents)-1))
		}
		places, extent := Layout(parents, widths)
		edge := map[int]float64{} // by depth: the right edge so far
		children := map[int32][]float64{}
		for i, p := range places {
			if p.X-widths[i]/2 < edge[p.Depth]-slack || p.X+widths[i]/2 > extent+slack {
				t.Fatalf("vertex %d overlaps its neighbour or the border", i)
			}
			edge[p.Depth] = p.X + widths[i]/2
			if i > 0 {
				children[parents[i]] = append(children[parents[i]], p.X)
			}
		}
		for v, xs := range children {
			if math.Abs(places[v].X-(xs[0]+xs[len(xs)-1])/2) > slack {
				t.Fatalf("vertex %d is not over the middle of its children", v)
			}
		}
	})
}

func TestSmallSubtreesAreSpreadEvenly(t *testing.T) {
	// Two leaves stand between two vertices of six leaves each.
	parents := []int32{-1, 0, 1, 1, 1, 1, 1, 1, 0, 0, 0, 10, 10, 10, 10, 10, 10}
	widths := make([]float64, len(parents))
	for i := range widths {
		widths[i] = 1
	}
	places, extent := Layout(parents, widths)
	if extent != 12 || places[8].X != 5 || places[9].X != 7 {
		t.Errorf("extent %v, leaves at %v and %v; want 12, 5 and 7", extent, places[8].X, places[9].X)
	}
}
