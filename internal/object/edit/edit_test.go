package edit

import (
	"bytes"
	"context"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/term"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

var decisions = rapid.SliceOfN(rapid.ByteRange(0, 5), 10, 40)

// The enumerator knows the valid, canonical objects by other means.
func TestAgainstEnumeration(t *testing.T) {
	const size = 4
	testkit.Check(t, 200, func(t *rapid.T) {
		g := grammar.Of(spectest.Random(spectest.Unlabelled).Draw(t, "spec"))
		lists, sizes, e := enumerate.BySize(g, g.Start), map[string]int64{}, New(g)
		for rank := 0; ; rank++ {
			o, ok, err := lists.Object(context.Background(), g.Start, rank)
			if err != nil || rank > 300 {
				t.Skip("too many objects")
			}
			if !ok || o.Size > size {
				break
			}
			sizes[string(o.Code)] = o.Size
			flat := code.Flat{Grammar: g, Code: o.Code}
			if back, ok := e.Decode(e.Encode(&flat), math.MaxInt64); !ok || !bytes.Equal(back.Code, o.Code) {
				t.Fatalf("%s does not survive encoding", term.String(&flat))
			}
		}
		check := func(o code.Flat) {
			if want, known := sizes[string(o.Code)]; (known || o.Size <= size) && (!known || o.Size != want) {
				t.Fatalf("%s, of size %d, is not an object", term.String(&o), o.Size)
			}
		}
		for range 10 {
			o, ok := e.Decode(decisions.Draw(t, "data"), size)
			if !ok {
				continue
			}
			if o.Size > max(size, g.Facts[g.Start].MinSize) {
				t.Fatalf("size %d is over the limit", o.Size)
			}
			check(o)
			for s, n := e.Shrink(Case{Flat: o}), 0; n < 20; n++ {
				next, ok := s.Proposal()
				if !ok {
					break
				}
				if check(next.Flat); next.Size > s.Object().Size {
					t.Fatalf("a cut adds size")
				}
				if n%3 == 2 {
					s = s.Accept()
				} else {
					s = s.Reject()
				}
			}
		}
	})
}

func TestLabelledObjects(t *testing.T) {
	for rules, want := range map[string]int{ // the objects of size 3
		"T = Z*Set(T)": 9, "P = Set(Cycle(Z))": 6, "P = Set(Set(Z, 1..))": 5, "C = Cycle(Seq(Z, 1..))": 14,
	} {
		e, seen := New(spectest.Grammar(t, rules, spec.Labelled())), map[string]bool{}
		data := make([]byte, 9)
		for n := range 19683 {
			for i := range data {
				data[i], n = byte(n%3), n/3
			}
			if o, _ := e.Decode(data, 3); o.Size == 3 && !seen[string(o.Code)] {
				seen[string(o.Code)] = true
				if back, _ := e.Decode(e.Encode(&o), 3); !bytes.Equal(back.Code, o.Code) {
					t.Errorf("%s does not survive encoding", term.String(&o))
				}
			}
		}
		if len(seen) != want {
			t.Errorf("%s: %d objects, want %d", rules, len(seen), want)
		}
	}
}

func TestRecursiveAlternativeFirst(t *testing.T) {
	e := New(spectest.Grammar(t, "T = Z*T*T + 1"))
	for n, want := range map[int]int64{0: 0, 7: 7, 1_000_000: 1000} {
		if o, ok := e.Decode(make([]byte, n), 1000); !ok || o.Size != want {
			t.Errorf("%d zeros give size %d, want %d", n, o.Size, want)
		}
	}
}

func TestSearchIsLogarithmic(t *testing.T) {
	e := New(spectest.Grammar(t, "classes: {L: {End: 1, Cons: Z*L, Bad: Z*L}}"))
	o, _ := e.Decode([]byte(strings.Repeat("\x01", 7000)+"\x02"+strings.Repeat("\x01", 3000)), math.MaxInt64)
	s, answers := e.Shrink(Case{Flat: o}), 0
	for next, ok := s.Proposal(); ok; next, ok = s.Proposal() {
		if answers++; strings.Contains(term.String(&next.Flat), "Bad") {
			s = s.Accept()
		} else {
			s = s.Reject()
		}
	}
	if o := s.Object().Flat; term.String(&o) != "Bad(End)" || answers > 50 {
		t.Errorf("%d answers lead to %.100s", answers, term.String(&o))
	}
}
