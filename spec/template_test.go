package spec_test

import (
	"slices"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/spec"
)

// withTemplate gives a template, from column 7 of line 7, to a class of two atoms
// and four fields: a sequence, List, Shown and two neutral objects.
func withTemplate(template string) string {
	return "classes:\n  T: Z * 1 * (Seq(Z) * List) * Shown * Z * 2\n  List: Seq(Z)\n  Shown: Seq(Z)\n" +
		"text:\n  Shown: $1\n  T: '" + template + "'\n"
}

func pieces(s *spec.Spec) []grammar.Piece {
	g := grammar.Of(s)
	return g.Nodes[g.Start].Text.Pieces
}

func TestTemplates(t *testing.T) {
	for template, want := range map[string][]grammar.Piece{
		"":              nil,
		`<a href="&">}`: {{Text: `<a href="&">}`}},
		"$$1$$$4":       {{Text: "$1$"}, {Field: 4}},
		"${3}0$3":       {{Field: 3}, {Text: "0"}, {Field: 3}},
		"{${1:, }}":     {{Text: "{"}, {Field: 1, Text: ", "}, {Text: "}"}},
		"${2::$}{$$}":   {{Field: 2, Text: ":}{$"}},
		"${1:}":         {{Field: 1}},
		"$3$|3|0${|4|}": {{Field: 3}, {Size: 3}, {Text: "0"}, {Size: 4}},
		"${-1:+}${-2}":  {{Field: 1, Text: "+", Reversed: true}, {Field: 2, Reversed: true}},
		"$#-$#2${#}1":   {{Label: 1}, {Text: "-"}, {Label: 2}, {Label: 1}, {Text: "1"}},
	} {
		s := parse(t, withTemplate(template), spec.Labelled())
		if got := pieces(s); !slices.Equal(got, want) {
			t.Errorf("%q gives %+v, want %+v", template, got, want)
		}
		checkRoundTrip(t, s)
	}
}

func TestTemplatesRefused(t *testing.T) {
	checkRefusals(t, []refusal{
		{withTemplate("5 $"), "7:9", "write $$"},
		{withTemplate("$x"), "7:7", "write $$"},
		{withTemplate("$1 $5"), "7:10", "no field $5: the expression has 4"},
		{withTemplate("$0"), "7:7", "no field $0"},
		{withTemplate("$10"), "7:7", "${1}0"},
		{withTemplate("$99999999999999999999999"), "7:7", "no field"},
		{withTemplate("${1:,"), "7:7", "not closed"},
		{withTemplate("${#1:,}"), "7:7", "not closed"},
		{withTemplate("${1:$2}"), "7:7", "a separator is plain text"},
		{withTemplate("${3:,}"), "7:7", "template of its own"},
		{withTemplate("${4:,}"), "7:7", "not a collection"},
		{withTemplate("${-4}"), "7:7", "not a collection"},
		{withTemplate("$-1"), "7:7", "write $$"},
		{withTemplate("$|1"), "7:7", "write $|1|"},
		{withTemplate("$|5|"), "7:7", "no field $5"},
		{withTemplate("${|1|:,}"), "7:7", "not closed"},
		{withTemplate("$#3"), "7:7", "no atom 3"},
		{withTemplate("$#"), "7:7", "no labels in an unlabelled spec"},
	})
}

func TestLabelsLeftOutWhenOverridden(t *testing.T) {
	s := parse(t, withTemplate("($#)$1")+"labelled: true", spec.Unlabelled())
	if want := []grammar.Piece{{Text: "()"}, {Field: 1}}; !slices.Equal(pieces(s), want) || len(s.Warnings()) != 1 {
		t.Errorf("got %+v with the warnings %v", pieces(s), s.Warnings())
	}
}
