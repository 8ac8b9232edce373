package entropy

import "errors"

// MaxRounds bounds the loops of one draw. Each round of such a loop ends it with
// a probability of 1/20 or more, so fair bits reach the bound with a probability
// under 2^-1000. A source that is stuck, such as all zeros, reaches it at once.
const MaxRounds = 1 << 14

// ErrNotRandom is the failure of a draw that reaches MaxRounds, or goes as far in
// some other way.
var ErrNotRandom = errors.New("a draw has gone on far longer than chance allows: the bits are not random; use another source")

// quietRounds is how many rounds go by before the context is asked.
const quietRounds = 16

// Again reports whether a loop that has made so many rounds may make another.
// If not, the stream has failed.
func (b *Bits) Again(rounds int) bool {
	if rounds >= quietRounds {
		b.doubt(rounds)
	}
	return b.err == nil
}

func (b *Bits) doubt(rounds int) {
	if b.Alive() && rounds >= MaxRounds {
		b.Fail(ErrNotRandom)
	}
}
