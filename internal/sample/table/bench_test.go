package table

import (
	"fmt"
	"testing"

	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
)

var families = []struct{ name, rules string }{
	{"lambda", "T = I + Z*T + Z*T*T; I = Z + Z*I"},
	{"JSON", "V = Z*7 + Q + Z*Seq(V) + Z*Seq(Q*V); Q = Z*Seq(Z*4)"},
	{"Polya", "T = Z*MSet(T)"},
	{"Otter", "T = Z + MSet(T, 2)"},
	{"identity", "T = Z*PSet(T)"},
	{"partitions", "P = MSet(Seq(Z, 1..))"},
	{"mappings", "labelled M = Set(Cycle(T)); T = Z*Set(T)"},
}

func BenchmarkDraw(b *testing.B) {
	for _, family := range families {
		for _, size := range []int{30, 300} {
			b.Run(fmt.Sprint(family.name, "/", size), func(b *testing.B) {
				builder, bits := tableOf(b, parse(b, family.rules), size, Options{Least: size}).NewBuilder(), entropy.New(1)
				var flat code.Flat
				for b.Loop() {
					builder.Draw(bits, &flat)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*size), "ns/atom")
			})
		}
	}
}

func BenchmarkFill(b *testing.B) {
	for _, family := range families {
		b.Run(family.name, func(b *testing.B) {
			g := parse(b, family.rules)
			for b.Loop() {
				tableOf(b, g, 3000, Options{})
			}
		})
	}
}
