package buffon

import (
	"context"
	"fmt"
	"math/big"

	"example.com/bgen/internal/random/entropy"
)

// MaxPerm bounds the length of a permutation from [Perm]. [Shuffle] has no bound.
const MaxPerm = 1 << 28

// IntN returns a uniform integer in [0, n), for n > 0.
func IntN(b *Bits, n int) (k int, err error) {
	if n <= 0 {
		return 0, errEmptyRange(n)
	}
	err = b.run(context.Background(), func(b *entropy.Bits) { k = b.IntN(n) })
	return k, err
}

// BigIntN returns a uniform integer in [0, n), for n > 0.
func BigIntN(b *Bits, n *big.Int) (k *big.Int, err error) {
	if n == nil || n.Sign() <= 0 {
		return nil, errEmptyRange(n)
	}
	if err = b.run(context.Background(), func(b *entropy.Bits) { k = b.BigN(n) }); err != nil {
		return nil, err
	}
	return k, nil
}

func errEmptyRange[N int | *big.Int](n N) error {
	return fmt.Errorf("buffon: there is no integer in [0, %v)", n)
}

// Shuffle puts s in uniformly random order.
func Shuffle[T any](b *Bits, s []T) error {
	return b.run(context.Background(), func(b *entropy.Bits) { entropy.Shuffle(b, s) })
}

// Perm returns a uniform permutation of 0 to n-1.
func Perm(b *Bits, n int) ([]int, error) {
	if n < 0 || n > MaxPerm {
		return nil, fmt.Errorf("buffon: a permutation's length of %d is not between 0 and %d", n, MaxPerm)
	}
	perm := make([]int, n)
	for i := range perm {
		perm[i] = i
	}
	if err := Shuffle(b, perm); err != nil {
		return nil, err
	}
	return perm, nil
}
