package talks

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"math/bits"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/mset"
	"example.com/bgen/oracle/interval"
)

// A machine is one of package buffon's.
type machine[T any] func(context.Context, *buffon.Bits, interval.Real) (T, buffon.Safety, error)

// run draws from a machine, and narrows the safety interval of its parameter.
func run[T any](a *attempt, m machine[T], kind string, c call, what func() string, p number) (outcome T) {
	if a.bits.Err() != nil {
		return outcome
	}
	parameter := interval.Func(func(_ context.Context, prec uint) (interval.Interval, error) {
		v := p(prec)
		return v, a.bits.Err()
	})
	outcome, safety, err := m(a.bits.Context(), (*buffon.Bits)(a.bits), parameter)
	a.bits.Fail(err)
	if recorder := a.bits.Recorder(); recorder != nil && err == nil {
		name := fmt.Sprintf("%s(%s)", kind, a.Name(c.node, c.level, what()))
		// The ends are dyadic, so SetRat is exact.
		recorder.Narrow(name, entropy.Parameter, new(big.Float).SetRat(safety.Lo), new(big.Float).SetRat(safety.Hi))
	}
	return outcome
}

func (a *attempt) bernoulli(c call, what func() string, p number) bool {
	return run(a, buffon.Bernoulli, "Bernoulli", c, what, p)
}

// geom returns lo plus the failures before a success of probability p.
func (a *attempt) geom(c call, p number, lo int) int {
	return a.count(c, run(a, buffon.Geom, "Geom", c, text("components"), p), lo-1)
}

func (a *attempt) poisson(c call, what string, mean number) int {
	return a.count(c, run(a, buffon.Poisson, "Poisson", c, text(what), mean), 0)
}

func (a *attempt) loga(c call, what string, p number) int {
	return a.count(c, run(a, buffon.Loga, "Loga", c, text(what), p), 0)
}

func text(s string) func() string { return func() string { return s } }

// count returns n + offset as a number of components of c, if there can be so many.
func (a *attempt) count(c call, n *big.Int, offset int) int {
	if a.bits.Err() != nil {
		return 0
	}
	n.Add(n, big.NewInt(int64(offset)))
	if n.BitLen() > 31 {
		a.expect(a.kid(c, 1), math.MaxInt32)
		a.bits.Fail(ErrCode)
		return 0
	}
	return int(n.Int64())
}

// uniform picks one of the objects of a neutral class.
func (a *attempt) uniform(c call) int {
	k, err := buffon.IntN((*buffon.Bits)(a.bits), a.Grammar.Nodes[c.node].Count)
	a.bits.Fail(err)
	return k
}

// pick draws i from lo to hi, which may be unbounded, in proportion to term(i), given
// their total. It stops at each in turn with the Bernoulli probability of that term
// among those left. In a collection, i is never more than the components.
func (a *attempt) pick(c call, what string, lo, hi int, total number, term func(i int) number) int {
	type rest struct {
		from int
		sum  interval.Interval
	}
	rests := map[uint]rest{} // by precision
	for i := lo; ; i++ {
		if a.Grammar.Nodes[c.node].Kind.IsCollection() {
			a.expect(a.kid(c, 1), i)
		}
		left := func(prec uint) interval.Interval {
			r, known := rests[prec]
			if !known {
				r = rest{lo, total(prec)}
			}
			for ; r.from < i && a.bits.Alive(); r.from++ {
				r.sum = r.sum.Sub(term(r.from)(prec), prec)
			}
			rests[prec] = r
			return r.sum
		}
		name := func() string { return fmt.Sprintf("%s = %d, if no less", what, i) }
		if i == hi || a.bits.Err() != nil || a.bernoulli(c, name, term(i).over(left)) {
			return i
		}
	}
}

type diagramKey struct {
	call
	most int
}

// randState draws the cycle type of a multiset of m components. A partition diagram
// serves every smaller number too, so a few of doubling sizes are kept.
func (a *attempt) randState(c call, m int) []mset.Part {
	if m == 0 || !a.withinReach(c, m) {
		return nil
	}
	most := min(1<<bits.Len(uint(m-1)), mset.MaxComponents)
	if _, hi := a.Grammar.Arity(c.node); hi != grammar.Unbounded {
		most = min(most, hi)
	}
	ctx, oracle := a.bits.Context(), a.Oracle
	power := func(i int) interval.Real {
		kid := a.kid(c, i)
		return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
			return oracle.Value(ctx, kid.node, kid.level, prec)
		})
	}
	diagram, err := a.diagrams.Get(ctx, diagramKey{c, most}, func() (*mset.Sampler, error) {
		s, err := mset.New(ctx, most, power, mset.Options{Name: a.Name(c.node, c.level, fmt.Sprintf("diagram %d", most))})
		return s, cmp.Or(a.bits.Err(), err)
	})
	if err != nil {
		a.bits.Fail(err)
		return nil
	}
	parts, err := diagram.Draw(ctx, (*buffon.Bits)(a.bits), m, nil)
	a.bits.Fail(err)
	return parts
}

// withinReach reports whether the attempt may go on to a bounded MSet, or a PSet, of n
// components. Their weights take quadratic time.
func (a *attempt) withinReach(c call, n int) bool {
	if node := &a.Grammar.Nodes[c.node]; n > mset.MaxComponents {
		a.bits.Fail(node.Pos.Errorf("the method buffon draws at most %d components for this %v; use another method", mset.MaxComponents, node.Kind))
	}
	return a.bits.Err() == nil
}
