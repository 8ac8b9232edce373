package solve

import (
	"math/big"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/oracle/interval"
)

// letter is count components of one weight.
type letter struct{ weight, count enclosure }

func (t *tier) letters(list spectrum, level int) []letter {
	letters := make([]letter, len(list))
	for i, m := range list {
		weight := t.mul(t.x.Pow(int(m.size), t.prec), interval.FromRat(m.weight, t.prec))
		letters[i] = letter{weight.Pow(level, t.prec), interval.FromRat(new(big.Rat).SetInt(m.count), t.prec)}
	}
	return letters
}

// listed improves the alphabet of an MSet or PSet whose components are few
// enough to list. The products Π 1/(1 - ω) and Π (1 + ω) need no other level and
// never cancel, so they serve at any x, however near a pole.
func (t *tier) listed(id grammar.ID, level int, general alphabet) alphabet {
	n := &t.Nodes[id]
	list := t.spectrum(n.Kids[0])
	if list == nil {
		return general
	}
	distinct := n.Kind.IsDistinct()
	if t.isShort(n.Kids[0], level) {
		general.log = func(enclosure) enclosure { return t.listedLog(id, n.Kids[0], level, distinct) }
	}
	s, objects := t.span(id), t.Facts[n.Kids[0]].Objects
	if distinct || objects != grammar.Unbounded && objects <= max(s.min, s.max)/2 {
		var c []enclosure
		general.terms = func(enclosure) func(int) enclosure {
			return func(i int) enclosure {
				if i >= len(c) {
					length := max(4*i, s.min+2, 8)
					if i <= s.max { // [tier.looselyBounded] may go past the bound
						length = min(length, s.max+1)
					}
					c = t.expand(id, t.letters(list, level), length)
				}
				return c[i]
			}
		}
	}
	return general
}

// isShort reports whether a product over the list of a node's objects is the
// better way to a total. Once the node is below 1/2, few levels matter.
func (t *tier) isShort(id grammar.ID, level int) bool {
	list := t.spectrum(id)
	return list != nil && (len(list) <= t.goal/4 || !t.value(id, level).Less(one().Scale(-1)))
}

// listedLog encloses the logarithm of all the sets or multisets of kid.
func (t *tier) listedLog(user, kid grammar.ID, level int, distinct bool) (sum enclosure) {
	for _, l := range t.letters(t.spectrum(kid), level) {
		switch {
		case distinct:
			sum = t.add(sum, t.mul(l.count, l.weight.Log1p(t.prec)))
		case one().Less(l.weight):
			return t.fail(t.beyond(user))
		default:
			sum = t.add(sum, t.mul(l.count, t.logSum(l.weight, span{1, grammar.Unbounded})))
		}
	}
	return sum
}

// expand returns the first coefficients of Π (1 + ωz) or Π 1/(1 - ωz).
func (t *tier) expand(id grammar.ID, letters []letter, length int) []enclosure {
	c := make([]enclosure, length)
	c[0] = one()
	for _, l := range letters {
		if !t.Nodes[id].Kind.IsDistinct() {
			for n := 0; integer(n).Less(l.count); n++ {
				for i := 1; i < length && t.running(); i++ {
					c[i] = t.add(c[i], t.mul(c[i-1], l.weight))
				}
			}
			continue
		}
		binomial := []enclosure{one()}
		for j := 1; j < length && integer(j-1).Less(l.count); j++ {
			binomial = append(binomial, t.over(t.mul(t.mul(binomial[j-1], l.weight), t.sub(l.count, integer(j-1))), j))
		}
		for i := length - 1; i > 0 && t.running(); i-- {
			for j := min(i, len(binomial)-1); j > 0 && !c[i-j].IsZero(); j-- {
				c[i] = t.add(c[i], t.mul(c[i-j], binomial[j]))
			}
		}
	}
	return c
}
