package solve

import (
	"errors"
	"testing"

	"example.com/bgen/internal/numeric/shape"
)

// Newton's steps from below rely on value + slope·(a* - a) ≤ the true value,
// also where a is so low that the formula for sets is negative.
func TestTangentsOfSetsStayBelowTheirValue(t *testing.T) {
	for _, bounds := range []string{", 2", ", 3", ", 2..4", ", ..2", ", 2..", ", 4..", ""} {
		g := parse(t, "T = Z + Z^2 + Z^3 + Z^4 + Z * PSet(T"+bounds+")")
		tier := system(t, g, "0.05").point.tier(firstGoal)
		c := tier.Owner[g.Start]
		e, _ := tier.pose(c, 1)
		at := c.Symmetric[0]
		truth, whole := tier.value(c.Steps[at].ID, 1), tier.value(g.Start, 1)
		for i := range 32 {
			a := tier.over(tier.mul(whole, integer(i)), 32).Lower()
			value, slope := e.curves[at](a)
			if tangent := tier.add(lower(value), tier.mul(lower(slope), tier.sub(whole, a))); truth.Less(tangent) {
				t.Errorf("PSet(T%s): the tangent from %v reaches %v, above %v", bounds, a, tangent, truth)
				break
			}
		}
	}
}

// Here the bound is first taken to be loose, and the series then runs past it.
func TestBoundThatIsAlmostNegligible(t *testing.T) {
	g := parse(t, "MSet(Z + Z^2, 100..200)")
	for _, text := range []string{"0.65", "0.66", "0.665", "0.67", "0.68"} {
		x := system(t, g, text).point.tier(200)
		var want enclosure
		for m := 100; m <= 200; m++ {
			sum, _ := x.sequences(x.x, span{m, 2 * m})
			want = x.add(want, sum)
		}
		if got := startValue(t, g, text, 40); !meet(got, want) {
			t.Errorf("at %s: got %v, want %v", text, got, want)
		}
	}
}

// The heaviest component weighs 3·(1/3), which no precision can tell from 1.
func TestCycleSumGivesUpAtItsRadius(t *testing.T) {
	g := parse(t, "classes: {S: 'MSet(A, 3)', A: 'Seq(Z, 1..)'}\nweights: {A: 3}")
	if _, err := system(t, g, "1/3").CycleSum(t.Context(), g.Classes[1], 1, 40); !errors.Is(err, ErrAtRadius) {
		t.Errorf("got %v", err)
	}
}

// Only the Seq is in doubt, and T would be slow at the precision that gives up.
func TestWhatIsProvedIsNotProvedAgain(t *testing.T) {
	p := newPoint(t.Context(), newModel(shape.Of(parse(t, "S = Seq(Z + Z + Z) * T; T = Z * PSet(T)"))), rat("1/3"))
	p.allowance = 1_000_000
	if _, err := p.settle(firstGoal, p.patience(), false); !errors.Is(err, ErrAtRadius) || p.work > 100_000 {
		t.Errorf("got %v after %d steps", err, p.work)
	}
}
