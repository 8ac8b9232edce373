package engine

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
)

// methodCases reach every method, and every path within one, at a small size. Each
// names one method that must apply to it; all that do are run.
var methodCases = []struct {
	spec   string
	size   int64
	method string
}{
	// One decision a node, of a known law.
	{"T = 1 + Z*T*T", 4, "cycle lemma"},
	{"T = Z*T^3 + Z", 10, "cycle lemma"},
	{"T = Z*Seq(T)", 5, "cycle lemma"},
	{"T = Z*Seq(T*T)", 7, "cycle lemma"},
	{"S = Z*T*T; T = 1 + Z*T*T", 4, "cycle lemma"},
	{"T = 1 + (Z+Z)*T*T", 3, "cycle lemma"},
	{"labelled T = Z*Set(T)", 4, "cycle lemma"},
	{"labelled T = Z + T*T", 3, "cycle lemma"},
	// One decision a node, by trials.
	{"T = Z + Z*T + Z*T*T", 6, "cycle lemma"},
	{"T = Z*Seq(T, ..3)", 6, "cycle lemma"},
	{"T = Z + Z^2*T + T*T + Z*T^3", 5, "cycle lemma"},
	{"classes: {T: {A: Z, B: Z*T, C: Z*T*T}}\nweights: {B: 3, C: 1/2}", 6, "cycle lemma"},
	// Several decisions a node.
	{"S = Z + Seq(S, 2..)", 5, "cycle lemma"},
	{"T = Z^2 + T*Seq(T)*Z", 9, "cycle lemma"},
	{"T = Z*Seq(T)*Seq(T)", 4, "cycle lemma"},
	{"T = Z*F; F = 1 + T*F", 5, "cycle lemma"},
	{"T = Z + Seq(Z*T, 2..)", 11, "cycle lemma"},
	{"T = Seq(Z*T + Z*Z*T)", 4, "cycle lemma"},
	{"S = Z + T + Z*T*T; T = 1 + Z*T*T", 4, "cycle lemma"},
	{"S = L*T; L = Z + Z^2; T = L + T*T", 4, "cycle lemma"},
	{"T = MSet(Z + Z^2, 2) + T*T", 6, "cycle lemma"},
	{"labelled T = Z + Set(T, 2..)", 4, "cycle lemma"},
	{"labelled T = Z + Z*Cycle(T)", 4, "cycle lemma"},
	// Nodes of any size.
	{"L = Seq(Z, 1..) + Z*L + Z*L*L", 6, "cycle lemma"},
	{"L = N + Z*L*L; N = Z + Z*N", 7, "cycle lemma"},
	{"A = Z + Z*B*B + Z*A*A; B = Z + Z*A*B + Z*B", 7, "cycle lemma"},
	{"S = Z*T*T + T; T = MSet(Seq(Z, 1..), 1..) + T*T", 4, "cycle lemma"},
	{"labelled T = Set(Z, 1..) * Set(T)", 4, "cycle lemma"},
	// Chains.
	{"W = Seq(Z + Z^2)", 7, "forced end"},
	{"W = Seq(Seq(Z, 1..), 2..)", 6, "forced end"},
	{"W = Seq(Z)*Seq(Z)*Seq(Z^2)", 6, "forced end"},
	{"W = Z^4 + S*S; S = Seq(Z + Z^2)", 4, "forced end"},
	{"A = 1 + Z*A + Z*B; B = Z + Z^2 + Z*A*Z + C; C = Z^3*B", 6, "forced end"},
	{"S = Seq(A, 1..2); A = Z + Z*A + A*Z^2", 6, "forced end"},
	{"labelled Seq(Set(Z, 1..))", 4, "forced end"},
	// Trees with symmetries.
	{"T = Z*MSet(T)", 6, "cycle lemma"},
	{"U = Z + MSet(U, 2)", 8, "cycle lemma"},
	{"S = A; A = T; T = Z*MSet(T)", 6, "cycle lemma"},
	{"S = T; T = Z + Z*MSet(S, 2..)", 8, "cycle lemma"},
	{"T = 1 + Z*MSet(T, 3)", 6, "cycle lemma"},
	{"T = Z + Z*Cycle(T) + MSet(F, 2..); F = Z^2 + T*F", 6, "cycle lemma"},
	{"labelled A = Z + Z*B*A; B = Set(Z, 1..)*Set(A) + B*B", 4, "cycle lemma"},
	// Collections of trees, and one recursion over another.
	{"labelled F = Set(T); T = Z*Set(T)", 4, "cycle lemma"},
	{"labelled M = Set(Cycle(T)); T = Z*Set(T)", 4, "cycle lemma"},
	{"F = MSet(T); T = Z*MSet(T)", 6, "cycle lemma"},
	{"M = MSet(Cycle(T)); T = Z*MSet(T)", 5, "cycle lemma"},
	{"F = (Z + Z^2)*Seq(T); T = Z + T*T", 6, "cycle lemma"},
	{"F = Seq(T, ..40); T = Z + Z*T + Z*T*T", 6, "cycle lemma"},
	{"F = T^20; T = 1 + Z*T*T", 2, "cycle lemma"},
	{"S = Seq(Z)*T; T = 1 + Z*T*T", 5, "cycle lemma"},
	{"S = Seq(Z*T); T = Seq(Z^2) + Z*T*T", 4, "cycle lemma"},
	{"S = Seq(Z)*T; T = Seq(Z^2, 1..) + T*T", 9, "cycle lemma"},
	{"A = Z*B + Z*A*A; B = Z + Z*B + Z*B*B", 8, "cycle lemma"},
	{"A = B + A*A; B = Z + Z*B*B", 5, "cycle lemma"},
	{"T = Z + Z^5*T*T + Z*T", 14, "cycle lemma"},
	{"T = Z + Z^9 + Z*T*T*(1 + Z)", 10, "cycle lemma"},
	// Permutations.
	{"labelled Set(Cycle(Z))", 4, "last cycle"},
	{"labelled Set(Cycle(Z, 2..), 2..)", 5, "last cycle"},
	{"labelled Z*Set(Cycle(Z + Z^2), ..2)", 4, "last cycle"},
	{"labelled Set(Cycle(Z), 1)", 4, "last cycle"},
	{"labelled Cycle(Z + Z^3)", 4, "last cycle"},
	// Partitions.
	{"MSet(Seq(Z, 1..))", 9, "hold out"},
	{"PSet(Seq(Z, 1..))", 15, "hold out"},
	{"Z^2*MSet(Seq(Z, 1..), 1..)", 8, "hold out"},
	{"Z*MSet(Z^2 + Z^2 + Z^3)", 13, "hold out"},
	{"PSet(Seq(Z, 1..)*(1 + Z^2))", 8, "hold out"},
	{"PSet(PSet(Seq(Z, 1..), 1..))", 6, "hold out"},
	{"classes: {S: MSet(A), A: {P: Z, Q: Z, R: Z^2}}\nweights: {P: 1/2, R: 2}", 5, "hold out"},
	{"Cycle(Z^2, 2..)*Seq(Z)", 9, "forced end"},
	// Trees whose siblings differ.
	{"T = Z*PSet(T)", 8, "relaxed sets"},
	{"T = (Z + Z)*PSet(T)*(1 + Z^3)", 4, "relaxed sets"},
	{"T = Z + Z + PSet(T, 2)", 6, "relaxed sets"},
	{"T = 4*Z + PSet(T, 2..5)", 3, "relaxed sets"},
	{"S = T; T = Z + Z*T + PSet(S, 2..)", 6, "relaxed sets"},
	{"F = PSet(T); T = Z*PSet(T)", 7, "relaxed sets"},
	// Languages: long arms, wide unions, and classes too long to write out.
	{"S = Z + A^5*B^4*B^5 + Seq(3*Z*S, 2..3); A = 1 + Z^3; B = Z^4 + 1", 3, "queue search"},
	{"S = B*Z + Z*S; B = A^5*A^4; A = 1 + Z^2", 3, "queue search"},
	{"S = Z^2 + " + strings.Repeat("Z^3 + ", 260) + "Z*S", 3, "queue search"},
	// Everything else.
	{"A = Z + Z*B*B + Z*A*A; B = Z + Z*A*B + Z*B", 7, "size search"},
	{"T = Z*MSet(T)", 6, "size search"},
	{"U = Z + MSet(U, 2)", 8, "size search"},
	{"U = Z + MSet(U, 2..)", 6, "size search"},
	{"T = Z*MSet(T, ..3)", 6, "size search"},
	{"T = Z + Z*Cycle(T)", 6, "size search"},
	{"Cycle(Z + Z + Z^2, 2..4)", 4, "size search"},
	{"MSet(1 + Z + Z^2 + Z^2, 5)", 6, "size search"},
	{"mset_9(Z + Z + Z)", 9, "size search"},
	{"labelled Set(Cycle(Z, 2..4), ..3)", 5, "size search"},
	{"T = Z*PSet(T)", 8, "rejection"},
	{"T = Z*PSet(T, ..3)", 8, "rejection"},
	{"PSet(Seq(Z, 1..), 4)", 18, "rejection"},
	{"MSet(PSet(Z + Z + Z^2, 1..))", 4, "rejection"},
}

// variants are the settings under which a law must stay the same.
var variants = map[string]Options{
	"usual":   {},
	"starved": {First: 2, batchFrom: 2, noTables: true},
}

// excused reports whether err says that a method, asked for by name, does not apply.
func excused(method string, err error) bool {
	_, refused := errors.AsType[refusal](err)
	return refused && method != Auto
}

// everyMethod runs a check on each method that applies, with histograms at any size.
// The main one must apply, and runs under each variant, with more draws.
func everyMethod(t *testing.T, title, main string, check func(t *testing.T, o Options, effort int) error) {
	run := func(method, variant string, o Options, effort int) {
		o.Method = method
		t.Run(fmt.Sprint(title, " by ", method, ", ", variant), func(t *testing.T) {
			t.Parallel()
			if err := check(t, o, effort); err != nil && (method == spelling(main) || !excused(method, err)) {
				t.Error(err)
			}
		})
	}
	run(spelling(main), "usual", variants["usual"], 4)
	run(spelling(main), "starved", variants["starved"], 1)
	for _, method := range fastMethods() {
		run(method, "in bulk", Options{batchFrom: 2, noTables: true}, 1)
	}
}

func TestEveryMethodIsUniform(t *testing.T) {
	for _, c := range methodCases {
		g := parse(t, c.spec)
		everyMethod(t, c.spec, c.method, func(t *testing.T, o Options, effort int) error { return fitsSize(t, g, c.size, o, 20*effort) })
	}
}

func TestMethodsByName(t *testing.T) {
	g := parse(t, "T = Z*Seq(T)")
	for _, c := range []struct{ asked, taken, refused string }{
		{asked: "cycle-lemma", taken: "cycle lemma"},
		{asked: "Size Search", taken: "size search"},
		{asked: "rejection", taken: "rejection"},
		{asked: "forced-end", refused: "the method forced-end does not apply: the spec has no chain"},
		{asked: "boltzmann", refused: "cannot meet a size"},
		{asked: "quick", refused: `no method "quick"; the methods are auto, `},
	} {
		s, err := New(context.Background(), g, Options{Window: exactly(9), Method: c.asked})
		switch {
		case c.refused != "":
			if err == nil || !strings.Contains(err.Error(), c.refused) {
				t.Errorf("%s: the error is %v, want %q", c.asked, err, c.refused)
			}
		case err != nil || s.Method() != c.taken:
			t.Errorf("%s: got %v and %v, want %s", c.asked, s, err, c.taken)
		}
	}
}

// With x given, sizes keep their Boltzmann law even where the engine runs at
// another x: far below the window's, or next to the radius.
func TestWindowsKeepTheLawOfTheSize(t *testing.T) {
	for _, c := range []struct {
		spec   string
		xs     []string
		window Window
	}{
		{"T = 1 + Z*T*T", []string{"0.15", "0.2499999999"}, Window{4, 12}},
		{"T = Z + Z*T*T", []string{"0.4"}, Window{4, 14}},
		{"S = Z + Seq(S, 2..)", []string{"0.1", "0.1715"}, Window{3, 9}},
		{"S = T + Z*T*T*T; T = Z + Z*T + Z*T*T", []string{"0.3"}, Window{4, 10}},
		{"L = Seq(Z, 1..) + Z*L + Z*L*L", []string{"0.2"}, Window{6, 14}},
		{"T = Seq(Z, 1..) + Z^4*T*T", []string{"0.5"}, Window{8, 20}},
		{"S = Seq(Z)*A; A = 1 + Z + Z^20*Seq(Z + Z + Z) + MSet(Z^13*A)", []string{"0.3"}, Window{3, 12}},
		{"T = Z*MSet(T)", []string{"0.2", "0.33832"}, Window{5, 12}},
		{"F = MSet(T); T = Z*MSet(T)", []string{"0.3"}, Window{6, 14}},
		{"labelled M = Z*Set(Cycle(T)); T = Z*Set(T)", []string{"0.3"}, Window{5, 12}},
		{"S = Seq(Z)*T; T = Seq(Z) + Z*T*T", []string{"0.18"}, Window{8, 16}},
		{"labelled Set(Cycle(Z))", []string{"0.7"}, Window{5, 14}},
		{"MSet(Seq(Z, 1..))", []string{"0.5"}, Window{6, 16}},
		{"PSet(Seq(Z, 1..))", []string{"0.6", "0.9"}, Window{6, 16}},
		{"T = Z*PSet(T)", []string{"0.2", "0.3972"}, Window{0, 10}},
		{"Seq(Z + Z)", []string{"0.1", "0.49999999999999999999"}, Window{10, 20}},
		{"S = Z^5 + A; A = 1 + Z*A + Z^2*A", []string{"0.3", "0.618"}, Window{4, 12}},
		{"Z^3 + Seq(Z^2 + Z^2) + Z*Seq(Z^2)", []string{"0.6"}, Window{4, 9}},
		{"Seq(Z + Z^2, ..5)", []string{"0.5", "3"}, Window{3, 8}},
		{"labelled Set(Set(Z, 1..))", []string{"0.5", "4"}, Window{4, 9}},
	} {
		g := parse(t, c.spec)
		for _, x := range c.xs {
			everyMethod(t, c.spec+" at "+x, Auto, func(t *testing.T, o Options, effort int) error {
				o.X, o.Window = rat(x), &c.window
				return fitsSizes(t, g, o, 0, int(c.window.Max), 1000*effort, 1)
			})
		}
	}
}

// Many attempts here pass the window and then meet a byte that the stream cannot
// settle. If that byte were left for the next attempt, it would bias it.
func TestStreamSpendsWhatItLooksAt(t *testing.T) {
	g := parse(t, "S = Z + Z^2 + Z*A^7*A^7 + Z^3*S*S; A = 1 + Z^9")
	if err := fitsSizes(t, g, Options{X: rat("0.55"), Window: &Window{0, 10}, Method: "size search"}, 0, 10, 100_000, 1); err != nil {
		t.Error(err)
	}
	if err := fitsSize(t, parse(t, "Seq(Z + Z^2 + Z^9, ..30)"), 10, Options{Method: "size search"}, 1500); err != nil {
		t.Error(err)
	}
}

// Pruning leaves these with odd sizes only, so no x can be tuned for an even one.
func TestTuningAfterPruning(t *testing.T) {
	for _, text := range []string{"T = Z + Z*T*T + Z^20", "S = Z*T + T; T = Z + Z*T*T"} {
		if err := fitsSize(t, parse(t, text), 9, Options{}, 100); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}

// The cycles of a multiset are sifted against both of its bounds.
func TestSiftedMultiset(t *testing.T) {
	x := rat("0.995")
	total := (approx(power(x, 3)) - approx(power(x, 257))) / (1 - approx(x))
	if err := fitsSizes(t, parse(t, "MSet(Z, 3..256)"), Options{X: x}, total*(1-1e-9), 256, 4000, 1); err != nil {
		t.Error(err)
	}
}

// A word of 2·10^10 letters is refused before any memory is taken for it.
func TestWordTooLong(t *testing.T) {
	s := must(New(t.Context(), parse(t, "T = 1 + Z"+strings.Repeat("*T", 20)), Options{Window: exactly(DefaultMaxSize)}))(t)
	if _, err := census(s, 1); !errors.Is(err, ErrTooLarge) {
		t.Errorf("the error is %v", err)
	}
}
