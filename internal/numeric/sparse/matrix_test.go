package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Each row of J sums to the same number, which is then its spectral radius.
func TestSolve(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct {
		name      string
		n, random int
		complete  bool
	}{{"single", 1, 0, true}, {"ring", 3000, 0, true}, {"small", 30, 5, true}, {"random", 1000, 4, false}} {
		rows := make([][]int32, c.n)
		for i := range rows {
			rows[i] = []int32{int32((i + 1) % c.n)}
			for range c.random {
				rows[i] = append(rows[i], rng.Int32N(int32(c.n)))
			}
		}
		var entries []Entry
		for i, row := range rows {
			for _, j := range row {
				entries = append(entries, Entry{i, int(j)})
			}
		}
		plan := NewPlan(c.n, entries)
		if plan.complete() != c.complete {
			t.Errorf("%s: complete is %v", c.name, plan.complete())
		}
		for _, radius := range []float64{0.3, 1 - 1e-6, 1 + 1e-6, 2} {
			m, row := plan.NewMatrix(), make([]float64, c.n)
			for i := range rows {
				for _, j := range rows[i] {
					row[j] += radius / float64(len(rows[i]))
				}
				m.SetRow(i, row)
			}
			if m.Factor() != (radius < 1) {
				t.Fatalf("%s: wrong verdict on the radius %v", c.name, radius)
			}
			if radius > 1 {
				continue
			}
			for _, transposed := range []bool{false, true} {
				want := make([]float64, c.n)
				for i := range want {
					want[i] = rng.Float64()
				}
				b := slices.Clone(want)
				for i := range rows {
					for _, j := range rows[i] {
						from, to := int(j), i
						if transposed {
							from, to = to, from
						}
						b[to] -= want[from] * radius / float64(len(rows[i]))
					}
				}
				if !m.Solve(b, transposed) {
					t.Fatalf("%s: no solution at the radius %v", c.name, radius)
				}
				for i := range b {
					if !(math.Abs(b[i]-want[i]) < 1e-7) {
						t.Fatalf("%s, radius %v: x[%d] = %v, want %v", c.name, radius, i, b[i], want[i])
					}
				}
			}
		}
	}
}
