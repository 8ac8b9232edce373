package render_test

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/render"
)

// texts returns the contents of the text elements of an SVG stream, sorted.
func texts(t *testing.T, svg string) (found []string) {
	for d := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			slices.Sort(found)
			return found
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "text" {
			found = append(found, "")
			err = d.DecodeElement(&found[len(found)-1], &start)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func wantNames(t *testing.T, got []string) {
	t.Helper()
	want := append([]string{"R"}, awkward...)
	slices.Sort(want)
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestJSONParses(t *testing.T) {
	var line struct {
		Size   int
		Object struct {
			Name string
			Args [][]struct{ Name string }
		}
	}
	if err := json.Unmarshal([]byte(encode(t, render.JSON, star(t, awkward))), &line); err != nil || line.Size != len(awkward)+1 {
		t.Fatalf("size %d, %v", line.Size, err)
	}
	names := []string{line.Object.Name}
	for _, leaf := range line.Object.Args[0] {
		names = append(names, leaf.Name)
	}
	wantNames(t, names)
}

func TestSVGParses(t *testing.T) {
	wantNames(t, texts(t, encode(t, render.SVG, star(t, awkward))))
	for size, legend := range map[int64][]string{150: {"Leaf", "Node"}, 5000: nil} {
		if got := texts(t, encode(t, render.SVG, sample(t, binary, size))); !slices.Equal(got, legend) {
			t.Errorf("size %d: the legend is %q", size, got)
		}
	}
}

func TestGraphvizReadsDOT(t *testing.T) {
	probe := []string{"dot", "-V"}
	wantNames(t, texts(t, pipe(t, encode(t, render.DOT, star(t, awkward)), probe, "dot", "-Tsvg")))
	plain := pipe(t, encode(t, render.DOT, sample(t, cayley, 30), sample(t, binary, 10)), probe, "dot", "-Tplain")
	if graphs, edges := strings.Count(plain, "stop\n"), strings.Count(plain, "\nedge "); graphs != 2 || edges != 29+20 {
		t.Errorf("%d graphs with %d edges", graphs, edges)
	}
}

func TestBiopythonReadsNewick(t *testing.T) {
	// Biopython takes a number on an inner vertex for a confidence.
	const python, script = "/usr/bin/python3", `
import json, sys
from Bio import Phylo
name = lambda v: v.name or "%d" % v.confidence
def edges(v): return "".join(f"{name(v)} {name(w)}\n" + edges(w) for w in v.clades)
json.dump([edges(t.root) for t in Phylo.parse(sys.stdin, "newick")], sys.stdout)`
	// It also lacks the standard's doubled quote, and takes a backslash for an escape.
	names := slices.DeleteFunc(slices.Clone(awkward), func(s string) bool { return s == `it's` || s == `back\` })
	if got := encode(t, render.Newick, star(t, []string{`it's`, `back\`})); got != `('it''s','back\')R;`+"\n" {
		t.Errorf("got %s", got)
	}
	tree := sample(t, cayley, 100)
	out := pipe(t, encode(t, render.Newick, star(t, names), tree), []string{python, "-c", "import Bio"}, python, "-X", "utf8", "-c", script)
	want := []string{"R " + strings.Join(names, "\nR ") + "\n", strings.TrimSuffix(encode(t, render.Edges, tree), "\n")}
	var got []string
	if err := json.Unmarshal([]byte(out), &got); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, want %q (%v)", got, want, err)
	}
}

func TestFlat(t *testing.T) {
	const want = `{"size":1,"parent":[-1,0,0],"id":[1,2,3],"name":["Node","Leaf","Leaf"],"caption":["Node","Leaf","Leaf"]}` + "\n"
	if got := encode(t, render.Flat, sample(t, binary, 1)); got != want {
		t.Errorf("got %s", got)
	}
	var line struct{ Name, Caption []string }
	if err := json.Unmarshal([]byte(encode(t, render.Flat, star(t, awkward))), &line); err != nil {
		t.Fatal(err)
	}
	wantNames(t, line.Name)
	wantNames(t, line.Caption)
}

// Both readers rebuild the format edges, also of a path too deep for either in the format json.
func TestOtherProgramsReadFlat(t *testing.T) {
	objects := []*boltzmann.Object{sample(t, cayley, 100), sample(t, "L = Z + Z * L", 40_000), star(t, awkward)}
	flat, want := encode(t, render.Flat, objects...), encode(t, render.Edges, objects...)
	for name, command := range map[string][]string{
		"jq": {"jq", "-r", `(range(1; .id | length) as $v | "\(.id[.parent[$v]]) \(.id[$v])"), ""`},
		"python": {"/usr/bin/python3", "-X", "utf8", "-c", `
import json, sys
for tree in map(json.loads, sys.stdin):
    for parent, child in zip(tree["parent"][1:], tree["id"][1:]): print(tree["id"][parent], child)
    print()`},
	} {
		t.Run(name, func(t *testing.T) {
			if got := pipe(t, flat, []string{command[0], "--version"}, command...); got != want {
				t.Errorf("got %.200q, want %.200q", got, want)
			}
		})
	}
}
