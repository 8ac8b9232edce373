// Package spectest supplies the specs that tests run on: written ones, random
// ones and those of the Encyclopedia of Combinatorial Structures.
package spectest

import (
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"strings"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/spec"
)

// Parse reads rules, a single expression or YAML, and fails the test on error.
func Parse(t testing.TB, text string, opts ...spec.Option) *spec.Spec {
	t.Helper()
	s, err := spec.ParseExpr(text, opts...)
	if strings.Contains(text, "classes:") {
		s, err = spec.Parse("test", []byte(text), opts...)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Grammar is Parse for tests that want the grammar.
func Grammar(t testing.TB, text string, opts ...spec.Option) *grammar.Grammar {
	t.Helper()
	return grammar.Of(Parse(t, text, opts...))
}

// Read is Parse for an unlabelled spec, or a labelled one after the word "labelled".
func Read(t testing.TB, text string) *spec.Spec {
	t.Helper()
	if rules, ok := strings.CutPrefix(text, "labelled "); ok {
		return Parse(t, rules, spec.Labelled())
	}
	return Parse(t, text, spec.Unlabelled())
}

// Ring returns rules for the classes A0 to A(n-1), all with one body. In it
// "next" stands for the following class, A0 after the last, and "far" for a
// distant one.
func Ring(n int, body string) string {
	var rules strings.Builder
	for i := range n {
		next := strings.ReplaceAll(body, "next", fmt.Sprint("A", (i+1)%n))
		fmt.Fprintf(&rules, "A%d = %s\n", i, strings.ReplaceAll(next, "far", fmt.Sprint("A", (i*7919+13)%n)))
	}
	return rules.String()
}

// Entry is an entry of the Encyclopedia.
type Entry struct {
	ID     int
	Text   string // in the notation of combstruct
	Spec   *spec.Spec
	Counts []*big.Int // for the sizes 0 to 20
	X      *big.Rat
	Value  *big.Rat // of the start class at X, rounded to 45 digits
}

// ECS returns every entry of the Encyclopedia. It skips the test if they are
// absent.
func ECS(t testing.TB) []Entry {
	t.Helper()
	data, err := os.Open(testkit.Shared(t, "data", "ecs.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	defer data.Close() //nolint:errcheck // it is only read
	var entries []Entry
	for lines := json.NewDecoder(data); lines.More(); {
		var line struct {
			ID       int
			Spec     string
			Counts   []*big.Rat
			X, Value *big.Rat
		}
		if err := lines.Decode(&line); err != nil {
			t.Fatal(err)
		}
		entry := Entry{ID: line.ID, Text: line.Spec, X: line.X, Value: line.Value}
		if entry.Spec, err = spec.ParseExpr(line.Spec); err != nil {
			t.Fatalf("entry %d, %s: %v", line.ID, line.Spec, err)
		}
		for _, count := range line.Counts {
			entry.Counts = append(entry.Counts, count.Num())
		}
		entries = append(entries, entry)
	}
	if len(entries) == 0 {
		t.Fatal("the Encyclopedia has no entries")
	}
	return entries
}
