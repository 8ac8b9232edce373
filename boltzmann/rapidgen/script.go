package rapidgen

import (
	"crypto/sha256"
	"encoding/binary"
	"math"

	"pgregory.net/rapid"
)

// A script is what the numbers that rapid draws for one case stand for.
//
// rapid shrinks only those numbers, lowering each in turn as far as the test
// still fails. Lowering a sampler's bits would give objects that are unrelated,
// and no smaller. So a seed is followed by a row of answers, which steer a search
// for a simpler case: 0 accepts its proposal, and anything else rejects it.
// Lowering an answer to 0 is thus trying the proposal.
//
// Every script has as many numbers, so what the test draws next stays in place.
type script struct {
	seed    uint64
	answers []bool
	// ceiling bounds the weight of the case. It is drawn last, so rapid lowers it
	// to the weight that the search reached. That stops its later rounds, which
	// also lower the seed, from trading the result for a worse one.
	ceiling uint64
}

// An answer counts only after a run of numbers that are all 0 or 1. Shrinking
// leaves such a run behind it; chance makes the first one, then a 0, with
// probability 9^-8/18 at each place.
const (
	seedWords  = 8 // rapid favours small numbers: two agree once in about 100
	maxAnswers = 256
	armingRun  = 8
	// rearmingRun is enough once the search has begun. A run breaks where the next
	// answer is 0 by chance, and rapid must stay above 1 for that not to count.
	rearmingRun = 4
	// ceilingWords are drawn for the greatest to be large enough to start from.
	ceilingWords = 6
)

var word = rapid.Uint64()

// rapid's last passes try to remove every span of numbers, and to swap any two
// whose generators have the same description. Neither can help here. Drawing the
// answers in blocks leaves it few spans, and each has its own description.
const blockLength = 16

type block [blockLength]uint64

var blocks = func() (blocks [maxAnswers / blockLength]*rapid.Generator[block]) {
	for i := range blocks {
		var words [blockLength]*rapid.Generator[uint64]
		for j := range words {
			words[j] = rapid.Uint64Max(math.MaxUint64 - uint64(i*blockLength+j))
			_ = words[j].String() // only now does it have a description
		}
		blocks[i] = rapid.Custom(func(t *rapid.T) (b block) {
			for j, w := range words {
				b[j] = w.Draw(t, "answer")
			}
			return b
		})
	}
	return blocks
}()

func drawScript(t *rapid.T) (s script) {
	seed := make([]byte, 0, 8*seedWords)
	for range seedWords {
		seed = binary.LittleEndian.AppendUint64(seed, word.Draw(t, "seed"))
	}
	digest := sha256.Sum256(seed)
	s.seed = binary.LittleEndian.Uint64(digest[:])

	run, needed := 0, armingRun
	for _, b := range blocks {
		for _, answer := range b.Draw(t, "answers") {
			if run >= needed {
				s.answers, needed = append(s.answers, answer == 0), rearmingRun
			}
			run++
			if answer > 1 {
				run = 0
			}
		}
	}
	for range ceilingWords {
		s.ceiling = max(s.ceiling, word.Draw(t, "ceiling"))
	}
	if run < armingRun { // rapid has not been through the answers
		s.ceiling = math.MaxUint64
	}
	return s
}
