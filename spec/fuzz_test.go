package spec_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"example.com/bgen/spec"
)

// fuzz holds a reader to its contract: either a spec that survives being written
// and read again, or a short error on one line. The prefix keeps a mutated text
// in one notation; the seeds are the refusals, and every good text in any notation.
func fuzz(f *testing.F, prefix string, refusals []refusal, read func(text string) (*spec.Spec, error)) {
	add := func(text string) { f.Add(strings.TrimPrefix(text, prefix)) }
	for _, r := range refusals {
		add(r.text)
	}
	for _, pair := range slices.Concat(synonyms, foreign) {
		add(pair[0])
	}
	for _, path := range examples(f) {
		add(readFile(f, path))
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := read(prefix + text)
		if err == nil {
			checkRoundTrip(t, s)
			return
		}
		e, ok := errors.AsType[*spec.Error](err)
		if !ok || e.File == "" || e.Line > len(prefix+text)+2 || (e.Line == 0) != (e.Column == 0) {
			t.Fatalf("the error %#v has no place in the text", err)
		}
		if e.Msg == "" || len(e.Msg) > 20_000 || !utf8.ValidString(e.Msg) || strings.Contains(e.Msg, "\n") {
			t.Fatalf("the message %q is not one line of text", e.Msg)
		}
	})
}

func readAny(text string) (*spec.Spec, error) { return spec.Parse("f", []byte(text)) }

func FuzzYAML(f *testing.F) {
	f.Add(cleanYAML)
	f.Add(withTemplate("$#${1:$}}$$$2") + "labelled: true")
	fuzz(f, "", badYAML, readAny)
}

func FuzzExpr(f *testing.F) {
	fuzz(f, "", badRules, func(text string) (*spec.Spec, error) { return spec.ParseExpr(text, spec.Unlabelled()) })
}

func FuzzCombstruct(f *testing.F) { fuzz(f, "{S = ", badCombstruct, readAny) }
func FuzzWorksheet(f *testing.F)  { fuzz(f, "with(combstruct): ", badCombstruct, readAny) }
func FuzzBrain(f *testing.F)      { fuzz(f, "@module M\n", badBrain, readAny) }
func FuzzArbogen(f *testing.F)    { fuzz(f, "/**/", badArbogen, readAny) }
