package regex

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"unicode"

	"example.com/bgen/internal/base/automaton"
	"example.com/bgen/internal/base/charset"
)

// maxSteps limits the work of the subset construction: few states may be large ones.
const maxSteps = 200_000_000

// A subset is a state of the deterministic automaton. An anchor depends on the
// characters on both sides of it, so it waits among the instructions until the next
// one is known.
type subset struct {
	waiting  []uint32 // instructions that read a character, match, or are anchors
	previous rune     // stands for the last character; -1 at the start
}

// subsets is the subset construction.
type subsets struct {
	prog     *syntax.Prog
	alphabet *charset.Alphabet
	reads    map[uint32][]int // by instruction, the classes that it reads
	anchored bool

	found   []subset
	numbers map[string]int
	seen    []int // by instruction, the last closure that met it
	round   int
	steps   int
}

// determinise returns the automaton of prog, unless it is over the limits.
func determinise(prog *syntax.Prog) (t *table, ok bool) {
	d := &subsets{prog: prog, numbers: map[string]int{}, seen: make([]int, len(prog.Inst))}
	d.partition()
	d.number([]uint32{uint32(prog.Start)}, -1)
	t = &table{classes: d.alphabet.Classes}
	for i := 0; i < len(d.found); i++ {
		if len(d.found) > MaxStates || d.steps > maxSteps {
			return nil, false
		}
		row, final := d.state(d.found[i])
		t.next, t.final = append(t.next, row), append(t.final, final)
	}
	return t, true
}

// partition finds the classes of characters that the program tells apart.
func (d *subsets) partition() {
	word := charset.OfPairs([]rune("09AZ__az"))
	sets := []charset.Set{word, charset.OfRunes('\n')} // what anchors tell apart
	places, indices := map[uint32]int{}, map[*rune]int{}
	for pc, inst := range d.prog.Inst {
		switch inst.Op {
		case syntax.InstEmptyWidth:
			d.anchored = true
		case syntax.InstRune, syntax.InstRune1, syntax.InstRuneAny, syntax.InstRuneAnyNotNL:
			if len(inst.Rune) == 0 {
				continue
			}
			// The copies that a count makes share their slice.
			if indices[&inst.Rune[0]] == 0 {
				indices[&inst.Rune[0]] = len(sets)
				sets = append(sets, chars(inst))
			}
			places[uint32(pc)] = indices[&inst.Rune[0]]
		}
	}
	d.alphabet, d.reads = charset.NewAlphabet(sets), map[uint32][]int{}
	for pc, i := range places {
		d.reads[pc] = d.alphabet.Members[i]
	}
}

// chars returns the characters that an instruction reads.
func chars(inst syntax.Inst) charset.Set {
	if len(inst.Rune) > 1 {
		return charset.OfPairs(inst.Rune)
	}
	first := inst.Rune[0]
	cases := []rune{first}
	if syntax.Flags(inst.Arg)&syntax.FoldCase != 0 {
		for r := unicode.SimpleFold(first); r != first; r = unicode.SimpleFold(r) {
			cases = append(cases, r)
		}
	}
	return charset.OfRunes(cases...)
}

// state works out the transitions of a subset.
func (d *subsets) state(from subset) (row []int, final bool) {
	isMatch := func(pc uint32) bool { return d.prog.Inst[pc].Op == syntax.InstMatch }
	final = slices.ContainsFunc(d.closure(from.waiting, syntax.EmptyOpContext(from.previous, -1), true), isMatch)

	moves := make([][]uint32, len(d.alphabet.Classes))
	for _, next := range d.contexts() {
		for _, pc := range d.closure(from.waiting, syntax.EmptyOpContext(from.previous, next), true) {
			d.steps += len(d.reads[pc])
			for _, class := range d.reads[pc] {
				if d.context(class) == next {
					moves[class] = append(moves[class], d.prog.Inst[pc].Out)
				}
			}
		}
	}
	d.steps += 16 * len(moves)
	row = slices.Repeat([]int{automaton.None}, len(moves))
	for class, targets := range moves {
		if len(targets) > 0 {
			row[class] = d.number(targets, d.context(class))
		}
	}
	return row, final
}

// contexts returns a character of each kind that the anchors of the program tell apart.
func (d *subsets) contexts() []rune {
	if d.anchored {
		return []rune{' ', 'a', '\n'}
	}
	return []rune{' '}
}

// context returns the one of contexts that stands for a class.
func (d *subsets) context(class int) rune {
	switch r := d.alphabet.Classes[class].Nth(0); {
	case d.anchored && syntax.IsWordChar(r):
		return 'a'
	case d.anchored && r == '\n':
		return '\n'
	}
	return ' '
}

// number returns the index of the subset that starts at the given instructions.
func (d *subsets) number(from []uint32, previous rune) int {
	waiting := d.closure(from, 0, false)
	if !slices.ContainsFunc(waiting, func(pc uint32) bool { return d.prog.Inst[pc].Op == syntax.InstEmptyWidth }) {
		previous = ' '
	}
	slices.Sort(waiting)
	key := []byte{byte(previous)}
	for _, pc := range waiting {
		key = binary.AppendUvarint(key, uint64(pc))
	}
	n, ok := d.numbers[string(key)]
	if !ok {
		n = len(d.found)
		d.numbers[string(key)], d.found = n, append(d.found, subset{waiting, previous})
	}
	return n
}

// closure returns the instructions reached without reading a character. If the
// context is known it passes the anchors that hold, and otherwise they wait.
func (d *subsets) closure(from []uint32, holds syntax.EmptyOp, known bool) (waiting []uint32) {
	d.round++
	for stack := slices.Clone(from); len(stack) > 0; d.steps += 4 {
		pc := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if d.seen[pc] == d.round {
			continue
		}
		d.seen[pc] = d.round
		switch inst := &d.prog.Inst[pc]; {
		case inst.Op == syntax.InstAlt, inst.Op == syntax.InstAltMatch:
			stack = append(stack, inst.Out, inst.Arg)
		case inst.Op == syntax.InstCapture, inst.Op == syntax.InstNop:
			stack = append(stack, inst.Out)
		case inst.Op != syntax.InstEmptyWidth || !known:
			waiting = append(waiting, pc)
		case syntax.EmptyOp(inst.Arg)&^holds == 0:
			stack = append(stack, inst.Out)
		}
	}
	return waiting
}
