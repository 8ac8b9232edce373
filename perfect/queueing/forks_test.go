package queueing

import (
	"math/big"
	"slices"
	"strconv"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/chaintest"
	"example.com/bgen/perfect"
	"pgregory.net/rapid"
)

// started is a model with a start, whose reference has only the states that it leads to.
type started struct{ Open }

func (s started) reference() *chaintest.Chain[[]int] {
	start := make([]int, len(s.Queues))
	for name, length := range s.Start {
		start[number(name)] = length
	}
	return chaintest.Generated(start, func(x []int, jump func([]int, *big.Rat)) {
		for _, e := range s.Events {
			jump(s.after(x, e), e.Rate)
		}
	})
}

// closedFork sends each job from queue 0 into three branches at rate 1, serves each at rate 2
// into a queue of its own, and joins those at rate 10.
func closedFork(jobs int) Open {
	o := moving(jobs, []int{-1, 1, 1, 1, 0, 0, 0}, []int{0, -1, 0, 0, 1, 0, 0}, []int{0, 0, -1, 0, 0, 1, 0}, []int{0, 0, 0, -1, 0, 0, 1},
		[]int{1, 0, 0, 0, -1, -1, -1})
	for i, rate := range []int{1, 2, 2, 2, 10} {
		o.Events[i].Rate = rat(rate, 1)
	}
	return o.from(map[string]int{"0": jobs})
}

// reworked lets a finished task of the first branch go back, which is no marked graph.
func (o Open) reworked() Open {
	o.Events = append(o.Events, Event{Rate: rat(1, 2), Move: map[string]int{"4": -1, "1": 1}})
	return o
}

// drawMarked returns a marked graph: each queue lies between two of the events.
func drawMarked(t *rapid.T) Open {
	o := Open{Events: make([]Event, rapid.IntRange(2, 4).Draw(t, "events")), Start: map[string]int{}}
	for i := range o.Events {
		o.Events[i] = Event{Rate: drawRate(t), Move: map[string]int{}}
	}
	for k := range rapid.IntRange(len(o.Events)-1, 5).Draw(t, "queues") {
		name, capacity := strconv.Itoa(k), rapid.IntRange(2, 3).Draw(t, "capacity")
		filler := k % len(o.Events)
		emptier := (filler + rapid.IntRange(1, len(o.Events)-1).Draw(t, "emptier")) % len(o.Events)
		o.Events[filler].Move[name], o.Events[emptier].Move[name] = 1, -1
		o.Queues, o.Start[name] = append(o.Queues, Buffer{name, capacity}), rapid.SampledFrom([]int{1, 1, 0, 2}).Draw(t, "start")
	}
	return o
}

func TestRandomForksAndJoinsFitTheirLaws(t *testing.T) {
	tested := map[perfect.Method]int{}
	methods := []perfect.Method{perfect.States, perfect.Monotone, perfect.Solve}
	testkit.Check(t, 15, func(t *rapid.T) { fitAll(t, started{drawMarked(t)}, tested, methods...) })
	expectTested(t, tested, methods...)
	testkit.Check(t, 1, func(t *rapid.T) {
		fitAll(t, started{closedFork(2).reworked()}, tested, perfect.States, perfect.Envelope, perfect.Solve)
	})
	if tested[perfect.Envelope] != 1 {
		t.Error("the envelope was not tested")
	}
}

// followAll drives a bound, and every state that the start leads to, by the same events.
// The states must stay within its box.
func followAll(t *rapid.T, o Open, follow func(*system) follower) {
	s, err := o.compile()
	if err != nil || len(s.events) == 0 {
		t.Skip(err)
	}
	l, err := explore(t.Context(), slices.Values([][]int{s.start}), len(s.events), func(x []int, e int) { s.events[e].apply(x) },
		func(int64, int) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	states := make([][]int, l.table.Size()/int64(len(s.events)))
	for i := range states {
		states[i] = l.state(i)
	}
	b := follow(s).bound()
	b.Reset()
	for _, e := range rapid.SliceOfN(rapid.IntRange(0, len(s.events)-1), 40, 40).Draw(t, "events") {
		b.Apply([]int32{int32(e)})
		lo, hi := b.(interface{ Box() (lo, hi []int) }).Box()
		for _, x := range states {
			s.events[e].apply(x)
			if !inBox(x, lo, hi) {
				t.Fatalf("%v is not between %v and %v", x, lo, hi)
			}
		}
	}
}

func TestExtremeStatesEncloseAllOthers(t *testing.T) {
	testkit.Check(t, 200, func(t *rapid.T) {
		followAll(t, drawMarked(t), func(s *system) follower {
			f, err := s.markedGraph()
			if err != nil {
				t.Fatal(err)
			}
			return f
		})
	})
}

func TestTightenedBoxHoldsTheTrueImage(t *testing.T) {
	withSums := 0
	testkit.Check(t, 400, func(t *rapid.T) {
		o := drawOpen(t, 5, 6, 3).from(map[string]int{})
		for _, q := range o.Queues {
			o.Start[q.Name] = rapid.IntRange(0, q.Capacity).Draw(t, "start")
		}
		if rapid.Bool().Draw(t, "marked") {
			o = drawMarked(t)
		}
		followAll(t, o, func(s *system) follower {
			withSums += bit(len(s.sums()) > 0)
			return s.tightened()
		})
	})
	if withSums < 100 {
		t.Errorf("only %d models keep a sum", withSums)
	}
}

// Both have far too many states to list. Each branch of the first is nearly an M/M/1 queue
// at load 1/2, and both of its methods must give the same samples.
func TestForksOfRealSize(t *testing.T) {
	for want, o := range map[perfect.Method]Open{perfect.Monotone: closedFork(100), perfect.Envelope: closedFork(100).reworked()} {
		s := must(t)(o.Sampler(t.Context(), perfect.Auto, perfect.Options{}))
		x, err := s.Sample(t.Context(), buffon.NewBits(1))
		if err != nil || s.Method() != want || x[0]+x[1]+x[4] != 100 || x[0]+x[3]+x[6] != 100 {
			t.Errorf("%s gives %v (%v), want the method %s", s.Method(), x, err, want)
		}
	}
	samples := take(t, closedFork(100), perfect.Monotone, 300)
	if !slices.EqualFunc(samples[:20], take(t, closedFork(100), perfect.Envelope, 20), slices.Equal) {
		t.Error("the two methods differ")
	}
	lengths := make([]int, 5)
	for _, x := range samples {
		lengths[min(x[2], 4)]++
	}
	if err := testkit.Fit(lengths, []float64{8, 4, 2, 1, 1}); err != nil {
		t.Error(err)
	}
}
