// Package effort bounds the work of a computation by counting it. Unlike a clock,
// a count gives up at the same place on every machine.
package effort

import (
	"errors"
	"math"
)

// Second is about the work that one core does in a second. A unit is one term of
// a sum in float64.
const Second = 25_000_000

// ErrSpent says that a budget has run out.
var ErrSpent = errors.New("the allowance of work is spent")

// A Budget is the work that may still be done. A nil one has no limit. It is not
// safe for concurrent use.
type Budget struct{ left int64 }

// New returns a budget of so many units.
func New(units int64) *Budget { return &Budget{units} }

// Spend takes units from the budget, and returns [ErrSpent] if it lacks them.
func (b *Budget) Spend(units int64) error {
	if b == nil {
		return nil
	}
	b.left -= units
	if b.left < 0 {
		return ErrSpent
	}
	return nil
}

// Reset sets what is left, and returns what was.
func (b *Budget) Reset(units int64) (left int64) {
	left, b.left = b.left, units
	return left
}

// Unlimited is more work than can be done.
const Unlimited = math.MaxInt64
