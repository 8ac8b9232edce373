package table

import (
	"context"
	"strings"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

// failer is what a test and a property have in common.
type failer interface {
	Helper()
	Fatal(args ...any)
}

func must[T any](value T, err error) func(failer) T {
	return func(t failer) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// parse reads rules, which "labelled" may precede, or YAML.
func parse(t testing.TB, text string) *grammar.Grammar {
	t.Helper()
	rules, labelled := strings.CutPrefix(text, "labelled ")
	if labelled {
		return spectest.Grammar(t, rules, spec.Labelled())
	}
	return spectest.Grammar(t, rules, spec.Unlabelled())
}

func tableOf(t failer, g *grammar.Grammar, size int, o Options) *Table {
	t.Helper()
	form := must(Compile(context.Background(), g, size))(t)
	return must(New(context.Background(), form, o))(t)
}
