package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/bgen/internal/testkit"
)

func modelFile(t *testing.T, name string) string {
	return filepath.Join(testkit.Root(t), "testdata", "models", name+".yaml")
}

func numbers(t *testing.T, words []string) (xs []float64) {
	for _, word := range words {
		x, err := strconv.ParseFloat(word, 64)
		check(t, err)
		xs = append(xs, x)
	}
	return xs
}

func TestPerfectExamplesAreTheSameForAnySplit(t *testing.T) {
	for name, width := range map[string]int{
		"closed": 5, "gordon-newell": 4, "ring": 20, "events": 2, "tandem": 3, "fork-join": 5, "fork-join-expiry": 5, "batches": 1, "ising": 100,
		"classes": 6, "classes-product": 6, "open": 3, "jackson": 3, "fork-join-closed": 7, "bulk": 1,
	} {
		draw := func(flags ...string) string {
			return ok(t, append([]string{"perfect", "--model", modelFile(t, name), "--seed", "5"}, flags...)...)
		}
		whole := draw("--count", "6", "--jobs", "1")
		if parts := draw("--count", "2") + draw("--skip", "2", "--count", "4", "--jobs", "3"); parts != whole {
			t.Errorf("%s: one run gives\n%stwo give\n%s", name, whole, parts)
		}
		if states := lines(whole); len(states) != 6 || len(strings.Split(states[0], " ")) != width || len(slices.Compact(states)) == 1 {
			t.Errorf("%s gives\n%s", name, whole)
		}
	}
}

func TestPerfectSummaryDescribesTheSamples(t *testing.T) {
	const n = 2000
	args := []string{"perfect", "--model", modelFile(t, "batches"), "--seed", "1", "--count", fmt.Sprint(n)}
	samples := numbers(t, lines(ok(t, args...)))
	var mean, square float64
	for _, x := range samples {
		mean, square = mean+x/n, square+x*x/n
	}
	margin := 1.959964 * math.Sqrt((square-mean*mean)/(n-1))
	summary := ok(t, append(args, "--summary", "--jobs", "1")...)
	if other := ok(t, append(args, "--summary", "--jobs", "3")...); other != summary {
		t.Errorf("one job gives\n%sthree give\n%s", summary, other)
	}
	row := func(text string, i int) []float64 { return numbers(t, strings.Fields(lines(text)[i])[1:]) }
	want := []float64{mean, mean - margin, mean + margin, slices.Min(samples), slices.Max(samples)}
	if !slices.EqualFunc(row(summary, 2), want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) ||
		math.Abs(mean-127.0/34) > 2.5*margin || !strings.HasPrefix(lines(summary)[3], "coupling-time") {
		t.Errorf("want a row %v in\n%s", want, summary)
	}
	bounds := ok(t, append(args, "--summary", "--method", "envelope", "--bounds", "256")...)
	if lower, upper := row(bounds, 2)[0], row(bounds, 3)[0]; lower >= mean || upper <= mean || upper-lower > 9 {
		t.Errorf("the mean is %v, but the bounds are\n%s", mean, bounds)
	}
}

func TestPerfectBoundsEncloseTheSample(t *testing.T) {
	for _, name := range []string{"open", "fork-join-closed"} {
		args := []string{"perfect", "--model", modelFile(t, name), "--seed", "1"}
		x, box := numbers(t, strings.Fields(ok(t, args...))), numbers(t, strings.Fields(ok(t, append(args, "--bounds", "8")...)))
		lo, hi := box[:len(x)], box[len(x):]
		for k := range x {
			if x[k] < lo[k] || x[k] > hi[k] || slices.Equal(lo, hi) {
				t.Fatalf("%s: the sample is %v, and the bounds %v and %v", name, x, lo, hi)
			}
		}
	}
}

func TestPerfectReadsFilesAsPeopleSaveThem(t *testing.T) {
	clean, err := os.ReadFile(modelFile(t, "closed"))
	check(t, err)
	saved := "\ufeff" + strings.NewReplacer("\n", "\r\n", "model: closed", "Model:\u00a0Closed", "rate", "RATE", "1/2", "0.5").Replace(string(clean))
	args := []string{"perfect", "--model", "-", "--seed", "1", "--count", "20"}
	if want, got := piped(t, string(clean), args...), piped(t, saved, args...); got != want || got.status != exitSuccess {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNullInAModelIsTheDefault(t *testing.T) {
	const model = `{"model": "ising", "grid": [2, 2], "beta": 0.3%s}`
	args := []string{"perfect", "--model", "-", "--seed", "1", "--count", "20"}
	want, got := piped(t, fmt.Sprintf(model, ""), args...), piped(t, fmt.Sprintf(model, `, "field": null`), args...)
	if got != want || got.status != exitSuccess {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPerfectRefusesBadModels(t *testing.T) {
	const ring = "model: closed\ncustomers: 2\nqueues:\n  a: {rate: 1, to: {b: 1}}\n"
	const classes = "model: closed\ncustomers: {red: 1, blue: 1}\nqueues:\n  a: {rate: 1, to: {b: 1}}\n"
	const queue = "model: events\nqueues: {north: 10}\nevents:\n  - {rate: 1, move: {north: 2}}\n"
	for text, want := range map[string]string{
		"beta: 1":                              "1:1: the file does not say what it models",
		"classes: {T: Z}":                      "this is a spec",
		"model: isnig":                         `1:8: unknown model "isnig"`,
		"model: rna":                           "run bgen hitting",
		"model: ising":                         "lacks the key grid",
		ring:                                   `4:21: there is no queue "b"`,
		ring + "  b: {rate: 1}":                "5:6: queue \"b\" lacks the key to",
		ring + "  b: {rate: 1, to: {b: 1}}":    "5:16: the chain is not irreducible",
		ring + "  b: {rate: 1, to: {a: 0.33}}": "5:16: the routes from queue \"b\" sum to 33/100",
		ring + "  b: {rate: 0, to: {a: 1}}":    "5:7: queue \"b\" needs a positive rate",
		ring + "  b: {rate: 1, capacty: 1, to: {a: 1}}":                    `did you mean "capacity"`,
		ring + "  b: {rate: 1, capacity: 0, to: {a: 1}}":                   "5:26: the capacity of queue \"b\" is 0, but it counts those in service",
		ring + "  a: {rate: 1, to: {a: 1}}":                                "5:3: ",
		queue + "  - {rate: 1, move: {north: -2}}":                         "2:10: the chain is not irreducible",
		queue + "  - {rate: 1, move: {nroth: -1}}":                         `5:22: there is no queue "nroth"`,
		queue + "  - {rate: 1, move: {north: -1}, clamp: [south]}":         `5:42: there is no queue "south"`,
		queue + "  - {rate: 1, move: {north: -0.5}}":                       "5:29: ",
		queue + "start: full":                                              "5:8: the start must be the word empty",
		queue + "start:":                                                   "the start must be the word empty",
		queue + "start: {north: 11}":                                       `5:9: queue "north" starts with 11`,
		"model: events\nqueues: {a: none}\nevents: []":                     `2:13: queue "a" needs a capacity`,
		ring + "  b: {rate: 1, serve: longest, to: {a: 1}}":                "5:16: the key serve chooses among classes",
		ring + "  b: {rate: 1, arrivals: 1, to: {a: 1}}":                   "5:16: the key arrivals is for open networks",
		ring + "  b: {rate: 1, to: {red: {a: 1}}}":                         "5:21: a route from queue \"b\" needs a probability; routes by class",
		classes + "  b: {rate: 1, capacity: 1, to: {a: 1}}":                "5:16: capacities are not supported with several classes",
		classes + "  b: {rate: 1, serve: fifo, to: {a: 1}}":                `5:23: serve: "fifo" is not supported`,
		classes + "  b: {rate: 1, to: {rde: {a: 1}}}":                      `5:21: there is no class "rde"`,
		classes + "  b: {rate: {red: 1}, to: {a: 1}}":                      `5:7: class "blue" comes to queue "b", which has no rate for it`,
		"model: open\nqueues:\n  a: {arrivals: 3, rate: 2}":                `3:3: queue "a" is unstable: its load is 1.5,`,
		"model: open\nqueues:\n  a: {arrivals: 1, rate: 2, shortest: [b]}": `3:40: there is no queue "b"`,
		"model: open\ncustomers: 3":                                        "2:1: the key customers is for closed networks",
		"model: ising\ngrid: [4]\nbeta: 1":                                 "2:7: the grid needs two numbers",
		"model: ising\ngrid: [1e5, 1e5]\nbeta: 1":                          "2:1: the grid is",
		"model: ising\ngrid: [4, 4]\nbeta: -1":                             "3:1: beta must be",
	} {
		piped(t, text, "perfect", "--model", "-").expect(t, exitUsage, "<stdin>:", want)
	}
}

func TestPerfectFailures(t *testing.T) {
	for _, c := range []struct {
		model, flags string
		status       int
		want         string
	}{
		{"batches", "--method envelope", exitUsage, "use the method split"},
		{"batches", "--method monotone", exitUsage, "batches.yaml:7:5: event 1 is not monotone"},
		{"fork-join", "--method split", exitUsage, "fork-join.yaml:6:1: without its start"},
		{"closed", "--method product", exitUsage, "no product form"},
		{"closed", "--method diagrma", exitUsage, `did you mean "diagram"`},
		{"closed", "--bounds 10", exitUsage, "no bounds"},
		{"classes", "--bounds 10", exitUsage, "no bounds"},
		{"jackson", "--bounds 10", exitUsage, "no bounds"},
		{"bulk", "--method split --max-steps 1000", exitFailure, "use the method solve"},
		{"closed", "--summary", exitUsage, "--count"},
		{"ring", "--method states", exitUsage, "too large to list"},
		{"ring", "--max-steps 100", exitFailure, "--max-steps"},
		{"ring", "--count 1e9 --timeout 20ms", exitFailure, "--timeout"},
		{"ising", "--random-source " + os.DevNull, exitFailure, "ran out"},
	} {
		bgen(t, append([]string{"perfect", "--model", modelFile(t, c.model)}, strings.Fields(c.flags)...)...).expect(t, c.status, c.want)
	}
	bgen(t, "perfect").expect(t, exitUsage, "--model FILE")
}
