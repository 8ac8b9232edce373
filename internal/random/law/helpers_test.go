package law

import (
	"context"
	"math"
	"math/big"
	"testing"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

var ctx = context.Background()

// firsts are the usual first rung and the starved one.
var firsts = []uint{DefaultFirst, 2}

func rat(s string) *big.Rat {
	r, ok := new(big.Rat).SetString(s)
	if !ok {
		panic(s)
	}
	return r
}

func rats(texts ...string) []*big.Rat {
	list := make([]*big.Rat, len(texts))
	for i, s := range texts {
		list[i] = rat(s)
	}
	return list
}

func float(r *big.Rat) float64 {
	f, _ := r.Float64()
	return f
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// blur encloses r as an oracle might: off centre, and never in a single point
// unless r is 0.
func blur(r *big.Rat, prec uint) interval.Interval {
	v := interval.FromRat(r, prec+8)
	return v.Sub(v.Scale(-int(prec)-3), prec+8).Hull(v.Add(v.Scale(-int(prec)), prec+8))
}

func blurred(r *big.Rat) interval.Real {
	return interval.Func(func(_ context.Context, prec uint) (interval.Interval, error) { return blur(r, prec), nil })
}

func enclosing(enclose func(*big.Rat, uint) interval.Interval, weights []*big.Rat) Weights {
	return func(_ context.Context, prec uint) ([]interval.Interval, error) {
		list := make([]interval.Interval, len(weights))
		for i, w := range weights {
			list[i] = enclose(w, prec)
		}
		return list, nil
	}
}

func choice(first uint, weights ...*big.Rat) *Law {
	return must(Choice(ctx, Config{Name: "choice", First: first}, len(weights), enclosing(blur, weights)))
}

// normalise divides the weights by their sum.
func normalise(weights []*big.Rat) []*big.Rat {
	sum, out := new(big.Rat), make([]*big.Rat, len(weights))
	for _, w := range weights {
		sum.Add(sum, w)
	}
	for i, w := range weights {
		out[i] = new(big.Rat).Quo(w, sum)
	}
	return out
}

// A kind is one of the three families, with an independent model of it.
type kind struct {
	name  string
	build func(context.Context, Config, interval.Real, int, int) (*Law, error)
	// coefficient is that of p^k, exactly, and logCoefficient its logarithm.
	coefficient    func(k int64) *big.Rat
	logCoefficient func(k float64) float64
}

var (
	geometric = kind{"geometric", Geometric,
		func(int64) *big.Rat { return big.NewRat(1, 1) },
		func(float64) float64 { return 0 }}
	poisson = kind{"poisson", Poisson,
		func(k int64) *big.Rat { return new(big.Rat).SetFrac(big.NewInt(1), new(big.Int).MulRange(1, k)) },
		func(k float64) float64 { return -logFactorial(k) }}
	logarithmic = kind{"logarithmic", Logarithmic,
		func(k int64) *big.Rat { return big.NewRat(1, k) },
		func(k float64) float64 { return -math.Log(k) }}
)

func logFactorial(k float64) float64 {
	l, _ := math.Lgamma(k + 1)
	return l
}

func ratPow(p *big.Rat, k int64) *big.Rat {
	e := big.NewInt(k)
	return new(big.Rat).SetFrac(new(big.Int).Exp(p.Num(), e, nil), new(big.Int).Exp(p.Denom(), e, nil))
}

// probabilities returns the exact law on lo to hi.
func (k kind) probabilities(p *big.Rat, lo, hi int) []*big.Rat {
	var weights []*big.Rat
	for i := int64(lo); i <= int64(hi); i++ {
		w := ratPow(p, i)
		weights = append(weights, w.Mul(w, k.coefficient(i)))
	}
	return normalise(weights)
}

// fromLogs returns the weights of the values from lo to hi, the greatest being 1.
func fromLogs(lo, hi int, logWeight func(k float64) float64) []float64 {
	weights, top := make([]float64, hi-lo+1), math.Inf(-1)
	for i := range weights {
		weights[i] = logWeight(float64(lo + i))
		top = max(top, weights[i])
	}
	for i := range weights {
		weights[i] = math.Exp(weights[i] - top)
	}
	return weights
}

// count draws n times, and counts the values from lo to hi. Others are errors.
func count(t testing.TB, b *entropy.Bits, n, lo, hi int, draw func(*entropy.Bits) int) []int {
	t.Helper()
	counts := make([]int, hi-lo+1)
	for range n {
		k := draw(b)
		if k < lo || k > hi {
			t.Fatalf("drew %d, outside %d..%d (error: %v)", k, lo, hi, b.Err())
		}
		counts[k-lo]++
	}
	return counts
}

// walkable adapts a draw to testkit.Walk.
func walkable(draw func(*entropy.Bits) int) func(*entropy.Bits) (int, error) {
	return func(b *entropy.Bits) (int, error) { return draw(b), nil }
}

// indexed looks probabilities up in a list that starts at the value lo.
func indexed(lo int, list []*big.Rat) func(int) *big.Rat {
	return func(k int) *big.Rat {
		if k < lo || k-lo >= len(list) {
			return nil
		}
		return list[k-lo]
	}
}
