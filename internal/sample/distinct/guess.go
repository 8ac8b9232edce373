package distinct

import (
	"math"

	"example.com/bgen/oracle/interval"
)

const guessBits = 40

// guess is frac·2^exp: a rough number, of a range that float64 lacks. Each step
// on it is rounded, so plans are the same on every platform.
type guess struct {
	frac float64
	exp  int64
}

func guessOf(a interval.Interval) guess {
	frac, exp := a.Frexp()
	return guess{frac, int64(exp)}
}

func (a guess) times(b guess) guess { return guess{float64(a.frac * b.frac), a.exp + b.exp} }

func (a guess) over(b guess) guess { return guess{a.frac / b.frac, a.exp - b.exp} }

// float saturates at 0 and infinity.
func (a guess) float() float64 { return math.Ldexp(a.frac, int(max(-4000, min(a.exp, 4000)))) }

// tilt is the number t of the package comment. Its low bits are a fraction and
// the others an exponent, so it rises with t and 0 stands for 1.
type tilt int64

const tiltBits = 16

func (t tilt) guess() guess {
	return guess{float64(1<<tiltBits + t&(1<<tiltBits-1)), int64(t>>tiltBits) - tiltBits}
}

func (t tilt) exactly() interval.Interval {
	g := t.guess()
	return interval.FromFloat64(g.frac).Scale(int(g.exp))
}

// mean returns the mean number of components that the coins give.
func (t tilt) mean(head []guess, rest guess) float64 {
	mean := rest.times(t.guess()).float()
	for _, w := range head {
		mean += 1 - 1/(1+w.times(t.guess()).float())
	}
	return mean
}

// findTilt returns a tilt that brings the mean within 1/4 of the bounds, and no
// further: the mean of a finite class never reaches the number of its objects.
func findTilt(head []guess, rest guess, lo, hi int) tilt {
	const span = tilt(interval.MaxExp/2) << tiltBits
	var below, above tilt
	var target float64
	switch mean := tilt(0).mean(head, rest); {
	case mean < float64(lo)-0.25:
		above, target = span, float64(lo)-0.25
	case hi >= 0 && mean > float64(hi)+0.25:
		below, target = -span, float64(hi)+0.25
	}
	for above-below > 1 {
		if middle := below + (above-below)/2; middle.mean(head, rest) < target {
			below = middle
		} else {
			above = middle
		}
	}
	return above
}
