package sizes

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/bgen/internal/grammar"
)

func TestDenseSums(t *testing.T) {
	const upto = 1500
	random := rand.New(rand.NewPCG(1, 2))
	// ragged returns many short runs and perhaps, in some classes, endless ones.
	ragged := func() set {
		stride, classes, first := 1+random.Int64N(3), 1+random.Int64N(3), random.Int64N(50)
		var runs []run
		for range 40 {
			n := first + stride*random.Int64N(300)
			runs = append(runs, run{first: n, last: n + stride*classes*random.Int64N(2)})
		}
		for class := range classes * random.Int64N(2) {
			runs = append(runs, run{first: first + stride*(class+classes*random.Int64N(100)), last: grammar.Huge})
		}
		return merge(stride*classes, runs)
	}
	dense := 0
	for range 100 {
		a, b := ragged(), ragged()
		c := algebra{ctx: t.Context(), steps: MaxSteps}
		sum, ok := c.addDense(a, b, math.MaxInt64)
		if !ok {
			continue
		}
		dense++
		var want [2*upto + 1]bool
		a.between(0, upto).each(func(m int64) { b.between(0, upto).each(func(n int64) { want[m+n] = true }) })
		for n := range int64(upto) {
			if got := sum.count(n, n) > 0; got != want[n] {
				t.Fatalf("%v + %v has %d: %t", a, b, n, got)
			}
		}
	}
	if dense < 50 {
		t.Errorf("only %d sums were dense", dense)
	}
}
