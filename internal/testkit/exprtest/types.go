package exprtest

import (
	"maps"
	"slices"
	"testing"

	"example.com/bgen/boltzmann"
)

// Expr is an expression as a Go type, for derived generators.
type Expr interface{ Operands() []Expr }

// The alternatives of [Expr].
type (
	// Int is a number.
	Int struct{ Value int64 }
	// Text is a string.
	Text struct{ Value string }
	// Div is a quotient.
	Div struct{ Left, Right Expr }
	// Call has a slice, a map and a pointer.
	Call struct {
		Args     []Expr
		Named    map[string]Expr
		Receiver *Expr
	}
)

// Operands returns none.
func (Int) Operands() []Expr { return nil }

// Operands returns none.
func (Text) Operands() []Expr { return nil }

// Operands returns both.
func (d Div) Operands() []Expr { return []Expr{d.Left, d.Right} }

// Operands returns the arguments and the receiver.
func (c Call) Operands() []Expr {
	all := slices.AppendSeq(slices.Clone(c.Args), maps.Values(c.Named))
	if c.Receiver != nil {
		all = append(all, *c.Receiver)
	}
	return all
}

// Alternatives is the option that [Expr] needs.
var Alternatives = boltzmann.OneOf[Expr](Int{}, Text{}, Div{}, Call{})

// Derived returns the generator of [Expr] for the sizes from 20 to 40.
func Derived(t testing.TB) *boltzmann.Generator[Expr] {
	t.Helper()
	g, err := boltzmann.For[Expr](t.Context(), boltzmann.Options{Size: &boltzmann.Window{Min: 20, Max: 40}}, Alternatives)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// Has returns a test of whether an expression has a node of type N with a fault.
func Has[N Expr](fault func(N) bool) (has func(Expr) bool) {
	return func(e Expr) bool {
		n, ok := e.(N)
		return ok && fault(n) || slices.ContainsFunc(e.Operands(), has)
	}
}
