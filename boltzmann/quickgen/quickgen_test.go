package quickgen_test

import (
	"errors"
	"math/rand"
	"strings"
	"testing"
	"testing/quick"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/quickgen"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/exprtest"
)

func config(cases int) *quick.Config {
	return &quick.Config{MaxCount: cases, Rand: rand.New(rand.NewSource(1))}
}

func TestValuesAreUniform(t *testing.T) {
	counts, others := map[string]int{}, map[uint8]bool{}
	err := quickgen.Check(exprtest.Generator(t, 3, 3), func(a string, n uint8, b string) bool {
		counts[a]++
		counts[b]++
		others[n] = true
		return true
	}, config(4000))
	// With 11 leaves: --a, /ab and +ab).
	if err := errors.Join(err, testkit.Uniform(counts, 11+2*11*11)); err != nil || len(others) != 256 {
		t.Errorf("%v; %d different bytes", err, len(others))
	}
}

func TestCounterexample(t *testing.T) {
	err := quickgen.Check(exprtest.Generator(t, 20, 30), func(e string) bool { return !strings.Contains(e, "/") }, nil)
	if failed, ok := errors.AsType[*quick.CheckError](err); !ok || !strings.Contains(failed.In[0].(string), "/") {
		t.Errorf("got %v", err)
	}
}

func TestMisuse(t *testing.T) {
	g := exprtest.Generator(t, 1, 5)
	for _, c := range []struct {
		g        *boltzmann.Generator[string]
		property any
		want     string
	}{
		{g, nil, "must be a function"},
		{g, func(int) bool { return true }, "takes a string"},
		{g, func(string) {}, "returns a bool"},
		{g, func(string, chan int) bool { return true }, "argument 2"},
		{nil, func(string) bool { return true }, "NewGenerator"},
	} {
		if err := quickgen.Check(c.g, c.property, config(5)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
