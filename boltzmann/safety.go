package boltzmann

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/random/entropy"
)

// Safety gathers the safety intervals of some draws: how far each constant could
// be from its value with the same bits giving the same objects. After N
// comparisons with a constant its interval is about 1/N wide.
//
// The zero value is empty and ready. A Safety is not safe for concurrent use.
type Safety struct{ recorder entropy.Recorder }

// A SafetyInterval holds a constant, and every number that would have done as well.
type SafetyInterval struct {
	// Constant describes it for people, as in "P(Tree: alternative <= 0)": each
	// is the probability that a decision, counted from 0, is at most some value.
	// With the method "buffon" each is the parameter of a machine instead, as in
	// "Poisson(Tree.Set: components)".
	Constant string
	Lo, Hi   *big.Rat
}

// Intervals lists the constants that the draws came up against, in a fixed order.
func (s *Safety) Intervals() []SafetyInterval {
	if s == nil {
		return nil
	}
	var list []SafetyInterval
	for _, c := range s.recorder.List() {
		name := c.Name
		if c.Index != entropy.Parameter {
			name = fmt.Sprintf("P(%s <= %d)", c.Name, c.Index)
		}
		list = append(list, SafetyInterval{name, c.Lower, c.Upper})
	}
	return list
}

// Merge narrows s by the draws that other has seen.
func (s *Safety) Merge(other *Safety) {
	if s != nil && other != nil {
		s.recorder.Merge(&other.recorder)
	}
}

// SampleSafety is [Sampler.SampleInto], and narrows the intervals in safety by
// every comparison that it makes.
//
// Without a window it draws the same object as SampleInto. With one it meets the
// window by rejection, a decision at a time, so that the intervals are those of
// the constants at x: the same law for each size, other objects, and more time.
// With an x at which the window is rare, that may be for ever.
func (s *Sampler) SampleSafety(ctx context.Context, bits *buffon.Bits, dst *Object, safety *Safety) error {
	if safety == nil {
		return errors.New("no safety intervals to narrow: pass new(boltzmann.Safety)")
	}
	if bits != nil {
		b := (*entropy.Bits)(bits)
		defer b.SetRecorder(b.Recorder())
		b.SetRecorder(&safety.recorder)
	}
	return s.SampleInto(ctx, bits, dst)
}
