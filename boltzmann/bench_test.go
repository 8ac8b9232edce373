package boltzmann_test

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/buffon"
)

// measure draws samples and prints them as terms, and reports the cost of an atom.
func measure(b *testing.B, text string, options boltzmann.Options) {
	s, bits, o := samplerOf(b, text, options), buffon.NewBits(1), new(boltzmann.Object)
	format, err := render.ParseFormat("term")
	if err != nil {
		b.Fatal(err)
	}
	encoder, atoms := render.NewEncoder(io.Discard, format), int64(0)
	for i := uint64(0); b.Loop(); i++ {
		bits.Seek(i)
		if err := s.SampleInto(context.Background(), bits, o); err != nil {
			b.Fatal(err)
		}
		if err := encoder.Encode(o); err != nil {
			b.Fatal(err)
		}
		atoms += o.Size()
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(atoms), "ns/atom")
	b.ReportMetric(float64(s.Stats().Bits)/float64(atoms), "bits/atom")
}

var families = map[string]string{
	"binary":        binaryTrees,
	"motzkin":       "T = Z + Z*T + Z*T*T",
	"plane":         "T = Z*Seq(T)",
	"schroeder":     "S = Z + Seq(S, 2..)",
	"cayley":        "labelled T = Z*Set(T)",
	"mutual":        "A = Z + Z*A*B + Z*C*C; B = Z + Z*B*C + Z*A; C = Z + Z*A*A*B + Z*C",
	"lambda":        "L = Seq(Z, 1..) + Z*L + Z*L*L",
	"graphs":        "T = S + P; S = Z + Seq(A, 2..); A = P + Z; P = Z + Seq(B, 2..); B = S + Z",
	"polya":         "T = Z*MSet(T)",
	"otter":         "U = Z + MSet(U, 2)",
	"identity":      "T = Z*PSet(T)",
	"partitions":    "MSet(Seq(Z, 1..))",
	"distinctparts": "PSet(Seq(Z, 1..))",
	"setpartitions": "labelled Set(Set(Z, 1..))",
	"permutations":  "labelled Set(Cycle(Z))",
	"mappings":      "labelled M = Set(Cycle(T)); T = Z*Set(T)",
	"forests":       "labelled F = Set(T); T = Z*Set(T)",
	"compositions":  "Seq(Seq(Z, 1..))",
	"automaton":     "A = 1 + Z*A + Z*B; B = 1 + Z*A",
}

func BenchmarkWindow(b *testing.B) {
	for _, name := range strings.Fields(`binary motzkin plane schroeder cayley mutual graphs polya otter identity
		partitions distinctparts setpartitions permutations mappings compositions automaton`) {
		for _, n := range []int64{1e4, 1e5, 1e6} {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) { measure(b, families[name], within(n*9/10, n*11/10)) })
		}
	}
}

func BenchmarkExact(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(families)) {
		b.Run(name, func(b *testing.B) { measure(b, families[name], within(1e6, 1e6)) })
	}
}

// BenchmarkSmall draws trees of mean size 2 into one object, each from a stream
// of its own or all from the same.
func BenchmarkSmall(b *testing.B) {
	for _, seek := range []bool{true, false} {
		b.Run(fmt.Sprint("seek=", seek), func(b *testing.B) {
			s, bits, o := samplerOf(b, binaryTrees, at("0.24")), buffon.NewBits(1), new(boltzmann.Object)
			b.ReportAllocs()
			for i := uint64(0); b.Loop(); i++ {
				if seek {
					bits.Seek(i)
				}
				if err := s.SampleInto(context.Background(), bits, o); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkWideUnion(b *testing.B) {
	for _, n := range []int{5, 5000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			s, bits, o := samplerOf(b, "Z"+strings.Repeat(" + Z", n-1), at("0.5")), buffon.NewBits(1), new(boltzmann.Object)
			for b.Loop() {
				if err := s.SampleInto(context.Background(), bits, o); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
