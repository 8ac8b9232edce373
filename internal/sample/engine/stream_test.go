package engine

import (
	"bytes"
	"context"
	"encoding/binary"
	"testing"
	"testing/iotest"

	"example.com/bgen/internal/random/entropy"
)

// replayed has specs whose streams decline some steps: for many tokens, for lists
// of parts, and for deep levels.
var replayed = []string{"T = Z*MSet(T)", "T = Z + Z*Cycle(T)", "T = Z + Z*T + Z*MSet(T, 2)^9"}

// Only the first run of an attempt sprints. The second must do just the same, or
// the object built is not the one whose size was accepted.
func TestRecordingRepeatsAnAttempt(t *testing.T) {
	for _, text := range replayed {
		r := must(New(context.Background(), parse(t, text), Options{Window: &Window{2000, 4000}, Method: "size search"}))(t).usual
		newSearch := func() sizeSearch {
			s := r.newDrawer(&job{bits: entropy.New(3), counters: new(counters)}).(sizeSearch)
			s.w.limit = 4000
			return s
		}
		quick, recording := newSearch(), newSearch()
		for attempt := range 5000 {
			if quick.search(false) != recording.search(true) ||
				quick.w.size != recording.w.size || quick.w.bits.Consumed() != recording.w.bits.Consumed() {
				t.Fatalf("%s: the runs of attempt %d differ", text, attempt)
			}
		}
	}
}

// A reader that gives a byte at a time keeps few bits in view, and has to be
// rewound through its buffer.
func TestReplayIsTheSameOnAReader(t *testing.T) {
	var data []byte
	for b := entropy.New(9); len(data) < 1<<20; {
		data = binary.BigEndian.AppendUint64(data, b.Uint64())
	}
	for _, text := range replayed {
		for _, window := range []Window{{101, 101}, {500, 1000}} {
			s := must(New(context.Background(), parse(t, text), Options{Window: &window}))(t)
			seeded, reader := entropy.New(9), entropy.FromReader(iotest.OneByteReader(bytes.NewReader(data)))
			for i := range 5 {
				if must(draw(s, seeded))(t) != must(draw(s, reader))(t) || seeded.Consumed() != reader.Consumed() {
					t.Fatalf("%s by %s: sample %d differs", text, s.Method(), i)
				}
			}
		}
	}
}
