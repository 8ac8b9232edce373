package queueing

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"example.com/bgen/buffon"
	"example.com/bgen/perfect"
)

// draw returns a function that draws the next sample, and returns its coupling time.
func draw(b *testing.B, m model, method perfect.Method) func() int64 {
	sampler, bits := must(b)(m.Sampler(b.Context(), method, perfect.Options{})), buffon.NewBits(1)
	return func() int64 {
		_, steps, err := sampler.Couple(b.Context(), bits)
		if err != nil {
			b.Fatal(err)
		}
		return steps
	}
}

func BenchmarkSample(b *testing.B) {
	for _, c := range []struct {
		name  string
		model model
	}{
		{"talk", talk(3)},
		{"ring of 20, 100 customers, capacity 10", evenRing(20, 100, 10)},
		{"product form, ring of 10, 100 customers", evenRing(10, 100, 0)},
		{"product form, ring of 10, 3000 customers", evenRing(10, 3000, 0)},
		{"product form, ring of 8, two classes of 12", classRing(8, Random, 12, 12)},
		{"longest, ring of 8, two classes of 12", classRing(8, Longest, 12, 12)},
		{"fork of 100 jobs", closedFork(100)},
		{"fork of 100 jobs, with rework", closedFork(100).reworked()},
		{"open", doorAndDesks()},
		{"Jackson", webService()},
		{"+1 -2, solved", bulkService(50)},
		{"+2 +3 -1", batches(10, [2]int{2, 1}, [2]int{3, 1}, [2]int{-1, 6})},
		{"+4 -3, capacity 200", batches(200, [2]int{4, 3}, [2]int{-3, 4})},
	} {
		b.Run(c.name, func(b *testing.B) {
			next, steps := draw(b, c.model, perfect.Auto), int64(0)
			for b.Loop() {
				steps += next()
			}
			b.ReportMetric(float64(steps)/float64(b.N), "steps/op")
		})
	}
}

// A run from the model to its first sample, where nearly all the work comes before it.
func BenchmarkFirstSample(b *testing.B) {
	const queues = 500
	dense, r := evenRing(queues, 50, 0), rand.New(rand.NewPCG(1, 2))
	for k, q := range dense.Queues {
		q.To[fmt.Sprint((k+1)%queues)] = rat(1, 5)
		for len(q.To) < 5 {
			q.To[fmt.Sprint(r.IntN(queues))] = rat(1, 5)
		}
	}
	for _, c := range []struct {
		name  string
		model model
	}{
		{"500 queues with random routes", dense},
		{"ring of 10, 3000 customers", evenRing(10, 3000, 0)},
		{"+1 -2, capacity 100000", bulkService(100_000)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				draw(b, c.model, perfect.Auto)()
			}
		})
	}
}

// Both methods see the same events. The table of the state sets is built beforehand.
func BenchmarkDiagramsAgainstStates(b *testing.B) {
	c := evenRing(8, 16, 4)
	methods := [2]func() int64{draw(b, c, perfect.States), draw(b, c, perfect.Diagram)}
	var took [2]time.Duration
	for b.Loop() {
		for i, next := range methods {
			start := time.Now()
			next()
			took[i] += time.Since(start)
		}
	}
	ratio := float64(took[0]) / float64(took[1])
	b.ReportMetric(float64(took[0])/float64(b.N), "states-ns/op")
	b.ReportMetric(float64(took[1])/float64(b.N), "diagram-ns/op")
	if b.ReportMetric(ratio, "times-faster"); ratio < 50 && b.N >= 20 {
		b.Errorf("diagrams are only %.0f times as fast as state sets; the target is 50", ratio)
	}
}

// A balanced queue couples in about capacity² steps. Each sample has a new sampler,
// so the bytes allocated bound all that it ever holds.
func BenchmarkMemoryByCouplingTime(b *testing.B) {
	for _, capacity := range []int{500, 5000} {
		b.Run(fmt.Sprint("capacity ", capacity), func(b *testing.B) {
			var before, after runtime.MemStats
			var steps int64
			var bytes uint64
			for b.Loop() {
				next := draw(b, batches(capacity, [2]int{1, 1}, [2]int{-1, 1}), perfect.Monotone)
				runtime.ReadMemStats(&before)
				steps = next()
				runtime.ReadMemStats(&after)
				bytes = after.TotalAlloc - before.TotalAlloc
			}
			b.ReportMetric(float64(steps), "steps/op")
			if b.ReportMetric(float64(bytes), "B/sample"); bytes > 1<<18 {
				b.Errorf("%d steps took %d bytes", steps, bytes)
			}
		})
	}
}
