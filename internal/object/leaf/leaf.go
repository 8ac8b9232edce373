// Package leaf holds the parts of a Go value that are drawn apart from its
// shape: numbers, strings and the like.
//
// A [Law] draws a [Choice] and makes a value of it. Every Choice makes a valid
// value under every law, the zero Choice makes the simplest, and lower numbers
// and shorter lists make simpler ones. So shrinking knows nothing of laws.
package leaf

import (
	"math"
	"math/bits"
	"reflect"
	"slices"
)

// Choice is the record of one draw: a number and the choices of some parts. It
// is never changed once made.
type Choice struct {
	N     uint64
	Parts []Choice
	List  bool // the number of parts is itself a choice
}

// part returns part i, which is the simplest if c has too few.
func (c Choice) part(i int) Choice {
	if i < len(c.Parts) {
		return c.Parts[i]
	}
	return Choice{}
}

// IsZero reports whether c is as simple as the zero Choice.
func (c Choice) IsZero() bool {
	return c.N == 0 && (!c.List || len(c.Parts) == 0) && allZero(c.Parts)
}

func allZero(choices []Choice) bool {
	return !slices.ContainsFunc(choices, func(c Choice) bool { return !c.IsZero() })
}

// Weight counts the binary digits and the elements of lists in c.
func (c Choice) Weight() uint64 {
	weight := uint64(bits.Len64(c.N))
	if c.List {
		weight += uint64(len(c.Parts))
	}
	for _, p := range c.Parts {
		weight += p.Weight()
	}
	return weight
}

// Table holds the leaves of an object: one row for each node, in preorder. It
// is nil for a generator without leaves.
type Table []Row

// Row holds the leaves of one node.
type Row struct {
	Own Choice // the parameters of its constructor that are not fields
	Key Choice // its key, if it is a component of a map
}

// Bits is a source of fair draws.
type Bits interface {
	Uint64() uint64
	Uint64N(n uint64) uint64
}

// upTo returns a uniform integer from 0 to most, both included.
func upTo(b Bits, most uint64) uint64 {
	if most == math.MaxUint64 {
		return b.Uint64()
	}
	return b.Uint64N(most + 1)
}

// pick returns one of the options, uniformly.
func pick[T any](b Bits, options ...T) T { return options[b.Uint64N(uint64(len(options)))] }

// Law says how the values of one Go type are drawn. It does not change once made.
type Law struct {
	layout
	count uint64 // the number of values or more, saturated
	draw  func(Bits) Choice
	value func(Choice) (reflect.Value, error)
}

// layout says which parts of a Choice a law reads.
type layout struct {
	most    uint64   // the greatest N that counts
	parts   []layout // if their number is fixed
	each    *layout  // of the parts of a list
	lengths Lengths  // of a list
}

// many stands for a count of values that is too large to matter.
const many = 1 << 31

// Count returns a bound on the number of values, and whether it is below 2^31.
func (l *Law) Count() (int, bool) {
	if l.count >= many {
		return 0, false
	}
	return int(l.count), true
}

// Draw returns a random choice.
func (l *Law) Draw(b Bits) Choice { return l.draw(b) }

// Value returns a new value for any choice. It fails if a user's function does,
// or if a map runs out of keys.
func (l *Law) Value(c Choice) (reflect.Value, error) { return l.value(c) }

// scalar returns the value function of a law that cannot fail.
func scalar(t reflect.Type, set func(reflect.Value, Choice)) func(Choice) (reflect.Value, error) {
	return func(c Choice) (reflect.Value, error) {
		v := reflect.New(t).Elem()
		set(v, c)
		return v, nil
	}
}
