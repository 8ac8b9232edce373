package table

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/bgen/internal/object/canon"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series/standard"
)

// The limits of one draw.
const (
	// MaxAttempts bounds its attempts. Nearly all succeed, unless a PSet has weights
	// that make equal components likely.
	MaxAttempts = 1 << 16
	// maxParts bounds the bytes of a code and the components that wait to be built, and
	// so the parts of size 0.
	maxParts = 1 << 30
)

var (
	// ErrAttempts is the failure of a draw that reaches MaxAttempts.
	ErrAttempts = fmt.Errorf("the table has failed %d times in a row: the weights of a PSet make its components equal, or the bits are not random", MaxAttempts)
	// ErrParts is the failure of an object that has too many parts of size 0.
	ErrParts = errors.New("it has too many parts of size 0")
)

// A task is an object of a rule that is still to be drawn.
type task struct {
	rule   standard.ID
	size   int32
	copies int32 // of each component within it
}

// endOfComponent, in place of a rule, ends a component of the innermost collection.
const endOfComponent standard.ID = -1

// A Builder draws objects from a table, one at a time. Nothing that it keeps from one
// draw to the next changes a result.
type Builder struct {
	*Table
	chooser
	fuel int // steps until the next poll

	out   canon.Buffer
	stack []task

	// The collections that are open, and what they hold.
	collections []collection
	pending     []task // of the one whose parts are being drawn
	parts       []part
	components  []canon.Component

	labels     []uint32 // those still to be given
	allLabels  []uint32
	leastLabel int64
}

// NewBuilder returns a builder for t.
func (t *Table) NewBuilder() *Builder {
	limit := min(cmp.Or(t.Precision, floatDigits), floatDigits)
	return &Builder{Table: t, chooser: chooser{step: cmp.Or(t.step, min(limit, digitsAtOnce)), limit: limit}}
}

// Draw sets the size of dst and writes over its code, unless the bits fail. It
// returns the number of attempts.
func (b *Builder) Draw(bits *entropy.Bits, dst *code.Flat) (attempts int) {
	b.bits = bits
	defer func() { b.bits, b.out.Code = nil, nil }()
	for attempts = 1; ; attempts++ {
		n, ok := b.pickSize()
		ok = ok && b.attempt(b.form.Root, n, dst)
		if attempts == MaxAttempts && !ok {
			bits.Fail(ErrAttempts)
		}
		if ok || bits.Err() != nil {
			return attempts
		}
	}
}

// pickSize starts an attempt with its size, or reports that it has failed.
func (b *Builder) pickSize() (int, bool) {
	if b.powers == nil {
		return int(b.sizes[b.bits.IntN(len(b.sizes))]), true
	}
	root, i := &b.rules[b.form.Root], 0
	for b.start(b.Table.total, 1); b.scanning(); {
		for i = range b.sizes {
			if b.offer(one, b.powers[i].number, root.at(int(b.sizes[i])), 1) {
				break
			}
		}
	}
	return int(b.sizes[i]), b.picked && b.keeps(&b.powers[i])
}

// attempt tries once for an object of a rule. It gives each with probability its
// weight over the entry.
func (b *Builder) attempt(root standard.ID, n int, dst *code.Flat) bool {
	b.out.Reset(dst.Code)
	b.stack = append(b.stack[:0], task{root, int32(n), 1})
	b.collections, b.parts, b.components = b.collections[:0], b.parts[:0], b.components[:0]
	if b.form.Grammar.Labelled {
		b.shuffleLabels(n)
	}
	for len(b.stack) > 0 {
		next := b.stack[len(b.stack)-1]
		b.stack = b.stack[:len(b.stack)-1]
		if !b.spend() || !b.run(next) {
			dst.Code = b.out.Code
			return false
		}
	}
	dst.Code, dst.Size = b.out.Finish(), int64(n)
	return b.bits.Err() == nil
}

// spend counts a step of work, and reports whether the draw may go on.
func (b *Builder) spend() bool {
	if b.fuel--; b.fuel >= 0 {
		return true
	}
	b.fuel = pollEvery
	if len(b.out.Code) > maxParts || len(b.stack)+len(b.parts) > maxParts/16 {
		b.bits.Fail(ErrParts)
	}
	return b.bits.Alive()
}

// run does one task, and reports whether the attempt goes on.
func (b *Builder) run(next task) bool {
	if next.rule == endOfComponent {
		return b.closeComponent()
	}
	r := &b.rules[next.rule]
	switch r.Op {
	case standard.Collection:
		return b.open(r, next.size)
	case standard.Run:
		b.write(int(next.size) / int(b.form.Grammar.Facts[b.node(r).Kids[0]].MinSize))
		return true
	case standard.Pick:
		b.write(b.bits.IntN(b.node(r).Count))
	case standard.Unpoint:
		for b.start(r.at(int(next.size)), int(next.size)); b.scanning(); {
			b.offer(one, b.alone(&r.Terms[0], int(next.size)), one, 1)
		}
		b.stack = append(b.stack, task{r.Terms[0].A, next.size, 1})
		return b.picked
	}
	return b.expand(r, next, &b.stack)
}

// expand picks a term of a rule and a split of the size. It writes the term's own
// code, and puts its factors on a stack.
func (b *Builder) expand(r *rule, next task, stack *[]task) bool {
	if len(r.Terms) == 0 {
		return true
	}
	n, term := int(next.size), &r.Terms[0]
	ofB := 0
	if !r.forced {
		times := 1
		if r.pointed && n > 0 {
			times = n
		}
		for b.start(r.at(n), times); b.scanning(); {
			term, ofB = b.scanTerms(r, n, times)
		}
		if !b.picked {
			return false
		}
	}
	if term.Arm > 0 {
		b.write(int(term.Arm - 1))
	}
	if b.allLabels != nil {
		b.label(term.Atoms)
	}
	if term.B != standard.One {
		*stack = append(*stack, task{term.B, int32(ofB), next.copies})
	}
	if term.A != standard.One {
		ofA := n - term.Atoms - ofB
		if term.Copies > 1 {
			ofA /= term.Copies
		}
		*stack = append(*stack, task{term.A, int32(ofA), next.copies * int32(term.Copies)})
	}
	return term.Factor == 0 || b.keeps(&b.factors[term.Factor])
}

// scanTerms offers the options of a rule at size n, each multiplied by times. It
// returns the term at which the scan stops, and the size of its B.
//
// Splits are offered from both ends in turn. One then costs twice its smaller side,
// and a whole object no more than n log n.
func (b *Builder) scanTerms(r *rule, n, times int) (*standard.Term, int) {
	for i := range r.Terms {
		term := &r.Terms[i]
		if !term.Has(n) {
			continue
		}
		factor := b.factors[term.Factor].number
		if term.B == standard.One {
			if b.offer(factor, b.alone(term, n), one, times) {
				return term, 0
			}
			continue
		}
		s := b.splits(term, n)
		if !term.Pointed {
			s.base = times
		}
		for k, last := 0, len(s.sizes)-1; k <= last; k++ {
			size := s.sizes[k/2]
			if k%2 == 1 {
				size = s.sizes[last-k/2]
			}
			if listed, other, count := s.at(size); !b.offer(factor, listed, other, count) {
				continue
			}
			b.fuel -= k
			if s.swapped {
				return term, int(size)
			}
			return term, s.whole - s.copies*int(size)
		}
		b.fuel -= len(s.sizes)
	}
	return nil, 0
}

// write appends a decision to the code.
func (b *Builder) write(k int) {
	if k < 0x80 {
		b.out.Code = append(b.out.Code, byte(k))
	} else {
		b.out.Code = binary.AppendUvarint(b.out.Code, uint64(k))
	}
}

// shuffleLabels draws the order in which the atoms get their labels.
func (b *Builder) shuffleLabels(n int) {
	b.allLabels = slices.Grow(b.allLabels[:0], n)[:n]
	for i := range b.allLabels {
		b.allLabels[i] = uint32(i + 1)
	}
	entropy.Shuffle(b.bits, b.allLabels)
	b.labels, b.leastLabel = b.allLabels, math.MaxInt64
}

// label writes the labels of so many atoms.
func (b *Builder) label(atoms int) {
	for _, label := range b.labels[:atoms] {
		b.leastLabel = min(b.leastLabel, int64(label))
		b.out.Code = binary.LittleEndian.AppendUint32(b.out.Code, label)
	}
	b.labels = b.labels[atoms:]
}
