package oracle_test

import (
	"context"
	"errors"
	"math/big"
	"strings"
	"testing"

	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/oracle"
	"example.com/bgen/oracle/interval"
	"example.com/bgen/spec"
)

func TestValueOfEachClass(t *testing.T) {
	s := spectest.Parse(t, "Pair = Z * Z; Empty = Z * Empty; Word = Seq(Z)")
	o, err := oracle.New(t.Context(), s, big.NewRat(3, 1), oracle.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for class, want := range map[string]string{"Pair": "9", "Empty": "0", "Word": ""} {
		value, err := o.Value(class)
		if err != nil {
			t.Fatal(err)
		}
		lower, upper, err := interval.Decimal(t.Context(), value, 30)
		if lower != want || upper != want || errors.Is(err, oracle.ErrBeyondRadius) != (want == "") {
			t.Errorf("%s: got %s %s, %v; want %q", class, lower, upper, err, want)
		}
	}
	if _, err := o.Value("Pairs"); err == nil || !strings.Contains(err.Error(), "did you mean") {
		t.Errorf("a misspelt class: got %v", err)
	}
	if _, finite := oracle.Radius(s, oracle.Options{}); finite {
		t.Error("a finite class has a finite radius")
	}
}

func TestNilAndZeroValuesAreErrors(t *testing.T) {
	for _, s := range []*spec.Spec{nil, {}} {
		if _, err := oracle.New(t.Context(), s, big.NewRat(1, 2), oracle.Options{}); err == nil {
			t.Error("New accepts no spec")
		}
		r, _ := oracle.Radius(s, oracle.Options{})
		if _, err := r.Enclose(t.Context(), 40); err == nil {
			t.Error("Radius accepts no spec")
		}
	}
	if _, err := oracle.New(t.Context(), spectest.Parse(t, "Z"), nil, oracle.Options{}); !errors.Is(err, oracle.ErrNotPositive) {
		t.Errorf("no x: got %v", err)
	}
	for _, o := range []*oracle.Oracle{nil, {}} {
		if _, err := o.Value("S"); err == nil {
			t.Error("an unmade Oracle has a value")
		}
	}
}

func TestNilContextNeverEnds(t *testing.T) {
	var none context.Context
	s := spectest.Parse(t, "T = 1 + Z*T*T")
	o, err := oracle.New(none, s, big.NewRat(6, 25), oracle.Options{})
	if err != nil {
		t.Fatal(err)
	}
	value, err := o.Value("T")
	if err != nil {
		t.Fatal(err)
	}
	radius, _ := oracle.Radius(s, oracle.Options{})
	for want, number := range map[*big.Rat]interval.Real{big.NewRat(5, 3): value, big.NewRat(1, 4): radius} {
		if got, err := number.Enclose(none, 40); err != nil || !got.Contains(want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
	if _, err := oracle.Tune(none, s, oracle.ForMean(big.NewRat(10, 1)), oracle.Options{}); err != nil {
		t.Error(err)
	}
}
