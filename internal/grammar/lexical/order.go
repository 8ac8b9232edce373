package lexical

import (
	"maps"
	"math/big"
	"slices"
	"strings"

	"example.com/bgen/internal/base/automaton"
)

// An order may have so many states before equivalent ones are merged, and take so many
// steps to find.
const maxSituations, maxOrderSteps = 1500, 1 << 20

// Refused stands in an [Order] for a token that cannot come next.
const Refused = automaton.None

// Order is a deterministic automaton on tokens, as a table by state and token. It
// starts in state 0, and may end anywhere.
type Order [][]int

// Sight is how much of a lexer an [Order] takes into account.
type Sight struct {
	// Modes is how many modes at the top of the stack it keeps, 1 or more. It refuses
	// a return to one that it has forgotten.
	Modes int
	// Neighbours says that it refuses a token whose first character would always
	// extend the match before it, with no silent match that could part them.
	Neighbours bool
}

// Order returns the least automaton that refuses the lists of the given tokens which,
// as far as it can see, no text gives. It reports false if that is too large to find.
func (l *Lexer) Order(tokens []Token, sight Sight) (Order, bool) {
	o := &orderBuilder{Lexer: l, sight: sight, numbers: map[string]int{}}
	o.findEnds()
	o.number(situation{string(firstMode): o.anything})
	var table Order
	for i := 0; i < len(o.found); i++ {
		row := slices.Repeat([]int{Refused}, len(l.Tokens))
		for _, t := range tokens {
			next := situation{}
			for stack, welcome := range o.found[i] {
				o.follow(next, stack, welcome, o.top(stack).emitting(t))
			}
			if len(next) > 0 {
				row[t] = o.number(next)
			}
			if len(o.found) > maxSituations || o.steps > maxOrderSteps {
				return nil, false
			}
		}
		table = append(table, row)
	}
	table, _ = automaton.Minimal(table, make([]bool, len(table)))
	return table, true
}

// A situation is where the lexer may be after some tokens. For each stack of modes,
// written as a character for each, it has the classes of characters that may come next.
type situation map[string]*big.Int

// firstMode stands for mode 0 in a stack. The others follow it, with no surrogate among them.
const firstMode rune = 0x10000

func (s situation) key() string {
	var b strings.Builder
	for _, stack := range slices.Sorted(maps.Keys(s)) {
		b.WriteString(stack + s[stack].Text(16))
	}
	return b.String()
}

type orderBuilder struct {
	*Lexer
	sight    Sight
	anything *big.Int
	// By lexeme: the classes that may start its text, and those that may come after it.
	firsts, welcomes map[*lexeme]*big.Int

	found   []situation
	numbers map[string]int
	steps   int
}

func (o *orderBuilder) top(stack string) *mode {
	modes := []rune(stack)
	return &o.modes[modes[len(modes)-1]-firstMode]
}

// findEnds fills in firsts and welcomes.
func (o *orderBuilder) findEnds() {
	o.anything = new(big.Int).Lsh(big.NewInt(1), uint(len(o.palettes)))
	o.anything.Sub(o.anything, big.NewInt(1))
	o.firsts, o.welcomes = map[*lexeme]*big.Int{}, map[*lexeme]*big.Int{}
	firsts := o.firstClasses()
	for i := range o.lexemes {
		first, welcome := new(big.Int), new(big.Int)
		for _, s := range o.lexemes[i].wins {
			first.Or(first, &firsts[s])
			for class, next := range o.row(s) {
				if !o.matches(next) || !o.sight.Neighbours {
					welcome.SetBit(welcome, class, 1)
				}
			}
		}
		o.firsts[&o.lexemes[i]], o.welcomes[&o.lexemes[i]] = first, welcome
	}
}

// firstClasses returns, by state, the classes that start the texts which lead to it.
func (l *Lexer) firstClasses() []big.Int {
	firsts := make([]big.Int, len(l.states))
	var changed []int32
	for _, m := range l.modes {
		for class, s := range l.row(m.start) {
			if s > unknown {
				firsts[s].SetBit(&firsts[s], class, 1)
				changed = append(changed, s)
			}
		}
	}
	for fresh := new(big.Int); len(changed) > 0; changed = changed[1:] {
		from := changed[0]
		for _, s := range l.row(from) {
			if s > unknown && fresh.AndNot(&firsts[from], &firsts[s]).Sign() != 0 {
				firsts[s].Or(&firsts[s], fresh)
				changed = append(changed, s)
			}
		}
	}
	return firsts
}

// follow adds to s where each of the lexemes leads from a stack, if its text is
// welcome there. It returns the stacks that have gained.
func (o *orderBuilder) follow(s situation, stack string, welcome *big.Int, lexemes []*lexeme) (gained []string) {
	o.steps += 1 + len(lexemes)
	for _, x := range lexemes {
		after, ok := o.move(stack, x.Moves)
		if !ok || new(big.Int).And(welcome, o.firsts[x]).Sign() == 0 {
			continue
		}
		more := o.welcomes[x]
		if had := s[after]; had != nil {
			if more = new(big.Int).Or(more, had); more.Cmp(had) == 0 {
				continue
			}
		}
		s[after], gained = more, append(gained, after)
	}
	return gained
}

func (o *orderBuilder) move(stack string, moves []Move) (after string, ok bool) {
	modes := []rune(stack)
	for _, m := range moves {
		if !m.Push {
			modes = modes[:len(modes)-1]
		}
		if m.Mode != Pop {
			modes = append(modes, firstMode+rune(m.Mode))
		}
		if len(modes) == 0 {
			return "", false
		}
	}
	return string(modes[max(len(modes)-o.sight.Modes, 0):]), true
}

// number adds to s all that silent matches lead to, and returns its index.
func (o *orderBuilder) number(s situation) int {
	before := s.key()
	if n, ok := o.numbers[before]; ok {
		return n
	}
	for todo := slices.Sorted(maps.Keys(s)); len(todo) > 0 && o.steps <= maxOrderSteps; todo = todo[1:] {
		todo = append(todo, o.follow(s, todo[0], s[todo[0]], o.top(todo[0]).silent)...)
	}
	after := s.key()
	n, ok := o.numbers[after]
	if !ok {
		n, o.found = len(o.found), append(o.found, s)
	}
	o.numbers[before], o.numbers[after] = n, n
	return n
}
