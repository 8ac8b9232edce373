package term

import (
	"math/bits"
	"slices"

	"example.com/bgen/internal/object/view"
)

// A burst is a step that takes several decisions at once: as many of the next
// bytes of code as belong to the subtree in hand. Each state that reads has a
// burst for every key, just below its own steps, filled in when first needed.
const maxBurstStates = 32 // more would only miss the cache

// lanes says how the next bytes of code pack into a key.
type lanes struct {
	count, width int    // so many bytes, of so many bits each; 0 for no bursts
	spoil        uint64 // the bits that must be clear for the bytes to fit
	keep         uint64 // the other bits of those bytes
	gather       uint64 // multiplying by this moves them to the top of the word
	shift        int    // and this brings them down
}

// lanesFor chooses the packing for a schema. Labels would cut every burst short.
func lanesFor(s *view.Schema) lanes {
	states, widest := 0, 1
	for _, f := range s.Forms {
		switch f.Kind {
		case view.Choice:
			states, widest = states+1, max(widest, len(f.Kids)-1)
		case view.List:
			states, widest = states+1, max(widest, pushWidth)
		}
	}
	l := lanes{width: bits.Len(uint(widest))}
	if s.Grammar.Labelled || states > maxBurstStates || l.width > 3 {
		return lanes{}
	}
	l.count = min(9/l.width, 8)
	l.shift = 64 - l.count*l.width
	for i := range l.count {
		l.spoil |= (1<<8 - 1<<l.width) << (8 * i)
		l.keep |= (1<<l.width - 1) << (8 * i)
		l.gather |= 1 << (64 - (i+1)*l.width - 8*i)
	}
	return l
}

// key packs the first bytes of word, the first in the highest bits. In the
// product the copies of the lanes fall on distinct bits, so nothing carries.
func (l *lanes) key(word uint64) int { return int(word & l.keep * l.gather >> (l.shift & 63)) }

// fillBurst works out the burst of s for a key, by taking its single steps.
func (c *compiler) fillBurst(s state, key int) {
	var (
		burst step
		text  []byte
		taken int
	)
	for then := []state{s}; len(then) > 0; {
		at := int(then[0] >> stateShift)
		if then[0]&reads != 0 {
			if taken++; taken > c.lanes.count {
				break
			}
			k := key >> ((c.lanes.count - taken) * c.lanes.width) & (1<<c.lanes.width - 1)
			if k > int(then[0]&maxDirect) {
				break
			}
			at += k
		}
		t := c.steps[at]
		if t.op != opCopy {
			break
		}
		text = append(text[:len(text)-int(t.back)], t.text[:t.length]...)
		then = slices.Concat(t.then(), then[1:])
		joined := c.joinClosers(then)
		if len(text) > textWidth || len(joined) > pushWidth+1 {
			break
		}
		burst = c.step(string(text), joined...)
		burst.reads = uint8(taken)
	}
	c.steps[int(s>>stateShift)-1-key] = burst
}

// then returns the states that follow t, in order.
func (t *step) then() []state {
	if t.pop != 0 {
		return nil
	}
	then := append(slices.Clone(t.push[:t.pushes]), t.next)
	slices.Reverse(then)
	return then
}

// joinClosers returns states with each run of closing brackets made into one.
func (c *compiler) joinClosers(states []state) []state {
	var joined []state
	run := ""
	for _, s := range states {
		t := &c.steps[s>>stateShift]
		if t.back == 0 {
			joined, run = append(joined, s), ""
			continue
		}
		closer := string(t.text[:t.length-1])
		if run != "" && len(run+closer) < textWidth {
			joined, closer = joined[:len(joined)-1], run+closer
		}
		joined, run = append(joined, c.closer(closer)), closer
	}
	return joined
}
