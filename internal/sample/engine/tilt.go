package engine

import (
	"context"
	"math/big"
	"math/bits"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// A tilt turns the law in a window at one x into the law at another. It keeps a
// size with probability ratio^d, where d is its distance from the end of the
// window that the other x favours.
type tilt struct {
	from   int64
	ratio  *big.Rat // below 1
	config law.Config
	powers memo.Table[int, *law.Law] // outcome 0 has probability ratio^(2^i)
}

// newTilt returns the tilt from have to want, or nil if they are equal.
func newTilt(m *machine, want *big.Rat, window Window) *tilt {
	t := &tilt{from: window.Min, ratio: new(big.Rat).Quo(want, m.x), config: m.config("tilt")}
	switch want.Cmp(m.x) {
	case 0:
		return nil
	case 1:
		t.from = window.Max
		t.ratio.Inv(t.ratio)
	}
	return t
}

func (t *tilt) keeps(b *entropy.Bits, size int64) bool {
	if t == nil {
		return true
	}
	for d := uint64(max(size-t.from, t.from-size)); d != 0; {
		i := bits.Len64(d) - 1
		d -= 1 << i
		l, err := t.powers.Get(b.Context(), i, func() (*law.Law, error) { return t.power(b.Context(), i) })
		if err != nil {
			b.Fail(err)
		}
		if err != nil || l.Draw(b) != 0 {
			return false
		}
	}
	return true
}

func (t *tilt) power(ctx context.Context, i int) (*law.Law, error) {
	return law.Choice(ctx, t.config, 2, func(_ context.Context, prec uint) ([]interval.Interval, error) {
		prec += uint(i) + 2
		p := interval.FromRat(t.ratio, prec)
		for range i {
			p = p.Mul(p, prec)
		}
		return []interval.Interval{p, interval.FromInt(1).Sub(p, prec)}, nil
	})
}
