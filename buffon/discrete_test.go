package buffon

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/oracle/interval"
)

// walk checks a draw exhaustively against the probabilities of its outcomes,
// which are told apart by how they print.
func walk[T any](t *testing.T, depth uint, undecided float64, want map[string]string, draw func(*Bits) (T, error)) {
	t.Helper()
	masses, err := testkit.Walk(depth, func(b *entropy.Bits) (string, error) {
		v, err := draw((*Bits)(b))
		return fmt.Sprint(v), err
	})
	if err == nil {
		err = masses.Check(func(k string) *big.Rat { return rat(want[k]) }, undecided)
	}
	if err != nil || len(masses.Of) != len(want) {
		t.Errorf("%d outcomes of %v: %v", len(masses.Of), want, err)
	}
}

func TestIntegersExhaustively(t *testing.T) {
	thirds := map[string]string{"0": "1/3", "1": "1/3", "2": "1/3"}
	walk(t, 40, 1e-9, thirds, func(b *Bits) (int, error) { return IntN(b, 3) })
	walk(t, 40, 1e-9, thirds, func(b *Bits) (*big.Int, error) { return BigIntN(b, big.NewInt(3)) })
	orders := map[string]string{"[0 1 2]": "1/6", "[0 2 1]": "1/6", "[1 0 2]": "1/6", "[1 2 0]": "1/6", "[2 0 1]": "1/6", "[2 1 0]": "1/6"}
	walk(t, 18, 1e-3, orders, func(b *Bits) ([]int, error) { return Perm(b, 3) })
}

func TestWeightedChoicesExhaustively(t *testing.T) {
	want := map[string]string{"0": "1/2", "2": "1/6", "3": "1/3"}
	choice, err := NewChoice(ctx, []interval.Real{starved("1"), exact("0"), starved("1/3"), exact("2/3")})
	if err != nil {
		t.Fatal(err)
	}
	walk(t, 60, 1e-15, want, func(b *Bits) (int, error) { return choice.Draw(ctx, b) })
	alias, err := NewAlias([]*big.Rat{rat("1"), rat("0"), rat("1/3"), rat("2/3")})
	if err != nil {
		t.Fatal(err)
	}
	walk(t, 60, 1e-15, want, alias.Draw)
}

// A uniform keeps its digits: of u < v and u < 1/3, both hold with probability
// 1/3 - 1/18, not the 1/6 of independent comparisons.
func TestUniformsExhaustively(t *testing.T) {
	want := map[string]string{"[true true]": "5/18", "[false true]": "1/18", "[true false]": "2/9", "[false false]": "4/9"}
	walk(t, 18, 0.01, want, func(b *Bits) (answers [2]bool, err error) {
		var u, v Uniform
		if answers[0], err = u.Less(b, &v); err == nil {
			answers[1], err = u.Below(ctx, b, exact("1/3"))
		}
		return answers, err
	})
}

func TestUniformAgainstEveryNumber(t *testing.T) {
	var u Uniform
	b := FromReader(bytes.NewReader(nil))
	for x, want := range map[string]bool{"-3": false, "0": false, "1": true, "1e40": true} {
		if got, err := u.Below(ctx, b, exact(x)); got != want || err != nil {
			t.Errorf("u < %s is %v (error: %v)", x, got, err)
		}
	}
	if less, err := u.Less(b, &u); less || err != nil {
		t.Errorf("u < u is %v (error: %v)", less, err)
	}
}

func TestBigIntNFits(t *testing.T) {
	n, b := new(big.Int).Lsh(big.NewInt(5), 127), NewBits(1)
	counts := make([]int, 20) // by the top bits and the bottom two
	for range 4000 {
		k, err := BigIntN(b, n)
		if err != nil {
			t.Fatal(err)
		}
		counts[int(k.Bit(0)+2*k.Bit(1))+4*int(k.Rsh(k, 127).Int64())]++
	}
	if err := testkit.Fit(counts, slices.Repeat([]float64{1}, 20)); err != nil {
		t.Error(err)
	}
}

type constant uint64

func (c constant) Uint64() uint64 { return uint64(c) }

func TestErrors(t *testing.T) {
	ended, cancel := context.WithCancel(ctx)
	cancel()
	broken := errors.New("oracle failure")
	failing := interval.Func(func(context.Context, uint) (interval.Interval, error) { return interval.Interval{}, broken })
	vague := interval.Func(func(context.Context, uint) (interval.Interval, error) { return interval.New(nil, nil), nil })
	for name, m := range machines {
		for want, call := range map[error]func() (*big.Int, Safety, error){
			context.Canceled: func() (*big.Int, Safety, error) { return m(ended, NewBits(1), exact("1/3")) },
			ErrExhausted:     func() (*big.Int, Safety, error) { return m(ctx, FromReader(strings.NewReader("")), exact("1/3")) },
			broken:           func() (*big.Int, Safety, error) { return m(ctx, NewBits(1), failing) },
			errNoNarrowing:   func() (*big.Int, Safety, error) { return m(ctx, NewBits(1), vague) },
			errNilBits:       func() (*big.Int, Safety, error) { return m(ctx, nil, exact("1/3")) },
			errNilParameter:  func() (*big.Int, Safety, error) { return m(ctx, NewBits(1), nil) },
		} {
			if _, _, err := call(); !errors.Is(err, want) {
				t.Errorf("%s: the error is %v, want %v", name, err, want)
			}
		}
	}

	justAbove := "1." + strings.Repeat("0", 50) + "1"
	for name, parameters := range map[string][]string{
		"Bernoulli": {"-1e-50", justAbove, "2"},
		"Geom":      {"-1", "0", "1e-10000", justAbove},
		"Poisson":   {"-1e-50", "1e10000"},
		"Loga":      {"-1e-50", "0", "1", justAbove},
	} {
		b := new(Bits)
		for _, p := range parameters {
			if _, _, err := machines[name](ctx, b, exact(p)); err == nil || !strings.Contains(err.Error(), name+" needs") {
				t.Errorf("%s(%s): the error is %v", name, p, err)
			}
		}
		if _, _, err := machines[name](ctx, b, exact("1/3")); err != nil {
			t.Errorf("%s: an earlier error remains: %v", name, err)
		}
	}

	b := NewBits(1)
	for want, err := range map[string]error{
		"[0, 0)":          second(IntN(b, 0)),
		"[0, <nil>)":      second(BigIntN(b, nil)),
		"length of -1":    second(Perm(b, -1)),
		"it is nil":       second(IntN(FromSource(nil), 2)),
		"weight 0 is nil": second(NewChoice(ctx, []interval.Real{nil})),
		"nothing to":      second(NewChoice(ctx, nil)),
		"no weight is":    second(NewAlias(nil)),
		"NewChoice":       second(new(Choice).Draw(ctx, b)),
		"NewAlias":        second(new(Alias).Draw(b)),
		"uniform is nil":  second(new(Uniform).Less(b, nil)),
		"are not random":  second(new(Uniform).Less(FromSource(constant(0)), new(Uniform))),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
}

func TestStuckSourcesEndDraws(t *testing.T) {
	const ones, thirds = constant(1<<64 - 1), constant(1 << 64 / 3)
	alias, err := NewAlias([]*big.Rat{big.NewRat(1, 6), big.NewRat(5, 6)})
	if err != nil {
		t.Fatal(err)
	}
	for name, err := range map[string]error{
		"IntN":    second(IntN(FromSource(constant(0)), 3)),
		"Perm":    second(Perm(FromSource(constant(0)), 5)),
		"BigIntN": second(BigIntN(FromSource(ones), big.NewInt(3))),
		// After the bit that picks the first column, these are the digits of its 1/3.
		"Alias": second(alias.Draw(FromReader(bytes.NewReader(append([]byte{0x2a}, bytes.Repeat([]byte{0xaa}, 4000)...))))),
	} {
		if !errors.Is(err, ErrNotRandom) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
	for _, c := range []struct{ machine, p string }{
		{"Geom", "1/5"}, {"Geom", "1e-30"}, {"Poisson", "1e6"}, {"Loga", "0.999999"},
	} {
		for _, word := range []constant{0, ones, thirds + 1} {
			if _, _, err := machines[c.machine](ctx, FromSource(word), exact(c.p)); err != nil && !errors.Is(err, ErrNotRandom) {
				t.Errorf("%v on %#x: %v", c, word, err)
			}
		}
	}
}

func second[T any](_ T, err error) error { return err }
