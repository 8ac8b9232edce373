package oracle_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/big"
	"testing"

	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/oracle"
	"example.com/bgen/spec"
)

func ExampleTune() {
	words, err := spec.Parse("words.yaml", []byte(`
classes:
  Word: Seq(Letter)
  Letter: {A: Z, B: Z}
frequencies: {A: 0.2}
`))
	if err != nil {
		log.Fatal(err)
	}
	tuning, err := oracle.Tune(context.Background(), words, oracle.ForMean(big.NewRat(99, 1)), oracle.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("x", tuning.X())
	fmt.Println("weight of A", tuning.Spec().Weights()["A"])
	fmt.Printf("size %.1f ± %.1f\n", tuning.Mean(), tuning.Deviation())
	// Output:
	// x 99/125
	// weight of A 1/4
	// size 99.0 ± 99.5
}

func ExampleTuning_Histogram() {
	ctx := context.Background()
	trees, err := spec.ParseExpr("T = 1 + Z*T*T")
	if err != nil {
		log.Fatal(err)
	}
	tuning, err := oracle.Tune(ctx, trees, oracle.AtX(big.NewRat(6, 25)), oracle.Options{})
	if err != nil {
		log.Fatal(err)
	}
	bins, err := tuning.Histogram(ctx, 5)
	if err != nil {
		log.Fatal(err)
	}
	for _, b := range bins {
		fmt.Printf("%d..%d %.3f\n", b.Min, b.Max, b.Probability)
	}
	// Output:
	// 0..0 0.600
	// 1..3 0.255
	// 4..10 0.098
	// 11..28 0.038
	// 29..72 0.008
}

func TestTuneRefusals(t *testing.T) {
	trees := spectest.Parse(t, "classes:\n  T: {Leaf: 1, Node: Z*T*T}\nfrequencies: {Node: 2}")
	tune := func(s *spec.Spec, goal oracle.Goal) error {
		_, err := oracle.Tune(t.Context(), s, goal, oracle.Options{})
		return err
	}
	for name, err := range map[string]error{
		"nil spec":  tune(nil, oracle.ForWindow(1, 2)),
		"zero spec": tune(new(spec.Spec), oracle.ForWindow(1, 2)),
		"zero goal": tune(trees, oracle.Goal{}),
		"nil mean":  tune(trees, oracle.ForMean(nil)),
	} {
		if err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if _, err := new(oracle.Tuning).Histogram(t.Context(), 5); err == nil || new(oracle.Tuning).X() != nil {
		t.Error("the zero Tuning has a law")
	}
	if at, ok := errors.AsType[*spec.Error](tune(trees, oracle.ForWindow(10, 20))); !ok {
		t.Errorf("an impossible frequency gave %v", at)
	}
	if err := tune(spectest.Parse(t, "Seq(Z)"), oracle.AtX(big.NewRat(2, 1))); !errors.Is(err, oracle.ErrBeyondRadius) {
		t.Errorf("x beyond the radius gave %v", err)
	}
	if err := tune(trees, oracle.AtX(nil)); !errors.Is(err, oracle.ErrNotPositive) {
		t.Errorf("no x gave %v", err)
	}
}
