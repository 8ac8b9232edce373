package shape_test

import (
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/shape"
	"example.com/bgen/internal/testkit/spectest"
)

func TestComponents(t *testing.T) {
	type summary struct {
		unknowns, entries, symmetric int
		distinct, affine             bool
	}
	for text, want := range map[string]summary{
		"L = 1 + Z*L":                        {1, 1, 0, false, true},
		"T = 1 + Z*T*T":                      {1, 1, 0, false, false},
		"T = Z + Z*MSet(T, 1)":               {1, 1, 0, false, true},
		"A = Z*PSet(B); B = Z + Z*A*B":       {2, 3, 1, true, false},
		"A = Z*MSet(A)*PSet(B); B = Z + Z*B": {1, 1, 1, false, false},
	} {
		s := shape.Of(spectest.Grammar(t, text))
		c := s.Owner[s.Start]
		if got := (summary{len(c.Unknowns), len(c.Entries), len(c.Symmetric), c.Distinct, c.Affine}); got != want {
			t.Errorf("%s: got %+v, want %+v", text, got, want)
		}
	}
}

func TestCriticalPlacesAndExtent(t *testing.T) {
	for text, want := range map[string][3]int64{
		"MSet(Z + Z^2, 3)":      {0, 3, 6},
		"MSet(Seq(Z, 1..))":     {2, 0, grammar.Unbounded},
		"PSet(Seq(Z, 1..), 4)":  {1, 10, grammar.Unbounded},
		"PSet(Seq(Z, 1..5), 2)": {0, 3, 9},
		"S = Z; U = 1 + Z*U*U":  {0, 1, 1},
	} {
		s := shape.Of(spectest.Grammar(t, text))
		least, greatest, err := s.Extent(t.Context())
		if got := [3]int64{int64(len(s.Critical)), least, greatest}; err != nil || got != want {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
}
