package tidy

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestRingsAreRegularAndApart(t *testing.T) {
	rings := [][]int32{{0, 1, 2, 3, 4}, {5, 6, 7}}
	points, corner := Radial(8, nil, rings)
	for a, p := range points {
		if p.X < 0 || p.Y < 0 || p.X > corner.X || p.Y > corner.Y {
			t.Errorf("%v is outside the box to %v", p, corner)
		}
		for b, q := range points[:a] {
			neighbours := a-b == 1 && a != 5 || a == 4 && b == 0 || a == 7 && b == 5
			if d := math.Hypot(p.X-q.X, p.Y-q.Y); d < 1-1e-9 || neighbours && d > 1+1e-9 {
				t.Errorf("%d and %d are %g apart", a, b, d)
			}
		}
	}
}

func TestTheEdgesOfAFreeTreeDoNotCross(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var edges [][2]int32
	for v := int32(1); v < 200; v++ {
		edges = append(edges, [2]int32{v, r.Int32N(v)})
	}
	points, _ := Radial(200, edges, nil)
	side := func(e [2]int32, v int32) float64 {
		a, b, c := points[e[0]], points[e[1]], points[v]
		return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X)
	}
	parts := func(e, f [2]int32) bool { return side(e, f[0])*side(e, f[1]) < -1e-12 }
	for i, e := range edges {
		for _, f := range edges[:i] {
			if parts(e, f) && parts(f, e) {
				t.Errorf("the edges %v and %v cross", e, f)
			}
		}
	}
}
