package queueing

import (
	"errors"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit/chaintest"
	"example.com/bgen/perfect"
)

// moving returns queues of one capacity, with an event for each list of changes.
func moving(capacity int, moves ...[]int) Open {
	var o Open
	for k := range moves[0] {
		o.Queues = append(o.Queues, Buffer{strconv.Itoa(k), capacity})
	}
	for i, changes := range moves {
		e := Event{Rate: rat(2+i, 1), Move: map[string]int{}}
		for k, change := range changes {
			e.Move[o.Queues[k].Name] = change
		}
		o.Events = append(o.Events, e)
	}
	return o
}

func forkJoin() Open {
	return moving(2, []int{1, 1, 0, 0}, []int{-1, 0, 1, 0}, []int{0, -1, 0, 1}, []int{0, 0, -1, -1})
}

func (o Open) from(start map[string]int) Open {
	o.Start = start
	return o
}

func TestStartPicksTheClassToSample(t *testing.T) {
	lead := func(by int) func([]int) bool {
		return func(x []int) bool { return x[0]+x[2] == x[1]+x[3]+by }
	}
	for name, c := range map[string]struct {
		model     Open
		recurrent func(x []int) bool
	}{
		"fork and join": {forkJoin().from(map[string]int{}), lead(0)},
		"with a lead":   {forkJoin().from(map[string]int{"2": 1}), lead(1)},
		"odd":           {moving(300, []int{100}, []int{-100}).from(map[string]int{"0": 131}), func(x []int) bool { return x[0]%100 == 31 }},
		"transient":     {moving(3, []int{-1, 1}, []int{0, 1}, []int{0, -1}).from(map[string]int{"0": 3}), func(x []int) bool { return x[0] == 0 }},
		"irreducible":   {moving(3, []int{1}, []int{-1}).from(map[string]int{}), func([]int) bool { return true }},
	} {
		var rates []*big.Rat
		for _, e := range c.model.Events {
			rates = append(rates, e.Rate)
		}
		states := slices.DeleteFunc(between(make([]int, len(c.model.Queues)), c.model.top()), func(x []int) bool { return !c.recurrent(x) })
		chain := chaintest.New(states, rates, func(x []int, e int) []int { return c.model.after(x, c.model.Events[e]) })
		for _, method := range []perfect.Method{"", perfect.States} {
			if err := chain.Fit(must(t)(c.model.Sampler(t.Context(), method, perfect.Options{})), chain.Stationary(), fitSamples); err != nil {
				t.Errorf("%s, by %q: %v", name, method, err)
			}
		}
	}
}

func TestRefusalsOfAStart(t *testing.T) {
	empty := map[string]int{}
	for _, c := range []struct {
		model  Open
		method perfect.Method
		want   string
	}{
		{forkJoin(), "", "give a start"},
		{forkJoin().from(empty), perfect.Split, "auto or states"},
		{forkJoin().from(map[string]int{"nine": 1}), "", `no queue "nine"`},
		{forkJoin().from(map[string]int{"0": 3}), "", "from 0 to 2"},
		{forkJoin().from(map[string]int{"0": -1}), "", "from 0 to 2"},
		{moving(3, []int{2}, []int{3}).from(empty), "", "leads to {0: 3} and to {0: 2}"},
		{moving(3, []int{4}).from(empty), "", "no event can happen"},
		{moving(MaxCustomers, append([]int{1}, make([]int, MaxQueues-1)...)).from(empty), "", "too large to list"},
	} {
		if _, err := c.model.Sampler(t.Context(), c.method, perfect.Options{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

// Every event can be cancelled by two queues, so the box never shrinks at all.
func TestAutoListsTheStatesIfTheBoxStaysLarge(t *testing.T) {
	o := moving(25, []int{1, 1, 0}, []int{1, 0, 1}, []int{0, 1, 1}, []int{-1, -1, -1}, []int{-1, -1, 0}, []int{0, -1, -1}, []int{-1, 0, -1})
	s := must(t)(o.Sampler(t.Context(), perfect.Auto, perfect.Options{}))
	if _, err := s.Sample(t.Context(), buffon.NewBits(0)); err != nil || s.Method() != perfect.States {
		t.Errorf("auto took %s, with the error %v", s.Method(), err)
	}
	_, err := must(t)(o.Sampler(t.Context(), perfect.Split, perfect.Options{MaxSteps: 64})).Sample(t.Context(), buffon.NewBits(0))
	if !errors.Is(err, perfect.ErrStepLimit) || !strings.Contains(err.Error(), "the method states") {
		t.Errorf("split gives the error %v", err)
	}
	// This box is large too, but it is shrinking, and a list would be far slower.
	slow := batches(100_000, [2]int{2, 1}, [2]int{-1, 3})
	if s := must(t)(slow.Sampler(t.Context(), perfect.Auto, perfect.Options{})); s.Method() == perfect.States {
		t.Error("auto lists the states of a long queue")
	}
}
