package render_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/edit"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
)

func labelled(classes string) string { return "{labelled: true, classes: {" + classes + "}}" }

func TestGraphs(t *testing.T) {
	label := func(l byte) string { return string([]byte{l, 0, 0, 0}) }
	for _, c := range []struct{ spec, decisions, want string }{
		{"T = Z*Seq(T)", "\x02\x01\x00\x00", "3 2,2 1,4 1"},
		{"T = Seq(T)*Z", "\x02\x00\x00", "1 3,2 3"},
		{"T = N*Seq(T); N = Z + Z", "\x00\x01\x01\x00", "2 1"},
		{"T = 1 + Z*T*T", "\x01\x00\x01\x00\x00", "2 1"},
		{"Seq(Z)", "\x03", ""},
		// The mapping 1 → 3 → 1, 2 → 3, 4 → 4.
		{labelled("M: Set(Cycle(T)), T: Z*Set(T)"), "\x02\x02" + label(1) + "\x00" + label(3) + "\x01" + label(2) + "\x00\x01" + label(4) + "\x00", "1 3,3 1,4 4,2 3"},
		{"{classes: {S: Z * Cycle(Z)}, labelled: false}", "\x03", "2 3,3 4,4 2,2 1,3 1,4 1"},
		{"{classes: {S: Cycle(Cycle(Z))}, labelled: false}", "\x02\x01\x02", "1 1,2 3,3 2,1 2,2 1"},
	} {
		if got := strings.ReplaceAll(strings.TrimSpace(encode(t, render.Graph, object(t, c.spec, c.decisions))), "\n", ","); got != c.want {
			t.Errorf("%s: got %s, want %s", c.spec, got, c.want)
		}
	}
}

func TestNetworkXReadsGraphs(t *testing.T) {
	const python, script = "/usr/bin/python3", `
import sys, networkx as nx
tree, alkane, regular, bracelet, mapping = [text.splitlines() for text in sys.stdin.read().split("\n\n")[:-1]]
degrees = lambda view: sorted({d for _, d in view})
for lines in tree, alkane:
    g = nx.parse_edgelist(lines, nodetype=int)
    print(sorted(g) == list(range(1, 201)), nx.is_tree(g), lines is tree or degrees(g.degree))
g = nx.parse_edgelist(regular, nodetype=int)
print(len(g), degrees(g.degree))
print(nx.is_isomorphic(nx.parse_edgelist(bracelet), nx.cycle_graph(200)))
g = nx.parse_edgelist(mapping, nodetype=int, create_using=nx.DiGraph)
print(len(g), degrees(g.out_degree))`
	var objects []*boltzmann.Object
	for _, spec := range []string{
		"Unrooted(Z)", "S = Unrooted(C, ..4); C = Z", labelled("S: 'Set(Polygon(Z, 3..))'"), "Polygon(Z + Z)", labelled("M: Set(Cycle(T)), T: Z*Set(T)"),
	} {
		objects = append(objects, sample(t, spec, 200))
	}
	got := pipe(t, encode(t, render.Graph, objects...), []string{python, "-c", "import networkx"}, python, "-c", script)
	if want := "True True True\nTrue True [1, 2, 3, 4]\n200 [2]\nTrue\n200 [1]\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPolygonsAndFreeTreesAreDrawnUndirected(t *testing.T) {
	ring := sample(t, labelled("S: Point(Polygon(Z))"), 3)
	dot := encode(t, render.DOT, ring)
	if !strings.HasPrefix(dot, "graph {") || strings.Count(dot, " -- ") != 3 || strings.Count(dot, "@") != 1 {
		t.Errorf("got %s", dot)
	}
	pipe(t, dot, []string{"dot", "-V"}, "dot", "-Tsvg")
	svg := encode(t, render.SVG, sample(t, labelled("S: Unrooted(Z)"), 9))
	if got := fmt.Sprint(texts(t, svg)); got != "[1 2 3 4 5 6 7 8 9]" || strings.Count(svg, "M") != 8 {
		t.Errorf("got %s in %s", got, svg)
	}
}

// Objects from a fuzzer's bytes are canonical too, and every format takes them.
func TestEveryDerivedObjectCanBeWritten(t *testing.T) {
	written := 0
	testkit.Check(t, 60, func(rt *rapid.T) {
		editor, o := edit.New(grammar.Of(spectest.Random(spectest.Derived).Draw(rt, "spec")).Shown()), new(boltzmann.Object)
		flat, ok := editor.Decode(rapid.SliceOfN(rapid.ByteRange(0, 3), 20, 50).Draw(rt, "data"), 30)
		if !ok {
			return
		}
		*(*code.Handle)(o).Flat() = flat
		if again, ok := editor.Decode(editor.Encode(&flat), flat.Size); !ok || !slices.Equal(again.Code, flat.Code) {
			rt.Fatalf("%v does not survive encoding", o)
		}
		for _, f := range []render.Format{render.Term, render.JSON, render.Text, render.Edges, render.Newick, render.DOT, render.Graph} {
			encode(t, f, o)
		}
		if svg := encode(t, render.SVG, o); strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			rt.Fatalf("%v is drawn as %s", o, svg)
		}
		written++
	})
	if written < 30 {
		t.Errorf("only %d objects were written", written)
	}
}
