package rapidgen_test

import (
	"cmp"
	"math/rand"
	"reflect"
	"slices"
	"testing"
	"testing/quick"
	"unicode/utf8"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann/rapidgen"
	"example.com/bgen/internal/testkit/exprtest"
)

type (
	Expr = exprtest.Expr
	Int  = exprtest.Int
	Text = exprtest.Text
	Div  = exprtest.Div
	Call = exprtest.Call
)

// The generators written by hand have the least limits that let every fault occur.
const maxDepth, maxArgs = 10, 6

func plainRapid(depth int) *rapid.Generator[Expr] {
	ints := rapid.Map(rapid.Int64(), func(n int64) Expr { return Int{Value: n} })
	texts := rapid.Map(rapid.String(), func(s string) Expr { return Text{Value: s} })
	if depth == 1 {
		return rapid.OneOf(ints, texts)
	}
	sub := plainRapid(depth - 1)
	divs := rapid.Custom(func(t *rapid.T) Expr { return Div{Left: sub.Draw(t, "left"), Right: sub.Draw(t, "right")} })
	calls := rapid.Custom(func(t *rapid.T) Expr {
		return Call{
			Args:     rapid.SliceOfN(sub, 0, maxArgs).Draw(t, "args"),
			Named:    rapid.MapOfN(rapid.String(), sub, 0, 2).Draw(t, "named"),
			Receiver: rapid.Ptr(sub, true).Draw(t, "receiver"),
		}
	})
	return rapid.OneOf(ints, texts, divs, calls)
}

func plainQuick(r *rand.Rand, depth int) Expr {
	kind := r.Intn(4)
	if kind < 2 || depth == 1 {
		v, _ := quick.Value(reflect.TypeOf([]Expr{Int{}, Text{}}[kind%2]), r)
		return v.Interface().(Expr)
	}
	if kind == 2 {
		return Div{Left: plainQuick(r, depth-1), Right: plainQuick(r, depth-1)}
	}
	c := Call{Named: map[string]Expr{}}
	for range r.Intn(maxArgs + 1) {
		c.Args = append(c.Args, plainQuick(r, depth-1))
	}
	for range r.Intn(3) {
		key, _ := quick.Value(reflect.TypeFor[string](), r)
		c.Named[key.String()] = plainQuick(r, depth-1)
	}
	if r.Intn(2) == 0 {
		c.Receiver = new(plainQuick(r, depth-1))
	}
	return c
}

func measure(e Expr) (nodes, depth int) {
	for _, operand := range e.Operands() {
		n, d := measure(operand)
		nodes, depth = nodes+n, max(depth, d)
	}
	return nodes + 1, depth + 1
}

var faults = []struct {
	name string
	bad  func(Expr) bool
}{
	{"1000", exprtest.Has(func(n Int) bool { return n.Value >= 1000 })},
	{"divisor", exprtest.Has(func(d Div) bool { return d.Right == Expr(Int{}) })},
	{"ASCII", exprtest.Has(func(s Text) bool { return utf8.RuneCountInString(s.Value) < len(s.Value) })},
	{"wide", exprtest.Has(func(c Call) bool { return len(c.Args) >= maxArgs })},
	{"deep", func(e Expr) bool { _, depth := measure(e); return depth >= maxDepth }},
}

// BenchmarkFaults measures the table of planted faults in docs/performance.md.
// An iteration is a run of 1,000 checks from its own seed, and each figure is the
// median of the runs that find the fault.
func BenchmarkFaults(b *testing.B) {
	const checks = 1000
	underRapid := func(g *rapid.Generator[Expr]) func(testing.TB, int, func(Expr) bool) {
		return func(t testing.TB, seed int, bad func(Expr) bool) {
			defer setFlags(seed, checks)()
			rapid.Check(&quiet{TB: t}, func(t *rapid.T) {
				if bad(g.Draw(t, "e")) {
					t.FailNow()
				}
			})
		}
	}
	for _, tool := range []struct {
		name  string
		check func(t testing.TB, seed int, bad func(Expr) bool)
	}{
		{"bgen", underRapid(rapidgen.Values(exprtest.Derived(b)))},
		{"rapid", underRapid(plainRapid(maxDepth))},
		{"quick", func(_ testing.TB, seed int, bad func(Expr) bool) {
			_ = quick.Check(func(e Expr) bool { return !bad(e) }, &quick.Config{
				MaxCount: checks, Rand: rand.New(rand.NewSource(int64(seed))),
				Values: func(args []reflect.Value, r *rand.Rand) { args[0] = reflect.ValueOf(plainQuick(r, maxDepth)) },
			})
		}},
	} {
		for _, fault := range faults {
			b.Run(tool.name+"/"+fault.name, func(b *testing.B) {
				figures, runs := map[string][]int{}, 0
				for b.Loop() {
					runs++
					var calls, found, nodes int
					tool.check(b, runs<<20, func(e Expr) bool {
						calls++
						if !fault.bad(e) {
							return false
						}
						found = cmp.Or(found, calls)
						nodes, _ = measure(e)
						return true
					})
					for unit, n := range map[string]int{"checks": found, "nodes": nodes, "calls": calls} {
						if found > 0 {
							figures[unit] = append(figures[unit], n)
						}
					}
				}
				for unit, list := range figures {
					b.ReportMetric(float64(slices.Sorted(slices.Values(list))[len(list)/2]), unit)
				}
				b.ReportMetric(float64(len(figures["checks"])), "found")
			})
		}
	}
}
