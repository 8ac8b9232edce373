package buffon

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/oracle/interval"
)

var ctx = context.Background()

type machine func(context.Context, *Bits, interval.Real) (*big.Int, Safety, error)

func bernoulli(ctx context.Context, b *Bits, p interval.Real) (*big.Int, Safety, error) {
	heads, safety, err := Bernoulli(ctx, b, p)
	if heads {
		return big.NewInt(1), safety, err
	}
	return new(big.Int), safety, err
}

var machines = map[string]machine{"Bernoulli": bernoulli, "Geom": Geom, "Poisson": Poisson, "Loga": Loga}

func rat(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

func exact(text string) interval.Real { return interval.Exact(rat(text)) }

// starved encloses p to 2 bits when asked for 64, off centre and never in a point.
func starved(text string) interval.Real {
	p := rat(text)
	return interval.Func(func(_ context.Context, prec uint) (interval.Interval, error) {
		v := interval.FromRat(p, prec)
		blur := v.Scale(-int(prec / 32))
		return v.Sub(blur.Scale(-3), prec).Hull(v.Add(blur, prec)), nil
	})
}

// probability encloses the probability of k by the closed form, which the
// machines never evaluate.
func probability(name string, r *big.Rat, k int) interval.Interval {
	const prec = 100
	p := interval.FromRat(r, prec)
	q := interval.FromInt(1).Sub(p, prec)
	switch {
	case name == "Poisson":
		factorial := new(big.Rat).SetInt(new(big.Int).MulRange(1, int64(k)))
		return p.Pow(k, prec).Mul(p.Neg().Exp(prec), prec).Quo(interval.FromRat(factorial, prec), prec)
	case name == "Bernoulli" && k < 2:
		return []interval.Interval{q, p}[k]
	case name == "Geom" && k > 0:
		return q.Pow(k-1, prec).Mul(p, prec)
	case name == "Loga" && k > 0:
		return p.Pow(k, prec).Quo(q.Log(prec).Mul(interval.FromInt(int64(-k)), prec), prec)
	}
	return interval.Interval{}
}

func exhaustive(name string, m machine, p string, form func(string) interval.Real, depth uint, undecided float64) error {
	x := form(p)
	masses, err := testkit.Walk(depth, func(b *entropy.Bits) (int, error) {
		k, _, err := m(ctx, (*Bits)(b), x)
		if err != nil {
			return 0, err
		}
		return int(k.Int64()), nil
	})
	if err != nil {
		return err
	}
	return masses.CheckWithin(func(k int) (lo, hi *big.Rat) {
		v := probability(name, rat(p), k)
		return rational(v.Lower()), rational(v.Upper())
	}, undecided)
}

func fit(name string, m machine, p string, form func(string) interval.Real, draws int) error {
	b, x, counts := NewBits(1), form(p), []int{}
	for range draws {
		k, _, err := m(ctx, b, x)
		if err != nil {
			return err
		}
		counts = append(counts, make([]int, max(2*int(k.Int64())+2-len(counts), 0))...)
		counts[k.Int64()]++
	}
	weights := make([]float64, len(counts))
	for k := range weights {
		weights[k] = math.Ldexp(probability(name, rat(p), k).Frexp())
	}
	return testkit.Fit(counts, weights)
}

// adversarial feeds a machine bits that follow the probability x of its first
// coin for 1,000 places and leave it on either side, and then the bits of then.
func adversarial(m machine, p interval.Real, x, then string, want [2]int64) error {
	below, above := testkit.Adversary(rat(x), 1000)
	for side, data := range [][]byte{below, above} {
		// The coin reads as far as the first digit that differs.
		probe := FromReader(bytes.NewReader(data))
		if _, _, err := Bernoulli(ctx, probe, exact(x)); err != nil {
			return err
		}
		for i, digit := range then {
			at := int(probe.Consumed()) + i
			data[at/8] = data[at/8]&^(0x80>>(at%8)) | byte(digit-'0')<<7>>(at%8)
		}
		if k, _, err := m(ctx, FromReader(bytes.NewReader(data)), p); err != nil || k.Int64() != want[side] {
			return errors.Join(err, fmt.Errorf("side %d of %s gave %v, want %d", side, x, k, want[side]))
		}
	}
	return nil
}

func TestMachinesExhaustively(t *testing.T) {
	for _, c := range []struct {
		name, p   string
		depth     uint
		undecided float64
	}{
		{"Bernoulli", "1/3", 60, 1e-15},
		{"Bernoulli", "1/2", 60, 1e-15},
		{"Geom", "2/3", 14, 0.04},
		{"Geom", "1/3", 13, 0.3},
		{"Poisson", "1/5", 14, 0.04},
		{"Poisson", "1/2", 13, 0.3},
		{"Loga", "1/7", 14, 0.04},
	} {
		for _, form := range []func(string) interval.Real{exact, starved} {
			if err := exhaustive(c.name, machines[c.name], c.p, form, c.depth, c.undecided); err != nil {
				t.Errorf("%s(%s): %v", c.name, c.p, err)
			}
		}
	}
}

func TestMachinesFit(t *testing.T) {
	for name, parameters := range map[string][]string{
		"Bernoulli": {"3/5", "1/2"},
		"Geom":      {"1", "3/5", "1/4", "0.007"},
		"Poisson":   {"0.3", "1", "3.7", "7.5", "61"},
		"Loga":      {"0.05", "1/2", "2/3", "0.99"},
	} {
		for _, p := range parameters {
			if err := fit(name, machines[name], p, exact, 6000); err != nil {
				t.Errorf("%s(%s): %v", name, p, err)
			}
			if err := fit(name, machines[name], p, starved, 1200); err != nil {
				t.Errorf("%s(%s), starved: %v", name, p, err)
			}
		}
	}
}

// Its errors would be largest for small means, where Poisson does not use it.
func TestIntegerPoisson(t *testing.T) {
	for _, n := range []int64{1, 2, 5} {
		direct := func(_ context.Context, b *Bits, _ interval.Real) (*big.Int, Safety, error) {
			return integerPoisson((*entropy.Bits)(b), big.NewInt(n)), Safety{}, nil
		}
		if err := fit("Poisson", direct, fmt.Sprint(n), exact, 20000); err != nil {
			t.Errorf("mean %d: %v", n, err)
		}
	}
}

func TestMachinesAdversarially(t *testing.T) {
	for _, c := range []struct {
		name, p, x, then string
		want             [2]int64
	}{
		{"Bernoulli", "1/3", "1/3", "", [2]int64{1, 0}},
		{"Geom", "2/3", "2/3", "0", [2]int64{1, 2}},
		{"Poisson", "1/3", "1/3", "1", [2]int64{1, 0}},
		{"Loga", "1/3", "2/3", "010", [2]int64{1, 2}},
	} {
		if err := adversarial(machines[c.name], exact(c.p), c.x, c.then, c.want); err != nil {
			t.Errorf("%s(%s): %v", c.name, c.p, err)
		}
	}
	for _, p := range []string{"1/3", "1/2"} {
		if err := adversarial(bernoulli, starved(p), p, "", [2]int64{1, 0}); err != nil {
			t.Errorf("starved: %v", err)
		}
	}
}

// midpoint is a control that takes the middle of the first enclosure for p.
func midpoint(ctx context.Context, b *Bits, p interval.Real) (*big.Int, Safety, error) {
	v, err := p.Enclose(ctx, firstPrec)
	if err != nil {
		return nil, Safety{}, err
	}
	return bernoulli(ctx, b, interval.Exact(rational(v.Lower().Add(v.Upper(), 2*firstPrec).Scale(-1))))
}

// redraw is a control that takes a new uniform once it has had to refine.
func redraw(ctx context.Context, b *Bits, p interval.Real) (*big.Int, Safety, error) {
	errRefine := errors.New("refine")
	k, safety, err := bernoulli(ctx, b, interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		if prec > firstPrec {
			return interval.Interval{}, errRefine
		}
		return p.Enclose(ctx, prec)
	}))
	if errors.Is(err, errRefine) {
		return bernoulli(ctx, b, p)
	}
	return k, safety, err
}

func TestControlsFail(t *testing.T) {
	for name, m := range map[string]machine{"true": bernoulli, "midpoint": midpoint, "redraw": redraw} {
		for check, err := range map[string]error{
			"exhaustive":  exhaustive("Bernoulli", m, "3/5", starved, 30, 1e-3),
			"adversarial": adversarial(m, starved("3/5"), "3/5", "", [2]int64{1, 0}),
			"starved":     fit("Bernoulli", m, "3/5", starved, 10000),
		} {
			if (err == nil) != (name == "true") {
				t.Errorf("the %s machine, in the %s check: %v", name, check, err)
			}
		}
	}
}

func TestBernoulliReadsTwoBits(t *testing.T) {
	const draws = 20000
	for _, p := range []string{"1/3", "1e-30", "0.999"} {
		b, x := NewBits(1), exact(p)
		for range draws {
			if _, _, err := Bernoulli(ctx, b, x); err != nil {
				t.Fatal(err)
			}
		}
		if mean := float64(b.Consumed()) / draws; math.Abs(mean-2) > 0.05 {
			t.Errorf("Bernoulli(%s) reads %.3f bits", p, mean)
		}
	}
}

// Each draw is mapped to a number that is uniform in the limit, and is cheap.
func TestExtremeParameters(t *testing.T) {
	float := func(k *big.Int) float64 {
		f, _ := k.Float64()
		return f
	}
	for _, c := range []struct {
		name, p string
		cdf     func(k *big.Int) float64
	}{
		{"Geom", "1e-30", func(k *big.Int) float64 { return -math.Expm1(-float(k) / 1e30) }},
		{"Poisson", "1e30", func(k *big.Int) float64 {
			return math.Erfc(float(k.Sub(k, rat("1e30").Num()))/math.Sqrt(2e30)) / 2
		}},
		// The harmonic numbers, which hold well below 1e30.
		{"Loga", "0." + strings.Repeat("9", 30), func(k *big.Int) float64 {
			return (math.Log(float(k)+0.5) + 0.5772) / math.Log(1e30)
		}},
	} {
		const draws = 3000
		b, p, counts := NewBits(1), exact(c.p), make([]int, 8)
		for range draws {
			k, _, err := machines[c.name](ctx, b, p)
			if err != nil {
				t.Fatal(err)
			}
			counts[min(int(8*c.cdf(k)), 7)]++
		}
		if err := testkit.Fit(counts, slices.Repeat([]float64{1}, 8)); err != nil || b.Consumed() > 1000*draws {
			t.Errorf("%s(%s), with %d bits a draw: %v", c.name, c.p, b.Consumed()/draws, err)
		}
	}
	for name, want := range map[string]int64{"Bernoulli": 0, "Poisson": 0, "Loga": 1} {
		b := NewBits(1)
		if k, _, err := machines[name](ctx, b, exact("1e-30")); err != nil || k.Int64() != want || b.Consumed() > 20 {
			t.Errorf("%s(1e-30) is %v, from %d bits (error: %v)", name, k, b.Consumed(), err)
		}
	}
}

func BenchmarkMachines(b *testing.B) {
	for _, c := range [][2]string{
		{"Bernoulli", "1/3"}, {"Geom", "2/3"}, {"Geom", "1e-30"}, {"Poisson", "1/3"}, {"Poisson", "1e30"},
		{"Loga", "1e-30"}, {"Loga", "0.9999999"},
	} {
		b.Run(c[0]+"("+c[1]+")", func(b *testing.B) {
			bits, p := NewBits(1), exact(c[1])
			for b.Loop() {
				if _, _, err := machines[c[0]](ctx, bits, p); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(bits.Consumed())/float64(b.N), "bits/op")
		})
	}
}
