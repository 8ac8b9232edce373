package solve

import (
	"context"
	"math/bits"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/oracle/interval"
)

// span is a range of numbers of components. Its max may be grammar.Unbounded.
type span struct{ min, max int }

func (s span) bounded() bool  { return s.max != grammar.Unbounded }
func (s span) has(n int) bool { return n >= s.min && (!s.bounded() || n <= s.max) }

// fewer is the span with one component taken away, for a span with max ≠ 0.
func (s span) fewer() span {
	if s.bounded() {
		s.max--
	}
	return span{max(s.min-1, 0), s.max}
}

func (m *model) span(id grammar.ID) span {
	lo, hi := m.Arity(id)
	return span{lo, hi}
}

// curve gives the value of a collection and its derivative, as functions of the
// value a of its kid at the same level.
type curve func(a enclosure) (value, slope enclosure)

// atEnds evaluates an increasing curve at each end of a, for formulae that
// subtract and so would exaggerate its width.
func atEnds(f curve, a enclosure) (value, slope enclosure) {
	value, slope = f(lower(a))
	switch {
	case !a.IsFinite():
		return atLeast(value), atLeast(slope)
	case a.Accuracy() == interval.MaxExp:
		return value, slope
	}
	v, s := f(a.Upper())
	return value.Hull(v), slope.Hull(s)
}

// plain evaluates a power or a collection as if no symmetry fixed an object, and
// so needs no higher level. That is its value unless it is a Pólya operator.
func (t *tier) plain(id grammar.ID, a enclosure) (value, slope enclosure) {
	kind, s := t.Nodes[id].Kind, t.span(id)
	if kind.IsPolya() && s.max == 1 {
		return t.sequences(a, s)
	}
	switch kind.Symmetry() {
	case grammar.Ordered:
		return t.sequences(a, s)
	case grammar.Cyclic:
		return t.cycles(a, s)
	case grammar.Unordered:
		return t.sets(a, s)
	case grammar.Diagonal:
		return enclosure{}, enclosure{}
	}
	panic(kind.Unhandled())
}

// sequences encloses Σ a^k over the span, and its derivative.
func (t *tier) sequences(a enclosure, s span) (value, slope enclosure) {
	if s.bounded() {
		value, slope = t.progression(a, s.max-s.min+1)
	} else {
		value = t.geometric(a)
		slope = t.mul(value, value)
	}
	if s.min == 0 {
		return value, slope
	}
	power := a.Pow(s.min-1, t.prec)
	slope = t.mul(power, t.add(t.mul(integer(s.min), value), t.mul(a, slope)))
	return t.mul(t.mul(power, a), value), slope
}

// progression encloses 1 + a + … + a^(n-1) and its derivative, by doubling n.
// It never subtracts, so a may be at or near 1.
func (t *tier) progression(a enclosure, n int) (sum, slope enclosure) {
	sum = one()
	power, powerSlope := a, one()
	for i := bits.Len(uint(n)) - 2; i >= 0; i-- {
		factor := t.add(one(), power)
		sum, slope = t.mul(sum, factor), t.add(t.mul(slope, factor), t.mul(sum, powerSlope))
		power, powerSlope = t.mul(power, power), t.mul(power, powerSlope).Scale(1)
		if n>>i&1 != 0 {
			sum, slope = t.add(sum, power), t.add(slope, powerSlope)
			power, powerSlope = t.mul(power, a), t.add(t.mul(powerSlope, a), power)
		}
	}
	return sum, slope
}

// terms is a sequence of terms c_i with dc_i/da = c_(i-1).
type terms struct {
	term func(i int) enclosure                 // called for consecutive i
	rest func(i int, term enclosure) enclosure // bounds the sum from term i on

	// signed says that a term whose lower end is 0 may stand for a negative
	// number. Its tangent must then be flat, or it could pass over the true value.
	signed bool
}

// window sums a series over a span, from term first on. It stops early once the
// rest is negligible, and encloses it.
func (t *tier) window(c terms, first int, s span) (value, slope enclosure) {
	var earlier enclosure // the slope without the derivative of term i
	for i := first; (!s.bounded() || i <= s.max) && t.running(); i++ {
		term := c.term(i)
		if c.signed && term.Sign() <= 0 {
			slope = slope.Hull(earlier)
		}
		if !term.IsFinite() {
			if s.has(i) {
				value = t.add(value, term)
			}
			return atLeast(value), atLeast(slope)
		}
		if i > s.min && t.negligible(term, value) {
			if rest := c.rest(i, term); t.negligible(rest, value) {
				return t.add(value, upTo(rest)), t.add(slope, upTo(rest))
			}
		}
		if s.has(i) {
			value = t.add(value, term)
		}
		if earlier = slope; s.has(i + 1) {
			slope = t.add(slope, term)
		}
	}
	return value, slope
}

// exponentialRest bounds the rest of a series with c_i ≤ c_(i-1)·a/i.
func (t *tier) exponentialRest(a enclosure) func(int, enclosure) enclosure {
	return func(i int, term enclosure) enclosure { return t.mul(term, t.geometric(t.over(a, i+1))) }
}

// exponential returns the series of a^i/i!, for a finite a, from term first on.
func (t *tier) exponential(a enclosure, first int) terms {
	c := a.Pow(first, t.prec).Quo(t.factorial(first), t.prec)
	return terms{rest: t.exponentialRest(a), term: func(i int) enclosure {
		if i > first {
			c = t.over(t.mul(c, a), i)
		}
		return c
	}}
}

// exponentiate returns e^log, less its term 1 unless least is 0, and e^log.
func (t *tier) exponentiate(log enclosure, least int) (value, total enclosure) {
	if least == 0 {
		total = log.Exp(t.prec)
		return total, total
	}
	value = log.Expm1(t.prec)
	return value, t.add(value, one())
}

// sets encloses Σ a^k/k! over the span, and its derivative.
func (t *tier) sets(a enclosure, s span) (value, slope enclosure) {
	if !s.bounded() && s.min <= 1 {
		return t.exponentiate(a, s.min)
	}
	direct := func(a enclosure) (enclosure, enclosure) {
		return t.window(t.exponential(a, s.fewer().min), s.fewer().min, s)
	}
	if s.bounded() && a.IsFinite() || a.Less(integer(s.min)) {
		return direct(a)
	}
	return atEnds(func(a enclosure) (enclosure, enclosure) {
		if s.bounded() || a.Less(integer(s.min)) {
			return direct(a)
		}
		// The terms left out are at most about half of the whole.
		total := a.Exp(t.prec)
		head, headSlope := t.window(t.exponential(a, 0), 0, span{0, s.min - 1})
		return positive(t.sub(total, head)), positive(t.sub(total, headSlope))
	}, a)
}

// cycles encloses Σ a^k/k over a span with min ≥ 1, and its derivative.
func (t *tier) cycles(a enclosure, s span) (value, slope enclosure) {
	slope, _ = t.sequences(a, s.fewer())
	return t.logSum(a, s), slope
}

func (t *tier) logSum(a enclosure, s span) enclosure {
	direct := func(a enclosure, s span) enclosure {
		power := a.Pow(s.min, t.prec)
		sum, _ := t.window(terms{
			term: func(i int) enclosure {
				if i > s.min {
					power = t.mul(power, a)
				}
				return t.over(power, i)
			},
			rest: func(_ int, term enclosure) enclosure { return t.mul(term, t.geometric(a)) },
		}, s.min, s)
		return sum
	}
	switch {
	case s.bounded():
		return direct(a, s)
	case !lower(a).Less(one()):
		return t.geometric(a)
	case s.min == 1:
		return a.Neg().Log1p(t.prec).Neg()
	}
	sum, _ := atEnds(func(a enclosure) (value, _ enclosure) {
		if !a.Less(one()) {
			return unknown(), enclosure{}
		}
		if t.cancels(a.Pow(s.min-1, 32), one()) { // then the series is short
			return direct(a, s), enclosure{}
		}
		return positive(t.sub(t.logSum(a, span{1, s.max}), direct(a, span{1, s.min - 1}))), enclosure{}
	}, a)
	return sum
}

// LogSum encloses Σ p^j/j for j from max(least, 1) to most, which may be
// [grammar.Unbounded], to about prec bits. It takes p ≥ 0.
func LogSum(p interval.Interval, least, most int, prec uint) interval.Interval {
	goal := int(prec + prec/3 + 4) // a quarter of it may cancel
	t := &tier{point: &point{ctx: context.Background()}, goal: goal, prec: uint(goal + 24)}
	return t.logSum(p, span{max(least, 1), most})
}
