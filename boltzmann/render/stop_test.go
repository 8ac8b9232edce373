package render_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/testkit/exprtest"
)

// A fuse is a context that counts the looks at it, and ends at one of them.
type fuse struct {
	context.Context
	looks, last int
}

func (f *fuse) Err() error {
	f.looks++
	if f.looks > f.last {
		return context.Canceled
	}
	return nil
}

// checkStops has work, which must succeed if left alone, stopped at looks at its context
// from the first to the last, and then at each large allocation.
func checkStops(t *testing.T, leastLooks int, work func(ctx context.Context) error) {
	t.Helper()
	for refused := 0; ; refused++ {
		asked := 0
		err := work(room.WithGate(t.Context(), func(int64) error {
			asked++
			if asked > refused {
				return room.ErrLimit
			}
			return nil
		}))
		if asked <= refused {
			break
		}
		if !errors.Is(err, room.ErrLimit) {
			t.Fatalf("with allocation %d refused: %v", refused, err)
		}
	}
	whole := &fuse{Context: t.Context(), last: 1 << 30}
	if err := work(whole); err != nil || whole.looks < leastLooks {
		t.Fatalf("%d looks at the context, want %d; %v", whole.looks, leastLooks, err)
	}
	const tries = 5
	for i := range tries {
		short := &fuse{Context: t.Context(), last: (whole.looks - 1) * i / (tries - 1)}
		// The looks are fewer if no buffer has to grow.
		if err := work(short); short.looks > short.last && !errors.Is(err, context.Canceled) {
			t.Fatalf("stopped at look %d of %d: %v", short.last, whole.looks, err)
		}
	}
}

func TestADrawStopsAnywhereAndLeavesTheSamplerSound(t *testing.T) {
	const size = 200_000
	for spec, most := range map[string]int64{
		binary: size, cayley: size, "T = Z * Seq(T)": size, "T = Z + Z*T + Z*T*T": size, "Seq(Z + Z)": size,
		"T = Z * MSet(T)": size * 5 / 4, "Point(Seq(Z + Z))": size * 5 / 4,
		"labelled: true\nclasses: {P: Set(Cycle(Z))}": size, "labelled: false\nclasses: {N: Cycle(Z + Z)}": size * 5 / 4,
	} {
		t.Run(fmt.Sprintf("%.40s", spec), func(t *testing.T) {
			sampler := exprtest.Sampler(t, spec, size, most)
			var first []byte
			checkStops(t, size/(4*room.Stride), func(ctx context.Context) error {
				o, err := sampler.Sample(ctx, buffon.NewBits(1))
				if err != nil {
					return err
				}
				drawn := (*code.Handle)(o).Flat().Code
				if first == nil {
					first = drawn
				}
				if !bytes.Equal(drawn, first) {
					t.Fatal("the same bits give another object")
				}
				return nil
			})
		})
	}
}

func TestEveryFormatStops(t *testing.T) {
	const size = 60_000
	plain := sample(t, cayley, size)
	templated := sample(t, "classes: {T: {L: Z, N: Z * T * T}}\ntext: {L: x, N: ($2 $1)}", size+1)
	for format, o := range map[render.Format]*boltzmann.Object{
		render.Term: plain, render.JSON: plain, render.Text: templated, render.Edges: plain,
		render.Newick: plain, render.DOT: plain, render.Graph: plain, render.Flat: plain,
	} {
		t.Run(format.String(), func(t *testing.T) {
			want, sum := crc32.ChecksumIEEE([]byte(encode(t, format, o))), crc32.NewIEEE()
			checkStops(t, size/room.Stride, func(ctx context.Context) error {
				sum.Reset()
				err := render.NewEncoder(sum, format).EncodeContext(ctx, o)
				if err == nil && sum.Sum32() != want {
					t.Fatal("the text is cut short, and there is no error")
				}
				return err
			})
		})
	}
}
