package rapidgen_test

import (
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann/rapidgen"
	"example.com/bgen/internal/testkit/exprtest"
)

func TestDerivedValuesShrink(t *testing.T) {
	g := rapidgen.Values(exprtest.Derived(t))
	zero := Expr(Int{})
	for _, c := range []struct {
		bad  func(Expr) bool
		want Expr
	}{
		{exprtest.Has(func(n Int) bool { return n.Value >= 1000 }), Int{Value: 1000}},
		{exprtest.Has(func(d Div) bool { return d.Right == zero }), Div{Left: zero, Right: zero}},
	} {
		if _, last := counterexample(t, 1, g, c.bad); !reflect.DeepEqual(last, c.want) {
			t.Errorf("got %#v, want %#v", last, c.want)
		}
	}
}

func TestLaterDrawsStayInPlace(t *testing.T) {
	type pair struct {
		e Expr
		n int
	}
	exprs := rapidgen.Values(exprtest.Derived(t))
	pairs := rapid.Custom(func(t *rapid.T) pair { return pair{exprs.Draw(t, "e"), rapid.Int().Draw(t, "n")} })
	long := exprtest.Has(func(s Text) bool { return len([]rune(s.Value)) > 2 })
	_, last := counterexample(t, 1, pairs, func(p pair) bool { return long(p.e) && p.n >= 500 })
	if want := (pair{Text{Value: "aaa"}, 500}); !reflect.DeepEqual(last, want) {
		t.Errorf("got %#v, want %#v", last, want)
	}
}
