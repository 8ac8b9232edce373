package spec_test

import (
	"encoding/json"
	goparser "go/parser"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/internal/testkit"
)

// allTexts returns the text of every object of an example up to a size, sorted.
// It fails if two objects have one text, which would make samples look biased.
func allTexts(t *testing.T, name string, size int64) []string {
	t.Helper()
	g := grammar.Of(parse(t, readFile(t, filepath.Join(testkit.Root(t), "testdata", name))))
	objects, err := enumerate.UpTo(t.Context(), g, g.Start, size)
	if err != nil || len(objects) == 0 {
		t.Fatalf("%s has %d objects: %v", name, len(objects), err)
	}
	var (
		out strings.Builder
		o   boltzmann.Object
	)
	encoder := render.NewEncoder(&out, render.Text)
	for _, object := range objects {
		*(*code.Handle)(&o).Flat() = code.Flat{Grammar: g, Code: object.Code, Size: object.Size}
		if err := encoder.Encode(&o); err != nil {
			t.Fatal(err)
		}
	}
	texts := slices.Compact(slices.Sorted(strings.FieldsFuncSeq(out.String(), func(r rune) bool { return r == '\n' })))
	if len(texts) != len(objects) {
		t.Errorf("%s has %d objects but %d texts", name, len(objects), len(texts))
	}
	return texts
}

func TestJSONExampleIsJSON(t *testing.T) {
	texts := allTexts(t, "json.yaml", 4)
	for _, text := range texts {
		if !json.Valid([]byte(text)) {
			t.Errorf("%s is not JSON", text)
		}
	}
	for _, want := range []string{`{"\"":2.5}`, `[null,"é"]`} {
		if !slices.Contains(texts, want) {
			t.Errorf("%s is missing", want)
		}
	}
}

func TestArithmeticExampleParses(t *testing.T) {
	for _, text := range allTexts(t, "arithmetic.yaml", 6) {
		if _, err := goparser.ParseExpr(text); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestSmallExampleTexts(t *testing.T) {
	for name, want := range map[string][]string{
		"lambda.yaml":    {"(0 0)", "0", "1", "2", "λ0", "λ1", "λλ0"},
		"necklaces.yaml": {"○", "○○", "○○○", "●", "●○", "●○○", "●●", "●●○", "●●●"},
	} {
		if got := allTexts(t, name, 3); !slices.Equal(got, want) {
			t.Errorf("%s gives %q, want %q", name, got, want)
		}
	}
}
