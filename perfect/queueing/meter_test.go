package queueing

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"example.com/bgen/perfect"
)

func metered(t *testing.T, m model, samples [][]int) *Meter {
	meter, err := m.Meter()
	if err != nil {
		t.Fatal(err)
	}
	for _, x := range samples {
		if err := meter.Add(x); err != nil {
			t.Fatal(err)
		}
	}
	return meter
}

func TestFiguresAgreeWithFormulas(t *testing.T) {
	type key struct {
		quantity     Quantity
		queue, class int
	}
	// M/M/1/2 at load 1/2 has the law (4, 2, 1)/7.
	lossy := map[key]float64{{Utilisation, 0, -1}: 3.0 / 7, {Throughput, 0, -1}: 6.0 / 7, {Loss, 0, -1}: 1.0 / 7, {ResponseTime, 0, -1}: 2.0 / 3}
	queue := Node{Name: "0", Arrivals: rat(1, 1), Rate: rat(2, 1), Capacity: 2}
	// Two queues of one place, with all rates 1: 00, 10, 01 and 11 have the law (2, 3, 2, 1)/8.
	tandem := OpenNetwork{Queues: []Node{
		{Name: "0", Arrivals: rat(1, 1), Rate: rat(1, 1), Capacity: 1, To: map[string]*big.Rat{"1": rat(1, 1)}},
		{Name: "1", Rate: rat(1, 1), Capacity: 1},
	}}
	// If the second blocks instead, the law is (1, 2, 1, 1)/5.
	line := moving(1, []int{1, 0}, []int{-1, 1}, []int{0, -1})
	for i := range line.Events {
		line.Events[i].Rate = rat(1, 1)
	}
	for name, c := range map[string]struct {
		model model
		want  map[key]float64
	}{
		"events": {batches(2, [2]int{1, 1}, [2]int{-1, 2}), lossy},
		"open":   {OpenNetwork{Queues: []Node{queue}}, lossy},
		"losses": {tandem, map[key]float64{{Loss, 1, -1}: 0.25, {Loss, -1, -1}: 5.0 / 8, {Throughput, -1, -1}: 3.0 / 8, {ResponseTime, -1, -1}: 7.0 / 4}},
		"line":   {line, map[key]float64{{Loss, 0, -1}: 0.6, {Blocking, 1, -1}: 1.0 / 3, {Throughput, 0, -1}: 0.4, {ResponseTime, 0, -1}: 1.5}},
		"Jackson": {webService(), map[key]float64{
			{Utilisation, 1, -1}: 4.0 / 7, {Throughput, 0, -1}: 48.0 / 7, {ResponseTime, 0, -1}: 7.0 / 22, {Throughput, -1, -1}: 6,
		}},
		// Queue 0 holds 0 or 1 of the two customers, equally often.
		"closed": {ring(2, []*big.Rat{rat(1, 1), rat(1, 1)}, 1, 2), map[key]float64{
			{Blocking, 0, -1}: 0.5, {Utilisation, 1, -1}: 1, {Throughput, 1, -1}: 0.5, {ResponseTime, 1, -1}: 3,
		}},
		// Queue 0 holds from 0 to 3 equally often, and a third of them are of class 0.
		"classes": {classRing(2, Random, 1, 2), map[key]float64{
			{Utilisation, 0, -1}: 0.75, {Utilisation, 0, 0}: 0.25, {Throughput, 1, 1}: 0.5, {ResponseTime, 1, 0}: 2,
		}},
	} {
		found := 0
		for _, f := range metered(t, c.model, take(t, c.model, perfect.Auto, 8000)).Figures() {
			want, listed := c.want[key{f.Quantity, f.Queue, f.Class}]
			found += bit(listed)
			if listed && (math.Abs(f.Mean-want) > f.To-f.From || f.To-f.From > want/4) {
				t.Errorf("%s: got %+v, want %v", name, f, want)
			}
		}
		if found != len(c.want) {
			t.Errorf("%s has only %d of %d figures", name, found, len(c.want))
		}
	}
}

func TestFiguresDoNotDependOnOrder(t *testing.T) {
	m := evenRing(3, 3000, 0)
	m.Queues[1].Rate = rat(1001, 1000)
	samples := take(t, m, perfect.Auto, 2500)
	whole, first, second := metered(t, m, samples), metered(t, m, samples[:700]), metered(t, m, samples[700:])
	if err := second.Merge(first); err != nil || !slices.Equal(whole.Figures(), second.Figures()) || len(whole.Figures()) != 9 {
		t.Errorf("got %v (%v), want %v", second.Figures(), err, whole.Figures())
	}
	if whole.Add([]int{1}) == nil || whole.Merge(metered(t, webService(), nil)) == nil || metered(t, m, samples[:1]).Figures() != nil {
		t.Error("a meter takes what is not its own, or reports on one sample")
	}
}

func TestRatioHasTheMarginOfTheDeltaMethod(t *testing.T) {
	var r ratio
	for _, pair := range [][2]float64{{1, 1}, {5, 1}, {6, 4}} { // the ratio is 2, and the residuals -1, 3 and -2
		r.add(pair[0], pair[1])
	}
	if mean, margin, ok := r.estimate(); !ok || mean != 2 || math.Abs(margin-1.959964*math.Sqrt(1.5*14)/6) > 1e-6 {
		t.Errorf("got %v ± %v", mean, margin)
	}
}
