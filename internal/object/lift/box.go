package lift

import (
	"context"
	"slices"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
)

// fillBoxes moves the least label of each Box to the atom of its first factor that
// pick chooses, by an exchange, from the outermost inwards.
//
// The core draws the shape of an object, and then its labels uniformly. If the atom is
// uniform too, the labels of a Box are uniform given that its first factor has the
// least. So they are uniform within each factor, and the exchanges that follow stay
// within one factor.
func (l *Lifter) fillBoxes(ctx context.Context, pick func(first []uint32, least uint32) int) error {
	if !slices.ContainsFunc(l.nodes, func(n node) bool { return n.kind == grammar.Box }) {
		return nil
	}
	if err := l.minima.reset(ctx, l.labels); err != nil {
		return err
	}
	for i, n := range slices.Backward(l.nodes) {
		if room.Due(i) && ctx.Err() != nil {
			break
		}
		if n.kind != grammar.Box {
			continue
		}
		from := l.minima.least(n.first, n.first+n.size)
		first := l.labels[n.first:][:l.nodes[l.kidsOf(int32(i))[0]].size]
		l.minima.swap(from, n.first+int32(pick(first, l.labels[from])))
	}
	return ctx.Err()
}

// minima finds the least label in a range, as a tournament: with n labels, entry
// n + i is i, and entry j is the better of the entries 2j and 2j + 1.
type minima struct {
	labels  []uint32
	winners []int32
}

func (m *minima) reset(ctx context.Context, labels []uint32) error {
	n := len(labels)
	m.labels = labels
	err := room.Resize(ctx, &m.winners, 2*n)
	for j := 2*n - 1; j > 0 && err == nil; j-- {
		if j >= n {
			m.winners[j] = int32(j - n)
		} else {
			m.winners[j] = m.better(m.winners[2*j], m.winners[2*j+1])
		}
		if room.Due(j) {
			err = ctx.Err()
		}
	}
	return err
}

func (m *minima) better(a, b int32) int32 {
	if m.labels[a] < m.labels[b] {
		return a
	}
	return b
}

// least returns the place of the least of labels[from:to], which is not empty.
func (m *minima) least(from, to int32) int32 {
	best, n := from, len(m.labels)
	for lo, hi := n+int(from), n+int(to); lo < hi; lo, hi = (lo+1)/2, hi/2 {
		if lo%2 == 1 {
			best = m.better(best, m.winners[lo])
		}
		if hi%2 == 1 {
			best = m.better(best, m.winners[hi-1])
		}
	}
	return best
}

func (m *minima) swap(a, b int32) {
	m.labels[a], m.labels[b] = m.labels[b], m.labels[a]
	for _, i := range [...]int32{a, b} {
		for j := (len(m.labels) + int(i)) / 2; j > 0; j /= 2 {
			m.winners[j] = m.better(m.winners[2*j], m.winners[2*j+1])
		}
	}
}
