package table

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"example.com/bgen/internal/base/room"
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

// A task is an object of a rule that is still to be drawn. The zero task has nothing
// to draw.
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

	// The menus by rule and size, how often each rule was met without, and their length.
	menus  [][]*menu
	visits []uint8
	dishes int
	// scans counts, by rule and size, the choices made without a menu.
	scans   [][]uint8
	scratch []dish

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

	uses uses // of the object so far, in a probe
}

// NewBuilder returns a builder for t.
func (t *Table) NewBuilder() *Builder {
	limit := min(cmp.Or(t.Precision, floatDigits), floatDigits)
	return &Builder{
		Table:   t,
		chooser: chooser{step: cmp.Or(t.step, min(limit, digitsAtOnce)), limit: limit},
		menus:   make([][]*menu, len(t.rules)),
		scans:   make([][]uint8, len(t.rules)),
		visits:  make([]uint8, len(t.rules)),
	}
}

// Draw sets the size of dst and writes over its code, unless the bits fail. It
// returns the number of attempts.
func (b *Builder) Draw(bits *entropy.Bits, dst *code.Flat) (attempts int) {
	b.bits = bits
	defer func() { b.bits, b.out.Code = nil, nil }()
	for attempts = 1; ; attempts++ {
		ok := b.attemptAny(dst)
		if attempts == MaxAttempts && !ok {
			bits.Fail(ErrAttempts)
		}
		if ok || bits.Err() != nil {
			return attempts
		}
	}
}

// attemptAny tries once for an object of any of the sizes.
func (b *Builder) attemptAny(dst *code.Flat) bool {
	b.fork = nil
	n, ok := b.pickSize()
	return ok && b.attempt(b.form.Root, n, dst)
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
	b.out.Watch(b.bits)
	b.stack = append(b.stack[:0], task{root, int32(n), 1})
	b.collections, b.parts, b.components = b.collections[:0], b.parts[:0], b.components[:0]
	if b.form.Grammar.Labelled {
		if !entropy.Permute(b.bits, &b.allLabels, n) {
			return false
		}
		b.labels, b.leastLabel = b.allLabels, math.MaxInt64
	}
	if !b.build() {
		dst.Code = b.out.Code
		return false
	}
	dst.Code, dst.Size = b.out.Finish(), int64(n)
	return b.bits.Err() == nil
}

// poll reports whether the draw may go on.
func (b *Builder) poll() bool {
	b.fuel = pollEvery
	if len(b.out.Code) > maxParts || len(b.stack)+len(b.parts) > maxParts/16 {
		b.bits.Fail(ErrParts)
	}
	ctx := b.bits.Context()
	b.bits.Fail(cmp.Or(room.Ahead(ctx, &b.out.Code), room.Ahead(ctx, &b.stack)))
	return b.bits.Err() == nil
}

// build does the tasks on the stack, and reports whether the attempt has succeeded.
func (b *Builder) build() bool {
	for next, ok := (task{}), true; ok; {
		if b.fuel--; b.fuel < 0 && !b.poll() {
			break
		}
		if next.rule == standard.One {
			if len(b.stack) == 0 {
				return true
			}
			next, b.stack = b.stack[len(b.stack)-1], b.stack[:len(b.stack)-1]
		}
		if next.rule == endOfComponent {
			next, ok = b.closeComponent()
			continue
		}
		switch r := &b.rules[next.rule]; r.Op {
		case standard.Collection:
			next, ok = b.open(r, next.size)
		case standard.Run:
			b.write(int(next.size) / int(b.form.Grammar.Facts[b.node(r).Kids[0]].MinSize))
			next = task{}
		case standard.Pick:
			k, picked := b.uniform(b.node(r).Count)
			b.write(k)
			next, ok = task{}, picked && b.keeps(&b.factors[r.Terms[0].Factor])
		case standard.Unpoint:
			n := int(next.size)
			next.rule, ok = r.Terms[0].A, b.keepsOf(r.at(n), b.alone(&r.Terms[0], n), one, n)
		default:
			next, ok = b.expand(next, &b.stack)
		}
	}
	return false
}

// expand picks an option of a rule, and writes the term's own code. It puts the task
// for B on a stack, and returns that for A.
func (b *Builder) expand(t task, stack *[]task) (next task, ok bool) {
	r, o := &b.rules[t.rule], option{}
	if t.rule == standard.One || t.size == 0 && r.bare {
		return task{}, true
	}
	if !r.forced {
		if o, ok = b.pick(t.rule, int(t.size)); !ok {
			return t, false
		}
	}
	term := &r.Terms[o.term]
	if term.Arm > 0 {
		b.write(int(term.Arm - 1))
	}
	if b.labels != nil && term.Atoms > 0 {
		b.label(term.Atoms)
	}
	if term.B != standard.One && (o.ofB > 0 || !b.rules[term.B].bare) {
		*stack = append(*stack, task{term.B, o.ofB, t.copies})
	}
	next = task{term.A, t.size - int32(term.Atoms) - o.ofB, t.copies}
	if term.Copies > 1 {
		next.size, next.copies = next.size/int32(term.Copies), next.copies*int32(term.Copies)
	}
	if term.Factor == 0 {
		return next, true
	}
	if f := &b.form.Factors[term.Factor]; b.uses != nil && f.Node >= 0 {
		b.uses[f.Node] += f.Power
	}
	return next, b.keeps(&b.factors[term.Factor])
}

// pick chooses an option of a rule at size n, or none.
func (b *Builder) pick(id standard.ID, n int) (o option, ok bool) {
	if m := b.menuOf(id, n); m != nil {
		word, have := b.bits.Window()
		if have < digitsAtOnce && b.bits.Seeded() { // a reader might block
			b.bits.Fill()
			word, _ = b.bits.Window()
		}
		if o, ok = m.find(uint32(word >> (64 - digitsAtOnce))); ok && b.bits.TrySkip(digitsAtOnce) {
			return o, true
		}
	}
	r := &b.rules[id]
	for b.start(r.at(n), r.times(n)); b.scanning(); {
		b.scanTerms(r, n, func(taken option) bool {
			o = taken
			return true
		})
	}
	return o, b.picked
}

// times returns what the options of r at size n are multiplied by, so that a pointed
// one has no denominator.
func (r *rule) times(n int) int {
	if r.pointed {
		return max(n, 1)
	}
	return 1
}

// scanTerms offers the options of a rule at size n. It passes on those at which the
// chooser stops, until done says so.
//
// Splits are offered from both ends in turn. One then costs twice its smaller side,
// and a whole object no more than n log n.
func (b *Builder) scanTerms(r *rule, n int, done func(option) bool) {
	for i := range r.Terms {
		term := &r.Terms[i]
		if !term.Has(n) {
			continue
		}
		factor := b.factors[term.Factor].number
		if term.B == standard.One {
			if b.offer(factor, b.alone(term, n), one, r.times(n)) && done(option{int32(i), 0}) {
				return
			}
			continue
		}
		s := b.splits(term, n)
		if !term.Pointed {
			s.base = r.times(n)
		}
		for k, last := 0, len(s.sizes)-1; k <= last; k++ {
			size := s.sizes[k/2]
			if k%2 == 1 {
				size = s.sizes[last-k/2]
			}
			b.fuel--
			if listed, other, count := s.at(size); b.offer(factor, listed, other, count) && done(option{int32(i), s.ofB(size)}) {
				return
			}
		}
	}
}

// write appends a decision to the code.
func (b *Builder) write(k int) {
	if k < 0x80 {
		b.out.Code = append(b.out.Code, byte(k))
	} else {
		b.out.Code = binary.AppendUvarint(b.out.Code, uint64(k))
	}
}

// label writes the labels of so many atoms.
func (b *Builder) label(atoms int) {
	for _, label := range b.labels[:atoms] {
		b.leastLabel = min(b.leastLabel, int64(label))
		b.out.Code = binary.LittleEndian.AppendUint32(b.out.Code, label)
	}
	b.labels = b.labels[atoms:]
}
