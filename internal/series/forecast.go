package series

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
)

// Work is counted in products of two machine words, which take about a nanosecond.
const (
	probeWork = 1 << 26 // the most that one trial expansion may take
	briefWork = 1 << 31 // of an expansion that a refusal may suggest
)

// ErrBudget is returned by an expansion that has done all the work that it was allowed.
var ErrBudget = errors.New("the counts take too much work")

// Cost is what some tables have taken.
type Cost struct {
	Work  int64
	Bytes int64 // held in all
	// Steep is the bytes, among those, that may grow faster than the size does.
	Steep int64
}

// Forecast refuses tables for the start class up to size n that would pass MaxBytes,
// before any long work. It has probe make them for sizes that double, for some
// milliseconds, and follows their growth from the last but one to the last, as a power of
// the size no higher than growth. In doubt it accepts: the real tables have the last word.
func Forecast(ctx context.Context, g *grammar.Grammar, n, growth int, probe func(size int, budget int64) (Cost, error)) error {
	var before, last Cost
	size := 0
	for next := 16; 4*next <= n && last.Work < probeWork/8; next *= 2 {
		cost, err := probe(next, probeWork)
		if err != nil {
			break
		}
		before, last, size = last, cost, next
	}
	if ctx.Err() != nil || before.Steep == 0 || int64(size) < 2*horizon(g) {
		return ctx.Err()
	}
	exponent := func(before, last int64) float64 { return math.Log2(float64(last) / float64(before)) }
	bytesAt := func(m float64) float64 {
		scale := m / float64(size)
		return float64(last.Bytes-last.Steep)*scale + float64(last.Steep)*math.Pow(scale, min(exponent(before.Steep, last.Steep), float64(growth)))
	}
	if bytesAt(float64(n)) < 1.25*MaxBytes {
		return room.Check(ctx, int64(bytesAt(float64(n))/1.25))
	}
	brief := float64(size) * math.Pow(briefWork/float64(last.Work), 1/max(exponent(before.Work, last.Work), 1))
	for brief = min(brief, float64(n)); bytesAt(brief) > MaxBytes/2; {
		brief *= 0.9
	}
	unit := math.Pow(10, math.Floor(math.Log10(brief)))
	return &tooLarge{fmt.Sprintf("the counts up to size %d would need about %.1f GiB, and the limit is %d GiB; size %.0f would work",
		n, bytesAt(float64(n))/(1<<30), MaxBytes>>30, math.Floor(brief/unit)*unit)}
}

// horizon returns a size past which no bound in g starts or stops to bite, so that the
// counts go on growing as they do there.
func horizon(g *grammar.Grammar) (size int64) {
	for id, n := range g.Nodes {
		if facts := g.Facts[id]; facts.Live {
			size = max(size, facts.MinSize, facts.MaxSize)
			if n.Kind.IsCollection() {
				size = max(size, grammar.MulSizes(int64(max(n.Max, 0)), max(g.Facts[n.Kids[0]].MinSize, 1)))
			}
		}
	}
	return min(size, math.MaxInt32)
}

// tooLarge is an [ErrTooLarge] that was foreseen.
type tooLarge struct{ text string }

func (e *tooLarge) Error() string { return e.text }
func (e *tooLarge) Unwrap() error { return ErrTooLarge }
