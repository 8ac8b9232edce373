package spec_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

// synonyms pairs a text with the plainest way to say the same.
var synonyms = [][2]string{
	{"classes: {T: 1 + Z*T*T}", "T = 1 + Z*T*T"},
	{`{"classes": {"T": "1 + Z*T*T"}}`, "T = 1 + Z*T*T"},
	{"{classes: {T: 1}}", "T = 1"},
	{"%YAML 1.2\n---\nclasses:\n  T: >\n    1 +\n    Z*T*T\n...\n", "T = 1 + Z*T*T"},
	{"classes:\n  A: &x Z*Z\n  B: *x\nweights:\ntext: ~\n", "A = Z*Z; B = Z*Z"},
	{"classes: {no: null, null: Z}", "no = null; null = Z"},
	{"A = Z * B # first\nB = Z\n  + Z*B;", "A = Z*B; B = Z + Z*B"},
	{"T = ε + 𝒵 × T · T ⋆ Z¹²", "T = 1 + Z*T*T*Z^12"},
	{"T = SEQUENCE(Z) * multiset(Z) * POWERSET(Z) * mset_9(Z)", "T = Seq(Z) * MSet(Z) * PSet(Z) * MSet(Z, 9..9)"},
	{"T = ((Z))^1 + Seq(Z)^0 + Seq(Z, 0..1e3)", "T = Z + 1 + Seq(Z, ..1000)"},
	{"Seq = Seq(Set); Set = Z", "`Seq` = Seq(`Set`); Set = Z"},
	{"labeled: no\nclasses: {T: Set(Z)}", "T = MSet(Z)"},
	{"labelled: true\nclasses:\n  T: Cyc(Z, 0..3)", "[T, {T = Cycle(Z, card < 4)}, labeled]"},

	{"{T = Union(Epsilon, Prod(Z, T, T))}", "T = 1 + Z*T*T"},
	{"# Pólya\nsys := {T = Prod(Z, Set(T))}:", "T = Z * MSet(T)"},
	{"[B, {A[1] = Atom, B = Union(Prod(A[1]))}]", "start: B\nclasses:\n  A[1]: Z\n  B: A[1]"},
	{"{S = Prod(Z, Epsilon), Z = Union(Atom, Atom), Epsilon = Atom}", "S = `Z` * Epsilon; Z = <z> + <z>; Epsilon = <z>"},
	{"{S = Prod(Set(Z, card = 3), Set(Z, 3 = card), PowerSet(Z, card ≤ 1))}", "S = MSet(Z, 3) * MSet(Z, 3) * PSet(Z, ..1)"},
	{"{S = Prod(Sequence(Z, 2 <= card), Sequence(Z, 2 < card), Sequence(Z, card > 2))}", "S = Seq(Z, 2..) * Seq(Z, 3..) * Seq(Z, 3..)"},
	{"{S = Prod(Sequence(Z, 2 >= card), Sequence(Z, 2 > card), Sequence(Z, card >= 2))}", "S = Seq(Z, ..2) * Seq(Z, ..1) * Seq(Z, 2..)"},
	{"{S = Prod(Sequence(Z, 1 < card <= 5), Sequence(Z, card < 9, card <= 4, card >= 1))}", "S = Seq(Z, 2..5) * Seq(Z, 1..4)"},

	{"T ::= <z> + <z> * T * SEQ(T)", "T = Z + Z*T*Seq(T)"},
	{"/* a\n b */ set seed 1 // c\nT ::= <1>\n + <z^3> * (T + U) U ::= <z^0>", "T = 1 + Z^3 * (T + U); U = 1"},
	{"A-b ::= Leaf * <z> + Leaf * Z", "`A-b` = Leaf * <z> + Leaf * `Z`; Leaf = 1; Z = 1"},
}

func TestSynonyms(t *testing.T) {
	for _, pair := range synonyms {
		s := parse(t, pair[0])
		checkSame(t, s, parse(t, pair[1]))
		checkRoundTrip(t, s)
	}
}

func TestString(t *testing.T) {
	const text = `labelled: false
start: Expr
classes:
  Bag: MSet(Expr, 3) + (Z + 2) * (Z * Z)^2 + (1 + Cycle(Z, 2..5))
  Expr:
    Var: Z
    "a <b> & \"c\"": Z * Expr
    Bag: Z * Seq(Expr, 2..)
weights:
  ".Bag": 1/2
frequencies:
  Expr.Bag: 1/5
text:
  Var: "$$x\n"
  "a <b> & \"c\"": "${1}0$1"
  Expr.Bag: "(${1:$}$$})"
`
	s := parse(t, text)
	if got := s.String(); got != text {
		t.Errorf("got\n%s\nwant\n%s", got, text)
	}
	if got := fmt.Sprint(s.Weights(), s.Frequencies()); got != "map[.Bag:1/2] map[Expr.Bag:1/5]" {
		t.Errorf("got %s", got)
	}
}

func TestRandomSpecsRoundTrip(t *testing.T) {
	testkit.Check(t, 300, func(t *rapid.T) { checkRoundTrip(t, spectest.Random().Draw(t, "spec")) })
}

func TestOptions(t *testing.T) {
	const text = "labelled: true\nstart: B\nclasses: {A: Set(Z), B: Cycle(Z)}"
	s := parse(t, text, spec.Option{}, spec.Start(""))
	if s.Start() != "B" || !s.Labelled() || !slices.Equal(s.Classes(), []string{"A", "B"}) {
		t.Errorf("the file says otherwise:\n%v", s)
	}
	checkSame(t, parse(t, text, spec.Labelled(), spec.Unlabelled(), spec.Start("A")),
		parse(t, "{A = Set(Z), B = Cycle(Z)}"))

	_, err := spec.Parse("f", []byte(text), spec.Start("b"))
	checkError(t, err, "0:0", `did you mean "B"?`)
	_, err = spec.Parse("f", []byte("start: X\nclasses: {A: Z}"), spec.Start("A"))
	checkError(t, err, "1:8", `"X" is not defined`)
	_, err = spec.ParseExpr("A = MSet(Z)", spec.Labelled())
	checkError(t, err, "1:5", "unlabelled specs only")
}

func TestParseExpr(t *testing.T) {
	for _, text := range []string{"Seq(Z + Z)", "S = Seq(Z + Z);", "{S = Sequence(Union(Z, Z))}", "S ::= SEQ(<z> + <z>)"} {
		s, err := spec.ParseExpr(text)
		if err != nil {
			t.Fatal(err)
		}
		checkSame(t, s, parse(t, "S = Seq(Z + Z)"))
	}
	for _, c := range []refusal{
		{"", "0:0", "no classes"},
		{"Z + Z * S", "1:9", `"S" is not defined`},
		{"T: Z", "1:2", `rules such as "A = Z`},
		{"Seq(1 + Z)", "1:1", "infinitely many objects of one size"},
	} {
		_, err := spec.ParseExpr(c.text)
		checkError(t, err, c.at, c.message)
	}
}

func TestLoadMissingFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent.yaml")
	if _, err := spec.Load(path); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v", err)
	}
}

func TestArbogenSettings(t *testing.T) {
	type defaults struct {
		least, greatest int64
		hasSize         bool
		seed            uint64
		hasSeed         bool
	}
	for settings, want := range map[string]defaults{
		"":                                   {},
		"set min 10\nset max 20\nset seed 7": {10, 20, true, 7, true},
		"set max 40 set seed 0":              {10, 40, true, 0, true},
		"set min 5":                          {5, 20, true, 0, false},
		"set min 3; set max 9; set min 4;":   {3, 9, true, 0, false},
		"set max 9":                          {0, 9, true, 0, false},
		"set min 21":                         {},
	} {
		s := parse(t, settings+"\nT ::= SEQ(<z>)")
		var got defaults
		got.least, got.greatest, got.hasSize = s.DefaultSize()
		if got.seed, got.hasSeed = s.DefaultSeed(); got != want {
			t.Errorf("%q gives %+v, want %+v", settings, got, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range []refusal{
		{"set eps1 0.001\nT ::= <z>", "1:5", `"eps1" is ignored`},
		{"set min 21\nT ::= <z>", "1:5", "ignored without max"},
		{"set max 1\nset max 2\nT ::= <z>", "2:5", "already set on line 1"},
		{"a := {A = Z}:\nb := {B = Set(Z)}:\ncount([B, b], size = 3);", "2:6", "holds 2 grammars, and this one was taken"},
		{"g := {A = Set(Z)}: count([A, g]);\ncount([A, g, labeled]);", "2:14", "both labeled and unlabeled"},
		{"g := {A = Set(B), B = Z}: count([A, g]);\ncount([B, g]);", "2:8", `the start class is "A"`},
		{"T = Leaf | Node F. F = Pair T T (0).", "1:1", `would take "F"`},
		{"@samples 10\nT = Leaf.", "1:2", `"@samples" is ignored`},
		{"Tree ::= <z> * Leaf + <z> * Tre", "1:29", `neutral object; did you mean "Tree"?`},
		{"T ::= <z> + Z * T * T * T", "1:13", "did you mean <z>?"},
		{"classes:\n  T: {A: Z}\n  weights: {A: 2}", "3:3", "move it to the start of its line"},
		{"A = Z; B = Z * B", "1:8", "no object"},
	} {
		warnings := parse(t, c.text).Warnings()
		if len(warnings) != 1 {
			t.Fatalf("%q gives the warnings %v, want one", c.text, warnings)
		}
		checkError(t, warnings[0], c.at, c.message)
	}
	if w := parse(t, "classes: {start: Z * text, text: Z}").Warnings(); w != nil {
		t.Errorf("classes in use get the warnings %v", w)
	}
}

func TestZeroSpec(t *testing.T) {
	for _, s := range []*spec.Spec{nil, {}} {
		_, _, hasSize := s.DefaultSize()
		_, hasSeed := s.DefaultSeed()
		if s.String()+s.Start() != "" || s.Labelled() || hasSize || hasSeed ||
			len(s.Classes())+len(s.Alternatives("T"))+len(s.Weights())+len(s.Frequencies())+len(s.Warnings()) > 0 {
			t.Errorf("%#v is not empty", s)
		}
		sizes, err := s.Sizes(t.Context())
		if _, some := sizes.Next(math.MinInt64); some || err != nil {
			t.Errorf("%#v has the sizes %v, %v", s, sizes, err)
		}
	}
}
