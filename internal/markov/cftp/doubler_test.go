package cftp

import (
	"context"
	"errors"
	"slices"
	"testing"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/random/entropy"
)

// tape records the events of each round. It couples after a set number of them, and
// claims a set amount of work for each.
type tape struct {
	rounds  [][]uint64
	couples int
	work    int64
	shrinks bool
}

func (b *tape) last() *[]uint64    { return &b.rounds[len(b.rounds)-1] }
func (b *tape) Reset()             { b.rounds = append(b.rounds, nil) }
func (b *tape) State() (int, bool) { return 0, len(*b.last()) >= b.couples }

func (b *tape) Apply(events []uint64) int64 {
	*b.last() = append(*b.last(), events...)
	return b.work * int64(len(events))
}

func (b *tape) Digest() uint64 {
	if b.shrinks {
		return uint64(len(b.rounds) / StallRounds)
	}
	return 0
}

func (b *tape) run(t *testing.T, about About, bits *buffon.Bits) (Result[int], error) {
	loop, err := New(Plan[int, uint64]{about, func(bits *buffon.Bits, dst []uint64) error {
		for i := range dst {
			dst[i] = (*entropy.Bits)(bits).Take(50)
		}
		return nil
	}, func() Bound[int, uint64] { return b }})
	if err != nil {
		t.Fatal(err)
	}
	return loop.Run(t.Context(), bits, Limits{})
}

func TestEachRoundEndsWithTheEventsOfTheLast(t *testing.T) {
	b, bits := &tape{couples: 8 * recent}, buffon.NewBits(1)
	if r, err := b.run(t, About{}, bits); err != nil || r.Steps != 8*recent {
		t.Fatal(r, err)
	}
	for i, events := range b.rounds[1:] {
		if !slices.Equal(events[len(events)/2:], b.rounds[i]) {
			t.Fatalf("the round of %d steps does not replay the one before", len(events))
		}
	}
	if distinct := slices.Compact(slices.Sorted(slices.Values(*b.last()))); len(distinct) != b.couples {
		t.Errorf("only %d of %d events differ: some bits served twice", len(distinct), b.couples)
	}
	if want := uint64(50 * b.couples); bits.Consumed() != want {
		t.Errorf("the stream has advanced by %d bits, want %d", bits.Consumed(), want)
	}
}

func TestDefaultLimit(t *testing.T) {
	const couples = 1 << 12
	for name, c := range map[string]struct {
		tape    tape
		about   About
		givesUp bool
	}{
		"costly and still":     {tape{work: StallWork}, About{}, true},
		"costly but shrinking": {tape{work: StallWork, shrinks: true}, About{}, false},
		"still but cheap":      {tape{work: 1}, About{}, false},
		"waiting for an event": {tape{work: StallWork}, About{Patience: couples}, false},
		"told to go on":        {tape{work: StallWork}, About{MaxSteps: couples}, false},
		"told to stop":         {tape{shrinks: true}, About{MaxSteps: couples - 1}, true},
	} {
		c.tape.couples = couples
		if _, err := c.tape.run(t, c.about, buffon.NewBits(1)); errors.Is(err, ErrStepLimit) != c.givesUp {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
}

// A trial may choose the method, so it must not see the bits of a sample that people draw.
func TestTrialsHaveBitsOfTheirOwn(t *testing.T) {
	seen := map[uint64]bool{}
	loop := Direct("", func(_ context.Context, bits *buffon.Bits) (uint64, error) {
		word := (*entropy.Bits)(bits).Uint64N(1 << 63)
		if seen[word] {
			t.Errorf("the bits %x are used twice", word)
		}
		seen[word] = true
		return word, nil
	})
	Fastest(t.Context(), loop)
	for seed := range uint64(16) {
		if _, err := loop.Run(t.Context(), buffon.NewBits(seed), Limits{}); err != nil {
			t.Fatal(err)
		}
	}
}
