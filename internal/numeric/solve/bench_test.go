package solve

import (
	"fmt"
	"testing"
)

func BenchmarkValue(b *testing.B) {
	for _, c := range []struct {
		name, text, x string
		prec          uint
	}{
		{"trees", "T = 1 + Z*T*T", "0.24", 40},
		{"trees-10000-digits", "T = 1 + Z*T*T", "0.24", 33_220},
		{"polya", "T = Z * MSet(T)", "0.33832182", 40},
		{"identity", "T = Z * PSet(T)", "0.397213", 40},
		{"partitions", "MSet(Seq(Z, 1..))", "0.9987", 40},
		{"distinct", "PSet(Seq(Z, 1..))", "0.9987", 40},
		{"nested", "MSet(MSet(Z + Z^2, 1..))", "0.99", 40},
		{"set-partitions", "labelled Set(Set(Z, 1..))", "11.4", 40},
		{"1000-parts", "MSet(Seq(Z, 1..), 1000)", "0.99", 40},
	} {
		b.Run(c.name, func(b *testing.B) {
			g := parse(b, c.text)
			for b.Loop() {
				startValue(b, g, c.x, c.prec)
			}
		})
	}
}

func BenchmarkManyClasses(b *testing.B) {
	for _, shape := range []string{"ring", "grid", "random"} {
		for _, n := range []int{1000, 10_000} {
			b.Run(fmt.Sprint(shape, "-", n), func(b *testing.B) {
				g := large(b, shape, n, true)
				for b.Loop() {
					startValue(b, g, "0.04", 40)
				}
			})
		}
	}
}

func BenchmarkRadius1000Digits(b *testing.B) {
	for name, text := range map[string]string{
		"trees": "T = 1 + Z*T*T", "cayley": "labelled T = Z * Set(T)", "surjections": "labelled Seq(Set(Z, 1..))", "otter": "U = Z + MSet(U, 2)",
	} {
		b.Run(name, func(b *testing.B) {
			g := parse(b, text)
			for b.Loop() {
				if _, err := Radius(b.Context(), g, 3330, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
