package diagram_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/diagram"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/oracle/interval"
	"pgregory.net/rapid"
)

type sampler = diagram.Sampler[int, int]

// loose hides r in lopsided enclosures that never collapse.
func loose(r *big.Rat) interval.Real {
	return interval.Func(func(_ context.Context, prec uint) (interval.Interval, error) {
		slack := interval.FromInt(-1).Hull(interval.FromInt(3)).Scale(-int(prec))
		return interval.FromRat(r, prec).Add(slack, prec), nil
	})
}

func someWeight(k, v int) *big.Rat { return big.NewRat(int64(1+v*(k+1)), int64(k+2)) }

func newSampler(d *graph, weight func(k, v int) *big.Rat, hide func(*big.Rat) interval.Real, first uint) *sampler {
	w := func(k, v int) interval.Real { return hide(weight(k, v)) }
	return must(diagram.NewSampler(context.Background(), d, w, diagram.Options{Precision: first}))
}

// productLaw returns the probability of each state, and the total weight.
func productLaw(states [][]int, weight func(k, v int) *big.Rat) (map[string]*big.Rat, *big.Rat) {
	law, total := map[string]*big.Rat{}, new(big.Rat)
	for _, state := range states {
		w := big.NewRat(1, 1)
		for k, v := range state {
			w.Mul(w, weight(k, v))
		}
		law[fmt.Sprint(state)] = w
		total.Add(total, w)
	}
	for _, w := range law {
		if total.Sign() > 0 {
			w.Quo(w, total)
		}
	}
	return law, total
}

func draw(s *sampler, bits *buffon.Bits) (string, error) {
	state, err := s.RandState(context.Background(), bits, nil)
	return fmt.Sprint(state), err
}

func TestRandStateExhaustively(t *testing.T) {
	d := complete(network(3, 2, 1, 3, 1))
	law, _ := productLaw(psi(d), someWeight)
	for name, s := range map[string]*sampler{
		"rational":  newSampler(d, someWeight, interval.Exact, 0),
		"refinable": newSampler(d, someWeight, loose, 0),
		"starved":   newSampler(d, someWeight, loose, 2),
	} {
		masses := must(testkit.Walk(26, func(b *entropy.Bits) (string, error) { return draw(s, (*buffon.Bits)(b)) }))
		if err := masses.Check(func(state string) *big.Rat { return law[state] }, 1e-3); err != nil || len(masses.Of) != len(law) {
			t.Errorf("%s: %d of %d states reached: %v", name, len(masses.Of), len(law), err)
		}
	}
}

func TestRandStateOnRandomSpaces(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) {
		d := complete(anySpace(t))
		weights := rapid.SliceOfN(rapid.Int64Range(0, 5), 15, 15).Draw(t, "weights")
		weight := func(k, v int) *big.Rat { return big.NewRat((weights[3*k+v]+1)%6, 3) }
		law, total := productLaw(psi(d), weight)
		s, err := diagram.NewSampler(context.Background(), d, func(k, v int) interval.Real { return interval.Exact(weight(k, v)) }, diagram.Options{})
		if total.Sign() == 0 {
			if !errors.Is(err, diagram.ErrNoState) {
				t.Fatalf("with no weight at all: %v", err)
			}
			return
		}
		prec := rapid.UintRange(2, 600).Draw(t, "prec")
		if w := must(s.Weight().Enclose(context.Background(), prec)); !w.Contains(total) || w.Accuracy() < int(prec)-6 {
			t.Fatalf("W = %v at %d bits, want %v", w, prec, total)
		}
		masses := must(testkit.Walk(12, func(b *entropy.Bits) (string, error) { return draw(s, (*buffon.Bits)(b)) }))
		if err := masses.Check(func(state string) *big.Rat { return law[state] }, 0.9); err != nil {
			t.Fatal(err)
		}
	})
}

func TestRandStateStarved(t *testing.T) {
	d := complete(network(3, 2, 1, 3, 1, 2))
	law, _ := productLaw(psi(d), someWeight)
	want := map[string]float64{}
	for state, p := range law {
		want[state], _ = p.Float64()
	}
	s, bits, counts := newSampler(d, someWeight, loose, 2), buffon.NewBits(1), map[string]int{}
	const draws = 40_000
	for range draws {
		counts[must(draw(s, bits))]++
	}
	if err := testkit.FitMap(counts, want); err != nil {
		t.Error(err)
	}
	if n := (*entropy.Bits)(bits).Refinements(); n < draws/2 {
		t.Errorf("only %d refinements: the sampler was not starved", n)
	}
}

func TestRandStateAgainstAnAdversary(t *testing.T) {
	d := complete(network(1, 1, 1))
	law, _ := productLaw(psi(d), someWeight)
	below, above := testkit.Adversary(law["[0 1]"], 1000)
	s := newSampler(d, someWeight, loose, 0)
	for want, digits := range map[string][]byte{"[0 1]": below, "[1 0]": above} {
		if got := must(draw(s, buffon.FromReader(bytes.NewReader(digits)))); got != want {
			t.Errorf("drew %s, want %s", got, want)
		}
	}
}

func TestWalkFromAPrefix(t *testing.T) {
	d := complete(network(3, 2, 1, 3, 1, 2))
	s := must(diagram.NewSampler(t.Context(), d, nil, diagram.Options{}))
	completions := len(psi(complete(network(2, 3, 1, 2))))
	if w := must(s.Weight(1, 0).Enclose(t.Context(), 50)); !w.Contains(big.NewRat(int64(completions), 1)) {
		t.Errorf("the prefix has weight %v, want %d", w, completions)
	}
	bits, counts := buffon.NewBits(2), map[string]int{}
	for range 2000 {
		state := []int{1, 0}
		err := s.Walk(t.Context(), bits, state, func(v int) bool {
			state = append(state, v)
			return true
		})
		if err != nil || !d.Contains(state) {
			t.Fatal(state, err)
		}
		counts[fmt.Sprint(state)]++
	}
	if err := testkit.Uniform(counts, completions); err != nil {
		t.Error(err)
	}
	if err := s.Walk(t.Context(), bits, []int{3}, func(int) bool { return true }); !errors.Is(err, diagram.ErrNoState) {
		t.Errorf("from an impossible prefix: %v", err)
	}
	if w := must(s.Weight(3).Enclose(t.Context(), 50)); !w.IsZero() {
		t.Errorf("an impossible prefix has weight %v", w)
	}
}

func TestConcurrentDrawsDependOnlyOnTheirBits(t *testing.T) {
	d := complete(network(12, slices.Repeat([]int{5}, 6)...))
	run := func(s *sampler, seed uint64) (states []string) {
		bits := buffon.NewBits(seed)
		for range 100 {
			states = append(states, must(draw(s, bits)))
		}
		return states
	}
	shared := newSampler(d, someWeight, loose, 2)
	var group sync.WaitGroup
	for seed := range uint64(6) {
		group.Go(func() {
			if !slices.Equal(run(shared, seed), run(newSampler(d, someWeight, loose, 2), seed)) {
				t.Errorf("seed %d gives other states on a shared sampler", seed)
			}
		})
	}
	group.Wait()
}

func TestSamplerErrors(t *testing.T) {
	d := complete(network(3, 2, 2, 2))
	broken := interval.Func(func(context.Context, uint) (interval.Interval, error) {
		return interval.Interval{}, errors.New("broken oracle")
	})
	for want, w := range map[string]interval.Real{
		"is nil":            nil,
		"is negative":       interval.Exact(big.NewRat(-1, 2)),
		"a positive weight": interval.Exact(new(big.Rat)),
		"broken oracle":     broken,
	} {
		_, err := diagram.NewSampler(t.Context(), d, func(int, int) interval.Real { return w }, diagram.Options{})
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	s := newSampler(d, someWeight, interval.Exact, 0)
	if state, err := s.RandState(t.Context(), buffon.FromReader(strings.NewReader("")), []int{9}); !errors.Is(err, buffon.ErrExhausted) || len(state) != 1 {
		t.Errorf("with no bits: %v, %v", state, err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.RandState(ended, buffon.NewBits(1), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("with an ended context: %v", err)
	}
	if _, err := draw(s, nil); err == nil {
		t.Error("drew from nil bits")
	}
	for _, none := range []*sampler{nil, {}} {
		if _, err := draw(none, buffon.NewBits(1)); !errors.Is(err, diagram.ErrNoState) {
			t.Errorf("an unbuilt sampler: %v", err)
		}
	}
}
