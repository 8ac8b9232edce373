// Package exprtest gives the tests of generators and their adapters samplers,
// and a generator of arithmetic expressions.
package exprtest

import (
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/testkit/spectest"
)

// Spec puts its recursive alternatives first: the hard order for a shrinker.
const Spec = `
classes:
  Expr:
    Sum: Z * Seq(Expr, 2..)
    Div: Z * Expr * Expr
    Neg: Z * Expr
    Var: Z
    Digit: Z * 10
`

// Sampler compiles a spec for the sizes from least to greatest.
func Sampler(t testing.TB, text string, least, greatest int64) *boltzmann.Sampler {
	t.Helper()
	s, err := boltzmann.Compile(t.Context(), spectest.Parse(t, text),
		boltzmann.Options{Size: &boltzmann.Window{Min: least, Max: greatest}})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Constructors returns functions that write the objects of [Spec] in prefix
// notation, with one character for each atom and a ) to end a sum.
func Constructors() boltzmann.Constructors {
	return boltzmann.Constructors{
		"Sum":   func(terms []string) string { return "+" + strings.Join(terms, "") + ")" },
		"Div":   func(a, b string) string { return "/" + a + b },
		"Neg":   func(a string) string { return "-" + a },
		"Var":   func() string { return "x" },
		"Digit": func(d byte) string { return string('0' + d) },
	}
}

// Size returns the size of an expression.
func Size(expr string) int { return len(expr) - strings.Count(expr, ")") }

// Generator returns a generator of expressions with sizes in a window.
func Generator(t testing.TB, least, greatest int64) *boltzmann.Generator[string] {
	t.Helper()
	g, err := boltzmann.NewGenerator[string](Sampler(t, Spec, least, greatest), Constructors())
	if err != nil {
		t.Fatal(err)
	}
	return g
}
