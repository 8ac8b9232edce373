package leaf

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"example.com/bgen/internal/base/charset"
	"example.com/bgen/internal/notation/regex"
)

// maxDistances bounds the states of a pattern times its least length.
const maxDistances = 1 << 22

// A pattern is an automaton whose paths are cut to some lengths.
type pattern struct {
	states  []regex.State
	lengths Lengths
	// distances[n][s] is the length of the shortest path from the state s to a
	// final one that has at least n edges, or else never.
	distances [][]int32
}

const never = MaxLength + 1

// Pattern returns the law of the strings of type t that a regular expression
// matches whole. As for [String], the parts are the ranks of the characters. One
// that cannot stand in its place gives way to the next that can, and a string
// that ends too soon is finished in the shortest way.
func Pattern(t reflect.Type, expression string, lengths Lengths) (*Law, error) {
	states, err := regex.Compile("pattern", expression)
	if err != nil {
		return nil, err
	}
	if int64(len(states))*int64(lengths.Least) > maxDistances {
		return nil, fmt.Errorf("the pattern has %d states and a length of at least %d, whose product is over the limit of %d",
			len(states), lengths.Least, maxDistances)
	}
	p := &pattern{states: states, lengths: lengths}
	p.measure()
	if p.distance(0, 0) > lengths.Most {
		return nil, fmt.Errorf("the pattern matches no string of %d to %d characters", lengths.Least, lengths.Most)
	}
	return &Law{
		layout: layout{each: &Rune.layout, lengths: lengths},
		count:  p.count(),
		draw:   p.draw,
		value:  scalar(t, func(v reflect.Value, c Choice) { v.SetString(p.spell(c)) }),
	}, nil
}

// measure fills in the distances.
func (p *pattern) measure() {
	sources := make([][]int, len(p.states))
	row := slices.Repeat([]int32{never}, len(p.states))
	var queue []int
	for s, state := range p.states {
		for _, e := range state.Edges {
			sources[e.To] = append(sources[e.To], s)
		}
		if state.Final {
			row[s], queue = 0, append(queue, s)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, s := range sources[queue[i]] {
			if row[s] == never {
				row[s], queue = row[queue[i]]+1, append(queue, s)
			}
		}
	}
	p.distances = [][]int32{row}
	for n := range p.lengths.Least {
		row = slices.Repeat([]int32{never}, len(p.states))
		for s, state := range p.states {
			for _, e := range state.Edges {
				row[s] = min(row[s], p.distances[n][e.To]+1)
			}
		}
		p.distances = append(p.distances, row)
	}
}

// distance returns the fewest characters that must follow the first n, if those
// lead to state s.
func (p *pattern) distance(s, n int) int { return int(p.distances[max(p.lengths.Least-n, 0)][s]) }

// edges returns the edges that a string may take from state s after n
// characters. In a hurry, they are those of the shortest ways to an end.
func (p *pattern) edges(s, n int, hurry bool) []regex.Edge {
	room := p.lengths.Most - n
	if hurry {
		room = p.distance(s, n)
	}
	return slices.DeleteFunc(slices.Clone(p.states[s].Edges), func(e regex.Edge) bool { return p.distance(e.To, n+1) >= room })
}

// count returns the number of strings, saturated.
func (p *pattern) count() (total uint64) {
	paths := map[int]uint64{0: 1}
	for n := 0; len(paths) > 0 && total < many; n++ {
		if !p.lengths.Stated && n > p.lengths.Least+len(p.states) {
			return many // there is a loop
		}
		longer := map[int]uint64{}
		for s, ways := range paths {
			if p.distance(s, n) == 0 {
				total = min(total+ways, many)
			}
			for _, e := range p.edges(s, n, false) {
				longer[e.To] = min(longer[e.To]+ways*uint64(e.Chars.Len()), many)
			}
		}
		paths = longer
	}
	return total
}

// detour is how many characters a walk may take past its aim, before it hurries.
const detour = 32

// draw walks at random until it is past the length that it aims for. Short of
// that, it stays in a loop for about half of what is left.
func (p *pattern) draw(b Bits) Choice {
	c, next := Choice{List: true}, drawAlphabet(b)
	room := p.lengths
	room.Least = p.distance(0, 0)
	aim := room.draw(b, longText)
	for s, n := 0, 0; ; n++ {
		edges := p.edges(s, n, n > aim+detour)
		if len(edges) == 0 || n >= aim && p.distance(s, n) == 0 {
			return c
		}
		e := pick(b, edges...)
		loop := slices.IndexFunc(edges, func(e regex.Edge) bool { return e.To == s })
		if spare := aim - n - p.distance(s, n); loop >= 0 && spare > 0 && upTo(b, uint64(spare)) > 0 {
			e = edges[loop]
		}
		s, c.Parts = e.To, append(c.Parts, Choice{N: drawFrom(b, e.Chars, next)})
	}
}

// drawFrom returns the rank of a character of a set: one from the alphabet if
// that soon gives one, and otherwise a uniform one.
func drawFrom(b Bits, set charset.Set, next alphabet) uint64 {
	for range 2 {
		if rank := next(b); set.Has(Char(rank)) {
			return rank
		}
	}
	return rankOf(set.Nth(int(b.Uint64N(uint64(set.Len())))))
}

func (p *pattern) spell(c Choice) string {
	var text strings.Builder
	for s, n := 0, 0; ; n++ {
		edges := p.edges(s, n, n >= len(c.Parts))
		if len(edges) == 0 {
			return text.String()
		}
		// Ranks wrap round, so the nearest is the least modulo 2^64.
		wanted := min(c.part(n).N, Chars-1)
		gap := func(e regex.Edge) uint64 { return nextIn(e.Chars, wanted) - wanted }
		e := slices.MinFunc(edges, func(a, b regex.Edge) int { return cmp.Compare(gap(a), gap(b)) })
		text.WriteRune(Char(nextIn(e.Chars, wanted)))
		s = e.To
	}
}

// nextIn returns the first rank of a character of set, going from rank up and
// then round from 0.
func nextIn(set charset.Set, rank uint64) uint64 {
	for ; rank < uint64(len(ascii)); rank++ {
		if set.Has(Char(rank)) {
			return rank
		}
	}
	for _, r := range set.Ranges() {
		if r.Hi >= Char(rank) {
			return rankOf(max(r.Lo, Char(rank)))
		}
	}
	return nextIn(set, 0)
}
