package fuzzgen_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/fuzzgen"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/exprtest"
)

func FuzzExpressions(f *testing.F) {
	fuzzgen.Fuzz(f, exprtest.Generator(f, 20, 80), 60, func(t *testing.T, e string) {
		if size := exprtest.Size(e); size < 1 || size > 60 || strings.Count(e, "+") != strings.Count(e, ")") {
			t.Errorf("%q is not an expression of size at most 60", e)
		}
	})
}

func decoder[T any](t *testing.T, g *boltzmann.Generator[T], maxSize int64) (*fuzzgen.Decoder[T], func([]byte) T) {
	d, err := fuzzgen.NewDecoder(t.Context(), g, maxSize)
	if err != nil {
		t.Fatal(err)
	}
	return d, func(data []byte) T {
		value, err := d.Decode(data)
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestCorpusHoldsTheSamples(t *testing.T) {
	g := exprtest.Generator(t, 40, 50)
	d, decode := decoder(t, g, 50)
	corpus := d.Corpus()
	for want, err := range g.Samples(t.Context(), 0) {
		if got := decode(corpus[0]); err != nil || got != want {
			t.Fatalf("got %s, want %s (%v)", got, want, err)
		}
		if corpus = corpus[1:]; len(corpus) == 0 {
			break
		}
	}
}

func TestSmallChangesGiveRelatedValues(t *testing.T) {
	_, decode := decoder(t, exprtest.Generator(t, 1, 10), 100)
	for data, want := range map[string]string{
		"":                         "x",
		"\x01\x04\x07\x02\x03":     "/7-x",
		"\x01\x04\x08\x02\x03":     "/8-x",
		"\x01\x02\x04\x07\x02\x03": "/-7-x",
		"\x01\x04\x07":             "/7x",
	} {
		if got := decode([]byte(data)); got != want {
			t.Errorf("%q gives %s, want %s", data, got, want)
		}
	}
	for b := range 256 {
		if e := decode(bytes.Repeat([]byte{byte(b)}, 10_000)); exprtest.Size(e) > 100 {
			t.Errorf("a run of %d gives %s", b, e)
		}
	}
}

func TestSetsStayDistinct(t *testing.T) {
	g, err := boltzmann.NewGenerator[[]int](exprtest.Sampler(t, "P = PSet(Seq(Z, 1..), 3..)", 6, 20), nil)
	if err != nil {
		t.Fatal(err)
	}
	_, decode := decoder(t, g, 20)
	testkit.Check(t, 300, func(t *rapid.T) {
		parts := decode(rapid.SliceOfN(rapid.Byte(), 0, 30).Draw(t, "data"))
		if len(parts) < 3 || !slices.IsSorted(parts) || len(slices.Compact(slices.Clone(parts))) < len(parts) {
			t.Fatalf("%v is not a set of three or more parts", parts)
		}
	})
}

func TestMisuse(t *testing.T) {
	_, noGenerator := fuzzgen.NewDecoder[int](t.Context(), nil, 10)
	_, tooSmall := fuzzgen.NewDecoder(t.Context(), exprtest.Generator(t, 1, 10), 0)
	_, zero := new(fuzzgen.Decoder[int]).Decode(nil)
	if noGenerator == nil || tooSmall == nil || zero == nil {
		t.Errorf("got %v, %v and %v; want three errors", noGenerator, tooSmall, zero)
	}
}
