package solve

import (
	"errors"
	"testing"

	"example.com/bgen/internal/numeric/effort"
	"example.com/bgen/internal/numeric/shape"
)

// Where the iteration starts has no bearing on a verdict or a value.
func TestNear(t *testing.T) {
	for text, c := range map[string]struct{ from, below, above, beyond string }{
		"T = 1 + Z*T*T":   {"0.2499999999", "0.1", "0.24999999999999999999999999999999", "0.2500000001"},
		"T = Z * MSet(T)": {"0.3383", "0.338", "0.33832185", "0.33833"},
		"T = Z * PSet(T)": {"0.397", "0.3", "0.3972", "0.4"},
	} {
		g := parse(t, text)
		from := system(t, g, c.from)
		for _, x := range []string{c.below, c.above} {
			s, err := from.Near(t.Context(), from.point.Shape, rat(x))
			if err != nil {
				t.Fatalf("%s at %s: %v", text, x, err)
			}
			got, err := s.Value(t.Context(), g.Start, 1, 48)
			if want := startValue(t, g, x, 48); err != nil || !meet(got, want) {
				t.Errorf("%s at %s: got %v, %v; want %v", text, x, got, err, want)
			}
		}
		if _, err := from.Near(t.Context(), from.point.Shape, rat(c.beyond)); !errors.Is(err, ErrBeyondRadius) {
			t.Errorf("%s at %s: got %v", text, c.beyond, err)
		}
	}
}

func TestBudget(t *testing.T) {
	g, budget := parse(t, "MSet(Seq(Z, 1..))"), effort.New(1000)
	s, err := Try(t.Context(), shape.Of(g), rat("0.99"), budget, nil)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := s.Value(t.Context(), g.Start, 1, 40); !errors.Is(err, effort.ErrSpent) {
		t.Errorf("got %v from a small budget", err)
	}
	budget.Reset(effort.Unlimited)
	if got, err := s.Value(t.Context(), g.Start, 1, 40); err != nil || !meet(got, startValue(t, g, "0.99", 40)) {
		t.Errorf("got %v, %v from a new one", got, err)
	}
}
