package solve

import (
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/oracle/interval"
)

func TestEncyclopediaValues(t *testing.T) {
	const bits = 133 // 40 digits
	for _, e := range spectest.ECS(t) {
		g := grammar.Of(e.Spec)
		s, err := New(t.Context(), g, e.X, nil)
		if err != nil {
			t.Errorf("%d %s: %v", e.ID, e.Text, err)
			continue
		}
		v, err := s.Value(t.Context(), g.Start, 1, bits)
		if err != nil || v.Accuracy() < bits || !meet(v, around(e.Value, 45)) {
			t.Errorf("%d %s: got %v, %v; want %s", e.ID, e.Text, v, err, e.Value.FloatString(45))
		}
	}
}

func TestEncyclopediaRadii(t *testing.T) {
	for _, e := range spectest.ECS(t) {
		g := grammar.Of(e.Spec)
		r, err := Radius(t.Context(), g, 70, nil)
		if err != nil || !interval.FromRat(e.X, 64).Less(r) || !Entire(g) && r.Accuracy() < 70 {
			t.Errorf("%d %s: got %v, %v", e.ID, e.Text, r, err)
		}
	}
}
