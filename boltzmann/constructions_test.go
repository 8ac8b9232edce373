package boltzmann_test

import (
	"fmt"
	"math/big"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/list"
	measures "example.com/bgen/boltzmann/measure"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit/exprtest"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

func listOf(t *testing.T, s *spec.Spec, size int64, uses map[string]int64) *list.List {
	t.Helper()
	l, err := list.New(t.Context(), s, list.Options{Size: boltzmann.Window{Min: size, Max: size}, Uses: uses})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// describe returns what f makes of each object of a size, sorted.
func describe(t *testing.T, s *spec.Spec, size int64, f func(*boltzmann.Object) string) string {
	t.Helper()
	var all []string
	for o, err := range listOf(t, s, size, nil).All(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, f(o))
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}

func TestTermsOfDerivedConstructions(t *testing.T) {
	for _, c := range []struct {
		spec string
		size int64
		want string
	}{
		{"P = Point(T); T = Z*MSet(T)", 3, "P(T{T{T{}}},@1) P(T{T{T{}}},@2) P(T{T{T{}}},@3) P(T{T{},T{}},@1) P(T{T{},T{}},@2)"},
		{"Subst(Z + Z^2, Seq(Z))", 2, "S[Z#1,Z#1] S[Z#2]"},
		{"Polygon(Z + Z)", 2, "S<#1,#1> S<#1,#2> S<#2,#2>"},
		{"Unrooted(Z)", 4, "S({{},{{}}}) S({{},{},{}})"},
		{"{labelled: true, classes: {S: Unrooted(Z)}}", 3, "S((1,{(2,{(3,{})})})) S((1,{(2,{}),(3,{})})) S((1,{(3,{(2,{})})}))"},
		{"{labelled: true, classes: {S: 'Box(Z, Seq(Z))'}}", 3, "S(1,[2,3]) S(1,[3,2])"},
	} {
		want := strings.Fields(c.want)
		slices.Sort(want)
		if got := describe(t, spectest.Parse(t, c.spec), c.size, (*boltzmann.Object).String); got != strings.Join(want, " ") {
			t.Errorf("%s: got %s, want %s", c.spec, got, want)
		}
	}
}

func TestTextsOfDerivedConstructions(t *testing.T) {
	for _, c := range []struct {
		spec string
		size int64
		want string
	}{
		{"{classes: {P: Point(W), W: 'Seq(L)', L: Z}, text: {P: '$2:$1', L: a}}", 2, "1:aa 2:aa"},
		{"{classes: {S: 'Subst(L, W)', W: Z * Seq(Z), L: {A: Z, B: Z}}, text: {W: '$#-$|1|$1', A: a, B: b}}", 2, "a-1a a-1b b-1a b-1b"},
		{"{classes: {S: Unrooted(C), C: Z}, text: {C: C}}", 4, "C(C,C(C)) C(C,C,C)"},
	} {
		text := func(o *boltzmann.Object) string {
			text, err := o.Text()
			if err != nil {
				t.Fatal(err)
			}
			return text
		}
		if got := describe(t, spectest.Parse(t, c.spec), c.size, text); got != c.want {
			t.Errorf("%s: got %s, want %s", c.spec, got, c.want)
		}
	}
}

func TestTheBuilderHasTheDerivedConstructions(t *testing.T) {
	var b spec.Builder
	z := spec.Atom()
	b.Class("S", spec.Box(spec.Point(spec.Polygon(z, spec.AtLeast(3))), spec.Subst(spec.Power(z, 2), spec.Unrooted(z, spec.AtMost(4)))))
	s, err := b.Build(spec.Labelled())
	if want := "Box(Point(Polygon(Z, 3..)), Subst(Z^2, Unrooted(Z, ..4)))"; err != nil || !strings.Contains(s.String(), want) {
		t.Errorf("got %v, %v; want %s", s, err, want)
	}
}

// A name means all the clones and derivatives of its class.
func TestNamesReachThroughDerivedConstructions(t *testing.T) {
	const rules = "{classes: {S: 'T * Subst(Z^2, Point(T))', T: Unrooted(B), B: {X: Z, Y: Z}}, "
	s := spectest.Parse(t, rules+"}")
	meter, err := measures.NewMeter(s, "uses:X")
	if err != nil {
		t.Fatal(err)
	}
	want := strings.Count(describe(t, s, 5, func(o *boltzmann.Object) string {
		uses, err := meter.Append(nil, o)
		if err != nil || uses[0] != int64(strings.Count(o.String(), "X")) {
			t.Errorf("%s has %v uses of X (%v)", o, uses, err)
		}
		return fmt.Sprint(uses)
	}), "[2]")
	if got := listOf(t, s, 5, map[string]int64{"X": 2}).Len(); want == 0 || got.Int64() != int64(want) {
		t.Errorf("%v objects have two uses of X, want %d", got, want)
	}

	tuned := exprtest.Sampler(t, "{classes: {S: Unrooted(B), B: {X: Z, Y: Z}}, frequencies: {X: 0.2}}", 2000, 2000)
	o, err := tuned.Sample(t.Context(), buffon.NewBits(1))
	if uses := strings.Count(o.String(), "X"); err != nil || uses < 320 || uses > 480 {
		t.Errorf("%d of 2000 vertices are X, at a frequency of 0.2 (%v)", uses, err)
	}
}

func TestGeneratorsOfDerivedConstructions(t *testing.T) {
	type tree []tree
	var vertices func(tree) int
	vertices = func(t tree) (n int) {
		for _, subtree := range t {
			n += vertices(subtree)
		}
		return n + 1
	}
	g, err := boltzmann.NewGenerator[int](exprtest.Sampler(t, "P = Point(Unrooted(Z)) * Subst(L, W); W = Z*Z; L = Z", 12, 12), boltzmann.Constructors{
		"P": func(t tree, mark, letters int) int { return vertices(t) + letters + min(mark-1, 0) },
		"W": func(a, b int) int { return a + b },
		"L": func() int { return 1 },
	})
	if err != nil {
		t.Fatal(err)
	}
	if size, err := g.Sample(t.Context(), buffon.NewBits(1)); size != 12 || err != nil {
		t.Errorf("the value counts %d atoms of 12 (%v)", size, err)
	}
}

func TestListsSkipFarIntoFreeTrees(t *testing.T) {
	for _, text := range []string{"Unrooted(Z)", "{labelled: true, classes: {S: Unrooted(Z)}}"} {
		l := listOf(t, spectest.Parse(t, text), 200, nil)
		o, err := l.At(t.Context(), new(big.Int).Sub(l.Len(), big.NewInt(1)))
		if err != nil || strings.Count(o.String(), "{") != 200 {
			t.Errorf("%s: the last is %v (%v)", text, o, err)
		}
	}
	l := listOf(t, spectest.Parse(t, "Polygon(Z + Z)"), 200, nil)
	if _, err := l.At(t.Context(), big.NewInt(1e18)); err == nil || !strings.Contains(err.Error(), "the limit is") {
		t.Errorf("far into the polygons: %v", err)
	}
}

func TestDerivedObjectsMayBeDeep(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	const size = 20_000
	for _, text := range []string{"Unrooted(Z, ..2)", "P = Point(L); L = Z + Z*L", "{labelled: true, classes: {L: '1 + Box(Z, L)'}}"} {
		o, err := exprtest.Sampler(t, text, size, size).Sample(t.Context(), buffon.NewBits(1))
		depth := 0
		for n := range o.Walk() {
			depth = max(depth, n.Depth)
		}
		if err != nil || depth < size/2 {
			t.Errorf("%s has depth %d (%v)", text, depth, err)
		}
	}
}
