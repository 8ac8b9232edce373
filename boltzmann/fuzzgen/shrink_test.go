package fuzzgen_test

import (
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/fuzzgen"
	"example.com/bgen/internal/testkit/exprtest"
)

var large = exprtest.Has(func(n exprtest.Int) bool { return n.Value >= 1000 })

func TestCorpusHoldsTheLeaves(t *testing.T) {
	g := exprtest.Derived(t)
	d, decode := decoder(t, g, 40)
	corpus := d.Corpus()
	for want, err := range g.Samples(t.Context(), 0) {
		if got := decode(corpus[0]); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %#v, want %#v (%v)", got, want, err)
		}
		if corpus = corpus[1:]; len(corpus) == 0 {
			break
		}
	}
}

func TestKeysShrinkWithTheirEntries(t *testing.T) {
	d, decode := decoder(t, exprtest.Derived(t), 40)
	fails := exprtest.Has(func(c exprtest.Call) bool {
		for key, e := range c.Named {
			if len([]rune(key)) > 1 && large(e) {
				return true
			}
		}
		return false
	})
	want := exprtest.Call{Args: []exprtest.Expr{}, Named: map[string]exprtest.Expr{"aa": exprtest.Int{Value: 1000}}}
	failing := slices.DeleteFunc(d.Corpus(), func(data []byte) bool { return !fails(decode(data)) })
	for _, data := range failing {
		if got, err := d.Shrink(data, fails); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %#v, %v", got, err)
		}
	}
	if len(failing) < 5 {
		t.Errorf("only %d seeds fail", len(failing))
	}
}

func TestPointersShrinkToNil(t *testing.T) {
	type record struct {
		N     int
		Count *int
		Any   any
	}
	g, err := boltzmann.For[record](t.Context(), boltzmann.Options{}, boltzmann.OneOf[any](nil, false, ""))
	if err != nil {
		t.Fatal(err)
	}
	d, decode := decoder(t, g, 1)
	fails := func(r record) bool { return r.N > 5 }
	failing := slices.DeleteFunc(d.Corpus(), func(data []byte) bool { return !fails(decode(data)) })
	for _, data := range failing {
		if got, err := d.Shrink(data, fails); err != nil || got != (record{N: 6}) {
			t.Errorf("got %#v, %v", got, err)
		}
	}
	if len(failing) < 3 {
		t.Errorf("only %d seeds fail", len(failing))
	}
}

// faultVariable tells FuzzFault how to fail, in a process of its own.
const faultVariable = "FUZZGEN_TEST_FAULT"

func FuzzFault(f *testing.F) {
	how := os.Getenv(faultVariable)
	if how == "" {
		f.Skip("TestAFailingSeedIsShrunk runs this")
	}
	fuzzgen.Fuzz(f, exprtest.Derived(f), 40, func(t *testing.T, e exprtest.Expr) {
		switch {
		case !large(e):
		case how == "panic":
			panic("too large")
		default:
			t.Fatal("too large")
		}
	})
}

func TestAFailingSeedIsShrunk(t *testing.T) {
	for _, how := range []string{"fatal", "panic"} {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=FuzzFault")
		cmd.Env = append(os.Environ(), faultVariable+"="+how)
		out, err := cmd.CombinedOutput()
		if err == nil || strings.Count(string(out), "least failing value: exprtest.Int{Value:1000}\n") != 1 {
			t.Errorf("%s: got %v and\n%.2000s", how, err, out)
		}
	}
}
