package series

import "math/bits"

// MaxBox is the most points that a [Box] has.
const MaxBox = 1 << 24

// A Box numbers the vectors of natural numbers up to some limits, as a mixed radix
// does, with the first coordinate as the highest digit. So the number of a sum that
// stays in the box is the sum of the numbers.
type Box struct {
	limits []int
	packed []uint64 // by number: the coordinates side by side, with a spare bit above each
	spare  uint64
}

// NewBox returns the box whose coordinates run from 0 to the limits. It reports false
// if that has over MaxBox points.
func NewBox(limits ...int) (*Box, bool) {
	b := &Box{limits: limits, packed: []uint64{0}}
	for _, limit := range limits {
		if limit >= MaxBox/len(b.packed) {
			return nil, false
		}
		if limit == 0 {
			continue
		}
		width := bits.Len(uint(limit)) + 1
		packed := make([]uint64, 0, len(b.packed)*(limit+1))
		for _, higher := range b.packed {
			for digit := range uint64(limit + 1) {
				packed = append(packed, higher<<width|digit)
			}
		}
		b.packed, b.spare = packed, b.spare<<width|1<<(width-1)
	}
	return b, true
}

// Len returns the number of points.
func (b *Box) Len() int { return len(b.packed) }

// Within reports whether no coordinate of point i is above that of point j. The
// subtraction borrows from a spare bit exactly where one is.
func (b *Box) Within(i, j int) bool {
	return i <= j && ((b.packed[j]|b.spare)-b.packed[i])&b.spare == b.spare
}

// Unit returns the point whose coordinate k is 1, or false if that is past its limit.
func (b *Box) Unit(k int) (int, bool) {
	point := 1
	for _, limit := range b.limits[k+1:] {
		point *= limit + 1
	}
	return point, b.limits[k] > 0
}

// Point returns the coordinates of a point.
func (b *Box) Point(i int) []int {
	point := make([]int, len(b.limits))
	for k := len(point) - 1; k >= 0; k-- {
		point[k], i = i%(b.limits[k]+1), i/(b.limits[k]+1)
	}
	return point
}
