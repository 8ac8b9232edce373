package entropy_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
)

// record returns the first words of b as bytes.
func record(b *entropy.Bits, words int) (data []byte) {
	for range words {
		data = binary.BigEndian.AppendUint64(data, b.Take(64))
	}
	return data
}

func skip(b *entropy.Bits, halfWords int) {
	for range halfWords {
		b.Take(32)
	}
}

type source struct{ bits *entropy.Bits }

func (s source) Uint64() uint64 { return s.bits.Uint64() }

// Every source and every way of reading agrees with a plain array of bits.
func TestAgainstModel(t *testing.T) {
	testkit.Check(t, 300, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		data := record(entropy.New(seed), 2000)
		b := map[string]*entropy.Bits{
			"seeded": entropy.New(seed),
			"bytes":  entropy.FromBytes(data),
			"reader": entropy.FromReader(bytes.NewReader(data)),
			"slow":   entropy.FromReader(iotest.OneByteReader(bytes.NewReader(data))),
			"source": entropy.FromSource(source{entropy.New(seed)}),
		}[rapid.SampledFrom([]string{"seeded", "bytes", "reader", "slow", "source"}).Draw(t, "kind")]
		at := 0
		next := func(n int) (value uint64) {
			for range n {
				bit := uint64(data[at/8] >> (7 - at%8) & 1)
				value, at = value<<1|bit, at+1
			}
			return value
		}
		saved := map[int]*entropy.Position{}
		var places []int
		for range 60 {
			var got, want uint64
			switch n := rapid.IntRange(0, 64).Draw(t, "n"); rapid.IntRange(0, 9).Draw(t, "operation") {
			case 0:
				got = b.Take(uint(n))
				want = next(n)
			case 1:
				got = b.Uint64()
				want = next(64)
			case 2, 3:
				skip(b, n)
				next(n * 32)
			case 4:
				b.Fill()
			case 5:
				if word, _ := b.Window(); b.TrySkip(uint(n % 64)) {
					got = word >> (64 - n%64)
					want = next(n % 64)
				}
			case 6:
				saved[at], places = new(entropy.Position), append(places, at)
				b.Save(saved[at])
			case 7:
				if len(places) > 0 {
					at = places[n%len(places)]
					b.Restore(saved[at])
				}
			case 8:
				b.Mark()
				skip(b, n)
				b.Rewind()
				places = nil
			case 9:
				b.Need(64)
				b.Turn()
				next(64)
				got = b.Take(uint(n))
				want = next(n)
			}
			if got != want || b.Consumed() != uint64(at) || b.Err() != nil {
				t.Fatalf("got %#x at bit %d, want %#x at bit %d (error: %v)", got, b.Consumed(), want, at, b.Err())
			}
		}
	})
}

func TestOnlyNeedingAMissingBitFails(t *testing.T) {
	broken := errors.New("broken")
	for want, end := range map[error]error{entropy.ErrExhausted: io.EOF, broken: broken} {
		b := entropy.FromReader(io.MultiReader(bytes.NewReader([]byte{0xa5, 0x0f, 0x81}), iotest.ErrReader(end)))
		for range 3 {
			b.Fill()
		}
		if got := b.Take(24); got != 0xa50f81 || b.Err() != nil {
			t.Errorf("read %#x (error: %v)", got, b.Err())
		}
		b.Bit()
		var typed *entropy.SourceError
		if err := b.Err(); !errors.Is(err, want) || errors.Is(err, io.EOF) || !errors.As(err, &typed) || typed.Bits != 24 {
			t.Errorf("the error is %v, want %v after 24 bits", err, want)
		}
		if b.TrySkip(0) || b.Uint64N(3) > 2 {
			t.Error("a failed stream still draws")
		}
	}
}

func TestStreams(t *testing.T) {
	const streams, words = 70, 5
	seen := map[string]bool{}
	for seed := range uint64(3) {
		b, inOrder := entropy.New(seed), make([][]byte, streams)
		for i := range inOrder {
			b.Seek(uint64(i))
			inOrder[i] = record(b, words)
			for word := range slices.Chunk(inOrder[i], 8) {
				seen[string(word)] = true
			}
			b.Bit()
		}
		for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(streams) {
			b.Seek(uint64(i))
			twin := *b
			if !bytes.Equal(record(b, words), inOrder[i]) || !bytes.Equal(record(&twin, words), inOrder[i]) {
				t.Fatalf("stream %d depends on those before it", i)
			}
		}
	}
	if len(seen) != 3*streams*words {
		t.Errorf("streams share words: %d of %d differ", len(seen), 3*streams*words)
	}
}

// The layout of the keys is part of what a seed means.
func TestStreamsAreChaCha8(t *testing.T) {
	shared, own := rand.NewChaCha8([32]byte{0: 9, 16: 1}), rand.NewChaCha8([32]byte{0: 9, 8: 1, 16: 16})
	b := entropy.New(9)
	b.Seek(16)
	for i, want := range []uint64{shared.Uint64(), shared.Uint64(), own.Uint64(), own.Uint64()} {
		if got := b.Uint64(); got != want {
			t.Errorf("word %d is %#x, want %#x", i, got, want)
		}
	}
	stream := uint64(0)
	if allocs := testing.AllocsPerRun(100, func() { stream++; b.Seek(stream); skip(b, 10) }); allocs > 0 {
		t.Errorf("Seek allocates %v times", allocs)
	}
}

// Every value of the first round is as likely, which makes the whole draw so.
func TestUint64NIsExact(t *testing.T) {
	for _, n := range []int64{1, 2, 3, 5, 6, 7, 12, 100, 129} {
		masses, err := testkit.Walk(16, func(b *entropy.Bits) (uint64, error) { return b.Uint64N(uint64(n)), nil })
		if err == nil {
			err = masses.Check(func(uint64) *big.Rat { return big.NewRat(1, n) }, 0.01)
		}
		if err != nil {
			t.Fatal(err)
		}
		for k := range uint64(n) {
			if masses.Of[k].Cmp(masses.Of[0]) != 0 {
				t.Errorf("below %d, %d has mass %v and 0 has %v", n, k, masses.Of[k], masses.Of[0])
			}
		}
	}
}

// Without rejection, a range of 3·2^62 would favour multiples of 3 two to one.
func TestUint64NOnWholeWords(t *testing.T) {
	b, counts := entropy.New(1), map[uint64]int{}
	for range 3000 {
		counts[b.Uint64N(3<<62)%3]++
	}
	if err := testkit.Uniform(counts, 3); err != nil {
		t.Error(err)
	}
}

func TestShuffle(t *testing.T) {
	b, orders, places := entropy.New(1), map[[5]int]int{}, map[[2]int]int{}
	for range 20000 {
		s := [5]int{0, 1, 2, 3, 4}
		entropy.Shuffle(b, s[:])
		orders[s]++
	}
	long := make([]int, 40) // takes several words
	for range 2000 {
		for i := range long {
			long[i] = i
		}
		entropy.Shuffle(b, long)
		for i, v := range long {
			places[[2]int{i, v}]++
		}
	}
	if err := errors.Join(testkit.Uniform(orders, 120), testkit.Uniform(places, 1600)); err != nil {
		t.Error(err)
	}
}

func TestChanceIsExact(t *testing.T) {
	for _, p := range []*big.Rat{big.NewRat(0, 1), big.NewRat(3, 8), big.NewRat(5, 7), big.NewRat(1, 1)} {
		masses, err := testkit.Walk(60, func(b *entropy.Bits) (bool, error) { return b.Chance(p.Num(), p.Denom()), nil })
		if err == nil {
			want := map[bool]*big.Rat{true: p, false: new(big.Rat).Sub(big.NewRat(1, 1), p)}
			err = masses.Check(func(k bool) *big.Rat { return want[k] }, 0x1p-60)
		}
		if err != nil {
			t.Errorf("%v: %v", p, err)
		}
	}
}

func TestRecordersMerge(t *testing.T) {
	var r, other entropy.Recorder
	r.Narrow("b", 1, big.NewFloat(0.25), big.NewFloat(0.75))
	r.Narrow("b", 0, nil, big.NewFloat(0.125))
	other.Narrow("b", 1, big.NewFloat(0.5), big.NewFloat(0.875))
	other.Narrow("a", 2, big.NewFloat(0.5), nil)
	r.Merge(&other)
	if got, want := fmt.Sprint(r.List()), "[{a 2 1/2 1/1} {b 0 0/1 1/8} {b 1 1/2 3/4}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func BenchmarkSeek(b *testing.B) {
	bits := entropy.New(1)
	for i := uint64(0); b.Loop(); i++ {
		bits.Seek(i)
		bits.Take(10)
	}
}

func BenchmarkUint64N(b *testing.B) {
	bits := entropy.New(1)
	for b.Loop() {
		bits.Uint64N(1000)
	}
}

func BenchmarkShuffle(b *testing.B) {
	for _, n := range []int{1e3, 1e6} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			bits, s := entropy.New(1), make([]uint32, n)
			for b.Loop() {
				entropy.Shuffle(bits, s)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(n), "ns/item")
		})
	}
}
