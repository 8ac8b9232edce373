package queueing

import (
	"math"
	"math/big"

	"example.com/bgen/internal/base/digest"
)

// ratio estimates the ratio of the means of a and b from pairs (a, b). Its sums are exact,
// so the order of the pairs cannot show. Pairs recur, and are tallied before they are summed.
type ratio struct {
	tally    map[[2]float64]int64
	sums     [moments]*big.Float // nil for 0
	overflow bool
}

// The sums: of 1, a, b, a², ab and b².
const (
	sum1 = iota
	sumA
	sumB
	sumAA
	sumAB
	sumBB
	moments
)

// exactBits holds any sum of products of two float64.
const exactBits = 4400

func exact() *big.Float { return new(big.Float).SetPrec(exactBits) }

func times(a, b *big.Float) *big.Float { return exact().Mul(a, b) }

func (r *ratio) add(a, b float64) {
	const mostTallied = 1 << 10
	r.overflow = r.overflow || !(a+b <= math.MaxFloat64)
	if r.overflow {
		return
	}
	if r.tally == nil {
		r.tally = map[[2]float64]int64{}
	}
	r.tally[[2]float64{a, b}]++
	if len(r.tally) == mostTallied {
		r.flush()
	}
}

func (r *ratio) include(terms [moments]*big.Float) {
	for i, term := range terms {
		if r.sums[i] == nil {
			r.sums[i] = exact()
		}
		r.sums[i].Add(r.sums[i], term)
	}
}

func (r *ratio) flush() {
	for pair, count := range r.tally {
		n, a, b := exact().SetInt64(count), big.NewFloat(pair[0]), big.NewFloat(pair[1])
		na, nb := times(n, a), times(n, b)
		r.include([moments]*big.Float{n, na, nb, times(na, a), times(na, b), times(nb, b)})
	}
	clear(r.tally)
}

func (r *ratio) merge(other *ratio) {
	other.flush()
	r.overflow = r.overflow || other.overflow
	if other.sums[sum1] != nil {
		r.include(other.sums)
	}
}

// estimate returns R = Σa/Σb, and half the width of its 95% confidence interval. By the
// delta method, its variance is about n/(n-1) · Σ(a - R·b)² / (Σb)².
func (r *ratio) estimate() (mean, margin float64, ok bool) {
	r.flush()
	s := r.sums
	if r.overflow || s[sum1] == nil || s[sumB].Sign() == 0 {
		return 0, 0, false
	}
	n, _ := s[sum1].Float64()
	a, b := s[sumA], s[sumB]
	ab, bb := times(a, b), times(b, b)
	squares := exact().Add(times(s[sumAA], bb), times(s[sumBB], times(a, a)))
	squares.Sub(squares, times(s[sumAB], ab.Add(ab, ab)))
	var rounded big.Float
	rounded.SetPrec(64).Quo(squares.Abs(squares), times(bb, bb))
	deviation, _ := rounded.Sqrt(&rounded).Float64()
	mean, _ = rounded.Quo(a, b).Float64()
	return mean, float64(float64(digest.Quantile*deviation) * math.Sqrt(n/(n-1))), n > 1
}
