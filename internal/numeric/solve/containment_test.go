package solve

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/shape"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/oracle/interval"
)

// reach returns a point just below the radius, or 2 for an entire class.
func reach(ctx context.Context, g *grammar.Grammar) (radius enclosure, inside *big.Rat, err error) {
	if radius, err = Radius(ctx, g, 24, nil); err != nil || !radius.IsFinite() {
		return radius, big.NewRat(2, 1), err
	}
	return radius, rational(radius), nil
}

func times(x *big.Rat, num, den int64) *big.Rat { return new(big.Rat).Mul(x, big.NewRat(num, den)) }

// bySeries encloses a value at far/16 from the counting series. Beyond size n,
// its terms are at most 16^-n times those at far, which is all that the oracle
// contributes.
func bySeries(ctx context.Context, far *System, id grammar.ID, level int) (enclosure, error) {
	const n, prec = 16, 512
	coefficients, err := series.Weighted(ctx, far.point.Grammar, id, level, n)
	if err != nil {
		return enclosure{}, err
	}
	x := interval.FromRat(far.point.exact, prec).Scale(-4).Pow(level, prec)
	var sum enclosure
	for _, c := range slices.Backward(coefficients) {
		sum = sum.Mul(x, prec).Add(interval.FromRat(c, prec), prec)
	}
	bound, err := far.Value(ctx, id, level, 8)
	return sum.Add(upTo(bound.Scale(-4*level*(n+1))), prec), err
}

// checkSeries compares every live node, at three levels, with its series.
func checkSeries(ctx context.Context, g *grammar.Grammar, far *big.Rat, value func(*System, grammar.ID, int) (enclosure, error)) error {
	outer, err := New(ctx, g, far, nil)
	if err != nil {
		return err
	}
	inner, err := New(ctx, g, times(far, 1, 16), nil)
	if err != nil {
		return err
	}
	for i, f := range g.Facts {
		for level := 1; level <= 3 && f.Live && (level == 1 || !g.Labelled); level++ {
			id := grammar.ID(i)
			want, err1 := bySeries(ctx, outer, id, level)
			got, err2 := value(inner, id, level)
			if err := errors.Join(err1, err2); err != nil {
				return err
			}
			if !meet(got, want) || got.Sign() <= 0 {
				return fmt.Errorf("%s at %v, level %d: got %v, but the series gives %v", outer.point.describe(id), inner.point.exact, level, got, want)
			}
		}
	}
	return nil
}

func TestRandomSpecsAgreeWithTheirSeries(t *testing.T) {
	ctx := t.Context()
	testkit.Check(t, 80, func(t *rapid.T) {
		s := spectest.Random().Draw(t, "spec")
		g, prec := grammar.Of(s), uint(rapid.IntRange(2, 80).Draw(t, "prec"))
		_, inside, err := reach(ctx, g)
		if err == nil {
			err = checkSeries(ctx, g, times(inside, 1, 2), func(s *System, id grammar.ID, level int) (enclosure, error) {
				return s.Value(ctx, id, level, prec)
			})
		}
		if err != nil {
			t.Fatalf("%v\n%v", err, s)
		}
	})
}

// The control is an oracle that cuts its Pólya sums instead of enclosing them.
func TestSeriesExposeACutSum(t *testing.T) {
	g := parse(t, "MSet(Seq(Z, 1..))")
	for terms, wrong := range map[int]bool{5: true, 60: false} {
		err := checkSeries(t.Context(), g, rat("0.5"), func(s *System, id grammar.ID, level int) (enclosure, error) {
			if g.Nodes[id].Kind != grammar.MSet {
				return s.Value(t.Context(), id, level, 60)
			}
			tier := s.point.tier(firstGoal)
			var sum enclosure
			for j := 1; j <= terms; j++ {
				sum = tier.add(sum, tier.over(tier.value(g.Nodes[id].Kids[0], j*level), j))
			}
			return sum.Exp(100), nil
		})
		if (err != nil) != wrong {
			t.Errorf("cut at %d terms: got %v", terms, err)
		}
	}
}

// checkStarved runs tiers that aim at a few bits only, so that their tails,
// closed levels and certificates carry much of the value. They must contain the
// precise values, and never contradict the radius.
func checkStarved(ctx context.Context, g *grammar.Grammar, num, den int64) error {
	radius, inside, err := reach(ctx, g)
	if err != nil {
		return err
	}
	x := times(inside, num, den)
	s, err := New(ctx, g, x, nil)
	if err != nil {
		return err
	}
	for _, goal := range []int{1, 3, 8, 20} {
		p := newPoint(ctx, s.point.model, x)
		for i, f := range g.Facts {
			if !f.Live {
				continue
			}
			id := grammar.ID(i)
			want, err := s.Value(ctx, id, 1, 40)
			if errors.Is(err, ErrLimit) && p.tier(goal).value(id, 1).Accuracy() < 0 {
				p.err = nil
				continue // too large to represent
			}
			if got := p.tier(goal).value(id, 1); err != nil || p.err != nil || !meet(got, want) {
				return fmt.Errorf("%s at %v, goal %d: got %v, want %v; %w", p.describe(id), x, goal, got, want, errors.Join(p.err, err))
			}
		}
		if radius.IsFinite() {
			p := newPoint(ctx, s.point.model, times(rational(radius.Upper()), den, num))
			if p.tier(goal).converges() < 0 && p.err == nil {
				return fmt.Errorf("goal %d: converges at %v, beyond %v", goal, p.exact, radius)
			}
		}
	}
	return nil
}

func TestStarvedTiersOnRandomSpecs(t *testing.T) {
	ctx := t.Context()
	testkit.Check(t, 120, func(t *rapid.T) {
		s := spectest.Random().Draw(t, "spec")
		den := rapid.SampledFrom([]int64{2, 8, 40}).Draw(t, "nearness")
		if err := checkStarved(ctx, grammar.Of(s), den-1, den); err != nil {
			t.Fatalf("%v\n%v", err, s)
		}
	})
}

func TestAwkwardSpecs(t *testing.T) {
	for _, text := range []string{
		"T = Z * PSet(T)",
		"T = Z + Z * PSet(T, 1..)",
		"T = Z + Z^2 + PSet(T, 2)",
		"T = Z + Z^2 + Z^3 + PSet(T, 3..)",
		"T = 1 + Z * PSet(T, ..3)",
		"T = 1 + Z + Z^2 + PSet(T, 3)",
		"T = 2 + Z + Z^2 + PSet(T, 4..5)",
		"S = MSet(B, 2); B = 1 + Z * S",
		"C = S + Z * C; S = MSet(B, 2..3); B = 1 + Z * Cycle(C, 2..4)",
		"U = Z + MSet(U, 3..)",
		"N = Z + Cycle(N, 2..)",
		"Seq(PSet(Seq(Z, 1..), 3))",
		"Seq(Z + Z) * MSet(PSet(Seq(Z), 2))",
		"A = 1 + Z + Z + Cycle(PSet(A, 2..4), 3..)",
		"classes: {S: 'MSet(A)', A: 'PSet(Seq(Z, 1..), 2)'}\nweights: {A: 3}",
		"classes: {A: '1 + Z + Z * K + PSet(A, 3)', K: 1 + Z}\nweights: {K: 3}",
		"Seq(Z + Z) * MSet(Z + Z^2 + Z^3, 2..200)",
		"MSet(PSet(Z + Z + Z^2, 2))",
		"PSet(MSet(Z + Z^2, 1..3) + Cycle(Z + Z^3, 2..4) + PSet(Z + Z + Z^2, 1..), 2..)",
		"labelled T = Z + Set(T, 3..) + Z * Cycle(T, 2..)",
		"classes: {S: 'PSet(A)', A: 'Seq(Z, 1..)'}\nweights: {A: 20}",
		"classes: {S: 'MSet(A)', A: '(Z + Z) * Seq(Z)'}\nweights: {A: 3}",
		"classes: {U: {A: Z, B: 'MSet(U, 2)'}}\nweights: {B: 1/100}",
		"classes: {T: {A: Z + Z^2, B: 'Z * PSet(T)'}}\nweights: {B: 1/3}",
	} {
		t.Run(text, func(t *testing.T) {
			g := parse(t, text)
			_, inside, err := reach(t.Context(), g)
			if err != nil {
				t.Fatal(err)
			}
			if err := errors.Join(checkStarved(t.Context(), g, 49, 50), checkSeries(t.Context(), g, times(inside, 3, 4),
				func(s *System, id grammar.ID, level int) (enclosure, error) {
					return s.Value(t.Context(), id, level, 64)
				})); err != nil {
				t.Fatal(err)
			}
		})
	}
}

// The certificates trust the slopes, which no value would show to be wrong.
func TestSlopesAreDerivatives(t *testing.T) {
	const h = -20
	for _, kind := range []string{"Seq(", "Cycle(", "MSet(", "PSet(", "labelled Set(", "labelled Cycle("} {
		for _, bounds := range []string{"", ", 1", ", 1..", ", 2..", ", 9..", ", 2", ", 5", ", ..4", ", 3..7", ", 2..1000"} {
			head, tail := "", kind
			if len(kind) > 9 {
				head, tail = kind[:9], kind[9:]
			}
			g := parse(t, head+"T = Z + Z + Z^2 + Z^2 + Z * T * Z + Z^9 * "+tail+"T"+bounds+")")
			tier := system(t, g, "0.22").point.tier(firstGoal + 32)
			c := tier.Owner[g.Start]
			e, _ := tier.pose(c, 1)
			at := slices.IndexFunc(c.Steps, func(s shape.Step) bool { return g.Nodes[s.ID].Kind.IsCollection() })
			a := tier.value(g.Start, 1).Upper()
			value, slope := e.curves[at](a)
			next, nextSlope := e.curves[at](tier.add(a, one().Scale(h)))
			if secant := tier.sub(next, value).Scale(-h); !meet(secant, slope.Hull(nextSlope)) || secant.Accuracy() < 30 || slope.Accuracy() < 30 {
				t.Errorf("%sT%s): the slope is %v, but the secant %v", kind, bounds, slope, secant)
			}
		}
	}
}
