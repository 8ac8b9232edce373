package reduce_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/spec"
)

// lawIn returns the Boltzmann weights of the model's objects in a window.
func lawIn(s *spec.Spec, x *big.Rat, w boltzmann.Window) map[string]float64 {
	g, weights := grammar.Of(s), map[string]float64{}
	m := newModel(g.Written())
	at, _ := x.Float64()
	for n := range w.Max + 1 {
		scale := math.Pow(at, float64(n))
		if g.Labelled {
			scale /= math.Gamma(float64(n + 1))
		}
		for key, o := range m.next() {
			if weight, _ := o.totalWeight().Float64(); n >= w.Min {
				weights[key] = weight * scale
			}
		}
	}
	return weights
}

// checkDraws compares so many draws with the weights of the model's objects.
func checkDraws(ctx context.Context, sampler *boltzmann.Sampler, draws int, weights map[string]float64) error {
	counts, keys := map[string]int{}, map[string]string{}
	bits, o := buffon.NewBits(1), new(boltzmann.Object)
	for range draws {
		if err := sampler.SampleInto(ctx, bits, o); err != nil {
			return err
		}
		flat := (*code.Handle)(o).Flat()
		if _, known := keys[string(flat.Code)]; !known {
			keys[string(flat.Code)] = read(flat).key()
		}
		counts[keys[string(flat.Code)]]++
	}
	return testkit.FitMap(counts, weights)
}

// In each window, some of the trees that the dissymmetry theorem adds and takes away are too large.
func TestAWindowLeavesTheValueOfAFreeTreeAlone(t *testing.T) {
	for _, c := range []struct {
		rules  string
		x      *big.Rat
		window boltzmann.Window
	}{
		{"Z + Unrooted(Z^3)", big.NewRat(69, 100), boltzmann.Window{Min: 1, Max: 5}},
		{"Z^2 + Unrooted(Z^2, ..1)", big.NewRat(1, 1), boltzmann.Window{Min: 2, Max: 3}},
		{"labelled Z + Unrooted(Z^2, ..1)", big.NewRat(1, 1), boltzmann.Window{Min: 1, Max: 3}},
	} {
		t.Run(fmt.Sprint(c.rules, " in ", c.window), func(t *testing.T) {
			s := mustParse(t, c.rules)
			sampler, err := boltzmann.Compile(t.Context(), s, boltzmann.Options{X: c.x, Size: &c.window, Method: "buffon"})
			if err == nil {
				err = checkDraws(t.Context(), sampler, 4000, lawIn(s, c.x, c.window))
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
}
