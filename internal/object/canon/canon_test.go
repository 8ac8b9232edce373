package canon

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
)

// write appends a random nest of multisets, sets and necklaces to b, and returns
// its canonical code as worked out in the obvious way.
func write(b *Buffer, r *rand.Rand, depth int) []byte {
	if depth == 0 || r.IntN(8) == 0 {
		leaf := bytes.Repeat([]byte{byte(r.IntN(2))}, []int{0, 1, 1, moveAtOnce * 3 / 5}[r.IntN(4)])
		b.Code = append(b.Code, leaf...)
		return leaf
	}
	start, count, kind := b.Mark(), r.IntN(4), r.IntN(3)
	if depth == 1 && r.IntN(10) == 0 {
		count = 130
	}
	b.Code = binary.AppendUvarint(b.Code, uint64(count))
	var list []Component
	var codes [][]byte
	for len(list) < count {
		mark := b.Mark()
		code := write(b, r, depth-1)
		if r.IntN(10) == 0 {
			b.Rewind(mark)
			continue
		}
		list = b.Add(list, &mark, 0)
		c := &list[len(list)-1]
		if kind == 0 {
			c.Copies += r.IntN(2)
		}
		codes = append(codes, slices.Repeat([][]byte{code}, c.Copies)...)
	}

	order := func(x, y []byte) int { return cmp.Or(cmp.Compare(len(x), len(y)), bytes.Compare(x, y)) }
	rounds := 1
	switch kind {
	case 0:
		b.Sort(list)
		slices.SortFunc(codes, order)
	case 1:
		b.Sort(list)
		list = b.KeepOdd(list)
		parity := map[string]int{}
		for _, code := range codes {
			parity[string(code)] ^= 1
		}
		codes = slices.DeleteFunc(codes, func(code []byte) bool { return parity[string(code)] == 0 })
		slices.SortFunc(codes, order)
		codes = slices.CompactFunc(codes, bytes.Equal)
	default:
		b.Rotate(list)
		rounds += r.IntN(2)
		all := slices.Repeat(codes, rounds)
		codes = all
		for i := range all {
			if turned := slices.Concat(all[i:], all[:i]); slices.CompareFunc(turned, codes, order) < 0 {
				codes = turned
			}
		}
	}
	b.Replace(start, list, rounds)
	return append(binary.AppendUvarint(nil, uint64(len(codes))), bytes.Join(codes, nil)...)
}

func TestAgainstModel(t *testing.T) {
	var b Buffer
	edited := 0
	for seed := range uint64(400) {
		b.Reset(nil)
		want := write(&b, rand.New(rand.NewPCG(seed, 0)), 4)
		edited += min(len(b.edits), 1)
		if got := b.Finish(); !bytes.Equal(got, want) {
			t.Fatalf("seed %d: got\n%v\nwant\n%v", seed, got, want)
		}
	}
	if edited < 120 {
		t.Errorf("only %d codes had edits", edited)
	}
}

func TestJoinedComponentsTurnAsTheyWouldApart(t *testing.T) {
	for seed := range uint64(200) {
		var codes [2][]byte
		for way := range codes {
			var b Buffer
			var list []Component
			r := rand.New(rand.NewPCG(seed, 1))
			start, keys := b.Mark(), r.Perm(1+r.IntN(12))
			b.Code = append(b.Code, byte(len(keys)))
			for i, key := range keys {
				mark := b.Mark()
				write(&b, r, int(seed%3))
				b.Code = append(b.Code, byte(key))
				if list = b.Add(list, &mark, int64(key)); way == 1 && i > 0 && int64(key) > list[len(list)-2].Key {
					list = Join(list)
				}
			}
			b.Rotate(list)
			b.Replace(start, list, 1)
			codes[way] = b.Finish()
		}
		if !bytes.Equal(codes[0], codes[1]) {
			t.Fatalf("seed %d: the codes differ", seed)
		}
	}
}
