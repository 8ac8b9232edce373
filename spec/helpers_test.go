package spec_test

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/lexical"
	"example.com/bgen/spec"
)

// fataler is what the checks need of a test, plain or under rapid.
type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

func parse(t fataler, text string, opts ...spec.Option) *spec.Spec {
	t.Helper()
	s, err := spec.Parse("f", []byte(text), opts...)
	if err != nil {
		t.Fatalf("%.500q: %v", text, err)
	}
	return s
}

// checkSame compares what samplers read, node by node, so it does not rely on
// String. Only positions may differ.
func checkSame(t fataler, got, want *spec.Spec) {
	t.Helper()
	meaning := func(s *spec.Spec) grammar.Grammar {
		g := *grammar.Of(s).Written()
		g.Nodes, g.Warnings, g.Defaults = slices.Clone(g.Nodes), nil, grammar.Defaults{}
		if g.Lexer != nil {
			g.Lexer = &lexical.Lexer{Definition: lexical.Definition{Tokens: g.Lexer.Tokens, Source: g.Lexer.Source}}
		}
		for i := range g.Nodes {
			g.Nodes[i].Pos = source.Pos{}
		}
		return g
	}
	if !reflect.DeepEqual(meaning(got), meaning(want)) {
		t.Fatalf("got\n%v\nwant\n%v", got, want)
	}
}

func checkRoundTrip(t fataler, s *spec.Spec) {
	t.Helper()
	checkSame(t, parse(t, s.String()), s)
}

// checkError wants an *Error at "line:column" (anywhere, if at is empty) whose
// message holds the given text.
func checkError(t *testing.T, err error, at, text string) {
	t.Helper()
	e, ok := errors.AsType[*spec.Error](err)
	if !ok {
		t.Fatalf("got %#v, want a *spec.Error with %q", err, text)
	}
	if at != "" && fmt.Sprintf("%d:%d", e.Line, e.Column) != at || !strings.Contains(e.Msg, text) {
		t.Errorf("got %v, want it at %s with %q", e, at, text)
	}
}

// A refusal is a text, with the place and a part of the message of its error.
type refusal struct{ text, at, message string }

func checkRefusals(t *testing.T, cases []refusal) {
	for _, c := range cases {
		t.Run(fmt.Sprintf("%.50s", c.text), func(t *testing.T) {
			_, err := spec.Parse("f", []byte(c.text))
			checkError(t, err, c.at, c.message)
		})
	}
}
