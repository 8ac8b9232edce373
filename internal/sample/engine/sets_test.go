package engine

import (
	"encoding/binary"
	"errors"
	"strings"
	"testing"

	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series/enumerate"
)

// These sets have more leaves of one weight than a plan lists, and x is so near the
// radius that starting a set afresh after a repeat would be supercritical. Some draws
// would then pass any limit.
func TestRecursiveSetsEnd(t *testing.T) {
	for text, x := range map[string]string{
		"S = PSet(T, 100); T = 40000*Z + S": "0.0009323",
		"S = PSet(T, 40); T = 9000*Z + S":   "0.0016714",
	} {
		g := parse(t, text)
		s, b := must(New(t.Context(), g, Options{X: rat(x), MaxSize: 1e6}))(t), entropy.New(1)
		var o code.Flat
		for range 200 {
			if err := s.Sample(t.Context(), b, &o); err != nil {
				t.Fatalf("%s: %v", text, err)
			}
			if read := enumerate.Read(g, g.Start, o.Code); read.Size != o.Size {
				t.Fatalf("%s: an object of size %d reads as %d", text, o.Size, read.Size)
			}
		}
	}
}

// One of these sets in 20 has a repeat to recycle. Hardly any has a member that is no leaf.
func TestRecycledSetsHaveTheirMembers(t *testing.T) {
	s := must(New(t.Context(), parse(t, "S = PSet(T, 40); T = 9000*Z + S"), Options{X: rat("0.001")}))(t)
	for o := range must(census(s, 2000))(t) {
		leaves := map[uint64]bool{}
		for rest := []byte(o.code[1:]); len(rest) > 0; {
			leaf, width := binary.Uvarint(rest[1:])
			leaves[leaf], rest = true, rest[1+width:]
		}
		if o.code[0] != 40 || o.size != 40 || len(leaves) != 40 {
			t.Fatalf("a set of %d and of size %d has %d different leaves", o.code[0], o.size, len(leaves))
		}
	}
}

func TestMaxSizeHoldsInsideSets(t *testing.T) {
	for _, c := range []struct{ spec, x string }{
		{"PSet(A); A = 1000000000*Z*Seq(Z)", "0.01"},
		{"PSet(A, 1); A = Seq(Z^1000)", "0.999999999"},
		{"PSet(A, 1..2); A = Seq(Z^1000 + Z^1000)", "0.99930709299"},
	} {
		for _, method := range []string{Auto, Buffon} {
			if method == Buffon && strings.Contains(c.spec, "PSet(A);") {
				continue // it has too many components for the model
			}
			s := must(New(t.Context(), parse(t, "S = "+c.spec), Options{X: rat(c.x), MaxSize: 1000, Method: method}))(t)
			b := entropy.New(1)
			if _, err := draw(s, b); !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), "drawn for a PSet") || b.Consumed() > 10_000 {
				t.Errorf("%s by %s: %v after %d bits", c.spec, method, err, b.Consumed())
			}
		}
	}
}

// The multisets from which these sets are drawn are often larger than the limit.
func TestMaxSizeLeavesRoomForRepeats(t *testing.T) {
	for text, o := range map[string]Options{
		"PSet(Z + Z)":   {X: rat("0.95"), MaxSize: 2},
		"T = Z*PSet(T)": {Window: &Window{20, 30}, MaxSize: 30},
	} {
		if _, err := census(must(New(t.Context(), parse(t, text), o))(t), 200); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}
