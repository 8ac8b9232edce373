package ebnf

import (
	"iter"
	"math/bits"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/lexical"
)

// A parser's grammar may allow tokens in an order that its lexer never gives: in the
// wrong mode, after the end, or side by side where they would run together. Drawing
// again until there is no such place would take time exponential in the size. So the
// classes are intersected with an automaton that knows the order, as Bar-Hillel,
// Perles and Shamir showed. The automaton is deterministic, so each derivation that is
// kept is kept once.

// sights lists how much of the lexer the automaton may know. The first is taken whose
// automaton and classes are small enough; the speller refuses whatever it lets through.
var sights = []lexical.Sight{
	{Modes: 4, Neighbours: true}, {Modes: 3, Neighbours: true}, {Modes: 2, Neighbours: true},
	{Modes: 3}, {Modes: 2}, {Modes: 1},
}

// The classes may grow by so many symbols, and by so many for each that they had.
const baseGrowth, growthPerSymbol = 20_000, 2

// maxLookahead limits the symbols that are read to find how rows may go on.
const maxLookahead = 4_000_000

// states is a set of states of the automaton, which limits those to 64.
type states uint64

const maxStates = 64

func (s states) first() int     { return bits.TrailingZeros64(uint64(s)) }
func (s states) has(p int) bool { return p != lexical.Refused && s>>p&1 != 0 }

func (s states) each() iter.Seq[int] {
	return func(yield func(int) bool) {
		for s != 0 && yield(s.first()) {
			s &= s - 1
		}
	}
}

// A reach is what sentences do to the automaton, from each state.
type reach struct {
	ends []states // where they may leave it
	// apart is the states that some first token treats differently. From the others
	// every sentence that is not empty has the same fate.
	apart []states
}

// A part is the sentences of a class, or of the rest of an alternative, that lead from
// a state into a set.
type part struct {
	class *Class
	rest  *Symbol // the first of the rest, or nil for the whole class
	from  int
	to    states
}

type restrictor struct {
	*reducer
	order    lexical.Order // its last state is after the end, and refuses every token
	nullable property
	reaches  map[*Class]reach
	byTokens map[*[]lexical.Token]reach // nil for the end

	parts     map[part]*Class
	made      map[*Class]int // how many parts of each class
	kept      map[*Alt]bool
	todo      []func()
	lookahead int
}

// restrict returns a class for the sentences of start that the lexer may give.
func (r *reducer) restrict(start *Class) (*Class, error) {
	classes := reached(start)
	tokens, symbols := census(classes)
	var tried lexical.Order
	for _, sight := range sights {
		order, ok := r.Lexer.Order(tokens, sight)
		if !ok || len(order) >= maxStates || slices.EqualFunc(order, tried, slices.Equal) {
			continue
		}
		tried = order
		x := r.newRestrictor(classes, order)
		if x.reaches[start].ends[0] == 0 {
			return nil, start.Pos.Errorf("no text gives a sentence of rule %s: its tokens belong to another mode of the lexer, "+
				"or would run together; start from another rule", start.Name)
		}
		if c := x.run(start, baseGrowth+(1+growthPerSymbol)*symbols); c != nil {
			x.warnOfDropped(classes)
			return c, nil
		}
	}
	anyOrder := lexical.Order{make([]int, len(r.Lexer.Tokens))}
	if c := r.newRestrictor(classes, anyOrder).run(start, MaxSymbols); c != nil {
		return c, nil
	}
	return nil, start.Pos.Errorf("the grammar is over the limit of %d symbols; start from a rule that reaches fewer", MaxSymbols)
}

// census returns the tokens that the classes use, and their number of symbols.
func census(classes []*Class) (tokens []lexical.Token, symbols int) {
	seen := map[*[]lexical.Token]bool{nil: true}
	for _, c := range classes {
		for _, alt := range c.Alts {
			symbols += 1 + len(alt.Symbols)
			for _, s := range alt.Symbols {
				if !seen[s.Piece.Tokens] {
					seen[s.Piece.Tokens], tokens = true, append(tokens, *s.Piece.Tokens...)
				}
			}
		}
	}
	slices.Sort(tokens)
	return slices.Compact(tokens), symbols
}

func (r *reducer) newRestrictor(classes []*Class, order lexical.Order) *restrictor {
	x := &restrictor{
		reducer: r, nullable: having(classes, false),
		order:   append(order, slices.Repeat([]int{lexical.Refused}, len(r.Lexer.Tokens))),
		reaches: map[*Class]reach{}, byTokens: map[*[]lexical.Token]reach{},
		parts: map[part]*Class{}, made: map[*Class]int{}, kept: map[*Alt]bool{},
	}
	for _, c := range classes {
		x.reaches[c] = x.newReach()
	}
	settle(classes, func(c *Class) (changed bool) {
		own := x.reaches[c]
		for p := range x.order {
			ends, apart := own.ends[p], own.apart[p]
			for _, alt := range c.Alts {
				own.ends[p] |= x.ends(alt.Symbols, p)
				own.apart[p] |= x.apart(alt.Symbols, p)
			}
			changed = changed || ends != own.ends[p] || apart != own.apart[p]
		}
		return changed
	})
	return x
}

func (x *restrictor) newReach() reach {
	return reach{make([]states, len(x.order)), make([]states, len(x.order))}
}

func (x *restrictor) reach(s Symbol) reach {
	if s.Class != nil {
		return x.reaches[s.Class]
	}
	r, ok := x.byTokens[s.Piece.Tokens]
	if ok {
		return r
	}
	r = x.newReach()
	for p, row := range x.order {
		if s.end {
			r.ends[p] = 1 << (len(x.order) - 1)
			continue
		}
		for _, t := range *s.Piece.Tokens {
			if row[t] != lexical.Refused {
				r.ends[p] |= 1 << row[t]
			}
			for q, other := range x.order {
				if other[t] != row[t] {
					r.apart[p] |= 1 << q
				}
			}
		}
	}
	x.byTokens[s.Piece.Tokens] = r
	return r
}

// ends is [reach.ends] for a row of symbols.
func (x *restrictor) ends(symbols []Symbol, from int) states {
	now := states(1) << from
	for _, s := range symbols {
		next, ends := states(0), x.reach(s).ends
		for p := range now.each() {
			next |= ends[p]
		}
		now = next
	}
	return now
}

// apart is [reach.apart] for a row of symbols.
func (x *restrictor) apart(symbols []Symbol, from int) (apart states) {
	for _, s := range symbols {
		if apart |= x.reach(s).apart[from]; !x.nullable.holds(s) {
			break
		}
	}
	return apart
}

// run returns the part of start that begins in state 0, or nil if it is over the budget.
func (x *restrictor) run(start *Class, budget int) *Class {
	x.symbols = 0
	clear(x.copies)
	c := x.class(start, 0, ^states(0))
	for ; len(x.todo) > 0; x.todo = x.todo[1:] {
		x.todo[0]()
		if x.symbols > budget || x.lookahead > maxLookahead {
			return nil
		}
	}
	return c
}

// part returns the class of a part. A new one gets its alternatives later.
func (x *restrictor) part(key part, alts func() []Alt) *Class {
	if x.parts[key] == nil {
		c := &Class{Name: key.class.Name, Pos: key.class.Pos}
		if x.made[key.class]++; x.made[key.class] > 1 {
			c = x.copyOf(c)
		}
		x.parts[key], x.todo = c, append(x.todo, func() { c.Alts = alts() })
	}
	return x.parts[key]
}

func (x *restrictor) class(c *Class, from int, to states) *Class {
	if !x.nullable.classes[c] {
		from = (^x.reaches[c].apart[from]).first()
	}
	to &= x.reaches[c].ends[from]
	return x.part(part{class: c, from: from, to: to}, func() (alts []Alt) {
		for i, alt := range c.Alts {
			if x.ends(alt.Symbols, from)&to != 0 {
				x.kept[&c.Alts[i]] = true
				alts = append(alts, Alt{Name: alt.Name, Symbols: x.row(c, alt.Symbols, from, to), Pos: alt.Pos})
			}
		}
		return alts
	})
}

// row returns symbols for the sentences of a row, in an alternative of c, that lead
// from a state into a set. There must be some.
func (x *restrictor) row(c *Class, symbols []Symbol, from int, to states) (row []Symbol) {
	x.symbols++
	for i, s := range symbols {
		if x.lookahead > maxLookahead {
			return nil
		}
		x.symbols++
		rest := symbols[i+1:]
		ways := x.ways(x.reach(s).ends[from], rest, to)
		if len(ways) == 1 {
			row, from = x.append(row, s, from, ways[0]), ways[0].first()
			continue
		}
		return append(row, one(x.part(part{c, &symbols[i], from, to}, func() (alts []Alt) {
			for k, way := range ways {
				symbols := append(x.append(nil, s, from, way), x.row(c, rest, way.first(), to)...)
				alts = append(alts, Alt{Name: numbered("", k+1), Symbols: symbols, Pos: c.Pos})
			}
			return alts
		})))
	}
	return row
}

// ways sorts the states from which rest can lead into a set, by which of its sentences do.
func (x *restrictor) ways(from states, rest []Symbol, to states) (ways []states) {
	if from&(from-1) == 0 {
		return []states{from}
	}
	for from != 0 {
		x.lookahead += len(rest)
		p := from.first()
		alike := from &^ x.apart(rest, p)
		switch {
		case !x.nullable.all(rest):
		case to.has(p):
			alike &= to
		default:
			alike &^= to
		}
		if from &^= alike; x.ends(rest, p)&to != 0 {
			ways = append(ways, alike)
		}
	}
	return ways
}

// append adds a symbol for the sentences of s that lead from a state into a set.
func (x *restrictor) append(row []Symbol, s Symbol, from int, to states) []Symbol {
	switch {
	case s.end:
		return row
	case s.Class != nil:
		return append(row, one(x.class(s.Class, from, to)))
	}
	tokens := slices.DeleteFunc(slices.Clone(*s.Piece.Tokens), func(t lexical.Token) bool { return !to.has(x.order[from][t]) })
	return append(row, Symbol{Piece: grammar.Piece{Tokens: &tokens}})
}

// warnOfDropped names the alternatives that are gone from classes that are not.
func (x *restrictor) warnOfDropped(classes []*Class) {
	for _, c := range classes {
		for i, alt := range c.Alts {
			if x.made[c] > 0 && !x.kept[&c.Alts[i]] {
				x.warn(alt.Pos, "alternative %s is left out: where it stands, the lexer would not give its tokens", alt.Name)
			}
		}
	}
}
