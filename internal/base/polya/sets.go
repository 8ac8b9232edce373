package polya

// Sets gives the weights h_0, h_1, … of the multisets, or of the sets, of so many
// components. It takes n products for h_n, once those before it are known.
//
// Mark one of the n places. It lies in a cycle of some length j, and the other places
// hold any collection of n-j, which gives Newton's identity n·h_n = Σ p_j·h_(n-j).
// For sets each permutation also counts with its sign, (-1)^(j-1) for that cycle:
// the permutations that fix a sequence with a repeat then cancel.
type Sets[T any] struct {
	distinct bool
	power    func(j int) T
	combine  Arithmetic[T]

	h     []T       // h_0 to h_n
	terms []Term[T] // the last sum, whose term j-1 holds p_j
}

// NewSets starts from h_0 = one. It calls power once for each of p_1, p_2, …, in that
// order, and only when the sum that first needs it is asked for.
func NewSets[T any](one T, distinct bool, power func(j int) T, combine Arithmetic[T]) *Sets[T] {
	return &Sets[T]{distinct: distinct, power: power, combine: combine, h: []T{one}}
}

// Next returns the first weight not yet worked out, starting with h_1.
func (s *Sets[T]) Next() T {
	n := len(s.h)
	sign := 1
	if s.distinct && n%2 == 0 {
		sign = -1
	}
	s.terms = append(s.terms, Term[T]{Coefficient: sign, A: s.power(n), Length: n})
	for i := range s.terms {
		s.terms[i].B = s.h[n-1-i]
	}
	s.h = append(s.h, s.combine(s.terms, n))
	return s.h[n]
}

// At returns h_n.
func (s *Sets[T]) At(n int) T {
	for len(s.h) <= n {
		s.Next()
	}
	return s.h[n]
}
