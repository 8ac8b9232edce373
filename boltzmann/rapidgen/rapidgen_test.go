package rapidgen_test

import (
	"flag"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/rapidgen"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/exprtest"
)

// quiet stands in for a test that is meant to fail.
type quiet struct {
	testing.TB
	failed bool
}

func (q *quiet) Log(...any)            {}
func (q *quiet) Logf(string, ...any)   {}
func (q *quiet) Errorf(string, ...any) { q.failed = true }
func (q *quiet) FailNow()              {}
func (q *quiet) Failed() bool          { return q.failed }

// setFlags configures rapid, and returns the way back.
func setFlags(seed, checks int) (restore func()) {
	old := map[string]string{}
	set := func(values map[string]string) {
		for name, value := range values {
			old[name] = flag.Lookup(name).Value.String()
			_ = flag.Set(name, value)
		}
	}
	set(map[string]string{"rapid.seed": strconv.Itoa(seed), "rapid.checks": strconv.Itoa(checks), "rapid.nofailfile": "true"})
	return func() { set(old) }
}

// counterexample returns the first failing value and the one that rapid reports.
func counterexample[T any](t *testing.T, seed int, g *rapid.Generator[T], bad func(T) bool) (first, last T) {
	defer setFlags(seed, 300)()
	q, found := &quiet{TB: t}, false
	rapid.Check(q, func(t *rapid.T) {
		if v := g.Draw(t, "value"); bad(v) {
			if last = v; !found {
				first, found = v, true
			}
			t.Fatal("bad value")
		}
	})
	if !q.failed {
		t.Fatal("rapid found no failure")
	}
	return first, last
}

func TestExpressionsShrink(t *testing.T) {
	g := rapidgen.Values(exprtest.Generator(t, 180, 220))
	for fault, want := range map[string]int{"/0": 3, "--7": 3, "x": 1, "+/": 5} {
		first, last := counterexample(t, 1, g, func(e string) bool { return strings.Contains(e, fault) })
		if exprtest.Size(first) < 180 || exprtest.Size(last) != want {
			t.Errorf("for %s, size %d shrank to %s; want size %d", fault, exprtest.Size(first), last, want)
		}
	}
}

func TestObjectsShrink(t *testing.T) {
	contains := func(part string) func(*boltzmann.Object) bool {
		return func(o *boltzmann.Object) bool { return strings.Contains(o.String(), part) }
	}
	for _, c := range []struct {
		spec      string
		size      int64
		bad       func(*boltzmann.Object) bool
		shrinksTo int64
	}{
		{"T = Z*T*T + 1", 2000, func(o *boltzmann.Object) bool { return o.Size() >= 7 }, 7},
		{"T = Z*MSet(T)", 100, contains("T{},T{},T{}"), 4},
		{"{labelled: true, classes: {P: Set(Cycle(Z))}}", 100, contains(">,<"), 2},
		{"P = PSet(Seq(Z, 1..), 2..)", 100, contains("Z,Z,Z"), 4},
	} {
		g := rapidgen.Objects(exprtest.Sampler(t, c.spec, c.size, c.size*11/10))
		if first, last := counterexample(t, 1, g, c.bad); first.Size() < c.size || last.Size() != c.shrinksTo {
			t.Errorf("%s: size %d shrank to %v; want size %d", c.spec, first.Size(), last, c.shrinksTo)
		}
	}
}

func TestCasesAreUniform(t *testing.T) {
	g, counts := rapidgen.Objects(exprtest.Sampler(t, "T = Z*T*T + 1", 5, 5)), map[string]int{}
	testkit.Check(t, 3000, func(t *rapid.T) { counts[g.Draw(t, "tree").String()]++ })
	if err := testkit.Uniform(counts, 42); err != nil {
		t.Error(err)
	}
}
