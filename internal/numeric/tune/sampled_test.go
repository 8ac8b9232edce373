package tune_test

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit/spectest"
)

// What is tuned is what is sampled: the uses of A, and the mean if one is given.
func TestSampledFrequencies(t *testing.T) {
	const motzkin = "classes:\n  T: {L: Z, A: Z*T, B: Z*T*T}"
	window := boltzmann.Options{Size: &boltzmann.Window{Min: 1800, Max: 2200}}
	for _, c := range []struct {
		name, text string
		options    boltzmann.Options
		samples    int
	}{
		{"trees in a window", motzkin, window, 100},
		{"trees at x", motzkin, boltzmann.Options{X: big.NewRat(1, 10)}, 30_000},
		{"Pólya trees", "classes:\n  T: {A: Z, B: 'Z*MSet(T, 1..)'}", window, 100},
		{"set partitions", "labelled: true\nclasses:\n  S: Set(B)\n  B: {A: Z, C: 'Set(Z, 2..)'}", window, 100},
		{"words", "classes:\n  W: Seq(L)\n  L: {A: Z, B: Z^2}", boltzmann.Options{Mean: big.NewRat(30, 1)}, 5000},
		{"partitions", "classes:\n  P: MSet(Q)\n  Q: {A: 'Seq(Z, 1..)'}", boltzmann.Options{Mean: big.NewRat(50, 1)}, 3000},
	} {
		const frequency = 0.2
		sampler, err := boltzmann.Compile(t.Context(), spectest.Parse(t, c.text+"\nfrequencies: {A: 0.2}"), c.options)
		if err != nil {
			t.Fatal(err)
		}
		// Each of these has mean 0.
		var uses, sizes []float64
		bits := buffon.NewBits(1)
		for range c.samples {
			o, err := sampler.Sample(t.Context(), bits)
			if err != nil {
				t.Fatal(err)
			}
			size := float64(o.Size())
			uses = append(uses, float64(strings.Count(o.String(), "A"))-frequency*size)
			if c.options.Mean != nil {
				mean, _ := c.options.Mean.Float64()
				sizes = append(sizes, size-mean)
			}
		}
		for what, errors := range map[string][]float64{"uses": uses, "sizes": sizes} {
			sum, squares := 0.0, 0.0
			for _, e := range errors {
				sum, squares = sum+e, squares+e*e
			}
			if math.Abs(sum) > 4*math.Sqrt(squares) {
				t.Errorf("%s: the %s are off by %.1f deviations", c.name, what, sum/math.Sqrt(squares))
			}
		}
	}
}
