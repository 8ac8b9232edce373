package boltzmann_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit/exprtest"
)

// built returns an object of the given size and its value.
func built[T any](t *testing.T, text string, size int64, c boltzmann.Constructors) (*boltzmann.Object, T) {
	t.Helper()
	g, err := boltzmann.NewGenerator[T](exprtest.Sampler(t, text, size, size), c)
	if err != nil {
		t.Fatal(err)
	}
	o, err := g.Sampler().Sample(t.Context(), buffon.NewBits(1))
	if err != nil {
		t.Fatal(err)
	}
	value, err := g.Build(o)
	if err != nil {
		t.Fatal(err)
	}
	return o, value
}

func TestGeneratorRebuildsTheTerm(t *testing.T) {
	type key string
	type entry struct {
		Key   key
		Label int
		Value fmt.Stringer
	}
	text := func(format string, args ...any) *strings.Builder {
		b := new(strings.Builder)
		fmt.Fprintf(b, format, args...)
		return b
	}
	const rules = `{labelled: true, classes: {V: {Leaf: Z, Pair: V^2 * Z, Map: "Z * Set(K * Z * V)"}, K: 3 + Z}}`
	o, value := built[fmt.Stringer](t, rules, 200, boltzmann.Constructors{
		"Leaf": func(label uint16) *strings.Builder { return text("Leaf(%d)", label) },
		"Pair": func(a, b fmt.Stringer, label int) fmt.Stringer { return text("Pair(%v,%v,%d)", a, b, label) },
		"K#1":  func(i int) key { return key(fmt.Sprintf("K#1(#%d)", i+1)) },
		"K#2":  func(label int) key { return key(fmt.Sprintf("K#2(%d)", label)) },
		"Map": func(label int, entries ...entry) fmt.Stringer {
			var parts []string
			for _, e := range entries {
				parts = append(parts, fmt.Sprintf("(%s,%d,%v)", e.Key, e.Label, e.Value))
			}
			return text("Map(%d,{%s})", label, strings.Join(parts, ","))
		},
	})
	if value.String() != o.String() {
		t.Errorf("got %v, want %v", value, o)
	}
}

func TestGeneratorWithoutConstructors(t *testing.T) {
	type forest []forest
	if _, got := built[forest](t, "T = Z*Seq(T, ..1)", 3, nil); !reflect.DeepEqual(got, forest{{{}}}) {
		t.Errorf("got %v", got)
	}
	if _, got := built[[]int](t, "P = PSet(Seq(Z, 1..), 3)", 7, nil); !slices.Equal(got, []int{1, 2, 4}) {
		t.Errorf("got %v", got)
	}
	o, word := built[[]byte](t, "W = Seq(Z + Z)", 30, nil)
	if want := strings.NewReplacer("W", "", "#1", "0", "#2", "1", ",", " ").Replace(o.String()); fmt.Sprintf("%d", word) != want {
		t.Errorf("got %v, want %v", word, want)
	}
}

func TestDepthNeedsNoStack(t *testing.T) {
	const depth = 300_000
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	o, length := built[int](t, "L = 1 + Z*L", depth, boltzmann.Constructors{
		"L#1": func() int { return 0 },
		"L#2": func(n int) int { return n + 1 },
	})
	var last boltzmann.Node
	for last = range o.Walk() {
		continue
	}
	if length != depth || last.Depth != depth {
		t.Errorf("length %d and depth %d, want %d", length, last.Depth, depth)
	}
}

func TestConstructorsAreChecked(t *testing.T) {
	s := exprtest.Sampler(t, exprtest.Spec, 1, 10)
	for want, change := range map[string]boltzmann.Constructors{
		`no constructor for "Div": add a function of 2 fields (Expr, Expr) that returns string`: {"Div": nil},
		`no class or alternative is named "Ne"`:                                                 {"Ne": func() int { return 0 }},
		`is the second for "Var"`:                                                               {"Expr.Var": func() int { return 0 }},
		`did you mean "Digit"?`:                                                                 {"digit": func() int { return 0 }},
		`"Expr" names a union`:                                                                  {"Expr": func() int { return 0 }},
		`"Var" is "x": it must be a function`:                                                   {"Var": "x"},
		`must return exactly one value`:                                                         {"Var": func() {}},
		`"Var" returns int, but the generator's type is`:                                        {"Var": func() int { return 0 }},
		`must be a function of 1 field (Expr)`:                                                  {"Neg": func() string { return "" }},
		`returns string, but parameter 1 of "Neg" is int`:                                       {"Neg": func(int) string { return "" }},
		`parameter 1 of "Sum" is string, but must be a sl`:                                      {"Sum": func(string) string { return "" }},
		`the element type of parameter 1 of "Sum" is bool`:                                      {"Sum": func([]bool) string { return "" }},
		`is float64, but must be an integer type`:                                               {"Digit": func(float64) string { return "" }},
	} {
		c := exprtest.Constructors()
		maps.Copy(c, change)
		maps.DeleteFunc(c, func(_ string, fn any) bool { return fn == nil })
		if _, err := boltzmann.NewGenerator[string](s, c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestGeneratorErrors(t *testing.T) {
	g := exprtest.Generator(t, 1, 10)
	long, _ := built[int](t, "S = Seq(Z)", 300, nil)
	narrow, _ := boltzmann.NewGenerator[int8](exprtest.Sampler(t, "S = Seq(Z)", 1, 2), nil)
	failure := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"cannot hold 300":     failure(narrow.Build(long)),
		"another spec":        failure(g.Build(long)),
		"holds nothing":       failure(g.Build(nil)),
		"made by Compile":     failure(boltzmann.NewGenerator[int](new(boltzmann.Sampler), nil)),
		"made by NewGenerato": failure(new(boltzmann.Generator[int]).Sample(t.Context(), buffon.NewBits(1))),
		"must be a struct":    failure(boltzmann.NewGenerator[[]int](exprtest.Sampler(t, "S = Seq(Z*2*2)", 1, 2), nil)),
		"a class of its own":  failure(boltzmann.NewGenerator[int](exprtest.Sampler(t, "S = Z*(1 + S)", 1, 2), nil)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	var last error
	for _, last = range g.Samples(ctx, 1) {
		cancel()
	}
	cancel()
	if !errors.Is(last, context.Canceled) {
		t.Errorf("the samples end with %v", last)
	}
}

func TestConstructorsOfAssignableTypes(t *testing.T) {
	type row []int
	_, got := built[row](t, "classes: {L: {End: 1, Cons: Z*L}}", 2, boltzmann.Constructors{
		"End":  func() []int { return nil },
		"Cons": func(r row) row { return append(r, len(r)) },
	})
	_, nested := built[any](t, "classes: {L: {End: 1, Cons: Z*L}}", 2, boltzmann.Constructors{
		"End":  func() any { return nil },
		"Cons": func(rest any) any { return [1]any{rest} },
	})
	if !slices.Equal(got, row{0, 1}) || fmt.Sprint(nested) != "[[<nil>]]" {
		t.Errorf("got %v and %v", got, nested)
	}
}
