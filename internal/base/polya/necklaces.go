package polya

import (
	"iter"
	"sync"
)

// Necklaces returns the weight of the necklaces of n ≥ 1 components,
//
//	(1/n) Σ φ(d)·p_d^(n/d) over the divisors d of n,
//
// as φ(d) rotations have order d, and so n/d cycles of length d. It takes
// fixed(d, c) = p_d^c.
func Necklaces[T any](n int, one T, fixed func(order, cycles int) T, combine Arithmetic[T]) T {
	var terms []Term[T]
	for r := range Rotations(n, n) {
		terms = append(terms, Term[T]{Coefficient: r.Count, A: fixed(r.Order, r.Least), B: one, Length: r.Order})
	}
	return combine(terms, n)
}

// A Rotation is one term of the sum for the necklaces whose number of components is
// within some bounds. Taken by the order d of the rotation, they weigh
//
//	Σ φ(d)/d · Σ p_d^c/c,
//
// where the inner sum is over the patterns of c components that, repeated d times,
// are within the bounds.
type Rotation struct {
	Order int
	Count int // φ(Order)
	// Least and Most bound the components of the pattern. Most is negative, as the
	// upper bound was, where there is none.
	Least, Most int
}

// RotationOf returns the term of an order, for necklaces of lo ≥ 1 to hi components;
// a negative hi is no bound. It reports false if no pattern fits.
func RotationOf(order, lo, hi int) (Rotation, bool) {
	r := Rotation{Order: order, Least: (lo-1)/order + 1, Most: hi}
	if hi >= 0 {
		r.Most = hi / order
		if r.Most < r.Least {
			return r, false
		}
	}
	r.Count = Totient(order)
	return r, true
}

// Rotations yields the terms in which a pattern fits, by rising order. Without an
// upper bound they never end, and the caller accounts for those that it leaves.
func Rotations(lo, hi int) iter.Seq[Rotation] {
	return func(yield func(Rotation) bool) {
		for order := 1; hi < 0 || order <= hi; {
			r, fits := RotationOf(order, lo, hi)
			if !fits {
				// No later pattern is longer than r.Most, so it needs this many repeats.
				order = (lo-1)/r.Most + 1
				continue
			}
			if !yield(r) {
				return
			}
			order++
		}
	}
}

// smallTotients holds the values that the tuner asks for at each of its steps.
var smallTotients = sync.OnceValue(func() *[1 << 11]uint16 {
	var phi [1 << 11]uint16
	for n := range phi {
		phi[n] = uint16(totient(n))
	}
	return &phi
})

// Totient is Euler's φ: how many rotations of a necklace have order n.
func Totient(n int) int {
	if phi := smallTotients(); n < len(phi) {
		return int(phi[n])
	}
	return totient(n)
}

func totient(n int) int {
	phi := n
	for p := 2; p <= n/p; p++ {
		if n%p == 0 {
			phi -= phi / p
		}
		for n%p == 0 {
			n /= p
		}
	}
	if n > 1 {
		phi -= phi / n
	}
	return phi
}
