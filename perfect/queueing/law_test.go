package queueing

import (
	"context"
	"maps"
	"math"
	"math/big"
	"slices"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/chaintest"
	"example.com/bgen/perfect"
	"pgregory.net/rapid"
)

type model interface {
	Sampler(context.Context, perfect.Method, perfect.Options) (*perfect.Sampler[[]int], error)
	Meter() (*Meter, error)
	reference() *chaintest.Chain[[]int]
}

func means(states [][]int, law []*big.Rat) []big.Rat {
	sums := make([]big.Rat, len(states[0]))
	for i, x := range states {
		for k, v := range x {
			sums[k].Add(&sums[k], new(big.Rat).Mul(law[i], rat(v, 1)))
		}
	}
	return sums
}

// The decimals of the first three are from GNU Octave's queueing package 1.2.7.
func TestReferenceMeans(t *testing.T) {
	closed := []perfect.Method{perfect.States, perfect.Diagram, perfect.Solve}
	for name, c := range map[string]struct {
		model   model
		means   []string
		methods []perfect.Method
	}{
		"talk":    {talk(3), []string{"1.646855190", "0.191920900", "0.385943179", "0.105310518", "0.669970214"}, closed},
		"servers": {talk(6, 2, 1, 2, 1, 1), []string{"1.689100624", "0.321333376", "1.529272735", "0.732664107", "1.727629158"}, closed},
		"ring":    {ring(5, []*big.Rat{rat(1, 1), rat(2, 1), rat(3, 1)}, 3, 2, 4), []string{"2.637484140", "0.574225122", "1.788290738"}, closed},
		"+2+3-1": {batches(10, [2]int{2, 1}, [2]int{3, 1}, [2]int{-1, 6}), []string{"535069/155543"},
			[]perfect.Method{perfect.States, perfect.Envelope, perfect.Split}},
		"+4-3":    {batches(10, [2]int{4, 1}, [2]int{-3, 2}), []string{"127/34"}, []perfect.Method{perfect.States, perfect.Split, perfect.Solve}},
		"+1-2":    {bulkService(50), []string{"2.118033988"}, []perfect.Method{perfect.Solve}},
		"classes": {redAndBlue(), []string{"1.234706083", "2.467282560", "0.765293917", "0.286111747", "0", "0.246605693"}, closed},
		"open":    {doorAndDesks(), []string{"1.421845396", "1.685875226", "1.104547236"}, []perfect.Method{perfect.Monotone, perfect.Solve}},
	} {
		t.Run(name, func(t *testing.T) {
			chain := c.model.reference()
			law := chain.Stationary()
			for k, want := range c.means {
				if got := &means(chain.States, law)[k]; got.FloatString(9) != want && got.RatString() != want {
					t.Errorf("queue %d has mean %s, want %s", k, got.FloatString(9), want)
				}
			}
			for _, method := range c.methods {
				if err := chain.Fit(must(t)(c.model.Sampler(t.Context(), method, perfect.Options{})), law, 10000); err != nil {
					t.Errorf("%s: %v", method, err)
				}
			}
		})
	}
}

func TestGordonNewellReference(t *testing.T) {
	const customers, samples = 100, 20000
	var rates []*big.Rat
	for k := range 10 {
		rates = append(rates, rat(10+k, 10))
	}
	want := []string{"71.759425197", "9.957751390", "4.996465253"}

	// Queue k holds n or more with probability ρ_k^n·G(M-n)/G(M).
	exact, powers := make([]big.Rat, len(want)), []*big.Rat{rat(1, 1), rat(1, 1), rat(1, 1)}
	var whole *big.Rat
	for n := range customers + 1 {
		g, err := ring(customers-n, rates).Buzen(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if n == 0 {
			whole = g
			continue
		}
		g.Quo(g, whole)
		for k := range want {
			exact[k].Add(&exact[k], new(big.Rat).Mul(g, powers[k].Quo(powers[k], rates[k])))
		}
	}

	sampler := must(t)(ring(customers, rates).Sampler(t.Context(), perfect.Auto, perfect.Options{}))
	if sampler.Method() != perfect.Product {
		t.Errorf("auto took %s", sampler.Method())
	}
	var sum, squares [3]float64
	bits := buffon.NewBits(1)
	for range samples {
		x, err := sampler.Sample(t.Context(), bits)
		if err != nil {
			t.Fatal(err)
		}
		for k := range sum {
			sum[k] += float64(x[k]) / samples
			squares[k] += float64(x[k]*x[k]) / samples
		}
	}
	for k := range want {
		mean, _ := exact[k].Float64()
		if exact[k].FloatString(9) != want[k] || math.Abs(sum[k]-mean) > 5*math.Sqrt((squares[k]-mean*mean)/samples) {
			t.Errorf("queue %d: Buzen's constants give %s and the samples %g, want %s", k, exact[k].FloatString(9), sum[k], want[k])
		}
	}
}

// With every customer in the first queue, the product form has a single factor.
func TestBuzenNormalisesTheLaw(t *testing.T) {
	testkit.Check(t, 40, func(rt *rapid.T) {
		c := drawClosed(rt, 4, 4, 0)
		chain := c.reference()
		weight := rat(1, 1)
		for v := 1; v <= c.Customers; v++ {
			weight.Quo(weight, c.Queues[0].Rate).Quo(weight, rat(min(v, max(c.Queues[0].Servers, 1)), 1))
		}
		g, err := c.Buzen(t.Context())
		if err != nil {
			rt.Fatal(err)
		}
		if want := chain.Stationary()[len(chain.States)-1]; weight.Quo(weight, g).Cmp(want) != 0 {
			rt.Fatalf("G = %v gives probability %v, want %v", g, weight, want)
		}
	})
}

// take returns the first samples of seed 1.
func take(t *testing.T, m model, method perfect.Method, n int) (samples [][]int) {
	for x, err := range must(t)(m.Sampler(t.Context(), method, perfect.Options{})).Samples(t.Context(), 1) {
		if err != nil {
			t.Fatal(err)
		}
		if samples = append(samples, x); len(samples) == n {
			break
		}
	}
	return samples
}

const fitSamples = 3000

// fitAll tests each method that accepts the model, and counts it. Those that couple
// must also agree with one another, sample by sample.
func fitAll(t *rapid.T, m model, tested map[perfect.Method]int, methods ...perfect.Method) {
	chain := m.reference()
	law := chain.Stationary()
	if law == nil || len(law) == 1 {
		t.Skip("reducible, or with nothing to draw")
	}
	var first [][]int
	for _, method := range methods {
		s, err := m.Sampler(t.Context(), method, perfect.Options{})
		if err == nil {
			_, err = s.Sample(t.Context(), buffon.NewBits(0))
		}
		if err != nil && slices.Contains([]perfect.Method{perfect.Product, perfect.Monotone, perfect.Envelope}, method) {
			continue
		} else if err != nil {
			t.Fatalf("%s: %v", method, err)
		}
		if err := chain.Fit(s, law, fitSamples); err != nil {
			t.Fatalf("%s: %v", method, err)
		}
		tested[method]++
		for i := 0; i < 20 && s.Method() != perfect.Product && s.Method() != perfect.Solve; i++ {
			x, _ := s.Sample(t.Context(), buffon.NewBits(uint64(i)))
			if i == len(first) {
				first = append(first, x)
			} else if !slices.Equal(x, first[i]) {
				t.Fatalf("seed %d: %s gives %v, but %s gives %v", i, method, x, methods[0], first[i])
			}
		}
	}
}

func TestRandomModelsFitTheirLaws(t *testing.T) {
	tested := map[perfect.Method]int{}
	testkit.Check(t, 20, func(t *rapid.T) {
		fitAll(t, drawClosed(t, 4, 4, 3), tested, perfect.States, perfect.Diagram, perfect.Product, perfect.Solve)
	})
	testkit.Check(t, 20, func(t *rapid.T) {
		o := drawOpen(t, 2, 4, 3)
		for _, q := range o.Queues { // so that few are reducible, and none is slow
			o.Events = append(o.Events, Event{Rate: drawRate(t), Move: map[string]int{q.Name: 1}}, Event{Rate: drawRate(t), Move: map[string]int{q.Name: -1}})
		}
		if rapid.Bool().Draw(t, "monotone") {
			for i, e := range o.Events[:3] {
				o.Events[i].Clamp = slices.Sorted(maps.Keys(e.Move))
			}
		}
		fitAll(t, o, tested, perfect.States, perfect.Monotone, perfect.Envelope, perfect.Split, perfect.Solve)
	})
	expectTested(t, tested, perfect.States, perfect.Diagram, perfect.Product, perfect.Monotone, perfect.Envelope, perfect.Split, perfect.Solve)
}

func expectTested(t *testing.T, tested map[perfect.Method]int, methods ...perfect.Method) {
	for _, method := range methods {
		if tested[method] < 3 {
			t.Errorf("%s was tested on only %d models", method, tested[method])
		}
	}
}

// The same test, with as many samples, on the same kind of model. The bias of fresh
// events is not large in every chain, but it must be caught in a good share of them.
func TestFreshEventsFailTheFit(t *testing.T) {
	const models = 20
	caught := 0
	testkit.Check(t, models, func(t *rapid.T) {
		chain := drawClosed(t, 4, 4, 3).reference()
		law := chain.Stationary()
		for _, fresh := range []bool{false, true} {
			s, err := chain.Control(fresh)
			if err != nil {
				t.Fatal(err)
			}
			if err := chain.Fit(s, law, fitSamples); err != nil && !fresh {
				t.Fatal(err)
			} else if err != nil {
				caught++
			}
		}
	})
	t.Logf("caught in %d models of %d", caught, models)
	if caught < 3 {
		t.Errorf("fresh events were caught in only %d models of %d", caught, models)
	}
}
