package table

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
)

// variants are the settings under which a law must stay the same. With slack, most
// attempts fail, and the law is right only if all of them start again in full.
var variants = map[string]Options{
	"usual":       {},
	"starved":     {Precision: 2, slack: 0.03},
	"slack":       {slack: 0.06},
	"probed":      {slack: 0.02, probes: maxProbes, noLists: true},
	"half probed": {probes: 1, noLists: true},
}

// fitsSize checks that every object of a size of an unlabelled grammar comes, in
// proportion to its weight.
func fitsSize(t failer, g *grammar.Grammar, size int, o Options, each int) error {
	o.Least = size
	seen, want := map[string]int{}, map[string]float64{}
	for o, weight := range weights(t, g, size) {
		want[o.code] = approx(weight)
	}
	for o, count := range census(t, tableOf(t, g, size, o), each*len(want)) {
		seen[o.code] = count
	}
	return testkit.FitMap(seen, want)
}

func TestEachObjectHasItsWeight(t *testing.T) {
	const letters = ", L: {A: Z, B: Z, C: 2*Z^2}}\nweights: {A: 3, C: 1/2}"
	for text, size := range map[string]int{
		"T = 3*Z + Z*T + Z*T*T":                                               4,
		"Seq(1 + Z + Z^2, 2..5)":                                              3,
		"Seq(Z^2, 1..4) * MSet(Z) * Cycle(Z^3, ..2)":                          12,
		"S = " + strings.Repeat("Z*S + ", 20) + "Z":                           2,
		"U = Z + MSet(U, 3..)":                                                8,
		"PSet(Seq(Z, 1..) + Z^2, 2..4)":                                       9,
		"PSet(2 + 2*Z, 3)":                                                    1,
		"PSet(19*Z, 18)":                                                      18,
		"classes: {S: 'MSet(L, 2..)'" + letters:                               4,
		"classes: {S: 'MSet(1 + L, 2..3)'" + letters:                          3,
		"classes: {S: 'Cycle(L)'" + letters:                                   4,
		"classes: {S: 'Cycle(1 + L, 2..4)'" + letters:                         2,
		"classes: {S: 'PSet(Seq(L, 1..))'" + letters:                          3,
		"classes: {S: 'PSet(L*L, 2..)'" + letters:                             5,
		"classes: {S: 'PSet(L^3, 2)'" + letters:                               6,
		"classes: {S: 'PSet(MSet(L, 4), 2)'" + letters:                        8,
		"classes: {S: 'MSet(PSet(L, 1..))'" + letters:                         4,
		"classes: {S: 'PSet(MSet(L, 3), 2)'" + letters:                        6,
		"classes: {S: 'PSet(PSet(L + Z, 2), 2)'" + letters:                    4,
		"classes: {S: 'PSet(N + Z, 2..3)', N: {A: 1, B: 2}}\nweights: {A: 3}": 0,
		"classes: {T: {A: Z, B: 'Z*PSet(T, 1..)', C: Z}}\nweights: {A: 4}":    5,
	} {
		for name, o := range variants {
			t.Run(fmt.Sprint(text, ", ", name), func(t *testing.T) {
				t.Parallel()
				each := 400
				if o.Precision != 0 {
					each = 30
				}
				if err := fitsSize(t, parse(t, text), size, o, each); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

func TestLabelledObjectsAreUniform(t *testing.T) {
	for text, objects := range map[string]int{
		"Set(Cycle(Z))": 24, "T = Z*Set(T)": 64, "Set(Set(Z, 1..), 2)": 7, "Cycle(Set(Z, 1..), 2..3)": 19, "Set(Z)*Z*Set(Z, 1..)": 28,
	} {
		table := tableOf(t, parse(t, "labelled "+text), 4, Options{Least: 4, slack: 0.05})
		if err := testkit.Uniform(census(t, table, 100*objects), objects); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestEveryPrefixOfTheBits(t *testing.T) {
	for text, size := range map[string]int{
		"classes: {S: {A: Z^2, B: Z*Z, C: Z^2}}\nweights: {A: 1/3, B: 5/7}": 2,
		"Seq(Z) * Seq(Z^2)":      4,
		"MSet(Z + Z, 2)":         2,
		"PSet(Seq(Z, 1..), 2..)": 5,
	} {
		g := parse(t, text)
		b := tableOf(t, g, size, Options{Least: size, step: 1}).NewBuilder()
		masses := must(testkit.Walk(20, func(bits *entropy.Bits) (object, error) { return draw(b, bits) }))(t)
		all, total := weights(t, g, size), coefficients(t, g, size)[size]
		if err := masses.Check(func(o object) *big.Rat { return new(big.Rat).Quo(all[o], total) }, 0.02); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestSizesHaveTheBoltzmannLaw(t *testing.T) {
	g, x := parse(t, "T = Z^2 + Z*PSet(T)"), big.NewRat(1, 3)
	seen, want := make([]int, 13), make([]float64, 13)
	for n, a := range coefficients(t, g, 12) {
		if n >= 3 {
			want[n] = approx(a.Mul(a, ratPower(x, int64(n))))
		}
	}
	for o, count := range census(t, tableOf(t, g, 12, Options{Least: 3, X: x, slack: 0.03}), 5000) {
		seen[o.size] += count
	}
	if err := testkit.Fit(seen, want); err != nil {
		t.Error(err)
	}
}

// The code of a collection starts with the number of its components.
func TestComponentsOfLargeObjects(t *testing.T) {
	const most = 7
	for _, c := range []struct {
		text string
		size int
	}{
		{"F = MSet(T, %s); T = Z*MSet(T)", 200},
		{"F = PSet(T, %s); T = Z*PSet(T)", 200},
		{"F = PSet(Seq(Z, 1..), %s)", 100},
		{"F = Cycle(T, %s); T = Z + MSet(T, 2)", 200},
		{"F = Seq(T, %s); T = Z + Z*T*T + Z^5*T", 300},
		{"labelled F = Set(Cycle(T), %s); T = Z*Set(T)", 100},
		{"classes: {F: 'PSet(W, %s)', W: 'Seq(L, 1..)', L: {A: Z, B: Z}}\nweights: {A: 1000}", 100},
	} {
		t.Run(c.text, func(t *testing.T) {
			t.Parallel()
			seen, want := make([]int, most+1), make([]float64, most+1)
			g := parse(t, fmt.Sprintf(c.text, fmt.Sprint("1..", most)))
			total := coefficients(t, g, c.size)[c.size]
			for k := 1; k <= most; k++ {
				share := coefficients(t, parse(t, fmt.Sprintf(c.text, fmt.Sprint(k))), c.size)[c.size]
				want[k] = approx(share.Quo(share, total))
			}
			for o, count := range census(t, tableOf(t, g, c.size, Options{Least: c.size, probes: maxProbes}), 3000) {
				components, _ := binary.Uvarint([]byte(o.code))
				seen[components] += count
			}
			if err := testkit.Fit(seen, want); err != nil {
				t.Error(err)
			}
		})
	}
}

// An entry is never below its coefficient, nor above it by more than rounding, or than
// the repeats that a PSet may count.
func TestRandomSpecs(t *testing.T) {
	const most = 40
	testkit.Check(t, 150, func(t *rapid.T) {
		s := spectest.Random().Draw(t, "spec")
		t.Log(s)
		g := grammar.Of(s)
		size, tolerance := most, big.NewRat(1e9+1, 1e9)
		if strings.Contains(s.String(), "PSet") {
			size, tolerance = 12, big.NewRat(2, 1)
		}
		if g.Facts[g.Start].MinSize > int64(size) {
			return
		}
		table, err := New(t.Context(), must(Compile(t.Context(), g, size))(t), Options{})
		if err != nil && !errors.Is(err, ErrNoObject) {
			t.Fatal(err)
		}
		for n, exact := range coefficients(t, g, size) {
			entry := table.rules[table.form.Root].at(n).rat()
			if entry.Cmp(exact) < 0 || entry.Cmp(new(big.Rat).Mul(exact, tolerance)) > 0 {
				t.Fatalf("size %d has the entry %s for %s", n, entry.FloatString(20), exact.FloatString(20))
			}
		}
	})
}
