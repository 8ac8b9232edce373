package boltzmann_test

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit/exprtest"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

// BenchmarkConstructions compiles a sampler and draws one object of an exact size.
func BenchmarkConstructions(b *testing.B) {
	for _, c := range []struct {
		name, rules string
		size        int64
	}{
		{"pointed", "P = Point(T); T = Z*MSet(T)", 100_000},
		{"substituted", "S = Subst(Z + Z^2, T); T = Z*Seq(T)", 100_000},
		{"2-3", "T = Z + Subst(Z^2 + Z^3, T)", 1000},
		{"bracelets", "Polygon(Z + Z)", 100_000},
		{"labelled-2-regular", "Set(Polygon(Z, 3..))", 100_000},
		{"labelled-increasing", "T = Z + Box(Z, T*T)", 5001},
		{"free", "Unrooted(Z)", 100_000},
		{"alkanes", "Unrooted(Z, ..4)", 100_000},
		{"labelled-free", "Unrooted(Z)", 100_000},
	} {
		labelling := spec.Unlabelled()
		if strings.HasPrefix(c.name, "labelled") {
			labelling = spec.Labelled()
		}
		b.Run(c.name, func(b *testing.B) {
			s, bits := spectest.Parse(b, c.rules, labelling), buffon.NewBits(1)
			for b.Loop() {
				sampler, err := boltzmann.Compile(b.Context(), s, boltzmann.Options{Size: &boltzmann.Window{Min: c.size, Max: c.size}})
				if err == nil {
					_, err = sampler.Sample(b.Context(), bits)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkFreeTrees reads the spec, compiles it, and writes the edges of so many trees.
func BenchmarkFreeTrees(b *testing.B) {
	for _, size := range []int64{300, 1000} {
		for _, trees := range []int{1, 100, 1000} {
			b.Run(fmt.Sprintf("size=%d/trees=%d", size, trees), func(b *testing.B) {
				bits := buffon.NewBits(1)
				for b.Loop() {
					sampler, edges := exprtest.Sampler(b, "Unrooted(Z)", size, size), render.NewEncoder(io.Discard, render.Graph)
					o := new(boltzmann.Object)
					for range trees {
						if err := cmp.Or(sampler.SampleInto(b.Context(), bits, o), edges.Encode(o)); err != nil {
							b.Fatal(err)
						}
					}
				}
			})
		}
	}
}
