package term

import "slices"

// A burst is a step that takes several decisions at once: as many of the next
// bytes of code as belong to the subtree in hand. Each state that reads has a
// burst for every key, just below its own steps, filled in when first needed.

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
			if taken++; taken > c.lanes.Count {
				break
			}
			k := c.lanes.Byte(key, taken-1)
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
