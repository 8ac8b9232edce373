package cftp

// Box is a Bound that lies between two states.
type Box[S, E any] interface {
	Bound[S, E]
	Boxed[S]
}

// Set is a list of states that can take over from a Box.
type Set[S, E any] interface {
	// Fill lists the states of the box, unless there are more than most.
	Fill(most int64) bool
	Apply(events []E) (work int64)
	Len() int
	// First returns a copy of the first state.
	First() S
}

// MaxSplit is the most states that a box is split into.
const MaxSplit = 1 << 18

const (
	smallBox   = 16 // a box of this many states is always worth splitting
	splitEvery = 16 // steps between looks at the box
	firstTry   = 1 << 12
)

// Split returns the Bound that follows the box, and its states once they are few.
//
// How few is not known in advance: a box that never closes may never get below a
// million states, while one about to close should not be split at all. So each step
// earns enough credit to move a small set, and a larger set spends what has been
// saved. If that runs out the set is dropped, which is safe because the box has been
// followed all along, and the next try waits for twice the credit. The work is thus
// within a constant factor of the box's alone.
func Split[S, E any](box Box[S, E], set Set[S, E]) Box[S, E] {
	return &splitter[S, E]{box: box, set: set}
}

type splitter[S, E any] struct {
	box Box[S, E]
	set Set[S, E]

	split           bool
	credit, nextTry int64 // in states moved
}

func (s *splitter[S, E]) Reset() {
	s.box.Reset()
	s.split, s.credit, s.nextTry = s.set.Fill(smallBox), 0, firstTry
}

func (s *splitter[S, E]) coupled() bool { return s.split && s.set.Len() == 1 }

func (s *splitter[S, E]) Apply(events []E) (work int64) {
	for len(events) > 0 {
		if s.coupled() {
			return work + s.set.Apply(events)
		}
		n := min(len(events), splitEvery)
		work += s.box.Apply(events[:n])
		s.credit += int64(n) * smallBox
		if s.split {
			s.credit -= int64(n) * int64(s.set.Len())
			if s.split = s.credit >= 0; s.split {
				work += s.set.Apply(events[:n])
			}
			s.credit = max(s.credit, 0)
		} else if s.credit >= s.nextTry {
			s.split, s.nextTry = s.set.Fill(min(s.credit/(4*splitEvery), MaxSplit)), 2*s.credit
		} else {
			s.split = s.set.Fill(smallBox)
		}
		events = events[n:]
	}
	return work
}

func (s *splitter[S, E]) State() (S, bool) {
	if s.coupled() {
		return s.set.First(), true
	}
	return s.box.State()
}

func (s *splitter[S, E]) Box() (lo, hi S) { return s.box.Box() }

// Digest counts only a small set. The size of a large one depends on when it was
// made, and so would change from round to round even in a chain that is stuck.
func (s *splitter[S, E]) Digest() uint64 {
	digest := s.box.Digest() * (smallBox + 1)
	if s.split && s.set.Len() <= smallBox {
		digest += uint64(s.set.Len())
	}
	return digest
}
