// Package tidy lays out a rooted tree in levels, so that no two vertices
// overlap, no edges cross, each parent is centred over its children, and equal
// subtrees are drawn alike.
//
// It is Walker's algorithm in the linear-time form of Buchheim, Jünger and
// Leipert, with loops over the preorder in place of recursion. Products are
// rounded before they are added, so that every platform gives the same drawing.
package tidy

// Place is the centre of a vertex: X is in the unit of the widths.
type Place struct {
	X     float64
	Depth int
}

type node struct {
	parent, first, last, left, right *node

	number   int // among its siblings
	width    float64
	thread   *node // continues a contour below a leaf
	ancestor *node

	x             float64 // relative to the subtree of the parent
	mod           float64 // added to the x of every descendant
	shift, change float64 // moves still to be spread over the siblings
}

// Layout places the vertices of a tree that is given in preorder, by the index
// of each one's parent (ignored for the root) and the width that it takes up.
// The left edge of the drawing is at 0, and the right edge at extent.
func Layout(parents []int32, widths []float64) (places []Place, extent float64) {
	nodes := make([]node, len(parents))
	for i := range nodes {
		v := &nodes[i]
		v.width, v.ancestor = widths[i], v
		if i == 0 {
			continue
		}
		p := &nodes[parents[i]]
		if v.parent, v.left = p, p.last; p.last == nil {
			p.first = v
		} else {
			p.last.right, v.number = v, p.last.number+1
		}
		p.last = v
	}
	for i := len(nodes) - 1; i >= 0; i-- {
		nodes[i].arrange()
	}

	places = make([]Place, len(nodes))
	var left, right float64
	for i := range nodes {
		v := &nodes[i]
		if i > 0 {
			v.x += v.parent.mod
			v.mod += v.parent.mod
			places[i].Depth = places[parents[i]].Depth + 1
		}
		left, right = min(left, v.x-v.half()), max(right, v.x+v.half())
	}
	for i := range places {
		places[i].X = nodes[i].x - left
	}
	return places, right - left
}

func (v *node) half() float64 { return float64(v.width / 2) }

// arrange sets the subtrees of v, each already laid out, side by side.
func (v *node) arrange() {
	if v.first == nil {
		return
	}
	ancestor := v.first
	for w := v.first.right; w != nil; w = w.right {
		x := w.left.x + w.left.half() + w.half()
		w.mod, w.x = x-w.x, x
		ancestor = w.separate(ancestor)
	}
	var shift, change float64
	for w := v.last; w != nil; w = w.left {
		w.x += shift
		w.mod += shift
		change += w.change
		shift += w.shift + change
	}
	v.x = float64((v.first.x + v.last.x) / 2)
}

// A contour follows one side of a forest downwards.
type contour struct {
	at     *node
	offset float64 // the sum of mod down to and including at
}

func contourAt(v *node) contour { return contour{v, v.mod} }

func (c *contour) nextLeft() *node {
	if c.at.first != nil {
		return c.at.first
	}
	return c.at.thread
}

func (c *contour) nextRight() *node {
	if c.at.last != nil {
		return c.at.last
	}
	return c.at.thread
}

func (c *contour) step(to *node) { c.at, c.offset = to, c.offset+to.mod }

// separate moves the subtree of v right until it clears those of its left
// siblings. It returns the sibling that owns the bottom of their right contour.
func (v *node) separate(ancestor *node) *node {
	outerLeft, innerLeft := contourAt(v.parent.first), contourAt(v.left)
	innerRight, outerRight := contourAt(v), contourAt(v)
	for innerLeft.nextRight() != nil && innerRight.nextLeft() != nil {
		l, r := innerLeft.nextRight(), innerRight.nextLeft()
		outerRight.nextRight().ancestor = v
		if shift := (l.x + innerLeft.offset + l.half()) - (r.x + innerRight.offset - r.half()); shift > 0 {
			from := ancestor
			if l.ancestor.parent == v.parent {
				from = l.ancestor
			}
			v.move(from, shift)
			innerRight.offset += shift
			outerRight.offset += shift
		}
		outerLeft.step(outerLeft.nextLeft())
		innerLeft.step(l)
		innerRight.step(r)
		outerRight.step(outerRight.nextRight())
	}
	if next := innerLeft.nextRight(); next != nil && outerRight.nextRight() == nil {
		outerRight.at.thread = next
		outerRight.at.mod += innerLeft.offset - outerRight.offset
	}
	if next := innerRight.nextLeft(); next != nil && outerLeft.nextLeft() == nil {
		outerLeft.at.thread = next
		outerLeft.at.mod += innerRight.offset - outerLeft.offset
		return v
	}
	return ancestor
}

// move shifts v, and notes that the siblings between from and v share the gap.
func (v *node) move(from *node, shift float64) {
	each := shift / float64(v.number-from.number)
	from.change += each
	v.change -= each
	v.shift += shift
	v.x += shift
	v.mod += shift
}
