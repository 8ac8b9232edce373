package queueing

// lattice numbers the vectors that count some of the customers of each class, in mixed
// radix. The number of a sum of such vectors, if it is one, is the sum of their numbers.
type lattice struct {
	customers []int // of each class
	strides   []int // the number of the vector of one customer of each class
	size      int
}

// newLattice reports false if there are more vectors than most.
func newLattice(customers []int, most int) (lattice, bool) {
	l := lattice{customers: customers, size: 1}
	for _, m := range customers {
		if int64(l.size)*int64(m+1) > int64(most) {
			return lattice{}, false
		}
		l.strides = append(l.strides, l.size)
		l.size *= m + 1
	}
	return l, true
}

// count returns one entry of a vector.
func (l lattice) count(vector, class int) int {
	return vector / l.strides[class] % (l.customers[class] + 1)
}
