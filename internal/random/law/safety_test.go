package law

import (
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/oracle/interval"
)

// recorded returns n draws, then the bits they consumed, and their intervals.
func recorded(l *Law, seed uint64, n int) (draws []int, list []entropy.Safety) {
	b, r := entropy.New(seed), new(entropy.Recorder)
	b.SetRecorder(r)
	for range n {
		draws = append(draws, l.Draw(b))
	}
	return append(draws, int(b.Consumed())), r.List()
}

func TestSafetySurvivesReplay(t *testing.T) {
	exact := func(weights []*big.Rat) *Law {
		return must(Choice(ctx, Config{}, len(weights), enclosing(interval.FromRat, weights)))
	}
	testkit.Check(t, 200, func(t *rapid.T) {
		weights := rats("1/7919", "1/101", "1/103", "1/11")
		for _, w := range weights {
			w.Add(w, big.NewRat(rapid.Int64Range(1, 9).Draw(t, "weight"), 3))
		}
		seed, n := rapid.Uint64().Draw(t, "seed"), rapid.IntRange(1, 300).Draw(t, "draws")
		want, list := recorded(choice(0, weights...), seed, n)

		var thresholds []*big.Rat
		sum := new(big.Rat)
		for _, p := range normalise(weights) {
			thresholds = append(thresholds, new(big.Rat).Set(sum.Add(sum, p)))
		}
		for _, s := range list {
			if p := thresholds[s.Index]; s.Lower.Cmp(p) > 0 || s.Upper.Cmp(p) < 0 {
				t.Fatalf("%v is outside %v", p, s)
			}
			moved := new(big.Rat).Sub(s.Upper, s.Lower)
			moved.Mul(moved, big.NewRat(rapid.Int64Range(1, 999).Draw(t, "place"), 1000))
			thresholds[s.Index] = moved.Add(moved, s.Lower)
		}
		if !slices.IsSortedFunc(thresholds, (*big.Rat).Cmp) {
			return
		}
		for i := len(thresholds) - 1; i > 0; i-- {
			thresholds[i].Sub(thresholds[i], thresholds[i-1])
		}
		if got, _ := recorded(exact(thresholds), seed, n); !slices.Equal(got, want) {
			t.Fatalf("the replay gave %v, want %v", got, want)
		}
	})
}

func TestSafetyNarrowsAsOneOverN(t *testing.T) {
	for _, first := range firsts {
		l := choice(first, rats("3", "2")...)
		for _, n := range []int{30, 3000} {
			var widths []float64
			for seed := range uint64(15) {
				_, list := recorded(l, seed, n)
				if s := list[0]; s.Lower.Cmp(rat("3/5")) > 0 || s.Upper.Cmp(rat("3/5")) < 0 {
					t.Fatalf("3/5 is outside %v", s)
				}
				widths = append(widths, float(new(big.Rat).Sub(list[0].Upper, list[0].Lower))*float64(n))
			}
			if slices.Sort(widths); widths[7] < 0.05 || widths[7] > 4 {
				t.Errorf("from %d bits, the median width after %d draws is %.3g/N", first, n, widths[7])
			}
		}
	}
}

func TestRecorderChangesNoDraw(t *testing.T) {
	for _, m := range members {
		l, b := m.law(0), entropy.New(8)
		want, list := recorded(l, 8, 200)
		for i := range 200 {
			if got := l.Draw(b); got != want[i] {
				t.Fatalf("%v: draw %d is %d, but %d under a recorder", m, i, got, want[i])
			}
		}
		if int(b.Consumed()) != want[200] || len(list) == 0 {
			t.Errorf("%v: %d and %d bits, %d intervals", m, b.Consumed(), want[200], len(list))
		}
		for _, s := range list {
			if s.Lower.Cmp(s.Upper) > 0 {
				t.Errorf("%v: %v is empty", m, s)
			}
		}
	}
}
