package law

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/oracle/interval"
)

// A chooser builds a sampler: the real one, or a control.
type chooser func(first uint, weights ...*big.Rat) func(*entropy.Bits) int

func exactChooser(first uint, weights ...*big.Rat) func(*entropy.Bits) int {
	return choice(first, weights...).Draw
}

// midpointChooser takes the middle of each first enclosure for the threshold.
func midpointChooser(first uint, weights ...*big.Rat) func(*entropy.Bits) int {
	l := &choice(first, weights...).root.(*blocks).ladder
	for i, c := range l.cuts {
		l.cuts[i].lo = c.lo + (c.hi-c.lo)/2
		l.cuts[i].hi = l.cuts[i].lo
	}
	return l.pick
}

// redrawChooser takes a new uniform once it has refined.
func redrawChooser(first uint, weights ...*big.Rat) func(*entropy.Bits) int {
	l := &choice(first, weights...).root.(*blocks).ladder
	return func(b *entropy.Bits) int {
		for {
			word, have := b.Window()
			if k, n, sure := l.locate(word); n <= have {
				if b.Skip(n); sure {
					return k
				}
				return l.climb(b, 0, 0)
			}
			if !b.Need(have + 1) {
				return -1
			}
		}
	}
}

func exhaustive(build chooser, first uint, weights []*big.Rat) error {
	masses, err := testkit.Walk(60, walkable(build(first, weights...)))
	if err != nil {
		return err
	}
	return masses.Check(indexed(0, normalise(weights)), 0x1p-50)
}

func adversarial(build chooser, first uint, weights []*big.Rat) error {
	draw, threshold := build(first, weights...), new(big.Rat)
	for k, p := range normalise(weights)[:len(weights)-1] {
		if threshold.Add(threshold, p); p.Sign() == 0 || threshold.IsInt() {
			continue
		}
		next := k + 1 + slices.IndexFunc(weights[k+1:], func(w *big.Rat) bool { return w.Sign() > 0 })
		below, above := testkit.Adversary(threshold, 1000)
		if low, high := draw(entropy.FromBytes(below)), draw(entropy.FromBytes(above)); low != k || high != next {
			return fmt.Errorf("either side of %v gave %d and %d, want %d and %d", threshold, low, high, k, next)
		}
	}
	return nil
}

func starved(build chooser, _ uint, weights []*big.Rat) error {
	draw, b := build(2, weights...), entropy.New(1)
	counts, want := make([]int, len(weights)), make([]float64, len(weights))
	for range 20000 {
		counts[draw(b)]++
	}
	for i, w := range weights {
		want[i] = float(w)
	}
	return testkit.Fit(counts, want)
}

var checks = map[string]func(chooser, uint, []*big.Rat) error{
	"exhaustive": exhaustive, "adversarial": adversarial, "starved": starved,
}

func TestChoiceIsExact(t *testing.T) {
	for _, weights := range [][]*big.Rat{
		rats("1", "2/3"),
		rats("5/3", "5/3"), // dyadic, and never enclosed in a point
		rats("1/3", "1/3", "2/3"),
		rats("0", "1/7", "0", "0", "3", "0"),
		rats("1", "1e-30", "1"),
		rats("1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "1e-9", "1e-9", "1e-9", "12"),
	} {
		for name, check := range checks {
			for _, first := range []uint{2, 3, DefaultFirst, 200} {
				if name == "starved" && first != 2 {
					continue
				}
				if err := check(exactChooser, first, weights); err != nil {
					t.Errorf("%s, from %d bits, on %v: %v", name, first, weights, err)
				}
			}
		}
	}
}

// The exhaustive and adversarial checks catch a bias of 2^-40, far below what
// any number of draws could show.
func TestControlsFail(t *testing.T) {
	for control, build := range map[string]chooser{"midpoint": midpointChooser, "redraw": redrawChooser} {
		for name, check := range checks {
			if check(build, DefaultFirst, rats("1", "3/17")) == nil {
				t.Errorf("the %s control passes the %s check", control, name)
			}
		}
	}
}

var someWeights = rapid.Custom(func(t *rapid.T) []*big.Rat {
	weight := rapid.Custom(func(t *rapid.T) *big.Rat {
		return big.NewRat(rapid.Int64Range(0, 50).Draw(t, "num"), rapid.Int64Range(1, 1<<40).Draw(t, "den"))
	})
	return append(rapid.SliceOfN(weight, 0, 30).Draw(t, "weights"), big.NewRat(1, 3))
})

func TestRungsContainTheThresholds(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) {
		weights := someWeights.Draw(t, "weights")
		first := rapid.UintRange(2, 150).Draw(t, "first")
		l := &choice(first, weights...).root.(*blocks).ladder
		r := must(l.newRung(ctx, 2*first))
		threshold := new(big.Rat)
		for i, p := range normalise(weights) {
			threshold.Add(threshold, p)
			c := l.cuts[i+1]
			word := interval.New(dyadic(new(big.Int).SetUint64(c.lo), 63), dyadic(new(big.Int).SetUint64(c.hi), 63))
			long := interval.New(dyadic(r.lo[i+1], r.prec), dyadic(r.hi[i+1], r.prec))
			if !word.Contains(threshold) || !long.Contains(threshold) {
				t.Fatalf("threshold %d is %v, but enclosed in %v and %v", i, threshold, word, long)
			}
			if width := new(big.Int).Sub(r.hi[i+1], r.lo[i+1]); width.BitLen() > 2 {
				t.Fatalf("threshold %d is enclosed in %v units", i, width)
			}
		}
	})
}

// The outcome is that of the uniform, and the bits consumed do not depend on how
// many were in view, nor on a recorder.
func TestChoiceIsInversion(t *testing.T) {
	testkit.Check(t, 300, func(t *rapid.T) {
		weights := someWeights.Draw(t, "weights")
		l := choice(rapid.SampledFrom(firsts).Draw(t, "first"), weights...)
		word := entropy.New(rapid.Uint64().Draw(t, "seed")).Uint64()
		u := new(big.Rat).SetFrac(new(big.Int).SetUint64(word), power(64))
		want := slices.IndexFunc(normalise(weights), func(p *big.Rat) bool { return u.Sub(u, p).Sign() < 0 })
		whole := entropy.FromPrefix(word, 64)
		if got := l.Draw(whole); got != want {
			t.Fatalf("drew %d, want %d", got, want)
		}
		n := uint(whole.Consumed())
		just := entropy.FromPrefix(word, n)
		just.SetRecorder(new(entropy.Recorder))
		if got := l.Draw(just); got != want || just.Consumed() != uint64(n) {
			t.Fatalf("from just its %d bits, drew %d with %d, want %d", n, got, just.Consumed(), want)
		}
		if n > 0 {
			short := entropy.FromPrefix(word, n-1)
			if got := l.Draw(short); got >= 0 || !errors.Is(short.Err(), entropy.ErrExhausted) {
				t.Fatalf("with a bit too few, drew %d (error: %v)", got, short.Err())
			}
		}
	})
}

func TestWideChoice(t *testing.T) {
	weights, want := make([]*big.Rat, 5000), make([]float64, 5000)
	for i := range weights {
		weights[i] = big.NewRat(1, int64(1+i%97*(i%13)))
		want[i] = float(weights[i])
	}
	if err := testkit.Fit(count(t, entropy.New(1), 500000, 0, 4999, choice(0, weights...).Draw), want); err != nil {
		t.Error(err)
	}
}

func TestSharedLawGivesTheSameDraws(t *testing.T) {
	run := func(l *Law) (draws []int) {
		b := entropy.New(5)
		for range 300 {
			draws = append(draws, l.Draw(b), len(l.Split(b, 500, nil)))
		}
		return append(draws, int(b.Consumed()), int(b.Refinements()))
	}
	build := func() *Law { return must(Poisson(ctx, Config{First: 2}, blurred(rat("7/3")), 0, -1)) }
	want, shared := run(build()), build()
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			if !slices.Equal(run(shared), want) {
				t.Error("the draws depend on what other goroutines have refined")
			}
		})
	}
	group.Wait()
}

func TestFailureIsNotRemembered(t *testing.T) {
	broken, weights := errors.New("oracle failure"), enclosing(blur, rats("1", "2"))
	fail := true
	l := must(Choice(ctx, Config{}, 2, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		if prec > DefaultFirst && fail {
			return nil, broken
		}
		return weights(ctx, prec)
	}))
	_, above := testkit.Adversary(rat("1/3"), 100)
	ended, cancel := context.WithCancel(ctx)
	cancel()
	for c, want := range map[context.Context]error{ended: context.Canceled, ctx: broken} {
		b := entropy.FromBytes(above)
		b.SetContext(c)
		if k := l.Draw(b); k >= 0 || !errors.Is(b.Err(), want) || l.Draw(b) >= 0 {
			t.Errorf("drew %d with the error %v, want %v", k, b.Err(), want)
		}
	}
	fail = false
	if b := entropy.FromBytes(above); l.Draw(b) != 1 || b.Precision() != 160 || b.Refinements() != 2 {
		t.Errorf("afterwards: error %v, %d refinements up to %d bits", b.Err(), b.Refinements(), b.Precision())
	}
}

func TestEnclosuresThatNeverNarrow(t *testing.T) {
	wide := interval.FromInt(1).Hull(interval.FromInt(1000))
	l := must(Choice(ctx, Config{}, 2, func(context.Context, uint) ([]interval.Interval, error) {
		return []interval.Interval{wide, wide}, nil
	}))
	if b := entropy.FromBytes([]byte{0x55, 0x55}); l.Draw(b) >= 0 || !errors.Is(b.Err(), ErrPrecision) {
		t.Errorf("the error is %v", b.Err())
	}
}

func TestRefusals(t *testing.T) {
	exact := func(s string) interval.Real { return interval.Exact(rat(s)) }
	second := func(_ *Law, err error) error { return err }
	among := func(cfg Config, n int, weights ...string) error {
		return second(Choice(ctx, cfg, n, enclosing(interval.FromRat, rats(weights...))))
	}
	b := entropy.New(0)
	Uniform(0).Draw(b)
	for want, err := range map[string]error{
		"nothing to choose":     among(Config{}, 0),
		"1 weights for 2":       among(Config{}, 2, "1"),
		"T: all the weights":    among(Config{Name: "T"}, 2, "0", "0"),
		"weight 1 is negative":  among(Config{}, 2, "1", "-1"),
		"precision of 1 bits":   among(Config{First: 1}, 1, "1"),
		"parameter is nil":      second(Poisson(ctx, Config{}, nil, 0, -1)),
		"-0.5 is negative":      second(Poisson(ctx, Config{}, exact("-1/2"), 0, -1)),
		"between 3 and 2":       second(Geometric(ctx, Config{}, exact("1/2"), 3, 2)),
		"between 1 and 0":       second(Logarithmic(ctx, Config{}, exact("1/2"), 0, 0)),
		"1.5 is above 1":        second(Geometric(ctx, Config{}, exact("3/2"), 0, -1)),
		"of 1, and there is no": second(Logarithmic(ctx, Config{}, blurred(rat("1")), 1, -1)),
		"mode of a Poisson":     second(Poisson(ctx, Config{}, exact("1e30"), 0, -1)),
		"more than their total": second(Series(ctx, Config{}, powersOf(rat("1/2")), exact("1/2"))),
		"no uniform law on 0":   b.Err(),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
}
