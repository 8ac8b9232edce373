package boltzmann_test

import (
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/spec"
)

func weightsOf(t *testing.T, s *spec.Spec, o boltzmann.Options) map[string]float64 {
	weights := map[string]float64{}
	for name, w := range must(boltzmann.WithWeights(t.Context(), s, o)).Weights() {
		weights[name], _ = w.Float64()
	}
	return weights
}

func TestBalancedWeightsAreTheAnalyticCentre(t *testing.T) {
	// Unary-binary trees of mean size n have a leaf more than they have forks, so with f
	// forks the sum is log(f+1) + log(n-2f-1) + log f. For n = 10 its greatest value has
	// 6f² - 14f - 9 = 0.
	forks := (14 + math.Sqrt(14*14+4*6*9)) / 12
	for text, want := range map[string]map[string]float64{
		`{T: {Leaf: Z, Stem: Z*T, Fork: Z*T*T}}`: {"Leaf": (forks + 1) / 10, "Stem": (9 - 2*forks) / 10, "Fork": forks / 10},
		// The size is shared equally, and a class that is one expression takes no share.
		`{L: {End: 1, Short: Z*L, Long: P*L}, P: Z^4}`: {"End": 1 / 7.25, "Short": 5 / 7.25, "Long": 1.25 / 7.25},
		// The weight of a class of several neutral objects is shared among them.
		`{L: {End: 1, Bit: Z*2*L}}`: {"End": 1.0 / 11, "Bit": 5.0 / 11},
	} {
		got := weightsOf(t, read("classes: "+text, spec.Balanced()), boltzmann.Options{Mean: big.NewRat(10, 1)})
		for name, w := range want {
			if math.Abs(got[name]/w-1) > 2e-3 {
				t.Errorf("%s: %s has the weight %v, want %v", text, name, got[name], w)
			}
		}
	}
}

func TestAFiniteClassIsBalancedWithNoMean(t *testing.T) {
	got := weightsOf(t, read(`classes: {S: {A: Z, B: Z^2, C: Z^200}}`, spec.Balanced()), within(0, 300))
	if got["A"] != got["C"] || math.Abs(3*got["B"]-1) > 1e-3 {
		t.Errorf("the weights are %v", got)
	}
}

func TestBalancedSamplesHaveTheLawOfTheirWeights(t *testing.T) {
	s := read(`classes: {L: {E: 1, A: Z*L, B: Z*Z*L}}`, spec.Balanced())
	w := weightsOf(t, s, within(0, 8))
	counts, weights := map[string]int{}, map[string]float64{}
	for _, o := range samplesOf(t, s, within(0, 8), 20_000) {
		if term := o.String(); o.Size() == 4 {
			counts[term]++
			weights[term] = math.Pow(w["A"], float64(strings.Count(term, "A"))) * math.Pow(w["B"], float64(strings.Count(term, "B")))
		}
	}
	if err := testkit.FitMap(counts, weights); err != nil || len(counts) != 5 {
		t.Error(err, counts)
	}
}

func TestEachBandOfAWideWindowIsEquallyLikely(t *testing.T) {
	counts := map[int]int{}
	for _, o := range samplesOf(t, read(binaryTrees, spec.Balanced()), within(0, 243), 1000) {
		counts[slices.IndexFunc([]int64{3, 9, 27, 81, 243}, func(top int64) bool { return o.Size() <= top })]++
	}
	if err := testkit.Uniform(counts, 5); err != nil {
		t.Error(err, counts)
	}
}

func TestWrittenWeightsAreKeptUnlessBalanceIsAskedFor(t *testing.T) {
	const text = "{balance: true, classes: {L: {E: 1, A: Z*L, B: Z*L}}, weights: {A: 7}}"
	if w := weightsOf(t, read(text), within(9, 9)); w["A"] != 7 || w["B"] != 0.45 {
		t.Errorf("the weights are %v", w)
	}
	if w := weightsOf(t, read(text, spec.Balanced()), within(9, 9)); w["A"] != 0.45 {
		t.Errorf("balanced anew, the weights are %v", w)
	}
	if w := weightsOf(t, read(text, spec.Uniform()), within(9, 9)); len(w) != 1 {
		t.Errorf("with none chosen, the weights are %v", w)
	}
}

func coverageOf(t *testing.T, s *spec.Spec, o boltzmann.Options, n int) (all []boltzmann.Alternative, unused []string) {
	c := boltzmann.NewCoverage(s)
	for _, o := range samplesOf(t, s, o, n) {
		if err := c.Add(o); err != nil {
			t.Fatal(err)
		}
	}
	for _, alt := range c.Alternatives() {
		if alt.Uses == 0 {
			unused = append(unused, alt.Name)
		}
	}
	return c.Alternatives(), unused
}

func TestBalanceReachesWhatUniformSamplesMiss(t *testing.T) {
	for _, rules := range []string{
		"S = Seq(Z) + Seq(Z + Z)",
		"S = Z * Seq(9*Z + Z^9, 2..40)",
		"S = MSet(Z^9, 1..) + T; T = Z * MSet(T)",
		"labelled S = Set(Z, 1..) + Cycle(Z + Z)",
		"S = Seq(Z) + Point(T); T = Z + Z * MSet(T, 2..)",
		"S = Seq(Z) + Polygon(Z + Z + Z)",
	} {
		labelling := spec.Unlabelled()
		if rest, ok := strings.CutPrefix(rules, "labelled "); ok {
			rules, labelling = rest, spec.Labelled()
		}
		if _, unused := coverageOf(t, read(rules, labelling), within(30, 40), 100); unused == nil {
			t.Errorf("%s needs no balance", rules)
		}
		if _, unused := coverageOf(t, read(rules, labelling, spec.Balanced()), within(30, 40), 100); unused != nil {
			t.Errorf("%s misses %v", rules, unused)
		}
	}
}

func TestCoverageCountsEveryKindOfAlternative(t *testing.T) {
	s := read("classes:\n  S: A * Seq(Z^2, ..1) * Seq(Z, 1)\n  A: {Short: Z, Long: Z^9 + Z^10}\n  Unreached: Z + Z\n")
	want := []boltzmann.Alternative{
		{Name: "S Seq:stop", File: "f", Line: 2, Column: 10},
		{Name: "S Seq:more", File: "f", Line: 2, Column: 10, Uses: 3},
		{Name: "A.Short", File: "f", Line: 3, Column: 7, Uses: 3},
		{Name: "A.Long", File: "f", Line: 3, Column: 17},
		{Name: "A.Long#1", File: "f", Line: 3, Column: 23},
		{Name: "A.Long#2", File: "f", Line: 3, Column: 23},
	}
	if got, _ := coverageOf(t, s, within(4, 4), 3); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	other := samplesOf(t, read("S = Z"), within(1, 1), 1)[0]
	if boltzmann.NewCoverage(s).Add(other) == nil || boltzmann.NewCoverage(s).Merge(boltzmann.NewCoverage(nil)) == nil {
		t.Error("a coverage takes what belongs to another spec")
	}
}

func TestCopiesOfAnAlternativeCountOnce(t *testing.T) {
	// Rule t has a copy for after a number, where it cannot start with another.
	s := read(`grammar G; s : t t t ; t : N | '+' ; N : [0-9]+ ;`)
	if all, unused := coverageOf(t, s, within(3, 3), 50); len(s.Classes()) < 3 || len(all) != 2 || unused != nil {
		t.Errorf("the classes %v have the alternatives %v", s.Classes(), all)
	}
}

func TestBalanceCoversSQLite(t *testing.T) {
	s := must(spec.Load(testkit.Shared(t, "data", "antlr", "SQLiteParser.g4")))
	if all, unused := coverageOf(t, s, within(0, 300), 1000); len(all) < 700 || 20*len(unused) > len(all) {
		t.Errorf("%d of %d alternatives are unused", len(unused), len(all))
	}
}
