package edit

import (
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/internal/object/leaf"
	"example.com/bgen/internal/object/term"
	"example.com/bgen/internal/object/view"
	"example.com/bgen/internal/testkit/spectest"
)

func least(e *Editor, c Case, fails func(Case) bool) Case {
	s := e.Shrink(c)
	for next, ok := s.Proposal(); ok; next, ok = s.Proposal() {
		if fails(next) {
			s = s.Accept()
		} else {
			s = s.Reject()
		}
	}
	return s.Object()
}

func TestSearchFindsTheLeast(t *testing.T) {
	for _, c := range []struct {
		spec, data string
		faults     []string // a term fails if it holds one of these
		want       string
	}{
		{"classes: {T: {Int: Z*3, Neg: Z*T}}", "\x01\x01\x00\x02", []string{"#3"}, "Int(#3)"},
		{"classes: {T: {Int: Z*1000, Neg: Z*T}}", "\x01\x00\xe7\x07", []string{"#1000", "#999", "#998"}, "Int(#998)"},
		// Only the ancestor in the middle may go.
		{"classes: {T: {E: Z, A: Z*T, B: Z*T, C: Z*T}}", "\x01\x02\x02\x03\x00", []string{"A(B(B(C", "A(C"}, "A(C(E))"},
		// A field takes the place of an alternative of its class.
		{"S = If + Block; If = Z*Block; Block = Z*Seq(Z)", "\x00\x01\x00", []string{"[Z]"}, "Block[Z]"},
	} {
		e := New(spectest.Grammar(t, c.spec))
		o, _ := e.Decode([]byte(c.data), math.MaxInt64)
		got := least(e, Case{Flat: o}, func(next Case) bool {
			return slices.ContainsFunc(c.faults, func(part string) bool { return strings.Contains(term.String(&next.Flat), part) })
		})
		if term.String(&got.Flat) != c.want {
			t.Errorf("%s shrinks to %s, want %s", term.String(&o), term.String(&got.Flat), c.want)
		}
	}
}

// Cuts reorder the components of a multiset.
func TestLeavesMoveWithTheirNodes(t *testing.T) {
	e := New(spectest.Grammar(t, "classes: {T: {A: Z, B: Z, Bag: Z*MSet(T)}}"))
	const large = 1000 // the leaves of each B, and no others, start above this
	o, _ := e.Decode([]byte("\x02\x01\x01\x01\x00\x01\x02\x01\x00\x01\x01\x00\x01\x02\x01\x00\x01\x00\x01\x00"), math.MaxInt64)
	names := func(c Case) (names []string) {
		var cursor view.Cursor
		for cursor.Reset(e.schema, c.Code); cursor.Next(); {
			names = append(names, cursor.Form.Name)
		}
		return names
	}
	start := Case{Flat: o}
	for _, name := range names(start) {
		start.Leaves = append(start.Leaves, leaf.Row{Own: leaf.Choice{N: 1}})
		if name == "B" {
			start.Leaves[len(start.Leaves)-1].Own.N = 5 * large
		}
	}
	got := least(e, start, func(c Case) bool {
		found, all := 0, names(c)
		if len(all) != len(c.Leaves) {
			t.Fatalf("%s has %d rows", term.String(&c.Flat), len(c.Leaves))
		}
		for i, name := range all {
			if c.Leaves[i].Own.N < large {
				continue
			}
			if found++; name != "B" {
				t.Fatalf("in %s, node %d has the leaf of a B", term.String(&c.Flat), i)
			}
		}
		return found == 2 && strings.Count(term.String(&c.Flat), "A") > 0
	})
	var total uint64
	for _, row := range got.Leaves {
		total += row.Own.N
	}
	if got.Size > 5 || total != 2*large {
		t.Errorf("got %s with %v", term.String(&got.Flat), got.Leaves)
	}
}
