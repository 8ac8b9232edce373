package solve

import (
	"cmp"
	"context"
	"math/big"
	"math/bits"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/effort"
	"example.com/bgen/oracle/interval"
)

// enclosure is the type of nearly everything here.
type enclosure = interval.Interval

// firstGoal is the accuracy, in bits, that the first tier aims at, and wordGoal
// that of the last which runs on machine words.
const firstGoal, wordGoal = 56, 88

// nextGoal returns the least goal of a tier that is at least need. The goals
// are few, so that callers share tiers, and the first two run on machine words.
func nextGoal(need int) int {
	switch {
	case need <= firstGoal:
		return firstGoal
	case need <= wordGoal:
		return wordGoal
	}
	step := max(32, 1<<(bits.Len(uint(need))-4))
	return (need + step - 1) / step * step
}

// doubled returns about twice a goal, without passing over the second tier.
func doubled(goal int) int { return 2*goal - 24 }

// place is a node at a level.
type place struct {
	id    grammar.ID
	level int
}

// tier evaluates a grammar at one x and one precision.
//
// Once err is set, loops stop, results are meaningless and nothing is cached.
type tier struct {
	*point
	goal int  // series and iterations stop at this many bits
	prec uint // arithmetic keeps this many

	x          enclosure
	atom       enclosure // x^atomLevel
	atomLevel  int
	values     map[place]enclosure
	sums       map[place]enclosure
	factorials map[int]enclosure
	chebyshev  map[[2]int][]enclosure
	chains     map[place]*chain
	heaviest   map[grammar.ID]enclosure

	// margins is set only by the search for the radius. See [tier.converges].
	margins map[grammar.ID]enclosure
}

// point is what the tiers of one x share.
type point struct {
	*model
	exact    *big.Rat
	tiers    map[int]*tier
	horizons map[*component]horizon
	proved   map[grammar.ID]bool        // the critical nodes that some tier has shown to converge
	floors   map[*component][]enclosure // proved lower bounds at level 1, from a smaller x
	hints    map[*component][]enclosure // guesses at level 1
	// fineHints says that the hints are better than machine words would give.
	fineHints bool

	ctx       context.Context
	err       error
	polls     uint
	work      uint64 // about the number of nodes evaluated
	allowance uint64 // if not 0, the work after which to fail with [effort.ErrSpent]

	budget *effort.Budget // of the caller
	paid   uint64         // the work that has been taken from it
	price  int64          // of a unit of work, at the finest tier so far

	// See [point.settleOrRefute].
	low     enclosure // the greatest smaller x that is known to converge
	alarm   uint64    // the work after which to call onAlarm, if that is set
	onAlarm func()
}

func newPoint(ctx context.Context, m *model, x *big.Rat) *point {
	return &point{model: m, exact: x, ctx: ctx, tiers: map[int]*tier{}, horizons: map[*component]horizon{}, proved: map[grammar.ID]bool{}}
}

func (p *point) tier(goal int) *tier {
	if p.tiers[goal] == nil {
		prec := uint(goal + 32)
		if goal <= wordGoal {
			prec = 108
		}
		p.price = max(p.price, price(goal))
		p.tiers[goal] = &tier{
			point: p, goal: goal, prec: prec, x: interval.FromRat(p.exact, prec),
			values: map[place]enclosure{}, sums: map[place]enclosure{}, factorials: map[int]enclosure{},
			chebyshev: map[[2]int][]enclosure{}, chains: map[place]*chain{}, heaviest: map[grammar.ID]enclosure{},
		}
	}
	return p.tiers[goal]
}

// running reports whether work should go on.
func (p *point) running() bool {
	p.work++
	p.polls++
	if p.polls%16 == 0 && p.err == nil {
		p.poll()
	}
	return p.err == nil
}

func (p *point) poll() {
	p.err = cmp.Or(p.ctx.Err(), p.budget.Spend(int64(p.work-p.paid)*p.price))
	p.paid = p.work
	switch {
	case p.err != nil:
	case p.allowance > 0 && p.work > p.allowance:
		p.err = effort.ErrSpent
	case p.onAlarm != nil && p.work > p.alarm:
		p.onAlarm()
	}
}

// price returns the effort of evaluating a node in a tier.
func price(goal int) int64 {
	if goal <= wordGoal {
		return 8
	}
	words := int64(goal / 64)
	return 80 + 4*words + words*words/8
}

func (p *point) fail(err error) enclosure {
	if p.err == nil {
		p.err = err
	}
	return unknown()
}

// value encloses a node at a level.
func (t *tier) value(id grammar.ID, level int) enclosure {
	if t.Facts[id].Empty {
		return enclosure{}
	}
	c, at := t.Owner[id], place{id, level}
	if c == nil && !t.kept[id] {
		return t.compute(id, level)
	}
	if v, ok := t.values[at]; ok {
		return v
	}
	if !t.running() {
		return unknown()
	}
	if c != nil {
		t.solve(c, level)
	} else if v := t.compute(id, level); t.err == nil {
		t.values[at] = v
	}
	if t.err != nil {
		return unknown()
	}
	return t.values[at]
}

// compute evaluates a node that lies on no cycle.
func (t *tier) compute(id grammar.ID, level int) enclosure {
	switch n := &t.Nodes[id]; {
	case n.Kind == grammar.Atom:
		if t.atomLevel != level {
			t.atom, t.atomLevel = t.raise(t.x, level), level
		}
		return t.atom
	case n.Kind == grammar.Neutral:
		return integer(n.Count)
	case len(n.Parts()) == 0 || n.Kind != grammar.Union && t.Facts[n.Kids[0]].Empty:
		return one() // the collection of nothing
	case n.Kind == grammar.Unpoint:
		d := t.Origin.Differences[id]
		return positive(t.sub(t.value(d.Whole, level), t.value(d.Excess, level)))
	case n.Kind == grammar.Power:
		return t.value(n.Kids[0], level).Pow(n.Count, t.prec)
	case n.Kind.IsCollection():
		return t.computeCollection(id, level)
	}
	return t.constant(id, level)
}

// constant combines the weight of a union, product, class or alternative with
// those of its kids that do not share a cycle with it.
func (t *tier) constant(id grammar.ID, level int) enclosure {
	n, c := &t.Nodes[id], t.Owner[id]
	var v enclosure
	if n.Kind != grammar.Union {
		v = t.weight(n, level)
	}
	if n.Kind == grammar.Quotient {
		v = t.over(v, n.Count)
	}
	for _, kid := range n.Kids {
		switch {
		case c != nil && t.Owner[kid] == c:
		case n.Kind == grammar.Union:
			v = t.add(v, t.value(kid, level))
		default:
			v = t.mul(v, t.value(kid, level))
		}
	}
	return v
}

// raise returns x or a weight at a level. The power has lost as many bits as the
// level is long, and asking for those too would take a high one off machine words.
func (t *tier) raise(a enclosure, level int) enclosure {
	if t.goal > wordGoal || level < 1<<16 {
		return a.Pow(level, t.prec)
	}
	return a.Pow(level, t.prec+16-uint(bits.Len(uint(level))))
}

func (t *tier) weight(n *grammar.Node, level int) enclosure {
	if n.Weight == nil {
		return one()
	}
	return t.raise(interval.FromRat(n.Weight, t.prec), level)
}

func (t *tier) computeCollection(id grammar.ID, level int) enclosure {
	kid := t.Nodes[id].Kids[0]
	a := t.value(kid, level)
	if t.HasPole(id) && one().Less(a) {
		return t.fail(t.beyond(id))
	}
	if !t.IsSymmetric(id) {
		v, _ := t.plain(id, a)
		return v
	}
	// Where higher levels cannot matter they are not asked for. This ends the
	// regress through nested symmetries.
	if exponent(a) < -t.goal/4 {
		if v, _ := t.closed(id, a); v.Accuracy() >= t.goal {
			return v
		}
	}
	if t.HasPole(id) && !a.Less(one()) || t.IsUnboundedMSet(id) && !t.convergesAt(id) {
		v, _ := t.closed(id, a)
		return v
	}
	if v, ok := t.looselyBounded(id, level, a); ok {
		return v
	}
	v, _ := t.symmetric(id, level, t.powerSums(kid, level))(a)
	return v
}

// powerSums returns the values of a node at the multiples of a level.
func (t *tier) powerSums(id grammar.ID, level int) powerSums {
	return t.multiples(id, level, func(level int) enclosure { return t.value(id, level) })
}

// multiples returns the power sums that at gives by level. Where cancellation
// has left a floor of noise under one, p_j ≤ p_(j/2)² lets it fall all the same.
func (t *tier) multiples(id grammar.ID, level int, at func(level int) enclosure) powerSums {
	var p powerSums
	p = func(j int) enclosure {
		if j > MaxLevel/level {
			return t.fail(t.limit(id, "its symmetries need powers of x above x^%d", MaxLevel))
		}
		sum := at(level * j)
		if sum.Sign() == 0 && j >= 4 {
			if half := p(j / 2); half.Less(one()) {
				return capped(sum, t.mul(half, half))
			}
		}
		return sum
	}
	return p
}
