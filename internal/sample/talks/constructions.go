package talks

import (
	"fmt"
	"slices"

	"example.com/bgen/internal/base/polya"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/object/canon"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/mset"
	"example.com/bgen/oracle/interval"
)

// generate makes the decisions of one node, and schedules its parts. A weight
// needs no step: it is in the values that the decisions above it read.
func (a *attempt) generate(c call) {
	switch n := &a.Grammar.Nodes[c.node]; n.Kind {
	case grammar.Neutral:
		if n.Count > 1 {
			a.write(a.decide(c, a.uniform))
		}
	case grammar.Atom:
		a.atom(c.level)
	case grammar.Class, grammar.Alt, grammar.Product, grammar.Quotient:
		for _, kid := range slices.Backward(n.Kids) {
			a.schedule(call{kid, c.level})
		}
	case grammar.Union:
		k := a.decide(c, a.alternative)
		a.write(k)
		a.schedule(call{n.Kids[k], c.level})
	case grammar.Power:
		a.sequence(a.kid(c, 1), n.Count)
	case grammar.Seq:
		k := a.decide(c, a.seqLength)
		a.write(k)
		a.sequence(a.kid(c, 1), k)
	case grammar.Set:
		a.collection(c, mset.Part{Length: 1, Count: a.decide(c, a.setLength)})
	case grammar.Cycle:
		a.collection(c, mset.Part{Length: 1, Count: a.decide(c, a.cycleLength)})
	case grammar.MSet:
		a.collection(c, a.cycleType(c)...)
	case grammar.Necklace:
		a.collection(c, a.rotation(c))
	case grammar.PSet:
		a.distinct(c)
	case grammar.Copies:
		a.collection(c, mset.Part{Length: a.copies(c), Count: 1})
	case grammar.Unpoint:
		a.unpoint(c)
	case grammar.Box, grammar.Point, grammar.Subst, grammar.Slot, grammar.Polygon, grammar.Unrooted:
		// The first has no law at x alone, and the others are in no core grammar.
		panic(n.Kind.Unhandled())
	}
}

// alternative picks a kid of a union, in proportion to its value.
func (a *attempt) alternative(c call) int {
	kids := a.Grammar.Nodes[c.node].Kids
	last := len(kids) - 1
	for a.Grammar.Facts[kids[last]].Empty {
		last--
	}
	return a.pick(c, "alternative", 0, last, a.value(c), func(i int) number { return a.value(call{kids[i], c.level}) })
}

// seqLength draws n in proportion to A^n, where A is the value of the components.
func (a *attempt) seqLength(c call) int {
	lo, hi := a.Grammar.Arity(c.node)
	A := a.value(a.kid(c, 1))
	if hi == grammar.Unbounded {
		return a.geom(c, integer(1).minus(A), lo)
	}
	return a.pick(c, "components", lo, hi, a.value(c), A.pow)
}

// setLength draws n in proportion to A^n/n!.
func (a *attempt) setLength(c call) int {
	lo, hi := a.Grammar.Arity(c.node)
	A := a.value(a.kid(c, 1))
	if lo == 0 && hi == grammar.Unbounded {
		return a.poisson(c, "components", A)
	}
	factorial := a.factorials()
	return a.pick(c, "components", lo, hi, a.value(c), func(n int) number { return A.pow(n).over(factorial(n)) })
}

// cycleLength draws n in proportion to A^n/n.
func (a *attempt) cycleLength(c call) int {
	lo, hi := a.Grammar.Arity(c.node)
	return a.logarithmic(c, "components", a.value(a.kid(c, 1)), lo, hi)
}

func (a *attempt) logarithmic(c call, what string, A number, lo, hi int) int {
	if lo == 1 && hi == grammar.Unbounded {
		return a.loga(c, what, A)
	}
	return a.pick(c, what, lo, hi, logSum(A, lo, hi), func(n int) number { return A.pow(n).over(integer(n)) })
}

// logSum is Σ A^n/n, from lo to hi.
func logSum(A number, lo, hi int) number {
	return func(prec uint) interval.Interval { return solve.LogSum(A(prec), lo, hi, prec) }
}

// cycleType draws a permutation that will fix a multiset. Without bounds it has a
// Poisson number of cycles, each of length k in proportion to A(x^k)/k. With them,
// the number M of components comes first, and then RandState gives the cycles.
func (a *attempt) cycleType(c call) (parts []mset.Part) {
	if lo, hi := a.Grammar.Arity(c.node); lo > 0 || hi != grammar.Unbounded {
		return a.randState(c, a.pick(c, "components", lo, hi, a.value(c), a.unordered(c, nil)))
	}
	sum := a.cycleSum(a.kid(c, 1))
	term := func(k int) number { return a.value(a.kid(c, k)).over(integer(k)) }
	cycles := a.poisson(c, "cycles", sum)
	a.expect(a.kid(c, 1), cycles)
	for len(parts) < cycles && a.bits.Err() == nil {
		parts = append(parts, mset.Part{Length: a.pick(c, "cycle length", 1, grammar.Unbounded, sum, term), Count: 1})
	}
	return parts
}

// rotation draws a rotation that will fix a necklace: its order k, in proportion to
// φ(k)/k · Σ A(x^k)^n/n, and then the length n of the pattern that it repeats.
func (a *attempt) rotation(c call) mset.Part {
	lo, hi := a.Grammar.Arity(c.node)
	k := a.pick(c, "order of the rotation", 1, hi, a.value(c), func(k int) number {
		r, fits := polya.RotationOf(k, lo, hi)
		if !fits {
			return integer(0)
		}
		return logSum(a.value(a.kid(c, k)), r.Least, r.Most).times(integer(r.Count)).over(integer(k))
	})
	r, _ := polya.RotationOf(k, lo, hi)
	n := a.logarithmic(c, fmt.Sprintf("pattern of order %d", k), a.value(a.kid(c, k)), r.Least, r.Most)
	return mset.Part{Length: k, Count: n}
}

// copies draws k in proportion to A(x^k).
func (a *attempt) copies(c call) int {
	lo, hi := a.Grammar.Arity(c.node)
	return a.pick(c, "copies", lo, hi, a.value(c), func(k int) number { return a.value(a.kid(c, k)) })
}

// sequence draws n objects of c, one after another.
func (a *attempt) sequence(c call, n int) {
	a.expect(c, n)
	a.repeat(n, func() { a.generate(c) })
}

// collection draws a set or a cycle: for each part, Count objects at x^Length, which
// each stand Length times.
func (a *attempt) collection(c call, parts ...mset.Part) {
	start, drawn, rounds := a.out.Mark(), 0, 1
	var list []canon.Component
	a.later(func() { a.close(c, start, list, rounds) })
	for _, part := range parts {
		kid, copies := a.kid(c, part.Length), part.Length
		if a.Grammar.Nodes[c.node].Kind.IsCyclic() {
			copies, rounds = 1, part.Length
		}
		a.expect(kid, part.Count)
		a.repeat(part.Count, func() {
			a.component(kid, func(object canon.Component) {
				object.Copies = copies
				list = append(list, object)
			})
		})
		drawn += part.Count
	}
	a.write(drawn)
}

// unpoint draws objects of the kid until it keeps one, that of size n with probability
// least/n. The node is in no recursion, so the retries cannot keep a draw from ending.
func (a *attempt) unpoint(c call) {
	start, before, decisions := a.out.Mark(), a.size, len(a.decisions)
	a.openSets++ // as in a PSet, what is drawn may yet be dropped
	a.later(func() {
		a.openSets--
		size := uint64(a.size-before) / uint64(c.level)
		if !a.replaying && int64(a.bits.Uint64N(size)) >= a.Grammar.Facts[c.node].MinSize {
			a.out.Rewind(start)
			a.size, a.decisions = before, a.decisions[:decisions]
			a.schedule(c)
		}
	})
	a.schedule(a.kid(c, 1))
}

// distinct draws a PSet, which the talks do not have: the number n of its members,
// and then objects until it holds n different ones. One that comes twice is settled:
// a coin says whether it is a member, and it is ignored from then on. Starting afresh
// instead could keep a recursion from ending. docs/exactness.md has both proofs.
func (a *attempt) distinct(c call) {
	lo, hi := a.Grammar.Arity(c.node)
	n := a.pick(c, "components", lo, hi, a.value(c), a.unordered(c, nil))
	kid, start, sizeBefore := a.kid(c, 1), a.out.Mark(), a.size
	a.expect(kid, n)
	a.write(n)

	var held, settled, members []canon.Component // members are among the settled
	var weights []weight                         // of the settled
	take := func(object canon.Component, from canon.Mark) {
		same := func(other canon.Component) bool { return a.out.Compare(&object, &other) == 0 }
		i := slices.IndexFunc(held, same)
		switch {
		case slices.ContainsFunc(settled, same):
			a.out.Rewind(from)
		case i < 0:
			held = append(held, object)
		default:
			held, settled = slices.Delete(held, i, i+1), append(settled, object)
			weights = append(weights, a.weigh(kid, enumerate.Read(a.Grammar, kid.node, a.out.Bytes(&object))))
			if a.isMember(c, weights, n-len(members)) {
				members = append(members, object)
			}
		}
	}
	var step func()
	step = func() {
		list := slices.Concat(held, members)
		a.size = sizeBefore
		for _, object := range list {
			a.size += object.Key * int64(c.level)
		}
		if len(list) < n {
			from := a.out.Mark()
			a.later(step)
			a.component(kid, func(object canon.Component) { take(object, from) })
			return
		}
		a.openSets--
		a.close(c, start, list, 1)
	}
	a.openSets++
	a.later(step)
}

// isMember draws whether the last of the settled objects is in a set of n that has
// none of the others.
func (a *attempt) isMember(c call, settled []weight, n int) bool {
	others := settled[:len(settled)-1]
	with := settled[len(others)].times(a.unordered(c, settled)(n - 1))
	name := func() string { return fmt.Sprintf("one of %d has the last of %v", n, settled) }
	return a.bernoulli(c, name, with.over(a.unordered(c, others)(n)))
}
