package polya

import (
	"slices"
	"testing"
)

func integers(terms []Term[int], divisor int) int {
	sum := 0
	for _, t := range terms {
		sum += t.Coefficient * t.A * t.B
	}
	return sum / divisor
}

func raise(a, n int) int {
	power := 1
	for range n {
		power *= a
	}
	return power
}

var weights = []int{1, 2, 2, 3}

func powerSum(j int) int {
	sum := 0
	for _, w := range weights {
		sum += raise(w, j)
	}
	return sum
}

// weigh sums the weights of the words of n letters that keep accepts.
func weigh(n int, keep func(word []int) bool) int {
	total, word := 0, make([]int, n)
	for rank := range raise(len(weights), n) {
		weight := 1
		for i := range word {
			word[i] = rank % len(weights)
			rank /= len(weights)
			weight *= weights[word[i]]
		}
		if keep(word) {
			total += weight
		}
	}
	return total
}

func TestSumsAgreeWithListing(t *testing.T) {
	rising := func(word []int) bool {
		return slices.IsSorted(word) && len(slices.Compact(slices.Clone(word))) == len(word)
	}
	leastRotation := func(word []int) bool {
		for i := range word {
			if slices.Compare(slices.Concat(word[i:], word[:i]), word) < 0 {
				return false
			}
		}
		return true
	}
	fixed := func(order, cycles int) int { return raise(powerSum(order), cycles) }
	multisets, sets := NewSets(1, false, powerSum, integers), NewSets(1, true, powerSum, integers)
	for n := 1; n <= 6; n++ {
		got := [3]int{multisets.At(n), sets.Next(), Necklaces(n, 1, fixed, integers)}
		want := [3]int{weigh(n, slices.IsSorted), weigh(n, rising), weigh(n, leastRotation)}
		if got != want {
			t.Errorf("multisets, sets and necklaces of %d weigh %v, want %v", n, got, want)
		}
	}
}

// Over all orders, the rotations of n components number n.
func TestRotationsMissNone(t *testing.T) {
	for _, bounds := range [][2]int{{1, 1}, {1, 30}, {17, 19}, {97, 97}, {5040, 5043}, {1_000_000_000, 1_000_000_000}} {
		lo, hi := bounds[0], bounds[1]
		rotations := map[int]int{}
		for r := range Rotations(lo, hi) {
			for c := r.Least; c <= r.Most; c++ {
				rotations[c*r.Order] += r.Count
			}
		}
		for n := lo; n <= hi; n++ {
			if rotations[n] != n || len(rotations) != hi-lo+1 {
				t.Errorf("%d..%d: %d components have %d rotations, among %d lengths", lo, hi, n, rotations[n], len(rotations))
			}
		}
	}
}
