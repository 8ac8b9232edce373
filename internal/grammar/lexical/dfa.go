package lexical

import (
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"example.com/bgen/internal/base/charset"
)

// The deterministic automaton is built along a shortest text of each lexeme, and then
// breadth first until it has so many transitions or has taken so many steps. The texts
// that lead further are never drawn.
const (
	maxTransitions = 1 << 23
	maxSteps       = 1 << 25
)

// The states that every deterministic automaton has.
const (
	dead    int32 = iota // no rule can match any more
	unknown              // past a limit: some rule may match
)

// noMatch stands for no lexeme.
const noMatch = -1

type dfa struct {
	classes  *charset.Alphabet
	palettes []palette // of the classes
	next     []int32   // by state and class
	states   []state
	// Cut says that the automaton has met its limits, so that some texts are never drawn.
	Cut bool
}

type state struct {
	winner int32 // the lexeme that matches the text so far, or noMatch
	atEnd  int32 // the lexeme that matches it with the end of the text, or noMatch
	// parent and class are the last step of a text that leads here; parent is dead at the start.
	parent, class int32
}

func (d *dfa) row(s int32) []int32 {
	width := len(d.palettes)
	return d.next[int(s)*width:][:width]
}

// step reads the first character of text.
func (d *dfa) step(s int32, text []byte) (next int32, rest []byte) {
	r, width := rune(text[0]), 1
	if r >= utf8.RuneSelf {
		r, width = utf8.DecodeRune(text)
	}
	return d.next[int(s)*len(d.palettes)+d.classes.Class(r)], text[width:]
}

// matches reports whether the lexer may have a match in a state.
func (d *dfa) matches(s int32) bool { return s == unknown || d.states[s].winner != noMatch }

// match returns the lexeme that wins on the whole of text, if any.
func (l *Lexer) match(in *mode, text []byte) match {
	s := in.start
	for rest := text; len(rest) > 0; {
		s, rest = l.step(s, rest)
	}
	if winner := l.states[s].winner; winner != noMatch && len(text) > 0 {
		return match{&l.lexemes[winner], text, s}
	}
	return match{}
}

// A thread is a node, times two, plus one if the way to it passed a lazy repetition.
// A deterministic state is a list of threads, the preferred ones first.
type thread int32

func (t thread) node() int32 { return int32(t >> 1) }
func (t thread) lazy() bool  { return t&1 != 0 }

// to returns the thread that goes on from t to a node.
func (t thread) to(node int32) thread { return thread(node<<1) | t&1 }

type dfaBuilder struct {
	*Lexer
	threads [][]thread       // by state, until its row is made
	numbers map[string]int32 // by the threads
	reached map[string]int32 // by the threads before their closure
	seen    []int            // by thread, the last closure that met it
	moved   [][]thread       // by class, for the row in hand
	round   int
	steps   int
}

func (l *Lexer) buildDFA() {
	l.classes = l.alphabet()
	for _, class := range l.classes.Classes {
		l.palettes = append(l.palettes, newPalette(class))
	}
	b := &dfaBuilder{Lexer: l, numbers: map[string]int32{}, reached: map[string]int32{}, seen: make([]int, 2*len(l.nodes))}
	b.moved = make([][]thread, len(l.palettes))
	for _, s := range []int32{dead, unknown} {
		b.add(nil, dead, 0)
		copy(l.row(s), slices.Repeat([]int32{s}, len(l.palettes)))
	}
	starts := make([][]thread, len(l.modes))
	for _, x := range l.lexemes {
		mode := l.Rules[x.rule].Mode
		starts[mode] = append(starts[mode], thread(0).to(x.start))
	}
	for i := range l.modes {
		// A start is never entered again, so that every other state has a text.
		l.modes[i].start = b.add(b.closure(starts[i]), dead, 0)
	}
	for i := range l.lexemes {
		b.followShortest(&l.lexemes[i])
	}
	for s := unknown + 1; int(s) < len(l.states); s++ {
		b.fillRow(s)
	}
}

// followShortest fills the rows on a shortest text of x, so that a long keyword is not
// lost to another rule that has too many states.
func (b *dfaBuilder) followShortest(x *lexeme) {
	s, n := b.modeOf(x).start, &b.nodes[x.start]
	for steps := 0; len(n.next) > 0 && steps < len(b.nodes) && s > unknown; steps++ {
		if n.op == opChars && len(b.classes.Members[n.set]) > 0 {
			b.fillRow(s)
			s = b.row(s)[b.classes.Members[n.set][0]]
		}
		n = &b.nodes[n.next[n.exit]]
	}
}

func (b *dfaBuilder) add(threads []thread, parent int32, class int) int32 {
	s, winner := int32(len(b.states)), b.winner(threads)
	if winner != noMatch && parent != dead {
		b.lexemes[winner].wins = append(b.lexemes[winner].wins, s)
	}
	b.states = append(b.states, state{winner: winner, atEnd: noMatch, parent: parent, class: int32(class)})
	b.threads, b.next = append(b.threads, threads), append(b.next, make([]int32, len(b.palettes))...)
	return s
}

func (b *dfaBuilder) winner(threads []thread) int32 {
	for _, t := range threads {
		if n := &b.nodes[t.node()]; n.op == opAccept {
			return n.lexeme
		}
	}
	return noMatch
}

// fillRow finds the transitions of a state, unless it has them.
func (b *dfaBuilder) fillRow(s int32) {
	if b.threads[s] == nil {
		return
	}
	moved := b.moved
	for class := range moved {
		moved[class] = moved[class][:0]
	}
	var ended []thread
	for _, t := range b.threads[s] {
		switch n := &b.nodes[t.node()]; n.op {
		case opChars:
			b.steps += len(b.classes.Members[n.set])
			for _, class := range b.classes.Members[n.set] {
				moved[class] = append(moved[class], t.to(n.next[0]))
			}
		case opEnd:
			ended = append(ended, t.to(n.next[0]))
		}
	}
	b.states[s].atEnd, b.threads[s] = b.winner(b.closure(ended)), nil
	for class, threads := range moved {
		next := b.target(threads, s, class)
		b.row(s)[class] = next
	}
}

// target returns the state of the threads that have just read a character.
func (b *dfaBuilder) target(moved []thread, parent int32, class int) int32 {
	if len(moved) == 0 {
		return dead
	}
	if b.steps > maxSteps || len(b.next) > maxTransitions {
		b.Cut = true
		return unknown
	}
	before := key(moved)
	if s, ok := b.reached[before]; ok {
		return s
	}
	threads := b.closure(moved)
	after := key(threads)
	s, ok := b.numbers[after]
	switch tooDeep := func(t thread) bool { return b.nodes[t.node()].op == opTooDeep }; {
	case ok:
	case slices.ContainsFunc(threads, tooDeep):
		s = unknown
	default:
		s = b.add(threads, parent, class)
	}
	b.reached[before], b.numbers[after] = s, s
	return s
}

func key(threads []thread) string {
	var text []byte
	for _, t := range threads {
		text = binary.AppendUvarint(text, uint64(t))
	}
	return string(text)
}

// closure follows the splits, depth first and so in the order of preference. Once a
// rule has matched, its less preferred threads that passed a lazy repetition stop.
func (b *dfaBuilder) closure(from []thread) (threads []thread) {
	b.round++
	matched := noMatch
	stack := slices.Clone(from)
	for slices.Reverse(stack); len(stack) > 0; b.steps += 4 {
		t := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		n := &b.nodes[t.node()]
		if n.lazy {
			t |= 1
		}
		rule := b.lexemes[n.lexeme].rule
		if b.seen[t] == b.round || rule == matched && t.lazy() {
			continue
		}
		b.seen[t] = b.round
		if n.op == opAccept {
			matched = rule
		}
		if n.op != opSplit {
			threads = append(threads, t)
			continue
		}
		for _, next := range slices.Backward(n.next) {
			stack = append(stack, t.to(next))
		}
	}
	return threads
}
