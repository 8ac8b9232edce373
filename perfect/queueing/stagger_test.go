package queueing

import (
	"math/big"
	"slices"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/perfect"
	"pgregory.net/rapid"
)

func drawStaggered(t *rapid.T) (o Open, staggered *system) {
	o = drawOpen(t, 3, 5, 2)
	staggered, err := compiled(t, o).staggered()
	if err != nil {
		t.Fatal(err)
	}
	if len(staggered.events) == 0 {
		t.Skip("no event can happen")
	}
	return o, staggered
}

func TestStaggeringKeepsEveryRate(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) {
		o, s := drawStaggered(t)
		for _, x := range between(make([]int, len(o.Queues)), o.top()) {
			excess := map[string]*big.Rat{} // of the rate to each other state
			count := func(y []int, rate *big.Rat) {
				if name := s.describe(y); excess[name] == nil {
					excess[name] = new(big.Rat).Set(rate)
				} else {
					excess[name].Add(excess[name], rate)
				}
			}
			for _, e := range o.Events {
				count(o.after(x, e), new(big.Rat).Neg(e.Rate))
			}
			for i, e := range s.events {
				y := slices.Clone(x)
				e.apply(y)
				count(y, s.rates[i])
			}
			delete(excess, s.describe(x))
			for y, rate := range excess {
				if rate.Sign() != 0 {
					t.Fatalf("the rate from %v to %s is off by %v", x, y, rate)
				}
			}
		}
	})
}

func TestStaggeredEnvelopeIsTheHullOfTheImages(t *testing.T) {
	testkit.Check(t, 1000, func(t *rapid.T) {
		o, s := drawStaggered(t)
		e := rapid.SampledFrom(s.events).Draw(t, "event")
		var lo, hi []int
		for k, q := range o.Queues {
			lo = append(lo, rapid.IntRange(0, q.Capacity).Draw(t, "lo"))
			hi = append(hi, q.Capacity-rapid.IntRange(0, q.Capacity-lo[k]).Draw(t, "room"))
		}
		wantLo, wantHi := o.top(), make([]int, len(lo))
		for _, x := range between(lo, hi) {
			e.apply(x)
			for k, v := range x {
				wantLo[k], wantHi[k] = min(wantLo[k], v), max(wantHi[k], v)
			}
		}
		e.envelope(lo, hi)
		if !slices.Equal(lo, wantLo) || !slices.Equal(hi, wantHi) {
			t.Fatalf("the envelope is %v to %v, want %v to %v", lo, hi, wantLo, wantHi)
		}
	})
}

func TestStaggerFitsTheLaw(t *testing.T) {
	for name, o := range map[string]Open{
		"bulk service":  bulkService(12),
		"bulk arrivals": batches(12, [2]int{3, 1}, [2]int{-1, 1}),
		"tandem":        moving(3, []int{1, 0}, []int{-1, 1}, []int{-1, 1}, []int{0, -2}),
	} {
		chain := o.reference()
		if err := chain.Fit(must(t)(o.Sampler(t.Context(), perfect.Stagger, perfect.Options{})), chain.Stationary(), fitSamples); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAutoStaggersOnlyWhatNeedsIt(t *testing.T) {
	const capacity = perfect.MaxSolvedStates // one state too many
	for _, c := range []struct {
		model Open
		want  perfect.Method
	}{
		{bulkService(capacity), perfect.Stagger},
		{moving(400, []int{1, 0}, []int{-1, 1}, []int{0, -4}), perfect.Stagger},
		{batches(capacity, [2]int{2, 1}, [2]int{3, 1}, [2]int{-1, 10}), perfect.Split},
	} {
		s := must(t)(c.model.Sampler(t.Context(), perfect.Auto, perfect.Options{}))
		if x, err := s.Sample(t.Context(), buffon.NewBits(1)); err != nil || slices.Max(x) > 100 || s.Method() != c.want {
			t.Errorf("auto took %s, want %s; it drew %v, with the error %v", s.Method(), c.want, x, err)
		}
	}
}
