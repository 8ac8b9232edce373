package tidy

import "math"

// Point is a place in the plane. An edge is about 1 long.
type Point struct{ X, Y float64 }

// Radial places the vertices of a graph that has no root, given as edges and as rings
// that share at most one vertex. It returns them with the far corner of the box that
// holds them, whose near corner is the origin.
//
// Each vertex shares its angle among its subtrees by their numbers of leaves, as in
// Felsenstein's equal-angle method, so that the edges of a tree do not cross. A ring
// is a regular polygon round a hub that is not drawn. Components stand in rows.
func Radial(vertices int, edges [][2]int32, rings [][]int32) (points []Point, corner Point) {
	r := radial{vertices: vertices, rings: rings, spokes: make([]spoke, vertices+len(rings))}
	for i, ring := range rings {
		for _, v := range ring {
			r.join(int32(vertices+i), v)
		}
	}
	for _, e := range edges {
		r.join(e[0], e[1])
	}
	var components [][]int32
	for v := range int32(vertices) {
		if r.spokes[v].seen {
			continue
		}
		root := v
		if near := r.spokes[v].near; len(near) > 0 && r.isHub(near[0]) {
			root = near[0]
		}
		components = append(components, r.spread(r.span(root)))
	}
	corner = r.pack(components)
	for _, s := range r.spokes[:vertices] {
		points = append(points, s.Point)
	}
	return points, corner
}

type radial struct {
	vertices int
	rings    [][]int32
	spokes   []spoke // the vertices, and then a hub for each ring
}

// A spoke is a vertex or a hub, in a spanning tree. Angles are in whole turns.
type spoke struct {
	Point
	near           []int32
	seen           bool
	parent         int32
	leaves         float64
	heading, angle float64 // from its parent; what its subtrees may fill
}

func (r *radial) isHub(v int32) bool { return int(v) >= r.vertices }

func (r *radial) join(a, b int32) {
	r.spokes[a].near, r.spokes[b].near = append(r.spokes[a].near, b), append(r.spokes[b].near, a)
}

// span returns a component breadth first. It leaves each spoke only its children.
func (r *radial) span(root int32) []int32 {
	order := []int32{root}
	r.spokes[root].seen, r.spokes[root].parent = true, -1
	for i := 0; i < len(order); i++ {
		s, first := &r.spokes[order[i]], len(order)
		for _, v := range s.near {
			if kid := &r.spokes[v]; !kid.seen {
				kid.seen, kid.parent = true, order[i]
				order = append(order, v)
			}
		}
		s.near = append(s.near[:0], order[first:]...)
	}
	for i := len(order) - 1; i >= 0; i-- {
		s := &r.spokes[order[i]]
		s.leaves = max(s.leaves, 1)
		if s.parent >= 0 {
			r.spokes[s.parent].leaves += s.leaves
		}
	}
	return order
}

// spread places a component round the origin, and returns it.
func (r *radial) spread(order []int32) []int32 {
	r.spokes[order[0]].angle = 1
	for _, v := range order {
		s := &r.spokes[v]
		from := s.heading - s.angle/2
		for i, u := range s.near {
			kid := &r.spokes[u]
			kid.angle = s.angle * kid.leaves / s.leaves
			kid.heading, from = from+kid.angle/2, from+kid.angle
			length := r.radius(u)
			switch {
			case r.isHub(v): // its parent, if it has one, is a corner too
				corners := float64(len(r.rings[int(v)-r.vertices]))
				kid.heading, kid.angle, length = s.heading+0.5+float64(i+1)/corners, min(kid.angle, 1/corners), r.radius(v)
			case !r.isHub(u) && len(s.near) > 1: // far enough to part it from its siblings
				length = min(max(1, 0.1/kid.angle), 3)
			}
			kid.angle = min(kid.angle, 0.5)
			x, y := direction(kid.heading)
			kid.Point = Point{s.X + float64(length*x), s.Y + float64(length*y)}
		}
	}
	return order
}

// radius returns the distance of a hub from the corners of its ring, and otherwise 1.
func (r *radial) radius(v int32) float64 {
	if !r.isHub(v) {
		return 1
	}
	_, sine := direction(0.5 / float64(max(len(r.rings[int(v)-r.vertices]), 2)))
	return 0.5 / sine
}

// pack moves the components into rows that fill about a square, and returns its corner.
func (r *radial) pack(components [][]int32) (corner Point) {
	lows, sizes, area := make([]Point, len(components)), make([]Point, len(components)), 0.0
	for i, component := range components {
		low, high := r.spokes[component[0]].Point, r.spokes[component[0]].Point
		for _, v := range component {
			p := r.spokes[v].Point
			low, high = Point{min(low.X, p.X), min(low.Y, p.Y)}, Point{max(high.X, p.X), max(high.Y, p.Y)}
		}
		lows[i], sizes[i] = low, Point{high.X - low.X, high.Y - low.Y}
		area += float64((sizes[i].X + 1) * (sizes[i].Y + 1))
	}
	var at Point
	for i, component := range components {
		if at.X > 0 && at.X+sizes[i].X > math.Sqrt(2*area) {
			at = Point{0, corner.Y + 1}
		}
		for _, v := range component {
			s := &r.spokes[v]
			s.Point = Point{s.X - lows[i].X + at.X, s.Y - lows[i].Y + at.Y}
		}
		corner = Point{max(corner.X, at.X+sizes[i].X), max(corner.Y, at.Y+sizes[i].Y)}
		at.X += sizes[i].X + 1
	}
	return corner
}

// direction returns the cosine and the sine of an angle in turns, by their series, so
// that they are the same on every processor.
func direction(turns float64) (cosine, sine float64) {
	angle, term := float64(2*math.Pi*(turns-math.Round(turns))), 1.0
	for k := 1.0; k < 32; k += 2 {
		cosine += term
		term = term * angle / k
		sine += term
		term = -term * angle / (k + 1)
	}
	return cosine, sine
}
