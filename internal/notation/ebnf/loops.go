package ebnf

import (
	"slices"

	"example.com/bgen/internal/grammar"
)

// An unlooper rewrites the loops that add no size, as in (a?)* and a : a | b, which
// give a sentence infinitely many derivations.
//
// Say that A leads to B if an alternative of A can derive a B and nothing else. The
// classes of a loop of such steps all have the same sentences. A sentence that is not
// empty has a derivation that, at its first step, leaves the loop or splits into two
// parts that are not empty. So one new class takes just those steps for the whole
// loop, and each class of the loop becomes that one or, if it may be, empty.
type unlooper struct {
	*reducer
	nullable property
	loop     map[*Class]int    // from 1
	solids   map[*Class]*Class // the sentences of a class that are not empty
	todo     []*Class          // those whose solid class has no alternatives yet
}

func (r *reducer) unloop(start *Class) {
	classes := reached(start)
	u := &unlooper{reducer: r, nullable: having(classes, false), loop: map[*Class]int{}, solids: map[*Class]*Class{}}
	r.symbols = 0
	loops := u.loops(classes)
	for i, loop := range loops {
		shared := r.copyOf(loop[0])
		for _, c := range loop {
			u.loop[c], u.solids[c] = i+1, shared
		}
	}
	for _, loop := range loops {
		u.rewrite(loop)
	}
	for ; len(u.todo) > 0; u.todo = u.todo[1:] {
		c := u.todo[0]
		u.solids[c].Alts = variants(c, u.notEmpty)
	}
}

// alone returns the classes of which the symbols can derive one and nothing else.
func (u *unlooper) alone(symbols []Symbol) (classes []*Class) {
	isSolid := func(s Symbol) bool { return !u.nullable.holds(s) }
	if i := slices.IndexFunc(symbols, isSolid); i >= 0 {
		if !u.nullable.all(symbols[i+1:]) {
			return nil
		}
		symbols = symbols[i : i+1]
	}
	for _, s := range symbols {
		if s.Class != nil && (s.Min <= 1 || u.nullable.classes[s.Class]) {
			classes = append(classes, s.Class)
		}
	}
	return classes
}

func (u *unlooper) loops(classes []*Class) (loops [][]*Class) {
	ids := map[*Class]grammar.ID{}
	for i, c := range classes {
		ids[c] = grammar.ID(i)
	}
	edges := make([][]grammar.ID, len(classes))
	for i, c := range classes {
		for _, alt := range c.Alts {
			for _, next := range u.alone(alt.Symbols) {
				edges[i] = append(edges[i], ids[next])
			}
		}
	}
	for _, component := range grammar.StronglyConnected(edges) {
		if len(component) == 1 && !slices.Contains(edges[component[0]], component[0]) {
			continue
		}
		var loop []*Class
		for _, id := range component {
			loop = append(loop, classes[id])
		}
		loops = append(loops, loop)
	}
	return loops
}

func (u *unlooper) rewrite(loop []*Class) {
	shared := u.solids[loop[0]]
	for i, c := range loop {
		own := u.copyOf(c)
		own.Alts = variants(c, func(symbols []Symbol) [][]Symbol { return u.leaving(u.loop[c], symbols) })
		shared.Alts = append(shared.Alts, Alt{Name: numbered("", i+1), Symbols: []Symbol{one(own)}, Pos: c.Pos})

		alts := []Alt{{Name: numbered("", 1), Symbols: []Symbol{one(shared)}, Pos: c.Pos}}
		if empty := slices.IndexFunc(c.Alts, func(a Alt) bool { return u.nullable.all(a.Symbols) }); empty >= 0 {
			alts = append(alts, Alt{Name: numbered(grammar.Original(c.Alts[empty].Name), 0), Pos: c.Alts[empty].Pos})
		}
		c.Alts = alts
	}
}

// variants returns the alternatives of c, each replaced by the ways that vary gives.
func variants(c *Class, vary func([]Symbol) [][]Symbol) (alts []Alt) {
	for _, alt := range c.Alts {
		ways := vary(alt.Symbols)
		for i, symbols := range ways {
			name := alt.Name
			if len(ways) > 1 {
				name = numbered(name, i+1)
			}
			alts = append(alts, Alt{Name: name, Symbols: symbols, Pos: alt.Pos})
		}
	}
	return alts
}

// solid returns a symbol for the sentences of s that are not empty.
func (u *unlooper) solid(s Symbol) Symbol {
	switch {
	case s.Class == nil:
		return s
	case !u.nullable.classes[s.Class]:
		return Symbol{Class: s.Class, Min: max(s.Min, 1), Max: s.Max}
	case u.solids[s.Class] == nil:
		u.solids[s.Class], u.todo = u.copyOf(s.Class), append(u.todo, s.Class)
	}
	return Symbol{Class: u.solids[s.Class], Min: 1, Max: s.Max}
}

// join returns head and then rest, or nothing once the limit is passed.
func (u *unlooper) join(head Symbol, rest []Symbol) []Symbol {
	if u.symbols > MaxSymbols {
		return nil
	}
	u.symbols += 1 + len(rest)
	return append([]Symbol{head}, rest...)
}

// notEmpty returns the ways for symbols to derive a sentence that is not empty, one
// for each symbol that may be the first to do so.
func (u *unlooper) notEmpty(symbols []Symbol) (ways [][]Symbol) {
	if !u.nullable.all(symbols) {
		return [][]Symbol{symbols}
	}
	for i, s := range symbols {
		ways = append(ways, u.join(u.solid(s), symbols[i+1:]))
	}
	return ways
}

// leaving is notEmpty without the ways that derive only a class of the loop.
func (u *unlooper) leaving(loop int, symbols []Symbol) (ways [][]Symbol) {
	if !slices.ContainsFunc(u.alone(symbols), func(c *Class) bool { return u.loop[c] == loop }) {
		return u.notEmpty(symbols)
	}
	for i, s := range symbols {
		head, rest := u.solid(s), symbols[i+1:]
		if u.loop[s.Class] != loop || head.Min > 1 || !u.nullable.all(rest) {
			ways = append(ways, u.join(head, rest))
		} else {
			for _, way := range u.notEmpty(rest) {
				ways = append(ways, u.join(one(head.Class), way))
			}
			if head.Min = 2; head.Max >= 2 {
				ways = append(ways, u.join(head, rest))
			}
		}
		if !u.nullable.holds(s) || u.symbols > MaxSymbols {
			break
		}
	}
	return ways
}
