// Package polya holds the sums over cycle types, in any arithmetic.
//
// By Burnside's lemma, the unlabelled collections of n components weigh the mean,
// over a group of permutations of the n places, of the sequences that each one
// fixes. A fixed sequence repeats one component along each cycle. So a cycle of
// length j weighs the power sum p_j = A(x^j), where A is the generating function of
// the components, and a permutation weighs the product of its cycles.
package polya

// A Term is Coefficient·A·B.
type Term[T any] struct {
	Coefficient int
	A, B        T
	// Length is the length of the cycles that A stands for. An arithmetic of series
	// may so hold A(x) in place of A(x^Length).
	Length int
}

// An Arithmetic returns the sum of some terms, divided by a positive integer. It
// gets a whole sum at once, so that a circuit can make one gate of it. It must not
// keep the slice.
type Arithmetic[T any] func(terms []Term[T], divisor int) T
