package tune

import (
	"errors"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/series/sizes"
	"example.com/bgen/spec"
)

var sweepSeeds = flag.Int("sweep", 100, "the number of seeds in TestSweep")

// A harshWriter writes specs with large bounds, factors and weights.
type harshWriter struct {
	*rand.Rand
	labelled bool
	classes  []string
}

func (w harshWriter) oneOf(choices ...string) string { return choices[w.IntN(len(choices))] }

func (w harshWriter) expr(depth int) string {
	switch choice := w.IntN(10); {
	case depth == 0 || choice < 2:
		return w.oneOf(w.oneOf(w.classes...), w.oneOf("Z", "Z", "Z", "Z^2", "Z^3", "Z^7", "(26*Z)", "1"))
	case choice < 4:
		return "(" + w.expr(depth-1) + " + " + w.expr(depth-1) + ")"
	case choice < 6:
		return w.expr(depth-1) + "*" + w.expr(depth-1)
	}
	kind := w.oneOf("Seq", "Cycle", "MSet", "PSet")
	if w.labelled {
		kind = w.oneOf("Seq", "Cycle", "Set")
	}
	n := 1 + w.IntN([]int{4, 12, 40}[w.IntN(3)])
	bound := w.oneOf("", "", fmt.Sprintf(", %d", n), fmt.Sprintf(", %d..", n), fmt.Sprintf(", ..%d", n), fmt.Sprintf(", %d..%d", n, n+w.IntN(5)))
	return kind + "(" + w.expr(depth-1) + bound + ")"
}

// harshSpec returns a text that is well formed, but may be empty or ill-founded.
func harshSpec(seed int) string {
	w := harshWriter{Rand: rand.New(rand.NewPCG(uint64(seed), 1))}
	w.labelled, w.classes = w.IntN(3) == 0, []string{"A", "B", "C"}[:1+w.IntN(3)]
	var text strings.Builder
	fmt.Fprintf(&text, "labelled: %t\nclasses:\n", w.labelled)
	for _, class := range w.classes {
		fmt.Fprintf(&text, "  %s: '%s%s'\n", class, w.oneOf("Z + ", "Z + Z*", "1 + Z*", "Z*", ""), w.expr(1+w.IntN(3)))
	}
	if w.IntN(3) == 0 {
		fmt.Fprintf(&text, "weights: {%s: %s}\n", w.oneOf(w.classes...), w.oneOf("1e-6", "0.01", "0.5", "3", "1000", "1e9"))
	}
	return text.String()
}

// Float64 either finds what the oracle confirms, or knows that it cannot tell.
func TestSweep(t *testing.T) {
	tried, unreached := 0, 0
	for seed := range *sweepSeeds {
		s, err := spec.Parse("harsh", []byte(harshSpec(seed)))
		if err != nil {
			continue
		}
		g := grammar.Of(s)
		possible, _ := sizes.Of(t.Context(), g)
		n, found := possible.Next([]int64{12, 40, 300, 3000}[seed%4])
		if _, larger := possible.Next(n + 1); !found || !larger || n > 1e6 {
			continue
		}
		tried++
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Log(harshSpec(seed))
			var log journal
			r, err := ForWindow(t.Context(), g, n, n, log.logger())
			if errors.Is(err, solve.ErrLimit) {
				unreached++
				return
			}
			if err != nil {
				t.Fatalf("size %d: %v", n, err)
			}
			checkWindow(t, g, n, r)
			if r.Deviation > 0.1 { // ForMean has the oracle confirm its result
				_, err := ForMean(t.Context(), g, new(big.Rat).SetFloat64(r.Mean), log.logger())
				if err != nil && !errors.Is(err, solve.ErrLimit) {
					t.Errorf("mean %v: %v", r.Mean, err)
				}
			}
			if log.overruled() {
				t.Errorf("size %d:\n%s", n, log.String())
			}
		})
	}
	t.Logf("%d of %d specs are out of reach", unreached, tried)
	if tried < *sweepSeeds/4 || unreached > tried/10 {
		t.Fail()
	}
}
