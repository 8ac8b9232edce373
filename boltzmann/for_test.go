package boltzmann_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"math/big"
	"net/netip"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/exprtest"
)

func between(least, most int64) boltzmann.Options {
	return boltzmann.Options{Size: &boltzmann.Window{Min: least, Max: most}}
}

// drawn returns the first n values of a derived generator.
func drawn[T any](t *testing.T, n int, o boltzmann.Options, types ...boltzmann.TypeOption) []T {
	t.Helper()
	g, err := boltzmann.For[T](t.Context(), o, types...)
	return first(t, n, g, err)
}

func first[T any](t *testing.T, n int, g *boltzmann.Generator[T], err error) (values []T) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	for value, err := range g.Samples(t.Context(), 1) {
		if err != nil {
			t.Fatal(err)
		}
		if values = append(values, value); len(values) == n {
			break
		}
	}
	return values
}

// shape writes e without its leaves, and a map in the order of its keys.
func shape(e exprtest.Expr) string {
	list := func(es ...exprtest.Expr) (text string) {
		for _, e := range es {
			text += shape(e)
		}
		return "(" + text + ")"
	}
	switch e := e.(type) {
	case exprtest.Div:
		return "D" + list(e.Left, e.Right)
	case exprtest.Call:
		var named []exprtest.Expr
		for _, key := range slices.Sorted(maps.Keys(e.Named)) {
			named = append(named, e.Named[key])
		}
		if e.Receiver == nil {
			return "C" + list(e.Args...) + list(named...)
		}
		return "C" + list(e.Args...) + list(named...) + list(*e.Receiver)
	}
	return reflect.TypeOf(e).Name()[:1]
}

func TestShapesAreUniform(t *testing.T) {
	// With S = 1/(1 - zE), E = 2z + zE^2 + zS^2(1 + E) = 3z + 3z^2 + 18z^3 + 60z^4 + ...
	counts := map[string]int{}
	for _, e := range drawn[exprtest.Expr](t, 6000, between(4, 4), exprtest.Alternatives) {
		counts[shape(e)]++
	}
	if err := testkit.Uniform(counts, 60); err != nil {
		t.Error(err)
	}
}

func TestWeightsMultiply(t *testing.T) {
	counts, weights := map[string]int{}, map[string]float64{}
	for _, e := range drawn[exprtest.Expr](t, 6000, between(3, 3), exprtest.Alternatives, boltzmann.Weight[exprtest.Text](2.5)) {
		s := shape(e)
		counts[s]++
		weights[s] = []float64{1, 2.5, 6.25}[strings.Count(s, "T")]
	}
	if err := testkit.FitMap(counts, weights); err != nil || len(counts) != 18 {
		t.Errorf("%d shapes: %v", len(counts), err)
	}
}

// sizeOf counts the structs in v, and the elements of its slices and maps.
func sizeOf(v reflect.Value) (size int64) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return sizeOf(v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			size += sizeOf(v.Field(i))
		}
		return size + 1
	case reflect.Array, reflect.Slice, reflect.Map:
		for _, element := range v.Seq2() {
			size += sizeOf(element)
		}
		if v.Kind() != reflect.Array {
			size += int64(v.Len())
		}
	}
	return size
}

func sized[T any](t *testing.T, size int64, types ...boltzmann.TypeOption) {
	t.Helper()
	values := drawn[T](t, 30, between(size, size), types...)
	for _, v := range values {
		if got := sizeOf(reflect.ValueOf(v)); got != size {
			t.Fatalf("%#v has size %d, want %d", v, got, size)
		}
	}
	if reflect.DeepEqual(values[0], values[1]) || !reflect.DeepEqual(values, drawn[T](t, 30, between(size, size), types...)) {
		t.Errorf("the values of %v do not follow from the seed and the index", reflect.TypeFor[T]())
	}
}

type (
	node[K any] struct {
		key         K        //nolint:unused // For sets it
		left, right *node[K] //nolint:unused // For sets them
	}
	trie    map[rune]trie
	forest  []forest
	folder  struct{ Files []*file }
	file    struct{ Link *folder }
	Z       struct{ Next [2]*Z } // named like the atom
	stamped struct {
		file
		*node[bool] //nolint:unused // For sets it
		_           int
	}
	shout struct{ Next fmt.Stringer }
	word  string
)

func (*shout) String() string { return "!" }
func (w word) String() string { return string(w) }

func TestSizesAreExact(t *testing.T) {
	type point struct{ X, Y int8 }
	sized[*node[string]](t, 25)
	sized[node[[]complex64]](t, 25)
	sized[trie](t, 25)
	sized[forest](t, 25)
	sized[folder](t, 25)
	sized[Z](t, 25)
	sized[stamped](t, 25)
	sized[map[uint8]float32](t, 256)
	sized[map[point]**int](t, 25)
	sized[[]map[bool][3]uintptr](t, 25)
	sized[fmt.Stringer](t, 25, boltzmann.OneOf[fmt.Stringer](&shout{}, word("")))
	sized[any](t, 25, boltzmann.OneOf[any](nil, false, 0.0, "", []any{}, map[string]any{}))
}

func TestTagsAndOptionsNarrow(t *testing.T) {
	type percent float32
	type level int
	type record struct {
		sync.Mutex
		Age     uint8            `bgen:"range=18..65"`
		Name    string           `json:"name" bgen:"len=..6,pattern=[A-Z][a-z]{1,}\\d?"`
		Words   []string         `bgen:"len=1..3, len=2"`
		Blob    []byte           `bgen:"len=4,range=0x10..0x1f"`
		Ports   map[string]*int  `bgen:"nonnil,range=-9..-1,key.pattern=tcp|udp"`
		Label   fmt.Stringer     `bgen:"optional"`
		Done    chan struct{}    `bgen:"-"`
		Options map[string]error `bgen:"this is replaced"`
		Share   percent
		Level   level
		When    time.Time
		Host    netip.Addr
	}
	name, labels := regexp.MustCompile(`^[A-Z][a-z]+\d?$`), map[bool]int{}
	for _, r := range drawn[*record](t, 300, between(2, 6),
		boltzmann.OneOf[fmt.Stringer](word("")), boltzmann.OneOf[level](10, 20), boltzmann.Using(netip.AddrFrom4),
		boltzmann.Tag[percent]("range=0..100"), boltzmann.FieldTag[record]("Options", "-"),
	) {
		_, err := json.Marshal(r.When)
		ok := r.Age >= 18 && r.Age <= 65 && name.MatchString(r.Name) && len(r.Name) <= 6 &&
			len(r.Words) >= 1 && len(r.Words) <= 3 && len([]rune(r.Words[0])) == 2 &&
			len(r.Blob) == 4 && r.Blob[3]>>4 == 1 && r.Done == nil && r.Options == nil && r.TryLock() &&
			r.Share >= 0 && r.Share <= 100 && (r.Level == 10 || r.Level == 20) && err == nil && r.Host.Is4()
		for key, port := range r.Ports {
			ok = ok && (key == "tcp" || key == "udp") && *port >= -9 && *port <= -1
		}
		if !ok {
			t.Fatalf("%+v breaks a tag", r)
		}
		labels[r.Label == nil]++
	}
	if len(labels) != 2 {
		t.Errorf("whether the label is nil: %v", labels)
	}
}

func TestFiniteTypesNeedNoSize(t *testing.T) {
	counts := map[[3]bool]int{}
	for _, v := range drawn[[3]*struct{ N int }](t, 800, boltzmann.Options{}) {
		counts[[3]bool{v[0] == nil, v[1] == nil, v[2] == nil}]++
	}
	if err := testkit.Uniform(counts, 8); err != nil {
		t.Error(err)
	}
	if numbers := drawn[int](t, 100, boltzmann.Options{}); !slices.Contains(numbers, 0) || slices.Max(numbers) < 1000 {
		t.Errorf("got %v", numbers)
	}
}

func TestUsingKeepsInvariants(t *testing.T) {
	type rope struct {
		length      int
		left, right *rope
	}
	leaf := func() *rope { return &rope{length: 1} }
	join := func(a, b *rope) *rope { return &rope{a.length + b.length, a, b} }
	for _, r := range drawn[*rope](t, 10, between(30, 30), boltzmann.Using(leaf), boltzmann.Using(join)) {
		if r.length != 31 {
			t.Errorf("30 joins give a length of %d", r.length)
		}
	}
	sorted := func(items ...int) slice { return slices.Sorted(slices.Values(items)) }
	if s := drawn[slice](t, 1, between(30, 30), boltzmann.Using(sorted))[0]; len(s) != 29 || !slices.IsSorted(s) {
		t.Errorf("got %v", s)
	}
	g, _ := boltzmann.For[*big.Int](t.Context(), boltzmann.Options{}, boltzmann.Using(func(string) (*big.Int, error) { return nil, io.EOF }))
	if _, err := g.Sample(t.Context(), buffon.NewBits(1)); !errors.Is(err, io.EOF) {
		t.Errorf("got %v", err)
	}
}

type slice []int

func TestUsingAdjustsValuesOfItsOwnType(t *testing.T) {
	type tree struct {
		Name  string `bgen:"len=2"`
		Kids  []int
		Nodes int
		Next  *tree
	}
	sorted := func(s []int) []int { return slices.Sorted(slices.Values(s)) }
	tally := func(n *tree) *tree {
		if n == nil {
			return nil
		}
		n.Nodes = 1
		if n.Next != nil {
			n.Nodes += n.Next.Nodes
		}
		return n
	}
	longest := 0
	for _, n := range drawn[*tree](t, 50, between(20, 30), boltzmann.Using(strings.ToLower), boltzmann.Using(sorted), boltzmann.Using(tally)) {
		want := n.Nodes
		for at := n; at != nil; at, want = at.Next, want-1 {
			if at.Name != strings.ToLower(at.Name) || len([]rune(at.Name)) != 2 || !slices.IsSorted(at.Kids) || at.Nodes != want {
				t.Fatalf("%+v was not adjusted", at)
			}
			longest = max(longest, min(len(at.Kids), at.Nodes))
		}
	}
	if longest < 3 {
		t.Error("the values are trivial")
	}
}

func TestAnAdjustedValueIsWeighedOnce(t *testing.T) {
	type box struct{ Content *int }
	counts := make([]int, 2)
	for _, b := range drawn[*box](t, 4000, boltzmann.Options{}, boltzmann.Using(func(b box) box { return b }), boltzmann.Weight[box](1.5)) {
		if b == nil {
			counts[0]++
		} else {
			counts[1]++
		}
	}
	if err := testkit.Fit(counts, []float64{1, 2 * 1.5}); err != nil { // a box has two shapes
		t.Error(err)
	}
}

func TestTypesDefinedAsTime(t *testing.T) {
	type date time.Time
	if dates := drawn[[]date](t, 1, between(30, 30))[0]; len(slices.Compact(dates)) < 10 {
		t.Errorf("got %v", dates)
	}
}

func TestTypesOfAnotherPackage(t *testing.T) {
	for _, e := range drawn[ast.Expr](t, 50, between(20, 40),
		boltzmann.OneOf[ast.Expr](&ast.Ident{}, &ast.BinaryExpr{}, &ast.ParenExpr{}, &ast.CallExpr{}, &ast.SelectorExpr{}),
		boltzmann.OneOf(token.ADD, token.MUL, token.LAND), boltzmann.Tag[token.Pos]("-"), boltzmann.Tag[*ast.Ident]("nonnil"),
		boltzmann.FieldTag[ast.Ident]("Name", "pattern=[A-Z][a-z]*"), boltzmann.FieldTag[ast.Ident]("Obj", "-"),
	) {
		if _, err := parser.ParseExpr(types.ExprString(e)); err != nil {
			t.Errorf("%s: %v", types.ExprString(e), err)
		}
	}
}

func refusal[T any](t *testing.T, types ...boltzmann.TypeOption) error {
	_, err := boltzmann.For[T](t.Context(), between(20, 40), types...)
	return err
}

func TestErrorsNameThePlace(t *testing.T) {
	type (
		job     struct{ Run func() }
		queue   struct{ Jobs map[string][]*job }
		event   struct{ Payload any }
		log     struct{ Text bytes.Buffer }
		endless struct {
			Next *endless `bgen:"nonnil"`
		}
		loop  *loop
		keyed struct{ Edges map[*keyed]int }
		point struct{ X, Y int8 }
	)
	x := func(tag string) error { return refusal[[]point](t, boltzmann.FieldTag[point]("X", tag)) }
	malformed := reflect.StructOf([]reflect.StructField{{Name: "S", Type: reflect.TypeFor[string](), Tag: `bgen:"pattern=\d"`}})
	for want, err := range map[string]error{
		"queue.Jobs[][].Run: a func() cannot be drawn":           refusal[queue](t),
		"any.(chan int): a chan int cannot":                      refusal[any](t, boltzmann.OneOf[any](1, make(chan int))),
		"event.Payload: interface {} is an interface: list":      refusal[event](t),
		"log.Text: bytes.Buffer has only unexported fields":      refusal[log](t),
		"every boltzmann_test.endless holds another":             refusal[endless](t),
		"loop: a boltzmann_test.loop can hold another":           refusal[loop](t),
		"keyed.Edges[key]: boltzmann_test.keyed is recursive":    refusal[keyed](t),
		"point, whose size counts its structs and elements: no ": refusal[point](t),
		"[]point[].X: the tag has range=0..300: write A..B":      x("range=0..300"),
		"range=5..1, which is empty":                             x("range=5..1"),
		"the tag has len, which is for a string":                 x("len=3"),
		`point.X: the tag has "min=3"`:                           x("min=3"),
		"S: the tag is malformed":                                refusal[any](t, boltzmann.OneOf(reflect.Zero(malformed).Interface())),
		"[]word[]: pattern":                                      refusal[[]word](t, boltzmann.Tag[word]("pattern=(")),
		"matches no string of 1 to 1 characters":                 refusal[[]word](t, boltzmann.Tag[word]("len=1,pattern=ab")),
		"asks for 3 entries, but there are only 2 keys":          refusal[map[bool]int](t, boltzmann.Tag[map[bool]int]("len=3..")),
		"point declares no such field":                           refusal[[]point](t, boltzmann.FieldTag[point]("Z", "-")),
		"has the type int twice":                                 refusal[[]any](t, boltzmann.OneOf[any](1, 2)),
		"OneOf[int] has no alternatives":                         refusal[[]int](t, boltzmann.OneOf[int]()),
		"int8 has a weight, but is no part of any shape":         refusal[[]point](t, boltzmann.Weight[int8](2)),
		"it must be positive":                                    refusal[[]point](t, boltzmann.Weight[point](0)),
		"the argument of Using is int":                           refusal[[]int](t, boltzmann.Using(1)),
		"a TypeOption is zero":                                   refusal[[]int](t, boltzmann.TypeOption{}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestDeepValuesNeedNoStack(t *testing.T) {
	type list struct {
		N    int8
		Next *list
	}
	length := 0
	for l := drawn[*list](t, 1, between(50_000, 50_000))[0]; l != nil; l = l.Next {
		length++
	}
	if length != 50_000 {
		t.Errorf("got %d cells", length)
	}
}
