package render_test

import (
	"fmt"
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

// vertices reads an edge list, and returns its vertices if it is a tree in preorder.
func vertices(edges string) (map[int]bool, error) {
	seen := map[int]bool{}
	for line := range strings.Lines(strings.TrimSuffix(edges, "\n")) {
		var parent, child int
		if _, err := fmt.Sscanf(line, "%d %d\n", &parent, &child); err != nil {
			return nil, err
		}
		if len(seen) == 0 {
			seen[parent] = true
		}
		if !seen[parent] || seen[child] {
			return nil, fmt.Errorf("the edge %q does not add a leaf", line)
		}
		seen[child] = true
	}
	return seen, nil
}

func TestTreesHaveTheVerticesOneExpects(t *testing.T) {
	const n = 41
	for spec, want := range map[string]int{
		"T = Z*Seq(T)": n, "T = Z*F; F = Seq(T)": n, "T = Z*(1 + T + T*T)": n, "T = Z + Z*T + Z*T*T": n,
		"T = 3*Z*MSet(T)": n, "T = Z*(1 + T)^2": n, "S = T; T = Z + Z*T^2": n, cayley: n,
		"{labelled: true, classes: {T: Set(T)*Z}}": n,
		"T = Seq(Z*T)": n + 1, binary: 2*n + 1, "U = Z + MSet(U, 2)": 2*n - 1,
		"{labelled: true, classes: {T: 1 + Z*T*T}}": 2*n + 1,
	} {
		seen, err := vertices(encode(t, render.Edges, sample(t, spec, n)))
		for v := range seen {
			if v < 1 || v > want {
				t.Errorf("%s has a vertex %d", spec, v)
			}
		}
		if err != nil || len(seen) != want {
			t.Errorf("%s has %d vertices, want %d (%v)", spec, len(seen), want, err)
		}
	}
}

func TestEdgesJoinLabels(t *testing.T) {
	label := func(l byte) string { return string([]byte{l, 0, 0, 0}) }
	o := object(t, cayley, label(3)+"\x02"+label(4)+"\x01"+label(1)+"\x00"+label(2)+"\x00")
	if edges, newick := encode(t, render.Edges, o), encode(t, render.Newick, o); edges != "3 4\n4 1\n3 2\n\n" || newick != "((1)4,2)3;\n" {
		t.Errorf("got %q and %q", edges, newick)
	}
}

func TestEveryObjectIsATree(t *testing.T) {
	testkit.Check(t, 200, func(rt *rapid.T) {
		editor, o := edit.New(grammar.Of(spectest.Random().Draw(rt, "spec"))), new(boltzmann.Object)
		flat, ok := editor.Decode(rapid.SliceOfN(rapid.ByteRange(0, 3), 20, 50).Draw(rt, "data"), 50)
		if *(*code.Handle)(o).Flat() = flat; !ok {
			rt.Skip()
		}
		seen, err := vertices(encode(t, render.Edges, o))
		if drawn := strings.Count(encode(t, render.SVG, o), "M"); err != nil || drawn != max(len(seen)-1, 0) {
			rt.Fatalf("%v has %d vertices and %d lines (%v)", o, len(seen), drawn, err)
		}
	})
}
