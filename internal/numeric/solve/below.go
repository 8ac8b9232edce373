package solve

import "errors"

// Well beyond the radius, the higher levels are near their own radii or hold
// heavy objects, and a proof of divergence can be far dearer than it is just
// beyond. Divergence at a smaller x proves it too. So a verdict that is slow to
// come shares its time with a search for such an x.

const (
	// The first search gets so much work, and so much more for each node. The
	// verdict itself gets twice as much before each search.
	firstLook, firstLookPerNode = 20_000, 1000
	// lookBits is the accuracy at which a search stops closing in.
	lookBits = 8
)

// settleOrRefute is [point.settle] with that search. The start class
// converges at low, which may be 0, and proving that took the usual work.
func (p *point) settleOrRefute(low enclosure, usual uint64, goal, patience int, margins bool) (*tier, error) {
	share := usual + firstLook + firstLookPerNode*uint64(len(p.Nodes))
	p.low, p.alarm = low, p.work+2*share
	p.onAlarm = func() {
		p.err = p.refuteBelow(share)
		share *= 2
		p.alarm = p.work + 2*share
	}
	defer func() { p.onAlarm = nil }()
	return p.settle(goal, patience, margins)
}

// refuteBelow bisects between p.low and x for about so much work. It returns the
// refusal of x if it finds a point that diverges, and otherwise nil. A point
// that gives no quick verdict is taken to be too high.
func (p *point) refuteBelow(share uint64) error {
	high, stride := p.tier(firstGoal).x.Lower(), 1
	for end := p.work + share; p.work < end && stride <= maxOctaves && p.low.Hull(high).Accuracy() < lookBits; {
		x := p.low.Add(high, 2*lookBits).Lower().Scale(-1)
		if octaves := exponent(high) - exponent(p.low); p.low.IsZero() {
			x, stride = high.Scale(-stride).Round(2*lookBits).Lower(), 2*stride
		} else if octaves > 2 {
			x = p.low.Scale(octaves / 2)
		}
		trial := newPoint(p.ctx, p.model, rational(x))
		trial.allowance = share / 3
		_, err := trial.settle(firstGoal, firstGoal, false)
		p.work += trial.work
		var refusal *Error
		switch {
		case err == nil:
			p.low = x
		case errors.Is(err, ErrBeyondRadius) && errors.As(err, &refusal):
			refusal.X = p.exact
			return refusal
		case p.ctx.Err() != nil:
			return p.ctx.Err()
		default:
			high = x
		}
	}
	return nil
}

// decide proves that x is below the radius, or refuses it.
func (p *point) decide(goal int) (*tier, error) {
	t, err := p.settleOrRefute(enclosure{}, 0, goal, p.patience(), false)
	if errors.Is(err, ErrAtRadius) || errors.Is(err, ErrLimit) {
		if refusal := p.refuteBelow(max(p.work, messageWork)); refusal != nil {
			return nil, refusal
		}
	}
	return t, err
}
