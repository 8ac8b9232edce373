// Package talks is the Boltzmann sampler as the talks give it: Duchon's machines
// for every decision, with their safety intervals; RandState on the partition
// diagram for the multisets of M components; and plain rejection for a size.
//
// It is slow, short, and the model against which package engine is tested. The two
// have in common the oracle, the code of an object and its canonical order.
//
// Read constructions.go first: it has the generator of each construction. machines.go
// has the draws, and this file the recursion and the writing of codes.
package talks

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"math/big"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/canon"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/mset"
	"example.com/bgen/oracle/interval"
)

// The failures of an attempt that passes one of its [Limits].
var (
	ErrSize    = errors.New("the object is over the limit on size")
	ErrSetSize = errors.New("the objects drawn for a PSet are over the limit on size")
	ErrCode    = errors.New("the code of the object is over the limit on length")
)

// Limits bound one attempt.
type Limits struct {
	// Size holds outside PSets, where an object only grows. SetSize holds inside.
	Size, SetSize int64
	Code          int64 // bytes
}

// An Oracle encloses generating functions, as a solve.System does.
type Oracle interface {
	Value(ctx context.Context, node grammar.ID, level int, prec uint) (interval.Interval, error)
	CycleSum(ctx context.Context, node grammar.ID, level int, prec uint) (interval.Interval, error)
}

// A Sampler draws the objects of a grammar at X. It is safe for concurrent use.
type Sampler struct {
	Grammar *grammar.Grammar // a core grammar, with no Box or Unpoint
	X       *big.Rat
	Oracle  Oracle // at X
	// Name names a decision in safety reports.
	Name func(node grammar.ID, level int, what string) string

	diagrams memo.Table[diagramKey, *mset.Sampler]
}

// A call asks for an object of a node at x^level, with each weight raised to that
// power too. The object will stand level times in the whole.
type call struct {
	node  grammar.ID
	level int
}

// kid is the call for a component of c that stands so many times.
func (a *attempt) kid(c call, times int) call {
	if times > math.MaxInt32/c.level {
		a.bits.Fail(ErrCode)
		times = 1
	}
	return call{a.Grammar.Nodes[c.node].Kids[0], c.level * times}
}

// An attempt is one run of the recursion. Its first failure is kept in bits.
type attempt struct {
	*Sampler
	Limits
	bits *entropy.Bits

	// todo is the stack of the recursion, last step first. Objects are too deep for
	// the stack of a goroutine.
	todo     []func()
	out      canon.Buffer
	size     int64
	openSets int

	// Labels need the size, so a labelled object takes two passes. The first keeps
	// its decisions. The second has labels to give out, and replays them.
	decisions  []int
	replaying  bool
	labels     []uint32
	leastLabel int64 // in the innermost open component
}

// Attempt draws an object with the Boltzmann law, and returns its code and size.
// It stops as soon as a limit is passed, or b fails.
func (s *Sampler) Attempt(b *entropy.Bits, limits Limits) (code []byte, size int64, err error) {
	a := attempt{Sampler: s, Limits: limits, bits: b}
	a.pass()
	if s.Grammar.Labelled && b.Err() == nil {
		for label := range uint32(a.size) {
			a.labels = append(a.labels, label+1)
		}
		b.Fail(buffon.Shuffle((*buffon.Bits)(b), a.labels))
		a.replaying = true
		a.pass()
	}
	if err := b.TakeErr(); err != nil {
		return nil, 0, err
	}
	return a.out.Finish(), a.size, nil
}

// pass writes an object of the start class.
func (a *attempt) pass() {
	a.out.Reset(a.out.Code)
	a.size = 0
	a.schedule(call{a.Grammar.Start, 1})
	for len(a.todo) > 0 && a.ahead() {
		last := len(a.todo) - 1
		step := a.todo[last]
		a.todo = a.todo[:last]
		step()
		a.check(a.size, int64(a.out.Len()))
	}
}

// ahead makes room for the next step, and reports whether the attempt may go on.
func (a *attempt) ahead() bool {
	ctx := a.bits.Context()
	a.bits.Fail(cmp.Or(room.Ahead(ctx, &a.todo), room.Ahead(ctx, &a.out.Code), room.Ahead(ctx, &a.decisions)))
	return a.bits.Err() == nil
}

// later schedules a step, to run before all those scheduled so far.
func (a *attempt) later(step func()) { a.todo = append(a.todo, step) }

// schedule is later for the generator of c.
func (a *attempt) schedule(c call) { a.later(func() { a.generate(c) }) }

// repeat schedules n runs of a step.
func (a *attempt) repeat(n int, step func()) {
	if n > 0 {
		a.later(func() {
			a.repeat(n-1, step)
			step()
		})
	}
}

// check fails the attempt if a size or a length of code is over its limit.
func (a *attempt) check(size, length int64) {
	switch {
	case a.openSets == 0 && size > a.Size:
		a.bits.Fail(ErrSize)
	case size > a.SetSize:
		a.bits.Fail(ErrSetSize)
	case length > a.Code:
		a.bits.Fail(ErrCode)
	}
}

// expect fails the attempt if n more objects of c are sure to pass a limit.
func (a *attempt) expect(c call, n int) {
	each := grammar.MulSizes(a.Grammar.Facts[c.node].MinSize, int64(c.level))
	a.check(grammar.AddSizes(a.size, grammar.MulSizes(each, int64(n))), 0)
}

// decide returns the outcome of a draw, which in the second pass is that of the first.
func (a *attempt) decide(c call, draw func(call) int) int {
	if a.replaying {
		k := a.decisions[0]
		a.decisions = a.decisions[1:]
		return k
	}
	k := draw(c)
	if a.Grammar.Labelled {
		a.decisions = append(a.decisions, k)
	}
	return k
}

// write appends a decision to the code.
func (a *attempt) write(k int) { a.out.Code = binary.AppendUvarint(a.out.Code, uint64(k)) }

// atom counts an atom, and gives it the next label if there are any.
func (a *attempt) atom(level int) {
	a.size += int64(level)
	if a.replaying {
		a.out.Code = binary.LittleEndian.AppendUint32(a.out.Code, a.labels[0])
		a.leastLabel = min(a.leastLabel, int64(a.labels[0]))
		a.labels = a.labels[1:]
	}
}

// component draws an object of c, and hands it to done with its key for the
// canonical order: its least label, or else its size.
func (a *attempt) component(c call, done func(canon.Component)) {
	start, size, leastLabel := a.out.Mark(), a.size, a.leastLabel
	a.leastLabel = math.MaxInt64
	a.later(func() {
		key := (a.size - size) / int64(c.level)
		if a.Grammar.Labelled {
			key = a.leastLabel
		}
		a.leastLabel = min(a.leastLabel, leastLabel)
		done(a.out.Add(nil, &start, key)[0])
	})
	a.schedule(c)
}

// close writes a collection, begun at start, in canonical order.
// A cycle goes round its list so many times.
func (a *attempt) close(c call, start canon.Mark, list []canon.Component, rounds int) {
	if a.Grammar.Nodes[c.node].Kind.IsCyclic() {
		a.out.Rotate(list)
	} else {
		a.out.Sort(list)
	}
	length := int64(a.out.Len())
	for _, component := range list {
		length = grammar.AddSizes(length, grammar.MulSizes(int64(component.Len()), int64(component.Copies*rounds-1)))
	}
	a.check(0, length)
	if a.bits.Err() == nil {
		a.out.Replace(start, list, rounds)
	}
}
