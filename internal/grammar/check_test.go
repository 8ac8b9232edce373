package grammar_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

// chain returns classes A0 to An, where A0 is first and "last" in the body of
// each other is the one before. An is the start class.
func chain(n int, first, body string) string {
	var rules strings.Builder
	for i := n; i > 0; i-- {
		fmt.Fprintf(&rules, "A%d = %s\n", i, strings.ReplaceAll(body, "last", fmt.Sprint("A", i-1)))
	}
	return rules.String() + "A0 = " + first
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		text     string
		labelled bool
		want     string
	}{
		{"B = Z * B * B", false, "expr:1:1: class B has no object: its recursion never ends"},
		{"B = B", false, "class B has no object"},
		{"A = Z * B; B = Z * A", false, "it needs an object of B"},
		{"S = PSet(Z, 2)", false, "a PSet of 2 distinct components has only 1 to choose from"},
		{"S = PSet(T, 2); T = Z + PSet(T, 2)", false, "has only 1 to choose from"},
		{"S = PSet(Cycle(Z + Z, 6), 15)", false, "has only 14 to choose from"},
		{"B = Z + B", false, "expr:1:5: class B has infinitely many objects of one size: the loop B -> B adds no size"},
		{"B = 1 + B * B", false, "the loop B -> B"},
		{"M = Z + Z*M*M + M", false, "the loop M -> M"},
		{"A = Z + B * Seq(Z); B = Z*A + Seq(C, 1..); C = A", false, "the loop A -> B -> C -> A"},
		{"T = Z + MSet(T, 1..)", false, "the loop T -> T"},
		{"T = Z + MSet(1 + T, 5)", false, "the loop T -> T"},
		{"T = Z + Z + PSet(2 + T, 3)", false, "the loop T -> T"},
		{"S = Z; U = Z + U", false, "the loop U -> U"},
		{spectest.Ring(10000, "Z + next"), false, "A5 -> (9992 more) -> A9998 -> A9999 -> A0 adds"},
		{"S = Seq(1 + Z)", false, "expr:1:5: Seq has infinitely many objects of one size"},
		{"S = MSet(W); W = Seq(Z)", false, "its component W has an object of size 0"},
		{"S = PSet(1 + Z)", false, "PSet needs an upper bound"},
		{"S = Set(1 + Z, ..3)", true, "labelled Set is ill-founded"},
		{"S = Cycle(1 + Z, 2)", true, "labelled Cycle is ill-founded"},
		{chain(100, "1", "last * last"), false, "over 10000000 parts"},
		{chain(100, "2 + Z", "MSet(last, 2)"), false, "over 10000000 parts"},
		{"S = Seq(Seq(1 + Z, ..10000), ..10000)", false, "over 10000000 parts"},
	} {
		labelling := spec.Unlabelled()
		if c.labelled {
			labelling = spec.Labelled()
		}
		if _, err := spec.ParseExpr(c.text, labelling); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want %q", c.text, err, c.want)
		}
	}
}

const unbounded = grammar.Unbounded

func TestFacts(t *testing.T) {
	for _, c := range []struct {
		text              string
		least, most       int64
		objects, neutrals int
	}{
		{"B = 1 + Z*B*B", 0, unbounded, unbounded, 1},
		{"MSet(Z + Z^2, 3)", 3, 6, 4, 0},
		{"Seq(1 + Z, ..2)", 0, 2, 7, 3},
		{"T = Z + PSet(T, 2)", 1, 1, 1, 0},
		{"T = Z + Z + PSet(T, 2)", 1, unbounded, unbounded, 0},
		{"T = Z + PSet(2 + T, 4)", 1, 1, 1, 0},
		{"T = Z + Z + PSet(1 + T, 3)", 1, unbounded, unbounded, 0},
		{"S = Seq(Z * S, 0)", 0, 0, 1, 1},
		{"S = Seq(E); E = Z * E", 0, 0, 1, 1},
		{"PSet(5 * Z)", 0, 5, 32, 1},
		{"PSet(100 * Z, 99)", 99, 99, 100, 0},
		{"Cycle(Z + Z, 31)", 31, 31, 69273668, 0},
		{"Seq(Z + Z, 31)", 31, 31, unbounded, 0},
		{"Seq(Z, 2..1000000)", 2, 1000000, 999999, 0},
		{chain(100, "Z", "last * last"), grammar.Huge, grammar.Huge, 1, 0},
		{chain(10000, "Z", "Z * last"), 10001, 10001, 1, 0},
		{chain(10000, "2 * Z", "Z + PSet(last, 2)") + " + Z * PSet(A10000, 3)", 1, grammar.Huge, 2, 0},
	} {
		g := spectest.Grammar(t, c.text, spec.Unlabelled())
		got := g.Facts[g.Start]
		want := grammar.Facts{Live: true, MinSize: c.least, MaxSize: c.most, Objects: c.objects, Neutrals: c.neutrals}
		if got != want {
			t.Errorf("%.60q: got %+v, want %+v", c.text, got, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	s := spectest.Parse(t, `
classes:
  T:
    Leaf: Z
    Twins: PSet(Z, 2)
    Other: Z * (Z + Z * E) * Seq(Z * E)
  E: Z * E
`)
	want := []string{
		"test:5:5: alternative Twins has no object, so it never occurs: a PSet of 2",
		"test:6:21: alternative 2 of this union has no object, so it never occurs: it needs an object of E",
		"test:6:34: the component of this Seq has no object",
		"test:7:3: class E has no object, so it never occurs: its recursion never ends",
	}
	got := s.Warnings()
	if len(got) != len(want) {
		t.Fatalf("got %v", got)
	}
	for i, w := range got {
		if !strings.HasPrefix(w.Error(), want[i]) {
			t.Errorf("got %q, want %q", w, want[i])
		}
	}
}

func TestFactsAgreeWithCounts(t *testing.T) {
	const n = 25
	ctx := t.Context()
	testkit.Check(t, 500, func(t *rapid.T) {
		s := spectest.Random(spectest.Unlabelled).Draw(t, "spec")
		g := grammar.Of(s)
		id := grammar.ID(rapid.IntRange(0, len(g.Nodes)-1).Draw(t, "node"))
		f := g.Facts[id]
		counts, err := series.Counts(ctx, g, id, n)
		if err != nil {
			t.Fatal(err)
		}
		total := new(big.Int)
		for size, count := range counts {
			if total.Add(total, count); count.Sign() > 0 && f.MaxSize != unbounded && int64(size) > f.MaxSize {
				t.Fatalf("%v\nnode %d has objects of size %d, but %+v", s, id, size, f)
			}
		}
		agrees := func(fact int, count *big.Int) bool {
			return count.Cmp(big.NewInt(int64(fact))) == 0 || fact == unbounded && count.BitLen() > 31
		}
		if !agrees(f.Neutrals, counts[0]) || f.MaxSize != unbounded && f.MaxSize <= n && !agrees(f.Objects, total) {
			t.Fatalf("%v\nnode %d has counts %v, but %+v", s, id, counts, f)
		}
	})
}

func TestComponentsComeCalleesFirst(t *testing.T) {
	testkit.Check(t, 300, func(t *rapid.T) {
		g := grammar.Of(spectest.Random().Draw(t, "spec"))
		reaches := func(from, to grammar.ID) bool {
			seen := map[grammar.ID]bool{from: true}
			for queue := []grammar.ID{from}; len(queue) > 0; queue = queue[1:] {
				for _, kid := range g.Nodes[queue[0]].Parts() {
					if !seen[kid] && !g.Facts[kid].Empty {
						seen[kid], queue = true, append(queue, kid)
					}
				}
			}
			return seen[to]
		}
		place := map[grammar.ID]int{}
		for i, component := range g.Components(g.Start) {
			for _, id := range component {
				place[id] = i
			}
		}
		for range 10 {
			node := rapid.Int32Range(0, int32(len(g.Nodes)-1))
			a, b := grammar.ID(node.Draw(t, "a")), grammar.ID(node.Draw(t, "b"))
			if _, listed := place[a]; listed != reaches(g.Start, a) || listed != g.Facts[a].Live {
				t.Fatalf("node %d is listed: %t", a, listed)
			}
			if g.Facts[a].Live && reaches(a, b) && (place[a] < place[b] || (place[a] == place[b]) != reaches(b, a)) {
				t.Fatalf("nodes %d and %d are in components %d and %d", a, b, place[a], place[b])
			}
		}
	})
}

func BenchmarkCheck(b *testing.B) {
	for _, n := range []int{1000, 10000} {
		for name, text := range map[string]string{
			"trees": spectest.Ring(n, "Z + Z * next * far"),
			// Each PSet waits for the one before, inside a single recursion.
			"gates": chain(n, "2 * Z", "Z + PSet(last, 2)") + fmt.Sprintf(" + Z * PSet(A%d, 3)", n),
		} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				g := spectest.Grammar(b, text)
				for b.Loop() {
					if _, err := g.Check(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
