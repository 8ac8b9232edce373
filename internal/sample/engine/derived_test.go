package engine

import (
	"testing"

	"example.com/bgen/internal/series"
	"example.com/bgen/internal/series/sizes"
	"example.com/bgen/internal/testkit"
)

// A core has kinds that no user writes, and several of its objects may stand for one.
// Each case names a method that must apply.
func TestEveryMethodOnDerivedConstructions(t *testing.T) {
	for _, c := range []struct {
		spec   string
		size   int64
		method string
	}{
		{"MSet(Polygon(Z + Z))", 3, "size search"},
		{"MSet(Point(MSet(Z + Z)))", 3, "hold out"},
		{"T = Z + Z*Polygon(T)", 6, "cycle lemma"},
		{"Unrooted(Z)", 7, "cycle lemma"},
		{"Cycle(Polygon(Z, 3))*Seq(Z)", 10, "forced end"},
	} {
		g := parse(t, c.spec)
		objects := int(must(series.Counts(t.Context(), g, g.Start, int(c.size)))(t)[c.size].Int64())
		everyMethod(t, c.spec, c.method, func(t *testing.T, o Options, effort int) error {
			o.Window = exactly(c.size)
			s, err := New(t.Context(), g, o)
			if err != nil {
				return err
			}
			return testkit.Uniform(must(census(s, 30*effort*objects))(t), objects)
		})
	}
}

func TestPruningLeavesPolygonsWhole(t *testing.T) {
	g := parse(t, "MSet(Polygon(Z^2 + Z^9))")
	pruned := must(prune(t.Context(), g, must(sizes.Below(t.Context(), g, g.Start))(t), Window{2, 3}))(t)
	// What is left is the partitions into even parts.
	for n, count := range must(series.Weighted(t.Context(), pruned, pruned.Start, 1, 9))(t) {
		if want := "1010203050"[n : n+1]; count.RatString() != want {
			t.Errorf("size %d has %s objects, want %s", n, count.RatString(), want)
		}
	}
}
