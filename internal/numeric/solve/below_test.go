package solve

import (
	"errors"
	"testing"

	"example.com/bgen/internal/numeric/shape"
)

// Up to about 0.8, no tier can prove at x itself that this diverges. Its radius is 0.4899.
const elusive = `
classes:
  A:
    A0: Z * ((1 + Z) + Seq(Z, 1..))
    A1: MSet(Z * Z^2, 2..4)
    A2: PSet(MSet(Z * A, 3..4))
weights: {A: 1/2, A0: 7/10, A2: 2}`

func TestWellBeyondTheRadiusIsRefusedQuickly(t *testing.T) {
	m := newModel(shape.Of(parse(t, elusive)))
	for _, x := range []string{"0.5", "0.55", "0.7", "0.9", "1e30"} {
		p := newPoint(t.Context(), m, rat(x))
		p.allowance = 3_000_000
		_, err := p.decide(firstGoal)
		var refusal *Error
		if !errors.Is(err, ErrBeyondRadius) || !errors.As(err, &refusal) || refusal.X.Cmp(rat(x)) != 0 {
			t.Errorf("at %s: got %v", x, err)
		}
	}
}
