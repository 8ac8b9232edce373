package law

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"testing"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/oracle/interval"
)

// A member is a law of a family. Its mass lies between from and to, but for a
// part that no test will meet.
type member struct {
	kind
	p                string
	lo, hi, from, to int
}

func (m member) String() string { return fmt.Sprintf("%s(%s) on %d..%d", m.name, m.p, m.lo, m.hi) }

func (m member) law(first uint) *Law {
	return must(m.build(ctx, Config{Name: m.name, First: first}, blurred(rat(m.p)), m.lo, m.hi))
}

func (m member) weights() []float64 {
	log := math.Log(float(rat(m.p)))
	return fromLogs(m.from, m.to, func(k float64) float64 { return k*log + m.logCoefficient(k) })
}

var members = []member{
	{geometric, "1/2", 0, -1, 0, 60},
	{geometric, "0.03", 4, -1, 4, 20},
	{geometric, "0.97", 2, -1, 2, 1500},
	{geometric, "0.9997", 0, -1, 0, 100000},
	{geometric, "0.999", 5, 3333, 5, 3333},
	{geometric, "3", 0, 2, 0, 2},
	{geometric, "1", 1, 5001, 1, 5001},
	{geometric, "1.001", 7, 1000000, 970000, 1000000},
	{geometric, "2", 0, 2000000000, 1999999950, 2000000000},
	{poisson, "0.9", 0, -1, 0, 30},
	{poisson, "0.1", 20, -1, 20, 30},
	{poisson, "30", 2, 25, 2, 25},
	{poisson, "250", 0, -1, 100, 400},
	{poisson, "257", 0, -1, 100, 400},
	{poisson, "1e5", 0, -1, 97000, 103000},
	{poisson, "1000", 990, 1060, 990, 1060},
	{poisson, "1000", 1100, -1, 1100, 1400},
	{poisson, "1e5", 0, 99000, 97000, 99000},
	{poisson, "1e5", 1000000, -1, 1000000, 1000020},
	{poisson, "3e6", 0, 1000000, 999950, 1000000},
	{poisson, "300", 0, 40, 0, 40},
	{logarithmic, "0.01", 1, -1, 1, 10},
	{logarithmic, "3/4", 3, -1, 3, 100},
	{logarithmic, "0.95", 1, -1, 1, 600},
	{logarithmic, "0.9997", 1, -1, 1, 100000},
	{logarithmic, "0.99", 1000, -1, 1000, 4000},
	{logarithmic, "1", 2, 3000, 2, 3000},
	{logarithmic, "2", 1, 9, 1, 9},
	{logarithmic, "1.002", 1, 2000, 1, 2000},
	{logarithmic, "5/4", 1, 1000000, 999850, 1000000},
}

func TestFamiliesFit(t *testing.T) {
	for _, m := range members {
		for first, draws := range map[uint]int{DefaultFirst: 100000, 2: 3000} {
			b := entropy.New(1)
			if err := testkit.Fit(count(t, b, draws, m.from, m.to, m.law(first).Draw), m.weights()); err != nil {
				t.Errorf("%v, from %d bits: %v", m, first, err)
			}
			if starving := b.Refinements() > uint64(draws/10); starving != (first == 2) {
				t.Errorf("%v, from %d bits: %d refinements in %d draws", m, first, b.Refinements(), draws)
			}
		}
	}
}

func TestFamiliesExhaustively(t *testing.T) {
	for _, c := range []struct {
		member
		depth     uint
		undecided float64
	}{
		{member{kind: geometric, p: "1/2", hi: 30}, 40, 1e-8},
		{member{kind: geometric, p: "3", hi: 20}, 40, 1e-8},
		{member{kind: geometric, p: "0.99", lo: 1, hi: 131}, 20, 0.003},
		{member{kind: poisson, p: "5/2", hi: 25}, 40, 1e-8},
		{member{kind: poisson, p: "0.1", lo: 20, hi: 30}, 40, 1e-8},
		{member{kind: logarithmic, p: "2/3", lo: 1, hi: 40}, 40, 1e-8},
		{member{kind: logarithmic, p: "0.8", lo: 1, hi: 70}, 28, 1e-4},
	} {
		want := indexed(c.lo, c.probabilities(rat(c.p), c.lo, c.hi))
		for _, first := range firsts {
			masses := must(testkit.Walk(c.depth, walkable(c.law(first).Draw)))
			if err := masses.Check(want, c.undecided); err != nil {
				t.Errorf("%v, from %d bits: %v", c.member, first, err)
			}
		}
	}
}

// With no upper bound, the first threshold depends on the whole tail.
func TestUnboundedFamiliesAdversarially(t *testing.T) {
	const prec = 1200
	p := interval.FromRat(rat("2/3"), prec)
	q := complement(p, prec)
	for m, first := range map[*member]interval.Interval{
		{kind: geometric, p: "2/3", hi: -1}:          q,
		{kind: poisson, p: "2/3", hi: -1}:            p.Neg().Exp(prec),
		{kind: logarithmic, p: "2/3", lo: 1, hi: -1}: p.Quo(q.Log(prec).Neg(), prec),
	} {
		threshold, _ := first.Lo().Rat(nil)
		below, above := testkit.Adversary(threshold, 1000)
		for _, first := range firsts {
			l := m.law(first)
			if low, high := l.Draw(entropy.FromBytes(below)), l.Draw(entropy.FromBytes(above)); low != m.lo || high != m.lo+1 {
				t.Errorf("%v, from %d bits: drew %d and %d", m, first, low, high)
			}
		}
	}
}

// Laws too wide to tabulate are checked on the quantiles of their limits.
func TestExtremeParameters(t *testing.T) {
	for _, c := range []struct {
		member
		cdf func(k float64) float64
	}{
		{member{kind: geometric, p: "0.999999", hi: -1}, func(k float64) float64 { return -math.Expm1(-k / 1e6) }},
		{member{kind: geometric, p: "0.99999999", hi: -1}, func(k float64) float64 { return -math.Expm1(-k / 1e8) }},
		{member{kind: geometric, p: "1.000000000000000000000000000001", hi: 2e9}, func(k float64) float64 { return k / 2e9 }},
		{member{kind: poisson, p: "2e9", hi: -1}, func(k float64) float64 { return math.Erfc((2e9-k)/math.Sqrt(4e9)) / 2 }},
	} {
		l := c.law(0)
		counts := count(t, entropy.New(2), 20000, 0, 9, func(b *entropy.Bits) int { return int(10 * c.cdf(float64(l.Draw(b)))) })
		if err := testkit.Fit(counts, fromLogs(0, 9, func(float64) float64 { return 0 })); err != nil {
			t.Errorf("%v: %v", c.member, err)
		}
	}

	// Logarithmic(1 - 1e-7) by decades, the last being all that is left.
	want, k, term := make([]float64, 7), 1, 1.0
	want[6] = math.Log(1e7)
	for decade := range 6 {
		for ; k < int(math.Pow10(decade+1)); k++ {
			term *= 1 - 1e-7
			want[decade] += term / float64(k)
		}
		want[6] -= want[decade]
	}
	l := member{kind: logarithmic, p: "0.9999999", hi: -1}.law(0)
	counts := count(t, entropy.New(2), 50000, 0, 6, func(b *entropy.Bits) int { return min(len(fmt.Sprint(l.Draw(b)))-1, 6) })
	if err := testkit.Fit(counts, want); err != nil {
		t.Error(err)
	}

	for _, k := range []kind{geometric, poisson, logarithmic} {
		count(t, entropy.New(3), 1000, 1, 1, member{kind: k, p: "1e-30", lo: 1, hi: -1}.law(0).Draw)
		count(t, entropy.New(3), 1000, 1e6, 1e6, member{kind: k, p: "1e3000", lo: 1, hi: 1e6}.law(0).Draw)
		// The chance of 2 is about 2^-100, and it is not rounded away.
		rare := append(bytes.Repeat([]byte{0xff}, 14), make([]byte, 8)...)
		if got := (member{kind: k, p: "1e-30", lo: 1, hi: -1}).law(0).Draw(entropy.FromBytes(rare)); got < 2 {
			t.Errorf("%s(1e-30) gave %d on 112 ones", k.name, got)
		}
	}
}

func TestOverflowIsAnError(t *testing.T) {
	l := member{kind: geometric, p: "0.9999999999999999", hi: -1}.law(0)
	if b := entropy.FromBytes(bytes.Repeat([]byte{0xff}, 1000)); l.Draw(b) >= 0 || !errors.Is(b.Err(), ErrOverflow) {
		t.Errorf("the error is %v", b.Err())
	}
}

func TestDraw64(t *testing.T) {
	// The median is log 2 · 10^12, far beyond 32 bits.
	l, b, seen := member{kind: geometric, p: "0.999999999999", hi: -1}.law(0), entropy.New(1), make([]int, 2)
	for range 1000 {
		seen[min(l.Draw64(b)/693_147_180_560, 1)]++
	}
	if err := errors.Join(b.Err(), testkit.Fit(seen, []float64{1, 1})); err != nil {
		t.Error(err)
	}
	if k := l.Draw64(entropy.FromBytes(nil)); k != -1 {
		t.Errorf("with no bits it drew %d", k)
	}
}

func TestDrawsEndWithTheirSource(t *testing.T) {
	for _, m := range members {
		for _, fill := range []byte{0, 0xff} {
			l, b := m.law(0), entropy.FromBytes(bytes.Repeat([]byte{fill}, 20))
			for b.Err() == nil {
				l.Draw(b)
			}
			short := entropy.FromBytes([]byte{fill})
			l.Split(short, 1e6, nil)
			if !errors.Is(b.Err(), entropy.ErrExhausted) || !errors.Is(short.Err(), entropy.ErrExhausted) {
				t.Errorf("%v: the errors are %v and %v", m, b.Err(), short.Err())
			}
		}
	}
}

// stuck is a source that repeats one word.
type stuck uint64

func (s stuck) Uint64() uint64 { return uint64(s) }

func TestStuckSourcesEndDraws(t *testing.T) {
	for _, c := range []struct {
		member
		word stuck
	}{
		{member{kind: geometric, p: "1/2", hi: -1}, math.MaxUint64},
		{member{kind: geometric, p: "0.9997", hi: -1}, math.MaxUint64},
		{member{kind: poisson, p: "1e5", hi: -1}, math.MaxUint64},
		{member{kind: poisson, p: "1e5", hi: -1}, 0},
		{member{kind: logarithmic, p: "0.9997", hi: -1}, math.MaxUint64},
	} {
		if b := entropy.FromSource(c.word); c.law(0).Draw(b) >= 0 || !errors.Is(b.Err(), entropy.ErrNotRandom) {
			t.Errorf("%v on %#x: the error is %v", c.member, c.word, b.Err())
		}
	}
}

func TestStuckSourceEndsASeries(t *testing.T) {
	term := func(_ context.Context, i int, _ uint) (interval.Interval, error) {
		return interval.FromInt(255).Scale(-8 * (i + 1)), nil
	}
	l, b := must(Series(ctx, Config{}, term, blurred(rat("1")))), entropy.FromSource(stuck(math.MaxUint64))
	if l.Draw(b) >= 0 || !errors.Is(b.Err(), entropy.ErrNotRandom) {
		t.Errorf("the error is %v", b.Err())
	}
}

func TestUniform(t *testing.T) {
	for _, n := range []int{1, 3, 64, 65, 4099} {
		want := fromLogs(0, n-1, func(float64) float64 { return 0 })
		if err := testkit.Fit(count(t, entropy.New(1), 100000, 0, n-1, Uniform(n).Draw), want); err != nil {
			t.Errorf("%d outcomes: %v", n, err)
		}
	}
}

func powersOf(p *big.Rat) func(context.Context, int, uint) (interval.Interval, error) {
	return func(_ context.Context, i int, prec uint) (interval.Interval, error) {
		return blur(ratPow(p, int64(i)), prec), nil
	}
}

func TestSeries(t *testing.T) {
	// 1/((i+1)(i+2)) has a heavy tail, and sums to 1. The odd outcomes are empty.
	heavy := func(i int) *big.Rat { return big.NewRat(int64(1-i%2), int64(i/2+1)*int64(i/2+2)) }
	term := func(_ context.Context, i int, prec uint) (interval.Interval, error) { return blur(heavy(i), prec), nil }
	for _, first := range firsts {
		l := must(Series(ctx, Config{First: first}, term, blurred(rat("1"))))
		if err := must(testkit.Walk(14, walkable(l.Draw))).Check(heavy, 0.1); err != nil {
			t.Errorf("from %d bits: %v", first, err)
		}
		p := rat("2/5")
		l = must(Series(ctx, Config{First: first}, powersOf(p), blurred(rat("5/3"))))
		want := func(i int) *big.Rat { return new(big.Rat).Mul(ratPow(p, int64(i)), rat("3/5")) }
		if err := must(testkit.Walk(30, walkable(l.Draw))).Check(want, 1e-4); err != nil {
			t.Errorf("from %d bits: %v", first, err)
		}
		below, above := testkit.Adversary(rat("21/25"), 1000)
		if low, high := l.Draw(entropy.FromBytes(below)), l.Draw(entropy.FromBytes(above)); low != 1 || high != 2 {
			t.Errorf("from %d bits: drew %d and %d", first, low, high)
		}
	}
}

func TestSeriesIsLazy(t *testing.T) {
	asked, terms := 0, powersOf(rat("1e-9"))
	l := must(Series(ctx, Config{}, func(ctx context.Context, i int, prec uint) (interval.Interval, error) {
		asked = max(asked, i)
		return terms(ctx, i, prec)
	}, blurred(rat("1000000000/999999999"))))
	count(t, entropy.New(1), 10000, 0, 0, l.Draw)
	if asked > 0 {
		t.Errorf("term %d was asked for", asked)
	}
}
