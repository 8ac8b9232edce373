package count_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
	"example.com/bgen/spec/count"
)

const planeTrees = "classes: {T: {Leaf: Z, Node: 'Z * Seq(T, 1..)'}}"

func TestPlaneTreesByLeavesAreTheNarayanaNumbers(t *testing.T) {
	edges := int64(-1)
	for row, err := range count.By(t.Context(), spectest.Parse(t, planeTrees), "Leaf", 40) {
		want := []*big.Int{new(big.Int)}
		for k := int64(1); k <= edges; k++ {
			product := new(big.Int).Binomial(edges, k)
			want = append(want, product.Quo(product.Mul(product, new(big.Int).Binomial(edges, k-1)), big.NewInt(edges)))
		}
		if err != nil || edges > 0 && fmt.Sprint(row) != fmt.Sprint(want) {
			t.Fatalf("%d edges: got %v, %v, want %v", edges, row, err, want)
		}
		edges++
	}
	if edges != 40 {
		t.Errorf("the rows end at size %d", edges)
	}
}

func TestKnownRows(t *testing.T) {
	for text, want := range map[string]string{
		"classes: {S: Set(A), A: Cycle(Z)}\nlabelled: true":           "[0 120 274 225 85 15 1]",
		"classes: {S: Set(A), A: 'Set(Z, 1..)'}\nlabelled: true":      "[0 1 31 90 65 15 1]",
		"classes: {S: MSet(A), A: 'Seq(Z, 1..)'}":                     "[0 1 3 3 2 1 1]",
		"classes: {S: PSet(A), A: 'Seq(Z, 1..)'}":                     "[0 1 2 1]",
		"classes: {S: Cycle(A + Z), A: Z}\nlabelled: false":           "[1 1 3 4 3 1 1]",
		"classes: {S: 'MSet(A + Z, 6..8)', A: 2}":                     "[1 2 3]",
		"classes: {S: Seq(Z), A: Z}":                                  "[1]",
		"classes: {S: Seq(A + B), A: Z^3, B: Z^3}\nweights: {B: 1/2}": "[1 2 1]",
	} {
		var last []*big.Int
		for row, err := range count.By(t.Context(), spectest.Parse(t, text), "A", 6) {
			if last = row; err != nil {
				t.Fatal(err)
			}
		}
		if fmt.Sprint(last) != want {
			t.Errorf("%s: got %v, want %s", text, last, want)
		}
	}
}

// A row is a polynomial, whose value at 3 is the total weight once the name weighs 3
// times as much.
func TestRowsAgreeWithWeights(t *testing.T) {
	const n = 6
	testkit.Check(t, 100, func(t *rapid.T) {
		s := spectest.Random().Draw(t, "spec")
		g := *grammar.Of(s)
		class := rapid.SampledFrom(g.Classes).Draw(t, "class")
		g.Nodes = slices.Clone(g.Nodes)
		heavier := big.NewRat(3, 1)
		if weight := g.Nodes[class].Weight; weight != nil {
			heavier.Mul(heavier, weight)
		}
		g.Nodes[class].Weight = heavier
		var got, want []string
		for total, err := range count.Weighted(t.Context(), new(spec.Spec(grammar.Wrap(&g))), n) {
			want = append(want, fmt.Sprint(total, err))
		}
		for row, err := range count.WeightedBy(t.Context(), s, g.Nodes[class].Name, n) {
			value := new(big.Rat)
			for _, total := range slices.Backward(row) {
				value.Add(value.Mul(value, big.NewRat(3, 1)), total)
			}
			got = append(got, fmt.Sprint(value, err))
		}
		if !slices.Equal(got, want) || len(got) != n+1 {
			t.Fatalf("%v: got %v, want %v", s, got, want)
		}
	})
}

func TestTheFirstTermsComeBeforeTheRestAreCounted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var got []string
	// To finish would take hours, even for T alone.
	for n, err := range count.Each(ctx, spectest.Parse(t, "F = Seq(Z*T); T = 1 + Z*T*T"), 30000) {
		if got = append(got, fmt.Sprint(n)); len(got) == 5 {
			cancel()
		} else if len(got) > 5 && !errors.Is(err, context.Canceled) {
			t.Fatalf("after cancelling: %v", err)
		}
	}
	if want := "1 1 2 5 14 <nil>"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestWhatCannotFitIsRefusedBeforeAnyTerm(t *testing.T) {
	for text, refused := range map[string]bool{
		"Seq(Z + Z)": true, "T = 1 + Z*T*T": true,
		"Seq(Z)*Seq(Z)": false, "Seq(Z + Z, ..20000)": false, "(1 + Z)^3000 * Seq(Z)": false,
	} {
		for _, err := range count.Each(t.Context(), spectest.Parse(t, text), count.MaxSize) {
			if errors.Is(err, series.ErrTooLarge) != refused || refused && !regexp.MustCompile(`size \d{4,5} would work`).MatchString(err.Error()) {
				t.Errorf("%s: got %v", text, err)
			}
			break
		}
	}
}
