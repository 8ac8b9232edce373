// Package series expands the generating function of a node exactly, in integers
// or, with its weights, in rationals; and in polynomials over either, to count by the
// uses of some nodes.
//
// A grammar is compiled to a circuit of gates, each a sum of products of power
// series, and the gates of a recursion advance together one coefficient at a
// time. A gate costs at most n²/2 multiplications for n terms. A construction
// takes a few gates; a bound k on its components takes log k more, or at worst
// k log k for an MSet or a PSet.
package series

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"example.com/bgen/internal/grammar"
)

// MaxBytes limits the memory that one expansion holds.
const MaxBytes = 1 << 30

// ErrTooLarge is returned by an expansion that would pass MaxBytes.
var ErrTooLarge = fmt.Errorf("the counts need over %d MiB, which is the limit; ask for fewer sizes", MaxBytes>>20)

// Counts returns the number of objects of a node for each size from 0 to n,
// whatever their weights.
func Counts(ctx context.Context, g *grammar.Grammar, node grammar.ID, n int) ([]*big.Int, error) {
	c := circuit[big.Int, *big.Int]{ctx: ctx, g: g, ring: integers()}
	return c.expand(node, 1, n)
}

// Weighted returns the coefficients of t^0 to t^n in the generating function of
// a node, with every weight w replaced by w^level. The node's value at that
// level is their sum at t = x^level. Labelled coefficients are divided by the
// factorial of the size.
func Weighted(ctx context.Context, g *grammar.Grammar, node grammar.ID, level, n int) ([]*big.Rat, error) {
	c := circuit[big.Rat, *big.Rat]{ctx: ctx, g: g, ring: rationals(g)}
	terms, err := c.expand(node, int64(level), n)
	if g.Labelled {
		factorial := big.NewRat(1, 1)
		for i, term := range terms {
			term.Quo(term, factorial.Mul(factorial, big.NewRat(int64(max(i, 1)), 1)))
		}
	}
	return terms, err
}

// number is *big.Int, *big.Rat or a polynomial over one. Every division is exact in each.
type number[T any] interface {
	*T
	Add(a, b *T) *T
	Mul(a, b *T) *T
	Quo(a, b *T) *T
	Neg(a *T) *T
	Set(a *T) *T
	SetInt64(a int64) *T
	Sign() int
}

// place is a node with its weights raised to a level.
type place struct {
	node  grammar.ID
	level int64
}

// circuit is one expansion. Its first failure stays in err, and stops the rest.
type circuit[T any, P number[T]] struct {
	ctx context.Context
	g   *grammar.Grammar
	ring[T]
	budget int64 // of work; 0 for none

	last    int64 // the last size wanted, times the level of the root
	places  map[place]*gate[T]
	unbuilt []place
	stages  []int // by node; all 0 if labelled, so that one row of binomials serves
	stage   int   // of the node being built
	one     *gate[T]
	pascal  []*T // the binomial coefficients of the present size, if labelled
	staged  bool // some gate needs another to be complete before it starts
	Cost
	err error
}

func (c *circuit[T, P]) expand(node grammar.ID, level int64, n int) ([]*T, error) {
	if n < 0 || level < 1 {
		return nil, fmt.Errorf("series: cannot expand to size %d at level %d", n, level)
	}
	var terms []*T
	c.stream(node, level, n, func(term *T) bool {
		terms = append(terms, term)
		return true
	})
	if c.err != nil {
		return nil, c.err
	}
	return terms, nil
}

// errStopped ends an expansion whose terms are no longer wanted.
var errStopped = errors.New("stopped")

// stream yields a copy of each coefficient of a node, up to size n, once it is known.
func (c *circuit[T, P]) stream(node grammar.ID, level int64, n int, yield func(*T) bool) {
	if err := c.g.Covers(int64(n)); err != nil {
		c.err = err
		return
	}
	if c.weight == nil {
		level = 1
	}
	c.last, c.places = int64(n)*level, map[place]*gate[T]{}
	c.one = &gate[T]{constant: c.integer(1)}
	c.stages = make([]int, len(c.g.Nodes))
	if !c.g.Labelled {
		for stage, component := range c.g.Components(node) {
			for _, id := range component {
				c.stages[id] = stage
			}
		}
	}
	root := c.at(node, level)
	for len(c.unbuilt) > 0 && c.ok() {
		next := c.unbuilt[0]
		c.unbuilt = c.unbuilt[1:]
		c.build(next)
	}
	given := 0
	giveUpTo := func(size int) {
		for ; given <= size && c.ok(); given++ {
			term := new(T)
			if known := root.at(given); known != nil {
				P(term).Set(known)
				c.spend(term, term) // about what it takes to print
			}
			if !yield(term) {
				c.err = errStopped
			}
		}
	}
	if root != nil && c.ok() {
		c.run(root, func() { giveUpTo(len(root.values) - 1) })
	}
	giveUpTo(n)
}

func (c *circuit[T, P]) ok() bool {
	if c.err == nil {
		c.err = c.ctx.Err()
	}
	if c.err == nil && c.budget > 0 && c.Work > c.budget {
		c.err = ErrBudget
	}
	return c.err == nil
}

// spend accounts for the work of a product. A number costs as if it had 4 more words.
func (c *circuit[T, P]) spend(a, b *T) {
	c.Work += int64(c.bits(a)/64+4) * int64(c.bits(b)/64+4) * int64(c.effort)
}

// hold accounts for memory.
func (c *circuit[T, P]) hold(bytes int64) {
	if c.Bytes += bytes; c.Bytes > MaxBytes && c.err == nil {
		c.err = ErrTooLarge
	}
}

func (c *circuit[T, P]) integer(n int64) *T { return P(new(T)).SetInt64(n) }

// raise returns a^n.
func (c *circuit[T, P]) raise(a *T, n int64) *T {
	power := c.integer(1)
	for square := P(new(T)).Set(a); n > 0 && c.ok(); n >>= 1 {
		if n&1 == 1 {
			P(power).Mul(power, square)
		}
		if n > 1 {
			P(square).Mul(square, square)
		}
	}
	return power
}
