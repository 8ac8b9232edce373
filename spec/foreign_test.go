package spec_test

import (
	"fmt"
	"math"
	"testing"

	"example.com/bgen/spec"
)

const (
	plainCayley = "labelled: true\nclasses: {T: Z * Set(T)}"
	plainBinary = "labelled: false\nclasses: {B: Z + B * B}"
)

// foreign pairs files as other tools' users write them with what they mean.
var foreign = [][2]string{
	{"restart;\nwith(combstruct):\nsys := {B = Union(Z, Prod(B$2))};\ncount([B, sys], size = 5);", plainBinary},
	{"restart: with(combstruct): n := 5: sys := {B = Union(Z, Prod(B, B))}: solve({x = 1 + x^2});", plainBinary},
	{"(* was (* once *) {B = Z} *)\n{B = Union(Z, (* twice *) Prod(B, B))}", plainBinary},
	{"# {B = Z}\nprintf(\"{B = Z} # (*\"); g := {B = Union(Z, Prod(B, B))};", plainBinary},
	{"[T, {T = Prod(Z, Set(T))}, 'labeled']", plainCayley},
	{"sys := ['T', {T = Prod(Z, Set(T))}, `labeled`]: seq(combstruct[count](sys, size = n), n = 0..9);", plainCayley},
	{"g := {T = Prod(Z, Set(T))}: u := labelled: combstruct:-gfsolve(g, u, z);", plainCayley},
	{"a := n -> combstruct[count]([T, {T = Prod(Z, Set(T))}, labeled], size = n):", plainCayley},
	{"s := T, {T = Prod(Z, Set(T))}, labeled: draw([s], size = 4);", plainCayley},
	{`Cayley's trees, or "rooted` + "`" + `
> restart; with(combstruct);
      [allstructs, count, draw]
> sys := {T = Prod(Z,
>                  Set(T))};
      sys := {T = Prod(Z, Set(T))}
> count([T, sys, labeled], size = 3);
      9
`, plainCayley},
	{"> g := {A = Z, S = Set(A, card\n> 2, 9\n> card)}: count([S, g]);", "start: S\nclasses: {A: Z, S: 'MSet(A, 3..8)'}"},
	{"k := 9: k := 3: g := {S = Set(Prod(Z$k), k <= card)}: k := 4:", "classes: {S: 'MSet(Z*Z*Z, 3..)'}"},
	{"{B[1, 2] = Union(Z$2, Prod(B[1,2], B[ 1, 2 ]))}", "B[1,2] = Z + Z + B[1,2] * B[1,2]"},
	{"T = Prod(Z, F), F = Set(T)", "T = Z * F; F = MSet(T)"},
	{"T = Prod(Z, F);\nF = Set(T)\nG = Epsilon;", "T = Z * F; F = MSet(T); G = 1"},
	{"W = Sequence(a), a = Atom", "W = Seq(a); a = Z"},
	{"T = Z * F, F = Seq(T, ..3)", "T = Z * F; F = Seq(T, ..3)"},
	{"F = Seq(Atom, 2..); Atom = Z", "classes: {F: 'Seq(Atom, 2..)', Atom: Z}"},

	{"set min 3;\nT ::= <z> * F;\nF ::= SEQ(T);\n", "T = Z * F; F = Seq(T)"},

	{"T = Z [T].", "classes: {T: {Z: Z * Seq(T)}}"},
	{"-- \"a\" / b\n{- {S = Z} -}\nB = Leaf (0)\n  | Node B B (2). -- end", "classes: {B: {Leaf: 1, Node: Z^2 * B * B}}"},
	{"T = Z[T]. -- \"a\"\nU = Pair T T (0).", "classes: {T: {Z: Z * Seq(T)}, U: {Pair: T * T}}"},
	{"@generate P\nT = T L.\nL = [T].\nP = (T, T) [10].", "start: P\nclasses: {T: {T: Z * L}, L: Seq(T), P: T * T}\nfrequencies: {P: 0.01}"},
	{"@module A.B\n@precision 1.0e-9\n@size 50-- mean\nM = L | M M (2) [10] | B M M.",
		"classes: {M: {L: Z, M: Z^2 * M, B: Z * M * M}}\nfrequencies: {M.M: 0.2}"},
	{"M = L | U M (2) [0.3] | B M M.", "classes: {M: {L: Z, U: Z^2 * M, B: Z * M * M}}\nfrequencies: {U: 0.15}"},

	{"# Trees\n\n%YAML  1.2\n---\n" + plainCayley, plainCayley},
	{`{"start": null, "labelled": null, "format": null, "balance": null, "lexer": null, "weights": null, "classes": {"A": "Z"}}`, "A = Z"},
	{"start: null\nclasses: {A: Z, 'null': Z * Z}", "start: 'null'\nclasses: {A: Z, 'null': Z * Z}"},
}

func TestForeignFiles(t *testing.T) {
	for _, pair := range foreign {
		t.Run(fmt.Sprintf("%.40s", pair[0]), func(t *testing.T) {
			s := parse(t, pair[0])
			checkSame(t, s, parse(t, pair[1]))
			if warnings := s.Warnings(); warnings != nil {
				t.Errorf("got the warnings %v", warnings)
			}
		})
	}
}

func TestClassChoosesAmongGrammars(t *testing.T) {
	const text = "b := {B = Union(Z, Prod(B, B))}: count([B, b]);\nt := {T = Prod(Z, Set(T))}: count([T, t, labeled]);"
	checkSame(t, parse(t, text), parse(t, plainBinary))
	s := parse(t, text, spec.Start("T"))
	checkSame(t, s, parse(t, plainCayley))
	if warnings := s.Warnings(); warnings != nil {
		t.Errorf("got the warnings %v", warnings)
	}
}

func TestBrainSizes(t *testing.T) {
	for annotations, want := range map[string][3]int64{
		"":                              {},
		"@size 7 @size 650":             {0, 0, 650},
		"@lowerBound 10 @upperBound 20": {10, 20, 0},
		"@lowerBound 10":                {10, math.MaxInt64, 0},
	} {
		s := parse(t, annotations+"\nT = Node [T].")
		least, greatest, _ := s.DefaultSize()
		mean, _ := s.DefaultMean()
		if got := [3]int64{least, greatest, mean}; got != want {
			t.Errorf("%q gives %v, want %v", annotations, got, want)
		}
	}
}

var badBrain = []refusal{
	{"-- trees\nT = Leaf | Node T T", "2:20", `the "." that ends the definition of "T"`},
	{"T = Node U\nU = Leaf.", "2:1", `the "." that ends the definition of "T"`},
	{"T = Node U.", "1:10", `"U" is not defined`},
	{"T = A | A T.", "1:9", "already defined"},
	{"T = Leaf (1.5).", "1:11", "whole number"},
	{"T = Leaf [0].", "1:11", "must be above 0"},
	{"T = Leaf | Loop T (0).", "", "infinitely many"},
	{"T = Leaf.\n@size 5", "2:1", "before the definitions"},
	{"T = Leaf. {- open", "1:11", "end it with -}"},
	{"@size\nT = Leaf.", "2:1", "a value for @size"},
	{"@size many\nT = Leaf.", "1:7", "@size:"},
	{"@generate U\nT = Leaf.", "1:11", `"U" is not defined`},
	{"@lowerBound 9\n@upperBound 2\nT = Leaf.", "2:2", "swap them"},
	{"@generate A\n{a, b}\nA -> A (a) | _", "2:1", "rational format"},
}

func TestBrainRefused(t *testing.T) { checkRefusals(t, badBrain) }
