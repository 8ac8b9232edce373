package engine

import (
	"bytes"
	"encoding/binary"
	"testing"
	"testing/iotest"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit/spectest"
)

// Menus fill as sites are met, and a reader shows few bytes at a time.
func TestAQueueSearchDependsOnItsBitsAlone(t *testing.T) {
	var data []byte
	for b := entropy.New(9); len(data) < 1<<18; {
		data = binary.BigEndian.AppendUint64(data, b.Uint64())
	}
	g := parse(t, spectest.Ring(20, "Z + Z*next*far + 3*Z*Seq(Z^2 + Z^3)*(1 + Z)^15"))
	compile := func() *Sampler {
		return must(New(t.Context(), g, Options{Window: &Window{30, 60}, Method: "queue-search"}))(t)
	}
	warm := compile()
	for b := entropy.New(1); b.Consumed() < 1<<18; {
		must(draw(warm, b))(t)
	}
	seeded, reader := entropy.New(9), entropy.FromReader(iotest.OneByteReader(bytes.NewReader(data)))
	for i := range 5 {
		if must(draw(warm, seeded))(t) != must(draw(compile(), reader))(t) || seeded.Consumed() != reader.Consumed() {
			t.Fatalf("sample %d differs", i)
		}
	}
}
