package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestHitting(t *testing.T) {
	// The pattern first ends at toss 3, 4, 5 and 6 in 1, 2, 3 and 5 ways.
	want := "0 0 0 0\n1 0 0 0\n2 0 0 0\n3 0.125 0.125 0\n4 0.125 0.25 0\n5 0.09375 0.34375 0\n6 0.078125 0.421875 0\n"
	if got := ok(t, "hitting", "--model", modelFile(t, "chain")); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	last := func(flags ...string) []float64 {
		out := lines(ok(t, append([]string{"hitting", "--model", modelFile(t, "rna"), "--every", "1000"}, flags...)...))
		return numbers(t, strings.Fields(out[len(out)-1]))
	}
	whole := last()
	if got := fmt.Sprintf("%v %.7e %v", whole[0], whole[2], whole[3]); got != "50 2.8629058e-08 0" {
		t.Errorf("the RNA model ends with %s", got)
	}
	if pruned := last("--nodes", "130", "--successors", "24"); pruned[2] == 0 || pruned[2] >= whole[2] || pruned[2]+pruned[3] < whole[2] {
		t.Errorf("pruning gives %v, against %v", pruned, whole)
	}
	bgen(t, "hitting", "--model", modelFile(t, "rna"), "--steps", "1e9", "--timeout", "20ms").expect(t, exitFailure, "--timeout")
}

func TestHittingMean(t *testing.T) {
	if got := ok(t, "hitting", "--model", modelFile(t, "chain"), "--mean"); got != "9.999999999 10.00000001\n" {
		t.Errorf("heads, tails, heads takes %s", got)
	}
	const trap = "model: chain\nsteps: 5\nfrom: a\nto: b\nstates: {a: {b: 1/2, c: 1/2}, b: {}, c: {}}"
	if got := piped(t, trap, "hitting", "--model", "-", "--mean"); got.stdout != "inf inf\n" {
		t.Errorf("a chain with a trap gives %v", got)
	}
	bgen(t, "hitting", "--model", modelFile(t, "chain"), "--mean", "--nodes", "3").expect(t, exitUsage, "do not go together")
}

func TestHittingRefusesALongSequenceBeforeAnyStep(t *testing.T) {
	long := fmt.Sprintf("model: rna\nsteps: 50\nsequence: %s\nfrom: %s\nto: (.....)%s",
		strings.Repeat("GACU", 19), strings.Repeat(".", 76), strings.Repeat(".", 69))
	got := piped(t, long, "hitting", "--model", "-")
	if got.expect(t, exitFailure, "too long to follow without pruning", "--nodes"); got.stdout != "" {
		t.Errorf("it printed %s", got.stdout)
	}
	piped(t, long, "hitting", "--model", "-", "--nodes", "2", "--steps", "5").expect(t, exitSuccess)
}

func TestHittingRefusesBadModels(t *testing.T) {
	const hairpin = "model: rna\nsteps: 5\nfrom: .....\n"
	const chain = "model: chain\nsteps: 5\nfrom: a\nto: a\n"
	for text, want := range map[string]string{
		"model: closed":                                "run bgen perfect",
		hairpin + "sequence: GAAAC":                    "lacks the key to",
		hairpin + "sequence: GAXAC\nto: (...)":         "4:1: base 3",
		hairpin + "sequence: GAAAA\nto: (...)":         "5:5: bases 1 (G) and 5 (A) cannot pair",
		hairpin + "sequence: GAAAC\nto: (...)\nRT: 0":  "6:1: RT must be positive",
		chain + "states: {}":                           `3:7: there is no state "a"`,
		chain + "states: {a: {b: 1}}":                  `5:14: there is no state "b"`,
		chain + "states: {a: {a: -1}}":                 "5:17: a move from state \"a\" has a negative",
		chain + "states: {a: {a: 1/2, b: 2/3}, b: {}}": "5:10: the moves from state \"a\" sum to 7/6",
	} {
		piped(t, text, "hitting", "--model", "-").expect(t, exitUsage, "<stdin>:", want)
	}
}
