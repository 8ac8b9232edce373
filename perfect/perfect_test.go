package perfect_test

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/chaintest"
	"example.com/bgen/perfect"
)

// table is a chain on 0 to n-1, with an envelope by brute force.
type table struct {
	rates []int64
	next  [][]int
}

func (c table) Rates() (rates []*big.Rat) {
	for _, r := range c.rates {
		rates = append(rates, big.NewRat(r, 1))
	}
	return rates
}

func (c table) Next(x, event int) int { return c.next[event][x] }

func (c table) Envelope(lo, hi, event int) (int, int) {
	return slices.Min(c.next[event][lo : hi+1]), slices.Max(c.next[event][lo : hi+1])
}

func (table) Between(lo, hi int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for x := lo; x <= hi && yield(x); x++ { //nolint:revive // yield does the work
		}
	}
}

func (c table) top() int      { return len(c.next[0]) - 1 }
func (c table) states() []int { return slices.Collect(c.Between(0, c.top())) }

func (c table) reference() *chaintest.Chain[int] { return chaintest.New(c.states(), c.Rates(), c.Next) }

// samplers returns one of each kind, for a chain that is monotone.
func (c table) samplers(t *testing.T, opts perfect.Options) []*perfect.Sampler[int] {
	states, err1 := perfect.NewStates(t.Context(), c, c.states(), opts)
	monotone, err2 := perfect.NewMonotone(c, []int{0, c.top()}, opts)
	envelope, err3 := perfect.NewEnvelope(c, 0, c.top(), opts)
	split, err4 := perfect.NewSplit(c, 0, c.top(), opts)
	if err := errors.Join(err1, err2, err3, err4); err != nil {
		t.Fatal(err)
	}
	return []*perfect.Sampler[int]{states, monotone, envelope, split}
}

// walk returns a walk on 0 to top. Its first event, which would break the order, has rate 0.
func walk(top int, down, up int64) table {
	c := table{[]int64{0, down, up}, make([][]int, 3)}
	for x := range top + 1 {
		for e, y := range []int{top - x, max(x-1, 0), min(x+1, top)} {
			c.next[e] = append(c.next[e], y)
		}
	}
	return c
}

func TestEachMethodFits(t *testing.T) {
	c := walk(5, 3, 2)
	chain := c.reference()
	for _, s := range c.samplers(t, perfect.Options{}) {
		if err := chain.Fit(s, chain.Stationary(), 5000); err != nil {
			t.Errorf("%s: %v", s.Method(), err)
		}
	}
}

// Each event takes one bit, so 16 bits settle all but 2^-15 of the mass.
func TestExhaustive(t *testing.T) {
	c := walk(2, 1, 1)
	law := c.reference().Stationary()
	check := func(s *perfect.Sampler[int]) error {
		masses, err := testkit.Walk(16, func(b *entropy.Bits) (int, error) { return s.Sample(t.Context(), (*buffon.Bits)(b)) })
		return cmp.Or(err, masses.Check(func(x int) *big.Rat { return law[x] }, 1e-4))
	}
	for _, s := range c.samplers(t, perfect.Options{}) {
		if err := check(s); err != nil {
			t.Errorf("%s: %v", s.Method(), err)
		}
	}
}

func TestFreshEventsAreBiased(t *testing.T) {
	chain := walk(2, 1, 1).reference()
	for _, fresh := range []bool{false, true} {
		s, err := chain.Control(fresh)
		if err != nil {
			t.Fatal(err)
		}
		if err := chain.Fit(s, chain.Stationary(), 3000); (err != nil) != fresh {
			t.Errorf("with fresh events %v, the fit gives: %v", fresh, err)
		}
	}
}

// These runs go back beyond the events that the loop keeps, so it has to replay bits.
func TestLongRunsAgreeAcrossMethodsSourcesAndGoroutines(t *testing.T) {
	samplers := walk(400, 1, 1).samplers(t, perfect.Options{})
	for _, source := range []func() *buffon.Bits{
		func() *buffon.Bits { return buffon.NewBits(7) },
		func() *buffon.Bits { return buffon.FromSource(rand.NewPCG(1, 2)) },
	} {
		want, steps, err := samplers[0].Couple(t.Context(), source())
		if err != nil || steps < 1<<16 {
			t.Fatalf("coupled after %d steps: %v", steps, err)
		}
		var group sync.WaitGroup
		for _, s := range slices.Repeat(samplers[1:], 2) {
			group.Go(func() {
				if got, err := s.Sample(t.Context(), source()); got != want || err != nil {
					t.Errorf("%s gives %d (%v), want %d", s.Method(), got, err, want)
				}
			})
		}
		group.Wait()
	}
}

func TestStepLimitIsAnErrorAndChangesNoSample(t *testing.T) {
	c := walk(6, 1, 1)
	free := c.samplers(t, perfect.Options{})[0]
	for _, s := range c.samplers(t, perfect.Options{MaxSteps: 20}) {
		failures := 0
		for seed := range uint64(50) {
			want, steps, _ := free.Couple(t.Context(), buffon.NewBits(seed))
			got, err := s.Sample(t.Context(), buffon.NewBits(seed))
			if steps > 20 && errors.Is(err, perfect.ErrStepLimit) {
				failures++
			} else if steps > 20 || err != nil || got != want {
				t.Fatalf("%s: got %d (%v), but %d steps give %d", s.Method(), got, err, steps, want)
			}
		}
		if failures == 0 || failures == 50 {
			t.Errorf("%s: %d of 50 failed", s.Method(), failures)
		}
	}
}

func TestChainsThatCannotCouple(t *testing.T) {
	for want, c := range map[string]table{
		"period 3":        {[]int64{1}, [][]int{{1, 2, 0}}},
		"period 2":        {[]int64{1, 1}, [][]int{{1, 0, 1}, {1, 2, 1}}},
		"to the same one": {[]int64{1, 1}, [][]int{{1, 0}, {0, 1}}},
		"sends 0 and 1":   {[]int64{1, 1, 1}, [][]int{{1, 0, 1}, {1, 2, 1}, {0, 1, 2}}}, // period 2, with an idle event
		"from 0 to 2":     {[]int64{1, 0}, [][]int{{1, 0, 0}, {2, 2, 2}}},
		"from 1 to 0":     {[]int64{1}, [][]int{{1, 1}}},
		"not in the list": {[]int64{1}, [][]int{{1, 2}}},
		"a positive rate": {[]int64{0}, [][]int{{0}}},
		"nil or negative": {[]int64{-1}, [][]int{{0}}},
	} {
		if _, err := perfect.NewStates(t.Context(), c, c.states(), perfect.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	// An envelope shows the sampler nothing of the chain, so the default limit must end it.
	s, err := perfect.NewEnvelope(flip{}, 0, 1, perfect.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := s.Sample(t.Context(), buffon.NewBits(0)); !errors.Is(err, perfect.ErrStepLimit) {
		t.Errorf("a periodic chain gives the error %v", err)
	}
}

type flip struct{}

func (flip) Rates() []*big.Rat                 { return []*big.Rat{big.NewRat(1, 1)} }
func (flip) Next(x, _ int) int                 { return 1 - x }
func (flip) Envelope(lo, hi, _ int) (int, int) { return 1 - hi, 1 - lo }

func TestFailuresOfTheCaller(t *testing.T) {
	c := walk(50, 1, 1)
	samplers := c.samplers(t, perfect.Options{})
	s, bits := samplers[0], buffon.NewBits(0)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Sample(cancelled, bits); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context gives %v", err)
	}
	if _, err := s.Sample(t.Context(), buffon.FromReader(strings.NewReader("few"))); !errors.Is(err, buffon.ErrExhausted) {
		t.Errorf("a short source gives %v", err)
	}
	for name, call := range map[string]func() error{
		"nil bits":     func() error { _, err := s.Sample(t.Context(), nil); return err },
		"nil sampler":  func() error { _, err := (*perfect.Sampler[int])(nil).Sample(t.Context(), bits); return err },
		"zero sampler": func() error { _, err := new(perfect.Sampler[int]).Sample(t.Context(), bits); return err },
		"no box":       func() error { _, _, err := s.Bounds(t.Context(), bits, 8); return err },
		"no steps":     func() error { _, _, err := samplers[2].Bounds(t.Context(), bits, 0); return err },
		"nil chain":    func() error { _, err := perfect.NewSplit(nil, 0, 1, perfect.Options{}); return err },
		"no states":    func() error { _, err := perfect.NewStates(t.Context(), c, nil, perfect.Options{}); return err },
		"no extremes":  func() error { _, err := perfect.NewMonotone(c, nil, perfect.Options{}); return err },
		"no tracker":   func() error { _, err := perfect.New[int, int](nil, nil, perfect.Options{}); return err },
		"limit":        func() error { _, err := perfect.NewEnvelope(c, 0, 1, perfect.Options{MaxSteps: -1}); return err },
	} {
		if call() == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
