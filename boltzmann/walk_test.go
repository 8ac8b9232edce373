package boltzmann_test

import (
	"slices"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit/exprtest"
)

func TestWalk(t *testing.T) {
	const rules = `{labelled: true, classes: {S: {Pair: "Cycle(Z, 1) * E"}, E: "Set(Z, 0) * Seq(1, 1)"}}`
	o, err := exprtest.Sampler(t, rules, 1, 1).Sample(t.Context(), buffon.NewBits(1))
	want := []boltzmann.Node{
		{Kind: boltzmann.RecordNode, Name: "Pair", Class: "S", Children: 2},
		{Kind: boltzmann.CycleNode, Class: "S", Depth: 1, Children: 1},
		{Kind: boltzmann.LabelNode, Class: "S", Depth: 2, Size: 1, Value: 1},
		{Kind: boltzmann.RecordNode, Name: "E", Class: "E", Depth: 1, Children: 2},
		{Kind: boltzmann.SetNode, Class: "E", Depth: 2},
		{Kind: boltzmann.SeqNode, Class: "E", Depth: 2, Children: 1},
		{Kind: boltzmann.RecordNode, Class: "E", Depth: 3},
	}
	if got := slices.Collect(o.Walk()); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestWalkAddsUp(t *testing.T) {
	o, err := exprtest.Sampler(t, "T = Z^2 + (Z*T)^2 * 2 + Z*MSet(Z*T)", 300, 400).Sample(t.Context(), buffon.NewBits(1))
	if err != nil {
		t.Fatal(err)
	}
	size, open := int64(0), 1
	for n := range o.Walk() {
		size, open = size+n.Size, open+n.Children-1
	}
	if size != o.Size() || open != 0 {
		t.Errorf("sizes add up to %d of %d, with %d children missing", size, o.Size(), open)
	}
}

func TestWalkOfNothing(t *testing.T) {
	for _, o := range []*boltzmann.Object{nil, {}} {
		if nodes := slices.Collect(o.Walk()); len(nodes) > 0 || o.String() != "<nil>" {
			t.Errorf("got %v and %v", nodes, o)
		}
	}
}
