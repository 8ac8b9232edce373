package portable

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"example.com/bgen/oracle/interval"
)

func TestAgainstEnclosures(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		got    func(float64) float64
		want   func(interval.Interval, uint) interval.Interval
		lo, hi float64
	}{
		"Exp":   {Exp, interval.Interval.Exp, -700, 700},
		"Expm1": {Expm1, interval.Interval.Expm1, -700, 700},
		"Log":   {Log, interval.Interval.Log, 0, 1e9},
		"Log1p": {Log1p, interval.Interval.Log1p, -1, 1e9},
	} {
		for range 5000 {
			x := math.Ldexp(c.lo+rng.Float64()*(c.hi-c.lo), -rng.IntN(45))
			want, _ := c.want(interval.FromFloat64(x), 80).Lo().Float64()
			if got := c.got(x); !(math.Abs(got-want) <= 4*Epsilon*math.Abs(want)) {
				t.Fatalf("%s(%v) = %v, want %v", name, x, got, want)
			}
		}
	}
}

func TestEnds(t *testing.T) {
	inf := math.Inf(1)
	for i, c := range [][2]float64{
		{Exp(-inf), 0}, {Exp(0), 1}, {Exp(inf), inf}, {Exp(709.9), inf}, {Exp(-745), 5e-324},
		{Log(0), -inf}, {Log(1), 0}, {Log(inf), inf}, {LogFactorial(0), 0},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
	if !math.IsNaN(Log(-1)) || !math.IsNaN(Exp(math.NaN())) {
		t.Error("a value out of the domain gave a number")
	}
}

func TestLogRatAndFactorial(t *testing.T) {
	for text, want := range map[string]float64{"1e-5000": -5000 * math.Ln10, "1.00000000000000000001": 1e-20, "2": math.Ln2} {
		r, _ := new(big.Rat).SetString(text)
		if got := LogRat(r); math.Abs(got/want-1) > 4*Epsilon {
			t.Errorf("LogRat(%s) = %v, want %v", text, got, want)
		}
	}
	for _, n := range []int{2, 31, 32, 33, 1000, 1_000_000} {
		if want, _ := math.Lgamma(float64(n + 1)); math.Abs(LogFactorial(n)/want-1) > 8*Epsilon {
			t.Errorf("LogFactorial(%d) = %v, want %v", n, LogFactorial(n), want)
		}
	}
}
