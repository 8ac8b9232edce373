package entropy

import (
	"cmp"
	"math/big"
	"slices"
)

// A Recorder intersects, for each threshold that draws have compared with a
// uniform, the intervals in which it could move without changing them.
// The zero value is empty and ready. It is not safe for concurrent use.
type Recorder struct {
	margins map[threshold]*margin
}

type threshold struct {
	name  string
	index int64
}

// A margin has dyadic ends, held exactly.
type margin struct{ lo, hi big.Float }

// A Safety is the safety interval of one threshold: the probability that the
// draw called Name gives one of its first Index + 1 outcomes. If Index is
// [Parameter], it is that of the number called Name.
type Safety struct {
	Name         string
	Index        int64
	Lower, Upper *big.Rat
}

// Parameter is the index of a constant that is no threshold, but the parameter of
// a law. It may be any number from 0 up.
const Parameter = -1

// SetRecorder makes draws report to r, or stop reporting if r is nil. It
// changes neither their results nor the bits that they consume.
func (b *Bits) SetRecorder(r *Recorder) {
	b.recorder, b.detour = r, r != nil || b.err != nil
}

// Recorder returns the recorder in use, or nil.
func (b *Bits) Recorder() *Recorder { return b.recorder }

// Narrow intersects the interval of a threshold, at first [0, 1], with
// [lo, hi]. A nil end sets no bound, but a [Parameter] needs an upper one. The
// ends are copied.
func (r *Recorder) Narrow(name string, index int64, lo, hi *big.Float) {
	m := r.margins[threshold{name, index}]
	if m == nil {
		if r.margins == nil {
			r.margins = map[threshold]*margin{}
		}
		m = new(margin)
		m.hi.SetInt64(1)
		if index == Parameter {
			m.hi.SetInf(false)
		}
		r.margins[threshold{name, index}] = m
	}
	if lo != nil && lo.Cmp(&m.lo) > 0 {
		m.lo.Copy(lo)
	}
	if hi != nil && hi.Cmp(&m.hi) < 0 {
		m.hi.Copy(hi)
	}
}

// Merge narrows r by everything in other.
func (r *Recorder) Merge(other *Recorder) {
	for t, m := range other.margins {
		r.Narrow(t.name, t.index, &m.lo, &m.hi)
	}
}

// Reset empties r.
func (r *Recorder) Reset() { clear(r.margins) }

// List returns the intervals, sorted by name and index. A threshold that is not
// listed never bordered an outcome: it only has to stay between its neighbours.
func (r *Recorder) List() []Safety {
	list := make([]Safety, 0, len(r.margins))
	for t, m := range r.margins {
		lo, _ := m.lo.Rat(nil)
		hi, _ := m.hi.Rat(nil)
		list = append(list, Safety{t.name, t.index, lo, hi})
	}
	slices.SortFunc(list, func(a, b Safety) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Index, b.Index))
	})
	return list
}
