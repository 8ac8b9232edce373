package law

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/oracle/interval"
)

func binomial(first uint, p string) *Binomial {
	return must(NewBinomial(ctx, Config{First: first}, blurred(rat(p))))
}

func binomialLaw(n int64, p *big.Rat) []*big.Rat {
	q, law := new(big.Rat).Sub(rat("1"), p), make([]*big.Rat, n+1)
	for k := range n + 1 {
		law[k] = new(big.Rat).SetInt(new(big.Int).Binomial(n, k))
		law[k].Mul(law[k], ratPow(p, k)).Mul(law[k], ratPow(q, n-k))
	}
	return law
}

func TestBinomialFits(t *testing.T) {
	for _, p := range []string{"1/2", "3/5", "0.01", "0.9999"} {
		for _, n := range []int{1, 16, 100, 1500, tabulated - 1, tabulated, 1e7} {
			x, size := float(rat(p)), float64(n)
			spread := 8*math.Sqrt(size*x*(1-x)) + 12
			lo, hi := int(max(size*x-spread, 0)), int(min(size*x+spread, size))
			want := fromLogs(lo, hi, func(k float64) float64 {
				return k*math.Log(x) + (size-k)*math.Log1p(-x) - logFactorial(k) - logFactorial(size-k)
			})
			for first, draws := range map[uint]int{DefaultFirst: 120000, 2: 1500} {
				if first == 2 && (n > tabulated || n == tabulated-1 || p == "0.9999" && n < 1500) {
					continue
				}
				c := binomial(first, p)
				counts := count(t, entropy.New(1), draws, lo, hi, func(b *entropy.Bits) int { return c.Draw(b, n) })
				if err := testkit.Fit(counts, want); err != nil {
					t.Errorf("%d trials of %s, from %d bits: %v", n, p, first, err)
				}
			}
		}
	}
}

func TestCertainTrials(t *testing.T) {
	for p, share := range map[string]int{"0": 0, "1e-400": 0, "1": 1} {
		for _, n := range []int{0, 5, 1e9} {
			c := must(NewBinomial(ctx, Config{}, interval.Exact(rat(p))))
			count(t, entropy.New(1), 100, n*share, n*share, func(b *entropy.Bits) int { return c.Draw(b, n) })
		}
	}
}

func TestBinomialExhaustively(t *testing.T) {
	for _, p := range []string{"1/2", "2/7"} {
		for _, first := range firsts {
			c := binomial(first, p)
			for n, depth := range map[int64]uint{2: 60, 31: 60, 96: 60, 33: 25} {
				masses := must(testkit.Walk(depth, walkable(func(b *entropy.Bits) int { return c.Draw(b, int(n)) })))
				if err := masses.Check(indexed(0, binomialLaw(n, rat(p))), math.Ldexp(1, 11-int(depth))); err != nil {
					t.Errorf("%d trials of %s, from %d bits: %v", n, p, first, err)
				}
			}

			// The staircase keeps a proposal with a chance in
			// proportion to its weight.
			var h staircase
			c.shape(&h, 9)
			law := binomialLaw(9, rat(p))
			for _, s := range h.sides {
				for d := range s.room + 1 {
					stair := max(d+min(s.step, 0), 0) / s.width
					want := new(big.Rat).Quo(law[h.mode+s.step*d], law[h.mode])
					want.Mul(want, big.NewRat(255<<stair, 256))
					masses := must(testkit.Walk(60, func(b *entropy.Bits) (bool, error) { return h.keep(b, &s, d, stair), nil }))
					chances := map[bool]*big.Rat{true: want, false: new(big.Rat).Sub(rat("1"), want)}
					if err := masses.Check(func(k bool) *big.Rat { return chances[k] }, 0x1p-55); err != nil {
						t.Errorf("staircase of %s at %d, from %d bits: %v", p, s.step*d, first, err)
					}
				}
			}
		}
	}
}

// The float64 enclosures contain the true chance, and the staircase covers the
// law, so that this chance is at most 1.
func TestSqueezeContainsTheChance(t *testing.T) {
	testkit.Check(t, 1500, func(t *rapid.T) {
		var h staircase
		size := rapid.Int64Range(1, 1<<rapid.IntRange(1, 22).Draw(t, "log size")).Draw(t, "size")
		share := rapid.Int64Range(1, 1<<20-1).Draw(t, "share")
		if rapid.Bool().Draw(t, "binomial") {
			must(NewBinomial(ctx, Config{}, blurred(big.NewRat(share, 1<<20)))).shape(&h, size)
		} else {
			mean := big.NewRat(7*(size+tableMean)+share%7, 7)
			lo := rapid.SampledFrom([]int64{0, size, size + share}).Draw(t, "lo")
			hi := rapid.SampledFrom([]int64{-1, lo + 100, lo + 100 + share}).Draw(t, "hi")
			h = *must(Poisson(ctx, Config{}, blurred(mean), int(lo), int(hi))).root.(widePoisson).staircase
		}
		s := h.sides[rapid.IntRange(0, 1).Draw(t, "side")]
		stair := rapid.Int64Range(0, 6).Draw(t, "stair")
		d := stair*s.width + rapid.Int64Range(0, max(s.width-1, 0)).Draw(t, "place") - min(s.step, 0)
		if d > s.room {
			return
		}
		c, chance := s.enclose(d, stair, h.odds.slack), must(s.chance(ctx, h.odds.real, d, stair, 100))
		lo, hi := dyadic(new(big.Int).SetUint64(c.lo), 63), dyadic(new(big.Int).SetUint64(c.hi), 63)
		if lo.Cmp(chance.Lo()) > 0 || hi.Cmp(chance.Hi()) < 0 || c.hi > one || c.hi-c.lo > one>>10 {
			t.Fatalf("%+v at %d: the chance is %v, enclosed in [%v, %v]", s, d, chance, lo, hi)
		}
	})
}

func TestTablesContainTheThresholds(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) {
		p := big.NewRat(1, rapid.Int64Range(2, 1<<60).Draw(t, "den"))
		n := rapid.Int64Range(1, 15).Draw(t, "n") << rapid.SampledFrom([]int{0, 1, 5, 9}).Draw(t, "field")
		l := must(NewBinomial(ctx, Config{}, blurred(p))).tabulate(n)
		r := must(l.newRung(ctx, 63))
		for k, c := range l.cuts[:len(l.cuts)-1] {
			if lo, hi := r.lo[l.skipped+k].Uint64(), r.hi[l.skipped+k].Uint64(); c.lo > lo || c.hi < hi {
				t.Fatalf("threshold %d is in [%d, %d], but its cut is %v", l.skipped+k, lo, hi, c)
			}
		}
	})
}

// The bounds on rounding assume these two, at the ends of their ranges.
func TestPremisesOfTheErrorBounds(t *testing.T) {
	c := must(NewBinomial(ctx, Config{}, blurred(big.NewRat(1, 2))))
	if weights := len(c.tabulate(tabulated-1).cuts) - 2; weights >= 1<<10 {
		t.Errorf("the widest table has %d weights", weights)
	}
	var binomial staircase
	c.shape(&binomial, MaxCount)
	poisson := must(Poisson(ctx, Config{}, blurred(big.NewRat(MaxCount-1, 1)), 0, -1)).root.(widePoisson).staircase
	for _, s := range append(binomial.sides[:], poisson.sides[:]...) {
		if p, err := s.series(float64(s.width), 1); s.width > 1<<21 || s.slope > 1+0x1p-30 || p*(1+2*err) > 1 || p < 0.9 {
			t.Errorf("%+v: twice the weight at its width is %g", s, p)
		}
	}
}

func TestExp2(t *testing.T) {
	for y := -100.0; y < 2; y += 1.0 / 1024 {
		if err := math.Abs(exp2(y)/math.Exp2(y) - 1); err > 1.8e-7 {
			t.Fatalf("at %v the error is %g", y, err)
		}
	}
}

func TestSplitFits(t *testing.T) {
	for _, m := range members {
		for _, c := range []struct {
			first        uint
			count, times int
		}{{DefaultFirst, fewDraws, 2000}, {DefaultFirst, 100, 100}, {DefaultFirst, 30000, 1}, {2, 3000, 1}} {
			l, b, counts := m.law(c.first), entropy.New(4), make([]int, m.to-m.from+1)
			for range c.times {
				tallies, sum, last := l.Split(b, c.count, []Tally{{-7, -7}}), 0, -1
				for _, tally := range tallies[1:] {
					if tally.Value <= last || tally.Count < 1 {
						t.Fatalf("%v: %v follows the value %d", m, tally, last)
					}
					counts[tally.Value-m.from] += tally.Count
					sum, last = sum+tally.Count, tally.Value
				}
				if sum != c.count || tallies[0] != (Tally{-7, -7}) {
					t.Fatalf("%v: %d draws of %d, after %v (error: %v)", m, sum, c.count, tallies[0], b.Err())
				}
			}
			if err := testkit.Fit(counts, m.weights()); err != nil {
				t.Errorf("%v, %+v: %v", m, c, err)
			}
		}
	}
}

// The whole histogram is multinomial, not only right on average.
func TestSplitExhaustively(t *testing.T) {
	weights := rats("1", "0", "2/3", "1/2")
	p := normalise(weights)
	for _, first := range firsts {
		l := choice(first, weights...)
		masses := must(testkit.Walk(40, func(b *entropy.Bits) (counts [4]int64, _ error) {
			for _, tally := range l.root.split(b, 2, l.at, nil) {
				counts[max(tally.Value, 0)] = int64(tally.Count)
			}
			return counts, nil
		}))
		err := masses.Check(func(counts [4]int64) *big.Rat {
			want := rat("2")
			for i, c := range counts {
				want.Mul(want, ratPow(p[i], c)).Mul(want, poisson.coefficient(c))
			}
			return want
		}, 1e-8)
		if err != nil {
			t.Errorf("from %d bits: %v", first, err)
		}
	}
}

// Two draws both give outcome 0, of probability 3/5, when U < 9/25.
func TestSplitAdversarially(t *testing.T) {
	below, above := testkit.Adversary(rat("9/25"), 1000)
	for _, first := range firsts {
		l := choice(first, rats("3", "2")...)
		low, high := l.Split(entropy.FromBytes(below), 2, nil), l.Split(entropy.FromBytes(above), 2, nil)
		if !slices.Equal(low, []Tally{{0, 2}}) || !slices.Equal(high, []Tally{{0, 1}, {1, 1}}) {
			t.Errorf("from %d bits: %v and %v", first, low, high)
		}
	}
}

func TestSplitIsSublinear(t *testing.T) {
	b := entropy.New(1)
	tallies := member{kind: geometric, p: "1/2", hi: -1}.law(0).Split(b, 2e9, nil)
	if b.Err() != nil || b.Consumed() > 5000 || math.Abs(float64(tallies[0].Count)-1e9) > 2e5 {
		t.Errorf("%v from %d bits (error: %v)", tallies, b.Consumed(), b.Err())
	}
}
