package law

import (
	"fmt"
	"math/big"
	"testing"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/oracle/interval"
)

var timed = []member{
	{kind: geometric, p: "0.4999", hi: -1},
	{kind: geometric, p: "0.999999", hi: -1},
	{kind: poisson, p: "1e-30", hi: -1},
	{kind: poisson, p: "0.9999", hi: -1},
	{kind: poisson, p: "1e5", hi: -1},
	{kind: logarithmic, p: "0.3", hi: -1},
	{kind: logarithmic, p: "0.9999999", hi: -1},
}

func benchmarkDraw(b *testing.B, l *Law) {
	bits := entropy.New(1)
	for b.Loop() {
		if _, ok := l.Quick(bits); !ok {
			l.Draw(bits)
		}
	}
	b.ReportMetric(float64(bits.Consumed())/float64(b.N), "bits/op")
}

func BenchmarkDraw(b *testing.B) {
	for _, n := range []int{2, 5, 5000} {
		weights := make([]*big.Rat, n)
		for i := range weights {
			weights[i] = big.NewRat(int64(2+i%7), 3)
		}
		b.Run(fmt.Sprint("choice of ", n), func(b *testing.B) { benchmarkDraw(b, choice(0, weights...)) })
	}
	for _, m := range timed {
		b.Run(m.String(), func(b *testing.B) { benchmarkDraw(b, m.law(0)) })
	}
}

func BenchmarkBuild(b *testing.B) {
	for _, m := range timed {
		p := interval.Exact(rat(m.p))
		b.Run(m.String(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(m.build(ctx, Config{}, p, m.lo, m.hi))
			}
		})
	}
}

func BenchmarkSplit(b *testing.B) {
	for _, c := range []struct {
		name string
		law  *Law
	}{{"two", choice(0, rats("3", "2")...)}, {"three", choice(0, rats("1", "1", "1")...)}, {"poisson", timed[3].law(0)}} {
		for _, n := range []int{fewDraws, 16, 100, 1000, 5000, 1e7} {
			b.Run(fmt.Sprint(c.name, "/", n), func(b *testing.B) {
				bits, dst := entropy.New(1), make([]Tally, 0, 64)
				b.ReportAllocs()
				for b.Loop() {
					c.law.Split(bits, n, dst)
				}
			})
		}
	}
}

func BenchmarkDeal(b *testing.B) {
	for _, c := range []struct {
		name string
		law  *Law
	}{{"binary", Uniform(2)}, {"ternary", Uniform(3)}, {"geometric", timed[0].law(0)}, {"poisson", timed[3].law(0)}, {"wide", Uniform(1000)}} {
		for _, n := range []int{1000, 1e6} {
			b.Run(fmt.Sprint(c.name, "/", n), func(b *testing.B) {
				bits, dst := entropy.New(1), make([]uint32, 0, n)
				tallies := c.law.Split(bits, n, nil)
				for b.Loop() {
					Deal(bits, tallies, dst)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(n), "ns/item")
				b.ReportMetric(float64(bits.Consumed())/float64(b.N)/float64(n), "bits/item")
			})
		}
	}
}
