package leaf

import (
	"math/bits"
	"slices"
)

// Step is a point in the search for a simple choice that keeps some property.
// It never changes, so a search can be taken up again from any step. A nil
// Step is the end.
type Step struct {
	Proposal       Choice
	Accept, Reject func() *Step
}

// Shrink starts a search from c. It passes over c until a pass changes nothing.
// If the property is monotone, each number is then the least that keeps it, and
// no list has an element to spare.
func Shrink(c Choice) *Step {
	whole := place(func(c Choice) Choice { return c })
	return whole.shrink(c, func(after Choice) *Step {
		if equal(c, after) {
			return nil
		}
		return Shrink(after)
	})
}

func equal(a, b Choice) bool { return a.N == b.N && slices.EqualFunc(a.Parts, b.Parts, equal) }

// A place is where a choice stands in the whole: it returns the whole with the
// given choice there. Each method on it searches for a simpler choice to put
// there, and goes on by calling then with the one that it settled on.
type place func(Choice) Choice

type sequel func(Choice) *Step

// try proposes c, and goes on with yes if it is accepted.
func (p place) try(c Choice, yes sequel, no func() *Step) *Step {
	return &Step{Proposal: p(c), Accept: func() *Step { return yes(c) }, Reject: no}
}

func (p place) shrink(c Choice, then sequel) *Step {
	number := func(c Choice) *Step {
		return lower(c.N, func(n uint64) Choice { return p(withNumber(c, n)) },
			func(n uint64) *Step { return then(withNumber(c, n)) })
	}
	parts := func(c Choice) *Step { return p.span(c, 0, len(c.Parts), number) }
	if !c.List {
		return parts(c)
	}
	return lower(uint64(len(c.Parts)), func(n uint64) Choice { return p(splice(c, int(n), len(c.Parts))) },
		func(n uint64) *Step { return parts(splice(c, int(n), len(c.Parts))) })
}

// span simplifies the parts of c from i up to j: it removes them all, or makes
// them all the simplest, or else takes each half in turn.
func (p place) span(c Choice, i, j int, then sequel) *Step {
	one := func(part Choice) Choice { return splice(c, i, j, part) }
	divide := func() *Step {
		if j-i == 1 {
			inner := place(func(part Choice) Choice { return p(one(part)) })
			return inner.shrink(c.Parts[i], func(part Choice) *Step { return then(one(part)) })
		}
		// The right half goes first, as removing from it leaves the left in place.
		middle := (i + j) / 2
		return p.span(c, middle, j, func(c Choice) *Step { return p.span(c, i, middle, then) })
	}
	simplify := func() *Step {
		if allZero(c.Parts[i:j]) {
			return then(c)
		}
		return p.try(splice(c, i, j, make([]Choice, j-i)...), then, divide)
	}
	// Removing the end of a list, or from parts that are all alike, is just
	// shortening it, which has been tried.
	if !c.List || j == len(c.Parts) || allZero(c.Parts) {
		return simplify()
	}
	if allZero(c.Parts[i:j]) && j-i > 1 {
		return p.try(splice(c, i, j), then, divide)
	}
	return p.try(splice(c, i, j), then, simplify)
}

func withNumber(c Choice, n uint64) Choice {
	c.N = n
	return c
}

// splice returns c with others in place of its parts from i up to j.
func splice(c Choice, i, j int, others ...Choice) Choice {
	c.Parts = slices.Concat(c.Parts[:i], others, c.Parts[j:])
	return c
}

// lower searches for the least number up to n that keeps the property. It gives
// up at once unless n - 1 does, or else n - 2, in which case it keeps the parity.
func lower(n uint64, whole func(uint64) Choice, then func(uint64) *Step) *Step {
	var by func(stride uint64) *Step
	by = func(stride uint64) *Step {
		if stride > min(n, 2) {
			return then(n)
		}
		s := bisection{
			whole: func(k uint64) Choice { return whole(n%stride + k*stride) },
			then:  func(k uint64) *Step { return then(n%stride + k*stride) },
		}
		return &Step{
			Proposal: whole(n - stride),
			Accept:   func() *Step { return s.between(0, n/stride-1) },
			Reject:   func() *Step { return by(stride + 1) },
		}
	}
	return by(1)
}

type bisection struct {
	whole func(uint64) Choice
	then  func(uint64) *Step
}

// between finds the least number from lo to hi that keeps the property, given
// that hi does. It finds the number of digits first, so that a small answer is
// cheap however large hi is, and a power of two or one less is cheap too.
func (s bisection) between(lo, hi uint64) *Step {
	if lo >= hi {
		return s.then(hi)
	}
	n := lo + (hi-lo)/2
	if short, long := bits.Len64(lo), bits.Len64(hi); short < long {
		n = 1<<((short+long)/2) - 1
	} else if lo&(lo-1) == 0 {
		n = lo
	} else if hi&(hi+1) == 0 {
		n = hi - 1
	}
	return &Step{
		Proposal: s.whole(n),
		Accept:   func() *Step { return s.between(lo, n) },
		Reject:   func() *Step { return s.between(n+1, hi) },
	}
}
