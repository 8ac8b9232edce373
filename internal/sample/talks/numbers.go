package talks

import (
	"fmt"

	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/oracle/interval"
)

// A number is a refinable real: its enclosures narrow to it as prec grows. They
// mean nothing once the attempt that made it has failed.
type number func(prec uint) interval.Interval

func integer(n int) number {
	return func(uint) interval.Interval { return interval.FromInt(int64(n)) }
}

func (p number) minus(q number) number { return p.with(interval.Interval.Sub, q) }
func (p number) times(q number) number { return p.with(interval.Interval.Mul, q) }
func (p number) over(q number) number  { return p.with(interval.Interval.Quo, q) }

func (p number) with(op func(a, b interval.Interval, prec uint) interval.Interval, q number) number {
	return func(prec uint) interval.Interval { return op(p(prec), q(prec), prec) }
}

func (p number) pow(n int) number {
	return func(prec uint) interval.Interval { return p(prec).Pow(n, prec) }
}

// factorials returns the function n!, which remembers its values.
func (a *attempt) factorials() func(n int) number {
	known := map[uint][]interval.Interval{} // by precision, from 1!
	return func(n int) number {
		return func(prec uint) interval.Interval {
			product := interval.FromInt(1)
			if i := min(n, len(known[prec])); i > 0 {
				product = known[prec][i-1]
			}
			for i := len(known[prec]) + 1; i <= n && a.bits.Alive(); i++ {
				product = product.Mul(interval.FromInt(int64(i)), prec)
				known[prec] = append(known[prec], product)
			}
			return product
		}
	}
}

// value is the generating function of c.
func (a *attempt) value(c call) number {
	return func(prec uint) interval.Interval {
		v, err := a.Oracle.Value(a.bits.Context(), c.node, c.level, prec)
		a.bits.Fail(err)
		return v
	}
}

// cycleSum is Σ A(x^k)/k, where A is the generating function of c.
func (a *attempt) cycleSum(c call) number {
	return func(prec uint) interval.Interval {
		v, err := a.Oracle.CycleSum(a.bits.Context(), c.node, c.level, prec)
		a.bits.Fail(err)
		return v
	}
}

// A weight is that of one object, with its formula for safety reports.
type weight struct {
	number
	formula string
}

func (w weight) String() string { return w.formula }

// weigh returns the weight of an object of c.
func (a *attempt) weigh(c call, o enumerate.Object) weight {
	factor := o.Weight(a.Grammar)
	x := number(func(prec uint) interval.Interval { return interval.FromRat(a.X, prec) })
	w := number(func(prec uint) interval.Interval { return interval.FromRat(factor, prec) })
	return weight{x.pow(int(o.Size)).times(w).pow(c.level), fmt.Sprintf("%s*x^%d", factor.RatString(), o.Size)}
}

// unordered returns the total weights of the objects of c, an MSet or a PSet, by their
// number of components, if some objects are taken out of the class of those.
func (a *attempt) unordered(c call, without []weight) func(n int) number {
	known := map[uint]*polya.Sets[interval.Interval]{} // by precision
	start := func(prec uint) *polya.Sets[interval.Interval] {
		power := func(j int) interval.Interval {
			p := a.value(a.kid(c, j))
			for _, w := range without {
				p = p.minus(w.pow(j))
			}
			return p(prec)
		}
		return polya.NewSets(interval.FromInt(1), a.Grammar.Nodes[c.node].Kind.IsDistinct(), power, polya.Enclosures(prec))
	}
	return func(n int) number {
		return func(prec uint) interval.Interval {
			if !a.withinReach(c, n) {
				return interval.Interval{}
			}
			if known[prec] == nil {
				known[prec] = start(prec)
			}
			return known[prec].At(n)
		}
	}
}
