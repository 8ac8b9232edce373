// Package standard compiles a grammar to the standard form of the recursive
// method (Flajolet, Zimmermann and Van Cutsem): recurrences with positive terms for
// the weights of the objects of each size. Labelled weights are divided by the
// factorial of the size.
//
// A form holds no coefficient and makes no choice. Its reader fills a table in an
// arithmetic of its own, by rising size and in [Form.Order]. It then builds an object
// from the top: at each rule it picks a term, and a split of the size.
//
// The derivations of an object have, together, the weight of that object. They need
// not be one: the components of a set or a cycle may come in several orders.
package standard

import (
	"math/big"

	"example.com/bgen/internal/grammar"
)

// ID is an index into [Form.Rules].
type ID int32

// The two rules that every form has.
const (
	// One is the series 1: the missing factor of a term.
	One ID = iota
	// Zero is the series 0. No term of a finished form has it.
	Zero
)

// Form is the recurrences for the objects of a grammar up to a size.
type Form struct {
	Grammar *grammar.Grammar
	Size    int // the greatest size served
	Root    ID
	Rules   []Rule
	Factors []Factor // the first is 1
	// Order holds the rules that Root needs, each after those whose coefficient of
	// the same size it reads. One is the first.
	Order []ID
}

// A Rule is a power series. Unless its Op says otherwise, it is the sum of its terms.
type Rule struct {
	Op    Op
	Terms []Term
	Sizes // that may have a coefficient, of those that Root needs

	// Node is the node of the grammar that a rule of any Op but Sum comes from.
	Node grammar.ID
	// Level is the power to which the weights are raised in a Plenty or a Neutrals.
	// It is 0 if their component has no weight.
	Level int64
	Count int // of Neutrals

	// Entries bounds the number of coefficients that are not zero.
	Entries int
}

// A Term is Factor · x^Atoms · A(x^Copies) · B(x). In an object's code, the arm comes
// first, then the atoms, then A, and then B.
type Term struct {
	Factor int32 // an index into Form.Factors
	Atoms  int
	A, B   ID
	// Copies is how often each component within A stands in its collection. It is
	// at least 1.
	Copies int
	// Pointed multiplies each split by the share of the size that goes to A, which
	// must not be 0. With labels, this is the product in which A holds the least.
	Pointed bool
	// Arm, unless it is 0, is 1 more than the alternative of a union to be written.
	Arm int32

	Sizes // that the term may have, of those of its rule
}

// A Factor is the positive number Base^Power.
type Factor struct {
	Base  *big.Rat
	Power int64
	// Node is the class or the alternative whose weight Base is, or else negative.
	Node grammar.ID
}

// Sizes is the progression from Least to Most. It is empty if Least > Most.
type Sizes struct {
	Least, Most int
	Period      int // at least 1
}

// Has reports whether n is in the progression.
func (s Sizes) Has(n int) bool {
	return s.Least <= n && n <= s.Most && (s.Period == 1 || uint32(n-s.Least)%uint32(s.Period) == 0)
}

// Len returns the number of sizes.
func (s Sizes) Len() int {
	if s.Least > s.Most {
		return 0
	}
	return (s.Most-s.Least)/s.Period + 1
}

// Op says what a rule writes into the code of an object, and what it is if not the
// sum of its terms.
type Op uint8

// The operations. Where a rule is not the sum of its terms, they still tell which
// rules it reads, and at which sizes.
const (
	// Sum writes nothing of its own.
	Sum Op = iota
	// Pick is Node's Count objects of size 0. It writes the index of one.
	Pick
	// Run is an unlabelled collection whose component is one object, made of atoms
	// alone. It has no terms: each of its sizes has one object, whose code is the
	// number of components.
	Run
	// Collection is the collection Node. Its components are the Components that its
	// derivation reaches, in that order.
	Collection
	// Component is a component of the Collection above it.
	Component
	// Unpoint is its one term, which has no B, divided by the size.
	Unpoint

	// A PSet has no recurrence with positive terms, so it is taken size by size. The
	// reader divides the positive sizes of the component as it likes into the scarce
	// and the plentiful. It takes the components of scarce sizes as sets. Those of
	// plentiful sizes are counted as a labelled Set counts its own, by A^j/j!, so a
	// derivation in which two are equal gives no object.

	// Plenty is its one term, the Component, at the plentiful sizes alone.
	Plenty
	// Distinct is the rest of a PSet, after so many components. Its first term is the
	// ways to finish with plentiful sizes alone. Its second, if another component may
	// come, has the Plenty for A, and for B the Distinct that is left after it.
	Distinct
	// Neutrals is the sets of Count objects of size 0 of its one term, the Component.
	Neutrals
)
