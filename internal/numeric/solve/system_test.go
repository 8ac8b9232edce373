package solve

import (
	"context"
	"errors"
	"math/big"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/shape"
	"example.com/bgen/oracle/interval"
)

func TestRationalValues(t *testing.T) {
	for _, c := range []struct {
		text, x, want string
		prec          uint
	}{
		{"T = 1 + Z*T*T", "0.24", "5/3", 33_220}, // 10,000 digits
		{"T = 1 + Z*T*T", "0.2499999999999999999999999999999999999999", "100000000000000000000/50000000000000000001", 200},
		{"T = Z * Seq(T)", "2/9", "1/3", 500},
		{"Seq(Z + Z)", "0.499999", "500000", 100},
		{"Seq(Z, ..2)", "3", "13", 100},
		{"Seq(Z, ..1000000)", "1", "1000001", 100},
		{"Seq(Z, 3..)", "1/2", "1/4", 100},
		{"labelled Set(Z, 2..3)", "3", "9", 100},
		{"labelled Cycle(Z, ..3)", "3", "33/2", 100},
		{"mset_9(Z + Z + Z + Z + Z)", "1", "715", 100},
		{"MSet(1 + Z, 1000)", "1", "1001", 100},
		{"MSet(Z + Z^2)", "0.99999999", "1000000000000000000000000/199999999", 100},
		{"MSet(Seq(Z, 1..), 2)", "1/2", "2/3", 100},
		{"Cycle(Z + Z, 6)", "1", "14", 100},
		{"Cycle(Z)", "0.999999999", "999999999", 100},
		{"PSet(Z + Z + Z^2)", "1000", "1002002002001", 100},
		{"PSet(Z + Z^2 + Z^3, 3)", "1e-100", "1e-600", 100},
		{"PSet(Seq(Z, 1..), 2)", "1/2", "1/3", 100},
		{"PSet(Seq(Z), 2)", "1/2", "4/3", 100},
		{"S = Z + PSet(Z, 2) + Seq(E) + MSet(Z, 0); E = Z * E", "5", "7", 100},
		{"S = Z; D = Seq(Z)", "5", "5", 100},
	} {
		if v := startValue(t, parse(t, c.text), c.x, c.prec); !v.Contains(rat(c.want)) {
			t.Errorf("%s at %s: got %v, want %s", c.text, c.x, v, c.want)
		}
	}
}

// Products over the parts are a way to these values that the oracle does not take.
func TestPartitionsMatchTheirProducts(t *testing.T) {
	const prec = 120
	for _, c := range []struct {
		text, x  string
		weight   int
		distinct bool
	}{
		{"MSet(Seq(Z, 1..))", "0.9987", 1, false},
		{"MSet(Cycle(Z))", "0.99", 1, false},
		{"MSet(Seq(Z, 1..), ..1000000)", "0.99", 1, false},
		{"PSet(Seq(Z, 1..))", "0.9987", 1, true},
		{"classes: {S: MSet(A), A: 'Seq(Z, 1..)'}\nweights: {A: 3}", "0.33", 3, false},
		{"classes: {S: PSet(A), A: 'Seq(Z, 1..)'}\nweights: {A: 50}", "0.9", 50, true},
	} {
		x, want := interval.FromRat(rat(c.x), prec), one()
		for part := x.Mul(integer(c.weight), prec); exponent(part) > -75; part = part.Mul(x, prec) {
			if c.distinct {
				want = want.Mul(one().Add(part, prec), prec)
			} else {
				want = want.Quo(one().Sub(part, prec), prec)
			}
		}
		want = want.Hull(want.Add(want.Scale(-60), prec))
		if got := startValue(t, parse(t, c.text), c.x, 40); !meet(got, want) {
			t.Errorf("%s at %s: got %v, want %v", c.text, c.x, got, want)
		}
	}
}

func TestExtremeMagnitudes(t *testing.T) {
	const prec = 100
	got := startValue(t, parse(t, "labelled Set(Set(Z, 1..))"), "11.4", prec)
	if want := interval.FromRat(rat("11.4"), 2*prec).Exp(2*prec).Sub(one(), 2*prec).Exp(2 * prec); !meet(got, want) {
		t.Errorf("set partitions: got %v, want %v", got, want)
	}
	first := new(big.Rat).SetFrac(big.NewInt(1), new(big.Int).MulRange(1, 20))
	want := interval.FromRat(first.Mul(first, rat("1e-20")), prec)
	want = want.Mul(interval.FromRat(rat("1.00478"), prec).Hull(interval.FromRat(rat("1.00479"), prec)), prec)
	if got := startValue(t, parse(t, "labelled Set(Z, 20..)"), "0.1", prec); !meet(got, want) {
		t.Errorf("sets of 20 or more: got %v, want %v", got, want)
	}
}

func TestManyClasses(t *testing.T) {
	for layout := range shapes {
		g := large(t, layout, 300, false)
		// At 10^-40 from the radius, I - J is singular to float64.
		for x, want := range map[string]string{"0.12": "5/3", "0.12499999999999999999999999999999999999995": "100000000000000000000/50000000000000000001"} {
			if layout != "random" && len(x) > 4 {
				continue
			}
			if v := startValue(t, g, x, 60); !v.Contains(rat(want)) {
				t.Errorf("%s at %s: got %v, want %s", layout, x, v, want)
			}
		}
		for _, x := range []string{"0.12501", "50"} {
			if _, err := Try(t.Context(), shape.Of(g), rat(x), nil, nil); !errors.Is(err, ErrBeyondRadius) {
				t.Errorf("%s at %s: got %v", layout, x, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	const trees = "T = 1 + Z*T*T"
	for _, c := range []struct {
		text, x string
		cause   error
		says    string
	}{
		{trees, "0.26", ErrBeyondRadius, "x = 0.26 is beyond the radius of convergence, which is about 0.25: class T"},
		{trees, "0.2500000000000000000000001", ErrBeyondRadius, "0.2500000000000000000000001"},
		{trees, "1e500", ErrBeyondRadius, "1e+500"},
		{trees, "0.25", ErrAtRadius, "bits"},
		{trees, "0.25", ErrAtRadius, "choose a smaller x"},
		{trees, "0", ErrNotPositive, "about 0.25"},
		{trees, "-1", ErrNotPositive, "x = -1"},
		{"Z + Z", "0", ErrNotPositive, "infinite"},
		{"L = 1 + Z*L", "1", ErrAtRadius, "class L"},
		{"A = 1 + Z*A + Z*B; B = Z*A", "1", ErrBeyondRadius, "0.61803398875"},
		{"T = Z * Seq(T)", "1", ErrBeyondRadius, "about 0.25"},
		{"Seq(Z + Z + Z)", "1/3", ErrAtRadius, "x = 1/3"},
		{"labelled Cycle(Z)", "2", ErrBeyondRadius, "the Cycle at"},
		{"MSet(Z + Z^2)", "1", ErrAtRadius, "about 1"},
		{"MSet(Z + Z^2)", "1.0000000001", ErrBeyondRadius, "the MSet at"},
		{"S = Seq(Z) * Seq(Z + Z)", "1", ErrBeyondRadius, "about 0.5"},
		{"T = Z * MSet(T)", "0.34", ErrBeyondRadius, "0.3383218569"},
		{"T = Z * MSet(T)", "3", ErrBeyondRadius, "class T"},
		{"T = Z * PSet(T)", "0.4", ErrBeyondRadius, "0.39721309688"},
		{"T = Z * PSet(T)", "40", ErrBeyondRadius, "class T"},
		{"MSet(Seq(Z, 1..))", "0.999999999", ErrLimit, "terms"},
		{"labelled Set(Set(Z, 1..))", "100", ErrLimit, "outside the range"},
		{"MSet(Seq(Z, 1..), 1000000)", "0.5", ErrLimit, "components"},
		{"classes: {T: {A: Z + Z^2, B: Z * PSet(T)}}\nweights: {B: 1/5000}", "1.5", ErrLimit, "lower x or the weights"},
	} {
		g := parse(t, c.text)
		s, err := New(t.Context(), g, rat(c.x), nil)
		if err == nil {
			_, err = s.Value(t.Context(), g.Start, 1, 40)
		}
		if !errors.Is(err, c.cause) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s at %s: got %v; want %v, with %q", c.text, c.x, err, c.cause, c.says)
		}
	}
}

func TestUnreachedClassesMayDiverge(t *testing.T) {
	g := parse(t, "S = Z; A = Seq(Z + Z); B = Seq(Z); C = Z * Z")
	s := system(t, g, "1")
	for i, want := range []error{nil, ErrBeyondRadius, ErrAtRadius, nil} {
		if _, err := s.Value(t.Context(), g.Classes[i], 1, 40); !errors.Is(err, want) {
			t.Errorf("class %d: got %v, want %v", i, err, want)
		}
	}
}

func TestCycleSum(t *testing.T) {
	g := parse(t, "S = MSet(A, 3) + MSet(B, 3); A = Seq(Z, 1..); B = 1 + Z; M = MSet(A)")
	s := system(t, g, "0.9")
	for _, level := range []int{1, 7, 5000} {
		sum, err1 := s.CycleSum(t.Context(), g.Classes[1], level, 70)
		total, err2 := s.Value(t.Context(), g.Classes[3], level, 70)
		if err := errors.Join(err1, err2); err != nil || sum.Accuracy() < 70 || !meet(sum.Exp(200), total) {
			t.Errorf("level %d: got %v, whose exponential should be %v; %v", level, sum, total, err)
		}
	}
	if _, err := s.CycleSum(t.Context(), g.Classes[2], 1, 40); !errors.Is(err, ErrAtRadius) {
		t.Errorf("with an object of weight 1: got %v", err)
	}
	if sum := LogSum(integer(3), 2, 3, 40); !sum.Contains(rat("27/2")) {
		t.Errorf("LogSum: got %v", sum)
	}
}

func TestValuesDoNotDependOnHistory(t *testing.T) {
	g := parse(t, "T = Z + Z * MSet(T, 2..) + Z * PSet(T, 1..2) + Z * P; P = Z * Cycle(Z + Z^2)")
	type query struct {
		id    grammar.ID
		level int
		prec  uint
	}
	r := rand.New(rand.NewPCG(3, 4))
	shared := system(t, g, "0.27")
	var wg sync.WaitGroup
	for range 24 {
		q := query{grammar.ID(r.IntN(len(g.Nodes))), 1 + r.IntN(3)*r.IntN(20), 2 + r.UintN(80)}
		alone := system(t, g, "0.27")
		wg.Go(func() {
			// An interrupted call must leave no trace either.
			_, _ = shared.Value(&expiring{Context: t.Context(), polls: q.level}, q.id, q.level, q.prec)
			got, err1 := shared.Value(t.Context(), q.id, q.level, q.prec)
			want, err2 := alone.Value(t.Context(), q.id, q.level, q.prec)
			if err := errors.Join(err1, err2); err != nil || got.Lo().Cmp(want.Lo()) != 0 || got.Hi().Cmp(want.Hi()) != 0 {
				t.Errorf("%+v: got %v, but alone %v; %v", q, got, want, err)
			}
		})
	}
	wg.Wait()
}

// expiring is a context that ends once it has been looked at so many times.
type expiring struct {
	context.Context
	polls int
}

func (c *expiring) Err() error {
	if c.polls--; c.polls < 0 {
		return context.Canceled
	}
	return nil
}

func TestLongWorkHonoursTheContext(t *testing.T) {
	g := parse(t, "MSet(Seq(Z, 1..))")
	if _, err := system(t, g, "0.9999").Value(&expiring{t.Context(), 50}, g.Start, 1, 40); !errors.Is(err, context.Canceled) {
		t.Errorf("Value: got %v", err)
	}
	if _, err := Radius(&expiring{t.Context(), 50}, parse(t, "T = Z * MSet(T)"), 100_000, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("Radius: got %v", err)
	}
}
