package distinct

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// These steer the choice of a plan. None affects the law.
const (
	smallClass = 64 // objects, all of which go in the head

	headRepeats      = 0.25    // twice the mean number of equal pairs in the rest
	recursiveRepeats = 0x1p-26 // the same among light objects, inside a recursion
	longList         = 4096    // objects past the head that it is worth listing

	// Draws from the class for one light object: the most that a longer list may
	// cause, and the most that the caller is ever asked for.
	slowLight, hopelessLight = 1 << 14, 1 << 22
	// The mean number of components past a list that will hardly ever grow.
	negligible = 0x1p-30
)

// Powers returns the sum of the j-th powers of the weights of a class, for j ≥ 1.
type Powers func(j int) interval.Real

// New plans the PSet at node, for the parameter x^level with every weight raised
// to level. There the class of its components has the given power sums.
func New(ctx context.Context, g *grammar.Grammar, node grammar.ID, x *big.Rat, level int, power Powers, cfg law.Config) (*Plan, error) {
	if !g.Nodes[node].Kind.IsDistinct() || g.Facts[node].Empty || x == nil || x.Sign() <= 0 || level < 1 {
		return nil, errors.New("distinct: a plan needs a PSet that has an object, and a positive parameter")
	}
	p := &Plan{largest: -1}
	if p.lo, p.hi = g.Arity(node); p.hi == 0 {
		return p, nil
	}
	if power == nil {
		return nil, errors.New("distinct: the value of the components is nil")
	}
	c, err := newClass(ctx, g, node, x, level, power)
	if err != nil {
		return nil, err
	}
	head, t, err := c.chooseHead(ctx, p.lo, p.hi)
	if err != nil {
		return nil, err
	}
	if err := p.planHead(ctx, c, cfg, head.n, t); err != nil {
		return nil, err
	}
	if c.all(head.n) {
		return p, nil
	}
	listed, endless, err := c.chooseList(ctx, head, t)
	if err != nil {
		return nil, err
	}
	return p, p.planRest(ctx, c, cfg, listed, endless)
}

// planRest makes the laws of steps 2 and 3, for a list of so many objects.
func (p *Plan) planRest(ctx context.Context, c *class, cfg law.Config, listed int, endless bool) (err error) {
	p.rest, err = c.newBlock(ctx, cfg, len(p.head), listed, endless)
	if err != nil || endless {
		return err
	}
	p.listed = make(map[string]struct{}, listed)
	for _, item := range slices.Concat(p.head, p.rest.items) {
		p.listed[string(item.Code)], p.largest = struct{}{}, max(p.largest, item.Size)
	}
	if c.recursive() {
		p.light = &lightSets{class: c, cfg: cfg, listed: c.objects[:listed], newton: map[uint]*newton{}}
	}
	c.lists = nil // nothing more will be listed
	return nil
}

// recursive reports whether the PSet is inside its own components.
func (c *class) recursive() bool {
	return slices.Contains(slices.Concat(c.g.Components(c.kid())...), c.pset)
}

// cut is a place in the list.
type cut struct {
	n          int
	before     []guess // the weights
	next, rest guess   // the weight of the object after it, and of all those
}

func (c *class) cut(ctx context.Context, n int) (cut, error) {
	at := cut{n: c.atMost(n)}
	_, guesses, err := c.list(ctx, c.atMost(n+1))
	if err != nil {
		return at, err
	}
	if at.before = guesses[:at.n]; c.all(at.n) {
		return at, nil
	}
	rest, err := c.after(ctx, at.n, guessBits/2)
	at.next, at.rest = guesses[at.n], guessOf(rest)
	return at, err
}

// repeats bounds the sum of (t·w)² over the objects after a cut.
func (at cut) repeats(t tilt) float64 {
	return at.next.times(at.rest).times(t.guess()).times(t.guess()).float()
}

// draws returns how many objects of the class it takes to find one after a cut.
func (c *class) draws(at cut) float64 {
	if c.all(at.n) {
		return math.Inf(1)
	}
	return c.whole.over(at.rest).float()
}

func (c *class) chooseHead(ctx context.Context, lo, hi int) (cut, tilt, error) {
	n := 0
	if few := c.atMost(smallClass + 1); few <= smallClass {
		n = few
	}
	for ; ; n = grow(n, 4) {
		at, err := c.cut(ctx, n)
		if err != nil {
			return at, 0, err
		}
		t := findTilt(at.before, at.rest, lo, hi)
		if mean := t.mean(at.before, at.rest); mean < float64(lo)-0.5 || hi >= 0 && mean > float64(hi)+0.5 {
			return at, 0, c.limit("the weights of its components are out of range")
		}
		// A single component cannot repeat.
		if hi == 1 || at.repeats(t) <= headRepeats {
			return at, t, nil
		}
	}
}

// chooseList returns the length of the list, and whether it is to grow on demand.
func (c *class) chooseList(ctx context.Context, head cut, t tilt) (n int, endless bool, err error) {
	// extend moves on from a cut until it is enough, as far as is worth while.
	extend := func(at cut, enough func(cut) bool) (cut, error) {
		for !enough(at) && at.n < 8*head.n+longList {
			next, err := c.cut(ctx, grow(at.n, 2))
			if errors.Is(err, ErrLimit) {
				break
			} else if err != nil {
				return at, err
			}
			at = next
		}
		return at, nil
	}
	at := head
	if _, hi := c.g.Arity(c.pset); hi != 1 && c.recursive() {
		at, err = extend(at, func(at cut) bool { return at.repeats(t) <= recursiveRepeats || c.draws(at) > slowLight })
	}
	if err != nil || c.draws(at) > hopelessLight {
		return at.n, true, err
	}
	// The caller makes about t·A draws from the class for each set. If most are
	// wasted and the weights fall quickly, the list does better.
	if c.whole.times(t.guess()).float() > float64(16*(1+t.mean(head.before, head.rest))) {
		faint := func(at cut) bool { return at.rest.times(t.guess()).float() <= negligible }
		far, err := extend(at, faint)
		return at.n, faint(far), err
	}
	return at.n, false, nil
}
