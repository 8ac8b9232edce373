package queueing

import (
	"errors"
	"math/big"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/perfect"
)

func TestRefusals(t *testing.T) {
	edit := func(change func(*Closed)) Closed {
		c := talk(3)
		change(&c)
		return c
	}
	pair := func(capacity int, moves ...[2]int) Open {
		o := Open{Queues: []Buffer{{"a", capacity}, {"b", capacity}}}
		for _, m := range moves {
			o.Events = append(o.Events, Event{Rate: rat(1, 1), Move: map[string]int{"a": m[0], "b": m[1]}})
		}
		return o
	}
	const huge = 1_000_000
	for _, c := range []struct {
		model  model
		method perfect.Method
		want   string
	}{
		{Closed{}, "", "has 0 queues"},
		{Open{}, "", "has 0 queues"},
		{talk(10), "", "hold only 9"},
		{talk(-1), "", "-1 customers"},
		{talk(3), perfect.Product, "no product form"},
		{talk(3), perfect.Envelope, "not valid for a closed network"},
		{evenRing(20, 100, 10), perfect.States, "too large to list"},
		{evenRing(3, MaxCustomers, 0), perfect.Product, "too large"},
		{evenRing(3, MaxCustomers, 0), perfect.Diagram, "too large"},
		{evenRing(3, MaxCustomers, 0), perfect.States, "too large"},
		{edit(func(c *Closed) { c.Queues[1].Rate = nil }), "", "positive rate"},
		{edit(func(c *Closed) { c.Queues[1].Name = "0" }), "", "two queues"},
		{edit(func(c *Closed) { c.Queues[1].Servers = -1 }), "", "servers"},
		{edit(func(c *Closed) { c.Queues[1].To = nil }), "", "sum to 0"},
		{edit(func(c *Closed) { c.Queues[1].To["2"] = nil }), "", "needs a probability"},
		{edit(func(c *Closed) { c.Queues[1].To["nine"] = rat(0, 1) }), "", `no queue "nine"`},
		{edit(func(c *Closed) { c.Queues[4].To = map[string]*big.Rat{"2": rat(1, 1)} }), "", `no routes lead from queue "1" to queue "0"`},
		{batches(0, [2]int{1, 1}), "", "capacity"},
		{batches(5), "", "has 0 events"},
		{batches(5, [2]int{1, -1}), "", "not negative"},
		{batches(5, [2]int{1, 1}, [2]int{-1, 0}), "", "one that can take from it"},
		{batches(5, [2]int{6, 1}, [2]int{-1, 1}), "", "one event that can add"},
		{batches(10, [2]int{2, 1}, [2]int{-2, 1}), "", "not irreducible"},
		{batches(MaxCustomers, [2]int{2, 1}, [2]int{-2, 1}), "", "not irreducible"},
		{batches(5, [2]int{4, 1}, [2]int{-3, 1}), "", "no events lead from"},
		{batches(10, [2]int{4, 1}, [2]int{-3, 1}), perfect.Monotone, "event 1 is not monotone"},
		{batches(10, [2]int{1, 1}, [2]int{-1, 1}), perfect.Diagram, "not valid for a model of events"},
		{pair(huge, [2]int{1, -1}, [2]int{-1, 1}), "", "keep a total"},
		{pair(huge, [2]int{1, 1}, [2]int{-1, 1}, [2]int{0, -2}), "", "keep a total"},
		{pair(huge, [2]int{1, 0}, [2]int{-1, 1}, [2]int{0, -1}), perfect.States, "too large to list"},
	} {
		if s, err := c.model.Sampler(t.Context(), c.method, perfect.Options{}); s != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want an error with %q", c.method, err, c.want)
		}
	}
}

func TestNetworksOfOneState(t *testing.T) {
	for _, c := range []Closed{talk(0), talk(9), evenRing(1, 4, 0)} {
		for _, method := range []perfect.Method{perfect.Auto, perfect.States, perfect.Diagram} {
			x, steps, err := must(t)(c.Sampler(t.Context(), method, perfect.Options{})).Couple(t.Context(), buffon.NewBits(0))
			if want := c.reference().States; err != nil || steps != 0 || len(want) != 1 || !slices.Equal(x, want[0]) {
				t.Errorf("%s: got %v after %d steps (%v), want %v", method, x, steps, err, want)
			}
		}
	}
}

// Two states keep their difference modulo 3 until an arrival is turned away, which at
// this load all but never happens. No check can refuse the model, so the loop must give up.
func TestStuckChainEnds(t *testing.T) {
	o := batches(1000, [2]int{4, 1}, [2]int{-3, 2})
	_, err := must(t)(o.Sampler(t.Context(), perfect.Split, perfect.Options{})).Sample(t.Context(), buffon.NewBits(3))
	if !errors.Is(err, perfect.ErrStepLimit) {
		t.Errorf("got the error %v", err)
	}
}
