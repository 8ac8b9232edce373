package testkit

import (
	"errors"
	"math/big"
	"testing"

	"example.com/bgen/internal/random/entropy"
)

func TestFit(t *testing.T) {
	for name, c := range map[string]struct {
		err  error
		fits bool
	}{
		"close":          {Fit([]int{510, 990, 0}, []float64{1, 2, 0}), true},
		"certain":        {Fit([]int{0, 3}, []float64{0, 1}), true},
		"biased":         {Fit([]int{650, 850}, []float64{1, 2}), false},
		"impossible":     {Fit([]int{500, 1000, 1}, []float64{1, 2, 0}), false},
		"heavy tail":     {Fit([]int{1000, 1000, 400}, []float64{1, 1, 1e-6}), false},
		"too few":        {Fit([]int{1, 2}, []float64{1, 2}), false},
		"uniform":        {Uniform(map[string]int{"a": 95, "b": 105}, 2), true},
		"one missing":    {Uniform(map[string]int{"a": 95, "b": 105}, 3), false},
		"by key":         {FitMap(map[int]int{1: 100, 2: 300}, map[int]float64{1: 1, 2: 3}), true},
		"same law":       {SameLaw(map[int]int{1: 48, 2: 150, 3: 2}, map[int]int{1: 260, 2: 740}), true},
		"another law":    {SameLaw(map[int]int{1: 100, 2: 100}, map[int]int{1: 260, 2: 740}), false},
		"one cell":       {SameLaw(map[int]int{1: 100, 2: 1}, map[int]int{1: 100}), false},
		"unexpected key": {FitMap(map[int]int{1: 100, 3: 1}, map[int]float64{1: 1}), false},
	} {
		if (c.err == nil) != c.fits {
			t.Errorf("%s: %v", name, c.err)
		}
	}
}

func TestWalk(t *testing.T) {
	masses, err := Walk(10, func(b *entropy.Bits) (ones int, _ error) {
		for b.Bit() == 1 {
			ones++
		}
		return ones, nil
	})
	if err != nil || len(masses.Of) != 10 || masses.Undecided.Cmp(big.NewRat(1, 1024)) != 0 {
		t.Fatalf("%v (error: %v)", masses, err)
	}
	scaled := func(num int64) func(int) *big.Rat {
		return func(k int) *big.Rat { return big.NewRat(num, 2000<<k) }
	}
	if err := masses.Check(scaled(1000), 0.001); err != nil {
		t.Error(err)
	}
	if masses.Check(scaled(999), 0.001) == nil || masses.Check(scaled(1003), 0.001) == nil || masses.Check(scaled(1000), 0.0001) == nil {
		t.Error("a wrong law, or too shallow a walk, passes")
	}
	broken := errors.New("broken")
	if _, err := Walk(3, func(*entropy.Bits) (int, error) { return 0, broken }); !errors.Is(err, broken) {
		t.Errorf("the error is %v", err)
	}
}

func TestAdversary(t *testing.T) {
	for _, p := range []*big.Rat{big.NewRat(1, 2), big.NewRat(3, 5)} {
		below, above := Adversary(p, 100)
		for want, data := range map[int][]byte{-1: below, 1: above} {
			u := new(big.Rat).SetFrac(new(big.Int).SetBytes(data), new(big.Int).Lsh(big.NewInt(1), 8*uint(len(data))))
			if gap, _ := u.Sub(u, p).Float64(); gap*float64(want) < 0x1p-103 || gap*float64(want) > 0x1p-102 {
				t.Errorf("side %d of %v is %g away", want, p, gap)
			}
		}
	}
}
