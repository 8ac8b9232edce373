package lexical

import (
	"slices"
	"unicode/utf8"

	"example.com/bgen/internal/base/charset"
)

// Random gives uniform integers below n.
type Random interface{ Uint64N(n uint64) uint64 }

// The law of a token's text: each number is n for a chance of 1 in n.
const (
	oddsOfStop     = 3  // a repetition ends
	oddsOfLong     = 64 // the text is long
	oddsOfLongStop = 32 // a repetition in a long text ends
	oddsOfEdge     = 16 // a character is from anywhere in its set, or is an end of a range
	oddsOfCase     = 8  // a literal that ignores case is not as written
)

// After so many steps a walk takes the shortest way out.
const shortSteps, longSteps = 64, 512

// A palette is a set to draw characters from.
type palette struct {
	all   charset.Set
	plain []byte // those of printable ASCII
}

func newPalette(set charset.Set) palette {
	p := palette{all: set}
	for c := byte(' '); c <= '~'; c++ {
		if set.Has(rune(c)) {
			p.plain = append(p.plain, c)
		}
	}
	return p
}

func (p *palette) append(text []byte, r Random) []byte {
	if len(p.plain) == p.all.Len() || len(p.plain) > 0 && !once(r, oddsOfEdge) {
		return append(text, pick(r, p.plain))
	}
	span := pick(r, p.all.Ranges())
	inside := span.Lo + rune(r.Uint64N(uint64(span.Hi-span.Lo)+1))
	return utf8.AppendRune(text, pick(r, []rune{span.Lo, span.Hi, inside, inside}))
}

func once(r Random, odds uint64) bool { return r.Uint64N(odds) == 0 }

func pick[T any](r Random, from []T) T {
	if len(from) == 1 {
		return from[0]
	}
	return from[r.Uint64N(uint64(len(from)))]
}

// draw returns text on which x wins, in the memory of buffer or of the lexer. It
// follows the rule, which gives each of its forms a chance. If another rule wins on
// that text, it takes a way through the deterministic automaton instead.
func (l *Lexer) draw(x *lexeme, r Random, buffer *[]byte) match {
	if x.plain.lexeme != nil && (!x.cased || !once(r, oddsOfCase)) {
		return x.plain
	}
	const walks = 3
	for range walks {
		*buffer = l.walk((*buffer)[:0], x, r)
		if m := l.match(l.modeOf(x), *buffer); m.lexeme == x {
			return m
		}
	}
	end := pick(r, x.wins)
	var path []int32
	for s := end; l.states[s].parent != dead; s = l.states[s].parent {
		path = append(path, l.states[s].class)
	}
	*buffer = (*buffer)[:0]
	for _, class := range slices.Backward(path) {
		*buffer = l.palettes[class].append(*buffer, r)
	}
	return match{x, *buffer, end}
}

// walk appends text that the rule of x allows, or stops at a dead end.
func (l *Lexer) walk(text []byte, x *lexeme, r Random) []byte {
	steps, stop := shortSteps, uint64(oddsOfStop)
	if once(r, oddsOfLong) {
		steps, stop = longSteps, oddsOfLongStop
	}
	for n, hurried := &l.nodes[x.start], steps+len(l.nodes); hurried > 0; steps, hurried = steps-1, hurried-1 {
		next := 0
		switch {
		case n.op == opChars && l.sets[n.set].all.Len() > 0:
			text = l.sets[n.set].append(text, r)
		case n.op != opSplit:
			return text
		case steps <= 0:
			next = n.exit
		case !n.loop:
			next = int(r.Uint64N(uint64(len(n.next))))
		case once(r, stop) != n.lazy:
			next = 1
		}
		n = &l.nodes[n.next[next]]
	}
	return text
}
