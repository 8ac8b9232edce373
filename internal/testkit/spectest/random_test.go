package spectest

import (
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/testkit"
)

// The tests of other packages are only as good as the variety of Random.
func TestRandomIsVaried(t *testing.T) {
	seen := map[string]int{}
	testkit.Check(t, 300, func(t *rapid.T) {
		g := grammar.Of(Random().Draw(t, "spec"))
		for _, component := range g.Components(g.Start) {
			for _, id := range component {
				n := &g.Nodes[id]
				if n.Weight != nil {
					seen["weight"]++
				}
				if !n.Kind.IsCollection() {
					continue
				}
				name := n.Kind.String()
				if n.Kind == grammar.Necklace {
					name = "necklace"
				}
				if g.Recursive(component) {
					seen["recursive "+name]++
				}
				if n.Max != grammar.Unbounded && g.Nodes[n.Kids[0]].Kind.IsCollection() {
					seen["nested "+name]++
				}
				if g.Facts[n.Kids[0]].Neutrals != 0 {
					seen["neutral component"]++
				}
			}
		}
	})
	if len(seen) != 14 {
		t.Errorf("only these occur: %v", seen)
	}
	for feature, times := range seen {
		if times < 5 {
			t.Errorf("%s occurs only %d times", feature, times)
		}
	}
	t.Log(seen)
}
