package solve

import (
	"errors"

	"example.com/bgen/internal/grammar"
)

// converges tries to prove that x is below the radius of the start class. It
// returns a node that it could not settle, or -1, and fails the tier if x is
// beyond the radius. It evaluates only what convergence depends on.
//
// If t.margins is set, it gets for each critical node a positive estimate that
// falls to 0, about linearly in x, where that node becomes singular.
func (t *tier) converges() grammar.ID {
	doubt := grammar.ID(-1)
	for _, id := range t.Critical {
		if t.proved[id] && t.margins == nil {
			continue
		}
		proved := t.convergesAt(id)
		if t.err != nil {
			// A limit met on the way to another node does not explain the doubt.
			if doubt >= 0 && errors.Is(t.err, ErrLimit) {
				t.err = nil
			}
			break
		}
		if t.proved[id] = proved; !proved && doubt < 0 {
			doubt = id
		}
	}
	return doubt
}

// convergesAt takes it that the kids converge.
func (t *tier) convergesAt(id grammar.ID) bool {
	if c := t.Owner[id]; c != nil && c.Affine {
		// Only the Jacobian matters, and the constant terms may be out of reach.
		e := t.blankEquations(c, 1, func(id grammar.ID) enclosure {
			if t.Nodes[id].Kind == grammar.Union {
				return one()
			}
			return t.constant(id, 1)
		})
		return finite(e.enclose(e.start()))
	} else if c != nil {
		return t.value(id, 1).IsFinite()
	}
	kid := t.Nodes[id].Kids[0]
	var a enclosure // must be below 1
	switch {
	case t.HasPole(id):
		a = t.value(kid, 1)
	case !t.weighted:
		a = t.x // a component has a positive size, so it weighs under 1 just when x does
	default:
		a = t.heaviestOf(kid)
	}
	switch {
	case one().Less(a):
		t.fail(t.beyond(id))
	case a.Less(one()):
		if t.margins != nil {
			t.margins[id] = t.sub(one(), a)
		}
		return true
	case !t.HasPole(id) && a.Accuracy() < t.goal/2:
		return t.reaches(id, t.powerSums(kid, 1), 0)
	}
	return false
}

// patience returns the precision at which an x that is still undecided is said
// to be at the radius. A rational of n bits is seldom within 2^-2n of a number
// unless it equals it.
func (p *point) patience() int {
	bits := 192 + 2*(p.exact.Num().BitLen()+p.exact.Denom().BitLen())
	longest, cancellation := 0, 0
	for i := range p.Nodes {
		if w := p.Nodes[i].Weight; w != nil {
			longest = max(longest, w.Num().BitLen()+w.Denom().BitLen())
		}
		if p.Nodes[i].Kind.IsDistinct() {
			cancellation = 1024
		}
	}
	return bits + 2*longest + cancellation
}

// settle climbs from the tier of the given goal until one proves that x is
// below the radius, and returns it.
func (p *point) settle(goal, patience int, margins bool) (*tier, error) {
	for {
		t := p.tier(goal)
		if margins {
			t.margins = map[grammar.ID]enclosure{}
		}
		doubt := t.converges()
		switch err := p.takeErr(); {
		case err != nil:
			return nil, err
		case doubt < 0:
			return t, nil
		case goal >= patience:
			return nil, p.undecided(doubt, goal)
		}
		goal = nextGoal(min(doubled(goal), patience))
	}
}

// takeErr returns the pending error and clears it.
func (p *point) takeErr() error {
	err := p.err
	p.err = nil
	return err
}
